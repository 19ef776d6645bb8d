"""Tell a book's page from a letter, a form or an article, which are cut into the same regions as their PDFs."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np

from docgraph.build.layout.scans.books.columns import rows_of
from docgraph.build.layout.scans.books.lines import PrintedLine, joined
from docgraph.core.box import Box


@dataclass(frozen=True)
class RecognitionSettings:
    """Lengths are in x-heights, and brightness is in grey levels."""

    paper_steps: int = 60  # along the page, in the picture of its paper
    paper_percentiles: tuple[float, float] = (15, 85)  # its darker and its lighter parts
    aged: float = 225  # darker paper is aged
    whitest: float = 243  # and so is paper up to this that is mottled
    mottling: float = 5

    widest_print: float = 77  # of a book; an article has 80 or more, and its photocopy may be as grey
    flush: float = 1.5
    justified_rows: int = 8  # on white paper, at least
    justified_share: float = 0.35

    cell_gap: float = 3.2
    widest_cell: float = 16
    parted_share: float = 0.12  # of the rows on white paper, at most; a receipt has more
    aged_parted_share: float = 0.7  # likewise, on aged paper
    table_rows: int = 3


RECOGNITION = RecognitionSettings()


class RowCounts(NamedTuple):
    total: int
    justified: int  # from one side of the print to the other
    parted: int  # into cells

    def are_of_book(self, *, is_aged: bool) -> bool:
        """On white paper, only justified prose is taken for a book."""
        if is_aged:
            return self.parted <= RECOGNITION.aged_parted_share * self.total
        is_prose = self.justified >= max(RECOGNITION.justified_rows, RECOGNITION.justified_share * self.total)
        return is_prose and self.parted <= RECOGNITION.parted_share * self.total

    def may_hold_table(self) -> bool:
        return self.parted >= RECOGNITION.table_rows


def has_aged_paper(grey: np.ndarray) -> bool:
    """Old paper is grey or mottled. Only the middle of the image is looked at, as a border may surround it."""
    height, width = grey.shape
    middle = grey[height // 5 : height - height // 5, width // 5 : width - width // 5]
    step = max(max(grey.shape) // RECOGNITION.paper_steps, 1)
    without_grain = cv2.blur(middle, (5, 5))
    paper = cv2.dilate(without_grain, np.ones((step, step), np.uint8))[::step, ::step]
    darker, lighter = np.percentile(paper, RECOGNITION.paper_percentiles)
    is_mottled = lighter - darker >= RECOGNITION.mottling
    return bool(lighter < (RECOGNITION.whitest if is_mottled else RECOGNITION.aged))


def is_narrow(letters: np.ndarray, x_height: float) -> bool:
    """Tell whether the print is no wider than a book's. The outermost letters may be strays."""
    left, right = np.percentile(letters[:, 0], [1, 99])
    return bool(right - left < RECOGNITION.widest_print * x_height)


def count_rows(lines: Sequence[PrintedLine], area: Box, x_height: float) -> RowCounts:
    rows = rows_of([line for line in lines if line.box.x1 > area.x0 and line.box.x0 < area.x1])
    whole_rows = list(map(joined, rows))
    n_justified = sum(row.box.width > area.width - 2 * RECOGNITION.flush * x_height for row in whole_rows)
    return RowCounts(len(rows), n_justified, sum(_is_parted(row, x_height) for row in whole_rows))


def _is_parted(row: PrintedLine, x_height: float) -> bool:
    """Wide spaces cut the row into pieces, which are not columns of prose."""
    size = max(row.x_height, x_height)
    pieces = row.split(RECOGNITION.cell_gap * size)
    n_long = sum(piece.box.width > RECOGNITION.widest_cell * size for piece in pieces)
    return len(pieces) > 1 and n_long <= 1
