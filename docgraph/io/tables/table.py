"""Tables, as people save them: CSV with any separator and encoding, or Excel's xlsx."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from types import SimpleNamespace
from typing import NamedTuple, TypeAlias

from docgraph.core.errors import InputError, cause_of
from docgraph.io.files import PathLike, read_bytes
from docgraph.io.output import write_text
from docgraph.io.text import decode

Rows: TypeAlias = Iterable[Iterable[object]]

_SEPARATORS = ",;\t|"
_MAX_TITLE_ROWS = 30  # the header is looked for this far down
_MAX_CELL_LENGTH = 2**31 - 1  # the csv module keeps its limit in a C long
_OLD_EXCEL_SIGNATURE = b"\xd0\xcf\x11\xe0"
_ZIP_SIGNATURE = b"PK\x03\x04"
_FORMULA_STARTS = ("=", "+", "-", "@")
# Text that a spreadsheet turns into another number, a date or a time: 007, 1.10, 1E5, 3-4, 1/2, 2:30, MAR1, 3-DEC.
_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sept?|oct|nov|dec)"
_ALTERED_BY_SPREADSHEETS = re.compile(
    rf"0\d+|\d{{12,}}|[\d.]+e[-+]?\d+|\d*(?:[-/.,: ]\d+)+|\(\d+\)|\d+%|{_MONTH}[- ]?\d+|\d+[- ]?{_MONTH}|\d+ ?[ap]m",
    re.IGNORECASE,
)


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
    wanted = [name.strip().casefold() for name in required]
    for rows in _possible_tables(path):
        table = _table_below_header(rows, wanted, path)
        if table is not None:
            return table
    raise InputError(path, f"no row names the columns {' and '.join(map(repr, required))}")


def _possible_tables(path: PathLike) -> Iterable[Rows]:
    """Give each way in which the file could be a table: a workbook's sheets, or the text cut at each separator."""
    content = read_bytes(path)
    if content.startswith(_OLD_EXCEL_SIGNATURE):
        raise InputError(path, "it is an old or encrypted Excel file; save it as xlsx or CSV")
    if content.startswith(_ZIP_SIGNATURE):
        return _worksheets(content, path)
    text = decode(content, path)
    longest_cell = min(len(text), _MAX_CELL_LENGTH)
    csv.field_size_limit(max(csv.field_size_limit(), longest_cell))
    return (csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True) for separator in _SEPARATORS)


def _worksheets(content: bytes, path: PathLike) -> list[Rows]:
    import openpyxl

    try:
        workbook = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        return [list(sheet.values) for sheet in workbook.worksheets]
    except Exception as error:  # the library raises almost anything on a damaged file
        raise InputError(path, f"it is not an Excel workbook that can be read: {cause_of(error)}") from error


def _table_below_header(rows: Rows, wanted: list[str], path: PathLike) -> Table | None:
    """Give None where no row near the top is the header."""
    cleaned_rows = ([_cleaned(cell) for cell in row] for row in rows)
    numbered_rows = enumerate(cleaned_rows, 1)
    for header_number, header_cells in numbered_rows:
        header = [cell.casefold() for cell in header_cells]
        if set(wanted) <= set(header):
            break
        if header_number > _MAX_TITLE_ROWS:
            return None
    else:
        return None
    for name in wanted:
        if header.count(name) > 1:
            raise InputError(path, f"row {header_number}: two columns are called {name!r}")
    table = Table(header, {})
    for number, cells in numbered_rows:
        if any(cells) and cells != header_cells:  # files that were joined repeat their header
            table.rows[number] = cells
    return table


def _cleaned(cell: object) -> str:
    if cell is None:
        return ""
    return unicodedata.normalize("NFC", str(cell)).strip().strip("\u200b\ufeff")


def as_record(header: list[str], cells: list[str], number: int, path: PathLike) -> dict[str, str]:
    """Key the cells of row `number` by their columns' names."""
    if any(cells[len(header) :]):
        cause = f"row {number} has more cells than the header; put quotes round a cell that holds the separator"
        raise InputError(path, cause)
    padded_cells = cells + [""] * len(header)
    return {name: cell for name, cell in zip(header, padded_cells) if name}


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
        yield writer.writerow(map(_kept_as_text, row))


def _kept_as_text(cell: object) -> object:
    """A spreadsheet runs text that begins like a formula, unless an apostrophe comes first."""
    if isinstance(cell, str) and (cell.lstrip().startswith(_FORMULA_STARTS) or cell.startswith(("\t", "\r"))):
        return f"'{cell}"
    return cell


def as_identifier(text: str | None) -> str | None:
    """Put an apostrophe before a name or a tag for CSV, if a spreadsheet would change it, as it does 007 and 3-4."""
    return f"'{text}" if text and _ALTERED_BY_SPREADSHEETS.fullmatch(text) else text
