"""The words that AutoCAD attaches as comments to lettering that it plots as strokes, in SHX fonts."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pypdfium2 as pdfium
import pypdfium2.raw as raw

from docgraph.core.box import Box
from docgraph.core.linework import Label
from docgraph.io.pdf.linework import calls
from docgraph.io.vector.matrices import bounds, transformed

_AUTHOR = "AutoCAD SHX Text"
_MIN_LETTERS_TO_TURN = 3  # a shorter text may be level and still be taller than it is wide


def read_shx_labels(page: pdfium.PdfPage, view: np.ndarray) -> list[Label]:
    labels: list[Label] = []
    rectangle = raw.FS_RECTF()
    for number in range(raw.FPDFPage_GetAnnotCount(page)):
        annotation = raw.FPDFPage_GetAnnot(page, number)
        if not annotation:
            continue
        try:
            if _string(annotation, b"T") == _AUTHOR and raw.FPDFAnnot_GetRect(annotation, rectangle):
                corners = np.array([[rectangle.left, rectangle.top], [rectangle.right, rectangle.bottom]])
                box = Box(*bounds(transformed(corners, view)).tolist())
                labels += _words(_string(annotation, b"Contents").strip(), box)
        finally:
            raw.FPDFPage_CloseAnnot(annotation)
    return labels


def _string(annotation: Any, key: bytes) -> str:
    return calls.wide_string(raw.FPDFAnnot_GetStringValue, annotation, key)


def _words(text: str, box: Box) -> Iterator[Label]:
    """A comment has only a box, which its letters are taken to share evenly. A tall one is read upward."""
    is_turned = box.height > box.width and len(text) >= _MIN_LETTERS_TO_TURN
    for word in re.finditer(r"\S+", text):
        start = word.start() / len(text)
        stop = word.end() / len(text)
        if is_turned:
            word_box = box._replace(y0=box.y1 - stop * box.height, y1=box.y1 - start * box.height)
            yield Label(word_box, word[0], box.width, 90)
        else:
            word_box = box._replace(x0=box.x0 + start * box.width, x1=box.x0 + stop * box.width)
            yield Label(word_box, word[0], box.height)
