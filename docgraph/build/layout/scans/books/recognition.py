"""Tell a book's page from a letter, a form or an article, which are cut into the same regions as their PDFs."""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from docgraph.build.layout.scans.books.columns import rows_of
from docgraph.build.layout.scans.books.lines import PrintedLine, joined
from docgraph.core.box import Box


@dataclass(frozen=True)
class RecognitionSettings:
    """Lengths are in x-heights."""

    widest_print: float = 75  # of a book on clean paper; an A4 page in 12 points has over 80
    paper_pixels: int = 60  # along the page, in the picture of its paper
    whitest: float = 240  # the grey level of aged paper, at most
    mottling: float = 5  # grey levels between its lighter and its darker parts, at least

    cell_gap: float = 3.2
    widest_cell: float = 16
    form_rows: int = 3  # that fall into pieces
    form_share: float = 0.35  # and their share of all rows


RECOGNITION = RecognitionSettings()


def has_aged_paper(grey: np.ndarray) -> bool:
    """Old paper is grey and mottled. Only the middle of the image is looked at, as a border may surround it."""
    height, width = grey.shape
    middle = grey[height // 5 : height - height // 5, width // 5 : width - width // 5]
    step = max(max(grey.shape) // RECOGNITION.paper_pixels, 1)
    smooth = cv2.blur(middle, (5, 5))
    paper = cv2.dilate(smooth, np.ones((step, step), np.uint8))[::step, ::step]
    darker, lighter = np.percentile(paper, [15, 85])
    return bool(lighter < RECOGNITION.whitest and lighter - darker >= RECOGNITION.mottling)


def is_narrow(width: float, x_height: float) -> bool:
    return width < RECOGNITION.widest_print * x_height


def is_tabular(lines: Sequence[PrintedLine], area: Box, x_height: float) -> bool:
    """Tell whether many rows fall into short pieces, as they do in a table, a form or a receipt."""
    rows = rows_of([line for line in lines if line.box.x1 > area.x0 and line.box.x0 < area.x1])
    n_parted = sum(_is_parted(joined(row), x_height) for row in rows)
    return n_parted >= max(RECOGNITION.form_share * len(rows), RECOGNITION.form_rows)


def _is_parted(row: PrintedLine, x_height: float) -> bool:
    """Wide spaces cut the row into pieces, which are not columns of prose."""
    size = max(row.x_height, x_height)
    pieces = row.split(RECOGNITION.cell_gap * size)
    n_long = sum(piece.box.width > RECOGNITION.widest_cell * size for piece in pieces)
    return len(pieces) > 1 and n_long <= 1
