"""A vector page as a sketch: its exact strokes without the lettering, and ink that is drawn to match them."""

from dataclasses import dataclass, replace

import cv2
import numpy as np
import shapely

from docgraph.build.drawing.tracing.outlines import clean_outlines
from docgraph.build.drawing.tracing.strokes import Tracing, with_outlines
from docgraph.build.drawing.vector.figures import Figures, visible_figures
from docgraph.build.drawing.vector.lettering import find_lettering
from docgraph.build.drawing.vector.network import build_network
from docgraph.build.drawing.vector.polylines import join_lines
from docgraph.build.drawing.vector.primitives import find_primitives, no_primitives
from docgraph.core.box import as_rows
from docgraph.core.linework import Linework
from docgraph.core.primitives import PagePrimitives
from docgraph.core.sketch import Sketch

_FRACTION_BITS = 4  # OpenCV takes a point as whole sixteenths of a pixel


@dataclass(frozen=True)
class VectorSettings:
    """How many working pixels a page gets. More show smaller symbols, and cost time and memory.

    The scale follows from the geometry alone, since formats and programs differ in their units and their pens.
    """

    detail_percentile: float = 10  # of the lines' sizes: a small detail
    detail_pixels: float = 12  # the size that such a detail is given
    page_pixels: tuple[float, float] = (7e6, 32e6)  # the bounds on the whole page
    longest_side: float = 30_000  # pixels, for a page that is a long strip
    line_width: float = 3  # pixels: as on a scan, it is the unit of the later steps' lengths
    bold: float = 1.7  # a pen that is so many times as wide as the usual one is drawn wider than that


VECTOR = VectorSettings()


def trace_linework(linework: Linework) -> Tracing:
    """Find a vector page's strokes."""
    figures, primitives, letter_boxes = _separate(linework)
    scale = _working_scale(figures, linework)
    size = np.maximum(np.ceil(np.array([linework.width, linework.height]) * scale), 1)

    def in_pixels(geometries: np.ndarray) -> np.ndarray:
        return shapely.transform(geometries, lambda points: np.clip(points * scale, 0.25, size - 0.25))

    lines = in_pixels(figures.lines)
    solids = in_pixels(figures.solids)
    edges = _as_lines(shapely.get_rings(solids))
    pen_widths = figures.pen_widths * scale
    all_widths = np.append(pen_widths, np.zeros(len(edges)))
    points, offsets, ends, joints = build_network(np.append(lines, edges), all_widths)
    ink = _draw(lines, pen_widths, solids, size.astype(int))
    no_lettering = np.zeros(len(ends), bool)
    sketch = Sketch(ink, scale, VECTOR.line_width, points, offsets, ends, joints, no_lettering)
    sketch = replace(sketch, is_exact=True, letter_boxes=np.round(letter_boxes * scale))
    outlines = clean_outlines(ink, speck=0)
    return replace(with_outlines(sketch, outlines, np.zeros(len(outlines), bool)), primitives=primitives)


def _separate(linework: Linework) -> tuple[Figures, PagePrimitives, np.ndarray]:
    """Return the page's graphics, as figures and as primitives, and the boxes of its words and its drawn letters."""
    word_boxes = as_rows(label.box for label in linework.labels)
    if not len(linework):
        return Figures(np.zeros(0, object), np.zeros(0), np.zeros(0, object)), no_primitives(linework), word_boxes
    polylines = join_lines(linework)
    is_graphic = ~find_lettering(polylines)
    letter_boxes = np.vstack([word_boxes, polylines.boxes[~is_graphic]])
    return visible_figures(polylines, is_graphic), find_primitives(polylines, is_graphic), letter_boxes


def _working_scale(figures: Figures, linework: Linework) -> float:
    smallest, largest = np.sqrt(np.array(VECTOR.page_pixels) / (linework.width * linework.height))
    scale = smallest
    if len(figures.lines):
        boxes = shapely.bounds(figures.lines)
        detail = np.percentile((boxes[:, 2:] - boxes[:, :2]).max(1), VECTOR.detail_percentile)
        scale = np.clip(VECTOR.detail_pixels / detail, smallest, largest)
    return float(min(scale, VECTOR.longest_side / max(linework.width, linework.height)))


def _as_lines(rings: np.ndarray) -> np.ndarray:
    points, ring_of = shapely.get_coordinates(rings, return_index=True)
    return shapely.linestrings(points, indices=ring_of) if len(points) else np.zeros(0, object)


def _fixed_points(geometries: np.ndarray) -> list[np.ndarray]:
    """OpenCV counts from the middle of the first pixel, and a sketch from its corner."""
    points, owner = shapely.get_coordinates(geometries, return_index=True)
    fixed = np.round((points - 0.5) * 2**_FRACTION_BITS).astype(np.int32)
    return np.split(fixed, np.flatnonzero(np.diff(owner)) + 1) if len(points) else []


def _draw(lines: np.ndarray, pen_widths: np.ndarray, solids: np.ndarray, size: np.ndarray) -> np.ndarray:
    ink = np.zeros(size[::-1], np.uint8)
    usual = np.median(pen_widths) if len(lines) else 0
    bold_widths = np.where(pen_widths > VECTOR.bold * usual, np.minimum(pen_widths, size.min() / 4), 0)
    widths = np.maximum(bold_widths, VECTOR.line_width)
    thicknesses = np.round(widths).astype(int) - 1  # OpenCV adds one
    for thickness in np.unique(thicknesses).tolist():
        cv2.polylines(ink, _fixed_points(lines[thicknesses == thickness]), False, 1, thickness, shift=_FRACTION_BITS)
    for solid in solids:
        rings = _fixed_points(shapely.get_rings(solid))
        cv2.fillPoly(ink, rings, 1, shift=_FRACTION_BITS)
        cv2.polylines(ink, rings, True, 1, shift=_FRACTION_BITS)
    return ink
