"""The labelled edges between a drawing's shapes."""

from typing import Literal, TypeAlias

import numpy as np
from scipy.spatial import Delaunay, KDTree, QhullError

from docgraph.build.drawing.settings import SETTINGS
from docgraph.build.drawing.shapes import COMPONENT, DISC, FACE, STROKE, Shapes
from docgraph.build.drawing.strokes import Tracing
from docgraph.core.runs import equal_pairs, owners

Neighbourhood: TypeAlias = Literal["near", "adjacency", "voronoi"]

RELATIONS = ("touches", "inside", "near")
TOUCHES, INSIDE, NEAR = range(3)
ANGLES = ("", "sharp", "square", "obtuse", "straight")
SIZES = ("same", "similar", "different", "remote")
FIRST_LAYOUT_LABEL = len(RELATIONS) * len(ANGLES) * len(SIZES)
_LAYOUT_LABELS = (
    *("on_top", "on_top-left", "on_top-centre", "on_top-right", "on_top-justified"),
    *("to_right", "to_right-top", "to_right-middle", "to_right-bottom", "to_right-level"),
)
_ANGLE_STEPS = np.cos(np.radians([70, 110, 160]))
_NO_PAIRS = np.zeros((0, 2), np.int32)


def edge_name(label: int) -> str:
    """An edge's label in words: its relation, the angle between two strokes, and how their sizes compare."""
    if label >= FIRST_LAYOUT_LABEL:
        return _LAYOUT_LABELS[label - FIRST_LAYOUT_LABEL]
    relation, angle, size = np.unravel_index(label, (len(RELATIONS), len(ANGLES), len(SIZES)))
    return "-".join(filter(None, (RELATIONS[relation], ANGLES[angle], SIZES[size])))


def is_remote(labels: np.ndarray) -> np.ndarray:
    """Edges between shapes of very different sizes: a room and a door handle make no symbol."""
    return (labels % len(SIZES) == len(SIZES) - 1) & (labels < FIRST_LAYOUT_LABEL)


def proximity_edges(centres: np.ndarray, radius: float) -> np.ndarray:
    """Join the shapes whose centres lie within `radius` pixels (Barbu et al.). Each pair appears once."""
    return KDTree(centres).query_pairs(radius, output_type="ndarray")


def nearest_edges(centres: np.ndarray, count: int) -> np.ndarray:
    others = KDTree(centres).query(centres, list(range(2, count + 2)))[1]
    pairs = np.column_stack([np.arange(len(centres)).repeat(count), others.ravel()])
    return pairs[pairs[:, 1] < len(centres)]


def voronoi_edges(tracing: Tracing) -> np.ndarray:
    """Pairs of outlines whose areas in the Voronoi diagram of all outlines share a border."""
    step = max(1, round(2 * tracing.sketch.line_width), len(tracing.rim) // 100_000)
    kept = np.union1d(np.arange(0, len(tracing.rim), step), tracing.rim_offsets[:-1])
    outline = owners(tracing.rim_offsets)[kept]
    component = np.where(tracing.outlines.is_face[outline], tracing.outlines.parents[outline], outline)
    try:
        corners = component[Delaunay(tracing.rim[kept], qhull_options="QJ").simplices]
    except (QhullError, ValueError):  # too few points for a triangle
        return _NO_PAIRS
    return np.vstack([corners[:, [0, 1]], corners[:, [1, 2]], corners[:, [0, 2]]])


def node_of_outline(tracing: Tracing, shapes: Shapes) -> np.ndarray:
    """Each outline's shape, or -1. One more -1 at the end answers for the outline -1."""
    nodes = np.full(len(tracing.outlines.areas) + 1, -1)
    own = np.flatnonzero(shapes.kind <= FACE)
    nodes[shapes.source[own]] = own
    return nodes


def distinct_pairs(pairs: np.ndarray) -> np.ndarray:
    """The rows that first name each pair of two different nodes, in either order."""
    valid = np.flatnonzero((pairs >= 0).all(1) & (pairs[:, 0] != pairs[:, 1]))
    keys = pairs[valid].min(1, initial=2**31).astype(np.int64) << 32 | pairs[valid].max(1, initial=0)
    return valid[np.unique(keys, return_index=True)[1]]


def relate(tracing: Tracing, shapes: Shapes, neighbourhood: Neighbourhood) -> tuple[np.ndarray, np.ndarray]:
    """The edges and their labels. `neighbourhood` says which components are near: the nearest few,
    none (which leaves the region adjacency graph), or those with adjacent Voronoi areas."""
    sketch, node = tracing.sketch, node_of_outline(tracing, shapes)
    strokes, components = np.flatnonzero(shapes.kind == STROKE), np.flatnonzero(shapes.kind == COMPONENT)
    faces = np.where(tracing.outlines.is_face[tracing.sides], node[tracing.sides], -1)
    discs = np.flatnonzero(shapes.kind == DISC)[::-1]
    disc_at = np.full(len(sketch.joints) + 1, -1)
    disc_at[shapes.source[discs]] = discs  # of a joint's discs, the smallest

    tips = np.column_stack([sketch.offsets[:-1], sketch.offsets[1:] - 1]).ravel()
    # Thinning bends a stroke as it nears a junction, so its direction is taken further out.
    reach = np.minimum(np.diff(sketch.offsets).repeat(2) - 1, round(5 * sketch.line_width)) * np.tile(
        [1, -1], len(strokes)
    )
    arms = sketch.points[tips + reach] - sketch.points[tips]
    arms /= np.maximum(np.hypot(*arms.T), 1e-6)[:, None]
    ends = np.where(sketch.ends >= 0, sketch.ends, -1 - np.arange(len(tips)).reshape(-1, 2)).ravel()
    meeting = equal_pairs(ends, ends, 8)
    angles = 1 + ((arms[meeting[:, 0]] * arms[meeting[:, 1]]).sum(1)[:, None] < _ANGLE_STEPS).sum(1)

    near = _NO_PAIRS
    if neighbourhood == "near":
        near = components[nearest_edges(shapes.centre[components], SETTINGS.near_neighbours)]
    elif neighbourhood == "voronoi":
        near = node[voronoi_edges(tracing)]
    parts = [
        (strokes[meeting // 2], TOUCHES, angles),
        (faces, TOUCHES, 0),
        (np.column_stack([faces.ravel(), strokes.repeat(2)]), TOUCHES, 0),
        (disc_at[sketch.ends], TOUCHES, 0),
        (np.column_stack([node[:-1], node[tracing.outlines.parents]]), INSIDE, 0),
        (near, NEAR, 0),
    ]
    edges = np.vstack([pairs for pairs, _, _ in parts])
    labels = np.concatenate([np.full(len(pairs), relation * len(ANGLES)) + angle for pairs, relation, angle in parts])
    kept = distinct_pairs(edges)
    ratios = np.abs(np.diff(np.log(shapes.radius[edges[kept]]))).ravel()
    labels = labels[kept] * len(SIZES) + np.searchsorted(np.log(SETTINGS.size_ratios), ratios)
    return edges[kept].astype(np.int32), labels.astype(np.uint8)
