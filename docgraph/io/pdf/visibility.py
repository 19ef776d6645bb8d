"""Which of a page's objects a viewer shows. The caller holds PDFium's lock."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import pypdfium2 as pdfium
import pypdfium2.raw as raw

from docgraph.core.runs import offsets_of, run_boxes
from docgraph.io.pdf.linework import calls
from docgraph.io.pdf.linework.layers import are_blank_alone, find_hidden, may_hide
from docgraph.io.pdf.linework.objects import PageObjects
from docgraph.io.vector.matrices import bounds, corners, transformed

_MAX_LONE_IMAGES = 16  # are tried one by one; more are the tiles of a picture
_EVERYWHERE = (-np.inf, -np.inf, np.inf, np.inf)


def are_on_hidden_layers(page: pdfium.PdfPage, objects: PageObjects) -> np.ndarray:
    """Tell for each object whether a layer that is off holds it."""
    is_hidden = np.zeros(len(objects.handles), bool)
    if may_hide(objects):
        rows = np.flatnonzero(objects.kinds != raw.FPDF_PAGEOBJ_FORM)
        boxes = objects.boxes(rows)
        clips = clip_boxes(objects, rows)
        low = np.maximum(boxes[:, :2], np.maximum(clips[:, :2], 0))
        high = np.minimum(boxes[:, 2:], np.minimum(clips[:, 2:], np.multiply(page.get_size(), objects.unit)))
        may_show = (low <= high).all(1)
        is_hidden = find_hidden(page, objects, np.hstack([low, high])[may_show], rows[may_show])
    images = objects.rows_of(raw.FPDF_PAGEOBJ_IMAGE)
    if 0 < len(images) <= _MAX_LONE_IMAGES:
        is_hidden[images] |= are_blank_alone(page, objects, images)
    return is_hidden


def clip_boxes(objects: PageObjects, rows: np.ndarray) -> np.ndarray:
    """Find the box outside which nothing of each object shows, by its own clip and those of the forms around it."""
    form_rows = objects.form_rows[1:]
    form_clips = np.vstack([_EVERYWHERE, _own_clip_boxes(objects, form_rows)])
    for form, parent in enumerate(objects.parents[form_rows].tolist(), 1):
        form_clips[form] = _common(form_clips[form], form_clips[parent])
    return _common(_own_clip_boxes(objects, rows), form_clips[objects.parents[rows]])


def are_outside(boxes: np.ndarray, clips: np.ndarray) -> np.ndarray:
    common = _common(boxes, clips)
    is_empty_clip = (clips[:, :2] >= clips[:, 2:]).any(1)
    return np.asarray((common[:, :2] > common[:, 2:]).any(1) | is_empty_clip)


@contextmanager
def switched_off(handles: np.ndarray) -> Iterator[None]:
    """Have PDFium pass over these objects for the length of the block."""
    calls.results("FPDFPageObj_SetIsActive", handles, False)
    try:
        yield
    finally:
        calls.results("FPDFPageObj_SetIsActive", handles, True)


def _common(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    low = np.maximum(first[..., :2], second[..., :2])
    high = np.minimum(first[..., 2:], second[..., 2:])
    return np.concatenate([low, high], axis=-1)


def _own_clip_boxes(objects: PageObjects, rows: np.ndarray) -> np.ndarray:
    boxes = np.tile(_EVERYWHERE, (len(rows), 1))
    if not len(rows):
        return boxes
    clips = calls.results("FPDFPageObj_GetClipPath", objects.handles[rows])
    counts = calls.results("FPDFClipPath_CountPaths", clips)
    if counts.max() <= 0:
        return boxes
    owners, places = calls.members(counts)
    # Objects under one clip share its paths in memory, so the address of a path's first segment names the path.
    names = calls.results("FPDFClipPath_GetPathSegment", clips[owners], places, 0)
    owners, places, names = (column[names != 0] for column in (owners, places, names))
    if not len(names):
        return boxes
    _, firsts, path_of = np.unique(names, return_index=True, return_inverse=True)
    own_boxes = _path_boxes(clips[owners[firsts]], places[firsts])[path_of]
    placed = bounds(transformed(corners(own_boxes), objects.form_matrices[objects.parents[rows[owners]], None]))
    np.fmax.at(boxes[:, :2], owners, placed[:, :2])
    np.fmin.at(boxes[:, 2:], owners, placed[:, 2:])
    return boxes


def _path_boxes(clips: np.ndarray, places: np.ndarray) -> np.ndarray:
    counts = calls.results("FPDFClipPath_CountPathSegments", clips, places)
    path_of, segment_places = calls.members(counts)
    segments = calls.results("FPDFClipPath_GetPathSegment", clips[path_of], places[path_of], segment_places)
    points, _ = calls.segments(segments)
    return run_boxes(points, offsets_of(counts))
