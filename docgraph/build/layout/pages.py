"""The layout of each page of any file."""

from collections.abc import Callable, Iterator
from contextlib import nullcontext
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from docgraph.build.layout.compose import Layout, born_digital_layout
from docgraph.build.layout.joins import Joins
from docgraph.core.box import areas
from docgraph.core.errors import InputError, warn
from docgraph.core.limits import LIMITS, Limits
from docgraph.io.drawings.raster import RASTER_SUFFIXES, Raster, as_raster, is_pdf, read_rasters
from docgraph.io.files import PathLike, read_bytes
from docgraph.io.layouts.formats import LAYOUT_SUFFIXES, is_layout_file, read_layout
from docgraph.io.marks import Marks
from docgraph.io.pdf.document import open_pdf
from docgraph.io.programs import has_tesseract, postscript_as_pdf, recognise
from docgraph.parallel.serving import still_working

PAGE_SUFFIXES = (*RASTER_SUFFIXES, *LAYOUT_SUFFIXES, ".ps", ".eps")
NO_TESSERACT = "Tesseract is not installed, so scans get a layout but no text; `apt-get install tesseract-ocr` adds it"


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """`language` is Tesseract's, or None for no OCR. `steps` takes more white rectangles, or fewer.

    `typer` and `joins` are what a model has learned of blocks and of lines.
    """

    password: str | None = None
    language: str | None = "eng"
    steps: int = 0
    limits: Limits = LIMITS
    right_to_left: bool = False
    only_page: int | None = None
    typer: Callable[[np.ndarray], list[str]] | None = None
    joins: Joins | None = None

    def wants(self, number: int) -> bool:
        still_working()
        return self.only_page in (None, number)


def read_layouts(path: PathLike, options: ReadOptions) -> Iterator[Layout]:
    if _is_postscript(path) or is_pdf(path):
        layouts = _pdf_layouts(path, options)
    elif is_layout_file(path):
        yield from (Layout(page) for n, page in enumerate(read_layout(path, options.limits), 1) if options.wants(n))
        return
    else:
        rasters = (raster for raster in read_rasters(path, options.limits) if options.wants(raster.page or 1))
        layouts = (image_layout(raster, path, options) for raster in rasters)
    for number, layout in enumerate(layouts, (options.only_page or 1) - 1):
        picture = partial(
            page_pixels, Path(path).absolute(), number, ReadOptions(password=options.password, limits=options.limits)
        )
        yield replace(layout, page=replace(layout.page, picture=picture))


def image_layout(raster: Raster, path: PathLike, options: ReadOptions) -> Layout:
    from docgraph.build.layout.scan import scan_layout

    if options.language and not has_tesseract():
        warn(NO_TESSERACT)
    reader = partial(recognise, language=options.language, path=path) if options.language and has_tesseract() else None
    return scan_layout(raster, reader, options.steps, options.typer, options.joins)


def scanned_blocks(path: Path, page: int, options: ReadOptions) -> tuple[np.ndarray, np.ndarray]:
    """The boxes of a scan's blocks, in the input's own units, and their features."""
    from docgraph.build.layout.scan import blocks_as_given

    return blocks_as_given(_raster(path, page - 1, options))


def _is_postscript(path: PathLike) -> bool:
    return read_bytes(path, 4).startswith((b"%!", b"\xc5\xd0\xd3\xc6"))


def _is_scanned(marks: Marks) -> bool:
    """No text layer, and more on the page than a picture or two."""
    return not marks.words and (len(marks.paths) > 100 or areas(marks.images).sum() > 0.4 * marks.width * marks.height)


def _pdf_layouts(path: PathLike, options: ReadOptions) -> Iterator[Layout]:
    with postscript_as_pdf(path) if _is_postscript(path) else nullcontext(path) as pdf:
        try:
            with open_pdf(pdf, options.limits, options.password) as document:
                for index in (n for n in range(len(document)) if options.wants(n + 1)):
                    if _is_scanned(marks := document.marks(index)):
                        grey, scale = document.render(index)
                        yield image_layout(Raster(grey, None, scale), path, options)
                    else:
                        yield born_digital_layout(marks, options.steps, options.joins)
        except InputError as error:
            raise InputError(path, error.cause) from error


def _raster(path: Path, number: int, options: ReadOptions) -> Raster:
    if not _is_postscript(path) and not is_pdf(path):
        return as_raster(path, options.limits, number + 1)
    with (
        postscript_as_pdf(path) if _is_postscript(path) else nullcontext(path) as pdf,
        open_pdf(pdf, options.limits, options.password) as document,
    ):
        grey, scale = document.render(number)
        return Raster(grey, None, scale)


def page_pixels(path: Path, number: int, options: ReadOptions) -> np.ndarray:
    return _raster(path, number, options).grey
