"""Take the ruling lines and underlines off a scan before it is read, and leave the letters that they touch."""

from dataclasses import dataclass

import cv2
import numpy as np

from docgraph.build.layout.scans.blocks import smoothed


@dataclass(frozen=True)
class RulingSettings:
    """Lengths are in text heights. Shorter rulings take strokes out of headlines."""

    shortest: float = 4.5  # longer than any stroke or dash of type up to twice the usual size
    thickest: float = 0.45  # thicker bars may be the stems of a headline, or carry white letters
    faintest: int = 45  # grey levels from the paper
    crossing: float = 0.4  # a stroke that goes on after a gap of this length crosses the ruling
    touched_share: float = 0.5  # of its length, along which other ink may touch a ruling
    thickest_dash: float = 0.3
    dash_ratio: float = 1.3  # a dash is so much wider than high, unlike the dots that lead to a page number
    dash_gap: float = 0.9


RULINGS = RulingSettings()


def without_rulings(dark: np.ndarray, text_height: float) -> np.ndarray:
    """Return a level page's darkness with its long thin lines made paper."""
    dark = _without_level_rulings(dark, text_height)
    dark = cv2.transpose(_without_level_rulings(cv2.transpose(dark), text_height))
    return _without_dashed_rulings(dark, text_height)


def _without_dashed_rulings(dark: np.ndarray, text_height: float) -> np.ndarray:
    ink = (dark > RULINGS.faintest).view(np.uint8)
    _, labels, stats, _ = cv2.connectedComponentsWithStats(ink)
    _, _, widths, heights, _ = stats.T
    is_flat = heights <= RULINGS.thickest_dash * text_height
    is_dash = is_flat & (widths >= RULINGS.dash_ratio * heights)
    is_letter = ~is_flat
    is_letter[0] = False  # the paper
    dashes = cv2.dilate(is_dash.view(np.uint8)[labels], np.ones((3, 1), np.uint8))
    joined = smoothed(dashes, RULINGS.dash_gap * text_height, 0) & ~is_letter[labels]
    rulings = cv2.dilate(_long_runs(joined, text_height), np.ones((5, 5), np.uint8))
    return dark * (1 - rulings | is_letter[labels])


def _long_runs(mask: np.ndarray, text_height: float) -> np.ndarray:
    length = int(RULINGS.shortest * text_height) // 2 * 2 + 1
    return cv2.morphologyEx(mask, cv2.MORPH_OPEN, np.ones((1, length), np.uint8), borderValue=(0,))


def _without_level_rulings(dark: np.ndarray, text_height: float) -> np.ndarray:
    ink = (dark > RULINGS.faintest).view(np.uint8)
    rulings = _level_rulings(ink, text_height)
    if not rulings.any():
        return dark
    with_fringes = cv2.dilate(rulings, np.ones((3, 3), np.uint8))
    letters = ink & (1 - with_fringes)
    gap = int(RULINGS.crossing * text_height) // 2 * 2 + 3
    crossings = cv2.morphologyEx(letters, cv2.MORPH_CLOSE, np.ones((gap, 1), np.uint8))
    # A letter that stands on the ruling keeps its feet. The ruling's own ragged edge has no such stems.
    stems = cv2.morphologyEx(letters, cv2.MORPH_OPEN, np.ones((3, 1), np.uint8))
    feet = cv2.dilate(stems, np.ones((5, 1), np.uint8))
    return dark * (1 - with_fringes | crossings | feet)


def _level_rulings(ink: np.ndarray, text_height: float) -> np.ndarray:
    runs = _long_runs(ink, text_height)
    if not runs.any():
        return runs
    _, labels, stats, _ = cv2.connectedComponentsWithStats(runs)
    _, _, widths, _, areas = stats.T
    is_ruling = areas < RULINGS.thickest * text_height * widths
    # The serifs and bars of heavy type run together too, but then much of the word stands on them.
    beside = cv2.dilate(runs, np.ones((5, 1), np.uint8)) & (1 - cv2.dilate(runs, np.ones((3, 1), np.uint8)))
    rows, columns = np.nonzero(beside & ink)
    above = labels[np.maximum(rows - 2, 0), columns]
    below = labels[np.minimum(rows + 2, len(labels) - 1), columns]
    touched = np.bincount(np.maximum(above, below), minlength=len(stats))
    is_ruling &= touched < RULINGS.touched_share * widths
    is_ruling[0] = False  # the paper
    return is_ruling.view(np.uint8)[labels]
