"""The words, strokes, fills and images of a born-digital PDF page, as it is shown."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import compress

import numpy as np
import pypdfium2 as pdfium
import pypdfium2.raw as raw

from docgraph.core.box import Box, as_rows, holds_centre
from docgraph.core.document import Word
from docgraph.io.marks import Marks
from docgraph.io.pdf.forms.fields import UNCHECKED
from docgraph.io.pdf.forms.values import FilledField
from docgraph.io.pdf.linework.objects import PageObjects
from docgraph.io.pdf.paint import read_paint
from docgraph.io.pdf.text.page import read_text
from docgraph.io.pdf.visibility import are_on_hidden_layers

_BLANKS = f"_.…□{UNCHECKED}"  # what a form prints where something is to be filled in


def read_marks(
    page: pdfium.PdfPage, objects: PageObjects, fields: Sequence[FilledField], *, has_layers: bool, legacy: bool
) -> Marks:
    """The caller holds PDFium's lock."""
    width, height = (side * objects.unit for side in page.get_size())
    sheet = Box(0, 0, width, height)
    with np.errstate(all="ignore"):  # what has a coordinate that is no number is not on the page
        is_hidden = are_on_hidden_layers(page, objects) if has_layers else np.zeros(len(objects.handles), bool)
        text = read_text(page, objects, is_hidden, legacy=legacy)
    paths, paint = read_paint(objects, np.flatnonzero(~is_hidden & (objects.kinds == raw.FPDF_PAGEOBJ_PATH)))
    images = objects.boxes(np.flatnonzero(~is_hidden & (objects.kinds == raw.FPDF_PAGEOBJ_IMAGE)))

    entered = [word for field in fields for word in field.words]
    words = _with_entries([(word.turn, word.word) for word in text.words], entered)
    words_by_turns = defaultdict(list)
    for turns, word in compress(words, _are_on(sheet, as_rows(word.box for _, word in words)).tolist()):
        words_by_turns[turns].append(word)
    watermarks = list(compress(text.watermarks, _are_on(sheet, as_rows(line.box for line in text.watermarks))))
    paths = _parts_on(sheet, paths)
    images = _parts_on(sheet, images)
    return Marks(
        width,
        height,
        dict(words_by_turns),
        paths,
        images,
        paint,
        watermarks=watermarks,
        unmapped_fonts=text.unmapped_fonts,
        fields=[field.box for field in fields],
        skew=text.skew,
    )


def _with_entries(printed: list[tuple[int, Word]], entered: Sequence[tuple[int, Word]]) -> list[tuple[int, Word]]:
    """An entry takes the place of the blank under it, and of its own copy on a page that was flattened."""
    if not entered:
        return printed
    texts = {word.text for _, word in entered}

    def is_replaced(word: Word) -> bool:
        if not word.text.strip(_BLANKS):
            return any(holds_centre(word.box, entry.box) or holds_centre(entry.box, word.box) for _, entry in entered)
        if word.text not in texts:
            return False
        return any(entry.text == word.text and holds_centre(entry.box, word.box) for _, entry in entered)

    return [(turns, word) for turns, word in printed if not is_replaced(word)] + list(entered)


def _are_on(sheet: Box, boxes: np.ndarray) -> np.ndarray:
    x0, y0, x1, y1 = boxes.T
    return (x1 > 0) & (y1 > 0) & (x0 < sheet.width) & (y0 < sheet.height)


def _parts_on(sheet: Box, boxes: np.ndarray) -> np.ndarray:
    return boxes[_are_on(sheet, boxes)].clip(0, [sheet.width, sheet.height, sheet.width, sheet.height])
