"""A vector page's lines, joined where one starts at the end of the last. Some programs write each piece apart."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from docgraph.core.linework import Linework
from docgraph.core.runs import offsets_of, owners, run_boxes


@dataclass(frozen=True, eq=False)
class Polylines:
    """Polyline i is `points[offsets[i]:offsets[i + 1]]`. It is drawn as the linework's line `first_lines[i]` is."""

    linework: Linework
    points: np.ndarray
    offsets: np.ndarray
    first_lines: np.ndarray

    def __len__(self) -> int:
        return len(self.first_lines)

    @cached_property
    def geometries(self) -> np.ndarray:
        return shapely.linestrings(self.points, indices=owners(self.offsets))

    @cached_property
    def boxes(self) -> np.ndarray:
        return run_boxes(self.points, self.offsets)

    @cached_property
    def sizes(self) -> np.ndarray:
        """The longer side of each polyline's box."""
        return (self.boxes[:, 2:] - self.boxes[:, :2]).max(1)

    @cached_property
    def tips(self) -> np.ndarray:
        """The first and the last point of each polyline, as an array of shape (n, 2, 2)."""
        return np.stack([self.points[self.offsets[:-1]], self.points[self.offsets[1:] - 1]], 1)

    @cached_property
    def pens(self) -> np.ndarray:
        """A number that the polylines of one width and colour share."""
        return _pen_numbers(self.linework)[self.first_lines]

    def of_lines(self, values: np.ndarray) -> np.ndarray:
        """Turn a value for each polyline into one for each line of the linework."""
        return np.repeat(values, np.diff(self.first_lines, append=len(self.linework)))


def join_lines(linework: Linework) -> Polylines:
    """Join each line to the one before it, where it goes on with the same pen. There must be lines."""
    starts = linework.points[linework.offsets[:-1]]
    ends = linework.points[linework.offsets[1:] - 1]
    is_open = (starts != ends).any(1) & (linework.fill_colours[:, 3] == 0)
    pens = _pen_numbers(linework)
    goes_on = (starts[1:] == ends[:-1]).all(1) & (pens[1:] == pens[:-1]) & is_open[1:] & is_open[:-1]
    goes_on = np.append(False, goes_on)

    points = np.delete(linework.points, linework.offsets[:-1][goes_on], axis=0)
    first_lines = np.flatnonzero(~goes_on)
    point_counts = np.add.reduceat(np.diff(linework.offsets) - goes_on, first_lines)
    return Polylines(linework, points.astype(float), offsets_of(point_counts), first_lines)


def _pen_numbers(linework: Linework) -> np.ndarray:
    numbers = np.zeros(len(linework), np.int64)
    colours = [
        np.ascontiguousarray(rgba).view(np.uint32)[:, 0] for rgba in (linework.stroke_colours, linework.fill_colours)
    ]
    for column in (linework.pen_widths.round(3), linework.is_dashed, *colours):
        values, ranks = np.unique(column, return_inverse=True)
        numbers = np.unique(numbers * len(values) + ranks, return_inverse=True)[1]
    return numbers
