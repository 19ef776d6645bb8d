"""The lines that head a table's columns, their rows, and the columns that each heading spans."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from docgraph.build.layout.tables.columns import Columns, Entry, EntryLine
from docgraph.build.layout.tables.phrases import is_bold, middle_of
from docgraph.build.layout.tables.rows import Row, is_data, is_value, level_of
from docgraph.build.layout.tables.rulings import drawn_shares

type Span = tuple[int, int]  # a first and a last column


@dataclass(frozen=True)
class HeaderSettings:
    """Lengths are in ems. Looser bounds take more of the first rows for headings, and spread those wider."""

    most_lines: int = 10
    level_lines: int = 3  # in one lower level of headings, where no figures show the end of the header
    unit_lines: int = 2  # with no label, between the ruling and the first figures, are headings too
    rule_share: float = 0.9  # of the columns' texts, that the ruling under the header covers
    underline_drop: float = 1.6  # from a heading's middle to the ruling that shows its span
    off_centre: float = 1.0  # a heading is centred over its columns within this


HEADERS = HeaderSettings()


def count_header_lines(lines: Sequence[EntryLine], horizontal: np.ndarray, columns: Columns, em: float) -> int:
    """The header ends at a ruling right across, unless it plainly goes on. With none, it ends at the first figures."""
    first_data = _first_data_line(lines)
    ruled = [count for count in _lines_above_rulings(lines, horizontal, columns, em) if count <= HEADERS.most_lines]
    if ruled and _may_be_header(lines[: ruled[0]]):
        return _ruled_header(lines, ruled, first_data)
    if not 0 < first_data <= min(HEADERS.most_lines, len(lines) - 1):
        return int(first_data > 0 or _is_set_apart(lines))
    count = first_data
    while count > 1 and _is_group_heading(lines[count - 1]):
        count -= 1
    if _has_no_label(lines[: count - 1]) or _has_no_label(lines[1:count]) or _has_groups(lines[0], lines[count - 1]):
        return count
    return 1 + next((number for number, line in enumerate(lines[1:count]) if not _is_wrapped(line)), count - 1)


def _first_data_line(lines: Sequence[EntryLine]) -> int:
    """Figures with no label are headings, where the others have labels."""
    data = [number for number, line in enumerate(lines) if is_data(line)]
    labelled = [number for number in data if lines[number][0].first == 0]
    return min(labelled if len(labelled) > len(data) / 2 else data, default=len(lines))


def _may_be_header(lines: Sequence[EntryLine]) -> bool:
    """Headings may be figures too, such as ages; but only in the last line, and not under a full line of others."""
    is_row = [is_data(line) and line[0].first == 0 for line in lines]
    return not any(is_row[:-1]) and not (is_row[-1] and len(lines) > 1 and len(lines[-2]) == len(lines[-1]))


def _ruled_header(lines: Sequence[EntryLine], ruled: Sequence[int], first_data: int) -> int:
    """`ruled` has the number of lines above each ruling that runs right across."""
    count = ruled[0]
    if count == 1 and any(map(is_value, lines[0][1:])) and len(ruled) > 2 and not _is_set_apart(lines):
        return 0  # a form, with a label and a value in each row
    for following in ruled[1:]:
        band = lines[count:following]
        is_lower_level = _has_no_label(band) or _has_groups(lines[count - 1], max(band, key=len))
        is_deep = first_data == len(lines) and len(band) > HEADERS.level_lines
        if following > first_data or is_deep or not is_lower_level or all(map(_is_group_heading, band)):
            break
        count = following
    units = lines[count:first_data]
    has_units = 0 < len(units) <= HEADERS.unit_lines and first_data < len(lines) and _has_no_label(units)
    return first_data if has_units else count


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


def _is_group_heading(line: EntryLine) -> bool:
    return len(line) == 1 and line[0].first == 0


def _has_groups(upper: EntryLine, lower: EntryLine) -> bool:
    """Tell whether the upper line's headings each stand for several of the lower one's."""
    return sum(entry.first > 0 for entry in upper) < sum(entry.first > 0 for entry in lower)


def _is_wrapped(line: EntryLine) -> bool:
    return all(entry.phrase.text[:1].islower() or entry.phrase.text.startswith("(") for entry in line if entry.first)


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
                is_unique = [other.phrase.text for other in line].count(entry.phrase.text) == 1
                below = header[number + 1] if is_unique else []
                span = span or _centred_span(entry, (lowest, highest), below, columns, em)
            first, last = span or entry[:2]
            entries.append(
                Entry(min(max(first, lowest), entry.first), max(min(last, highest), entry.last), entry.phrase)
            )
        widened.append(entries)
    return widened


def _underlined_span(entry: Entry, line: EntryLine, horizontal: np.ndarray, columns: Columns, em: float) -> Span | None:
    centres = np.array([(other.phrase.box.x0 + other.phrase.box.x1) / 2 for other in line])
    centre = (entry.phrase.box.x0 + entry.phrase.box.x1) / 2
    for place, start, end in horizontal.tolist():
        is_below = 0 < place - middle_of(entry.phrase) < HEADERS.underline_drop * em
        if is_below and start < centre < end and ((start < centres) & (centres < end)).sum() == 1:
            covered = np.flatnonzero((columns.extents.mean(1) > start) & (columns.extents.mean(1) < end))
            if 0 < len(covered) < len(columns.extents):
                return int(covered[0]), int(covered[-1])
    return None


def _centred_span(entry: Entry, room: Span, below: EntryLine, columns: Columns, em: float) -> Span | None:
    """A heading that fits its own column spans others only if the headings below it repeat, group by group."""
    box = entry.phrase.box
    left, right = columns.extents[entry.first]
    texts = {other.first: other.phrase.text for other in below}
    is_repeated = entry.first in texts and list(texts.values()).count(texts[entry.first]) > 1
    fits = entry.first == entry.last and box.x0 >= left and box.x1 <= right
    if entry.first == 0 or (fits and not is_repeated):
        return None
    widest = None
    for first, last in product(range(room[0], entry.first + 1), range(entry.last, room[1] + 1)):
        offset = abs(columns.extents[first, 0] + columns.extents[last, 1] - box.x0 - box.x1) / 2
        is_one_group = not fits or len({texts.get(column) for column in range(first, last + 1)}) == last - first + 1
        if offset < HEADERS.off_centre * em and is_one_group and (not widest or last - first > widest[1] - widest[0]):
            widest = first, last
    return widest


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
