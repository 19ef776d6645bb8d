"""From grey pixels to ink, at a scale where every drawing's lines are about equally wide."""

from typing import NamedTuple

import cv2
import numpy as np

from docgraph.build.drawing.settings import SETTINGS

_SAMPLE = 400_000  # pixels that are enough for a statistic
_HAIRLINE = 1.6  # pixels
_MOST_ENLARGED = 3
_SMALL = 40_000  # pixels: a crop, whose own outline may run along its border
_FAINTEST = 18  # grey levels between ink and paper; less is a blank page


class Ink(NamedTuple):
    """`scale` is the working pixels in one of the image's; the widths of usual and of bold lines are in those."""

    mask: np.ndarray
    scale: float
    line_width: float
    bold_width: float


def _sampled(image: np.ndarray) -> np.ndarray:
    step = int(np.sqrt(image.size / _SAMPLE)) + 1
    return np.ascontiguousarray(image[::step, ::step])


def _percentiles(image: np.ndarray, *ranks: float) -> list[float]:
    """From the histogram, which is many times quicker than sorting."""
    counts = np.cumsum(cv2.calcHist([image], [0], None, [256], [0, 256]))
    return np.searchsorted(counts, np.array(ranks) / 100 * counts[-1]).tolist()


def _is_negative(grey: np.ndarray) -> bool:
    """Light lines on a dark ground. A crop of one filled symbol is dark too, but not along its border."""
    sample = _sampled(grey)
    darkest, median, lightest = _percentiles(sample, 0.05, 50, 99.95)
    middle = (darkest + lightest) / 2
    border = np.concatenate([sample[0], sample[-1], sample[:, 0], sample[:, -1]])
    return bool(median < middle and np.mean(border < middle) > 0.5 + 0.4 * (sample.size < _SMALL))


def darkness(grey: np.ndarray) -> np.ndarray:
    """How much darker than the paper around it each pixel is, from 0 to 255."""
    if int(grey.max()) - int(grey.min()) < _FAINTEST:
        return np.zeros_like(grey)
    if _is_negative(grey):
        grey = cv2.bitwise_not(grey)
    sample = _sampled(grey)
    brightest = max(_percentiles(sample, 90)[0], 1)
    paper = sample
    if min(sample.shape) >= 150:
        blocks = cv2.resize(sample, None, fx=0.25, fy=0.25, interpolation=cv2.INTER_AREA)
        window = np.ones((max(blocks.shape) // 24 * 2 + 1,) * 2, np.uint8)
        # Shade can halve the light. What is darker still, however wide, is ink.
        paper = cv2.morphologyEx(blocks, cv2.MORPH_CLOSE, window)
        paper[paper < 0.35 * brightest] = brightest
    if paper is sample or _percentiles(paper, 1)[0] >= 0.96 * brightest:
        return cv2.LUT(grey, np.clip(255 - np.arange(256) * (255 / brightest), 0, 255).astype(np.uint8))
    paper = cv2.resize(cv2.blur(paper, (3, 3)), grey.shape[::-1], interpolation=cv2.INTER_LINEAR)
    return cv2.bitwise_not(cv2.divide(grey, paper, scale=255))


def _grain(dark: np.ndarray) -> float:
    """The deviation of the paper's noise, from neighbouring pixels."""
    rows = dark[:: max(1, dark.shape[0] // 100)].astype(np.int16)
    return _percentiles(np.abs(np.diff(rows)).astype(np.uint8), 70)[0] if dark.shape[1] > 1 else 0.0


def threshold(dark: np.ndarray, floor: float, reach: int) -> np.ndarray:
    """Ink is at least half as dark as the darkest within `reach`: faint lines stay, and narrow gaps stay open."""
    half = cv2.convertScaleAbs(cv2.dilate(dark, np.ones((2 * reach + 1,) * 2, np.uint8)), alpha=0.52)
    return ((dark > half) & (dark > int(floor))).view(np.uint8)


def _runs(dark: np.ndarray, floor: float) -> tuple[np.ndarray, np.ndarray]:
    """The width and the peak darkness of each run of ink, on a sample of rows and columns."""
    lines = [np.pad(view[:: max(1, len(view) // 150)], ((0, 0), (1, 1))).ravel() for view in (dark, dark.T)]
    pixels = np.concatenate(lines)
    edges = np.flatnonzero(np.diff(pixels > floor)) + 1
    if not len(edges):
        return np.array([SETTINGS.working_width]), np.array([floor])
    peaks = np.maximum.reduceat(pixels, edges)[::2]
    # The area under a run, over its peak, is its width whatever the blur.
    return np.add.reduceat(pixels, edges, dtype=np.int64)[::2] / peaks, peaks


def _floor(dark: np.ndarray, is_crop: bool) -> float:
    """The darkness below which nothing is ink."""
    noise = max(3.5 * (0 if is_crop else _grain(dark)), _FAINTEST)
    peaks = _runs(dark, noise)[1]
    pen = float(np.percentile(peaks, 95))
    floor, ruling = max(noise, SETTINGS.faintest_line * pen), max(noise, SETTINGS.darkest_ruling * pen)
    # A few faint lines are thin ones. A page full of them is squared paper.
    is_ruled = not is_crop and np.mean(peaks < ruling) > 0.5
    return ruling if is_ruled else floor


def find_ink(grey: np.ndarray, *, is_crop: bool = False) -> Ink:
    """A crop of one symbol gets a blank margin, and enough pixels for its details."""
    dark = darkness(grey) if is_crop else _without_grain(darkness(grey))
    floor = _floor(dark, is_crop)
    runs = np.sort(_runs(dark, floor)[0])
    usual_runs = runs[len(runs) // 5 : len(runs) * 3 // 5 + 1]
    width = float(usual_runs[usual_runs <= 1.8 * usual_runs[0] + 0.5].mean())  # walls can be half of all runs
    bold = float(np.percentile(runs[runs < 4 * width], 85))
    # The ink may be all one filled area, with no line to measure.
    size = max(grey.shape if is_crop or width < 5 else cv2.boundingRect((dark > floor).view(np.uint8))[2:])
    if width > size / SETTINGS.filled_crop:
        width = bold = size / SETTINGS.crop_sides[0]
    width, bold = min(width, size / SETTINGS.smallest_crop), min(bold, size / SETTINGS.smallest_crop)
    # Bold lines are reduced too, but not until the usual ones break.
    usual = np.clip(bold / 2, width, SETTINGS.width_tolerance * width)
    scale = min(SETTINGS.working_width / usual, max(1, np.sqrt(SETTINGS.most_enlarged / grey.size)), _MOST_ENLARGED)
    if 1 / SETTINGS.width_tolerance < scale < SETTINGS.width_tolerance:
        scale = 1.0
    if is_crop:
        scale = np.clip(scale, *(np.array(SETTINGS.crop_sides) * SETTINGS.working_width / size))
    if scale != 1:
        dark = _resized(dark, scale, width < _HAIRLINE)
    scale = float(scale)
    mask = threshold(dark, floor, max(1, round(width * scale * 0.7)))
    return Ink(np.pad(mask, max(mask.shape) // 4) if is_crop else mask, scale, width * scale, bold * scale)


def _resized(dark: np.ndarray, scale: float, is_hairline: bool) -> np.ndarray:
    size = [max(1, round(side * scale)) for side in dark.shape[::-1]]
    while dark.shape[1] > 2 * size[0] and min(dark.shape) > 1:  # halving is far quicker than one general area resize
        dark = cv2.resize(
            dark[: len(dark) // 2 * 2, : dark.shape[1] // 2 * 2], None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA
        )
    dark = cv2.resize(dark, size, interpolation=cv2.INTER_CUBIC if scale > 1 else cv2.INTER_LINEAR)
    # A slanting line one pixel wide is a row of beads once enlarged.
    return cv2.GaussianBlur(dark, None, 0.4 * scale) if is_hairline and scale > 1 else dark


def _without_grain(dark: np.ndarray) -> np.ndarray:
    """Wipe out lone specks, which would pass for the thinnest lines, and smooth grainy paper."""

    def crowd(image: np.ndarray) -> np.ndarray:
        return cv2.boxFilter((image > 2 * _FAINTEST).view(np.uint8), -1, (3, 3), normalize=False)

    patch = _middle(dark)
    if np.count_nonzero((patch > 127) & (crowd(patch) == 1)) > max(20, 3e-4 * patch.size):
        around = crowd(dark)
        dark = np.where(around <= 2, 0, np.where(around == 8, cv2.medianBlur(dark, 3), dark)).astype(np.uint8)
    return cv2.GaussianBlur(dark, None, 0.6) if _grain(dark) > 4 else dark


def _middle(image: np.ndarray, half: int = 400) -> np.ndarray:
    y, x = (max(0, side // 2 - half) for side in image.shape)
    return image[y : y + 2 * half, x : x + 2 * half]
