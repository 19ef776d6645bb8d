"""One PDF page as vectors."""

from collections import Counter
from collections.abc import Sequence
from itertools import compress

import numpy as np
import pypdfium2 as pdfium
import pypdfium2.raw as raw

from docgraph.core.box import as_rows
from docgraph.core.limits import Limits
from docgraph.io.files import PathLike
from docgraph.io.pdf.linework import calls
from docgraph.io.pdf.linework.clips import read_clips
from docgraph.io.pdf.linework.labels import read_labels
from docgraph.io.pdf.linework.layers import find_hidden, may_hide
from docgraph.io.pdf.linework.objects import PageObjects, list_objects
from docgraph.io.pdf.linework.paths import read_paths
from docgraph.io.pdf.linework.shx import read_shx_labels
from docgraph.io.vector.clips import Region, are_shown, unclipped_parts
from docgraph.io.vector.page import VectorPage, damaged_paths, to_linework


def read_vector_page(page: pdfium.PdfPage, path: PathLike, limits: Limits, unit: float) -> VectorPage:
    size = page.get_width() * unit, page.get_height() * unit
    objects = list_objects(page, path, limits, unit)
    clip_numbers, clips = read_clips(objects, size)
    labels, label_rows = read_labels(page, objects)

    is_shown = np.ones(len(objects.handles), bool)
    if may_hide(objects):
        rows, boxes = _unclipped(objects, np.flatnonzero(objects.kinds != raw.FPDF_PAGEOBJ_FORM), clip_numbers, clips)
        is_shown = ~find_hidden(page, objects, boxes, rows)

    def shown(kind: int) -> np.ndarray:
        return np.flatnonzero(is_shown & (objects.kinds == kind))

    is_unclipped = are_shown(as_rows(label.box for label in labels), clip_numbers[label_rows], clips)
    labels = list(compress(labels, is_shown[label_rows] & is_unclipped))
    labels += read_shx_labels(page, objects.form_matrices[0])
    paths, blocks = read_paths(objects, shown(raw.FPDF_PAGEOBJ_PATH), clip_numbers)
    image_rows, image_boxes = _unclipped(objects, shown(raw.FPDF_PAGEOBJ_IMAGE), clip_numbers, clips)
    image_sizes = calls.outputs(
        "FPDFImageObj_GetImagePixelSize", objects.handles[image_rows], dtype=np.uint32, pointers=2
    )
    undrawn = damaged_paths(paths) + Counter({"gradient": len(shown(raw.FPDF_PAGEOBJ_SHADING))})
    linework = to_linework(size, paths, clips, blocks, labels)
    return VectorPage(linework, image_boxes, image_sizes.prod(axis=1, dtype=float), undrawn)


def _unclipped(
    objects: PageObjects, rows: np.ndarray, clip_numbers: np.ndarray, clips: Sequence[Region]
) -> tuple[np.ndarray, np.ndarray]:
    """Keep the rows whose boxes meet the boxes of their clips, and return the parts that do."""
    meets, boxes = unclipped_parts(objects.boxes(rows), clip_numbers[rows], clips)
    return rows[meets], boxes
