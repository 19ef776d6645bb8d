"""The objects of a page and of its forms, as one table in the order in which they are drawn."""

from dataclasses import dataclass

import numpy as np
import pypdfium2 as pdfium
import pypdfium2.raw as raw

from docgraph.core.limits import Limits
from docgraph.io.files import PathLike
from docgraph.io.pdf.linework import calls
from docgraph.io.vector.matrices import affine, bounds, corners, scaling, transformed, translation


@dataclass(frozen=True)
class PageObjects:
    """Form 0 is the page itself. Every other form comes after the form that holds it."""

    handles: np.ndarray
    kinds: np.ndarray
    parents: np.ndarray  # the form that holds each object

    form_rows: np.ndarray  # each form's own row among the objects; -1 for the page
    form_stops: np.ndarray  # the row after its last object, at any depth
    form_matrices: np.ndarray  # from its space to the page as it is shown, in points
    unit: float  # the points in one of the page's own units

    def rows_of(self, kind: int) -> np.ndarray:
        return np.flatnonzero(self.kinds == kind)

    def boxes(self, rows: np.ndarray) -> np.ndarray:
        """Find the bounding boxes of some objects on the page as it is shown."""
        own_boxes = calls.outputs("FPDFPageObj_GetBounds", self.handles[rows], dtype=np.float32, pointers=4)
        return bounds(transformed(corners(own_boxes), self.form_matrices[self.parents[rows], None]))

    def form_opacities(self) -> np.ndarray:
        """Find the opacity, from 0 to 1, that each form and those around it give to what it holds."""
        rows = self.form_rows[1:]
        colours = calls.outputs("FPDFPageObj_GetFillColor", self.handles[rows], dtype=np.uint32, pointers=4)
        opacities = np.append(1, colours[:, -1] / 255)
        for form, parent in enumerate(self.parents[rows].tolist(), 1):
            opacities[form] *= opacities[parent]
        return opacities


def view_matrix(page: pdfium.PdfPage) -> np.ndarray:
    """Map PDF space, whose y runs upward, through the crop box and /Rotate."""
    left, bottom, right, top = page.get_bbox()
    width = right - left
    height = top - bottom
    by_quarter_turns = [
        (1, 0, 0, -1, 0, height),
        (0, 1, 1, 0, 0, 0),
        (-1, 0, 0, 1, width, 0),
        (0, -1, -1, 0, height, width),
    ]
    return affine(*by_quarter_turns[page.get_rotation() // 90]) @ translation(-left, -bottom)


def list_objects(page: pdfium.PdfPage, path: PathLike, limits: Limits, unit: float) -> PageObjects:
    walk = _Walk(scaling(unit, unit) @ view_matrix(page), path, limits)
    places = np.arange(raw.FPDFPage_CountObjects(page))
    walk.add(calls.results("FPDFPage_GetObject", calls.address_of(page.raw), places), form=0, depth=0)
    handles, kinds, parents = np.concatenate(walk.runs, axis=1)
    form_rows, form_stops, form_matrices = map(np.array, (walk.form_rows, walk.form_stops, walk.form_matrices))
    return PageObjects(handles, kinds, parents, form_rows, form_stops, form_matrices, unit)


class _Walk:
    def __init__(self, view: np.ndarray, path: PathLike, limits: Limits) -> None:
        self._path = path
        self._limits = limits
        self._row_count = 0
        self._path_count = 0
        self.runs: list[np.ndarray] = []
        self.form_rows = [-1]
        self.form_stops = [0]
        self.form_matrices = [view]

    def add(self, handles: np.ndarray, form: int, depth: int) -> None:
        """Add a form's objects, with those of each inner form straight after that form."""
        self._limits.check("block_depth", depth, self._path)
        kinds = calls.results("FPDFPageObj_GetType", handles)
        self._path_count += int(np.count_nonzero(kinds == raw.FPDF_PAGEOBJ_PATH))
        self._limits.check("paths", self._path_count, self._path)
        table = np.stack([handles, kinds, np.full(len(handles), form)])
        start = 0
        for place in np.flatnonzero(kinds == raw.FPDF_PAGEOBJ_FORM).tolist():
            self._add_run(table[:, start : place + 1])
            self._add_form(int(handles[place]), form, depth + 1)
            start = place + 1
        self._add_run(table[:, start:])
        self.form_stops[form] = self._row_count

    def _add_run(self, run: np.ndarray) -> None:
        self.runs.append(run)
        self._row_count += run.shape[1]

    def _add_form(self, handle: int, parent: int, depth: int) -> None:
        form = len(self.form_rows)
        self._limits.check("copies", form, self._path)
        self.form_rows.append(self._row_count - 1)
        self.form_stops.append(self._row_count)
        self.form_matrices.append(self.form_matrices[parent] @ calls.matrices("FPDFPageObj_GetMatrix", handle)[0])
        places = np.arange(calls.results("FPDFFormObj_CountObjects", handle)[0])
        self.add(calls.results("FPDFFormObj_GetObject", handle, places), form, depth)
