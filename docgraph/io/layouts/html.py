"""A document as HTML that keeps its layout. It loads nothing and runs no script."""

import base64
import io
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from jinja2 import Environment, PackageLoader
from PIL import Image

from docgraph.core.box import Box, as_rows, levelled
from docgraph.core.document import RULES, Cell, Document, Line, Page, Region, moved, text_grid

_FIGURE_TYPES = ("picture", "graphic", "table")


class _ShownRegion(NamedTuple):
    region: Region
    picture: str | None  # a PNG in base 64
    lines: Sequence[Line]
    rows: Sequence[Sequence[Cell]]  # of a table


def layout_html(document: Document) -> str:
    """Each line is stretched to its own box, so the page looks the same in any font."""
    pages = []
    for page in map(_upright, document.pages):
        ruling_boxes = [region.box for region in page.regions if region.type in RULES]
        pages.append((page, _shown_regions(page), ruling_boxes))
    environment = Environment(loader=PackageLoader("docgraph.io.layouts"), autoescape=True)
    return environment.get_template("layout.html").render(name=document.path.name, pages=pages)


def _upright(page: Page) -> Page:
    """Turn a scan that lies on its side or upside-down, with its picture, so that it can be read."""
    turn = round(page.skew / 90) % 4
    if not turn:
        return page

    def turned(box: Box) -> Box:
        return Box(*levelled(as_rows([box]), turn, (page.height, page.width))[0].tolist())

    read_pixels = page.picture
    picture = read_pixels and (lambda: np.rot90(read_pixels(), -turn))
    width, height = (page.height, page.width) if turn % 2 else (page.width, page.height)
    regions = [moved(region, turned) for region in page.regions]
    return replace(page, width=width, height=height, regions=regions, picture=picture)


def _shown_regions(page: Page) -> list[_ShownRegion]:
    figures = [region for region in page.regions if region.type in _FIGURE_TYPES]
    pictures = {}
    if figures and page.picture:
        image = Image.fromarray(page.picture())
        pictures = {figure.id: _cut_out(image, page, figure) for figure in figures}
    shown = []
    for region in page.in_order():
        rows = _rows_of(region)
        shown.append(_ShownRegion(region, pictures.get(region.id), () if rows else _lines_of(region), rows))
    return shown


def _rows_of(region: Region) -> list[list[Cell]]:
    """List the cells that begin in each row. HTML places cells by counting them, so gaps get empty ones."""
    if region.type != "table":
        return []
    grid = text_grid(region.cells)
    is_covered = np.zeros((len(grid), len(grid[0]) if grid else 0), bool)
    for cell in region.cells:
        is_covered[cell.row : cell.row + cell.row_span, cell.column : cell.column + cell.column_span] = True
    gaps = [Cell(row, column, Box(0, 0, 0, 0)) for row, column in np.argwhere(~is_covered).tolist()]
    rows: list[list[Cell]] = [[] for _ in grid]
    for cell in sorted([*region.cells, *gaps], key=lambda cell: cell.column):
        rows[cell.row].append(cell)
    return rows


def _cut_out(image: Image.Image, page: Page, region: Region) -> str:
    pixel_box = np.multiply(region.box, image.width / page.width)
    corners = np.round(pixel_box).astype(int).clip(0)
    x0, y0, x1, y1 = corners.tolist()  # Pillow refuses NumPy's integers
    crop = image.crop((x0, y0, max(x1, x0 + 1), max(y1, y0 + 1)))
    file = io.BytesIO()
    crop.save(file, "PNG")
    return base64.b64encode(file.getvalue()).decode()


def _lines_of(region: Region) -> Sequence[Line]:
    """Where the input gave the lines no boxes, they share the region's height evenly."""
    if region.lines:
        return region.lines
    texts = region.text.splitlines()
    levels = np.linspace(region.box.y0, region.box.y1, len(texts) + 1).tolist()
    boxes = [region.box._replace(y0=top, y1=bottom) for top, bottom in zip(levels, levels[1:])]
    return [Line(box, text) for box, text in zip(boxes, texts)]
