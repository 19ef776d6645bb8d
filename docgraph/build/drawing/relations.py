"""The labelled edges between a drawing's shapes.

An edge's label is one byte, which packs its relation, the angle between two strokes, and how their sizes compare.
An index stores those bytes, so the order of the names below is part of its format.
"""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from scipy.spatial import Delaunay, KDTree, QhullError

from docgraph.build.drawing.shapes import COMPONENT, DISC, FACE, STROKE, Shapes
from docgraph.build.drawing.tracing.strokes import Tracing
from docgraph.core.runs import equal_pairs, owners
from docgraph.core.sketch import Sketch

Neighbourhood = Literal["near", "adjacency", "voronoi"]

RELATIONS = ("touches", "inside", "near")
TOUCHES, INSIDE, NEAR = range(len(RELATIONS))
ANGLES = ("", "sharp", "square", "obtuse", "straight")
SIZES = ("same", "similar", "different", "remote")
FIRST_LAYOUT_LABEL = len(RELATIONS) * len(ANGLES) * len(SIZES)
LAYOUT_LABELS = (
    *("on_top", "on_top-left", "on_top-centre", "on_top-right", "on_top-justified"),
    *("to_right", "to_right-top", "to_right-middle", "to_right-bottom", "to_right-level"),
)
NO_PAIRS = np.zeros((0, 2), np.int32)


@dataclass(frozen=True)
class RelationSettings:
    """More edges and finer labels say more about a symbol, but give the miner more patterns with less support."""

    near_neighbours: int = 3  # components that each component is joined to
    angle_steps: tuple[float, ...] = (70, 110, 160)  # degrees at which the label for an angle steps up
    size_ratios: tuple[float, ...] = (1.35, 2.5, 6.0)  # ratios of radii at which the label for the sizes steps up
    arm_length: float = 5  # line widths from a joint, over which a stroke's direction is taken
    max_arms: int = 8  # the strokes at a busier joint get no edges there
    voronoi_step: float = 2  # line widths between the points of an outline that the Voronoi diagram uses
    voronoi_points: int = 100_000  # the step grows, so that there are about this many at most


RELATING = RelationSettings()


class _Edges(NamedTuple):
    """Pairs of nodes in one relation. A pair may be repeated, or hold -1 for no node."""

    pairs: np.ndarray
    relation: int
    angles: np.ndarray | int = 0


def relate(tracing: Tracing, shapes: Shapes, neighbourhood: Neighbourhood) -> tuple[np.ndarray, np.ndarray]:
    """Return the edges and their labels. Two shapes get one edge, in the first relation that holds between them.

    `neighbourhood` says which components are near: the nearest few, none (which leaves the region adjacency
    graph), or those with adjacent Voronoi areas.
    """
    node_of = node_of_outline(tracing, shapes)
    strokes = np.flatnonzero(shapes.kind == STROKE)
    faces_beside = np.where(tracing.outlines.is_face[tracing.sides], node_of[tracing.sides], -1)
    meeting_strokes, angles = _meeting_strokes(tracing.sketch)
    candidates = [
        _Edges(strokes[meeting_strokes], TOUCHES, angles),
        _Edges(faces_beside, TOUCHES),
        _Edges(np.column_stack([faces_beside.ravel(), strokes.repeat(2)]), TOUCHES),
        _Edges(_discs_at_ends(tracing.sketch, shapes), TOUCHES),
        _Edges(np.column_stack([node_of[:-1], node_of[tracing.outlines.parents]]), INSIDE),
        _Edges(_near_components(tracing, shapes, neighbourhood), NEAR),
    ]
    pairs = np.vstack([edges.pairs for edges in candidates])
    labels = np.concatenate(
        [np.full(len(edges.pairs), edges.relation * len(ANGLES)) + edges.angles for edges in candidates]
    )
    kept = distinct_pairs(pairs)
    log_ratios = np.abs(np.diff(np.log(shapes.radius[pairs[kept]]))).ravel()
    labels = labels[kept] * len(SIZES) + np.searchsorted(np.log(RELATING.size_ratios), log_ratios)
    return pairs[kept].astype(np.int32), labels.astype(np.uint8)


def edge_name(label: int) -> str:
    """Spell an edge's label out, as in "touches-square-same"."""
    if label >= FIRST_LAYOUT_LABEL:
        return LAYOUT_LABELS[label - FIRST_LAYOUT_LABEL]
    relation, angle, size = np.unravel_index(label, (len(RELATIONS), len(ANGLES), len(SIZES)))
    return "-".join(word for word in (RELATIONS[relation], ANGLES[angle], SIZES[size]) if word)


def is_remote(labels: np.ndarray) -> np.ndarray:
    """Flag the edges between shapes of very different sizes: a room and a door handle make no symbol."""
    return (labels % len(SIZES) == SIZES.index("remote")) & (labels < FIRST_LAYOUT_LABEL)


def voronoi_edges(tracing: Tracing) -> np.ndarray:
    """Return the pairs of components, as outlines, whose areas in the Voronoi diagram of all ink share a border."""
    step = max(1, round(RELATING.voronoi_step * tracing.sketch.line_width), len(tracing.rim) // RELATING.voronoi_points)
    points = np.union1d(np.arange(0, len(tracing.rim), step), tracing.rim_offsets[:-1])
    component_of_point = tracing.outlines.component_of(owners(tracing.rim_offsets)[points])
    try:
        triangles = component_of_point[Delaunay(tracing.rim[points], qhull_options="QJ").simplices]
    except QhullError, ValueError:  # too few points for a triangle
        return NO_PAIRS
    return np.vstack([triangles[:, [0, 1]], triangles[:, [1, 2]], triangles[:, [0, 2]]])


def node_of_outline(tracing: Tracing, shapes: Shapes) -> np.ndarray:
    """Return each outline's shape, or -1. One more -1 at the end answers for the outline -1."""
    node_of = np.full(len(tracing.outlines) + 1, -1)
    outlined = np.flatnonzero((shapes.kind == COMPONENT) | (shapes.kind == FACE))
    node_of[shapes.source[outlined]] = outlined
    return node_of


def distinct_pairs(pairs: np.ndarray) -> np.ndarray:
    """Return the rows that first name each pair of two different nodes, in either order."""
    valid = np.flatnonzero((pairs >= 0).all(1) & (pairs[:, 0] != pairs[:, 1]))
    lower = np.minimum(pairs[valid, 0], pairs[valid, 1]).astype(np.int64)
    higher = np.maximum(pairs[valid, 0], pairs[valid, 1])
    return valid[np.unique(lower << 32 | higher, return_index=True)[1]]


def _meeting_strokes(sketch: Sketch) -> tuple[np.ndarray, np.ndarray]:
    """Return the pairs of strokes that share a joint, and each pair's angle there as a place in ANGLES."""
    tips = np.column_stack([sketch.offsets[:-1], sketch.offsets[1:] - 1]).ravel()  # two for each stroke
    # Thinning bends a stroke as it nears a junction, so its direction is taken further out.
    reach = np.minimum(np.diff(sketch.offsets).repeat(2) - 1, round(RELATING.arm_length * sketch.line_width))
    inward = np.tile([1, -1], len(sketch.ends))
    arms = sketch.points[tips + reach * inward] - sketch.points[tips]
    arms /= np.maximum(np.hypot(*arms.T), 1e-6)[:, None]

    unshared = -1 - np.arange(len(tips))  # the tips of rings meet nothing
    joint_of_tip = np.where(sketch.ends.ravel() >= 0, sketch.ends.ravel(), unshared)
    meeting_tips = equal_pairs(joint_of_tip, joint_of_tip, RELATING.max_arms)
    cosines = (arms[meeting_tips[:, 0]] * arms[meeting_tips[:, 1]]).sum(1)
    steps_passed = (cosines[:, None] < np.cos(np.radians(RELATING.angle_steps))).sum(1)
    return meeting_tips // 2, 1 + steps_passed


def _discs_at_ends(sketch: Sketch, shapes: Shapes) -> np.ndarray:
    """For each stroke, return the smallest disc at either end, or -1."""
    largest_first = np.flatnonzero(shapes.kind == DISC)[::-1]
    disc_at = np.full(len(sketch.joints) + 1, -1)
    disc_at[shapes.source[largest_first]] = largest_first
    return disc_at[sketch.ends]


def _near_components(tracing: Tracing, shapes: Shapes, neighbourhood: Neighbourhood) -> np.ndarray:
    if neighbourhood == "adjacency":
        return NO_PAIRS
    if neighbourhood == "voronoi":
        return node_of_outline(tracing, shapes)[voronoi_edges(tracing)]
    components = np.flatnonzero(shapes.kind == COMPONENT)
    return components[_nearest_edges(shapes.centre[components], RELATING.near_neighbours)]


def _nearest_edges(centres: np.ndarray, count: int) -> np.ndarray:
    nearest = KDTree(centres).query(centres, list(range(2, count + 2)))[1]
    pairs = np.column_stack([np.arange(len(centres)).repeat(count), nearest.ravel()])
    return pairs[pairs[:, 1] < len(centres)]  # the tree pads with len(centres) where there are too few
