"""The words of a page's fields: as their appearances show them, or else set in their rectangles."""

import re
import textwrap
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass
from itertools import compress
from typing import NamedTuple

import numpy as np
import pypdfium2 as pdfium
import pypdfium2.raw as raw

from docgraph.core.box import Box, as_rows, centres, holds_centre
from docgraph.core.document import Word
from docgraph.core.limits import Limits
from docgraph.core.scripts import FULL_WIDTH
from docgraph.io.files import PathLike
from docgraph.io.pdf.forms.fields import Entry, opened_annotation
from docgraph.io.pdf.linework.objects import PageObjects, list_objects
from docgraph.io.pdf.text.characters import open_characters
from docgraph.io.pdf.text.unmapped import without_unmapped
from docgraph.io.pdf.text.words import PdfWord, read_words
from docgraph.io.pdf.visibility import are_outside, clip_boxes, switched_off
from docgraph.io.vector.matrices import bounds, corners, transformed

_FONT = "Helvetica"  # which viewers take where a field names no other


@dataclass(frozen=True)
class _TypeSettings:
    """How a value is set that has no usable appearance. Lengths are shares of the font size."""

    size: float = 10  # points, where the field states none
    advance: float = 0.5  # of a Latin letter
    pitch: float = 1.15  # of the lines
    shrink: float = 0.9  # the factor by which the type gets smaller until the value fits
    max_shrinks: int = 40


_SETTINGS = _TypeSettings()


class FilledField(NamedTuple):
    box: Box
    words: list[tuple[int, Word]]  # each after its quarter turns


def filled_fields(
    entries: Sequence[Entry], page: pdfium.PdfPage, index: int, objects: PageObjects, path: PathLike, limits: Limits
) -> list[FilledField]:
    """Read the words of the entries of page `index`."""
    if not entries:
        return []
    boxes = bounds(transformed(corners(as_rows(entry.rectangle for entry in entries)), objects.form_matrices[0]))
    with np.errstate(all="ignore"):  # a damaged appearance may have type of no size
        shown = _appearance_words(page.pdf, index, entries, objects.unit, path, limits)
    fields = []
    for entry, box in zip(entries, map(Box._make, boxes.tolist())):
        if not box.width * box.height > 0:
            continue
        is_inside = [entry.kind == "text" and holds_centre(box, word.word.box) for word in shown]
        inside = list(compress(shown, is_inside))
        shown = [word for word, is_taken in zip(shown, is_inside) if not is_taken]
        if _shows_whole("".join(word.word.text for word in inside), entry.value):
            words = [(word.turn, word.word) for word in inside]
        else:
            words = [(0, word) for word in _set_value(entry, box, objects.unit)]
        if words:
            fields.append(FilledField(box, words))
    return fields


def _appearance_words(
    document: pdfium.PdfDocument, index: int, entries: Sequence[Entry], unit: float, path: PathLike, limits: Limits
) -> list[PdfWord]:
    """PDFium reads no text from annotations, so they are flattened into a copy of the page."""
    numbers = {entry.number for entry in entries if entry.kind == "text"}
    if not numbers:
        return []
    with closing(pdfium.PdfDocument.new()) as copy:
        try:
            copy.import_pages(document, [index])
        except pdfium.PdfiumError:
            return []  # the values are still known
        with closing(copy[0]) as page:
            n_objects = raw.FPDFPage_CountObjects(page)
            for number in set(range(raw.FPDFPage_GetAnnotCount(page))) - numbers:
                with opened_annotation(page, number) as annotation:
                    raw.FPDFAnnot_SetFlags(annotation, raw.FPDF_ANNOT_FLAG_HIDDEN)
            raw.FPDFPage_Flatten(page, raw.FLAT_NORMALDISPLAY)
        with closing(copy[0]) as page:
            return _words_after(page, list_objects(page, path, limits, unit), n_objects)


def _words_after(page: pdfium.PdfPage, objects: PageObjects, n_objects: int) -> list[PdfWord]:
    """Read the page without its first objects. Words that overflow their field are left out, as a viewer does."""
    own_content = objects.handles[objects.parents == 0][:n_objects]
    with switched_off(own_content), open_characters(page) as characters:
        words, _ = without_unmapped(read_words(characters, objects.form_matrices[0]), characters)
    row_of = {handle: row for row, handle in enumerate(objects.handles.tolist())}
    rows = np.array([row_of.get(word.string, 0) for word in words], int)
    middles = np.tile(centres(as_rows(word.word.box for word in words)), 2)
    return list(compress(words, ~are_outside(middles, clip_boxes(objects, rows))))


def _shows_whole(shown: str, value: str) -> bool:
    """An appearance may format its value, but may also be empty, cut short, or in a font that lacks its letters."""
    value = "".join(value.split())
    if not shown or "\ufffd" in shown:
        return False
    if shown == value:
        return True
    is_cut_short = value.startswith(shown) and not re.fullmatch(r"-?\d*\.\d+", value)  # a number may be rounded
    return not is_cut_short and all(letter in shown for letter in value if not letter.isascii())


def _set_value(entry: Entry, box: Box, unit: float) -> list[Word]:
    if not entry.value.strip():
        return []
    size = min(entry.font_size * unit if entry.font_size > 0 else _SETTINGS.size, box.height)
    if entry.kind == "check":
        size = min(_SETTINGS.size, box.height)
        middle = (box.y0 + box.y1) / 2
        return [Word(box._replace(y0=middle - size / 2, y1=middle + size / 2), entry.value, round(size, 2), _FONT)]

    advance = 1 if FULL_WIDTH.search(entry.value) else _SETTINGS.advance
    lines = entry.value.splitlines()
    for _ in range(_SETTINGS.max_shrinks):
        width = max(int(min(box.width / (advance * size), len(entry.value))), 1)
        lines = [line for text in entry.value.splitlines() for line in _wrapped(text, width)]
        if max(map(len, lines)) <= width and (len(lines) - 1) * _SETTINGS.pitch * size + size <= box.height:
            break
        size *= _SETTINGS.shrink

    # One line stands in the middle of a low field, and anything else starts at the top.
    top = box.y0 + min((box.height - size) / 2, size) if len(lines) == 1 else box.y0
    words = []
    for number, line in enumerate(lines):
        y = top + number * _SETTINGS.pitch * size
        for word in re.finditer(r"\S+", line):
            x0, x1 = (box.x0 + place * advance * size for place in word.span())
            words.append(Word(Box(x0, y, x1, y + size), word[0], round(size, 2), _FONT))
    return words


def _wrapped(text: str, width: int) -> list[str]:
    return textwrap.wrap(text, width, break_long_words=bool(FULL_WIDTH.search(text)), break_on_hyphens=False)
