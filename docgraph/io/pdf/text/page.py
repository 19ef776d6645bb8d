"""From a page's text objects to its words and watermarks."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pypdfium2 as pdfium
import pypdfium2.raw as raw

from docgraph.core.document import Line
from docgraph.core.scripts import FULL_WIDTH, UNSPACED
from docgraph.io.pdf.linework.objects import PageObjects
from docgraph.io.pdf.text.characters import Characters, open_characters
from docgraph.io.pdf.text.copies import are_copies, without_repeats
from docgraph.io.pdf.text.spacing import with_letters_joined, with_unspaced_joined
from docgraph.io.pdf.text.strings import MAX_SKEW, Strings, read_strings, widen_blank_strings
from docgraph.io.pdf.text.unmapped import without_unmapped
from docgraph.io.pdf.text.vertical import with_columns
from docgraph.io.pdf.text.watermarks import are_watermarks, read_watermarks
from docgraph.io.pdf.text.words import PdfWord, read_words
from docgraph.io.pdf.visibility import are_outside, clip_boxes, switched_off


class PageText(NamedTuple):
    words: Sequence[PdfWord] = ()
    watermarks: Sequence[Line] = ()
    unmapped_fonts: Sequence[str] = ()
    skew: float = 0.0


def read_text(page: pdfium.PdfPage, objects: PageObjects, is_hidden: np.ndarray, *, legacy: bool) -> PageText:
    """What is no part of the text is switched off before PDFium reads it, since it would weave all into its lines."""
    rows = objects.rows_of(raw.FPDF_PAGEOBJ_TEXT)
    if not len(rows):
        return PageText()
    strings = read_strings(objects, rows)
    widen_blank_strings(strings)
    is_shown = ~is_hidden[rows] & ~are_outside(strings.boxes, clip_boxes(objects, rows))
    with switched_off(strings.handles[~is_shown]):
        is_shown[is_shown] = ~are_copies(page, strings.take(is_shown))
    is_watermark = np.zeros(len(rows), bool)
    if not legacy:
        is_watermark[is_shown] = are_watermarks(objects, strings.take(is_shown))

    watermarks = []
    if is_watermark.any():
        with switched_off(strings.handles[~is_watermark]):
            watermarks = read_watermarks(page, objects)
    with switched_off(strings.handles[~is_shown | is_watermark]), open_characters(page) as characters:
        words = read_words(characters, objects.form_matrices[0], split=not legacy)
        words, unmapped_fonts = without_unmapped(words, characters)
        if not legacy:
            words = _mended_words(without_repeats(words), characters, strings)
    return PageText(words, watermarks, unmapped_fonts, _skew(strings.tilts[is_shown & ~is_watermark]))


def _skew(tilts: np.ndarray) -> float:
    usual = float(np.sort(tilts)[len(tilts) // 2]) if len(tilts) else 0.0
    return usual if abs(usual) <= MAX_SKEW else 0.0


def _mended_words(words: list[PdfWord], characters: Characters, strings: Strings) -> list[PdfWord]:
    if FULL_WIDTH.search(characters.text):
        order = {handle: place for place, handle in enumerate(strings.handles.tolist())}
        words = with_columns(sorted(words, key=lambda word: order.get(word.string, 0)))
        words.sort(key=lambda word: word.start)
    if UNSPACED.search(characters.text):
        words = with_unspaced_joined(words, characters)
    return with_letters_joined(words, characters)
