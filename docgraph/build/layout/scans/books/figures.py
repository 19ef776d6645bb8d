"""A book's woodcuts, ornaments and ruling lines."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from docgraph.build.layout.grouping.links import linked_groups, pairs_within
from docgraph.build.layout.scans.books.lines import PrintedLine, boxes_of
from docgraph.build.layout.scans.books.marks import lies_within
from docgraph.core.box import as_rows, hull


@dataclass(frozen=True)
class BookFigureSettings:
    """Lengths are in x-heights."""

    gap: float = 0.7  # marks that lie closer are one figure, and so is a short line with them
    prose_letters: int = 12  # level ones, in a line that is no part of a figure
    framed_lines: int = 2  # a mark round so many such lines is their frame


BOOK_FIGURES = BookFigureSettings()


def join_figures(marks: np.ndarray, lines: Sequence[PrintedLine], x_height: float) -> np.ndarray:
    """Return the boxes of the figures that large marks and rows of flowers form. A frame round text is none."""
    prose = boxes_of([line for line in lines if line.n_level_letters >= BOOK_FIGURES.prose_letters])
    marks = as_rows(mark for mark in marks if lies_within(prose, mark[None]).sum() < BOOK_FIGURES.framed_lines)
    groups = linked_groups(len(marks), *pairs_within(marks, BOOK_FIGURES.gap * x_height))
    return as_rows(hull(marks[group]) for group in groups)


def lines_in(figure: np.ndarray, lines: Sequence[PrintedLine], x_height: float) -> list[PrintedLine]:
    """Return the labels in a figure, and the strokes of it that looked like letters."""
    grown = figure + BOOK_FIGURES.gap * x_height * np.array([-1, -1, 1, 1])
    is_inside = lies_within(boxes_of(lines), grown[None])
    return [
        line for line, inside in zip(lines, is_inside) if inside and line.n_level_letters < BOOK_FIGURES.prose_letters
    ]
