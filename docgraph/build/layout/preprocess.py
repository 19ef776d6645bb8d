"""A scan made ready, as in Esposito et al.'s WISDOM++: binarised, without its borders, and level."""

import cv2
import numpy as np

from docgraph.build.drawing.ink import darkness

_MOST_SKEW = 15  # degrees
_SKEW_POINTS = 150_000
_FAINTEST = 45  # grey levels below the paper
_SPECK = 0.015  # the largest, in squares of a letter's height


def binarise(grey: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """How dark each pixel is against its paper, and the ink. What lies round the page is in neither."""
    dark = darkness(grey)
    border = _border(dark)
    dark[border] = 0
    level = cv2.threshold(dark[::2, ::2].copy(), 0, 1, cv2.THRESH_OTSU)[0]
    ink = (dark > max(level, _FAINTEST)).view(np.uint8)
    dark[_specks(ink)] = 0  # they make OCR misread clear words; the ink keeps them, as they may be a halftone
    return dark, ink


def _specks(ink: np.ndarray) -> np.ndarray:
    """Tiny dots, where they outnumber all other marks. On a cleaner page they are likely to be print."""
    _, labels, stats, _ = cv2.connectedComponentsWithStats(ink)
    is_speck = stats[:, 4] <= _SPECK * text_height(ink) ** 2
    is_speck[0] = False
    return is_speck[labels] if is_speck.mean() > 0.5 else np.zeros(ink.shape, bool)


def _border(dark: np.ndarray) -> np.ndarray:
    """Dark areas that touch the image's edge and run along much of it."""
    step = max(dark.shape) // 700 + 1
    mask = (dark[::step, ::step] > 1.3 * _FAINTEST).view(np.uint8)
    _, labels, stats, _ = cv2.connectedComponentsWithStats(mask)
    (height, width), (x, y, w, h, _) = mask.shape, stats.T
    touches = (np.minimum(x, y) <= 1) | (x + w >= width - 1) | (y + h >= height - 1)
    is_border = touches & ((w > 0.4 * width) | (h > 0.4 * height))
    is_border[0] = False
    border = cv2.dilate(is_border[labels].view(np.uint8), np.ones((9, 9), np.uint8))
    # What the border cuts off from the largest clear area is the book's cover, or the facing page.
    count, areas, stats, _ = cv2.connectedComponentsWithStats(1 - border, connectivity=4)
    if count > 2:
        border |= (stats[:, 4] < 0.2 * stats[1:, 4].max())[areas]
    return cv2.resize(border, dark.shape[::-1], interpolation=cv2.INTER_NEAREST) > 0


def estimate_skew(ink: np.ndarray) -> float:
    """Degrees counter-clockwise: the angle at which the projection profile is sharpest."""
    if (found := cv2.findNonZero(ink)) is None or len(found) < 50:
        return 0.0
    random, points = np.random.default_rng(0), found.reshape(-1, 2)
    # Jitter keeps the rows of pixels from making 0 degrees the sharpest.
    x, y = (points[random.integers(len(points), size=_SKEW_POINTS)] + random.random((_SKEW_POINTS, 2))).T
    unit = max(ink.shape) / 2000

    def sharpness(degrees: float, count: int, pitch: float) -> float:
        rows = (y[:count] * np.cos(np.radians(degrees)) + x[:count] * np.sin(np.radians(degrees))) / (pitch * unit)
        profile = np.convolve(np.bincount((4 * (rows - rows.min())).astype(int)), np.bartlett(9))
        return float(np.square(profile[4:] - profile[:-4]).sum())

    best = 0.0
    for reach, step, count, pitch in (
        (_MOST_SKEW, 0.4, 30_000, 5),
        (0.5, 0.08, _SKEW_POINTS, 2),
        (0.08, 0.01, _SKEW_POINTS, 1.5),
    ):
        angles = best + np.arange(-reach, reach + step / 2, step)
        values = [sharpness(angle, count, pitch) for angle in angles]
        if reach == _MOST_SKEW and max(values) < 1.5 * np.median(values):
            return 0.0  # nothing on the page runs in lines
        best = float(angles[np.argmax(values)])
    return round(best, 2) + 0.0


def spread_factor(ink: np.ndarray) -> float:
    """The mean distance between the profile's peaks over their width: above 1 for a simple page."""
    profile = ink.sum(1)
    edges = np.flatnonzero(
        np.diff(np.concatenate([[0], profile > 0.3 * profile[profile > 0].mean() if profile.any() else profile, [0]]))
    )
    return float(np.median(np.diff(edges)[1::2]) / np.median(np.diff(edges)[::2])) if len(edges) > 2 else 1.0


def text_height(ink: np.ndarray) -> float:
    """The usual height of a letter, by the ink that letters of each height hold."""
    stats = cv2.connectedComponentsWithStats(ink)[2][1:]
    stats = stats[(stats[:, 3] >= 5) & (stats[:, 2:4].max(1, initial=0) < max(ink.shape) / 12)]
    if not len(stats):
        return max(ink.shape) / 120 + 2
    return float(np.percentile(stats[:, 3], 50, weights=stats[:, 3], method="inverted_cdf"))
