"""The pages of any drawing: as lines where its file has them, and otherwise as pixels."""

from collections.abc import Iterator
from dataclasses import replace

from docgraph.core.limits import LIMITS, Limits
from docgraph.core.linework import Linework
from docgraph.io.drawings.raster import Raster, is_pdf, read_rasters
from docgraph.io.files import PathLike
from docgraph.parallel.serving import still_working


def read_drawings(path: PathLike, limits: Limits = LIMITS, password: str | None = None) -> Iterator[Raster | Linework]:
    """Yield a file's pages. A page that holds a scan, or has no lines, comes as pixels, with its words."""
    if is_pdf(path):
        yield from _read_pdf(path, limits, password)
    else:
        yield from read_rasters(path, limits)


def _read_pdf(path: PathLike, limits: Limits, password: str | None) -> Iterator[Raster | Linework]:
    from docgraph.io.pdf.document import open_pdf
    from docgraph.io.vector.scans import needs_pixels

    with open_pdf(path, limits, password) as document:
        for index in range(len(document)):
            still_working()
            number = index + 1 if len(document) > 1 else None
            page = document.vectors(index)
            if needs_pixels(page):
                grey, scale = document.render(index)
                yield Raster(grey, number, scale, page.linework.labels)
            else:
                yield replace(page.linework, page=number)
