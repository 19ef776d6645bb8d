"""Which objects are on optional-content layers that are off.

PDFium obeys layers when it renders, but has no call that tells their state, or that a form is on one. So the objects
are grouped by their form and their layers, and a sample of each group is rendered alone, to see if it leaves a mark.
"""

import ctypes
from collections import defaultdict
from contextlib import closing

import numpy as np
import pypdfium2 as pdfium
import pypdfium2.raw as raw

from docgraph.core.box import areas
from docgraph.io.pdf.linework import calls
from docgraph.io.pdf.linework.objects import PageObjects

_PROBE_PIXELS = 16  # the side of the bitmap on which one object is rendered
_MAX_PROBES = 8  # a group is hidden if this many of its objects, taken evenly, leave no mark
_MARGIN = 0.5  # points around an object, so that a hairline has an area
_NAME_BYTES = 512


def find_hidden(page: pdfium.PdfPage, objects: PageObjects, visible_boxes: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """Tell for each object whether it is hidden. Only `rows`, which would leave a mark in their boxes, are tried."""
    groups = defaultdict(list)
    layers = _layers(objects.handles[rows])
    for place, parent in enumerate(objects.parents[rows].tolist()):
        if parent or place in layers:
            groups[parent, layers.get(place)].append(place)
    # Text in a font that this machine lacks has no area, and leaves no mark on any layer.
    is_blank = (objects.kinds[rows] == raw.FPDF_PAGEOBJ_TEXT) & (areas(visible_boxes) == 0)
    is_hidden = np.zeros(len(objects.handles), bool)
    with closing(_Probe(page, objects)) as probe:
        for (_, layer), places in groups.items():
            # OCR programs put their text in a form of its own, in a font whose letters are blank.
            if layer is None and _are_invisible_text(objects.handles[rows[places]]).all():
                continue
            inked = [place for place in places if not is_blank[place]]
            sample = inked[:: -(-len(inked) // _MAX_PROBES) or 1]
            if sample and not any(probe.leaves_mark(rows[place], visible_boxes[place]) for place in sample):
                is_hidden[rows[places]] = True
    return is_hidden


def are_blank_alone(page: pdfium.PdfPage, objects: PageObjects, rows: np.ndarray) -> np.ndarray:
    """Try each of a few objects by itself, as an image may name its layer in its own dictionary."""
    with closing(_Probe(page, objects)) as probe:
        return np.array([not probe.leaves_mark(row, box) for row, box in zip(rows, objects.boxes(rows))], bool)


def may_hide(objects: PageObjects) -> bool:
    """Tell whether the page has any form or marked content, without which it has no layers."""
    return len(objects.form_rows) > 1 or bool(calls.results("FPDFPageObj_CountMarks", objects.handles).any())


def _are_invisible_text(handles: calls.Column) -> np.ndarray:
    return calls.results("FPDFTextObj_GetTextRenderMode", handles) == raw.FPDF_TEXTRENDERMODE_INVISIBLE


def _layers(handles: np.ndarray) -> dict[int, tuple[bytes | int, ...]]:
    """Name the layers of each object that is on any."""
    owners, places = calls.members(calls.results("FPDFPageObj_CountMarks", handles))
    marks = calls.results("FPDFPageObj_GetMark", handles[owners], places).tolist()
    layer_of = {mark: _layer(mark) for mark in set(marks)}
    layers: dict[int, tuple[bytes | int, ...]] = {}
    for owner, mark in zip(owners.tolist(), marks):
        layer = layer_of[mark]
        if layer is not None:
            layers[owner] = (*layers.get(owner, ()), layer)
    return layers


def _layer(address: int) -> bytes | int | None:
    """Give the name of a mark's layer, or the mark's own address if it has a rule over several layers."""
    mark = ctypes.cast(address, raw.FPDF_PAGEOBJECTMARK)
    buffer = (ctypes.c_ushort * (_NAME_BYTES // 2))()
    length = ctypes.c_ulong()
    raw.FPDFPageObjMark_GetName(mark, buffer, _NAME_BYTES, length)
    if bytes(buffer)[: length.value] != "OC\0".encode("utf-16-le"):
        return None
    has_name = raw.FPDFPageObjMark_GetParamStringValue(mark, b"Name", buffer, _NAME_BYTES, length)
    return bytes(buffer)[: length.value] if has_name and length.value <= _NAME_BYTES else address


class _Probe:
    """Switches every object of the page off until it is closed."""

    def __init__(self, page: pdfium.PdfPage, objects: PageObjects) -> None:
        self._page = page
        self._objects = objects
        self._bitmap = pdfium.PdfBitmap.new_native(_PROBE_PIXELS, _PROBE_PIXELS, raw.FPDFBitmap_BGRA)
        self._pixels = self._bitmap.to_numpy()
        calls.results("FPDFPageObj_SetIsActive", objects.handles, False)

    def close(self) -> None:
        calls.results("FPDFPageObj_SetIsActive", self._objects.handles, True)
        self._bitmap.close()

    def leaves_mark(self, row: int, box: np.ndarray) -> bool:
        objects = self._objects
        lineage = [row]
        while objects.parents[lineage[-1]]:
            lineage.append(objects.form_rows[objects.parents[lineage[-1]]])
        handle = int(objects.handles[row])
        is_invisible_text = _are_invisible_text(handle)[0]

        calls.results("FPDFPageObj_SetIsActive", objects.handles[lineage], True)
        if is_invisible_text:
            calls.results("FPDFTextObj_SetTextRenderMode", handle, raw.FPDF_TEXTRENDERMODE_FILL)
        self._render(box / objects.unit)
        if is_invisible_text:
            calls.results("FPDFTextObj_SetTextRenderMode", handle, raw.FPDF_TEXTRENDERMODE_INVISIBLE)
        calls.results("FPDFPageObj_SetIsActive", objects.handles[lineage], False)
        return bool(self._pixels.any())

    def _render(self, box: np.ndarray) -> None:
        corner = box[:2] - _MARGIN
        scale = _PROBE_PIXELS / (box[2:] + _MARGIN - corner)
        matrix = raw.FS_MATRIX(scale[0], 0, 0, scale[1], *(-corner * scale))
        self._pixels[:] = 0
        whole_bitmap = raw.FS_RECTF(0, 0, _PROBE_PIXELS, _PROBE_PIXELS)
        raw.FPDF_RenderPageBitmapWithMatrix(self._bitmap, self._page, matrix, whole_bitmap, 0)
