"""The paths of a page, with their paint, and the forms that repeat them."""

import numpy as np
import pypdfium2.raw as raw

from docgraph.core.runs import offsets_of
from docgraph.io.pdf.linework import calls
from docgraph.io.pdf.linework.objects import PageObjects
from docgraph.io.vector.curves import MOVE
from docgraph.io.vector.lines import OPACITY, PAINT
from docgraph.io.vector.matrices import magnification, transformed
from docgraph.io.vector.page import PaintedPaths


def read_paths(objects: PageObjects, rows: np.ndarray, clip_numbers: np.ndarray) -> tuple[PaintedPaths, np.ndarray]:
    """Return the paths in `rows`, in page units, and the range of them that each form holds, with its definition."""
    handles = objects.handles[rows]
    counts = np.maximum(calls.results("FPDFPath_CountSegments", handles), 0)
    offsets = offsets_of(counts)
    path_of, place_of = calls.members(counts)
    own_points, verbs = calls.segments(calls.results("FPDFPath_GetPathSegment", handles[path_of], place_of))
    verbs[place_of == 0] = MOVE

    own_matrices = calls.matrices("FPDFPageObj_GetMatrix", handles)
    matrices = objects.form_matrices[objects.parents[rows]] @ own_matrices
    paint = _read_paint(handles, objects.form_opacities()[objects.parents[rows]])
    paint["pen_width"] *= magnification(matrices)
    paint["clip"] = clip_numbers[rows]
    paths = PaintedPaths(transformed(own_points, matrices[path_of, :2]), verbs, offsets, paint)

    # PDFium parses each placed form anew and does not say which it is, so equal forms are told by their content.
    definitions: dict[tuple[bytes, bytes], int] = {}
    blocks = []
    for first, stop in np.searchsorted(rows, np.column_stack([objects.form_rows, objects.form_stops])[1:]).tolist():
        content = own_points[offsets[first] : offsets[stop]].tobytes(), own_matrices[first:stop].tobytes()
        blocks.append((first, stop, definitions.setdefault(content, len(definitions))))
    return paths, np.array(blocks, np.int64).reshape(-1, 3)


def _read_paint(handles: np.ndarray, opacities: np.ndarray) -> np.ndarray:
    fill_modes, stroke_modes = calls.outputs("FPDFPath_GetDrawMode", handles, dtype=np.int32, pointers=2).T
    is_filled = fill_modes != raw.FPDF_FILLMODE_NONE
    is_stroked = stroke_modes != 0
    stroked = handles[is_stroked]

    paint = np.zeros(len(handles), PAINT)
    paint["is_nonzero"] = fill_modes == raw.FPDF_FILLMODE_WINDING
    paint["fill"][is_filled] = _colours("FPDFPageObj_GetFillColor", handles[is_filled])
    paint["stroke"][is_stroked] = _colours("FPDFPageObj_GetStrokeColor", stroked)
    paint["pen_width"][is_stroked] = np.abs(
        calls.outputs("FPDFPageObj_GetStrokeWidth", stroked, dtype=np.float32)[:, 0]
    )
    paint["is_dashed"][is_stroked] = calls.results("FPDFPageObj_GetDashCount", stroked) > 0
    for part in ("fill", "stroke"):
        paint[part][:, OPACITY] = np.round(paint[part][:, OPACITY] * opacities)
    return paint


def _colours(name: str, handles: np.ndarray) -> np.ndarray:
    return calls.outputs(name, handles, dtype=np.uint32, pointers=4)
