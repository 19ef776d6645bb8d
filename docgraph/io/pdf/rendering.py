"""How a PDF page is turned into pixels. The caller holds PDFium's lock."""

import math
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager

import pypdfium2 as pdfium
import pypdfium2.raw as raw

_POINTS_PER_INCH = 72
_RENDER_DPI = 200  # of a born-digital page
_MAX_SCAN_DPI = 400  # a finer scan is reduced to this
_ENLARGED_PIXELS = 64_000_000  # an A0 sheet has about as many at 200 dpi
_MAX_SCAN_OBJECTS = 5000  # a page with this many objects is not searched for a scan
_MAX_OTHER_OBJECTS = 50  # nor one with this many that are no images
_MIN_SCAN_COVER = 0.8  # the share of the page that images of one resolution must cover to be its scan
_SCALE_DIGITS = 1  # to which the strips of one scan agree in their pixels per point


def pixels_per_point(page: pdfium.PdfPage, unit: float, max_pixels: int) -> float:
    """Choose the resolution of a page that has `unit` points in each of its own units.

    Such a page may be as large as a wall. It then gets what fits, but no fewer pixels than it would without its unit.
    """
    area = math.prod(page.get_size())
    fitting = math.sqrt(min(_ENLARGED_PIXELS, max_pixels / 2) / area)
    return min(_pixels_per_unit(page, unit), max(fitting, _pixels_per_unit(page, 1))) / unit


def _pixels_per_unit(page: pdfium.PdfPage, unit: float) -> float:
    """Return the resolution of the page's scan, which may be cut into strips, or else the one for drawn pages."""
    default = unit * _RENDER_DPI / _POINTS_PER_INCH
    n_objects = raw.FPDFPage_CountObjects(page)
    if n_objects >= _MAX_SCAN_OBJECTS:
        return default
    images = list(page.get_objects([raw.FPDF_PAGEOBJ_IMAGE], max_depth=1))
    if n_objects - len(images) >= _MAX_OTHER_OBJECTS:
        return default

    least_cover = _MIN_SCAN_COVER * math.prod(page.get_size())
    covers: defaultdict[float, float] = defaultdict(float)
    scan_scales = []
    for image in images:
        a, b, c, d, _, _ = image.get_matrix().get()
        area = abs(a * d - b * c)
        columns, rows = image.get_px_size()
        if not area * columns * rows > 0:
            continue
        scale = max(columns / math.hypot(a, b), rows / math.hypot(c, d))  # a fax has fewer pixels one way
        covers[round(scale, _SCALE_DIGITS)] += area
        if covers[round(scale, _SCALE_DIGITS)] > least_cover:
            scan_scales.append(scale)
    # A scan in layers has its text in the finest one.
    return min(max(scan_scales, default=default), unit * _MAX_SCAN_DPI / _POINTS_PER_INCH)


@contextmanager
def text_hidden(page: pdfium.PdfPage) -> Iterator[None]:
    """Make the page's typed words invisible for the length of the block."""
    texts = list(page.get_objects([raw.FPDF_PAGEOBJ_TEXT]))
    modes = [raw.FPDFTextObj_GetTextRenderMode(text) for text in texts]
    for text in texts:
        raw.FPDFTextObj_SetTextRenderMode(text, raw.FPDF_TEXTRENDERMODE_INVISIBLE)
    try:
        yield
    finally:
        for text, mode in zip(texts, modes):
            raw.FPDFTextObj_SetTextRenderMode(text, mode)
