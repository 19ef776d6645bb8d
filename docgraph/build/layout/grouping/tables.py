"""Tell a table's words from prose."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from docgraph.build.layout.grouping.lines import fragments, rows_of
from docgraph.core.box import as_rows
from docgraph.core.document import Line, Word

_MAX_GAPS_TRIED = 300  # as the place of a column's border; each is compared with all the others


@dataclass(frozen=True)
class TableSettings:
    """Wider cells admit more tables of text, and more pages of two columns between ruling lines."""

    min_columns: int = 3  # the usual cell is so narrow that this many would fit across the table
    widest_cell: float = 14  # ems: and no wider than this


TABLES = TableSettings()


def cells_of(words: Sequence[Word]) -> list[list[Line]]:
    """Group words into rows of cells."""
    return rows_of(fragments(words))


def is_tabular(words: Sequence[Word], width: float, em: float) -> bool:
    """In a table, most rows have several short cells, unlike two columns of prose, and share a gap."""
    rows = cells_of(words)
    if 2 * sum(len(row) > 1 for row in rows) <= len(rows):
        return False
    cells = as_rows(cell.box for row in rows for cell in row)
    if np.median(cells[:, 2] - cells[:, 0]) > min(width / TABLES.min_columns, TABLES.widest_cell * em):
        return False
    starts, ends = np.array([(left.box.x1, right.box.x0) for row in rows for left, right in zip(row, row[1:])]).T
    borders = starts[:_MAX_GAPS_TRIED, None]
    gaps_at_border = ((starts <= borders) & (ends > borders)).sum(1)
    return bool(2 * gaps_at_border.max() > len(rows))
