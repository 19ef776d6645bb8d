"""Find the sets of strokes that could each be one symbol.

A symbol is seldom a whole component, as wires and walls touch it. Cutting the long straight strokes frees it
from wires, and keeping only the small faces frees it from walls.

A set of groups is a sparse matrix, with a row for each group and a column for each stroke.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from docgraph.build.drawing.tracing.strokes import Tracing
from docgraph.core.runs import owners, run_boxes
from docgraph.core.sketch import Sketch


@dataclass(frozen=True)
class GroupSettings:
    """Lengths are in line widths. More groups free more symbols, and give the later steps more to reject.

    A group's size is the longer side of its box.
    """

    wire_lengths: tuple[float, ...] = (7, 13, 24, 45)  # each in turn is taken as the shortest wire
    symbol_gap: float = 4.5  # between the separate parts of one symbol
    symbol_faces: tuple[float, ...] = (10, 20, 40, 80)  # each in turn is taken as the side of a symbol's largest face
    symbol_sizes: tuple[float, float] = (5, 150)
    straight_sag: float = 0.06  # a straight stroke's middle is within this share of its length of its chord's
    min_ink: float = 1.6  # a group's strokes add up to so many times its size
    min_ink_of_few: float = 2.3  # the same, where there are only one or two
    longest_lead: float = 0.28  # a share of the group's size
    junction_dot: float = 2.5  # a stroke whose ends are closer may be part of a dot on a junction
    dot_length: float = 6  # unless it is longer than this
    dot_weight: float = 0.4  # what such a stroke's length counts against a group's being square
    wiring_squareness: float = 0.8  # the share of wiring's length that runs at right angles


GROUPS = GroupSettings()


def incidence(rows: np.ndarray, columns: np.ndarray, shape: tuple[int, int]) -> sparse.csr_array:
    """Return a Boolean matrix that is true at each pair of a row and a column."""
    return sparse.csr_array((np.ones(len(rows), bool), (rows, columns)), shape)


def stroke_groups(tracing: Tracing) -> sparse.csr_array:
    """Return the plausible groups of a page's graphic strokes."""
    sketch = tracing.sketch
    is_graphic = ~sketch.lettering
    straight_lengths = _straight_lengths(sketch) / sketch.line_width
    face_sides = _smaller_face_sides(tracing)
    gaps = _narrow_gaps(sketch)
    no_gaps = gaps[:0]

    groups = []
    for shortest_wire in GROUPS.wire_lengths:
        without_wires = is_graphic & (straight_lengths < shortest_wire)
        groups.append(_connected_strokes(sketch, without_wires, no_gaps))
        groups.append(_connected_strokes(sketch, without_wires, gaps))
    for largest_face in GROUPS.symbol_faces:
        groups.append(_connected_strokes(sketch, is_graphic & (face_sides < largest_face), no_gaps))
    groups.append(_connected_strokes(sketch, is_graphic, no_gaps))
    groups.append(_strokes_round_faces(tracing, is_graphic))
    return plausible(sketch, sparse.vstack(groups, "csr"))


def plausible(sketch: Sketch, groups: sparse.csr_array) -> sparse.csr_array:
    """Keep each group once, less those too plain, too small or too large to be a symbol, or with wiring in them."""
    groups = groups[np.flatnonzero(np.diff(groups.indptr))]
    starts = groups.indptr[:-1]
    stroke_counts = np.diff(groups.indptr)
    boxes = run_boxes(sketch.points, sketch.offsets).take(groups.indices, 0)
    extents = np.maximum.reduceat(boxes[:, 2:], starts) - np.minimum.reduceat(boxes[:, :2], starts)
    sizes = extents.max(1, initial=0)
    lengths = np.add.reduceat(np.diff(sketch.offsets)[groups.indices], starts)

    smallest, largest = np.array(GROUPS.symbol_sizes) * sketch.line_width
    has_detail = (lengths > GROUPS.min_ink * sizes) & ((stroke_counts > 2) | (lengths > GROUPS.min_ink_of_few * sizes))
    kept = np.flatnonzero((sizes >= smallest) & (sizes <= largest) & has_detail)
    has_short_leads = _longest_lead(sketch, groups[kept]) < GROUPS.longest_lead * sizes[kept]
    kept = kept[has_short_leads & ~_is_wiring(sketch, groups[kept])]

    stroke_hashes = np.random.default_rng(0).integers(2**48, size=groups.shape[1])
    group_hashes = np.add.reduceat(stroke_hashes[groups.indices], starts)
    first_copies = np.unique(group_hashes[kept], return_index=True)[1]
    return groups[kept[np.sort(first_copies)]]


def _straight_lengths(sketch: Sketch) -> np.ndarray:
    """Return each stroke's length in working pixels, or 0 where it is curved."""
    starts, stops = sketch.offsets[:-1], sketch.offsets[1:]
    first = sketch.points[starts]
    middle = sketch.points[(starts + stops) // 2]
    last = sketch.points[stops - 1]
    sag = np.hypot(*(middle - (first + last) / 2).T)
    is_straight = sag < GROUPS.straight_sag * (stops - starts) + 1
    return np.hypot(*(last - first).T) * is_straight


def _smaller_face_sides(tracing: Tracing) -> np.ndarray:
    """For each stroke, return the side in line widths of the smaller face beside it, or infinity with none."""
    outlines = tracing.outlines
    sides = np.sqrt(np.abs(outlines.areas)) / tracing.sketch.line_width
    return np.where(outlines.is_face, sides, np.inf)[tracing.sides].min(1, initial=np.inf)


def _narrow_gaps(sketch: Sketch) -> np.ndarray:
    """Return the pairs of graphic joints that lie close enough to belong to one symbol."""
    joints = np.flatnonzero(~sketch.joint_lettering)
    tree = KDTree(sketch.joints[joints])
    return joints[tree.query_pairs(GROUPS.symbol_gap * sketch.line_width, output_type="ndarray")]


def _connected_strokes(sketch: Sketch, is_kept: np.ndarray, gaps: np.ndarray) -> sparse.csr_array:
    """Group the kept strokes that share a joint, or whose joints are a pair of `gaps`."""
    strokes = np.flatnonzero(is_kept)
    n_joints = len(sketch.joints) + len(strokes)
    spare_joints = np.arange(len(sketch.joints), n_joints)[:, None]  # a ring has no joints, and stands for itself
    ends = np.where(sketch.ends[strokes] < 0, spare_joints, sketch.ends[strokes])
    is_in_use = np.zeros(n_joints, bool)
    is_in_use[ends] = True
    links = np.vstack([ends, gaps[is_in_use[gaps].all(1)]])
    adjacency = incidence(links[:, 0], links[:, 1], (n_joints, n_joints))
    n_groups, group_of_joint = connected_components(adjacency, directed=False)
    return incidence(group_of_joint[ends[:, 0]], strokes, (n_groups, len(is_kept)))


def _strokes_round_faces(tracing: Tracing, is_kept: np.ndarray) -> sparse.csr_array:
    strokes, sides = np.nonzero(tracing.outlines.is_face[tracing.sides] & is_kept[:, None])
    return incidence(tracing.sides[strokes, sides], strokes, (len(tracing.outlines), len(is_kept)))


def _is_wiring(sketch: Sketch, groups: sparse.csr_array) -> np.ndarray:
    """Flag each tree of straight strokes at right angles, such as a T or an H, whatever dots mark its junctions."""
    chords = (sketch.points[sketch.offsets[1:] - 1] - sketch.points[sketch.offsets[:-1]]) @ np.array([1, 1j])
    is_long = np.abs(chords) > GROUPS.junction_dot * sketch.line_width
    lengths = np.diff(sketch.offsets)
    # At four times their angle, chords at right angles to each other point the same way, and add up.
    square_length = np.abs(groups @ (is_long * np.abs(chords) * np.exp(4j * np.angle(chords))))
    weights = np.where(is_long | (lengths > GROUPS.dot_length * sketch.line_width), 1, GROUPS.dot_weight)
    is_square = square_length > GROUPS.wiring_squareness * (groups @ (lengths * weights))
    return is_square & _is_tree(sketch, groups, is_long)


def _is_tree(sketch: Sketch, groups: sparse.csr_array, is_long: np.ndarray) -> np.ndarray:
    """Contract the short strokes. What is left is a tree where it has one more joint than it has strokes."""
    short_ends = sketch.ends[~is_long & (sketch.ends[:, 0] >= 0)]
    n_joints = len(sketch.joints) + 1  # the last one answers for a ring's -1
    adjacency = incidence(short_ends[:, 0], short_ends[:, 1], (n_joints, n_joints))
    n_merged, merged_joint = connected_components(adjacency, directed=False)
    strokes = np.flatnonzero(is_long)
    joints_of_stroke = incidence(
        strokes.repeat(2), merged_joint[sketch.ends[strokes]].ravel(), (len(is_long), n_merged)
    )
    joint_counts = np.diff((groups @ joints_of_stroke).indptr)
    return joint_counts == groups @ is_long.astype(int) + 1


def _longest_lead(sketch: Sketch, groups: sparse.csr_array) -> np.ndarray:
    """Measure each group's longest lead: a straight stroke that ends loose in the group, but runs on in the drawing."""
    ends = sketch.ends[groups.indices]
    group_and_joint = owners(groups.indptr)[:, None] * (len(sketch.joints) + 1) + ends
    _, inverse, counts = np.unique(group_and_joint, return_inverse=True, return_counts=True)
    is_loose = counts[inverse.reshape(-1, 2)] == 1
    runs_on = np.append(sketch.degrees, 0)[ends] > 1
    is_lead = (is_loose & runs_on).any(1)
    return np.maximum.reduceat(_straight_lengths(sketch)[groups.indices] * is_lead, groups.indptr[:-1])
