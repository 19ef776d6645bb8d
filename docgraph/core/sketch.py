"""A drawing reduced to its ink and its strokes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from docgraph.core.runs import owners

_TANGENT_REACH = 4  # points on either side


@dataclass(frozen=True, eq=False)
class Sketch:
    """Everything is in working pixels, in which lines are a few pixels wide.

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

    @cached_property
    def stroke_of(self) -> np.ndarray:
        return owners(self.offsets)

    @cached_property
    def tangents(self) -> np.ndarray:
        """The unit direction of the stroke at each point."""
        at, stroke = np.arange(len(self.points)), self.stroke_of
        ahead = np.minimum(at + _TANGENT_REACH, self.offsets[1:][stroke] - 1)
        steps = self.points.take(ahead, 0) - self.points.take(np.maximum(at - _TANGENT_REACH, self.offsets[stroke]), 0)
        return steps / np.maximum(np.hypot(steps[:, 0], steps[:, 1]), 1e-6)[:, None]

    @cached_property
    def degrees(self) -> np.ndarray:
        """How many strokes meet at each joint."""
        return np.bincount(self.ends[self.ends >= 0], minlength=len(self.joints))

    @cached_property
    def joint_lettering(self) -> np.ndarray:
        flags = np.zeros(len(self.joints) + 1, bool)
        flags[self.ends[self.lettering]] = True
        return flags[:-1]
