"""Reading a workbook's cells as Excel shows them."""

import io
from datetime import date, datetime, time, timedelta
from typing import Any

import openpyxl
from lxml import etree
from openpyxl.utils.cell import range_boundaries
from openpyxl.utils.datetime import to_excel
from openpyxl.utils.escape import unescape

from docgraph.core.errors import InputError, cause_of
from docgraph.io.files import PathLike
from docgraph.io.tables.excel.formats import shown_number, shown_text
from docgraph.io.tables.sheet import MergedRange, Worksheet
from docgraph.io.text import storable

MAX_ROWS = 1_048_576  # Excel's own limit

# These built-in formats follow the reader's own system, which the file does not name. They are read as ISO 8601.
_LOCAL_FORMATS = {
    **dict.fromkeys((14, *range(27, 32), 36, *range(50, 55), 57, 58), "yyyy-mm-dd"),
    **dict.fromkeys((32, 34, 55), "hh:mm"),
    **dict.fromkeys((33, 35, 56), "hh:mm:ss"),
    22: "yyyy-mm-dd hh:mm",
}
_OPEN_DOCUMENT = b"application/vnd.oasis.opendocument"
_HEADER_LENGTH = 200  # bytes within which an OpenDocument file names its type
_NOT_CALCULATED = "a formula has no stored result, and was read as empty; open the file in a spreadsheet and save it"
_ERROR = "a cell shows an error such as #N/A, which was read as text"


def read_worksheets(content: bytes, path: PathLike) -> list[Worksheet]:
    if _OPEN_DOCUMENT in content[:_HEADER_LENGTH]:
        raise InputError(path, "it is an OpenDocument file; save it as xlsx or CSV")
    try:
        workbook = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        return [_read_worksheet(source, workbook.epoch) for source in workbook.worksheets]
    except Exception as error:  # the library raises almost anything on a damaged file
        raise InputError(path, f"it is not an Excel workbook that can be read: {cause_of(error)}") from error


def _read_worksheet(source: Any, epoch: datetime) -> Worksheet:
    rows: list[list[str]] = []
    sheet = Worksheet(iter(rows), source.title or "?", source.sheet_state != "visible")
    source.reset_dimensions()  # many programs state a size that leaves rows out
    for number, cells in enumerate(source.rows, 1):
        if number > MAX_ROWS:
            raise ValueError("it has more rows than Excel allows")
        rows.append([_shown(cell, epoch) for cell in cells])
        if any(cell.data_type == "e" for cell in cells):
            sheet.doubts[_ERROR].add(number)
    _add_merges_and_formulas(source, sheet)
    return sheet


def _add_merges_and_formulas(source: Any, sheet: Worksheet) -> None:
    """openpyxl tells of these only if it builds every cell, which never ends where whole columns are merged."""
    with source._get_source() as file:
        for _, element in etree.iterparse(file, tag=("{*}row", "{*}mergeCell"), resolve_entities=False):
            if element.get("ref"):
                column, first_row, _, last_row = range_boundaries(element.get("ref"))
                if column and first_row:
                    sheet.merged.append(MergedRange(column - 1, first_row, last_row))
            for formula in element.iter("{*}f"):
                cell = formula.getparent()
                if not cell.findtext("{*}v") and cell.get("t") not in ("str", "inlineStr"):
                    sheet.doubts[_NOT_CALCULATED].add(int(element.get("r", 0)))
            element.clear()


def _shown(cell: Any, epoch: datetime) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).upper()
    code = _LOCAL_FORMATS.get(cell.style_array.numFmtId) or cell.number_format or "General"
    if isinstance(value, str):
        text = storable(unescape(value)).replace("\r\n", "\n").replace("\r", "\n")
        return shown_text(text, code)
    if isinstance(value, date | time | timedelta):
        if code == "General":  # a date that is stored as ISO 8601
            return str(value).removesuffix(" 00:00:00")
        value = to_excel(value, epoch)
    return shown_number(value, code, epoch)
