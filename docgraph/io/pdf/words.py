"""The words of a PDF page, with their places in PDF space and their fonts."""

import ctypes
import math
import re
import sys
import unicodedata
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from typing import Any, NamedTuple

import pypdfium2 as pdfium
import pypdfium2.raw as raw

# PDFium puts \x02 or \ufffe for a hyphen at a line's end, and no line break after it.
_WORD = re.compile(r"[^\s\x00-\x02\ufffe]+[\x02\ufffe]?")
_BOLD_FONT = re.compile(r"bold|black|heavy|demi|-medi|cmb|sfbx", re.IGNORECASE)
_MAX_FONT_NAME = 256  # bytes
_CODE_POINT_BITS = 0x1FFFFF

_COMBINING_ACCENTS = dict(
    zip("´`¨ˆ˜¸ˇ˘˙˚˝¯", "\u0301\u0300\u0308\u0302\u0303\u0327\u030c\u0306\u0307\u030a\u030b\u0304")
)
_ACCENT_BEFORE_LETTER = re.compile(f"([{''.join(_COMBINING_ACCENTS)}])([^\\W\\d_])")
_LIGATURES = {code: unicodedata.normalize("NFKC", chr(code)) for code in range(0xFB00, 0xFB07)}
_CONTROLS_AND_SURROGATES = dict.fromkeys([*range(0x20), *range(0xD800, 0xE000)], "\ufffd")
_LINE_END_HYPHENS = {0x02: "-", 0xFFFE: "-"}
_REPLACEMENTS = _LIGATURES | _CONTROLS_AND_SURROGATES | _LINE_END_HYPHENS


@dataclass(frozen=True)
class _WordSettings:
    # A word's reach above and below its baseline, as shares of the font size.
    # The fonts' own figures vary too much to compare lines by.
    ascent: float = 0.75
    descent: float = 0.22
    max_slope: float = 0.02  # rise over run: a steeper word keeps the box that PDFium gives
    max_size_error: float = 8  # a font size that differs from the word's height by this factor is not believed


_SETTINGS = _WordSettings()


class PdfWord(NamedTuple):
    bounds: tuple[float, float, float, float]  # left, bottom, right and top
    quarter_turns: int  # of the baseline, counter-clockwise
    text: str
    size: float
    font: str
    bold: bool


def read_words(page: pdfium.PdfPage) -> list[PdfWord]:
    """The caller holds PDFium's lock."""
    with closing(page.get_textpage()) as text_page:
        reader = _WordReader(text_page)
        words = map(reader.word, _WORD.finditer(reader.characters()))
        return [word for word in words if word is not None]


def mended(text: str) -> str:
    """Spell ligatures out, and put an accent that was drawn before its letter on that letter."""
    if text.isascii() and text.isprintable():
        return text
    text = text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")  # joins surrogate pairs
    text = text.translate(_REPLACEMENTS)
    text = _ACCENT_BEFORE_LETTER.sub(_accented_letter, text)
    return unicodedata.normalize("NFC", text)


def _accented_letter(match: re.Match[str]) -> str:
    accent, letter = match.groups()
    return letter.replace("ı", "i") + _COMBINING_ACCENTS[accent]  # TeX accents a dotless i


def _unchecked(function: Any, result_type: Any = ctypes.c_int) -> Callable[..., Any]:
    """Wrap the same C function without checks of its arguments, which take most of a call's time."""
    address = ctypes.cast(function, ctypes.c_void_p).value or 0
    return ctypes.PYFUNCTYPE(result_type)(address)


_get_text = _unchecked(raw.FPDFText_GetText)
_get_unicode = _unchecked(raw.FPDFText_GetUnicode)
_get_box = _unchecked(raw.FPDFText_GetLooseCharBox)
_get_origin = _unchecked(raw.FPDFText_GetCharOrigin)
_get_matrix = _unchecked(raw.FPDFText_GetMatrix)
_get_font_name = _unchecked(raw.FPDFText_GetFontInfo)
_get_font_size = _unchecked(raw.FPDFText_GetFontSize, ctypes.c_double)


class _WordReader:
    """Holds the buffers into which PDFium writes its answers, so that they are made once for a page."""

    def __init__(self, text_page: pdfium.PdfTextPage) -> None:
        self._handle = ctypes.cast(text_page.raw, ctypes.c_void_p)
        self._count = text_page.count_chars()
        self._first_box = raw.FS_RECTF()
        self._last_box = raw.FS_RECTF()
        self._matrix = raw.FS_MATRIX()
        self._origin_x = ctypes.c_double()
        self._origin_y = ctypes.c_double()
        self._font_name = ctypes.create_string_buffer(_MAX_FONT_NAME)
        self._fonts: dict[bytes, tuple[str, bool]] = {}

    def characters(self) -> str:
        """Give one character for each of PDFium's, so that a position in the text is an index for PDFium."""
        # The text in one piece is far quicker to get, but may drop characters or split them.
        units = (ctypes.c_ushort * (2 * self._count + 1))()
        units_written = _get_text(self._handle, 0, self._count, units)
        text = bytes(units)[: 2 * self._count].decode("utf-16-le", "ignore")
        if units_written == self._count + 1 and len(text) == self._count:
            return text
        codes = (_get_unicode(self._handle, index) & _CODE_POINT_BITS for index in range(self._count))
        return "".join([chr(min(code, sys.maxunicode)) for code in codes])

    def word(self, match: re.Match[str]) -> PdfWord | None:
        """Describe a word by its first and last characters. One with no height gives None."""
        start, stop = match.span()
        left, bottom, right, top = self._bounds(start, stop - 1)
        matrix = self._matrix
        _get_matrix(self._handle, start, ctypes.byref(matrix))
        quarter_turns = round(math.atan2(matrix.b, matrix.a) / (math.pi / 2)) % 4
        height = right - left if quarter_turns % 2 else top - bottom
        size = abs(_get_font_size(self._handle, start)) * math.hypot(matrix.c, matrix.d)
        if not height / _SETTINGS.max_size_error < size < height * _SETTINGS.max_size_error:
            size = height  # a Type 3 font gives no size
        elif quarter_turns == 0 and abs(matrix.b) < _SETTINGS.max_slope * matrix.a:
            _get_origin(self._handle, start, ctypes.byref(self._origin_x), ctypes.byref(self._origin_y))
            baseline = self._origin_y.value
            bottom = baseline - _SETTINGS.descent * size
            top = baseline + _SETTINGS.ascent * size
        if not size > 0:
            return None
        font, is_bold = self._font(start)
        return PdfWord((left, bottom, right, top), quarter_turns, mended(match[0]), round(size, 2), font, is_bold)

    def _bounds(self, first_index: int, last_index: int) -> tuple[float, float, float, float]:
        first = self._first_box
        last = self._last_box
        _get_box(self._handle, first_index, ctypes.byref(first))
        _get_box(self._handle, last_index, ctypes.byref(last))
        return (
            min(first.left, last.left),
            min(first.bottom, last.bottom),
            max(first.right, last.right),
            max(first.top, last.top),
        )

    def _font(self, index: int) -> tuple[str, bool]:
        _get_font_name(self._handle, index, self._font_name, _MAX_FONT_NAME, None)
        full_name = self._font_name.value
        if full_name not in self._fonts:
            name = full_name.decode(errors="replace").rpartition("+")[2]  # a subset's name begins as "ABCDEF+"
            self._fonts[full_name] = name, bool(_BOLD_FONT.search(name))
        return self._fonts[full_name]
