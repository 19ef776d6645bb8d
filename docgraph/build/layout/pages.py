"""Read the layout of each page of any file: a PDF, PostScript, an image, or a file that states a layout."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from docgraph.build.layout.compose import born_digital_layout
from docgraph.build.layout.joins import Joins
from docgraph.build.layout.layout import Layout
from docgraph.build.layout.scans.detection import is_plainly_scanned, may_hide_text, shows_untyped_text
from docgraph.core.document import Word
from docgraph.core.errors import InputError, warn
from docgraph.core.limits import LIMITS, Limits
from docgraph.io.drawings.formats import drawing_format, is_pdf
from docgraph.io.drawings.raster import RASTER_SUFFIXES, Raster, as_raster, read_rasters
from docgraph.io.files import PathLike
from docgraph.io.layouts.formats import LAYOUT_SUFFIXES, is_layout_file, read_layout
from docgraph.io.pdf.document import Pdf, open_pdf
from docgraph.io.print_jobs import is_postscript
from docgraph.io.programs import has_tesseract, postscript_as_pdf
from docgraph.parallel.serving import still_working

PAGE_SUFFIXES = (*RASTER_SUFFIXES, *LAYOUT_SUFFIXES, ".ps", ".eps", ".prn")
NO_TESSERACT = "Tesseract is not installed, so scans get a layout but no text; `apt-get install tesseract-ocr` adds it"


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """How pages are read."""

    password: str | None = None
    language: str | None = "eng"  # Tesseract's, or None for no OCR
    steps: int = 0  # so many more white rectangles are taken, or fewer
    limits: Limits = LIMITS
    right_to_left: bool = False
    only_page: int | None = None  # from 1
    typer: Callable[[np.ndarray], list[str]] | None = None  # what a model has learned of a scan's blocks
    joins: Joins | None = None  # and of lines
    legacy: bool = False  # find the regions that a model of format 1 was taught on

    def wants(self, number: int) -> bool:
        """Tell whether this page, from 1, is to be read. Asking also restarts a worker's timeout for a page."""
        still_working()
        return self.only_page in (None, number)


def read_layouts(path: PathLike, options: ReadOptions) -> Iterator[Layout]:
    """Yield each page's layout. The format is told by the content."""
    if is_postscript(path) or is_pdf(path):
        for layout in _with_pictures(_pdf_layouts(path, options), path, options):
            yield replace(layout, page=replace(layout.page, unit="point"))
    elif is_layout_file(path) and drawing_format(path) != "svg":
        for number, page in enumerate(read_layout(path, options.limits), 1):
            if options.wants(number):
                yield Layout(page)
    else:
        yield from _with_pictures(_image_layouts(path, options), path, options)


def image_layout(
    raster: Raster, path: PathLike, options: ReadOptions, typed: Mapping[int, list[Word]] | None = None
) -> Layout:
    """Lay out one scanned page. `path` names it in messages.

    `typed` has words that the file holds as text, as in `Marks`. They are kept beside what OCR reads, and none comes
    twice, whether or not the raster shows them.
    """
    from docgraph.build.layout.scans.ocr.engine import Ocr
    from docgraph.build.layout.scans.scan import scan_layout

    ocr = None
    if options.language and has_tesseract():
        ocr = Ocr(options.language, path, raster.page)
    elif options.language:
        warn(NO_TESSERACT)
    return scan_layout(raster, ocr, typed or {}, options.steps, options.typer, options.joins, legacy=options.legacy)


def scanned_blocks(path: Path, page: int, skew: float, options: ReadOptions) -> tuple[np.ndarray, np.ndarray]:
    """Return the boxes of the blocks on a page, from 1, in the input's own units, and their features."""
    from docgraph.build.layout.scans.scan import blocks_as_given

    return blocks_as_given(_raster(path, page - 1, options), skew)


def page_pixels(path: Path, number: int, options: ReadOptions) -> np.ndarray:
    """Return the grey pixels of a page, counted from 0."""
    return _raster(path, number, options).own_pixels()


def _with_pictures(layouts: Iterator[Layout], path: PathLike, options: ReadOptions) -> Iterator[Layout]:
    """Give each page a way to read its pixels again, so that it need not keep them."""
    file_options = ReadOptions(password=options.password, limits=options.limits)
    for number, layout in enumerate(layouts, (options.only_page or 1) - 1):
        picture = partial(page_pixels, Path(path).absolute(), number, file_options)
        yield replace(layout, page=replace(layout.page, picture=picture))


def _image_layouts(path: PathLike, options: ReadOptions) -> Iterator[Layout]:
    for raster in read_rasters(path, options.limits):
        if options.wants(raster.page or 1):
            yield image_layout(raster, path, options)


def _pdf_layouts(path: PathLike, options: ReadOptions) -> Iterator[Layout]:
    with _as_pdf(path) as pdf:
        try:
            with open_pdf(pdf, options.limits, options.password) as document:
                if document.is_xfa_only():
                    warn(f"{path}: it is an XFA form, whose fields are not read; print it to PDF from Adobe Reader")
                for index in range(len(document)):
                    if options.wants(index + 1):
                        yield _pdf_layout(document, index, path, options)
        except InputError as error:  # it may name the PDF that was made from PostScript
            raise InputError(path, error.cause) from error


def _pdf_layout(document: Pdf, index: int, path: PathLike, options: ReadOptions) -> Layout:
    marks = document.marks(index, legacy=options.legacy)
    number = index + 1 if len(document) > 1 else None
    if marks.unmapped_fonts:
        _report_unmapped(marks.unmapped_fonts, f"{path}, page {number}" if number else f"{path}", options)
    needs_ocr = bool(marks.unmapped_fonts) or is_plainly_scanned(marks)
    if needs_ocr or may_hide_text(marks):
        is_typed = bool(marks.words or marks.watermarks)
        grey, scale = document.render(index, text=bool(marks.unmapped_fonts) or not is_typed)
        raster = Raster(grey, number, scale)
        if needs_ocr or shows_untyped_text(raster, marks):
            return image_layout(raster, path, options, marks.words).with_watermarks(marks.watermarks)
    layout = born_digital_layout(marks, options.steps, options.joins, legacy=options.legacy)
    return layout.with_watermarks(marks.watermarks)


def _report_unmapped(fonts: Sequence[str], place: str, options: ReadOptions) -> None:
    outcome = "it is read by OCR" if options.language and has_tesseract() else "it is left out; only OCR can read it"
    warn(f"{place}: the text in {', '.join(fonts)} has no usable Unicode map, so {outcome}")


def _as_pdf(path: PathLike) -> AbstractContextManager[PathLike]:
    return postscript_as_pdf(path) if is_postscript(path) else nullcontext(path)


def _raster(path: Path, number: int, options: ReadOptions) -> Raster:
    if not is_postscript(path) and not is_pdf(path):
        return as_raster(path, options.limits, number + 1)
    with _as_pdf(path) as pdf, open_pdf(pdf, options.limits, options.password) as document:
        grey, scale = document.render(number)
        return Raster(grey, None, scale)
