"""From the words and rulings of an area to a table's cells."""

from bisect import bisect
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from docgraph.build.layout.grouping.lines import merged_line
from docgraph.build.layout.tables.columns import Columns, EntryLine, find_columns, place_lines
from docgraph.build.layout.tables.headers import count_header_lines, header_rows, with_spans
from docgraph.build.layout.tables.phrases import Phrase, TextLine, level_lines
from docgraph.build.layout.tables.rows import Row, body_rows, level_of
from docgraph.build.layout.tables.rulings import Rulings, drawn_shares, places_of
from docgraph.core.box import Box, as_rows
from docgraph.core.document import Cell, Region, joined_text, table_text

_MAX_SLOTS = 50_000  # rows times columns; a finer grid is graph paper


@dataclass(frozen=True)
class StructureSettings:
    """Lengths are in ems. Higher shares take more gaps in the rulings for spans."""

    smallest_empty: float = 1.0  # an empty row or column that is narrower is only space between rulings
    drawn: float = 0.5  # the share of a cell's side that a ruling must cover
    usually_drawn: float = 0.4  # of the rows: where a border is ruled in so many, a cell without it spans
    fully_ruled: float = 0.7  # of the inner sides of the slots, both ways
    shortest_ruling: float = 0.8  # of a column's text, that a ruling between rows covers
    underline_slack: float = 0.3  # an underline ends so near to the ends of its text


STRUCTURE = StructureSettings()


class Table(NamedTuple):
    """A table's cells, with what tells how sure it is."""

    box: Box
    cells: list[Cell]
    n_rows: int
    n_columns: int
    ruled_columns: float  # the share of the inner sides of its slots that vertical rulings cover
    ruled_rows: float  # and that horizontal ones do

    @property
    def is_fully_ruled(self) -> bool:
        return min(self.ruled_columns, self.ruled_rows) > STRUCTURE.fully_ruled

    def region(self, em: float) -> Region:
        phrases = [line for cell in self.cells for line in cell.lines]
        lines = [merged_line(line) for line in level_lines(phrases, em)]
        return Region("", self.box, "table", table_text(self.cells), lines, cells=self.cells)


class _Grid:
    """The slots between the borders, which cells claim."""

    def __init__(self, xs: np.ndarray, ys: np.ndarray, rulings: Rulings, em: float) -> None:
        self.xs = xs
        self.ys = ys
        self.n_rows = len(ys) - 1
        self.n_columns = len(xs) - 1
        # For each slot, whether a ruling runs along its left side, and along its top.
        self.has_left = (drawn_shares(rulings.vertical, xs[:-1], ys, em) > STRUCTURE.drawn).T
        self.has_top = drawn_shares(rulings.horizontal, ys[:-1], xs, em) > STRUCTURE.drawn
        self.owners = np.arange(self.has_top.size).reshape(self.has_top.shape)
        self.extents = {int(owner): (row, column, row, column) for (row, column), owner in np.ndenumerate(self.owners)}
        self.phrases: dict[int, list[Phrase]] = {owner: [] for owner in self.extents}

    def is_filled(self, row: int, column: int) -> bool:
        return bool(self.phrases[self.owners[row, column]])

    def merge(self, one: tuple[int, int], other: tuple[int, int]) -> None:
        """Make one cell of those at two slots, if together they are a rectangle."""
        kept = int(self.owners[one])
        lost = int(self.owners[other])
        top, left, bottom, right = map(int, Box.around([self.extents[kept], self.extents[lost]]))
        block = self.owners[top : bottom + 1, left : right + 1]
        if kept != lost and ((block == kept) | (block == lost)).all():
            block[:] = kept
            self.extents[kept] = top, left, bottom, right
            self.phrases[kept] += self.phrases.pop(lost)
            del self.extents[lost]


def build_table(lines: Sequence[TextLine], rulings: Rulings, box: Box, em: float) -> Table | None:
    """Make the cells of the text in `box`. With one row or column only, there is no table."""
    if len(lines) < 2:
        return None
    rulings = rulings.within(box, em)
    rulings = rulings._replace(horizontal=_without_underlines(rulings, lines, em))
    columns = _without_spacers(find_columns(lines, rulings.vertical, box, em), lines, em)
    if len(columns.extents) < 2 or len(columns.extents) * (len(lines) + len(rulings.horizontal)) > _MAX_SLOTS:
        return None

    rulings = rulings._replace(horizontal=_across_a_column(rulings.horizontal, columns))
    placed = place_lines(lines, columns, em)
    n_header_lines = count_header_lines(placed, rulings.horizontal, columns, em)
    placed[:n_header_lines] = with_spans(placed[:n_header_lines], rulings.horizontal, columns, em)
    rows, ys, n_header_rows = _find_rows(placed, n_header_lines, columns, rulings, box, em)
    if len(rows) < 2:
        return None

    grid = _Grid(columns.borders, ys, rulings, em)
    _fill(grid, rows)
    _merge_across(grid)
    _merge_down(grid, n_header_rows)
    cells = _cells(grid, n_header_rows, em)
    ruled_columns = float(grid.has_left[:, 1:].mean())
    ruled_rows = float(grid.has_top[1:].mean())
    return Table(box, cells, grid.n_rows, grid.n_columns, ruled_columns, ruled_rows)


def _across_a_column(horizontal: np.ndarray, columns: Columns) -> np.ndarray:
    """Drop the lines that are too short to part rows, such as those of fractions."""
    left, right = columns.extents.T
    covered = np.minimum(horizontal[:, 2:], right) - np.maximum(horizontal[:, 1:2], left)
    return horizontal[(covered > STRUCTURE.shortest_ruling * (right - left)).any(1)]


def _without_underlines(rulings: Rulings, lines: Sequence[TextLine], em: float) -> np.ndarray:
    """An underline is no longer than its text, and meets no vertical ruling."""
    boxes = as_rows(phrase.box for line in lines for phrase in line)
    slack = STRUCTURE.underline_slack * em
    place, start, end = rulings.horizontal.T[:, :, None]
    is_under = (place > boxes[:, 1]) & (place < boxes[:, 3] + slack)
    is_under &= (start > boxes[:, 0] - slack) & (end < boxes[:, 2] + slack)
    x, top, bottom = rulings.vertical.T
    is_joined = (np.abs(x - start) < slack) & (top - slack < place) & (place < bottom + slack)
    return rulings.horizontal[~is_under.any(1) | is_joined.any(1)]


def _without_spacers(columns: Columns, lines: Sequence[TextLine], em: float) -> Columns:
    centres = [(phrase.box.x0 + phrase.box.x1) / 2 for line in lines for phrase in line]
    has_text = np.histogram(centres, columns.borders)[0] > 0
    is_kept = has_text | (np.diff(columns.borders) > 2 * STRUCTURE.smallest_empty * em)
    borders = np.append(columns.borders[:-1][is_kept], columns.borders[-1])
    borders[0] = columns.borders[0]
    return Columns(borders, columns.extents[is_kept])


def _find_rows(
    lines: Sequence[EntryLine], n_header_lines: int, columns: Columns, rulings: Rulings, box: Box, em: float
) -> tuple[list[Row], np.ndarray, int]:
    """Return the rows, their borders, and how many of them are the header."""
    places = places_of(rulings.horizontal, box.y0, box.y1, em)
    levels = [level_of(line) for line in lines]
    n_header_bands = 0
    if 0 < n_header_lines < len(lines):
        above, below = levels[n_header_lines - 1 : n_header_lines + 1]
        if not any(above < place < below for place in places):
            places = sorted([*places, (above + below) / 2])
        n_header_bands = int(np.searchsorted(places, above))
    bands: list[Row] = [[] for _ in places[1:]]
    for line, band in zip(lines, np.searchsorted(places[1:-1], levels).tolist()):
        bands[band].append(line)

    is_grid = len(places_of(rulings.vertical, box.x0, box.x1, em)) > 2
    rows_of_bands = [header_rows(band) for band in bands[:n_header_bands]]
    rows_of_bands += body_rows(bands[n_header_bands:], columns, is_grid, em)
    rows: list[Row] = []
    tops = []
    n_header_rows = 0
    for number, ((top, bottom), band_rows) in enumerate(zip(pairwise(places), rows_of_bands)):
        if band_rows[0] or (is_grid and bottom - top > STRUCTURE.smallest_empty * em):
            rows += band_rows
            tops += [top, *((level_of(upper[-1]) + level_of(lower[0])) / 2 for upper, lower in pairwise(band_rows))]
        if number < n_header_bands:
            n_header_rows = len(rows)
    return rows, np.array([box.y0, *tops[1:], box.y1]), n_header_rows


def _fill(grid: _Grid, rows: Sequence[Row]) -> None:
    """Put each phrase in its slot. Text that runs over a border makes a span, unless a ruling is drawn there."""
    for number, row in enumerate(rows):
        for entry in (entry for line in row for entry in line):
            centre = (entry.phrase.box.x0 + entry.phrase.box.x1) / 2
            home = bisect(grid.xs, centre, entry.first + 1, entry.last + 1) - 1
            grid.phrases[grid.owners[number, home]].append(entry.phrase)
            for column in range(entry.first + 1, entry.last + 1):
                if not grid.has_left[number, column]:
                    grid.merge((number, column - 1), (number, column))


def _merge_across(grid: _Grid) -> None:
    """In a ruled table, a cell spans as far as the next vertical ruling."""
    is_usually_drawn = grid.has_left.mean(0) >= STRUCTURE.usually_drawn
    for row, column in product(range(grid.n_rows), range(1, grid.n_columns)):
        are_two_texts = grid.is_filled(row, column - 1) and grid.is_filled(row, column)
        if is_usually_drawn[column] and not grid.has_left[row, column] and not are_two_texts:
            grid.merge((row, column - 1), (row, column))


def _merge_down(grid: _Grid, n_header_rows: int) -> None:
    """A cell spans where the ruling between two rows stops short of it. A heading does wherever there is none."""
    has_side = grid.has_left | np.roll(grid.has_left, -1, axis=1)
    are_rows_ruled = grid.has_top[1:].any(1).mean() >= STRUCTURE.usually_drawn
    for row, column in product(range(1, grid.n_rows), range(grid.n_columns)):
        if grid.has_top[row, column] or row == n_header_rows:
            continue
        are_two_texts = grid.is_filled(row - 1, column) and grid.is_filled(row, column)
        is_left_open = are_rows_ruled and grid.has_top[row].any()
        is_boxed = has_side[row, column] and grid.has_top[n_header_rows + 1 :, column].any()
        if row < n_header_rows or (is_left_open and (is_boxed or not are_two_texts)):
            grid.merge((row - 1, column), (row, column))


def _cells(grid: _Grid, n_header_rows: int, em: float) -> list[Cell]:
    cells = []
    for owner, (top, left, bottom, right) in sorted(grid.extents.items(), key=lambda item: item[1]):
        lines = [merged_line(line) for line in level_lines(grid.phrases[owner], em)]
        box = Box(*map(float, (grid.xs[left], grid.ys[top], grid.xs[right + 1], grid.ys[bottom + 1])))
        text = joined_text([line.text for line in lines])
        cells.append(Cell(top, left, box, text, bottom - top + 1, right - left + 1, top < n_header_rows, lines))
    return cells
