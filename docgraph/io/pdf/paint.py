"""A page's paths as boxes, and taken apart into the rectangles and straight strokes that tables are drawn with."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pypdfium2.raw as raw

from docgraph.core.runs import owners, run_boxes
from docgraph.io.marks import WHITE, Paint
from docgraph.io.pdf.linework import calls
from docgraph.io.pdf.linework.objects import PageObjects
from docgraph.io.vector.curves import LINE, MOVE
from docgraph.io.vector.matrices import transformed

_MAX_SEGMENTS = 60_000  # are read on one page, from the largest paths down: a plot may have millions


@dataclass(frozen=True)
class _PaintSettings:
    white: int = 250  # of 255: a colour that is lighter in every channel is the paper's
    thin: float = 3  # points: a path whose box is no thicker is taken for a line, without a look at its outline
    slant: float = 0.3  # points by which the ends of a level or upright stroke may differ
    straight_share: float = 0.7  # of the outline of a rectangle, which may have round corners


_SETTINGS = _PaintSettings()


class _Paths(NamedTuple):
    rows: np.ndarray  # among the page's objects
    boxes: np.ndarray
    fills: np.ndarray  # the colour, or -1 for none
    strokes: np.ndarray


class _Outlines(NamedTuple):
    """The subpaths of some paths, and their straight pieces."""

    boxes: np.ndarray
    paths: np.ndarray
    is_rectangle: np.ndarray
    side_boxes: np.ndarray
    side_paths: np.ndarray


def read_paint(objects: PageObjects, rows: np.ndarray) -> tuple[np.ndarray, Paint]:
    """Return the boxes of the paths in `rows` that would show on white paper, and the parts of them all."""
    if not len(rows):
        return np.zeros((0, 4)), Paint()
    handles = objects.handles[rows]
    fill_modes, stroke_modes = calls.outputs("FPDFPath_GetDrawMode", handles, dtype=np.int32, pointers=2).T
    fills = _colours("FPDFPageObj_GetFillColor", handles, fill_modes != raw.FPDF_FILLMODE_NONE)
    strokes = _colours("FPDFPageObj_GetStrokeColor", handles, stroke_modes != 0)
    paths = _Paths(rows, objects.boxes(rows), fills, strokes)
    leaves_mark = (strokes >= 0) | ((fills >= 0) & (fills != WHITE))
    return paths.boxes[leaves_mark], _taken_apart(objects, paths)


def _colours(name: str, handles: np.ndarray, is_painted: np.ndarray) -> np.ndarray:
    channels = calls.outputs(name, handles[is_painted], dtype=np.uint32, pointers=4)[:, :3].astype(int)
    colours = np.full(len(handles), -1)
    colours[is_painted] = np.where(channels.min(1) > _SETTINGS.white, WHITE, channels @ [1 << 16, 1 << 8, 1])
    return colours


def _taken_apart(objects: PageObjects, paths: _Paths) -> Paint:
    is_thin = (paths.boxes[:, 2:] - paths.boxes[:, :2]).min(1) <= _SETTINGS.thin
    lines = np.flatnonzero(is_thin)
    line_colours = np.where(paths.strokes >= 0, paths.strokes, paths.fills)[lines]
    outlines = _read_outlines(objects, paths, np.flatnonzero(~is_thin))

    fill_colours = np.where(_are_holes(outlines, paths), WHITE, paths.fills[outlines.paths])
    fill_colours[~outlines.is_rectangle | (paths.fills[outlines.paths] < 0)] = -1
    boxes = np.vstack([paths.boxes[lines], outlines.boxes, outlines.side_boxes])
    colours = np.concatenate([line_colours, fill_colours, paths.strokes[outlines.side_paths]])
    order = np.argsort(np.concatenate([lines, outlines.paths, outlines.side_paths]), kind="stable")
    order = order[(colours[order] >= 0) & np.isfinite(boxes[order]).all(1)]
    return Paint(boxes[order], colours[order], outlines.boxes[~outlines.is_rectangle])


def _read_outlines(objects: PageObjects, paths: _Paths, chosen: np.ndarray) -> _Outlines:
    points, verbs, path_of = _read_points(objects, paths, chosen)
    if not len(points):
        return _Outlines(np.zeros((0, 4)), path_of, np.zeros(0, bool), np.zeros((0, 4)), path_of)
    offsets = np.append(np.flatnonzero(verbs == MOVE), len(points))
    previous = np.roll(points, 1, axis=0)
    steps = np.abs(points - previous) * (verbs != MOVE)[:, None]
    lengths = steps.max(1)
    is_straight = (verbs == LINE) & (steps.min(1) <= _SETTINGS.slant)

    subpath_of = owners(offsets)
    straight_lengths = np.bincount(subpath_of, lengths * is_straight)
    is_rectangle = straight_lengths >= _SETTINGS.straight_share * np.bincount(subpath_of, lengths)
    boxes = run_boxes(points, offsets)
    is_rectangle |= (boxes[:, 2:] - boxes[:, :2]).min(1) <= _SETTINGS.thin  # a border with mitred ends
    is_side = is_straight & is_rectangle[subpath_of]
    sides = np.hstack([np.minimum(points, previous), np.maximum(points, previous)])[is_side]
    return _Outlines(boxes, path_of[offsets[:-1]], is_rectangle, sides, path_of[is_side])


def _read_points(objects: PageObjects, paths: _Paths, chosen: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the points of the chosen paths on the page, with the verb and the path of each."""
    boxes = paths.boxes[chosen]
    chosen = chosen[np.argsort((boxes[:, :2] - boxes[:, 2:]).sum(1), kind="stable")][:_MAX_SEGMENTS]
    handles = objects.handles[paths.rows[chosen]]
    counts = np.maximum(calls.results("FPDFPath_CountSegments", handles), 0)
    counts[counts > _MAX_SEGMENTS] = 0
    counts[np.cumsum(counts) > _MAX_SEGMENTS] = 0

    path_of, place_of = calls.members(counts)
    own_points, verbs = calls.segments(calls.results("FPDFPath_GetPathSegment", handles[path_of], place_of))
    verbs[place_of == 0] = MOVE
    form_matrices = objects.form_matrices[objects.parents[paths.rows[chosen]]]
    matrices = form_matrices @ calls.matrices("FPDFPageObj_GetMatrix", handles)
    return transformed(own_points, matrices[path_of, :2]), verbs, chosen[path_of]


def _are_holes(outlines: _Outlines, paths: _Paths) -> np.ndarray:
    """A grid may be one filled outline, with a hole for each cell."""
    is_outer = (np.abs(outlines.boxes - paths.boxes[outlines.paths]) <= _SETTINGS.slant).all(1)
    return ~is_outer & np.isin(outlines.paths, outlines.paths[is_outer])
