"""One page of a vector drawing, as its file draws it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from docgraph.core.box import Box
from docgraph.core.runs import owners, run_boxes


class Label(NamedTuple):
    """One word on a drawing. `size` is its font's, and `angle` its baseline's, in degrees counter-clockwise."""

    box: Box
    text: str
    size: float
    angle: float = 0


@dataclass(frozen=True, eq=False)
class Linework:
    """The visible lines and words of a page, in its own units, from the top left.

    Line i is `points[offsets[i]:offsets[i + 1]]`, with two points at least, and a closed one ends on its first
    point. Curves are flattened and clips are applied. The lines are in the order in which they are drawn, and a
    dashed one is whole.
    """

    width: float
    height: float
    points: np.ndarray  # float32
    offsets: np.ndarray  # int32

    # For each line.
    path: np.ndarray  # the lines of one path share a number, and are filled together by the even-odd rule
    pen_widths: np.ndarray  # 0 for a hairline
    stroke_colours: np.ndarray  # red, green, blue and opacity, as bytes; the opacity is 0 where it is not stroked
    fill_colours: np.ndarray  # likewise
    is_dashed: np.ndarray

    # A row for each placed copy of a DXF block, a PDF form or an SVG `use`, at any depth: its first line, the line
    # after its last, and a number that the copies of one definition share on this page.
    blocks: np.ndarray

    labels: Sequence[Label] = ()  # invisible text too, which CAD programs lay over lettering that is drawn as strokes
    page: int | None = None  # from 1; None in a file of one

    def __len__(self) -> int:
        return len(self.offsets) - 1

    @cached_property
    def line_of(self) -> np.ndarray:
        """The line of each point."""
        return owners(self.offsets)

    @cached_property
    def boxes(self) -> np.ndarray:
        """The bounding box of each line's points."""
        if not len(self):
            return np.zeros((0, 4), np.float32)
        return run_boxes(self.points, self.offsets)

    def line(self, number: int) -> np.ndarray:
        return self.points[self.offsets[number] : self.offsets[number + 1]]
