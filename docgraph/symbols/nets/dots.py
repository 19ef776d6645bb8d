"""Junction dots: round spots of ink that are clearly wider than the lines that run into them."""

from dataclasses import dataclass

import cv2
import numpy as np
from scipy.spatial import KDTree

from docgraph.core.sketch import Sketch
from docgraph.symbols.verdict.page import look_up


@dataclass(frozen=True)
class DotSettings:
    """A spot's radius is that of the largest disc of ink in it. At a plain crossing that is 0.71 line widths."""

    smallest: float = 0.95  # line widths, for the radius
    largest: float = 0.3  # part sizes, likewise
    clear: float = 1.8  # radii from the middle, where only the lines are left
    boldest_line: float = 0.62  # of the radius: half the width of such a line, at most
    rim: float = 1.3  # radii from the middle, where a round spot has ended and a triangle or a square has not
    corners: float = 0.2  # the share of that circle which ink may cover, apart from the lines
    usual_percentile: float = 75  # of a scan's radii, which is that of its real dots
    blot: float = 0.8  # of that radius: a smaller spot is a blot
    sure: float = 1.6  # line widths: unless its radius is larger than this
    probes: int = 48  # on each circle


DOTS = DotSettings()


def find_dots(sketch: Sketch, depths: np.ndarray, part_size: float) -> np.ndarray:
    """Return a row of x, y and radius for each dot. `depths` has each pixel's distance from the paper."""
    middles = peaks(depths, DOTS.smallest * sketch.line_width + 0.5)
    radii = look_up(depths, middles) - 0.5
    is_small = radii < DOTS.largest * part_size
    middles, radii = middles[is_small], radii[is_small]

    lines = _on_circles(depths, middles, DOTS.clear * radii + 1)
    rims = _on_circles(depths, middles, DOTS.rim * radii + 1)
    stands_out = lines.max(1, initial=0) - 0.5 < DOTS.boldest_line * radii
    line_shares = (lines > 0).mean(1) * DOTS.clear / DOTS.rim
    is_round = (rims > 0).mean(1) - line_shares < DOTS.corners
    dots = _merged(np.column_stack([middles, radii])[stands_out & is_round], sketch.line_width)
    if sketch.is_exact or not len(dots):
        return dots
    # A letter that touches a line makes a blot, which is smaller than the page's real dots.
    usual = np.percentile(dots[:, 2], DOTS.usual_percentile)
    return dots[dots[:, 2] >= min(DOTS.blot * usual, DOTS.sure * sketch.line_width)]


def peaks(depths: np.ndarray, least: float) -> np.ndarray:
    """Find the pixels that lie at least so deep in the ink, and no less deep than their neighbours."""
    found = cv2.findNonZero((depths >= least).view(np.uint8))
    places = np.zeros((0, 2)) if found is None else found.reshape(-1, 2) + 0.5
    for step in [(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, -1), (1, -1), (-1, 1)]:
        places = places[look_up(depths, places) >= look_up(depths, places + step)]
    return places


def _on_circles(image: np.ndarray, middles: np.ndarray, radii: np.ndarray) -> np.ndarray:
    angles = np.linspace(0, 2 * np.pi, DOTS.probes, endpoint=False)
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    return look_up(image, middles[:, None] + radii[:, None, None] * circle)


def _merged(dots: np.ndarray, reach: float) -> np.ndarray:
    """One dot may have several peaks side by side."""
    is_kept = np.ones(len(dots), bool)
    is_kept[KDTree(dots[:, :2]).query_pairs(reach, output_type="ndarray")[:, 1]] = False
    return dots[is_kept]
