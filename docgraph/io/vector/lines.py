"""Styled polylines on their way to becoming linework."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from docgraph.core.runs import offsets_of, ranges

# How a path is painted. `clip` is its place in the page's list of clips.
PAINT = np.dtype(
    [
        ("pen_width", np.float32),
        ("stroke", np.uint8, 4),
        ("fill", np.uint8, 4),
        ("is_dashed", bool),
        ("is_nonzero", bool),
        ("is_pen_fixed", bool),
        ("clip", np.int32),
    ]
)
OPACITY = 3  # its place in a colour

type Colour = tuple[int, int, int, int]
CLEAR = (0, 0, 0, 0)


class Paint(NamedTuple):
    """A row of `PAINT`, without its clip."""

    pen_width: float = 0
    stroke: Colour = CLEAR
    fill: Colour = CLEAR
    is_dashed: bool = False
    is_nonzero: bool = False  # the fill rule, which is otherwise even-odd
    is_pen_fixed: bool = False  # its width is in page units, whatever transforms the path


class PaintedLines(NamedTuple):
    points: np.ndarray
    offsets: np.ndarray
    path: np.ndarray  # for each line
    paint: np.ndarray  # likewise

    def line(self, number: int) -> np.ndarray:
        return self.points[self.offsets[number] : self.offsets[number + 1]]

    def take(self, numbers: np.ndarray) -> PaintedLines:
        lengths = np.diff(self.offsets)[numbers]
        points = self.points[ranges(self.offsets[numbers], lengths)]
        return PaintedLines(points, offsets_of(lengths), self.path[numbers], self.paint[numbers])


def joined(parts: Sequence[PaintedLines]) -> PaintedLines:
    """Put several sets of lines end to end."""
    return PaintedLines(
        np.concatenate([part.points for part in parts]),
        offsets_of(np.concatenate([np.diff(part.offsets) for part in parts])),
        np.concatenate([part.path for part in parts]),
        np.concatenate([part.paint for part in parts]),
    )


def signed_areas(points: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """Measure the area that each line encloses. Its sign tells which way round the line runs."""
    if len(offsets) < 2:
        return np.zeros(0)
    # Measured from each line's first point, the step back to it and the step on to the next line both add nothing.
    x, y = (points - np.repeat(points[offsets[:-1]], np.diff(offsets), axis=0)).T
    return np.add.reduceat(x * np.roll(y, -1) - y * np.roll(x, -1), offsets[:-1]) / 2
