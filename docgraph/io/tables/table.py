"""Tables, as people save them: CSV with any separator and encoding, or Excel's xlsx."""

import csv
import io
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from types import SimpleNamespace

from docgraph.core.errors import InputError, cause_of
from docgraph.io.files import PathLike, read_bytes
from docgraph.io.output import write_text
from docgraph.io.text import decode

_SEPARATORS = ",;\t|"
_TITLE_ROWS = 30  # the header is looked for this far down


def _cleaned(cell: object) -> str:
    return "" if cell is None else unicodedata.normalize("NFC", str(cell)).strip().strip("\u200b\ufeff")


def _readings(path: PathLike) -> Iterator[Iterable[Sequence[object]]]:
    """Each way in which the file could be a table: a workbook's sheets, or the text cut at each separator."""
    content = read_bytes(path)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(path, "it is an old or encrypted Excel file; save it as xlsx or CSV")
    if not content.startswith(b"PK\x03\x04"):
        text = decode(content, path)
        csv.field_size_limit(max(csv.field_size_limit(), min(len(text), 2**31 - 1)))
        yield from (csv.reader(io.StringIO(text), delimiter=sign, skipinitialspace=True) for sign in _SEPARATORS)
        return
    import openpyxl

    try:
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        sheets = [list(sheet.values) for sheet in book.worksheets]
    except Exception as error:  # the library raises almost anything on a damaged file
        raise InputError(path, f"it is not an Excel workbook that can be read: {cause_of(error)}") from error
    yield from sheets


def read_table(path: PathLike, required: Sequence[str]) -> list[dict[str, str]]:
    """The rows below the first one that names all the `required` columns, keyed by lower-case column names."""
    wanted = [name.strip().casefold() for name in required]
    for reading in _readings(path):
        rows = enumerate(([_cleaned(cell) for cell in row] for row in reading), 1)
        for number, cells in rows:
            header = [cell.casefold() for cell in cells]
            if set(wanted) <= set(header):
                if twice := [name for name in wanted if header.count(name) > 1]:
                    raise InputError(path, f"row {number}: two columns are called {twice[0]!r}")
                return [_record(header, own, row, path) for row, own in rows if any(own) and own != cells]
            if number > _TITLE_ROWS:
                break
    raise InputError(path, f"no row names the columns {' and '.join(map(repr, required))}")


def _record(header: list[str], cells: list[str], number: int, path: PathLike) -> dict[str, str]:
    if any(cells[len(header) :]):
        raise InputError(
            path, f"row {number} has more cells than the header; put quotes round a cell that holds the separator"
        )
    return {name: cell for name, cell in zip(header, cells + [""] * len(header)) if name}


def _inert(cell: object) -> object:
    """A spreadsheet runs text that begins like a formula, unless an apostrophe comes first."""
    is_risky = isinstance(cell, str) and (cell.lstrip()[:1] in tuple("=+-@") or cell[:1] in ("\t", "\r"))
    return f"'{cell}" if is_risky else cell


def _csv_lines(header: Sequence[str], rows: Iterable[Iterable[object]]) -> Iterator[str]:
    # Quoted, since a spreadsheet set to semicolons would otherwise split a cell and run its second half.
    writer = csv.writer(SimpleNamespace(write=str), quoting=csv.QUOTE_NONNUMERIC)
    return (writer.writerow(map(_inert, row)) for row in chain([header], rows))


def csv_text(header: Sequence[str], rows: Iterable[Iterable[object]]) -> str:
    return "".join(_csv_lines(header, rows))


def write_csv(
    path: PathLike,
    header: Sequence[str],
    rows: Iterable[Iterable[object]],
    encoding: str = "utf-8-sig",
    *,
    force: bool = False,
) -> None:
    """By default with a byte-order mark, without which Excel misreads accents."""
    write_text(path, _csv_lines(header, rows), encoding, force=force)
