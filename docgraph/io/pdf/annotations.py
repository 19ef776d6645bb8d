"""Annotations on a page of a PDF: coloured boxes, and a picture such as their key. The caller holds PDFium's lock."""

import ctypes
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from typing import NamedTuple

import numpy as np
import pypdfium2 as pdfium
import pypdfium2.raw as raw
from PIL import Image

from docgraph.core.box import Box

_DEVICE_SIDE = 2**22  # PDFium maps whole pixels to the page, so it is given very many
_FILL_OPACITY = 70  # of 255
_DASH = 2.5  # pen widths


class Outline(NamedTuple):
    """A tinted or a dashed box. Viewers list it under its `title`, and show its `note` when it is pointed at."""

    box: Box
    colour: tuple[int, int, int]
    title: str
    note: str
    is_dashed: bool


class Stamp(NamedTuple):
    """A picture that fills `box`. In a viewer it can be moved or deleted, like any annotation."""

    box: Box
    picture: Image.Image
    title: str
    note: str


class PageAnnotations(NamedTuple):
    """Boxes run from the top left of the page as it is shown, in units of which it is `width` by `height`."""

    width: float
    height: float
    pen_width: float
    outlines: Sequence[Outline]
    stamp: Stamp


def annotate_page(page: pdfium.PdfPage, annotations: PageAnnotations) -> None:
    to_page = _to_page_space(page, annotations.width, annotations.height)
    pen_width = annotations.pen_width * float(np.hypot(*to_page[0]))
    for outline in annotations.outlines:
        _add_outline(page, outline, _rectangle(outline.box, to_page), pen_width)
    _add_stamp(page, annotations.stamp, to_page)


def _to_page_space(page: pdfium.PdfPage, width: float, height: float) -> np.ndarray:
    """Return the matrix that takes a row (x, y, 1) to the page's own space, whatever its rotation and crop box."""
    converter = pdfium.PdfPosConv(page, (0, 0, _DEVICE_SIDE, _DEVICE_SIDE, 0))
    origin = np.array(converter.to_page(0, 0))
    across = np.array(converter.to_page(_DEVICE_SIDE, 0)) - origin
    down = np.array(converter.to_page(0, _DEVICE_SIDE)) - origin
    return np.array([across / width, down / height, origin])


def _rectangle(box: Box, to_page: np.ndarray) -> np.ndarray:
    """Return a box's left, bottom, right and top in the page's own space."""
    corners = np.array([[box.x0, box.y0, 1], [box.x1, box.y1, 1]]) @ to_page
    return np.concatenate([corners.min(axis=0), corners.max(axis=0)])


@contextmanager
def _new_annotation(
    page: pdfium.PdfPage, subtype: int, rectangle: np.ndarray, title: str, note: str
) -> Iterator[raw.FPDF_ANNOTATION]:
    annotation = raw.FPDFPage_CreateAnnot(page, subtype)
    if not annotation:
        raise pdfium.PdfiumError("Failed to create an annotation.")
    try:
        left, bottom, right, top = rectangle
        raw.FPDFAnnot_SetRect(annotation, raw.FS_RECTF(left, top, right, bottom))
        raw.FPDFAnnot_SetFlags(annotation, raw.FPDF_ANNOT_FLAG_PRINT)
        raw.FPDFAnnot_SetStringValue(annotation, b"T", _wide("docgraph"))
        raw.FPDFAnnot_SetStringValue(annotation, b"Subj", _wide(title))
        raw.FPDFAnnot_SetStringValue(annotation, b"Contents", _wide(note))
        yield annotation
    finally:
        raw.FPDFPage_CloseAnnot(annotation)


def _add_outline(page: pdfium.PdfPage, outline: Outline, rectangle: np.ndarray, pen_width: float) -> None:
    outwards = np.array([-1, -1, 1, 1]) * pen_width  # so that the line does not hide what it surrounds
    with _new_annotation(page, raw.FPDF_ANNOT_SQUARE, rectangle + outwards, outline.title, outline.note) as square:
        raw.FPDFAnnot_SetBorder(square, 0, 0, pen_width)
        raw.FPDFAnnot_SetColor(square, raw.FPDFANNOT_COLORTYPE_Color, *outline.colour, _FILL_OPACITY)
        if not outline.is_dashed:
            raw.FPDFAnnot_SetColor(square, raw.FPDFANNOT_COLORTYPE_InteriorColor, *outline.colour, _FILL_OPACITY)
        drawing = _appearance(outline, rectangle + outwards / 2, pen_width)
        raw.FPDFAnnot_SetAP(square, raw.FPDF_ANNOT_APPEARANCEMODE_NORMAL, _wide(drawing))


def _appearance(outline: Outline, rectangle: np.ndarray, pen_width: float) -> str:
    """Spell out how a box is drawn, since some viewers show nothing of an annotation without that."""
    left, bottom, right, top = rectangle
    colour = " ".join(f"{channel / 255:.3f}" for channel in outline.colour)
    dashes = f"{_DASH * pen_width:.3f} {pen_width:.3f}" if outline.is_dashed else ""
    path = f"{left:.3f} {bottom:.3f} {right - left:.3f} {top - bottom:.3f} re"
    # PDFium puts the annotation's opacity into the graphics state that is named GS.
    fill = "" if outline.is_dashed else f"q /GS gs {colour} rg {path} f Q "
    return f"{fill}{colour} RG {pen_width:.3f} w [{dashes}] 0 d {path} S"


def _add_stamp(page: pdfium.PdfPage, stamp: Stamp, to_page: np.ndarray) -> None:
    box = stamp.box
    across = to_page[0] * box.width
    up = -to_page[1] * box.height
    bottom_left = np.array([box.x0, box.y1, 1]) @ to_page
    with (
        _new_annotation(page, raw.FPDF_ANNOT_STAMP, _rectangle(box, to_page), stamp.title, stamp.note) as annotation,
        closing(pdfium.PdfBitmap.from_pil(stamp.picture)) as bitmap,
    ):
        # The annotation will own the image, so it is made without the wrapper that would free it.
        image = raw.FPDFPageObj_NewImageObj(page.pdf)
        raw.FPDFImageObj_SetBitmap(None, 0, image, bitmap)
        raw.FPDFImageObj_SetMatrix(image, *across, *up, *bottom_left)
        raw.FPDFAnnot_AppendObject(annotation, image)


def _wide(text: str) -> ctypes.Array:
    content = (text + "\0").encode("utf-16-le", errors="replace")
    return (raw.FPDF_WCHAR * (len(content) // 2)).from_buffer_copy(content)
