"""Binarise a drawing, at a scale where every drawing's lines are about equally wide."""

from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np

from docgraph.build.drawing.tracing.darkness import MIN_CONTRAST, darkness, denoised, grain

_SCAN_LINES = 150  # rows, and as many columns, along which runs of ink are measured


@dataclass(frozen=True)
class InkSettings:
    """How ink is thresholded, measured and rescaled."""

    # The threshold. A higher one drops more noise, and more faint lines with it.
    noise_deviations: float = 3.5  # ink is darker than so many deviations of the paper's grain
    pen_percentile: float = 95  # of the runs' peaks: the pen's darkness
    faintest_line: float = 0.2  # a share of the pen's darkness
    darkest_ruling: float = 0.4  # likewise, for the lines of squared paper
    local_share: float = 0.52  # ink has this share of the darkest pixel nearby
    local_reach: float = 0.7  # line widths: what counts as nearby

    # The width of the lines.
    usual_spread: float = 1.8  # usual runs are at most so many times as wide as the thin ones
    widest_bold: float = 4  # line widths; a longer run goes along a line, or through a filled area
    bold_percentile: float = 85  # of the shorter runs
    surely_a_line: float = 5  # pixels; a wider "line" may be a filled area
    filled_size: float = 6.0  # line widths; where all the ink seems shorter than this, what was measured is no line
    smallest_symbol: float = 12.0  # line widths; a symbol is taken to be at least this long

    # Rescaling. More pixels keep more detail, and cost time.
    working_width: float = 3.0  # the pixels a line is wide after rescaling: this defines the working pixel
    width_tolerance: float = 1.3  # a drawing within this factor of that width keeps its own pixels
    max_enlargement: float = 3
    max_enlarged_pixels: int = 12_000_000  # thin lines do not justify enlarging a sheet past this
    crop_sides: tuple[float, float] = (20.0, 130.0)  # line widths: the bounds on a crop, once rescaled
    hairline: float = 1.6  # pixels; thinner lines are blurred after enlarging
    hairline_blur: float = 0.4  # in the input's pixels


INK = InkSettings()


class Ink(NamedTuple):
    """A binarised page. `scale` is the working pixels in one of the image's, and the widths are in working pixels."""

    mask: np.ndarray
    scale: float
    line_width: float
    bold_width: float


class _Runs(NamedTuple):
    """The width in pixels, and the peak darkness, of each place where a row or a column crosses ink."""

    widths: np.ndarray
    peaks: np.ndarray


def find_ink(grey: np.ndarray, *, is_crop: bool = False) -> Ink:
    """Binarise and rescale a page. A crop of one symbol gets a blank margin, and enough pixels for its details."""
    dark = darkness(grey)
    if not is_crop:
        dark = denoised(dark)
    floor = _darkness_floor(dark, is_crop)

    width, bold_width = _line_widths(dark, floor)
    if is_crop or width < INK.surely_a_line:
        size = max(grey.shape)
    else:
        size = max(cv2.boundingRect((dark > floor).view(np.uint8))[2:])
    if width > size / INK.filled_size:  # the ink is all one filled area, with no line to measure
        width = bold_width = size / INK.crop_sides[0]
    width = min(width, size / INK.smallest_symbol)
    bold_width = min(bold_width, size / INK.smallest_symbol)

    scale = _working_scale(width, bold_width, grey.size)
    if is_crop:
        lowest, highest = np.array(INK.crop_sides) * INK.working_width / size
        scale = np.clip(scale, lowest, highest)
    if scale != 1:
        dark = _resized(dark, scale, is_hairline=width < INK.hairline)
    scale = float(scale)

    mask = _local_threshold(dark, floor, reach=max(1, round(width * scale * INK.local_reach)))
    if is_crop:
        mask = np.pad(mask, max(mask.shape) // 4)
    return Ink(mask, scale, width * scale, bold_width * scale)


def _measure_runs(dark: np.ndarray, floor: float) -> _Runs:
    rows_and_columns = [lines[:: max(1, len(lines) // _SCAN_LINES)] for lines in (dark, dark.T)]
    pixels = np.concatenate([np.pad(lines, ((0, 0), (1, 1))).ravel() for lines in rows_and_columns])
    edges = np.flatnonzero(np.diff(pixels > floor)) + 1
    if not len(edges):
        return _Runs(np.array([INK.working_width]), np.array([floor]))
    peaks = np.maximum.reduceat(pixels, edges)[::2]
    # The area under a run, over its peak, is its width whatever the blur.
    areas = np.add.reduceat(pixels, edges, dtype=np.int64)[::2]
    return _Runs(areas / peaks, peaks)


def _darkness_floor(dark: np.ndarray, is_crop: bool) -> float:
    """Return the darkness below which nothing is ink."""
    noise = MIN_CONTRAST if is_crop else max(INK.noise_deviations * grain(dark), MIN_CONTRAST)
    peaks = _measure_runs(dark, noise).peaks
    pen = float(np.percentile(peaks, INK.pen_percentile))
    ruling = max(noise, INK.darkest_ruling * pen)
    # A few faint lines are thin ones. A page full of them is squared paper.
    if not is_crop and np.mean(peaks < ruling) > 0.5:
        return ruling
    return max(noise, INK.faintest_line * pen)


def _line_widths(dark: np.ndarray, floor: float) -> tuple[float, float]:
    """Return the width of the usual lines and of the bold ones, in the image's pixels."""
    widths = np.sort(_measure_runs(dark, floor).widths)
    middling = widths[len(widths) // 5 : len(widths) * 3 // 5 + 1]
    usual = middling[middling <= INK.usual_spread * middling[0] + 0.5]  # walls can be half of all runs
    width = float(usual.mean())
    return width, float(np.percentile(widths[widths < INK.widest_bold * width], INK.bold_percentile))


def _working_scale(width: float, bold_width: float, pixels: int) -> float:
    # Bold lines are reduced too, but not until the usual ones break.
    reference_width = np.clip(bold_width / 2, width, INK.width_tolerance * width)
    affordable = max(1, np.sqrt(INK.max_enlarged_pixels / pixels))
    scale = min(INK.working_width / reference_width, affordable, INK.max_enlargement)
    if 1 / INK.width_tolerance < scale < INK.width_tolerance:
        return 1.0
    return scale


def _resized(dark: np.ndarray, scale: float, is_hairline: bool) -> np.ndarray:
    size = [max(1, round(side * scale)) for side in dark.shape[::-1]]
    while dark.shape[1] > 2 * size[0] and min(dark.shape) > 1:  # halving is far quicker than one general area resize
        even_part = dark[: dark.shape[0] // 2 * 2, : dark.shape[1] // 2 * 2]
        dark = cv2.resize(even_part, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA)
    dark = cv2.resize(dark, size, interpolation=cv2.INTER_CUBIC if scale > 1 else cv2.INTER_LINEAR)
    if is_hairline and scale > 1:  # a slanting line one pixel wide is a row of beads once enlarged
        return cv2.GaussianBlur(dark, None, INK.hairline_blur * scale)
    return dark


def _local_threshold(dark: np.ndarray, floor: float, reach: int) -> np.ndarray:
    """Keep what is about half as dark as the darkest within `reach`: faint lines stay, and narrow gaps stay open."""
    side = 2 * reach + 1
    darkest_nearby = cv2.dilate(dark, np.ones((side, side), np.uint8))
    level = cv2.convertScaleAbs(darkest_nearby, alpha=INK.local_share)
    return ((dark > level) & (dark > int(floor))).view(np.uint8)
