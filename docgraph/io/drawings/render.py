"""Linework as grey pixels."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from docgraph.core.linework import Linework
from docgraph.core.runs import offsets_of, ranges
from docgraph.io.drawings.render_text import draw_labels

_PAPER = 255
_LUMINANCE = np.array([0.299, 0.587, 0.114])
_SHIFT = 4  # bits of a subpixel coordinate that are a fraction
_FAR = 2**30  # OpenCV's coordinates are 32-bit integers


@dataclass(frozen=True)
class _RenderSettings:
    # OpenCV's own anti-aliasing widens every line by a pixel, so lines are drawn this much finer, and reduced.
    subpixels: int = 3
    band_subpixels: int = 32_000_000  # so many are held at a time
    # Yellow and cyan lines, which CAD programs show on black, are darkened to this grey. White ones stay white.
    lightest_line: int = 150
    white: int = 245


_SETTINGS = _RenderSettings()


def render(linework: Linework, scale: float, box: Sequence[float] | None = None, *, labels: bool = False) -> np.ndarray:
    """Draw a page, or a `box` of it, at `scale` pixels a unit.

    No line is thinner than a pixel, and dashed ones are drawn whole. With `labels`, words are written too, except
    where lines spell them already.
    """
    left, top, right, bottom = (0, 0, linework.width, linework.height) if box is None else box
    rows, columns = pixel_shape(right - left, bottom - top, scale)
    grey = np.full((rows, columns), _PAPER, np.uint8)
    reach = linework.pen_widths / 2 + 1 / scale
    x0, y0, x1, y1 = linework.boxes.T
    is_beside = (x1 + reach < left) | (x0 - reach > right)
    band_rows = max(_SETTINGS.band_subpixels // (columns * _SETTINGS.subpixels**2), 1)
    for row in range(0, rows, band_rows):
        band_top = top + row / scale
        is_near = ~is_beside & (y1 + reach >= band_top) & (y0 - reach <= band_top + band_rows / scale)
        if is_near.any():
            _draw_band(grey[row : row + band_rows], linework, np.flatnonzero(is_near), (left, band_top), scale)
    if labels:
        draw_labels(grey, linework.labels, (left, top), scale)
    return grey


def pixel_shape(width: float, height: float, scale: float) -> tuple[int, int]:
    """Give the rows and columns that `render` makes of an area."""
    return max(math.ceil(height * scale), 1), max(math.ceil(width * scale), 1)


def _draw_band(band: np.ndarray, linework: Linework, lines: np.ndarray, corner: Sequence[float], scale: float) -> None:
    fine = _SETTINGS.subpixels
    canvas = cv2.resize(band, None, fx=fine, fy=fine, interpolation=cv2.INTER_NEAREST)
    polylines = _polylines(linework, lines, corner, scale * fine)
    strokes = linework.stroke_colours[lines]
    fills = linework.fill_colours[lines]
    stroke_greys = np.round(strokes[:, :3] @ _LUMINANCE)
    stroke_greys[(stroke_greys > _SETTINGS.lightest_line) & (stroke_greys < _SETTINGS.white)] = _SETTINGS.lightest_line
    # OpenCV draws a line of even thickness one subpixel wider than that.
    widths = np.maximum(linework.pen_widths[lines] * scale, 1) * fine
    thicknesses = np.minimum(2 * np.round((widths - 1) / 2), np.iinfo(np.int16).max)
    is_filled = fills[:, 3] > 0
    filled_path = np.where(is_filled, linework.path[lines], -1)
    paints = np.column_stack(
        [stroke_greys, strokes[:, 3], thicknesses, np.round(fills[:, :3] @ _LUMINANCE), fills[:, 3], filled_path]
    ).astype(int)
    for start, stop in _runs(paints):
        stroke_grey, stroke_opacity, thickness, fill_grey, fill_opacity, _ = paints[start].tolist()
        _paint(canvas, polylines[start:stop], fill_grey, fill_opacity, thickness=0)
        _paint(canvas, polylines[start:stop], stroke_grey, stroke_opacity, thickness)
    band[:] = cv2.resize(canvas, band.shape[::-1], interpolation=cv2.INTER_AREA)


def _polylines(linework: Linework, lines: np.ndarray, corner: Sequence[float], scale: float) -> list[np.ndarray]:
    starts = linework.offsets[lines]
    lengths = linework.offsets[lines + 1] - starts
    # OpenCV's whole numbers are the centres of pixels.
    points = (linework.points[ranges(starts, lengths)] - np.array(corner, float)) * scale - 0.5
    fixed = np.round(points * 2**_SHIFT).clip(-_FAR, _FAR).astype(np.int32)
    offsets = offsets_of(lengths).tolist()
    return [fixed[start:stop] for start, stop in zip(offsets, offsets[1:])]


def _runs(rows: np.ndarray) -> Iterator[tuple[int, int]]:
    """Yield the start and stop of each run of equal rows."""
    starts = (np.flatnonzero((rows[1:] != rows[:-1]).any(axis=1)) + 1).tolist()
    return zip([0, *starts], [*starts, len(rows)])


def _paint(canvas: np.ndarray, polylines: list[np.ndarray], grey: int, opacity: int, thickness: int) -> None:
    """Stroke some lines, or fill them if `thickness` is 0."""
    if opacity == 0:
        return
    if opacity < 255:
        points = np.concatenate(polylines) >> _SHIFT
        left, top = np.maximum(points.min(axis=0) - thickness - 1, 0)
        right, bottom = np.maximum(points.max(axis=0) + thickness + 2, 0)
        area = canvas[top:bottom, left:right]
        beneath = area.copy()
    if thickness:
        cv2.polylines(canvas, polylines, False, grey, thickness, cv2.LINE_8, _SHIFT)
    else:
        cv2.fillPoly(canvas, polylines, grey, cv2.LINE_8, _SHIFT)
    if opacity < 255 and area.size:
        area[:] = cv2.addWeighted(area, opacity / 255, beneath, 1 - opacity / 255, 0)
