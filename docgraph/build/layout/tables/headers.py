"""The lines that head a table's columns, their rows, and the columns that each heading spans."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from docgraph.build.layout.tables.columns import Columns, Entry, EntryLine
from docgraph.build.layout.tables.phrases import is_bold, is_figure, middle_of
from docgraph.build.layout.tables.rows import Row, is_data, level_of
from docgraph.build.layout.tables.rulings import drawn_shares


@dataclass(frozen=True)
class HeaderSettings:
    """Lengths are in ems. Looser bounds take more of the first rows for headings, and spread those wider."""

    most_lines: int = 10
    rule_share: float = 0.9  # of the columns' texts, that the ruling under the header covers
    underline_drop: float = 1.6  # from a heading's middle to the ruling that shows its span
    off_centre: float = 0.8  # a heading is centred over its columns within this


HEADERS = HeaderSettings()


def count_header_lines(lines: Sequence[EntryLine], horizontal: np.ndarray, columns: Columns, em: float) -> int:
    """The header ends at a ruling right across, unless it plainly goes on. With none, it ends at the first figures."""
    first_data = next((number for number, line in enumerate(lines) if is_data(line)), len(lines))
    ruled = [count for count in _lines_above_rulings(lines, horizontal, columns, em) if count <= HEADERS.most_lines]
    if ruled and (ruled[0] <= first_data or _has_no_label(lines[first_data : ruled[0]]) or not any(map(is_data, lines[: ruled[0] - 1]))):
        count = ruled[0]
        for following in ruled[1:]:
            if following > first_data or not _heads_columns(lines[:count], lines[count:following]):
                break
            count = following
        if count == 1 and first_data == 0 and not _is_set_apart(lines):
            return 0
        if first_data - count < HEADERS.most_lines and count <= first_data < len(lines) and _has_no_label(lines[count:first_data]):
            return first_data
        return count
    if 0 < first_data <= min(HEADERS.most_lines, len(lines) - 1):
        count = 1
        while count < first_data and _heads_columns(lines[:count], lines[count : count + 1], lines[count + 1 : first_data]):
            count += 1
        return count
    return int(first_data > 0 or _is_set_apart(lines))


def _lines_above_rulings(lines: Sequence[EntryLine], horizontal: np.ndarray, columns: Columns, em: float) -> list[int]:
    places = np.unique(horizontal[:, 0])
    shares = drawn_shares(horizontal, places, columns.extents.ravel(), em)[:, ::2]
    is_across = shares.clip(0, 1).mean(1) > HEADERS.rule_share
    counts = np.searchsorted([level_of(line) for line in lines], places[is_across])
    return sorted(set(counts.tolist()) - {0, len(lines)})


def _has_no_label(lines: Sequence[EntryLine]) -> bool:
    return all(line[0].first > 0 for line in lines)


def _is_set_apart(lines: Sequence[EntryLine]) -> bool:
    """Tell whether a first line of figures is made of headings."""
    is_bolder = is_bold(lines[0][-1].phrase) and not is_bold(lines[len(lines) // 2][-1].phrase)
    return is_bolder or lines[0][0].first > 0


def _heads_columns(header: Sequence[EntryLine], more: Sequence[EntryLine], rest: Sequence[EntryLine] = ()) -> bool:
    """Tell whether more lines belong to the header. `rest` lies between them and the first figures."""
    if all(len(line) == 1 and line[0].first == 0 for line in (*more, *rest)):
        return False  # the heading of the first group of rows
    if _has_no_label(more) or _has_no_label(header) and not any(is_figure(entry.phrase.text) for entry in more[-1]):
        return True
    has_span = any(entry.last > entry.first for entry in header[-1])
    return has_span or all(entry.phrase.text[:1].islower() or entry.phrase.text[:1] == "(" for entry in more[0][1:])


def with_spans(header: Sequence[EntryLine], horizontal: np.ndarray, columns: Columns, em: float) -> list[EntryLine]:
    """Widen each heading to the columns that its own ruling covers, or else to those over which it is centred."""
    widened = []
    for number, line in enumerate(header):
        entries: EntryLine = []
        for place, entry in enumerate(line):
            lowest = entries[-1].last + 1 if entries else min(entry.first, 1)
            highest = line[place + 1].first - 1 if place + 1 < len(line) else len(columns.extents) - 1
            span = None
            if number + 1 < len(header):
                span = _underlined_span(entry, line, horizontal, columns, em)
                span = span or _centred_span(entry, (lowest, highest), columns, em)
            first, last = span or entry[:2]
            entries.append(Entry(min(max(first, lowest), entry.first), max(min(last, highest), entry.last), entry.phrase))
        widened.append(entries)
    return widened


def _underlined_span(
    entry: Entry, line: EntryLine, horizontal: np.ndarray, columns: Columns, em: float
) -> tuple[int, int] | None:
    centres = np.array([(other.phrase.box.x0 + other.phrase.box.x1) / 2 for other in line])
    centre = (entry.phrase.box.x0 + entry.phrase.box.x1) / 2
    for place, start, end in horizontal.tolist():
        is_below = 0 < place - middle_of(entry.phrase) < HEADERS.underline_drop * em
        if is_below and start < centre < end and ((start < centres) & (centres < end)).sum() == 1:
            covered = np.flatnonzero((columns.extents.mean(1) > start) & (columns.extents.mean(1) < end))
            if 0 < len(covered) < len(columns.extents):
                return int(covered[0]), int(covered[-1])
    return None


def _centred_span(entry: Entry, room: tuple[int, int], columns: Columns, em: float) -> tuple[int, int] | None:
    box = entry.phrase.box
    left, right = columns.extents[entry.first]
    if entry.first == 0 or (entry.first == entry.last and box.x0 >= left and box.x1 <= right):
        return None
    spans = [(first, last) for first in range(room[0], entry.first + 1) for last in range(entry.last, room[1] + 1)]
    offsets = [abs(columns.extents[first, 0] + columns.extents[last, 1] - box.x0 - box.x1) / 2 for first, last in spans]
    centred = [span for span, offset in zip(spans, offsets) if offset < HEADERS.off_centre * em]
    return max(centred, key=lambda span: span[1] - span[0], default=None)


def header_rows(band: Row) -> list[Row]:
    """Split lines that no ruling parts. A row ends where a heading stands over a narrower one."""
    rows: list[Row] = [[]]
    for line in band:
        above = [entry for earlier in rows[-1] for entry in earlier]
        if any(_is_over_other_columns(upper, lower) for upper in above for lower in line):
            rows.append([])
        rows[-1].append(line)
    return rows


def _is_over_other_columns(upper: Entry, lower: Entry) -> bool:
    return upper.first <= lower.last and lower.first <= upper.last and upper[:2] != lower[:2]
