"""PDF files, through PDFium."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import pypdfium2 as pdfium
import pypdfium2.raw as raw

from docgraph.core.errors import InputError
from docgraph.core.limits import Limits
from docgraph.io.files import PathLike

DPI = 200
_FINEST_SCAN = 400  # dots an inch


@contextmanager
def open_pdf(path: PathLike, limits: Limits, password: str | None = None) -> Iterator[pdfium.PdfDocument]:
    try:
        with pdfium.PdfDocument(path, password=password) as document:
            limits.check("pages", len(document), path)
            if not len(document):
                raise InputError(path, "the PDF has no pages")
            yield document
    except pdfium.PdfiumError as error:
        if error.err_code != raw.FPDF_ERR_PASSWORD:
            raise InputError(path, "the PDF is damaged or cut off") from error
        raise InputError(
            path, "the password is wrong" if password else "it needs a password; give --password"
        ) from None


def render(page: pdfium.PdfPage, path: PathLike, limits: Limits) -> tuple[np.ndarray, float]:
    """Grey pixels, and how many of them make a point. A scanned page keeps the resolution of its scan."""
    width, height = page.get_size()
    scale = DPI / 72
    if raw.FPDFPage_CountObjects(page) < 50:
        for image in page.get_objects([raw.FPDF_PAGEOBJ_IMAGE], max_depth=1):
            left, bottom, right, top = image.get_bounds()
            if (area := (right - left) * (top - bottom)) > 0.8 * width * height:
                scale = min(math.sqrt(math.prod(image.get_px_size()) / area), _FINEST_SCAN / 72) or scale
    limits.check("pixels", math.ceil(width * scale) * math.ceil(height * scale), path)
    return page.render(scale=scale, grayscale=True).to_numpy().copy(), scale
