"""Draw a whole scan for Tesseract, with even paper and with its faint print as dark as the rest."""

from dataclasses import dataclass

import cv2
import numpy as np


@dataclass(frozen=True)
class ContrastSettings:
    """Lengths are in text heights. They were chosen on till receipts, whose print fades in patches."""

    blur: float = 0.035  # joins the dots of a letter
    window: float = 1.5  # the side of a square that holds both print and paper
    paper_window: float = 4  # and of one that is mostly paper
    grain_percentile: float = 75  # of the paper's darkness; up to this it is made white
    coarsest_grain: int = 20  # grey levels
    print_percentile: float = 90  # of the ink's darkness
    faintest_print: float = 0.6  # of that; a lower bound darkens stains and what shows through the paper too
    gamma: float = 0.8  # thickens the strokes
    solid_share: float = 0.7  # a square with more ink is part of a picture, or of a bar with white letters


CONTRAST = ContrastSettings()


def solid_areas(ink: np.ndarray, text_height: float) -> np.ndarray:
    """Mark the surroundings of pictures and dark bars."""
    side = _window(text_height)
    is_solid = cv2.blur(ink * np.uint8(255), (2 * side + 1, side)) > CONTRAST.solid_share * 255
    return cv2.dilate(is_solid.view(np.uint8), np.ones((2 * side + 1, 6 * side + 1), np.uint8)) > 0


def evened(dark: np.ndarray, ink: np.ndarray, is_solid: np.ndarray, text_height: float) -> np.ndarray:
    """Return the page in black on white. Its solid areas stay as they are."""
    is_print = (ink > 0) & ~is_solid
    if not is_print.any() or ink[::3, ::3].all():
        return 255 - dark
    side = _window(text_height)
    square = np.ones((side, side), np.uint8)
    blurred = cv2.GaussianBlur(dark, None, CONTRAST.blur * text_height)
    shading = cv2.morphologyEx(blurred, cv2.MORPH_OPEN, square)  # its edges are sharp, unlike those of the paper
    contrast = cv2.subtract(blurred, np.maximum(shading, _paper(blurred, text_height)))
    grain = np.percentile(contrast[::3, ::3][ink[::3, ::3] == 0], CONTRAST.grain_percentile)
    contrast -= np.minimum(contrast, np.uint8(min(grain, CONTRAST.coarsest_grain)))
    faintest = CONTRAST.faintest_print * np.percentile(contrast[is_print], CONTRAST.print_percentile)
    darkest_nearby = cv2.blur(cv2.dilate(contrast, square), (side, side))
    blackness = cv2.divide(contrast, np.maximum(darkest_nearby, np.uint8(max(faintest, 1))), scale=255)
    greys = 255 - 255 * np.linspace(0, 1, 256) ** CONTRAST.gamma
    return np.where(is_solid, 255 - dark, cv2.LUT(blackness, greys.astype(np.uint8)))


def _paper(dark: np.ndarray, text_height: float) -> np.ndarray:
    """Return the darkness of the paper behind each pixel."""
    step = max(int(text_height / 4), 1)
    side = int(CONTRAST.paper_window * text_height / step) // 2 * 2 + 1
    reduced = np.ascontiguousarray(dark[::step, ::step])
    lightest = cv2.morphologyEx(reduced, cv2.MORPH_OPEN, np.ones((side // 2 | 1,) * 2, np.uint8))
    # In dense print the median is ink, and so it is held close to the lightest paper nearby.
    paper = np.minimum(cv2.medianBlur(reduced, side), lightest.astype(int) + CONTRAST.coarsest_grain).astype(np.uint8)
    return cv2.resize(paper, dark.shape[::-1], interpolation=cv2.INTER_LINEAR)


def _window(text_height: float) -> int:
    return int(CONTRAST.window * text_height) // 2 * 2 + 1
