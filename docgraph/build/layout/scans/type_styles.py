"""Estimate the size and the weight of a scan's type, from the ink of the words that OCR read."""

import re
from collections.abc import Sequence, Set
from dataclasses import dataclass, replace

import numpy as np

from docgraph.build.layout.scans.ocr.cuts import pixels_in
from docgraph.core.box import Box
from docgraph.core.document import Line, Region, Word

_PLAIN_WORD = re.compile(r"[A-Za-z0-9.:-]*[A-Za-z0-9][A-Za-z0-9.:-]*,?")  # no accent, bracket or footnote mark
_TALL = re.compile("[A-Z0-9bdfhkl]")
_DOTTED = re.compile("[ij]")
_HANGING = re.compile("[gjpqy]")


@dataclass(frozen=True)
class TypeStyleSettings:
    """Lengths are in ems. They were chosen on scans of articles, against the fonts of their PDFs."""

    ascender: float = 0.7
    dot: float = 0.68  # the top of an "i"
    descender: float = 0.21
    comma: float = 0.14  # below the baseline
    size_spread: float = 0.1  # a word whose size is further from its line's median, by this share, is left out
    same_size: float = 0.04  # a line whose size is closer to the body text's, by this share, has that size

    stem_percentiles: tuple[float, float] = (25, 65)  # of the runs of ink: thinner ones are hairlines, wider ones bars
    bold_ratio: float = 1.25  # of the stems of the body text
    size_power: float = 0.85  # stems grow more slowly than the type does
    capital_ratio: float = 1.12  # the stems of capitals are thicker than those of small letters
    clear_ratio: float = 1.15  # a word that is further from `bold_ratio` than this factor counts for no more
    change_cost: float = 1.5  # clear letters: a change of weight within a line must be borne out by more


TYPE_STYLES = TypeStyleSettings()


def with_type_styles(regions: Sequence[Region], dark: np.ndarray, scale: float, read_boxes: Set[Box]) -> list[Region]:
    """Set `size` and `bold` of the words in `read_boxes`. Boxes are in pixels, of which `scale` are in a unit.

    Bold is told from the page's usual type, so a page that is all in bold has none.
    """
    lines = [line for region in regions for line in region.lines]
    read_words = [[word for word in line.words if word.box in read_boxes] for line in lines]
    n_letters = np.array([sum(len(word.text) for word in words) for words in read_words])
    if not n_letters.any():
        return list(regions)
    sizes = np.array([_size(words, dark, scale) for words in read_words])
    body_size = _median(sizes, n_letters)
    sizes[np.abs(sizes / body_size - 1) < TYPE_STYLES.same_size] = body_size

    weights = [
        np.array([_weight(word, size * scale, dark) for word in words]) for words, size in zip(read_words, sizes)
    ]
    lengths = [np.array([sum(map(str.isalnum, word.text)) for word in words]) for words in read_words]
    body_weight = _median(np.concatenate(weights), np.concatenate(lengths) + 1)
    styled = {}
    for words, size, line_weights, line_lengths in zip(read_words, sizes.tolist(), weights, lengths):
        for word, is_bold in zip(words, _are_bold(line_weights / body_weight, line_lengths)):
            styled[word] = word._replace(size=round(size, 2), bold=is_bold)

    def restyled(line: Line) -> Line:
        return line._replace(words=[styled.get(word, word) for word in line.words])

    return [replace(region, lines=[restyled(line) for line in region.lines]) for region in regions]


def _median(values: np.ndarray, weights: np.ndarray) -> float:
    return float(np.percentile(values, 50, weights=weights, method="inverted_cdf"))


def _size(words: Sequence[Word], dark: np.ndarray, scale: float) -> float:
    """Return the size of a line's type. Where its letters do not tell it, the estimate from the ink alone stays."""
    telling = [word for word in words if _ink_ems(word.text)]
    if not telling:
        return words[0].size if words else 0.0
    sizes = np.array([_ink_height(word.box, dark) / _ink_ems(word.text) for word in telling]) / scale
    lengths = np.array([len(word.text) for word in telling])
    is_near = np.abs(sizes / _median(sizes, lengths) - 1) < TYPE_STYLES.size_spread
    return float(np.average(sizes[is_near], weights=lengths[is_near]))


def _ink_ems(text: str) -> float:
    """Return how high the ink of a word of Latin letters is, or 0 where that differs much between fonts."""
    if len(text) < 2 or not _PLAIN_WORD.fullmatch(text):
        return 0.0
    depth = 0.0
    if _HANGING.search(text):
        depth = TYPE_STYLES.descender
    elif text.endswith(","):
        depth = TYPE_STYLES.comma
    if _TALL.search(text):
        return TYPE_STYLES.ascender + depth
    if _DOTTED.search(text):
        return TYPE_STYLES.dot + depth
    return 0.0


def _ink_height(box: Box, dark: np.ndarray) -> float:
    """Measure to a fraction of a pixel: a grey row at the top or the bottom counts in part."""
    rows = pixels_in(dark, box._replace(y0=box.y0 - 1, y1=box.y1 + 1)).max(1, initial=0)
    if len(rows) < 5 or not np.median(rows):
        return max(box.height, 1)
    ends = rows[[0, 1, -2, -1]] / np.median(rows)
    return float(len(rows) - len(ends) + ends.clip(0, 1).sum())


def _weight(word: Word, size: float, dark: np.ndarray) -> float:
    """Return the width of a word's stems, made comparable between sizes, and between capitals and small letters."""
    n_letters = max(sum(map(str.isalnum, word.text)), 1)
    capitals = sum(character.isupper() or character.isdigit() for character in word.text) / n_letters
    return float(_stem_width(word.box, dark) / size**TYPE_STYLES.size_power / TYPE_STYLES.capital_ratio**capitals)


def _stem_width(box: Box, dark: np.ndarray) -> float:
    """Add up the darkness across each stroke, which blur does not change. The result is in pixels."""
    pixels = np.pad(pixels_in(dark, box), ((0, 0), (2, 2))).astype(float).ravel()
    if not pixels.any():
        return 1.0
    black = np.percentile(pixels[pixels > pixels.max() / 2], 90)
    starts, stops = np.flatnonzero(np.diff(pixels > black / 2)).reshape(-1, 2).T + 1
    sums = np.append(0, np.cumsum(pixels))
    widths = np.sort(sums[stops + 1] - sums[starts - 1]) / black
    first, last = (np.array(TYPE_STYLES.stem_percentiles) / 100 * len(widths)).astype(int)
    return float(widths[first : last + 1].mean())


def _are_bold(ratios: np.ndarray, lengths: np.ndarray) -> list[bool]:
    """Choose the weights of a line's words by Viterbi's algorithm, so that a short word follows its neighbours."""
    evidence = lengths * (np.log(ratios / TYPE_STYLES.bold_ratio) / np.log(TYPE_STYLES.clear_ratio)).clip(-1, 1)
    cost = TYPE_STYLES.change_cost
    leads = []  # of the best path that ends in bold, over the best one that does not
    lead = 0.0
    for gain in evidence.tolist():
        lead = min(max(lead, -cost), cost) + gain
        leads.append(lead)
    flags = []
    is_bold = lead > 0
    for lead in reversed(leads):
        if abs(lead) > cost:
            is_bold = lead > 0
        flags.append(is_bold)
    return flags[::-1]
