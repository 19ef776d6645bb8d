"""The words of a PDF page, with their places and their fonts."""

import ctypes
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import compress, repeat
from typing import Any, NamedTuple

import numpy as np
import pypdfium2.raw as raw

from docgraph.core.box import Box, centres
from docgraph.core.document import Word
from docgraph.core.scripts import FULL_WIDTH, RIGHT_TO_LEFT
from docgraph.io.pdf.linework import calls
from docgraph.io.pdf.spelling import mended
from docgraph.io.pdf.text.characters import Characters
from docgraph.io.vector.matrices import bounds, corners, magnification, transformed

# PDFium puts \x02 or \ufffe for a hyphen at a line's end, and no line break after it.
_WORD = re.compile(r"[^\s\x00-\x02\ufffe]+[\x02\ufffe]?")
_BOLD_FONT = re.compile(r"bold|black|heavy|demi|-medi|cmb|sfbx", re.IGNORECASE)
_MAX_FONT_NAME = 256  # bytes


@dataclass(frozen=True)
class _WordSettings:
    """Lengths are shares of the font size."""

    # A word's reach above and below its baseline. The fonts' own figures vary too much to compare lines by.
    ascent: float = 0.75
    descent: float = 0.22
    max_slope: float = 0.02  # rise over run: a steeper word keeps the box that PDFium gives
    max_size_error: float = 8  # a font size that differs from the word's height by this factor is not believed

    # The letters of a word are looked at one by one if their mean advance is outside these, or its ends are not level.
    usual_advances: tuple[float, float] = (0.2, 0.68)
    usual_step: float = 0.5
    max_gap: float = 0.8  # between two letters of a word
    max_spacing: float = 1.5  # between those of a word that is spaced out evenly
    spacing_slack: float = 0.1
    max_step: float = 0.9  # between their baselines; a subscript is nearer to a superscript
    max_full_width_step: float = 0.3  # in a column, a comma is less than a line below its letter

    # PDFium's box for a glyph of a vertical font is at least so wide, and may begin well to the left of the glyph.
    vertical_width: float = 0.95
    vertical_overhang: float = 0.25


_SETTINGS = _WordSettings()


class PdfWord(NamedTuple):
    """A word on the page as it is shown, with its place among the page's `Characters`."""

    word: Word
    turn: int  # quarter turns of the baseline, counter-clockwise
    string: int  # the handle of the text object in which it starts
    font: int  # and of its font
    start: int
    stop: int


class _Spans(NamedTuple):
    """Runs of characters, each measured by its first and its last, in PDF space."""

    starts: np.ndarray
    stops: np.ndarray
    strings: np.ndarray
    fonts: np.ndarray
    first_boxes: np.ndarray
    last_boxes: np.ndarray
    boxes: np.ndarray
    turns: np.ndarray
    slopes: np.ndarray  # against the nearest quarter turn
    sizes: np.ndarray
    has_font_size: np.ndarray


def read_words(characters: Characters, view: np.ndarray, *, split: bool = True) -> list[PdfWord]:
    """Read the runs between spaces. With `split`, one also ends at a wide gap or at the end of a line."""
    places = np.array([match.span() for match in _WORD.finditer(characters.text)], int).reshape(-1, 2)
    if not len(places):
        return []
    spans = _measure(characters, *places.T)
    cuts = _cuts(characters, spans) if split else []
    if cuts:
        spans = _measure(characters, np.sort(np.append(spans.starts, cuts)), np.sort(np.append(spans.stops, cuts)))

    boxes = bounds(transformed(corners(_on_baselines(characters, spans)), view))
    sizes = (spans.sizes * magnification(view)).round(2).tolist()
    view_turns = round(np.arctan2(view[1, 0], view[0, 0]) / (np.pi / 2))
    turns = (spans.turns - view_turns) % 4
    starts = spans.starts.tolist()
    stops = spans.stops.tolist()
    texts = [mended(characters.text[start:stop]) for start, stop in zip(starts, stops)]
    fonts = spans.fonts.tolist()
    words = _rows(Word, _rows(Box, *boxes.T.tolist()), texts, sizes, *_styles(fonts))
    pdf_words = _rows(PdfWord, words, turns.tolist(), spans.strings.tolist(), fonts, starts, stops)
    return list(compress(pdf_words, (spans.sizes > 0).tolist()))


def _rows[Row: tuple[Any, ...]](kind: type[Row], *columns: Iterable[Any]) -> Iterator[Row]:
    """Make a named tuple of each row, several times as fast as its constructor would."""
    return map(tuple.__new__, repeat(kind), zip(*columns))


def _measure(characters: Characters, starts: np.ndarray, stops: np.ndarray) -> _Spans:
    first = characters.boxes(starts)
    last = characters.boxes(stops - 1)
    boxes = np.hstack([np.minimum(first, last)[:, :2], np.maximum(first, last)[:, 2:]])
    # The words of one string share its matrix, font and size.
    strings, firsts, string_of = np.unique(characters.strings(starts), return_index=True, return_inverse=True)
    fonts = calls.results("FPDFTextObj_GetFont", strings)[string_of]
    matrices = np.nan_to_num(characters.matrices(starts[firsts]))[string_of]
    quarters = np.arctan2(matrices[:, 1, 0], matrices[:, 0, 0]) / (np.pi / 2)
    turns = quarters.round().astype(int)
    slopes = np.abs(np.tan((quarters - turns) * np.pi / 2))

    heights = np.where(turns % 2, boxes[:, 2] - boxes[:, 0], boxes[:, 3] - boxes[:, 1])
    sizes = characters.font_sizes(starts[firsts])[string_of] * np.hypot(matrices[:, 0, 1], matrices[:, 1, 1])
    # A column of a vertical font is one run, and so is many times as high as its type.
    lengths = (stops - starts) * (np.abs(centres(last) - centres(first))[:, 1] > heights / 2)
    is_believed = heights / _SETTINGS.max_size_error / np.maximum(lengths, 1) < sizes
    is_believed &= sizes < heights * _SETTINGS.max_size_error
    sizes = np.where(is_believed, sizes, heights)  # a Type 3 font gives no size
    return _Spans(starts, stops, strings[string_of], fonts, first, last, boxes, turns % 4, slopes, sizes, is_believed)


def _on_baselines(characters: Characters, spans: _Spans) -> np.ndarray:
    """Give level words the height of their type, and the glyphs of a vertical font its width too."""
    level = np.flatnonzero(spans.has_font_size & (spans.turns == 0) & (spans.slopes < _SETTINGS.max_slope))
    lefts, baselines = characters.origins(spans.starts[level]).T
    sizes = spans.sizes[level]
    boxes = spans.boxes.copy()
    boxes[level, 1] = baselines - _SETTINGS.descent * sizes
    boxes[level, 3] = baselines + _SETTINGS.ascent * sizes

    is_glyph = spans.stops[level] - spans.starts[level] == 1
    is_wide = boxes[level, 2] - boxes[level, 0] >= _SETTINGS.vertical_width * sizes
    is_vertical = is_glyph & is_wide & (boxes[level, 0] < lefts - _SETTINGS.vertical_overhang * sizes)
    boxes[level[is_vertical], 0] = lefts[is_vertical]
    boxes[level[is_vertical], 2] = (lefts + sizes)[is_vertical]
    return boxes


def _cuts(characters: Characters, spans: _Spans) -> list[int]:
    """Find the letters that begin a word, though PDFium has no space before them."""
    shifts = np.abs(centres(spans.last_boxes) - centres(spans.first_boxes)) / spans.sizes[:, None]
    along, across = np.where(spans.turns[:, None] % 2, shifts[:, ::-1], shifts).T
    steps = spans.stops - spans.starts - 1
    narrowest, widest = _SETTINGS.usual_advances
    is_odd = (across > _SETTINGS.usual_step) | (along < narrowest * steps) | (along > widest * steps + narrowest)
    odd = np.flatnonzero(is_odd & (steps > 0) & (spans.slopes < _SETTINGS.max_slope))
    cuts = []
    for span in odd.tolist():
        places = np.arange(spans.starts[span], spans.stops[span])
        cuts += _cuts_in_run(characters, places, spans.turns[span] % 2, spans.sizes[span]).tolist()
    return cuts


def _cuts_in_run(characters: Characters, places: np.ndarray, axis: int, size: float) -> np.ndarray:
    text = characters.text[places[0] : places[-1] + 1]
    begins, ends = characters.boxes(places)[:, axis::2].T / size
    steps = np.abs(np.diff(characters.origins(places)[:, 1 - axis])) / size
    gaps = np.maximum(begins[1:] - ends[:-1], begins[:-1] - ends[1:])

    is_full_width = bool(FULL_WIDTH.search(text))
    is_cut = steps > (_SETTINGS.max_full_width_step if is_full_width else _SETTINGS.max_step)
    is_even = np.ptp(gaps) < _SETTINGS.spacing_slack and gaps.max() < _SETTINGS.max_spacing
    is_spaced_out = is_even and len(gaps) > 1 and text.isalpha()
    if not is_spaced_out and not RIGHT_TO_LEFT.search(text):  # PDFium reorders those letters
        is_cut |= gaps > _SETTINGS.max_gap
    return places[1:][is_cut]


def _styles(fonts: list[int]) -> tuple[list[str], list[bool]]:
    """Name each font, and tell whether it is bold."""
    names = {font: _font_name(font) for font in set(fonts)}
    is_bold = {font: bool(_BOLD_FONT.search(name)) for font, name in names.items()}
    return [names[font] for font in fonts], [is_bold[font] for font in fonts]


def _font_name(font: int) -> str:
    name = ctypes.create_string_buffer(_MAX_FONT_NAME)
    raw.FPDFFont_GetBaseFontName(ctypes.cast(font, raw.FPDF_FONT), name, _MAX_FONT_NAME)
    return name.value.decode(errors="replace").rpartition("+")[2]  # a subset's name begins as "ABCDEF+"


def joined_word(parts: list[PdfWord]) -> PdfWord:
    """Make one word of several, which keeps the type of the first."""
    first = parts[0]
    if len(parts) == 1:
        return first
    box = Box.around(part.word.box for part in parts)
    text = "".join(part.word.text for part in parts)
    return first._replace(word=first.word._replace(box=box, text=text), stop=parts[-1].stop)
