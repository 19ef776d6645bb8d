"""Trace a page's ink into strokes, which run between junctions, corners and loose ends."""

from dataclasses import dataclass, replace

import cv2
import numpy as np
from scipy.spatial import KDTree

from docgraph.build.drawing.tracing.ink import Ink, find_ink
from docgraph.build.drawing.tracing.lettering import crop_lettering, find_lettering
from docgraph.build.drawing.tracing.outlines import Outlines, clean_outlines
from docgraph.core.native import native
from docgraph.core.primitives import PagePrimitives
from docgraph.core.runs import offsets_of, owners
from docgraph.core.sketch import Sketch
from docgraph.io.drawings.raster import Raster


@dataclass(frozen=True)
class StrokeSettings:
    """Lengths are in line widths, unless a comment says otherwise. Larger ones drop more noise, and more detail."""

    speck: float = 0.9  # the side of the largest dot or pinhole that is noise
    filled: float = 3.2  # ink this thick is an area, not a line
    filled_over_bold: float = 1.5  # in widths of a bold line, likewise
    min_filled_pixels: int = 7
    rim: float = 1.6  # the diameter of the erosion that leaves a filled area's rim
    min_rim_pixels: int = 3
    spur: float = 1.6  # a shorter loose end is left by thinning, and is cut off
    split_junction: float = 1.7  # junctions so close are one
    corner_arm: float = 2.0  # a turn is measured over so much of the stroke on each side
    min_corner_arm_pixels: int = 4
    corner_degrees: float = 40.0  # a sharper turn cuts the stroke


STROKES = StrokeSettings()


@dataclass(frozen=True)
class Tracing:
    """A sketch with its outlines."""

    sketch: Sketch
    outlines: Outlines
    outline_lettering: np.ndarray  # for each outline
    rim: np.ndarray  # the points of all outlines, end to end
    rim_offsets: np.ndarray  # where each outline's points begin
    sides: np.ndarray  # for each stroke, the outline on either side of it
    component_of: np.ndarray  # for each stroke, the outline of its component
    primitives: PagePrimitives | None = None  # of a vector page


def trace(raster: Raster, *, is_crop: bool = False) -> Tracing:
    """Trace one page. `is_crop` says that the raster shows one symbol, and not a whole sheet."""
    ink = find_ink(raster.grey, is_crop=is_crop)
    width = ink.line_width
    outlines = clean_outlines(ink.mask, STROKES.speck * width)
    lettering = crop_lettering(outlines, width) if is_crop else find_lettering(outlines, width)
    points, offsets, ends, joints = middle_lines(_hollowed(ink), width)
    scale = ink.scale * raster.scale
    no_lettering = np.zeros(len(ends), bool)
    sketch = Sketch(ink.mask, scale, width, points, offsets, ends, joints, no_lettering, aspect=raster.aspect)
    return with_outlines(sketch, outlines, lettering)


def middle_lines(mask: np.ndarray, line_width: float) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Thin the ink, and return the points, offsets, ends and joints of a sketch."""
    return native.trace(
        mask,
        STROKES.spur * line_width + 1,
        STROKES.split_junction * line_width + 1,
        max(STROKES.min_corner_arm_pixels, round(STROKES.corner_arm * line_width)),
        np.radians(STROKES.corner_degrees),
    )


def with_outlines(sketch: Sketch, outlines: Outlines, lettering: np.ndarray) -> Tracing:
    """Find the outlines beside each stroke. `lettering` flags the outlines of letters, and their strokes follow."""
    rim = np.concatenate([np.empty((0, 2)), *outlines.contours], dtype=np.float32) + 0.5
    rim_offsets = offsets_of([len(contour) for contour in outlines.contours])
    sides = _nearest_outlines(_side_probes(sketch.points, sketch.offsets, sketch.line_width), rim, rim_offsets)
    component_of = outlines.component_of(sides[:, 0])
    component_of = np.where(component_of < 0, sides[:, 0], component_of)

    sketch = replace(sketch, lettering=lettering[component_of])
    return Tracing(sketch, outlines, lettering, rim, rim_offsets, sides, component_of)


def _disc(diameter: float) -> np.ndarray:
    side = int(diameter) // 2 * 2 + 1
    return cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (side, side))


def _hollowed(ink: Ink) -> np.ndarray:
    """Leave only the rim of each filled area, since its skeleton says nothing of its shape."""
    thickness = max(
        STROKES.filled * ink.line_width, STROKES.filled_over_bold * ink.bold_width, STROKES.min_filled_pixels
    )
    cores = cv2.erode(ink.mask, _disc(thickness), borderValue=0)
    if not cv2.hasNonZero(cores):
        return ink.mask
    side = int(thickness) // 2 * 2 + 3
    filled_areas = cv2.dilate(cores, np.ones((side, side), np.uint8))
    interior = cv2.erode(ink.mask, _disc(max(STROKES.rim * ink.line_width, STROKES.min_rim_pixels)), borderValue=0)
    return ink.mask - (interior & filled_areas)


def _side_probes(points: np.ndarray, offsets: np.ndarray, line_width: float) -> np.ndarray:
    """Return two points for each stroke, on the edges of its ink on either side of its middle."""
    middle = (offsets[:-1] + offsets[1:]) // 2
    along = points[np.minimum(middle + 2, offsets[1:] - 1)] - points[np.maximum(middle - 2, offsets[:-1])]
    to_half_width = line_width / 2 / np.maximum(np.hypot(*along.T), 1e-6)
    across = along[:, ::-1] * [-1, 1] * to_half_width[:, None]
    return np.stack([points[middle] + across, points[middle] - across], 1)


def _nearest_outlines(probes: np.ndarray, rim: np.ndarray, rim_offsets: np.ndarray) -> np.ndarray:
    tree = KDTree(rim[::2], leafsize=64, balanced_tree=False, compact_nodes=False)  # quick to build, for few queries
    nearest_points = 2 * tree.query(probes)[1]
    return owners(rim_offsets)[nearest_points].reshape(-1, 2)
