"""The words, strokes, fills and images of a born-digital PDF page."""

import ctypes
import math
import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pypdfium2 as pdfium
import pypdfium2.raw as raw

from docgraph.core.box import Box, as_rows
from docgraph.core.document import Word
from docgraph.io.marks import Marks

# PDFium puts \x02 for a hyphen at a line's end, and no line break after it.
_WORD = re.compile(r"[^\s\x00-\x02\ufffe]+[\x02\ufffe]?")
_BOLD = re.compile(r"bold|black|heavy|demi|-medi|cmb|sfbx", re.IGNORECASE)
_ACCENTS = dict(zip("´`¨ˆ˜¸ˇ˘˙˚˝¯", "\u0301\u0300\u0308\u0302\u0303\u0327\u030c\u0306\u0307\u030a\u030b\u0304"))
_LOOSE_ACCENT = re.compile(f"([{''.join(_ACCENTS)}])([^\\W\\d_])")
_SPELLED_OUT = {code: unicodedata.normalize("NFKC", chr(code)) for code in range(0xFB00, 0xFB07)}
_SPELLED_OUT |= dict.fromkeys([*range(32), *range(0xD800, 0xE000)], "\ufffd") | {2: "-", 0xFFFE: "-"}
_ASCENT, _DESCENT = 0.75, 0.22  # of the size: fonts' own figures vary too much to compare lines by
_DEEPEST_FORM = 12


def mended(text: str) -> str:
    """Ligatures are spelled out, and an accent that was drawn before its letter is put on it."""
    if text.isascii() and text.isprintable():
        return text
    text = text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
    text = _LOOSE_ACCENT.sub(
        lambda found: found[2].replace("ı", "i") + _ACCENTS[found[1]], text.translate(_SPELLED_OUT)
    )
    return unicodedata.normalize("NFC", text)


def _quick(function: Any, result: Any = ctypes.c_int) -> Callable[..., Any]:
    """The same C function without checks of its arguments, which take most of a call's time."""
    return ctypes.PYFUNCTYPE(result)(ctypes.cast(function, ctypes.c_void_p).value or 0)


_unicode_of, _box_of, _origin_of = map(
    _quick, (raw.FPDFText_GetUnicode, raw.FPDFText_GetLooseCharBox, raw.FPDFText_GetCharOrigin)
)
_matrix_of, _font_of, _text_of = map(_quick, (raw.FPDFText_GetMatrix, raw.FPDFText_GetFontInfo, raw.FPDFText_GetText))
_size_of = _quick(raw.FPDFText_GetFontSize, ctypes.c_double)


def read_marks(page: pdfium.PdfPage) -> Marks:
    (left, bottom, right, top), turns = page.get_bbox(), page.get_rotation() // 90
    width, height = page.get_size()

    def shown(boxes: np.ndarray) -> np.ndarray:
        """From PDF space, through the crop box and /Rotate."""
        x0, y0, x1, y1 = (boxes - [left, bottom, left, bottom]).T
        across, up = right - left, top - bottom
        sides = [
            (x0, up - y1, x1, up - y0),
            (y0, x0, y1, x1),
            (across - x1, y0, across - x0, y1),
            (up - y1, across - x1, up - y0, across - x0),
        ]
        return np.column_stack(sides[turns])

    def is_visible(boxes: np.ndarray) -> np.ndarray:
        return (boxes[:, 2] > 0) & (boxes[:, 3] > 0) & (boxes[:, 0] < width) & (boxes[:, 1] < height)

    found, words = list(_words(page)), defaultdict(list)
    boxes = shown(as_rows(word[0] for word in found))
    for (_, quarter, *rest), box, visible in zip(found, boxes.tolist(), is_visible(boxes).tolist()):
        if visible:
            words[(quarter - turns) % 4].append(Word(Box(*box), *rest))
    objects = defaultdict(list)
    for kind, bounds in _objects(page.raw, raw.FPDFPage_CountObjects, raw.FPDFPage_GetObject, pdfium.PdfMatrix(), 0):
        objects[kind].append(bounds)
    paths, images = (shown(as_rows(objects[kind])) for kind in (raw.FPDF_PAGEOBJ_PATH, raw.FPDF_PAGEOBJ_IMAGE))
    paths, images = (own[is_visible(own)].clip(0, [width, height] * 2) for own in (paths, images))
    return Marks(width, height, dict(words), paths, images)


def _characters(handle: ctypes.c_void_p, count: int) -> str:
    """One for each of PDFium's. Its text in one piece is far quicker to get, but may drop some or split them."""
    units = (ctypes.c_ushort * (2 * count + 1))()
    is_whole = _text_of(handle, 0, count, units) == count + 1
    if is_whole and len(text := bytes(units)[: 2 * count].decode("utf-16-le", "ignore")) == count:
        return text
    return "".join([chr(min(_unicode_of(handle, i) & 0x1FFFFF, 0x10FFFF)) for i in range(count)])


def _words(page: pdfium.PdfPage) -> Iterator[tuple[Any, ...]]:
    """Each word's box in PDF space, its quarter turns, text, size, font and boldness."""
    text_page = page.get_textpage()
    handle = ctypes.cast(text_page.raw, ctypes.c_void_p)
    text = _characters(handle, text_page.count_chars())
    first, last, matrix, x, y = raw.FS_RECTF(), raw.FS_RECTF(), raw.FS_MATRIX(), ctypes.c_double(), ctypes.c_double()
    at_first, at_last, at_matrix, at_x, at_y = map(ctypes.byref, (first, last, matrix, x, y))
    name, fonts = ctypes.create_string_buffer(256), dict[bytes, tuple[str, bool]]()
    for word in _WORD.finditer(text):
        start, stop = word.span()
        _box_of(handle, start, at_first), _box_of(handle, stop - 1, at_last), _origin_of(handle, start, at_x, at_y)
        _matrix_of(handle, start, at_matrix), _font_of(handle, start, name, 256, None)
        size = abs(_size_of(handle, start)) * math.hypot(matrix.c, matrix.d)
        quarter = round(math.atan2(matrix.b, matrix.a) / (math.pi / 2)) % 4
        box = [
            min(first.left, last.left),
            min(first.bottom, last.bottom),
            max(first.right, last.right),
            max(first.top, last.top),
        ]
        extent = box[2] - box[0] if quarter % 2 else box[3] - box[1]
        if not extent / 8 < size < 8 * extent:  # a Type 3 font gives no size
            size = extent
        elif quarter == 0 and abs(matrix.b) < 0.02 * matrix.a:
            box[1], box[3] = y.value - _DESCENT * size, y.value + _ASCENT * size
        if (key := name.value) not in fonts:
            font = key.decode(errors="replace").rpartition("+")[2]
            fonts[key] = font, bool(_BOLD.search(font))
        if size > 0:
            yield (
                box,
                quarter,
                mended(word[0]),
                round(size, 2),
                *fonts[key],
            )
    text_page.close()


def _objects(parent: Any, count: Any, get: Any, matrix: pdfium.PdfMatrix, depth: int) -> Iterator[tuple[int, Any]]:
    """The kind and the bounds of each image, and of each path that leaves a mark."""
    sides, shades = [ctypes.c_float() for _ in range(4)], [ctypes.c_uint() for _ in range(4)]
    fill, stroke, own = ctypes.c_int(), ctypes.c_int(), raw.FS_MATRIX()
    for number in range(count(parent)):
        item = get(parent, number)
        kind = raw.FPDFPageObj_GetType(item)
        if kind == raw.FPDF_PAGEOBJ_TEXT:
            continue
        if kind == raw.FPDF_PAGEOBJ_FORM and depth < _DEEPEST_FORM and raw.FPDFPageObj_GetMatrix(item, own):
            inner = pdfium.PdfMatrix.from_raw(own).multiply(matrix)
            yield from _objects(item, raw.FPDFFormObj_CountObjects, raw.FPDFFormObj_GetObject, inner, depth + 1)
            continue
        is_fill = kind == raw.FPDF_PAGEOBJ_PATH and raw.FPDFPath_GetDrawMode(item, fill, stroke) and not stroke.value
        if is_fill and raw.FPDFPageObj_GetFillColor(item, *shades) and min(shade.value for shade in shades[:3]) > 250:
            continue
        if raw.FPDFPageObj_GetBounds(item, *sides):
            bounds = [side.value for side in sides]
            yield kind, matrix.on_rect(*bounds) if depth else bounds
