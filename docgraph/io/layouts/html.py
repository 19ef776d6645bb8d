"""A document as HTML that keeps its layout. It loads nothing and runs no script."""

import base64
import io

import numpy as np
from jinja2 import Environment, PackageLoader
from PIL import Image

from docgraph.core.document import RULES, Document, Line, Page, Region


def _cut_out(pixels: np.ndarray, page: Page, region: Region) -> str:
    x0, y0, x1, y1 = np.round(np.multiply(region.box, pixels.shape[1] / page.width)).astype(int).clip(0)
    file = io.BytesIO()
    Image.fromarray(pixels).crop((x0, y0, max(x1, x0 + 1), max(y1, y0 + 1))).save(file, "PNG")
    return base64.b64encode(file.getvalue()).decode()


def layout_html(document: Document) -> str:
    """Each line is stretched to its own box, so the page looks the same in any font."""
    pages = []
    for page in document.pages:
        figures = [region for region in page.regions if region.type in ("picture", "graphic", "table")]
        pixels = page.picture() if figures and page.picture else None
        pictures = {region.id: _cut_out(pixels, page, region) for region in figures if pixels is not None}
        parts = [(region, pictures.get(region.id), region.lines or _spread_lines(region)) for region in page.in_order()]
        pages.append((page, parts, [region.box for region in page.regions if region.type in RULES]))
    template = Environment(loader=PackageLoader("docgraph.io.layouts"), autoescape=True).get_template("layout.html")
    return template.render(name=document.path.name, pages=pages)


def _spread_lines(region: Region) -> list[Line]:
    """For a region whose lines have no boxes."""
    rows, box = region.text.splitlines(), region.box
    tops = np.linspace(box.y0, box.y1, len(rows) + 1).tolist()
    return [Line(box._replace(y0=top, y1=bottom), row) for row, top, bottom in zip(rows, tops, tops[1:])]
