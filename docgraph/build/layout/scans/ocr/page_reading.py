"""Read a whole scan, and then once more, line by line, what Tesseract passed over or doubted."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from docgraph.build.layout.grouping.links import linked_groups, near_pairs
from docgraph.build.layout.scans.levelling import LevelScan
from docgraph.build.layout.scans.ocr.contrast import evened, solid_areas
from docgraph.build.layout.scans.ocr.cuts import BEST_WAY, Way, cut_line, drawn, on_page, pixels_in
from docgraph.build.layout.scans.ocr.engine import Ocr
from docgraph.build.layout.scans.ocr.rulings import without_rulings
from docgraph.build.layout.scans.ocr.strips import Strip, find_strips
from docgraph.build.layout.scans.ocr.word_boxes import with_true_boxes
from docgraph.core.box import Box, areas, as_rows, centres, shared_areas
from docgraph.io.programs import PageMode, RecognisedWord


@dataclass(frozen=True)
class PageReadingSettings:
    """They were chosen on till receipts and typewritten forms."""

    text_pixels: float = 20  # the text height to which smaller print is enlarged
    small_text_pixels: float = 12  # if it is below this
    largest_enlargement: float = 3

    widest_rows: float = 70  # text heights; wider print may be set in columns, whose lines drift apart
    straddling_share: float = 0.12  # of the strips' length; with more between two rows, the page has columns
    straddling_heights: tuple[float, float] = (0.2, 0.6)  # the share of its height that such a strip has in a row

    doubtful: float = 0.6  # a strip with a word of lower confidence is read again
    faintest_word: int = 150  # of 255, once the contrast is even; a fainter word that is doubtful is a stain
    flattest_word: float = 0.45  # text heights; and a flatter one is a rule or a speck
    unread_share: float = 0.1  # and so is one with more of its letters in no word
    second_share: float = 0.35  # of all the strips' length: at most so much is read again, which bounds the time
    least_second_length: float = 150  # text heights; so much may be read again on any page
    way: Way = BEST_WAY
    sure: float = 0.6  # the confidence that a word of the second reading needs
    sure_alone: float = 0.85  # or a lone character, as any stain reads as one
    rival_share: float = 0.3  # of the smaller of two words; with more of it shared, they are readings of the same ink
    lead: float = 1.1  # by which factor the second reading must beat the first


PAGE_READING = PageReadingSettings()


class FirstReading(NamedTuple):
    words: list[RecognisedWord]
    dark: np.ndarray  # the page without its rulings
    even_dark: np.ndarray  # and with even contrast
    strips: list[Strip]


def read_as_it_is(scan: LevelScan, ocr: Ocr) -> FirstReading:
    """Read the page with no preparation, which gives the words that a model of format 1 was taught on."""
    return FirstReading(ocr.read_page(255 - scan.dark), scan.dark, scan.dark, [])


def read_whole(scan: LevelScan, ocr: Ocr) -> FirstReading:
    """Read the page without its rulings, and with even contrast."""
    dark = without_rulings(scan.dark, scan.text_height)
    is_solid = solid_areas(scan.ink, scan.text_height)
    picture = evened(dark, scan.ink, is_solid, scan.text_height)
    even_dark = 255 - picture
    strips = find_strips(even_dark * ~is_solid, scan.text_height)
    scale = 1.0
    if scan.text_height < PAGE_READING.small_text_pixels:
        scale = min(PAGE_READING.text_pixels / scan.text_height, PAGE_READING.largest_enlargement)
    mode = PageMode(_lie_in_rows(strips, scan.text_height), may_be_inverted=bool(is_solid.any()), enlargement=scale)
    words = ocr.read_page(picture, mode)
    return FirstReading(words, dark, even_dark, strips)


def completed(first: FirstReading, text_height: float, ocr: Ocr) -> list[RecognisedWord]:
    """Return each word once, in the more confident of its readings, and with its box drawn tight."""
    words = _without_dirt(with_true_boxes(first.words, first.even_dark), first, text_height)
    cuts = [cut for box in _doubtful_boxes(words, first.strips, text_height) if (cut := cut_line(first.dark, box))]
    lines = ocr.read_cut_lines([drawn(cut, PAGE_READING.way) for cut in cuts])
    second_words = []
    for cut, line in zip(cuts, lines):
        placed = [word._replace(box=on_page(word.box, cut, PAGE_READING.way)) for word in line]
        second_words += with_true_boxes([word for word in placed if word.box.width > 0], first.even_dark)
    return better_words(words, _without_repeats(second_words), _is_sure)


def better_words(
    first: Sequence[RecognisedWord],
    second: Sequence[RecognisedWord],
    is_credible: Callable[[RecognisedWord], bool],
) -> list[RecognisedWord]:
    """Where two readings have words on the same ink, keep those that explain more of it with more confidence.

    Words of the second reading count only if one of them `is_credible`.
    """
    old, new = np.nonzero(_are_rivals(first, second))
    words = [*first, *second]
    kept: list[int] = []
    for group in linked_groups(len(words), old, new + len(first)):
        earlier = [number for number in group if number < len(first)]
        later = [number for number in group if number >= len(first)]
        later_words = [words[number] for number in later]
        needed = PAGE_READING.lead * _support([words[number] for number in earlier])
        is_better = any(map(is_credible, later_words)) and _support(later_words) > needed
        kept += later if is_better else earlier
    return [words[number] for number in sorted(kept)]


def _are_rivals(first: Sequence[RecognisedWord], second: Sequence[RecognisedWord]) -> np.ndarray:
    first_boxes = as_rows(word.box for word in first)
    second_boxes = as_rows(word.box for word in second)
    smaller = np.minimum.outer(areas(first_boxes), areas(second_boxes))
    return np.asarray(shared_areas(first_boxes, second_boxes) > PAGE_READING.rival_share * smaller)


def _without_repeats(words: Sequence[RecognisedWord]) -> list[RecognisedWord]:
    """Two strips may have been widened over the same word."""
    ranks = np.argsort(np.argsort([_support([word]) for word in words]))
    is_beaten = np.any(_are_rivals(words, words) & (ranks[:, None] < ranks), axis=1)
    return [word for word, is_dropped in zip(words, is_beaten) if not is_dropped]


def _support(words: Sequence[RecognisedWord]) -> float:
    return sum(word.confidence * word.box.width for word in words)


def _is_sure(word: RecognisedWord) -> bool:
    n_characters = sum(map(str.isalnum, word.text))
    return n_characters > 0 and word.confidence > (PAGE_READING.sure if n_characters > 1 else PAGE_READING.sure_alone)


def _lie_in_rows(strips: Sequence[Strip], text_height: float) -> bool:
    """Tell a narrow page whose text runs in rows right across it, where a search for columns only loses words."""
    boxes = as_rows(strip.box for strip in strips if len(strip.letters) > 2)
    if not len(boxes) or np.ptp(boxes[:, ::2]) > PAGE_READING.widest_rows * text_height:
        return False
    widths, heights = (boxes[:, 2:] - boxes[:, :2]).T
    one, other = near_pairs(boxes, right=np.ptp(boxes[:, ::2]))
    shared = np.minimum(boxes[one, 3], boxes[other, 3]) - np.maximum(boxes[one, 1], boxes[other, 1])
    shares = shared / np.minimum(heights[one], heights[other])
    least, most = PAGE_READING.straddling_heights
    is_beside = (boxes[one, 2] < boxes[other, 0]) | (boxes[other, 2] < boxes[one, 0])
    straddling = np.unique(one[is_beside & (shares > least) & (shares < most)])
    return bool(widths[straddling].sum() < PAGE_READING.straddling_share * widths.sum())


def _without_dirt(words: Sequence[RecognisedWord], first: FirstReading, text_height: float) -> list[RecognisedWord]:
    """Drop what was read, with little confidence, into a faint stain or a broken rule."""
    kept = []
    for word in words:
        is_faint = pixels_in(first.even_dark, word.box).max(initial=0) < PAGE_READING.faintest_word
        is_flat = word.box.height < PAGE_READING.flattest_word * text_height and word.box.width > text_height
        is_speck = max(word.box.width, word.box.height) < PAGE_READING.flattest_word * text_height
        is_misread = (is_flat or is_speck) and any(map(str.isalpha, word.text))
        if word.confidence > PAGE_READING.doubtful or not (is_faint or is_misread):
            kept.append(word)
    return kept


def _doubtful_boxes(words: Sequence[RecognisedWord], strips: Sequence[Strip], text_height: float) -> list[Box]:
    """Choose the strips that are read again, the least read first. Each is widened to hold its words whole."""
    word_boxes = as_rows(word.box for word in words)
    confidences = np.array([word.confidence for word in words])
    strip_boxes = as_rows(strip.box for strip in strips)
    smaller = np.minimum.outer(areas(strip_boxes), areas(word_boxes))
    are_within = shared_areas(strip_boxes, word_boxes) > PAGE_READING.rival_share * smaller
    doubtful = []
    for strip, is_within in zip(strips, are_within):
        boxes = word_boxes[is_within]
        middles = centres(strip.letters)[:, None]
        is_in_word = np.all((middles >= boxes[:, :2]) & (middles <= boxes[:, 2:]), axis=2)
        letter_confidences = np.max(is_in_word * confidences[is_within], axis=1, initial=0)
        is_unread = np.mean(~is_in_word.any(1)) > PAGE_READING.unread_share
        if is_unread or np.any(confidences[is_within] < PAGE_READING.doubtful):
            ends = [strip.box.x0, strip.box.x1, *boxes[:, ::2].ravel().tolist()]
            box = strip.box._replace(x0=min(ends), x1=max(ends))
            doubtful.append((len(strip.letters) == 1, letter_confidences.mean(), box))

    boxes_by_need = [box for _, _, box in sorted(doubtful)]
    whole_length = sum(strip.box.width for strip in strips)
    allowed = max(PAGE_READING.second_share * whole_length, PAGE_READING.least_second_length * text_height)
    lengths = np.cumsum([box.width + box.height for box in boxes_by_need])
    return boxes_by_need[: np.searchsorted(lengths, allowed)]
