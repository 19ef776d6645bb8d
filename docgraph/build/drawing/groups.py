"""Sets of strokes that could each be one symbol.

A symbol is seldom a whole component, as wires and walls touch it. Cutting the long straight strokes frees it
from wires, and keeping only the small faces frees it from walls.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from docgraph.build.drawing.settings import SETTINGS
from docgraph.build.drawing.strokes import Tracing
from docgraph.core.runs import owners, run_boxes
from docgraph.core.sketch import Sketch


def incidence(rows: np.ndarray, columns: np.ndarray, shape: tuple[int, int]) -> sparse.csr_array:
    return sparse.csr_array((np.ones(len(rows), bool), (rows, columns)), shape)


def stroke_groups(tracing: Tracing) -> sparse.csr_array:
    """A row for each group, and a column for each stroke."""
    sketch, outlines = tracing.sketch, tracing.outlines
    graphic, width = ~sketch.lettering, sketch.line_width
    straight = _straight_lengths(sketch) / width
    faces = np.where(outlines.is_face, np.sqrt(np.abs(outlines.areas)) / width, np.inf)[tracing.sides].min(
        1, initial=np.inf
    )

    joints = np.flatnonzero(~sketch.joint_lettering)
    near = joints[KDTree(sketch.joints[joints]).query_pairs(SETTINGS.symbol_gap * width, output_type="ndarray")]
    levels = [(straight < length, gaps) for length in SETTINGS.wire_lengths for gaps in (near[:0], near)]
    levels += [(faces < side, near[:0]) for side in SETTINGS.symbol_faces] + [(graphic, near[:0])]
    found = [_connected(sketch, kept & graphic, gaps) for kept, gaps in levels]
    stroke, side = np.nonzero(outlines.is_face[tracing.sides] & graphic[:, None])
    found.append(incidence(tracing.sides[stroke, side], stroke, (len(outlines.areas), len(straight))))
    return plausible(sketch, sparse.vstack(found, "csr"))


def _straight_lengths(sketch: Sketch) -> np.ndarray:
    """Each stroke's length, or 0 where it is curved."""
    starts, stops = sketch.offsets[:-1], sketch.offsets[1:]
    first, middle, last = (sketch.points[at] for at in (starts, (starts + stops) // 2, stops - 1))
    is_straight = np.hypot(*(middle - (first + last) / 2).T) < 0.06 * (stops - starts) + 1
    return np.hypot(*(last - first).T) * is_straight


def _connected(sketch: Sketch, kept: np.ndarray, gaps: np.ndarray) -> sparse.csr_array:
    strokes = np.flatnonzero(kept)
    count = len(sketch.joints) + len(strokes)
    own = np.arange(len(sketch.joints), count)[:, None]  # a ring has no joints, and stands for itself
    ends = np.where(sketch.ends[strokes] < 0, own, sketch.ends[strokes])
    in_use = np.zeros(count, bool)
    in_use[ends] = True
    links = np.vstack([ends, gaps[in_use[gaps].all(1)]])
    parts, part = connected_components(incidence(links[:, 0], links[:, 1], (count, count)), directed=False)
    return incidence(part[ends[:, 0]], strokes, (parts, len(kept)))


def plausible(sketch: Sketch, groups: sparse.csr_array) -> sparse.csr_array:
    """Each group once, less those too plain, too small or too large to be a symbol, or with wiring in them."""
    groups = groups[np.flatnonzero(np.diff(groups.indptr))]
    starts, counts = groups.indptr[:-1], np.diff(groups.indptr)
    boxes = run_boxes(sketch.points, sketch.offsets).take(groups.indices, 0)
    size = (np.maximum.reduceat(boxes[:, 2:], starts) - np.minimum.reduceat(boxes[:, :2], starts)).max(1, initial=0)
    length = np.add.reduceat(np.diff(sketch.offsets)[groups.indices], starts)
    least, most = np.array(SETTINGS.symbol_sizes) * sketch.line_width
    kept = np.flatnonzero(
        (size >= least) & (size <= most) & (length > 1.6 * size) & ((counts > 2) | (length > 2.3 * size))
    )
    kept = kept[~_is_wiring(sketch, groups[kept]) & (_longest_lead(sketch, groups[kept]) < 0.28 * size[kept])]
    tags = np.random.default_rng(0).integers(2**48, size=groups.shape[1])
    first = np.unique(np.add.reduceat(tags[groups.indices], starts)[kept], return_index=True)[1]
    return groups[kept[np.sort(first)]]


def _is_wiring(sketch: Sketch, groups: sparse.csr_array) -> np.ndarray:
    """One tree of straight strokes at right angles, such as a T or an H, whatever dots mark its junctions."""
    chords = (sketch.points[sketch.offsets[1:] - 1] - sketch.points[sketch.offsets[:-1]]) @ np.array([1, 1j])
    is_long = np.abs(chords) > 2.5 * sketch.line_width
    steps = np.diff(sketch.offsets)
    squareness = np.abs(groups @ (is_long * np.abs(chords) * np.exp(4j * np.angle(chords))))
    is_square = squareness > 0.8 * (groups @ (steps * np.where(is_long | (steps > 6 * sketch.line_width), 1, 0.4)))
    # Contract the short strokes. What is left is a tree where it has one more joint than it has strokes.
    short = sketch.ends[~is_long & (sketch.ends[:, 0] >= 0)]
    count, joint = connected_components(
        incidence(short[:, 0], short[:, 1], (len(sketch.joints) + 1,) * 2), directed=False
    )
    strokes = np.flatnonzero(is_long)
    joints = groups @ incidence(strokes.repeat(2), joint[sketch.ends[strokes]].ravel(), (len(steps), count))
    return is_square & (np.diff(joints.indptr) == groups @ is_long.astype(int) + 1)


def _longest_lead(sketch: Sketch, groups: sparse.csr_array) -> np.ndarray:
    """A lead is a straight stroke that ends loose in its group, but runs on in the drawing."""
    group, ends = owners(groups.indptr), sketch.ends[groups.indices]
    _, slot, uses = np.unique(group[:, None] * (len(sketch.joints) + 1) + ends, return_inverse=True, return_counts=True)
    is_lead = ((uses[slot.reshape(-1, 2)] == 1) & (np.append(sketch.degrees, 0)[ends] > 1)).any(1)
    return np.maximum.reduceat(_straight_lengths(sketch)[groups.indices] * is_lead, groups.indptr[:-1])
