"""A table's rows: which lines of text begin one, and which only go on with a wrapped cell."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from docgraph.build.layout.tables.columns import Columns, Entry, EntryLine
from docgraph.build.layout.tables.phrases import BULLET, Phrase, is_bold, is_figure, is_year, middle_of

type Row = list[EntryLine]

_UNFINISHED = re.compile(r"([^\W\d]-|[,/&]|\b(and|or|of|for|in|to|the|with|by|on|at|from|per))$")


@dataclass(frozen=True)
class RowSettings:
    """Lengths are in ems. Wider gaps join more wrapped lines, and more rows that have an empty cell."""

    overlap: float = 0.75  # lines whose middles lie closer are in one row, with cells of different heights
    widest_pitch: float = 1.6  # lines further apart are never one cell's
    tighter: float = 0.12  # than the pitch of the rows: such lines are one cell's
    space: float = 0.3  # between two words
    ruled_rows: int = 3  # with so many bands between rulings, each is taken for a row unless it clearly holds several


ROWS = RowSettings()


def level_of(line: EntryLine) -> float:
    return middle_of(line[len(line) // 2].phrase)


def is_value(entry: Entry) -> bool:
    """Tell a figure that can hardly be a heading, as a year or a unit in brackets can."""
    text = entry.phrase.text
    return is_figure(text) and not is_year(text) and not text.startswith("(")


def is_data(line: EntryLine) -> bool:
    """Tell a line that is mostly figures, after its label."""
    values = [is_value(entry) for entry in line if entry.first > 0]
    return any(values) and 2 * sum(values) >= len(values)


def body_rows(bands: Sequence[Row], columns: Columns, is_grid: bool, em: float) -> list[list[Row]]:
    """Split each band, the lines between two rulings, into its rows. `is_grid` says that the columns are ruled too."""
    filled = [band for band in bands if band]
    is_ruled = len(filled) >= ROWS.ruled_rows - is_grid
    row_pitch = _row_pitch(filled)
    rows_of_bands = []
    for band in bands:
        if len(band) < 2 or (is_ruled and not _has_several_rows(band, is_grid)):
            rows_of_bands.append([band])
        else:
            rows_of_bands.append(_split(band, columns, row_pitch, em))
    return rows_of_bands


def _figure_columns(line: EntryLine) -> set[int]:
    """A figure in brackets may only qualify the one above it."""
    return {entry.first for entry in line if is_figure(entry.phrase.text) and not entry.phrase.text.startswith("(")}


def _has_several_rows(band: Row, is_grid: bool) -> bool:
    """Figures do not wrap, so two that stand one above the other, each with its label, are in two rows."""
    for upper, lower in pairwise(line for line in band if _figure_columns(line) - {0}):
        stacked = _figure_columns(upper) & _figure_columns(lower)
        shared = {entry.first for entry in upper} & {entry.first for entry in lower}
        if stacked - {0} and len(shared) > 1 and 2 * len(stacked) >= len(shared - {0}):
            return True
    is_each_full = all(len(line) == len(band[0]) > 1 for line in band)
    begins_anew = not any(line[0].phrase.text[:1].islower() for line in band)
    return is_each_full and begins_anew and not is_grid


def _row_pitch(bands: Sequence[Row]) -> float:
    """Measure the usual step from one line down to a line that has several cells, the first among them."""
    pitches = [
        level_of(lower) - level_of(upper)
        for band in bands
        for upper, lower in pairwise(band)
        if len(lower) > 1 and lower[0].first == 0
    ]
    return float(np.median(pitches)) if pitches else 0.0


def _split(band: Row, columns: Columns, row_pitch: float, em: float) -> list[Row]:
    rows = [[band[0]]]
    for line in band[1:]:
        if not _goes_on(rows[-1], line, columns, row_pitch, em):
            rows.append([])
        rows[-1].append(line)
    return rows


def _goes_on(row: Row, line: EntryLine, columns: Columns, row_pitch: float, em: float) -> bool:
    above = {entry.first: entry for earlier in row for entry in earlier}
    pairs = [(above[entry.first], entry) for entry in line if entry.first in above]
    pitch = level_of(line) - level_of(row[-1])
    if any(is_figure(upper.phrase.text) and is_figure(lower.phrase.text) for upper, lower in pairs):
        return False
    if pitch < ROWS.overlap * em:
        return True
    if pitch > ROWS.widest_pitch * em:
        return False
    is_tight = pitch < row_pitch - ROWS.tighter * em
    if not pairs:
        return is_tight or (list(above) == [0] and not is_bold(above[0].phrase))  # a label over its own values
    if any(is_figure(upper.phrase.text) or is_bold(upper.phrase) != is_bold(lower.phrase) for upper, lower in pairs):
        return False
    if line[0].first > 0:
        return len(pairs) == len(line) and all(is_tight or _wraps(*pair, columns, em) for pair in pairs)
    if 0 not in above or above[0].phrase.text.endswith(":"):
        return False
    is_full = len(pairs) > 1 and len(line) >= len(above)
    reads_on = all(_reads_on(upper.phrase, lower.phrase, row) for upper, lower in pairs)
    if is_tight and (reads_on or not is_full):
        return reads_on or all(_is_filled(*pair, columns, em) for pair in pairs)
    return reads_on and all(_is_filled(*pair, columns, em) for pair in pairs)


def _wraps(upper: Entry, lower: Entry, columns: Columns, em: float) -> bool:
    """Judge a line with no label. It may be a row of its own, under a label that is not repeated."""
    if lower.phrase.text[:1].islower() or BULLET.match(lower.phrase.text) or _UNFINISHED.search(upper.phrase.text):
        return True
    return len(upper.phrase.words) > 2 and _is_filled(upper, lower, columns, em)


def _reads_on(upper: Phrase, lower: Phrase, row: Row) -> bool:
    """Small letters tell nothing in a table whose labels all begin with one."""
    has_capital = not row[0][0].phrase.text[:1].islower()
    return bool(_UNFINISHED.search(upper.text)) or (has_capital and (lower.text[:1].islower() or lower.text[:1] == "("))


def _is_filled(upper: Entry, lower: Entry, columns: Columns, em: float) -> bool:
    """Tell whether the lower line's first word would not have fitted on the upper one."""
    needed = upper.phrase.box.x1 + ROWS.space * em + lower.phrase.words[0].box.width
    return bool(needed > columns.extents[upper.last, 1])
