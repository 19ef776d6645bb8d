"""Reading the tags of counted items from what an index stores: a page's words, or else its ink."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from docgraph.core.box import Box, as_rows, shared_areas
from docgraph.core.errors import InputError, warn
from docgraph.core.linework import Label
from docgraph.core.sketch import Sketch
from docgraph.io.drawings.render import render
from docgraph.io.programs import has_tesseract
from docgraph.parallel.progress import reported
from docgraph.parallel.threads import thread_map
from docgraph.parallel.workers import Workers
from docgraph.retrieval.storage.labels import read_labels
from docgraph.retrieval.storage.linework import read_linework
from docgraph.retrieval.storage.pages import read_sketch
from docgraph.retrieval.storage.store import Store
from docgraph.symbols.tags.anchors import ExampleTag
from docgraph.symbols.tags.candidates import REACH, Placed, by_page, near_words
from docgraph.symbols.tags.ocr.glyphs import ReadWord, proofread
from docgraph.symbols.tags.ocr.text_lines import TextLine
from docgraph.symbols.tags.ocr.words import read_lines, split_lines
from docgraph.symbols.tags.reading import read_tags

# A scan may have a stamp in real text, and so may the title block of a sheet whose other lettering is strokes.
_MIN_WORDED_SHARE = 0.25  # of a page's items; where fewer have a word nearby, the page is read by OCR
_THINNEST_PEN = 2  # pixels; Tesseract misreads hairlines
_LIGHTEST_INK = 170  # of 255: a little lighter than the lightest line that is rendered


class PageWords(NamedTuple):
    """The words of the pages that have items, in square units, and the lines of text that OCR found and left."""

    by_page: Mapping[int, Sequence[Label]]
    unread: Mapping[int, Sequence[TextLine]]


def tag_items(
    store: Store, items: Sequence[Placed], examples: Sequence[ExampleTag], workers: Workers
) -> tuple[list[str | None], PageWords]:
    """Return each item's tag or None, and the pages' words. An item's `page` is the id of its document."""
    numbers_by_page = by_page(items, range(len(items)))
    # Distances are measured, so a fax's boxes are put into square units. Such a page has no words of its own.
    aspects: dict[int | None, float] = {page: read_sketch(store, page).aspect for page in numbers_by_page}
    items = [item._replace(box=_squared(item.box, aspects[item.page])) for item in items]
    examples = [tag._replace(box=tag.box and _squared(tag.box, aspects.get(tag.page, 1))) for tag in examples]
    boxes = {page: as_rows(items[number].box for number in numbers) for page, numbers in numbers_by_page.items()}
    words = {page: read_labels(store, page) for page in boxes}

    wordless = {page: boxes[page] for page in boxes if _lacks_words(boxes[page], words[page])}
    recognised, unread = _recognise(store, wordless, workers)
    for page, found in recognised.items():
        shared = shared_areas(as_rows(word.box for word in found), as_rows(word.box for word in words[page]))
        words[page] += [word for word, with_text in zip(found, shared) if not with_text.any()]
    return read_tags(items, words, examples, ocr_pages=recognised), PageWords(words, unread)


def _squared(box: Box, aspect: float) -> Box:
    return box._replace(y0=box.y0 * aspect, y1=box.y1 * aspect)


def _lacks_words(boxes: np.ndarray, words: Sequence[Label]) -> bool:
    return bool(np.mean([bool(near) for near in near_words(boxes, words, REACH)]) < _MIN_WORDED_SHARE)


def _recognise(
    store: Store, boxes: Mapping[int, np.ndarray], workers: Workers
) -> tuple[dict[int, list[Label]], dict[int, list[TextLine]]]:
    """Read the words near the boxes of each page by OCR. The count does not depend on it, so a failure only warns."""
    language = store.setting("recipe")["language"]
    if not boxes or not language:
        return {}, {}
    if not has_tesseract():
        warn(
            f"tags were not read on {len(boxes)} sheets that have no text, since that needs Tesseract; "
            "install it, as with `apt-get install tesseract-ocr`"
        )
        return {}, {}
    pages = thread_map(partial(_recognise_page, store, language, boxes), boxes, workers.jobs)
    try:
        results = list(reported(pages, "Reading tags", len(boxes), workers.progress))
    except InputError as error:
        warn(f"tags were not read on {len(boxes)} sheets that have no text: {error.cause}")
        return {}, {}
    words, unread = zip(*results)
    return dict(zip(boxes, proofread(words))), dict(zip(boxes, unread))


def _recognise_page(
    store: Store, language: str, boxes: Mapping[int, np.ndarray], page: int
) -> tuple[list[ReadWord], list[TextLine]]:
    sketch = _sketch_with_lettering(store, page)
    near, others = split_lines(sketch, boxes[page])
    return read_lines(near, sketch.scale, language, store.path), others


def _sketch_with_lettering(store: Store, page: int) -> Sketch:
    """The stored ink of a vector page leaves its lettering out, so it is drawn again from the lines."""
    sketch = read_sketch(store, page)
    linework = read_linework(store, page)
    if linework is None:
        return sketch
    pen_widths = np.maximum(linework.pen_widths, _THINNEST_PEN / sketch.scale)
    grey = render(replace(linework, pen_widths=pen_widths), sketch.scale)
    return replace(sketch, ink=(grey < _LIGHTEST_INK).view(np.uint8))
