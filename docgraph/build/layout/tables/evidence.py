"""Decide whether the cells of an area are a table. The fewer its rulings, the more its text must show."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from docgraph.build.layout.tables import lookalikes
from docgraph.build.layout.tables.drawings import is_chart, is_diagram
from docgraph.build.layout.tables.lookalikes import Column, share
from docgraph.build.layout.tables.phrases import is_bold
from docgraph.build.layout.tables.rulings import Rulings, places_across
from docgraph.build.layout.tables.structure import Table
from docgraph.core.box import as_rows, centres
from docgraph.io.marks import Paint

_AMOUNT = re.compile(r"\D{0,4}\d[\d,.' ]*[.,]\d\d\D{0,4}")


@dataclass(frozen=True)
class EvidenceSettings:
    """Lengths are in ems. Looser bounds find more tables, and take more of what is none for one."""

    ruled_share: float = 0.4  # of the inner sides of a grid's slots
    sparsest: float = 0.45  # the share of a table's cells that have text
    sparsest_grid: float = 0.15  # and of a fully ruled one's
    filled_rows: float = 0.7  # of that one's rows, down to the last with any text
    plain_cells: int = 15  # a full grid with so many is a table, whatever is drawn over it, such as revision clouds
    paragraph_lines: int = 3
    # The fewest rows of a table with no rulings.
    rows_of_amounts: int = 2
    rows_of_figures: int = 3
    rows_of_words: int = 4  # or of figures, where there are only two columns
    flush: float = 0.3  # the cells of a column line up within this
    flush_share: float = 0.7  # of them
    flush_columns: float = 0.6  # the share of such columns in a table of figures


EVIDENCE = EvidenceSettings()


def is_ruled_table(table: Table, rulings: Rulings, paint: Paint, em: float) -> bool:
    """Judge an area that rulings or shading mark out."""
    filled = [cell for cell in table.cells if cell.lines]
    if len(filled) < 3 or len({cell.row for cell in filled}) < 2 or len({cell.column for cell in filled}) < 2:
        return False
    is_plain = table.is_fully_ruled and len(filled) >= EVIDENCE.plain_cells and _is_dense(table)
    if not is_plain and (is_chart(table, paint, em) or is_diagram(table, rulings, paint, em)):
        return False
    columns = _columns(table)
    has_ruled_columns = table.ruled_columns >= EVIDENCE.ruled_share
    if has_ruled_columns and table.ruled_rows >= EVIDENCE.ruled_share:
        is_newspaper = lookalikes.is_all_prose(columns, em) and not (table.is_fully_ruled and table.n_rows > 2)
        return (_is_dense(table) or _is_sparse_grid(table)) and not is_newspaper
    if not has_ruled_columns and _holds_paragraph(table, em):
        return False
    has_inner_ruling = len(places_across(rulings.horizontal, table.box, em)) > 2
    if not has_inner_ruling:
        return is_unruled_table(table, em)
    return _is_dense(table) and not (lookalikes.is_all_prose(columns, em) or lookalikes.is_list(columns))


def is_unruled_table(table: Table, em: float) -> bool:
    """Judge text that only lines up."""
    columns = _columns(table)
    if not all(columns) or not _is_dense(table) or _count_full_rows(table) < _fewest_rows(columns):
        return False
    tests = (lookalikes.is_list, lookalikes.is_contents, lookalikes.is_form)
    if lookalikes.is_formula(line for cell in table.cells for line in cell.lines):
        return False
    if any(test(columns) for test in tests):
        return False
    flush_share = share(_is_flush(column, em) for column in columns[1:])
    if any(map(lookalikes.is_of_figures, columns[1:])):
        is_numbered_prose = lookalikes.is_of_prose(columns[0], em)
        return flush_share >= EVIDENCE.flush_columns and not is_numbered_prose
    return flush_share == 1 and _is_table_of_words(table, columns, em)


def _is_table_of_words(table: Table, columns: Sequence[Column], em: float) -> bool:
    is_set_left = _lines_up([cell.lines[0].box.x0 for cell in columns[0]], em)  # authors' names are centred
    reads_on = share(lookalikes.is_flowing([cell.lines[0] for cell in column]) for column in columns) > 1 / 2
    has_bold_header = all(is_bold(column[0].lines[0]) and not is_bold(column[-1].lines[0]) for column in columns)
    if reads_on and not has_bold_header:  # as justified text does, whose wide spaces happen to line up
        return False
    if not is_set_left or lookalikes.is_all_prose(columns, em) or lookalikes.is_addresses(columns):
        return False
    is_marked = has_bold_header or table.ruled_rows > 0 or table.ruled_columns > 0
    return is_marked or (table.n_columns > 2 and not lookalikes.is_word_list(columns))


def _columns(table: Table) -> list[Column]:
    return [
        [cell for cell in table.cells if cell.column == column and cell.lines and cell.column_span == 1]
        for column in range(table.n_columns)
    ]


def _filled_counts(table: Table) -> np.ndarray:
    """Count the cells with text in each row."""
    return np.bincount([cell.row for cell in table.cells if cell.lines], minlength=table.n_rows)


def _count_full_rows(table: Table) -> int:
    return int((_filled_counts(table) > table.n_columns / 2).sum())


def _fewest_rows(columns: Sequence[Column]) -> int:
    body = [cell for cell in columns[-1] if not cell.is_header]
    if body and all(_AMOUNT.fullmatch(cell.text) for cell in body):  # as on an invoice with one item or two
        return EVIDENCE.rows_of_amounts
    has_figures = any(map(lookalikes.is_of_figures, columns[1:]))
    is_headed = columns[-1][0].is_header
    return EVIDENCE.rows_of_figures if has_figures and (len(columns) > 2 or is_headed) else EVIDENCE.rows_of_words


def _is_dense(table: Table) -> bool:
    return share(cell.lines for cell in table.cells) >= EVIDENCE.sparsest


def _is_sparse_grid(table: Table) -> bool:
    """A table may be mostly empty if it is fully ruled. A chart's grid has empty rows between its labels."""
    has_text = share(cell.lines for cell in table.cells) >= EVIDENCE.sparsest_grid
    return table.is_fully_ruled and has_text and share(np.trim_zeros(_filled_counts(table))) > EVIDENCE.filled_rows


def _holds_paragraph(table: Table, em: float) -> bool:
    """A frame round a page has lines of prose, each alone in its row, that run across the columns of what follows."""
    counts = _filled_counts(table)
    lone = [cell for cell in table.cells if counts[cell.row] == 1 and cell.column_span > 1]
    lines = [line for cell in lone for line in cell.lines if lookalikes.is_prose(line, em)]
    return len(lines) >= EVIDENCE.paragraph_lines and lookalikes.is_flowing(lines)


def _lines_up(places: Sequence[float], em: float) -> bool:
    is_near = np.abs(np.subtract.outer(places, places)) < EVIDENCE.flush * em
    return bool(is_near.mean(1).max() >= EVIDENCE.flush_share)


def _is_flush(column: Column, em: float) -> bool:
    """Figures that line up at their decimal points still share a place."""
    body = [cell for cell in column if not cell.is_header] or column
    boxes = as_rows(cell.lines[0].box for cell in body)
    if any(_lines_up(places.tolist(), em) for places in (boxes[:, 0], boxes[:, 2], centres(boxes)[:, 0])):
        return True
    return lookalikes.is_of_figures(column) and boxes[:, 0].max() < boxes[:, 2].min() + em
