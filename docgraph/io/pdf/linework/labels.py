"""The words of a drawing, at any angle."""

import sys
from contextlib import closing

import numpy as np
import pypdfium2 as pdfium

from docgraph.core.linework import Label
from docgraph.io.pdf.linework import calls
from docgraph.io.pdf.linework.objects import PageObjects
from docgraph.io.pdf.spelling import mended
from docgraph.io.vector.matrices import transformed
from docgraph.io.vector.words import Letters, join_words

_MAX_SIZE_ERROR = 8  # a font size that differs from the letter's height by this factor is not believed


def read_labels(page: pdfium.PdfPage, objects: PageObjects) -> tuple[list[Label], np.ndarray]:
    """Return the words, and the row of the object with which each starts."""
    with closing(page.get_textpage()) as text_page:
        handle = calls.address_of(text_page.raw)
        places, rows = _letters_as_written(handle, text_page.count_chars(), objects)
        letters = _read_letters(handle, places, rows, objects.form_matrices[0])
    labels, firsts = join_words(letters)
    return [label._replace(text=mended(label.text)) for label in labels], rows[firsts]


def _letters_as_written(text_page: int, count: int, objects: PageObjects) -> tuple[np.ndarray, np.ndarray]:
    """List the places of the letters among PDFium's, and the rows of their objects.

    PDFium sorts letters and adds spaces as though all text were level, which breaks up turned words.
    """
    places = np.arange(count)
    places = places[calls.results("FPDFText_IsGenerated", text_page, places) == 0]
    row_of = dict(zip(objects.handles.tolist(), range(len(objects.handles)))) if count else {}
    owners = calls.results("FPDFText_GetTextObject", text_page, places)
    rows = np.array([row_of.get(owner, -1) for owner in owners.tolist()], np.int64)
    order = np.argsort(rows, kind="stable")
    order = order[rows[order] >= 0]
    return places[order], rows[order]


def _read_letters(text_page: int, places: np.ndarray, rows: np.ndarray, view: np.ndarray) -> Letters:
    codes = calls.results("FPDFText_GetUnicode", text_page, places).clip(0, sys.maxunicode)
    text = "".join(chr(code) if code else " " for code in codes.tolist())
    font_sizes = calls.results("FPDFText_GetFontSize", text_page, places, dtype=float)
    matrices = view @ calls.matrices("FPDFText_GetMatrix", text_page, places)
    own_origins = calls.outputs("FPDFText_GetCharOrigin", text_page, places, dtype=float, pointers=2)
    own_boxes = calls.outputs("FPDFText_GetLooseCharBox", text_page, places, dtype=np.float32, fields=4)

    origins = _complex(transformed(own_origins, view))
    box_corners = _complex(transformed(own_boxes.reshape(-1, 2, 2), view))
    alongs = _complex(matrices[:, :2, 0]) * font_sizes
    ups = _complex(matrices[:, :2, 1]) * font_sizes
    with np.errstate(divide="ignore", invalid="ignore"):
        # However a letter is turned or slanted, the centre of its upright box is half its advance from its origin.
        to_centres = box_corners.mean(axis=1) - origins
        advances = 2 * alongs * (to_centres / ups).imag / (alongs / ups).imag
        diagonals = box_corners[:, 1] - box_corners[:, 0]
        heights = (np.abs(diagonals.real * ups.real) + np.abs(diagonals.imag * ups.imag)) / np.abs(ups) ** 2
        # These heights are in font sizes, and a Type 3 font may have any unit.
        is_unbelievable = (heights > _MAX_SIZE_ERROR) | ((heights > 0) & (heights < 1 / _MAX_SIZE_ERROR))
        ups = np.where(is_unbelievable, ups * heights, ups)
    return Letters(text, origins, advances, ups, rows)


def _complex(points: np.ndarray) -> np.ndarray:
    return points[..., 0] + 1j * points[..., 1]
