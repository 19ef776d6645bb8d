"""Writing Excel workbooks, in which text stays text."""

import io
import re
from collections.abc import Sequence
from dataclasses import dataclass

import openpyxl
from openpyxl.drawing.image import Image as Picture
from openpyxl.drawing.spreadsheet_drawing import AnchorMarker, OneCellAnchor
from openpyxl.drawing.xdr import XDRPositiveSize2D
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter
from openpyxl.utils.units import pixels_to_EMU, pixels_to_points
from openpyxl.worksheet.worksheet import Worksheet
from PIL import Image

from docgraph.core.errors import InputError
from docgraph.io.files import PathLike
from docgraph.io.output import output
from docgraph.io.tables.excel.reader import MAX_ROWS

_MAX_COLUMNS = 16_384  # Excel's own limit
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_TEXT_FORMAT = "@"
_COLUMN_WIDTHS = (11, 60)  # characters: the narrowest and the widest
_COLUMN_PADDING = 3  # characters
_HEADER_LINES = 3  # on which a long heading may be wrapped
_PICTURE_SIZE = (72, 44)  # pixels on the screen; it fits the narrowest column
_PICTURE_MARGIN = 4  # pixels
_PICTURE_DETAIL = 4  # stored pixels to one on the screen, so that it prints sharply


@dataclass(frozen=True)
class Tab:
    """One worksheet. `pictures` stand in the first column of the first rows, which the rows leave empty."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[object]]
    pictures: Sequence[Image.Image] = ()
    ends_in_totals: bool = False
    fixed_columns: int = 0  # which stay in view while the others scroll


def write_workbook(path: PathLike, tabs: Sequence[Tab], *, force: bool = False) -> None:
    if any(len(tab.rows) >= MAX_ROWS or len(tab.header) > _MAX_COLUMNS for tab in tabs):
        raise InputError(path, "the table is larger than Excel allows; write it as CSV")
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.worksheets[0])
    for tab in tabs:
        sheet = workbook.create_sheet(tab.title)
        _fill(sheet, tab)
        _format(sheet, tab)
        for row, picture in enumerate(tab.pictures, 2):
            _add_picture(sheet, row, picture)
    with output(path, force=force) as draft:
        workbook.save(draft)


def _fill(sheet: Worksheet, tab: Tab) -> None:
    for row, values in enumerate([tab.header, *tab.rows], 1):
        for column, value in enumerate(values, 1):
            cell = sheet.cell(row, column)
            if isinstance(value, str):
                cell.value = _NOT_IN_XML.sub("\ufffd", value)
                cell.data_type = "s"  # openpyxl takes "=A1" for a formula, and "#N/A" for an error
                cell.number_format = _TEXT_FORMAT  # so that 007 outlasts an edit too
            else:
                cell.value = value


def _format(sheet: Worksheet, tab: Tab) -> None:
    for cell in sheet[1]:
        cell.font = Font(bold=True)
        cell.alignment = Alignment(wrap_text=True, vertical="bottom")
    if tab.ends_in_totals:
        for cell in sheet[sheet.max_row]:
            cell.font = Font(bold=True)
    else:
        sheet.auto_filter.ref = sheet.dimensions
    sheet.freeze_panes = f"{get_column_letter(tab.fixed_columns + 1)}2"

    narrowest, widest = _COLUMN_WIDTHS
    for column, heading in enumerate(tab.header):
        lengths = [len(str(row[column] or "")) for row in tab.rows]
        needed = max([len(heading) // _HEADER_LINES, *map(len, heading.split()), *lengths]) + _COLUMN_PADDING
        sheet.column_dimensions[get_column_letter(column + 1)].width = min(max(needed, narrowest), widest)


def _add_picture(sheet: Worksheet, row: int, picture: Image.Image) -> None:
    max_width, max_height = _PICTURE_SIZE
    scale = min(max_width / picture.width, max_height / picture.height)
    width, height = (max(1, round(side * scale)) for side in picture.size)
    stored = picture.copy()
    stored.thumbnail((width * _PICTURE_DETAIL, height * _PICTURE_DETAIL))
    png = io.BytesIO()
    stored.save(png, "PNG")

    corner = AnchorMarker(
        col=0,
        colOff=pixels_to_EMU(_PICTURE_MARGIN + (max_width - width) // 2),
        row=row - 1,
        rowOff=pixels_to_EMU(_PICTURE_MARGIN + (max_height - height) // 2),
    )
    placed = Picture(png)
    placed.anchor = OneCellAnchor(corner, XDRPositiveSize2D(pixels_to_EMU(width), pixels_to_EMU(height)))
    sheet.add_image(placed)
    sheet.row_dimensions[row].height = pixels_to_points(max_height + 2 * _PICTURE_MARGIN)
    for cell in sheet[row]:
        cell.alignment = Alignment(vertical="center")
