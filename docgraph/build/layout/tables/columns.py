"""A table's columns, from its vertical rulings and from the white space that runs down through its text."""

from bisect import bisect
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from docgraph.build.layout.grouping.lines import line_of, merged_line
from docgraph.build.layout.tables.phrases import Phrase, TextLine, is_figure
from docgraph.build.layout.tables.rulings import places_of
from docgraph.core.box import Box, as_rows

_MAX_DIPS = 150  # text with more is scattered, and weighing them takes time by their square


@dataclass(frozen=True)
class ColumnSettings:
    """Lengths are in ems. Lower bounds find more columns, and cut more cells in two."""

    # Between two rulings, white space parts columns only where it is this wide, in so many lines and such a share.
    inner_gap: float = 0.8
    inner_lines: int = 3
    inner_share: float = 0.6
    tight_gap: float = 0.34  # a wider space in a phrase, on a border, lies between two cells
    overhang: float = 0.2  # a phrase that reaches further over another column's text spans that column


COLUMNS = ColumnSettings()


class Entry(NamedTuple):
    """A phrase with the first and the last column in which it stands."""

    first: int
    last: int
    phrase: Phrase


type EntryLine = list[Entry]
type _Extents = Sequence[Sequence[float]]


class Columns(NamedTuple):
    borders: np.ndarray  # one more than there are columns
    extents: np.ndarray  # the left and the right end of each column's own text


def find_columns(lines: Sequence[TextLine], vertical: np.ndarray, box: Box, em: float) -> Columns:
    boxes = as_rows(phrase.box for line in lines for phrase in line)
    line_of_phrase = np.repeat(np.arange(len(lines)), [len(line) for line in lines])
    ruled = places_of(vertical, box.x0, box.x1, em)
    is_grid = len(ruled) > 3 or (len(ruled) == 3 and len(vertical) > 1)
    borders = [box.x0]
    for left, right in pairwise(ruled):
        is_inside = (boxes[:, 0] > left - em) & (boxes[:, 2] < right + em)
        is_inside &= np.abs(boxes[:, 0] + boxes[:, 2] - left - right) < right - left
        gaps = _white_gaps(boxes[is_inside][:, ::2], line_of_phrase[is_inside], em if is_grid else None)
        borders += [*(gap for gap in gaps if left < gap < right), right]
    return Columns(np.array(borders), _extents(boxes[:, ::2], np.array(borders)))


def place_lines(lines: Sequence[TextLine], columns: Columns, em: float) -> list[EntryLine]:
    """Give each phrase its columns. No two entries of a line share one."""
    borders = columns.borders.tolist()
    extents = columns.extents.tolist()
    placed = []
    for line in lines:
        entries: EntryLine = []
        for phrase in (part for whole in line for part in _cut_at_borders(whole, borders, extents, em)):
            home = _home_column(phrase, borders)
            if entries and entries[-1].first == home:
                phrase = merged_line([entries.pop().phrase, phrase])
            entries.append(Entry(home, home, phrase))
        placed.append(_widened(entries, extents, em))
    return placed


def _widened(entries: EntryLine, extents: _Extents, em: float) -> EntryLine:
    """Let each entry span the free columns whose text it reaches over."""
    overhang = COLUMNS.overhang * em
    widened: EntryLine = []
    for (first, last, phrase), following in zip(entries, [*(entry.first for entry in entries[1:]), len(extents)]):
        lowest = widened[-1].last + 1 if widened else 0
        while first > lowest and phrase.box.x0 < extents[first - 1][1] - overhang:
            first -= 1
        while last + 1 < following and phrase.box.x1 > extents[last + 1][0] + overhang:
            last += 1
        widened.append(Entry(first, last, phrase))
    return widened


def _white_gaps(spans: np.ndarray, lines: np.ndarray, grid_em: float | None) -> list[float]:
    """Find the borders between phrases with these left and right ends. `grid_em` is given inside a ruled column.

    Every dip in the count of phrases over a place is proposed. A border stays if more lines have a phrase in each
    of its two columns than run across it. The right goes first, as a heading there surely has its figures below it.
    """
    if len(spans) < 2:
        return []
    ends = np.unique(spans)
    middles = (ends[:-1] + ends[1:]) / 2
    counts = np.searchsorted(np.sort(spans[:, 0]), middles) - np.searchsorted(np.sort(spans[:, 1]), middles)
    dips = np.flatnonzero((counts[1:-1] < counts[:-2]) & (counts[1:-1] < counts[2:])) + 1
    if len(dips) > _MAX_DIPS:
        return []
    borders = [-np.inf, *middles[dips].tolist(), np.inf]
    crossings = [0, *counts[dips].tolist(), 0]
    while len(borders) > 2:
        support = [_support(spans, lines, *borders[place - 1 : place + 2]) for place in range(1, len(borders) - 1)]
        failing = [place for place, both in enumerate(support, 1) if len(both) <= crossings[place]]
        if not failing:
            break
        worst = max(failing, key=lambda place: (crossings[place], place))
        del borders[worst], crossings[worst]
    else:
        return []
    if grid_em is None:
        return borders[1:-1]
    least = max(COLUMNS.inner_lines, COLUMNS.inner_share * len(set(lines.tolist())))
    return [
        border
        for border, gaps in zip(borders[1:], support)
        if len(gaps) >= least and np.median(gaps) > COLUMNS.inner_gap * grid_em
    ]


def _support(spans: np.ndarray, lines: np.ndarray, before: float, border: float, after: float) -> np.ndarray:
    """Measure the gap at the border in each line that has a phrase ending in the column before, and one after."""
    ends = np.full(lines.max() + 1, -np.inf)
    starts = np.full(lines.max() + 1, np.inf)
    is_left = (spans[:, 1] > before) & (spans[:, 1] <= border)
    is_right = (spans[:, 0] >= border) & (spans[:, 0] < after)
    ends[lines[is_left]] = spans[is_left, 1]
    starts[lines[is_right][::-1]] = spans[is_right, 0][::-1]
    gaps = starts - ends
    return gaps[np.isfinite(gaps)]


def _extents(spans: np.ndarray, borders: np.ndarray) -> np.ndarray:
    """A column with no text of its own has its middle half."""
    extents = []
    for left, right in pairwise(borders):
        own = spans[(spans[:, 0] >= left) & (spans[:, 1] <= right)]
        quarter = (right - left) / 4
        extents.append((own.min(), own.max()) if len(own) else (left + quarter, right - quarter))
    return np.array(extents)


def _home_column(phrase: Phrase, borders: Sequence[float]) -> int:
    """Find the column that holds most of the phrase."""
    x0, _, x1, _ = phrase.box
    first, last = (bisect(borders, x, 1, len(borders) - 1) - 1 for x in (x0, x1))
    return max(range(first, last + 1), key=lambda column: min(x1, borders[column + 1]) - max(x0, borders[column]))


def _cut_at_borders(phrase: Phrase, borders: Sequence[float], extents: _Extents, em: float) -> list[Phrase]:
    """Part the texts of two cells that are set so tight that they passed for one phrase."""
    if len(phrase.words) == 1 or bisect(borders, phrase.box.x0) == bisect(borders, phrase.box.x1):
        return [phrase]
    parts = [[phrase.words[0]]]
    for before, word in pairwise(phrase.words):
        is_at_border = any(before.box.x1 < right[0] and word.box.x0 > left[1] for left, right in pairwise(extents))
        is_wide = word.box.x0 - before.box.x1 > COLUMNS.tight_gap * em
        if is_at_border and (is_wide or all(is_figure(word.text) for word in phrase.words)):
            parts.append([])
        parts[-1].append(word)
    return [line_of(part) for part in parts]
