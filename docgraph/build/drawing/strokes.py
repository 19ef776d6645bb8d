"""A page's sketch: its ink, traced into strokes."""

from dataclasses import dataclass

import cv2
import numpy as np
from scipy.spatial import KDTree

from docgraph.build.drawing.ink import find_ink
from docgraph.build.drawing.lettering import crop_lettering, find_lettering
from docgraph.build.drawing.outlines import Outlines, clean_outlines
from docgraph.build.drawing.settings import SETTINGS
from docgraph.core.native import native
from docgraph.core.runs import offsets_of, owners
from docgraph.core.sketch import Sketch
from docgraph.io.drawings.raster import Raster


@dataclass(frozen=True)
class Tracing:
    """A sketch with its outlines. `rim` holds all their points, and `sides` the outline on each side of a stroke."""

    sketch: Sketch
    outlines: Outlines
    outline_lettering: np.ndarray
    rim: np.ndarray
    rim_offsets: np.ndarray
    sides: np.ndarray
    component_of: np.ndarray  # for each stroke


def _disc(diameter: float) -> np.ndarray:
    return cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (int(diameter) // 2 * 2 + 1,) * 2)


def _hollowed(ink: np.ndarray, width: float, bold: float) -> np.ndarray:
    """Filled areas keep only a rim, since their skeleton says nothing of their shape."""
    thick = max(SETTINGS.filled * width, 1.5 * bold, 7)
    cores = cv2.erode(ink, _disc(thick), borderValue=0)
    if not cv2.hasNonZero(cores):
        return ink
    reach = np.ones((int(thick) // 2 * 2 + 3,) * 2, np.uint8)
    return ink - (cv2.erode(ink, _disc(max(1.6 * width, 3)), borderValue=0) & cv2.dilate(cores, reach))


def trace(raster: Raster, *, is_crop: bool = False) -> Tracing:
    """`is_crop` says that the raster shows one symbol, and not a whole sheet."""
    ink, scale, width, bold = find_ink(raster.grey, is_crop=is_crop)
    outlines = clean_outlines(ink, SETTINGS.speck * width)
    lettering = crop_lettering(outlines, width) if is_crop else find_lettering(outlines, width)
    points, offsets, ends, joints = native.trace(
        _hollowed(ink, width, bold),
        SETTINGS.spur * width + 1,
        SETTINGS.split_junction * width + 1,
        max(4, round(SETTINGS.corner_arm * width)),
        np.radians(SETTINGS.corner_degrees),
    )
    rim = np.concatenate([np.empty((0, 2)), *outlines.contours], dtype=np.float32) + 0.5
    rim_offsets = offsets_of([len(contour) for contour in outlines.contours])
    sides = _sides(points, offsets, rim, rim_offsets, width)
    component_of = np.where(outlines.is_face[sides[:, 0]], outlines.parents[sides[:, 0]], sides[:, 0])
    component_of = np.where(component_of < 0, sides[:, 0], component_of)
    sketch = Sketch(ink, scale * raster.scale, width, points, offsets, ends, joints, lettering[component_of])
    return Tracing(sketch, outlines, lettering, rim, rim_offsets, sides, component_of)


def _sides(
    points: np.ndarray, offsets: np.ndarray, rim: np.ndarray, rim_offsets: np.ndarray, width: float
) -> np.ndarray:
    middle = (offsets[:-1] + offsets[1:]) // 2
    along = points[np.minimum(middle + 2, offsets[1:] - 1)] - points[np.maximum(middle - 2, offsets[:-1])]
    across = along[:, ::-1] * [-1, 1] * (width / 2 / np.maximum(np.hypot(*along.T), 1e-6))[:, None]
    probes = np.stack([points[middle] + across, points[middle] - across], 1)
    nearest = KDTree(rim[::2], leafsize=64, balanced_tree=False, compact_nodes=False).query(probes)[1]
    return owners(rim_offsets)[2 * nearest].reshape(-1, 2)
