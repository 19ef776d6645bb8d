"""A drawing reduced to its ink and its strokes."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from docgraph.core.box import box_factors
from docgraph.core.runs import owners, run_means

_TANGENT_REACH = 4  # points on either side
_MIN_RING_POINTS = 6
_TINY_LENGTH = 1e-6  # keeps a stroke of one point from dividing by zero


@dataclass(frozen=True, eq=False)
class Sketch:
    """A page's ink and strokes, in working pixels, at which its lines are a few pixels wide.

    Stroke i is `points[offsets[i]:offsets[i + 1]]`, a pixel apart, and runs between the `joints` numbered
    `ends[i]` (-1 for a ring). A joint is a junction, a corner or a loose end. A filled area is traced by its outline.
    """

    ink: np.ndarray
    scale: float  # working pixels in one of the input's own units
    line_width: float
    points: np.ndarray
    offsets: np.ndarray
    ends: np.ndarray
    joints: np.ndarray
    lettering: np.ndarray  # for each stroke
    is_exact: bool = False  # the strokes are those of a vector file, and not traced from pixels
    letter_boxes: np.ndarray = field(default_factory=lambda: np.zeros((0, 4)))  # of the lettering that it leaves out
    aspect: float = 1.0  # a unit down the input over one across it; `scale` holds across, as a fax's pixels are oblong

    @property
    def box_scale(self) -> np.ndarray:
        """The factors that take a box from the input's own units to working pixels."""
        return box_factors(self.scale, self.aspect)

    @cached_property
    def stroke_of(self) -> np.ndarray:
        """The stroke of each point."""
        return owners(self.offsets)

    @cached_property
    def tangents(self) -> np.ndarray:
        """The unit direction of the stroke at each point."""
        positions = np.arange(len(self.points))
        stroke_first = self.offsets[self.stroke_of]
        stroke_last = self.offsets[1:][self.stroke_of] - 1
        behind = np.maximum(positions - _TANGENT_REACH, stroke_first)
        ahead = np.minimum(positions + _TANGENT_REACH, stroke_last)
        steps = self.points.take(ahead, axis=0) - self.points.take(behind, axis=0)
        lengths = np.hypot(steps[:, 0], steps[:, 1])
        return steps / np.maximum(lengths, _TINY_LENGTH)[:, None]

    @cached_property
    def degrees(self) -> np.ndarray:
        """How many strokes meet at each joint."""
        return np.bincount(self.ends[self.ends >= 0], minlength=len(self.joints))

    @cached_property
    def rings(self) -> np.ndarray:
        """A row of x, y and radius for each closed stroke that meets no other."""
        is_ring = (self.ends[:, 0] < 0) & (np.diff(self.offsets) > _MIN_RING_POINTS)
        if not is_ring.any():
            return np.zeros((0, 3))
        centres = run_means(self.points, self.offsets)
        radii = run_means(np.hypot(*(self.points - centres[self.stroke_of]).T), self.offsets)
        return np.column_stack([centres, radii])[is_ring]

    @cached_property
    def joint_lettering(self) -> np.ndarray:
        """Whether a stroke of lettering ends at each joint."""
        flags = np.zeros(len(self.joints) + 1, bool)  # the spare last place takes the -1 of rings
        flags[self.ends[self.lettering]] = True
        return flags[:-1]
