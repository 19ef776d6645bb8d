"""Text that is drawn twice: for a bold look, a shadow or an outline, or by OCR that was run again."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import pypdfium2 as pdfium

from docgraph.core.box import areas, as_rows, centres, gaps, intersecting
from docgraph.io.pdf.text.characters import open_characters
from docgraph.io.pdf.text.strings import Strings, are_invisible
from docgraph.io.pdf.text.words import PdfWord


@dataclass(frozen=True)
class _CopySettings:
    """Lengths are shares of the font size."""

    max_offset: float = 0.35  # of a shadow; two lines are further apart
    sure_offset: float = 0.12  # of a single glyph; no letter is so narrow that it follows itself as closely
    shape_slack: float = 0.01  # between the middles of two copies' ink, from their origins
    min_glyphs: int = 2  # different ones, that must overlap themselves at a larger offset before it counts
    offset_step: float = 0.1  # points, to which offsets are rounded
    same_place: float = 0.5  # intersection over union, of two words
    same_glyph_place: float = 0.8  # of two single glyphs, which mathematics overlaps to make one sign
    max_neighbours: int = 2_000_000  # pairs of boxes at one height that are compared on a page


_SETTINGS = _CopySettings()


def are_copies(page: pdfium.PdfPage, strings: Strings) -> np.ndarray:
    """Tell which strings are drawn again, later and at nearly the same place."""
    is_copy = np.zeros(len(strings), bool)
    earlier, later = _lookalikes(strings)
    if not len(earlier):
        return is_copy
    with open_characters(page) as characters:
        by_handle = characters.texts_of_strings()
    texts = np.array([by_handle.get(handle, "") for handle in strings.handles.tolist()], object)
    # PDFium drops a copy that comes straight after its original, but would read it once that is switched off.
    is_dropped = np.array([handle not in by_handle for handle in strings.handles[later].tolist()])
    is_copy[later[is_dropped]] = True
    is_same = (texts[earlier] == texts[later]) & (texts[earlier] != "")
    earlier = earlier[is_same]
    later = later[is_same]

    offsets = strings.origins[later] - strings.origins[earlier]
    is_sure = np.abs(offsets).max(1) <= _SETTINGS.sure_offset * strings.sizes[earlier]
    is_sure |= np.array([len(text) > 1 for text in texts[earlier]], bool)
    is_overlapping = gaps(strings.boxes[earlier], strings.boxes[later]) < 0
    is_copy[earlier[is_sure | _are_usual(offsets, texts[earlier], is_overlapping)]] = True
    return is_copy


def without_repeats(words: list[PdfWord]) -> list[PdfWord]:
    """Drop a word that lies on its equal, and an invisible one that lies on any other.

    This finds the copies that are cut into other strings than their originals.
    """
    boxes = as_rows(word.word.box for word in words)
    first, second, shared = _meeting(boxes)
    overlaps = shared / (areas(boxes[first]) + areas(boxes[second]) - shared)
    is_close = overlaps > _SETTINGS.same_place
    if not is_close.any():
        return words
    is_invisible = are_invisible(np.array([word.string for word in words])).tolist()
    dropped: set[int] = set()
    for one, other, overlap in sorted(zip(*(column[is_close].tolist() for column in (first, second, overlaps)))):
        if one in dropped or other in dropped:
            continue
        text = words[one].word.text
        is_equal = text == words[other].word.text and (len(text) > 1 or overlap > _SETTINGS.same_glyph_place)
        if is_invisible[one] or (is_equal and not is_invisible[other]):
            dropped.add(one)
        elif is_invisible[other]:
            dropped.add(other)
    return [word for place, word in enumerate(words) if place not in dropped]


def _lookalikes(strings: Strings) -> tuple[np.ndarray, np.ndarray]:
    """Pair the strings that start close together, and whose ink lies alike."""
    reach = _SETTINGS.max_offset / 2 * strings.sizes[:, None]
    earlier, later, _ = _meeting(np.hstack([strings.origins - reach, strings.origins + reach]))
    middles = centres(strings.boxes) - strings.origins
    is_alike = np.abs(middles[earlier] - middles[later]).max(1) <= _SETTINGS.shape_slack * strings.sizes[earlier]
    return earlier[is_alike], later[is_alike]


def _are_usual(offsets: np.ndarray, glyphs: np.ndarray, is_overlapping: np.ndarray) -> np.ndarray:
    """A shadow moves every glyph alike, whereas the step in "ll" is that letter's own."""
    steps = list(map(tuple, np.round(offsets / _SETTINGS.offset_step).tolist()))
    glyphs_by_step = defaultdict(set)
    for place in np.flatnonzero(is_overlapping).tolist():
        glyphs_by_step[steps[place]].add(glyphs[place])
    usual = np.array([step for step, moved in glyphs_by_step.items() if len(moved) >= _SETTINGS.min_glyphs])
    is_usual = np.zeros(len(offsets), bool)
    for step in usual:
        is_usual |= np.abs(offsets / _SETTINGS.offset_step - step).max(1) <= 1
    return is_usual


def _meeting(boxes: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Pair the boxes that meet, the earlier one first, and give the area that they share."""
    tops = np.sort(boxes[:, 1])
    n_neighbours = (np.searchsorted(tops, boxes[:, 3]) - np.searchsorted(tops, boxes[:, 1])).sum()
    if n_neighbours > _SETTINGS.max_neighbours:
        boxes = boxes[:0]  # a plot whose markers are glyphs
    first, second, shared = intersecting(boxes[:, [1, 0, 3, 2]])  # sweeps down the page, where few share a height
    is_ordered = first < second
    return first[is_ordered], second[is_ordered], shared[is_ordered]
