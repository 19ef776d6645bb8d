"""Find the tables that rulings or shading mark out: grids, and stacks of horizontal rulings of one length."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import compress
from typing import NamedTuple

import numpy as np

from docgraph.build.layout.grouping.links import linked_groups, pairs_within
from docgraph.build.layout.tables.evidence import is_ruled_table
from docgraph.build.layout.tables.lookalikes import is_prose
from docgraph.build.layout.tables.phrases import TextLine, is_caption, middle_of, share_columns, text_lines
from docgraph.build.layout.tables.rulings import MAX_RULINGS, RULINGS, Rulings, places_across, places_of
from docgraph.build.layout.tables.structure import build_table
from docgraph.core.box import Box, as_rows, centres, hull, shared_areas
from docgraph.core.document import Line, Region, Word
from docgraph.io.marks import Paint


@dataclass(frozen=True)
class RuledSettings:
    """Lengths are in ems. Looser bounds keep more tables whole, and join more with their neighbours."""

    touch: float = 0.4  # rulings that come closer are parts of one grid
    narrowest: float = 5
    same_end: float = 1.5  # the rulings of a stack begin and end within this of each other
    empty_band: float = 1.2  # a stack ends at a higher band with no text
    heading_lines: int = 2  # and at a band with more lines that have no second column
    heading_band: float = 5  # or that is higher
    grid_gap: float = 0.8  # and between two grids that lie further apart
    prose_words: int = 100  # a band with more words is running text,
    prose_gaps: float = 0.13  # unless such a share of them ends a phrase
    reach: float = 1.3  # a line outside the rulings, no further off, may be one more row
    wrap_gap: float = 0.5  # between the lines of a cell in that row
    cut_words: int = 3  # a side that runs through so many lies within a column
    outer_share: float = 0.6  # of the columns, that it fills


RULED = RuledSettings()


class _Unit(NamedTuple):
    """Rulings that touch."""

    box: Box
    is_grid: bool  # it has two rows and two columns at least


class _PageText:
    """A page's words, of which each table takes those that it holds."""

    def __init__(self, words: Sequence[Word], rulings: Rulings, em: float) -> None:
        self.rulings = rulings
        self.em = em
        self._words = words
        self._boxes = as_rows(word.box for word in words)
        self._centres = centres(self._boxes)
        self.is_free = np.ones(len(words), bool)

    def words_in(self, box: Box) -> list[Word]:
        return [self._words[number] for number in np.flatnonzero(self._are_in(box)).tolist()]

    def lines_in(self, box: Box) -> tuple[list[TextLine], float]:
        """Return the free text in the box, and the size of its type."""
        words = self.words_in(box)
        em = float(np.median([word.size for word in words])) if words else self.em
        return text_lines(words, self.rulings.within(box, em).vertical, em), em

    def widened(self, box: Box) -> Box:
        """Take in a column through which the box's side runs, as where rulings are short or faded."""
        x0, _, x1, _ = self._boxes.T
        is_level = self.is_free & (self._centres[:, 1] > box.y0) & (self._centres[:, 1] < box.y1)
        overhang = RULED.touch * self.em
        on_left = x0[is_level & (x0 < box.x0 - overhang) & (x1 > box.x0)]
        on_right = x1[is_level & (x1 > box.x1 + overhang) & (x0 < box.x1)]
        left = on_left.min() if len(on_left) >= RULED.cut_words else box.x0
        right = on_right.max() if len(on_right) >= RULED.cut_words else box.x1
        return box._replace(x0=float(left), x1=float(right))

    def take(self, box: Box) -> None:
        self.is_free &= ~self._are_in(box)

    def _are_in(self, box: Box) -> np.ndarray:
        x, y = self._centres.T
        return self.is_free & (x > box.x0) & (x < box.x1) & (y > box.y0) & (y < box.y1)


def find_ruled_tables(
    words: Sequence[Word], rulings: Rulings, paint: Paint, em: float, turned: Sequence[Line] = ()
) -> tuple[list[Region], list[Word]]:
    """Return the tables, and the words that are left. `turned` has the lines that run up or down, as headings may."""
    if not words or not 0 < len(rulings.horizontal) + len(rulings.vertical) <= MAX_RULINGS:
        return [], list(words)
    text = _PageText([*words, *map(_as_level_word, turned)], rulings, em)
    tables: list[Region] = []
    for stack in sorted(_stacks(_units(rulings, em), text), key=_rank):
        box = Box.around(unit.box for unit in stack)
        if box.height < em:
            continue
        if shared_areas(as_rows([box]), as_rows(table.box for table in tables)).any():
            continue
        table = _table_in(box, text, paint)
        if table:
            text.take(table.box)
            tables.append(table)
    return tables, list(compress(words, text.is_free.tolist()))


def _as_level_word(line: Line) -> Word:
    first = line.words[0]
    middle = middle_of(line)
    return first._replace(box=line.box._replace(y0=middle - first.size / 2, y1=middle + first.size / 2), text=line.text)


def _rank(stack: Sequence[_Unit]) -> tuple[bool, float]:
    """Grids go first, from the narrowest, as a frame may hold them. A wide stack goes before its inner rulings."""
    has_grid = any(unit.is_grid for unit in stack)
    width = stack[0].box.width
    return not has_grid, width if has_grid else -width


def _units(rulings: Rulings, em: float) -> list[_Unit]:
    """Group the rulings that touch, from the top."""
    boxes = rulings.boxes()
    units = []
    for group in linked_groups(len(boxes), *pairs_within(boxes, RULED.touch * em)):
        box = Box(*hull(boxes[group]).tolist())
        if box.width < RULED.narrowest * em:
            continue
        n_horizontal = int(np.searchsorted(group, len(rulings.horizontal)))
        if not n_horizontal:
            continue
        horizontal = rulings.horizontal[group[:n_horizontal]]
        vertical = rulings.vertical[np.array(group[n_horizontal:], int) - len(rulings.horizontal)]
        n_rows = len(places_of(horizontal, box.y0, box.y1, em)) - 1
        n_columns = len(places_of(vertical, box.x0, box.x1, em)) - 1
        if (horizontal[:, 2] - horizontal[:, 1]).max() > RULINGS.full_share * box.width:  # wires and arrows do not
            units.append(_Unit(box, n_rows > 1 and n_columns > 1))
    return sorted(units, key=lambda unit: unit.box.y0)


def _stacks(units: Sequence[_Unit], text: _PageText) -> Iterator[list[_Unit]]:
    """Chain each unit to the next below it that has the same ends, if what lies between may be rows."""
    boxes = as_rows(unit.box for unit in units)
    is_free = np.ones(len(units), bool)
    for number in range(len(units)):
        if not is_free[number]:
            continue
        stack = [units[number]]
        while True:
            is_free[number] = False
            has_same_ends = (np.abs(boxes[:, ::2] - boxes[number, ::2]) < RULED.same_end * text.em).all(1)
            below = np.flatnonzero(is_free & has_same_ends & (boxes[:, 1] >= boxes[number, 3]))
            if not len(below) or not _are_one_table(stack[-1], units[below[0]], text):
                break
            number = below[0]
            stack.append(units[number])
        yield stack


def _are_one_table(upper: _Unit, lower: _Unit, text: _PageText) -> bool:
    around = Box.around([upper.box, lower.box])
    band = Box(around.x0, upper.box.y1, around.x1, lower.box.y0)
    if upper.is_grid and lower.is_grid:
        return band.height < RULED.grid_gap * text.em
    words = text.words_in(band)
    if not words:
        return band.height < RULED.empty_band * text.em
    if not _has_gaps(words, text.em):
        return False
    lines, em = text.lines_in(band)
    if any(map(is_caption, lines)):
        return False
    single = [line[0] for line in lines if len(line) == 1]
    n_wide = sum(is_prose(phrase, em) and phrase.box.width > RULINGS.full_share * band.width for phrase in single)
    if len(single) == len(lines):
        return len(lines) <= RULED.heading_lines and not n_wide and band.height < RULED.heading_band * em
    return n_wide < 2


def _has_gaps(words: Sequence[Word], em: float) -> bool:
    """A quick test that spares the lines of a band of running text from being built."""
    if len(words) < RULED.prose_words:
        return True
    boxes = as_rows(word.box for word in words)
    gaps = boxes[1:, 0] - boxes[:-1, 2]
    return bool(((gaps > em / 2) | (gaps < 0)).mean() > RULED.prose_gaps)


def _table_in(around: Box, text: _PageText, paint: Paint) -> Region | None:
    lines, em = text.lines_in(around)
    box, lines = _without_title_and_notes(around, lines, text.rulings, em)
    if not lines:
        return None
    box = text.widened(_with_outer_rows(box, lines, text, em))
    if box != around:
        lines, em = text.lines_in(box)
    table = build_table(lines, text.rulings, box, em)
    if table is None or not is_ruled_table(table, text.rulings.within(box, em), paint, em):
        return None
    return table.region(em)


def _without_title_and_notes(
    box: Box, lines: list[TextLine], rulings: Rulings, em: float
) -> tuple[Box, list[TextLine]]:
    """A frame may hold a table's title and notes too, each in a band of its own with no columns."""
    inner = rulings.within(box, em)
    places = places_across(inner.horizontal, box, em)
    borders = inner.vertical[(inner.vertical[:, 0] > box.x0 + em) & (inner.vertical[:, 0] < box.x1 - em)]

    def is_outside(top: float, bottom: float) -> bool:
        band = [line for line in lines if top < middle_of(line[0]) < bottom]
        if ((borders[:, 1] < (top + bottom) / 2) & (borders[:, 2] > (top + bottom) / 2)).any():
            return False
        if not band or is_caption(band[0]):
            return True
        is_long = any(is_prose(line[0], em) and line[0].box.width > box.width / 2 for line in band)
        return all(len(line) == 1 for line in band) and is_long and (len(band) > 1 or bottom == box.y1)

    while len(places) > 2 and is_outside(*places[:2]):
        del places[0]
    while len(places) > 2 and is_outside(*places[-2:]):
        del places[-1]
    box = box._replace(y0=places[0], y1=places[-1])
    return box, [line for line in lines if box.y0 < middle_of(line[0]) < box.y1]


def _with_outer_rows(box: Box, lines: Sequence[TextLine], text: _PageText, em: float) -> Box:
    """Add the rows that lie outside the rulings: a header over the first one, or a last stripe with no shading."""
    depth = (RULED.reach + 1) * em
    while above := text.lines_in(box._replace(y0=box.y0 - depth, y1=box.y0))[0]:
        row = Box.around(phrase.box for phrase in above[-1])
        if box.y0 - row.y1 > RULED.reach * em or not _is_one_more_row(above[-1], lines, em):
            break
        box = box._replace(y0=row.y0)
    last_ruling = box.y1
    while below := text.lines_in(box._replace(y0=box.y1, y1=box.y1 + depth))[0]:
        row = Box.around(phrase.box for phrase in below[0])
        gap = row.y0 - box.y1
        is_wrapped = box.y1 > last_ruling and gap < RULED.wrap_gap * em and below[0][0].text[:1].islower()
        if not is_wrapped and (gap > RULED.reach * em or not _is_one_more_row(below[0], lines, em)):
            break
        box = box._replace(y1=row.y1)
    return box


def _is_one_more_row(line: TextLine, lines: Sequence[TextLine], em: float) -> bool:
    """Its phrases stand in most of the table's columns, one in each."""
    fewest = RULED.outer_share * max(map(len, lines))
    if len(line) < fewest or is_caption(line) or is_prose(line[-1], em):
        return False
    return any(share_columns(line, other) for other in lines if len(other) >= fewest)
