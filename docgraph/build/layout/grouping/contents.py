"""A table of contents looks like columns, but is read by rows."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from docgraph.build.layout.grouping.lines import SECTION_NUMBER, merged_line
from docgraph.build.layout.grouping.links import linked_groups, near_pairs
from docgraph.core.box import as_rows
from docgraph.core.document import Line

_PAGE_NUMBER = re.compile(r"[. ]*(\d{1,4})")


@dataclass(frozen=True)
class ContentsSettings:
    """Looser bounds find shorter tables of contents, and take more tables of figures for them."""

    min_entries: int = 4
    titled_share: float = 0.8  # of a column's numbers, that must have a title before them
    flush: float = 0.15  # ems by which the numbers' right ends may stray either way
    row_gap: float = 5  # ems from one number down to the next
    even_share: float = 0.8  # where more of the steps between the numbers are equal, they are line numbers
    section_gap: float = 4  # ems from a section's number to its title


CONTENTS = ContentsSettings()


def take_entries(lines: Sequence[Line], em: float) -> tuple[list[Line], list[Line]]:
    """Return the entries, each joined with its section's number and its page's, and the lines that are left."""
    boxes = as_rows(line.box for line in lines)
    entries: list[list[int]] = []
    for column in _page_number_columns(lines, boxes, em):
        rows = [_entry_ending_in(page_number, lines, boxes, em) for page_number in column]
        titled = [row for row in rows if row]
        if len(titled) >= max(CONTENTS.min_entries, CONTENTS.titled_share * len(rows)):
            entries += titled
    taken = {number for entry in entries for number in entry}
    joined = [merged_line([lines[number] for number in entry]) for entry in entries]
    return joined, [line for number, line in enumerate(lines) if number not in taken]


def _page_number_columns(lines: Sequence[Line], boxes: np.ndarray, em: float) -> list[list[int]]:
    """Find the columns of numbers that end flush, and that rise as page numbers do."""
    value_of = {
        number: int(match[1]) for number, line in enumerate(lines) if (match := _PAGE_NUMBER.fullmatch(line.text))
    }
    if len(value_of) < CONTENTS.min_entries:
        return []
    from_top = sorted(value_of, key=lambda number: boxes[number, 1])
    right_ends = boxes[from_top][:, [2, 1, 2, 3]]
    pairs = near_pairs(right_ends, left=CONTENTS.flush * em, right=CONTENTS.flush * em, down=CONTENTS.row_gap * em)
    columns = [[from_top[place] for place in group] for group in linked_groups(len(from_top), *pairs)]
    return [column for column in columns if _are_page_numbers([value_of[number] for number in column])]


def _are_page_numbers(values: list[int]) -> bool:
    """Page numbers never fall. Nor do line numbers, but those rise by an even step."""
    if len(values) < CONTENTS.min_entries:
        return False
    steps = np.diff(values)
    if steps.min() < 0 or not steps.any():
        return False
    return bool(np.bincount(steps)[1:].max() <= CONTENTS.even_share * len(steps))


def _entry_ending_in(page_number: int, lines: Sequence[Line], boxes: np.ndarray, em: float) -> list[int]:
    """Return the lines of one entry: any section number, the title, and the page number. Without a title, none."""
    middles = (boxes[:, 1] + boxes[:, 3]) / 2
    level = np.flatnonzero((middles > boxes[page_number, 1]) & (middles < boxes[page_number, 3]))
    row = level[np.argsort(boxes[level, 0])].tolist()
    if len(row) < 2 or row[-1] != page_number:
        return []
    title = lines[row[-2]]
    if not any(map(str.isalpha, title.text)):
        return []
    if len(row) > 2:
        section = lines[row[-3]]
        if SECTION_NUMBER.fullmatch(section.text) and title.box.x0 - section.box.x1 < CONTENTS.section_gap * em:
            return row[-3:]
    return row[-2:]
