"""ALTO has no table cells, so docgraph writes each one's place in the grid as a tag of its block."""

import re
from dataclasses import replace

from docgraph.core.document import Cell

CELL_TAG_TYPE = "TableCell"
_LABEL = re.compile(r"row (\d{1,9})\+(\d{1,9}) column (\d{1,9})\+(\d{1,9})( header)?")


def cell_label(cell: Cell) -> str:
    header = " header" if cell.is_header else ""
    return f"row {cell.row}+{cell.row_span} column {cell.column}+{cell.column_span}{header}"


def in_labelled_place(cell: Cell, label: str) -> Cell | None:
    match = _LABEL.fullmatch(label)
    if not match:
        return None
    row, row_span, column, column_span = map(int, match.groups()[:4])
    return replace(cell, row=row, column=column, row_span=row_span, column_span=column_span, is_header=bool(match[5]))
