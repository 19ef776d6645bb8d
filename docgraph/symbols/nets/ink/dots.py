"""Junction dots: round spots of ink that are clearly wider than the lines that run into them."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from docgraph.symbols.nets.ink.depths import Depths


@dataclass(frozen=True)
class DotSettings:
    """A spot's radius is that of the largest disc of ink in it."""

    largest: float = 0.3  # part sizes, for the radius
    blurred_crossing: float = 1.2  # line widths: the radius that a plain crossing may have on a scan
    clear: float = 1.8  # radii from the middle, where only the lines are left
    boldest_line: float = 0.62  # of the radius: half the width of such a line, at most
    rim: float = 1.3  # radii from the middle, where a round spot has ended and a triangle or a square has not
    corners: float = 0.2  # the share of that circle which ink may cover, apart from the lines
    usual_percentile: float = 75  # of a page's radii, which is that of its real dots
    blot: float = 0.8  # of that radius: a smaller spot is a blot
    sure: float = 1.6  # line widths: unless its radius is larger than this
    probes: int = 48  # on each circle


DOTS = DotSettings()


def find_blobs(depths: Depths, line_width: float, part_size: float) -> np.ndarray:
    """Return a row of x, y and radius for each small spot that is wider than the lines round it, in working pixels."""
    middles = depths.peaks[depths.at(depths.peaks) < DOTS.largest * part_size]
    radii = depths.at(middles)
    lines = depths.at(_circles(middles, DOTS.clear * radii + 1))
    stands_out = lines.max(1, initial=0) < DOTS.boldest_line * radii
    return _merged(np.column_stack([middles, radii])[stands_out], line_width)


def find_dots(depths: Depths, blobs: np.ndarray, line_width: float, *, is_exact: bool) -> np.ndarray:
    """Keep the blobs that are round."""
    if not is_exact:
        blobs = blobs[blobs[:, 2] > DOTS.blurred_crossing * line_width]
    middles, radii = blobs[:, :2], blobs[:, 2]
    lines = depths.at(_circles(middles, DOTS.clear * radii + 1)) > 0
    rims = depths.at(_circles(middles, DOTS.rim * radii + 1)) > 0
    dots = blobs[rims.mean(1) - lines.mean(1) * DOTS.clear / DOTS.rim < DOTS.corners]
    if not len(dots):
        return dots

    # A letter that touches a line makes a blot, and so does the tip of a diode. It is smaller than the real dots.
    usual = np.percentile(dots[:, 2], DOTS.usual_percentile)
    return dots[dots[:, 2] >= min(DOTS.blot * usual, DOTS.sure * line_width)]


def _circles(middles: np.ndarray, radii: np.ndarray) -> np.ndarray:
    angles = np.linspace(0, 2 * np.pi, DOTS.probes, endpoint=False)
    return middles[:, None] + radii[:, None, None] * np.column_stack([np.cos(angles), np.sin(angles)])


def _merged(dots: np.ndarray, reach: float) -> np.ndarray:
    """One dot may have several peaks side by side."""
    is_kept = np.ones(len(dots), bool)
    is_kept[KDTree(dots[:, :2]).query_pairs(reach, output_type="ndarray")[:, 1]] = False
    return dots[is_kept]
