"""The words, strokes, fills and images of a born-digital PDF page, as it is shown."""

from collections import defaultdict

import numpy as np
import pypdfium2 as pdfium
import pypdfium2.raw as raw

from docgraph.core.box import Box, as_rows
from docgraph.core.document import Word
from docgraph.core.limits import Limits
from docgraph.io.files import PathLike
from docgraph.io.marks import Marks
from docgraph.io.pdf.linework.objects import list_objects
from docgraph.io.pdf.paint import read_paint
from docgraph.io.pdf.words import read_words


def read_marks(page: pdfium.PdfPage, path: PathLike, limits: Limits) -> Marks:
    """The caller holds PDFium's lock."""
    view = _PageView(page)
    objects = list_objects(page, path, limits)
    paths, paint = read_paint(objects, objects.rows_of(raw.FPDF_PAGEOBJ_PATH))
    images = objects.boxes(objects.rows_of(raw.FPDF_PAGEOBJ_IMAGE))
    words = _visible_words(page, view)
    return Marks(view.width, view.height, words, view.visible_parts(paths), view.visible_parts(images), paint)


class _PageView:
    """Takes boxes from PDF space, whose y runs upward, through the crop box and /Rotate."""

    def __init__(self, page: pdfium.PdfPage) -> None:
        self.width, self.height = page.get_size()
        self.quarter_turns = page.get_rotation() // 90
        self._crop_box = page.get_bbox()

    def place(self, boxes: np.ndarray) -> np.ndarray:
        left, bottom, right, top = self._crop_box
        x0, y0, x1, y1 = (boxes - [left, bottom, left, bottom]).T
        width = right - left
        height = top - bottom
        sides_by_turns = [
            (x0, height - y1, x1, height - y0),
            (y0, x0, y1, x1),
            (width - x1, y0, width - x0, y1),
            (height - y1, width - x1, height - y0, width - x0),
        ]
        return np.column_stack(sides_by_turns[self.quarter_turns])

    def is_visible(self, placed: np.ndarray) -> np.ndarray:
        x0, y0, x1, y1 = placed.T
        return (x1 > 0) & (y1 > 0) & (x0 < self.width) & (y0 < self.height)

    def visible_parts(self, placed: np.ndarray) -> np.ndarray:
        return placed[self.is_visible(placed)].clip(0, [self.width, self.height, self.width, self.height])


def _visible_words(page: pdfium.PdfPage, view: _PageView) -> dict[int, list[Word]]:
    words = read_words(page)
    boxes = view.place(as_rows(word.bounds for word in words))
    words_by_turns = defaultdict(list)
    for word, box, is_visible in zip(words, boxes.tolist(), view.is_visible(boxes).tolist()):
        if is_visible:
            turns = (word.quarter_turns - view.quarter_turns) % 4
            words_by_turns[turns].append(Word(Box(*box), word.text, word.size, word.font, word.bold))
    return dict(words_by_turns)
