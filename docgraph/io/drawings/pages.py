"""The pages of any drawing: as lines where its file has them, and otherwise as pixels."""

import os
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from docgraph.core.errors import UsageError
from docgraph.core.limits import LIMITS, Limits
from docgraph.core.linework import Linework
from docgraph.io.drawings.formats import drawing_format
from docgraph.io.drawings.raster import ImageLike, Raster, as_raster, read_rasters
from docgraph.io.files import PathLike
from docgraph.parallel.serving import still_working

type DrawingPage = Raster | Linework


def as_drawing(image: ImageLike, limits: Limits = LIMITS, page: int = 1) -> DrawingPage:
    """Take one page of a file, a Pillow image, or an array of pixels."""
    if not isinstance(image, str | os.PathLike):
        return as_raster(image, limits)
    for drawing in read_drawings(image, limits):
        if (drawing.page or 1) == page:
            return drawing
    raise UsageError(f"{image} has no page {page}")


def page_size(page: DrawingPage) -> list[float]:
    """Return a page's width and height, in its own units."""
    if isinstance(page, Linework):
        return [float(page.width), float(page.height)]
    return list(page.size)


def read_drawings(path: PathLike, limits: Limits = LIMITS, password: str | None = None) -> Iterator[Raster | Linework]:
    """Yield a file's pages. A page that holds a scan, or has no lines, comes as pixels, with its words."""
    match drawing_format(path):
        case "image":
            yield from read_rasters(path, limits)
        case "pdf":
            yield from _read_pdf(path, limits, password)
        case _:
            yield from _read_svg_or_dxf(path, limits)


def _read_pdf(path: PathLike, limits: Limits, password: str | None) -> Iterator[Raster | Linework]:
    from docgraph.io.drawings.vectors import report_undrawn
    from docgraph.io.pdf.document import open_pdf
    from docgraph.io.vector.scans import needs_pixels, unread_images

    undrawn: Counter[str] = Counter()
    with open_pdf(path, limits, password) as document:
        for index in range(len(document)):
            still_working()
            number = index + 1 if len(document) > 1 else None
            page = document.vectors(index)
            if needs_pixels(page):
                grey, scale = document.render(index)
                yield Raster(grey, number, scale, page.linework.labels)
            else:
                undrawn += page.undrawn + unread_images(page)
                yield replace(page.linework, page=number)
    report_undrawn(path, undrawn)


def _read_svg_or_dxf(path: PathLike, limits: Limits) -> Iterator[Raster | Linework]:
    from docgraph.io.drawings.render_page import render_page
    from docgraph.io.drawings.vectors import read_vector_pages, report_undrawn
    from docgraph.io.vector.scans import needs_pixels, unread_images

    pages = read_vector_pages(path, limits)
    report_undrawn(path, sum((page.undrawn + unread_images(page) for page in pages), Counter()))
    for page in pages:
        still_working()
        if needs_pixels(page):
            grey, scale = render_page(page, path, limits)
            yield Raster(grey, page.linework.page, scale, page.linework.labels)
        else:
            yield page.linework
