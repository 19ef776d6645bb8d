"""A table's grid, from the cells that a layout file gives."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product

from docgraph.core.box import Box
from docgraph.core.document import Cell, Region, joined_text, table_text
from docgraph.core.errors import InputError
from docgraph.io.files import PathLike
from docgraph.io.layouts.boxes import NO_BOX, best_box, box_or

type Place = tuple[int, int]  # a row and a column


@dataclass(frozen=True)
class GridSettings:
    # A file may leave out empty cells, but a grid that is far larger than its cells comes from a wrong number.
    spare_places: int = 2000
    places_per_cell: int = 50
    overlap: float = 0.15  # of a cell's width or height: how far it may reach into its neighbour, as drawn cells do


GRID = GridSettings()


def parse_index(text: str | None, default: int | None, path: PathLike, place: str) -> int:
    """Parse a cell's row, column or span."""
    if not text and default is not None:
        return default
    digits = (text or "").strip()
    if not digits.isdecimal() or len(digits) > 9:
        raise InputError(path, f"{place}: a cell's row, column or span must be a small whole number, not {text!r}")
    return int(digits)


def check_grid_size(n_rows: int, n_columns: int, n_cells: int, path: PathLike) -> None:
    if n_rows * n_columns > GRID.spare_places + GRID.places_per_cell * n_cells:
        size = f"{n_rows:,} rows and {n_columns:,} columns"
        raise InputError(path, f"a table of {n_cells:,} cells claims {size}; a row, column or span is wrong")


def placed_by_boxes(cells: Sequence[Cell]) -> list[Cell]:
    """Find the rows and columns of cells that state none. One cell, or one with no box, says too little: give none."""
    if len(cells) < 2 or any(cell.box is NO_BOX for cell in cells):
        return []
    rows = _bands([(cell.box.y0, cell.box.y1) for cell in cells])
    columns = _bands([(cell.box.x0, cell.box.x1) for cell in cells])
    return [
        replace(cell, row=row, column=column, row_span=row_span, column_span=column_span)
        for cell, (row, row_span), (column, column_span) in zip(cells, rows, columns)
    ]


def _bands(extents: Sequence[tuple[float, float]]) -> list[tuple[int, int]]:
    """Give each extent's first band and span. The bands are the fewest positions of which every extent holds one."""
    cores = [(start + GRID.overlap * (end - start), end - GRID.overlap * (end - start)) for start, end in extents]
    shared: list[tuple[float, float]] = []  # what the cores of each band have in common
    for start, end in sorted(cores, key=lambda core: core[1]):
        if not shared or start > shared[-1][1]:
            shared.append((start, end))
        else:
            shared[-1] = (max(start, shared[-1][0]), shared[-1][1])
    positions = [(start + end) / 2 for start, end in shared]
    bands = []
    for start, end in extents:
        first = bisect_left(positions, start)
        bands.append((first, bisect_right(positions, end) - first))
    return bands


def with_full_grid(table: Region, path: PathLike) -> Region:
    """Make the cells cover each place of the grid once, and take the table's text and lines from them."""
    stated = _counted_from_zero(table.cells)
    n_rows = max(cell.row + max(cell.row_span, 1) for cell in stated)
    n_columns = max(cell.column + max(cell.column_span, 1) for cell in stated)
    check_grid_size(n_rows, n_columns, len(stated), path)

    by_place = _one_for_each_place(stated)
    covered = set(by_place)
    for place in sorted(by_place):
        by_place[place] = _with_free_span(by_place[place], covered)
    for place in product(range(n_rows), range(n_columns)):
        if place not in covered:
            by_place[place] = Cell(*place, NO_BOX, lines=[])
    cells = _with_boxes([by_place[place] for place in sorted(by_place)], table.box)
    lines = [line for cell in cells for line in cell.lines]
    return replace(table, text=table_text(cells), lines=lines, cells=cells)


def _counted_from_zero(cells: Sequence[Cell]) -> Sequence[Cell]:
    """Some programs count rows and columns from 1."""
    if any(cell.row == 0 or cell.column == 0 for cell in cells):
        return cells
    return [replace(cell, row=cell.row - 1, column=cell.column - 1) for cell in cells]


def _one_for_each_place(cells: Sequence[Cell]) -> dict[Place, Cell]:
    """Blocks that begin in one place are the paragraphs of one cell."""
    blocks_by_place: dict[Place, list[Cell]] = {}
    for cell in cells:
        blocks_by_place.setdefault((cell.row, cell.column), []).append(cell)
    return {place: _merged(blocks) for place, blocks in blocks_by_place.items()}


def _merged(blocks: Sequence[Cell]) -> Cell:
    box = best_box(NO_BOX, [block.box for block in blocks])
    text = joined_text([line for block in blocks for line in block.text.split("\n")])
    return replace(blocks[0], box=box, text=text, lines=[line for block in blocks for line in block.lines])


def _with_free_span(cell: Cell, covered: set[Place]) -> Cell:
    """End the cell's span where it meets another cell, and add its places to `covered`."""
    width = 1
    while width < cell.column_span and (cell.row, cell.column + width) not in covered:
        width += 1
    columns = range(cell.column, cell.column + width)
    height = 1
    while height < cell.row_span and covered.isdisjoint((cell.row + height, column) for column in columns):
        height += 1
    covered.update(product(range(cell.row, cell.row + height), columns))
    return replace(cell, row_span=height, column_span=width)


def _with_boxes(cells: Sequence[Cell], table_box: Box) -> list[Cell]:
    """A cell with no box is as high as another in its row, and as wide as another in its column."""
    boxed = [cell for cell in cells if cell.box is not NO_BOX]
    row_boxes = {cell.row: cell.box for cell in boxed if cell.row_span == 1}
    column_boxes = {cell.column: cell.box for cell in boxed if cell.column_span == 1}
    finished = []
    for cell in cells:
        row = row_boxes.get(cell.row, table_box)
        column = column_boxes.get(cell.column, table_box)
        finished.append(replace(cell, box=box_or(cell.box, Box(column.x0, row.y0, column.x1, row.y1))))
    return finished
