"""Make a scan ready, as in Esposito et al.'s WISDOM++: binarise it, drop its borders, and measure its skew."""

from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np

from docgraph.build.drawing.tracing.darkness import darkness
from docgraph.build.layout.scans.letters import boxes_of_components
from docgraph.core.box import hull


class SkewPass(NamedTuple):
    """One search for the skew, round the best angle of the pass before."""

    reach: float  # degrees either way
    step: float  # degrees
    points: int  # ink pixels that are projected
    bin_height: float  # of the profile, in units of `ScanSettings.profile_units`


@dataclass(frozen=True)
class ScanSettings:
    """Stricter cleaning drops more dirt, and more print with it. A finer search for the skew takes longer."""

    faintest: int = 45  # grey levels by which ink is at least darker than the paper
    speck_area: float = 0.015  # the largest, in squares of a letter's height

    border_pixels: int = 700  # the longer side of the reduced image in which borders are found
    border_darkness: float = 1.3  # times `faintest`
    border_length: float = 0.4  # the share of the page's width or height that a border runs along
    border_growth: int = 9  # reduced pixels: the side of the square by which a border is grown
    offcut_share: float = 0.2  # of the largest clear area; a smaller one is no part of the page

    extreme_percentiles: tuple[float, float] = (0.05, 99.95)  # light pixels are above the mean of these
    most_paper: float = 0.52  # of the image; with more light pixels it cannot pass for a negative
    least_paper: float = 0.1  # likewise, in one leaf
    paper_side: int = 5  # reduced pixels; the light strokes of a negative are thinner
    negative_strokes: float = 0.01  # of the image; with more of them beside the paper, that is a picture in a negative

    skew_passes: tuple[SkewPass, ...] = (
        SkewPass(reach=15, step=0.4, points=30_000, bin_height=5),
        SkewPass(reach=0.5, step=0.08, points=150_000, bin_height=2),
        SkewPass(reach=0.08, step=0.01, points=150_000, bin_height=1.5),
    )
    profile_units: int = 2000  # along the page's longer side
    min_skew_pixels: int = 50  # a page with less ink is taken to be level
    min_sharpness: float = 1.5  # of the best angle over the median one; with less, nothing runs in lines

    peak_share: float = 0.3  # a row with more of the mean row's ink is in a line of text
    min_letter_pixels: int = 5  # a letter's height
    letters_per_page: int = 12  # a letter is so small that more than this many fit along the page
    default_letters_per_page: int = 120  # on a page that shows none


SCAN = ScanSettings()


def binarise(grey: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return how dark each pixel is against its paper, and the ink. What lies round the page is in neither."""
    dark = np.zeros_like(grey)
    sheet = _sheet(grey)
    dark[sheet] = darkness(np.ascontiguousarray(grey[sheet]))
    dark[sheet][_border(dark[sheet])] = 0
    otsu_level = cv2.threshold(dark[::2, ::2].copy(), 0, 1, cv2.THRESH_OTSU)[0]
    ink = (dark > max(otsu_level, SCAN.faintest)).view(np.uint8)
    dark[_specks(ink)] = 0  # they make OCR misread clear words; the ink keeps them, as they may be a halftone
    return dark, ink


def estimate_skew(ink: np.ndarray) -> float:
    """Return the degrees counter-clockwise at which the projection profile is sharpest."""
    pixels = cv2.findNonZero(ink)
    if pixels is None or len(pixels) < SCAN.min_skew_pixels:
        return 0.0
    pixels = pixels.reshape(-1, 2)
    random = np.random.default_rng(0)
    count = max(search.points for search in SCAN.skew_passes)
    sample = pixels[random.integers(len(pixels), size=count)]
    x, y = (sample + random.random((count, 2))).T  # jitter keeps the rows of pixels from making 0 degrees the sharpest
    unit = max(ink.shape) / SCAN.profile_units

    best = 0.0
    for search in SCAN.skew_passes:
        angles = best + np.arange(-search.reach, search.reach + search.step / 2, search.step)
        bin_height = search.bin_height * unit
        sharpness = [_sharpness(x[: search.points], y[: search.points], angle, bin_height) for angle in angles]
        if search is SCAN.skew_passes[0] and max(sharpness) < SCAN.min_sharpness * np.median(sharpness):
            return 0.0
        best = float(angles[np.argmax(sharpness)])
    return round(best, 2) + 0.0  # adding 0.0 turns -0.0 into 0.0


def spread_factor(ink: np.ndarray) -> float:
    """Return the usual distance between the profile's peaks over their width, which is above 1 for a simple page."""
    profile = ink.sum(1)
    if not profile.any():
        return 1.0
    is_peak = profile > SCAN.peak_share * profile[profile > 0].mean()
    edges = np.flatnonzero(np.diff(np.pad(is_peak, 1)))
    if len(edges) <= 2:
        return 1.0
    lengths = np.diff(edges)  # of peaks and valleys by turns
    return float(np.median(lengths[1::2]) / np.median(lengths[::2]))


def text_height(ink: np.ndarray) -> float:
    """Return the usual height of a letter in pixels: the median, with taller letters counting for more."""
    _, _, widths, heights, _ = cv2.connectedComponentsWithStats(ink)[2][1:].T
    page_side = max(ink.shape)
    is_letter = (heights >= SCAN.min_letter_pixels) & (np.maximum(widths, heights) < page_side / SCAN.letters_per_page)
    if not is_letter.any():
        return page_side / SCAN.default_letters_per_page + 2
    return float(np.percentile(heights[is_letter], 50, weights=heights[is_letter], method="inverted_cdf"))


def _sharpness(x: np.ndarray, y: np.ndarray, degrees: float, bin_height: float) -> float:
    """Sum the squared steps of the projection profile, which is counted in quarter bins and smoothed."""
    rows = (y * np.cos(np.radians(degrees)) + x * np.sin(np.radians(degrees))) / bin_height
    quarter_bins = np.bincount((4 * (rows - rows.min())).astype(int))
    profile = np.convolve(quarter_bins, np.bartlett(9))
    return float(np.square(profile[4:] - profile[:-4]).sum())


def _specks(ink: np.ndarray) -> np.ndarray:
    """Mark tiny dots, where they outnumber all other marks. On a cleaner page they are likely to be print."""
    _, labels, stats, _ = cv2.connectedComponentsWithStats(ink)
    is_speck = stats[:, cv2.CC_STAT_AREA] <= SCAN.speck_area * text_height(ink) ** 2
    is_speck[0] = False  # the paper
    return is_speck[labels] if is_speck.mean() > 0.5 else np.zeros(ink.shape, bool)


def _sheet(grey: np.ndarray) -> tuple[slice, slice]:
    """Find the paper in an image that is mostly a dark background, and would otherwise be taken for a negative."""
    whole = slice(None), slice(None)
    step = max(grey.shape) // SCAN.border_pixels + 1
    reduced = grey[::step, ::step]
    is_light = reduced > np.percentile(reduced, SCAN.extreme_percentiles).mean()
    if is_light.mean() > SCAN.most_paper:
        return whole
    is_paper = cv2.morphologyEx(is_light.view(np.uint8), cv2.MORPH_OPEN, np.ones((SCAN.paper_side,) * 2, np.uint8))
    stats = cv2.connectedComponentsWithStats(is_paper)[2][1:]
    leaves = stats[stats[:, cv2.CC_STAT_AREA] > SCAN.least_paper * reduced.size]
    if not len(leaves):
        return whole
    x0, y0, x1, y1 = hull(boxes_of_components(leaves)).astype(int)
    is_stroke = is_light & (is_paper == 0)
    is_stroke[y0:y1, x0:x1] = False
    if is_stroke.mean() > SCAN.negative_strokes:
        return whole
    return slice(step * y0, step * y1), slice(step * x0, step * x1)


def _border(dark: np.ndarray) -> np.ndarray:
    """Mark the dark areas that touch the image's edge and run along much of it."""
    step = max(dark.shape) // SCAN.border_pixels + 1
    is_dark = (dark[::step, ::step] > SCAN.border_darkness * SCAN.faintest).view(np.uint8)
    page_height, page_width = is_dark.shape
    _, labels, stats, _ = cv2.connectedComponentsWithStats(is_dark)
    x, y, widths, heights, _ = stats.T
    touches_edge = (np.minimum(x, y) <= 1) | (x + widths >= page_width - 1) | (y + heights >= page_height - 1)
    is_long = (widths > SCAN.border_length * page_width) | (heights > SCAN.border_length * page_height)
    is_border = touches_edge & is_long
    is_border[0] = False  # the paper
    growth = np.ones((SCAN.border_growth, SCAN.border_growth), np.uint8)
    border = cv2.dilate(is_border[labels].view(np.uint8), growth)

    # What the border cuts off from the largest clear area is the book's cover, or the facing page.
    count, labels, stats, _ = cv2.connectedComponentsWithStats(1 - border, connectivity=4)
    if count > 2:
        sizes = stats[:, cv2.CC_STAT_AREA]
        border |= (sizes < SCAN.offcut_share * sizes[1:].max())[labels]
    return cv2.resize(border, dark.shape[::-1], interpolation=cv2.INTER_NEAREST) > 0
