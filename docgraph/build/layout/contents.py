"""A table of contents looks like columns, but is read by rows."""

import re
from collections.abc import Sequence

import numpy as np

from docgraph.build.layout.lines import line_of
from docgraph.build.layout.links import linked_groups, near_pairs
from docgraph.core.box import as_rows
from docgraph.core.document import Line

_PAGE_NUMBER = re.compile(r"[. ]*(\d{1,4})")
_SECTION_NUMBER = re.compile(r"(\d{1,2}|[A-Z]|[IVX]{1,4})(\.\d{1,2})*\.?")
_FEWEST_ENTRIES = 4


def take_entries(lines: Sequence[Line], em: float) -> tuple[list[Line], list[Line]]:
    """The entries, each with its section's number and its page's; and the lines that are left."""
    boxes, rows = as_rows(line.box for line in lines), list[list[int]]()
    middles = (boxes[:, 1] + boxes[:, 3]) / 2
    for column in _page_columns(lines, boxes, em):
        own = []
        for last in column:
            row = np.flatnonzero((middles > boxes[last, 1]) & (middles < boxes[last, 3]))
            own.append(_entry(lines, row[np.argsort(boxes[row, 0])].tolist(), last, em))
        if sum(map(bool, own)) >= max(_FEWEST_ENTRIES, 0.8 * len(own)):
            rows += filter(None, own)
    taken = {i for row in rows for i in row}
    entries = [line_of([word for i in row for word in lines[i].words]) for row in rows]
    return entries, [line for i, line in enumerate(lines) if i not in taken]


def _page_columns(lines: Sequence[Line], boxes: np.ndarray, em: float) -> list[list[int]]:
    """Numbers that end flush, and never fall. Line numbers are such too, but rise by an even step."""
    found = {i: int(match[1]) for i, line in enumerate(lines) if (match := _PAGE_NUMBER.fullmatch(line.text))}
    if len(found) < _FEWEST_ENTRIES:
        return []
    numbers, columns = sorted(found, key=lambda i: boxes[i, 1]), []
    ends = boxes[numbers][:, [2, 1, 2, 3]]
    for group in linked_groups(len(numbers), *near_pairs(ends, 0.15 * em, 0, 0.15 * em, 5 * em)):
        steps = np.diff([found[numbers[i]] for i in group])
        if len(group) >= _FEWEST_ENTRIES and steps.min() >= 0 and steps.any() and not _is_even(steps):
            columns.append([numbers[i] for i in group])
    return columns


def _is_even(steps: np.ndarray) -> bool:
    return bool(np.bincount(steps)[1:].max() > 0.8 * len(steps))


def _entry(lines: Sequence[Line], row: list[int], last: int, em: float) -> list[int]:
    """Of a row from the left, the title before the number that ends it, and a section's number before that."""
    if len(row) < 2 or row[-1] != last or not any(map(str.isalpha, lines[row[-2]].text)):
        return []
    is_numbered = (
        len(row) > 2
        and _SECTION_NUMBER.fullmatch(lines[row[-3]].text)
        and lines[row[-2]].box.x0 - lines[row[-3]].box.x1 < 4 * em
    )
    return row[-3:] if is_numbered else row[-2:]
