"""Places in a drawing that could each be one symbol."""

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np
from scipy import sparse

from docgraph.build.drawing.drawing import Drawing
from docgraph.build.drawing.groups import incidence, plausible
from docgraph.build.drawing.shapes import COMPONENT, GROUP, Shapes, describe_groups
from docgraph.core.runs import ranges
from docgraph.core.sketch import Sketch


@dataclass(frozen=True, eq=False)
class Proposals:
    """Sets of strokes: `members` has a row for each of the `shapes`."""

    shapes: Shapes
    members: sparse.csr_array

    @cached_property
    def looks(self) -> np.ndarray:
        """Vectors that are close where two sets agree in geometry."""
        return np.sqrt(self.shapes.descriptor.astype(np.float32))

    def worth(self, sketch: Sketch) -> np.ndarray:
        """Roughly the numbers needed to spell each one out. Length counts too, as noise splits strokes."""
        length = self.members @ np.diff(sketch.offsets) / self.shapes.radius
        return np.minimum(np.diff(self.members.indptr), 2 * length) + length

    def cut_out(self, sketch: Sketch, row: int) -> tuple[np.ndarray, np.ndarray]:
        """The ink within one proposal's hull, and its centre and radius there."""
        strokes = self.members[[row]].indices
        points = sketch.points[ranges(sketch.offsets[strokes], np.diff(sketch.offsets)[strokes])]
        reach = int(np.ceil(0.7 * sketch.line_width))
        low = np.maximum(points.min(0).astype(int) - reach - 2, 0)
        high = points.max(0).astype(int) + reach + 3
        ink = sketch.ink[low[1] : high[1], low[0] : high[0]]
        inside = cv2.fillConvexPoly(np.zeros_like(ink), cv2.convexHull((points - low).astype(np.int32)), 1)
        inside = cv2.dilate(inside, cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (2 * reach + 1,) * 2))
        return ink & inside, np.append(self.shapes.centre[row] - low, self.shapes.radius[row]).astype(np.float32)


def propose(drawing: Drawing, occurrences: list[np.ndarray]) -> Proposals:
    """The drawing's groups, its letters, and the strokes under each occurrence of a mined pattern."""
    shapes = drawing.shapes
    assert drawing.members is not None
    has_parts = np.diff(drawing.members.indptr) > 1
    own = np.flatnonzero((shapes.kind == GROUP) | ((shapes.kind == COMPONENT) & shapes.lettering & has_parts))
    nodes = np.concatenate([np.zeros(0, int), *(rows.ravel() for rows in occurrences)])
    sizes = np.repeat([rows.shape[1] for rows in occurrences], [len(rows) for rows in occurrences]).astype(int)
    covered = incidence(np.repeat(np.arange(len(sizes)), sizes), nodes, (len(sizes), len(shapes))) @ drawing.members
    covered = plausible(drawing.sketch, covered[np.flatnonzero(covered @ drawing.sketch.lettering == 0)])
    joined = Shapes.joined([shapes[own], describe_groups(drawing.sketch, covered)])
    return Proposals(joined, sparse.vstack([drawing.members[own], covered], "csr"))
