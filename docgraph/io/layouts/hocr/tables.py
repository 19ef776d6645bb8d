"""The cells of an hOCR table: HTML's own, or else its paragraphs."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from typing import Any

from docgraph.core.document import Cell, joined_text
from docgraph.io.files import PathLike
from docgraph.io.layouts.boxes import best_box
from docgraph.io.layouts.cells import Place, check_grid_size, parse_index, placed_by_boxes
from docgraph.io.layouts.hocr.lines import pieces, read_lines, read_text
from docgraph.io.layouts.hocr.markup import classes_of, read_box
from docgraph.io.xml import place_of


def is_row(element: Any) -> bool:
    return element.tag == "tr"


def read_cells(table: Any, path: PathLike) -> list[Cell]:
    rows = [row for row in pieces(table, is_row) if not isinstance(row, str)]
    if rows:
        return _cells_of_rows(rows, path)
    paragraphs = [inner for inner in table.iterdescendants("*") if "ocr_par" in classes_of(inner)]
    cells = [_read_cell(paragraph, path) for paragraph in paragraphs]
    holds_all_lines = sum(len(cell.lines) for cell in cells) == len(read_lines(table, path))
    return placed_by_boxes(cells) if holds_all_lines else []


def _cells_of_rows(rows: Sequence[Any], path: PathLike) -> list[Cell]:
    """Each cell takes the first place in its row that no cell above reaches into."""
    n_cells = sum(map(len, rows))
    covered: set[Place] = set()
    cells = []
    for row, row_element in enumerate(rows):
        column = 0
        for element in row_element.iterchildren("td", "th"):
            while (row, column) in covered:
                column += 1
            rows_left = len(rows) - row
            row_span = parse_index(element.get("rowspan"), 1, path, place_of(element))
            row_span = min(row_span or rows_left, rows_left)  # in HTML, 0 spans all of them
            column_span = parse_index(element.get("colspan"), 1, path, place_of(element)) or 1
            check_grid_size(len(rows), column + column_span, n_cells, path)
            covered.update(product(range(row, row + row_span), range(column, column + column_span)))
            cell = replace(_read_cell(element, path), row=row, column=column)
            is_header = element.tag == "th" or row_element.getparent().tag == "thead"
            cells.append(replace(cell, row_span=row_span, column_span=column_span, is_header=is_header))
    return cells


def _read_cell(element: Any, path: PathLike) -> Cell:
    lines = read_lines(element, path)
    box = best_box(read_box(element, path), [line.box for line in lines])
    return Cell(0, 0, box, joined_text([line.text for line in lines]) or read_text(element), lines=lines)
