"""The characters of a page in PDFium's order, with the spaces and line breaks that it adds."""

import ctypes
import sys
from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing, contextmanager

import numpy as np
import pypdfium2 as pdfium
import pypdfium2.raw as raw

from docgraph.io.pdf.linework import calls

_CODE_POINT_BITS = 0x1FFFFF


class Characters:
    """A place in `text` is an index for PDFium. Boxes and points are in PDF space, whose y runs upward."""

    def __init__(self, text_page: pdfium.PdfTextPage) -> None:
        self._handle = calls.address_of(text_page.raw)
        self.text = self._read_text(text_page)

    def boxes(self, places: np.ndarray) -> np.ndarray:
        """Give the left, bottom, right and top of each character's advance and line height."""
        boxes = calls.outputs("FPDFText_GetLooseCharBox", self._handle, places, dtype=np.float32, fields=4)
        return boxes[:, [0, 3, 2, 1]].astype(float)

    def origins(self, places: np.ndarray) -> np.ndarray:
        return calls.outputs("FPDFText_GetCharOrigin", self._handle, places, dtype=float, pointers=2)

    def matrices(self, places: np.ndarray) -> np.ndarray:
        return calls.matrices("FPDFText_GetMatrix", self._handle, places)

    def font_sizes(self, places: np.ndarray) -> np.ndarray:
        return np.abs(calls.results("FPDFText_GetFontSize", self._handle, places, dtype=float))

    def strings(self, places: np.ndarray) -> np.ndarray:
        """Give the handle of each character's text object."""
        return calls.results("FPDFText_GetTextObject", self._handle, places)

    def are_added(self, places: np.ndarray) -> np.ndarray:
        """Tell which characters are PDFium's own guesses, and not in the file."""
        return np.asarray(calls.results("FPDFText_IsGenerated", self._handle, places) == 1)

    def are_unmapped(self, places: np.ndarray) -> np.ndarray:
        """Tell which characters are only the codes of their glyphs, as their fonts give no Unicode for them."""
        return np.asarray(calls.results("FPDFText_HasUnicodeMapError", self._handle, places) == 1)

    def texts_of_strings(self) -> dict[int, str]:
        """Give the text of each text object by its handle, without spaces."""
        texts: dict[int, str] = defaultdict(str)
        for string, character in zip(self.strings(np.arange(len(self.text))).tolist(), self.text):
            texts[string] += character.strip()
        return texts

    def _read_text(self, text_page: pdfium.PdfTextPage) -> str:
        # The text in one piece is far quicker to get, but may drop characters or split them.
        count = text_page.count_chars()
        units = (ctypes.c_ushort * (2 * count + 1))()
        units_written = raw.FPDFText_GetText(text_page, 0, count, units)
        text = bytes(units)[: 2 * count].decode("utf-16-le", "ignore")
        if units_written == count + 1 and len(text) == count:
            return text
        codes = calls.results("FPDFText_GetUnicode", self._handle, np.arange(count)) & _CODE_POINT_BITS
        return "".join(map(chr, np.minimum(codes, sys.maxunicode).tolist()))


@contextmanager
def open_characters(page: pdfium.PdfPage) -> Iterator[Characters]:
    with closing(page.get_textpage()) as text_page:
        yield Characters(text_page)
