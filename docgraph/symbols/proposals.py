"""Places in a drawing that could each be one symbol."""

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np
from scipy import sparse

from docgraph.build.drawing.drawing import Drawing
from docgraph.build.drawing.groups import incidence, plausible
from docgraph.build.drawing.shapes import COMPONENT, GROUP, STROKE, Shapes, describe_groups
from docgraph.core.runs import ranges
from docgraph.core.sketch import Sketch

_INK_REACH = 0.7  # line widths from a stroke's middle, within which its ink lies


@dataclass(frozen=True, eq=False)
class Proposals:
    """Sets of strokes. `members` has a row for each of the `shapes`, which marks its strokes."""

    shapes: Shapes
    members: sparse.csr_array

    @cached_property
    def looks(self) -> np.ndarray:
        """Each proposal's look: a feature vector that is close to another's where the two agree in geometry."""
        return np.sqrt(self.shapes.descriptor.astype(np.float32))

    def description_lengths(self, sketch: Sketch) -> np.ndarray:
        """Estimate the numbers needed to spell each proposal out. Ink counts too, as noise splits strokes."""
        stroke_counts = np.diff(self.members.indptr)
        ink_in_radii = self.members @ np.diff(sketch.offsets) / self.shapes.radius
        return np.minimum(stroke_counts, 2 * ink_in_radii) + ink_in_radii

    def cut_out(self, sketch: Sketch, row: int) -> tuple[np.ndarray, np.ndarray]:
        """Return the ink within one proposal's hull, and the proposal's x, y and radius in that crop."""
        strokes = self.members[[row]].indices
        points = sketch.points[ranges(sketch.offsets[strokes], np.diff(sketch.offsets)[strokes])]
        reach = int(np.ceil(_INK_REACH * sketch.line_width))
        margin = reach + 2
        corner = np.maximum(points.min(0).astype(int) - margin, 0)
        left, top = corner
        right, bottom = points.max(0).astype(int) + margin + 1
        ink = sketch.ink[top:bottom, left:right]

        hull = cv2.convexHull((points - corner).astype(np.int32))
        in_hull = cv2.fillConvexPoly(np.zeros_like(ink), hull, 1)
        in_hull = cv2.dilate(in_hull, cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (2 * reach + 1, 2 * reach + 1)))
        circle = np.append(self.shapes.centre[row] - corner, self.shapes.radius[row])
        return ink & in_hull, circle.astype(np.float32)


def propose(drawing: Drawing, occurrences: list[np.ndarray]) -> Proposals:
    """Propose the drawing's groups, its letters, and the strokes under each occurrence of a mined pattern.

    `occurrences` has an array for each pattern, with a row of nodes for each of its occurrences.
    """
    assert drawing.members is not None
    shapes = drawing.shapes
    has_several_strokes = np.diff(drawing.members.indptr) > 1
    is_letter = (shapes.kind == COMPONENT) & shapes.lettering & has_several_strokes
    groups_and_letters = np.flatnonzero((shapes.kind == GROUP) | is_letter)

    mined = _occurrence_matrix(occurrences, len(shapes)) @ drawing.members
    has_no_lettering = mined @ drawing.sketch.lettering == 0
    mined = plausible(drawing.sketch, mined[np.flatnonzero(has_no_lettering)])
    return Proposals(
        Shapes.joined([shapes[groups_and_letters], describe_groups(drawing.sketch, mined)]),
        sparse.vstack([drawing.members[groups_and_letters], mined], "csr"),
    )


def proposal_in(drawing: Drawing, box: np.ndarray) -> Proposals:
    """Return the one proposal that a scan of the symbol in a box would be likeliest to give.

    That is its largest group, which has no long leads, or else all the strokes whose middles lie in the box.
    """
    assert drawing.members is not None
    sketch = drawing.sketch
    box = box + sketch.line_width * np.array([-1, -1, 1, 1])
    shapes = drawing.shapes
    is_inside = (shapes.box[:, :2] >= box[:2]).all(1) & (shapes.box[:, 2:] <= box[2:]).all(1)
    groups = np.flatnonzero(is_inside & (shapes.kind == GROUP))
    if len(groups):
        largest = groups[[np.argmax(drawing.members[groups] @ np.diff(sketch.offsets))]]
        return Proposals(shapes[largest], drawing.members[largest])
    from_centre = np.abs(shapes.centre[shapes.kind == STROKE] - (box[:2] + box[2:]) / 2)
    remoteness = (from_centre / ((box[2:] - box[:2]) / 2)).max(1)
    strokes = np.flatnonzero(remoteness <= max(1, remoteness.min()))
    members = incidence(np.zeros_like(strokes), strokes, (1, len(sketch.ends)))
    return Proposals(describe_groups(sketch, members), members)


def _occurrence_matrix(occurrences: list[np.ndarray], n_nodes: int) -> sparse.csr_array:
    """Return a matrix with a row for each occurrence of any pattern, which marks its nodes."""
    nodes = np.concatenate([np.zeros(0, int), *(rows.ravel() for rows in occurrences)])
    pattern_sizes = [rows.shape[1] for rows in occurrences]
    sizes = np.repeat(pattern_sizes, [len(rows) for rows in occurrences]).astype(int)
    return incidence(np.repeat(np.arange(len(sizes)), sizes), nodes, (len(sizes), n_nodes))
