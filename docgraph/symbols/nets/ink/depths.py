"""How deep each pixel lies in the ink, which tells dots and bold lines from plain ones."""

from typing import NamedTuple

import cv2
import numpy as np

from docgraph.core.sketch import Sketch
from docgraph.symbols.verdict.page import look_up

_LEAST_PEAK = 0.95  # line widths; at a plain crossing, the depth is 0.71
_NEIGHBOURS = [(1, 0), (0, 1), (-1, 0), (0, -1), (1, 1), (-1, -1), (1, -1), (-1, 1)]


class Depths(NamedTuple):
    """`image` has the distances to the nearest blank pixel, and `peaks` its local maxima that lie deep."""

    image: np.ndarray
    peaks: np.ndarray

    def at(self, places: np.ndarray) -> np.ndarray:
        """Measure to the edge of the ink, which is half a pixel nearer. It is negative on paper."""
        return look_up(self.image, places) - 0.5


def measure_depths(sketch: Sketch) -> Depths:
    image = cv2.distanceTransform(sketch.ink, cv2.DIST_L2, 5)
    found = cv2.findNonZero((image >= _LEAST_PEAK * sketch.line_width + 0.5).view(np.uint8))
    peaks = np.zeros((0, 2)) if found is None else found.reshape(-1, 2) + 0.5
    for step in _NEIGHBOURS:
        peaks = peaks[look_up(image, peaks) >= look_up(image, peaks + step)]
    return Depths(image, peaks)
