"""Tables, as people save them: CSV with any separator and encoding, or Excel's xlsx."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from types import SimpleNamespace
from typing import NamedTuple

from docgraph.core.errors import InputError, warn
from docgraph.io.files import PathLike, read_bytes
from docgraph.io.output import write_text
from docgraph.io.tables.delimited import delimited_sheets
from docgraph.io.tables.guards import kept_as_text, unguarded
from docgraph.io.tables.sheet import Worksheet
from docgraph.io.text import decode, keyword, plain

type Rows = Iterable[Iterable[object]]

_MAX_TITLE_ROWS = 30  # the header is looked for this far down
_OLD_EXCEL_SIGNATURE = b"\xd0\xcf\x11\xe0"
_ZIP_SIGNATURE = b"PK\x03\x04"
_DASHES = re.compile(r":?[-=–—]*:?")
_UNIT = re.compile(r"\(.{1,20}\)|\[.{1,20}\]")
_TOTAL = re.compile(r"(grand )?totals?:?|sum:?")
_AMOUNT = re.compile(r"[\W\d]*")


class Table(NamedTuple):
    """The lower-case column names, and the cells of each row by the number that a spreadsheet shows for it."""

    header: list[str]
    rows: dict[int, list[str]]


def read_table(path: PathLike, required: Sequence[str]) -> list[dict[str, str]]:
    """Read the rows below the first one that names all the `required` columns, keyed by lower-case column names."""
    header, rows = read_rows(path, required)
    return [as_record(header, cells, number, path) for number, cells in rows.items()]


def read_rows(path: PathLike, required: Sequence[str]) -> Table:
    """Like `read_table`, for a caller who checks each row by itself and reports it by its number."""
    wanted = [keyword(name) for name in required]
    sheets = _possible_sheets(path)
    tops = [(sheet, _top_rows(sheet)) for sheet in sheets]
    matches = [(sheet, top) for sheet, top in tops if any(_is_header(cells, wanted) for cells in top)]
    visible = [(sheet, top) for sheet, top in matches if not sheet.is_hidden]
    if not matches:
        raise InputError(path, _missing_columns(wanted, [cells for _, top in tops for cells in top]))
    if not visible:
        raise InputError(path, f"only the hidden sheet {matches[0][0].title!r} has the columns; unhide it to use it")

    if not sheets[0].title:  # the others are the same text, cut at another separator
        visible = visible[:1]
    return _first_filled([(sheet, _table_below_header(sheet, top, wanted, path)) for sheet, top in visible], path)


def _first_filled(tables: Sequence[tuple[Worksheet, Table]], path: PathLike) -> Table:
    filled = [(sheet, table) for sheet, table in tables if table.rows] or tables[:1]
    sheet, table = filled[0]
    if len(filled) > 1:
        others = ", ".join(repr(other.title) for other, _ in filled[1:])
        cause = f"several sheets have the columns, and only {sheet.title!r} was read, not {others}"
        warn(f"{path}: {cause}; put the rows on one sheet, or hide the sheets that are not meant")
    return _finished(table, sheet, path)


def _possible_sheets(path: PathLike) -> list[Worksheet]:
    """Give each way in which the file could be a table: a workbook's sheets, or the text cut at each separator."""
    content = read_bytes(path)
    if content.startswith(_OLD_EXCEL_SIGNATURE):
        raise InputError(path, "it is an old or encrypted Excel file; save it as xlsx or CSV")
    if content.startswith(_ZIP_SIGNATURE):
        from docgraph.io.tables.excel.reader import read_worksheets

        return read_worksheets(content, path)
    return delimited_sheets(decode(content, path))


def _top_rows(sheet: Worksheet) -> list[list[str]]:
    """Read the first rows, among which the header is looked for. Empty rows above them all do not count."""
    top = []
    for cells in sheet.rows:
        top.append(cells)
        if any(cells):
            break
    top += islice(sheet.rows, _MAX_TITLE_ROWS)
    return [list(map(_cleaned, cells)) for cells in top]


def _is_header(cells: Sequence[str], wanted: Sequence[str]) -> bool:
    return set(wanted) <= set(map(keyword, cells))


def _missing_columns(wanted: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    cause = f"no row names the columns {' and '.join(map(repr, wanted))}"
    missing = min((set(wanted) - set(map(keyword, cells)) for cells in rows), key=len, default=set(wanted))
    if len(missing) == len(wanted):
        return cause
    return f"{cause}: the header lacks {' and '.join(map(repr, sorted(missing)))}"


def _table_below_header(sheet: Worksheet, top: list[list[str]], wanted: list[str], path: PathLike) -> Table:
    header_number = next(number for number, cells in enumerate(top, 1) if _is_header(cells, wanted))
    header_cells = top[header_number - 1]
    header = [keyword(cell) if keyword(cell) in wanted else cell.casefold() for cell in header_cells]
    for name in wanted:
        if header.count(name) > 1:
            raise InputError(path, f"row {header_number}: two columns are called {name!r}")

    rows = {}
    below = chain(top[header_number:], (list(map(_cleaned, cells)) for cells in sheet.rows))
    for number, cells in enumerate(below, header_number + 1):
        is_ruling = all(map(_DASHES.fullmatch, cells))
        if not is_ruling and cells != header_cells:  # files that were joined repeat their header
            rows[number] = cells
    _fill_merged(rows, sheet, header_number)
    return Table(header, rows)


def _fill_merged(rows: dict[int, list[str]], sheet: Worksheet, header_number: int) -> None:
    """A cell that is merged down a column holds for each of its rows. One in the header makes the header taller."""
    last_row = max(rows, default=0)
    for column, first, last in sheet.merged:
        value = rows.get(first, [])[column : column + 1]
        for number in range(max(first, header_number) + 1, min(last, last_row) + 1):
            if first == header_number:
                rows.pop(number, None)
            elif value and number in rows:
                rows[number] += [""] * (column + 1 - len(rows[number]))
                rows[number][column] = value[0]


def _finished(table: Table, sheet: Worksheet, path: PathLike) -> Table:
    """Leave out a row of units and a row of totals, and report what is doubtful in the rest."""
    numbers = list(table.rows)
    if len(numbers) > 1 and _is_row_of_units(table.rows[numbers[0]]):
        warn(f"{path}: row {numbers[0]} was taken for the columns' units, and left out")
        del table.rows[numbers[0]]
    if len(numbers) > 2 and _is_row_of_totals(table.rows[numbers[-1]]):
        warn(f"{path}: row {numbers[-1]} was taken for the totals, and left out")
        del table.rows[numbers[-1]]
    for doubt, doubtful_rows in sheet.doubts.items():
        found = sorted(doubtful_rows)
        more = f" and {len(found) - 1} more" if len(found) > 1 else ""
        warn(f"{path}: row {found[0]}{more}: {doubt}")
    return table


def _is_row_of_units(cells: Sequence[str]) -> bool:
    return all(_UNIT.fullmatch(cell) or _DASHES.fullmatch(cell) for cell in cells)


def _is_row_of_totals(cells: Sequence[str]) -> bool:
    name, *amounts = filter(None, cells)
    return bool(_TOTAL.fullmatch(name.casefold()) and amounts and all(map(_AMOUNT.fullmatch, amounts)))


def _cleaned(cell: str) -> str:
    return unguarded(plain(cell))


def as_record(header: list[str], cells: list[str], number: int, path: PathLike) -> dict[str, str]:
    """Key the cells of row `number` by their columns' names. Columns of one name make a list."""
    if any(cells[len(header) :]):
        cause = f"row {number} has more cells than the header; put quotes round a cell that holds the separator"
        raise InputError(path, cause)
    record = dict.fromkeys(filter(None, header), "")
    for name, cell in zip(header, cells):
        if name and cell and cell != record[name]:
            record[name] = f"{record[name]}; {cell}" if record[name] else cell
    return record


def csv_text(header: Sequence[str], rows: Rows) -> str:
    return "".join(_csv_lines(header, rows))


def write_csv(
    path: PathLike, header: Sequence[str], rows: Rows, encoding: str = "utf-8-sig", *, force: bool = False
) -> None:
    """Write a table, by default with a byte-order mark, without which Excel misreads accents."""
    write_text(path, _csv_lines(header, rows), encoding, force=force)


def _csv_lines(header: Sequence[str], rows: Rows) -> Iterator[str]:
    echo = SimpleNamespace(write=str)  # `writerow` returns what `write` does, which is then the line itself
    # Text is quoted, since a spreadsheet set to semicolons would otherwise split a cell and run its second half.
    writer = csv.writer(echo, quoting=csv.QUOTE_NONNUMERIC)
    for row in chain([header], rows):
        yield writer.writerow(map(kept_as_text, row))
