"""The words, strokes, fills and images of a born-digital PDF page, as it is shown."""

import ctypes
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
import pypdfium2 as pdfium
import pypdfium2.raw as raw

from docgraph.core.box import Box, as_rows
from docgraph.core.document import Word
from docgraph.io.marks import Marks
from docgraph.io.pdf.words import read_words

_MAX_FORM_DEPTH = 12
_WHITE = 250  # of 255: a fill that is lighter in every channel leaves no mark


def read_marks(page: pdfium.PdfPage) -> Marks:
    """The caller holds PDFium's lock."""
    view = _PageView(page)
    bounds_by_kind = defaultdict(list)
    for kind, bounds in _graphic_objects(page.raw, pdfium.PdfMatrix(), depth=0):
        bounds_by_kind[kind].append(bounds)
    paths = view.visible_parts(as_rows(bounds_by_kind[raw.FPDF_PAGEOBJ_PATH]))
    images = view.visible_parts(as_rows(bounds_by_kind[raw.FPDF_PAGEOBJ_IMAGE]))
    return Marks(view.width, view.height, _visible_words(page, view), paths, images)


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

    def visible_parts(self, boxes: np.ndarray) -> np.ndarray:
        placed = self.place(boxes)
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


def _graphic_objects(parent: Any, matrix: pdfium.PdfMatrix, depth: int) -> Iterator[tuple[int, Any]]:
    """Yield the kind and the bounds of each image, and of each path that leaves a mark.

    `parent` is the page at depth 0, and below that a form, which `matrix` places on the page.
    """
    count_objects = raw.FPDFFormObj_CountObjects if depth else raw.FPDFPage_CountObjects
    get_object = raw.FPDFFormObj_GetObject if depth else raw.FPDFPage_GetObject
    # PDFium writes its answers into these. They are made once, as a page may have a million paths.
    sides = [ctypes.c_float() for _ in range(4)]
    red, green, blue, alpha = (ctypes.c_uint() for _ in range(4))
    fill_mode = ctypes.c_int()
    is_stroked = ctypes.c_int()
    form_matrix = raw.FS_MATRIX()

    def is_white_fill(path: Any) -> bool:
        if not raw.FPDFPath_GetDrawMode(path, fill_mode, is_stroked) or is_stroked.value:
            return False
        has_colour = raw.FPDFPageObj_GetFillColor(path, red, green, blue, alpha)
        return has_colour and min(red.value, green.value, blue.value) > _WHITE

    for number in range(count_objects(parent)):
        item = get_object(parent, number)
        kind = raw.FPDFPageObj_GetType(item)
        if kind == raw.FPDF_PAGEOBJ_TEXT or (kind == raw.FPDF_PAGEOBJ_PATH and is_white_fill(item)):
            continue
        if kind == raw.FPDF_PAGEOBJ_FORM and depth < _MAX_FORM_DEPTH and raw.FPDFPageObj_GetMatrix(item, form_matrix):
            form_to_page = pdfium.PdfMatrix.from_raw(form_matrix).multiply(matrix)
            yield from _graphic_objects(item, form_to_page, depth + 1)
        elif raw.FPDFPageObj_GetBounds(item, *sides):
            bounds = [side.value for side in sides]
            yield kind, matrix.on_rect(*bounds) if depth else bounds
