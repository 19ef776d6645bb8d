"""Tell how much darker than its paper each pixel is, whatever the lighting and the noise."""

from dataclasses import dataclass

import cv2
import numpy as np

MIN_CONTRAST = 18  # grey levels between ink and paper; a page with less is blank
_SAMPLE_PIXELS = 400_000  # enough for a statistic
_SAMPLE_ROWS = 100  # enough to measure the grain
_SPECK_PATCH = 400  # pixels on each side of the middle, within which specks are counted


@dataclass(frozen=True)
class PaperSettings:
    """How the paper is told from the ink. Shares of brightness are shares of the clean paper's."""

    extreme_percentiles: tuple[float, float] = (0.05, 99.95)  # darkest and lightest, without stray pixels
    negative_border: float = 0.5  # the share of the border that is dark in a negative
    crop_pixels: int = 40_000  # a smaller image is a crop, whose own outline may run along its border
    negative_crop_border: float = 0.9  # so more of a crop's border must be dark
    paper_percentile: float = 90  # of the grey levels: clean paper
    shaded_side: int = 150  # pixels; a smaller image is taken to be evenly lit
    shade_windows: int = 24  # half windows along the page; more follow the shade closely, but take ink for shade
    darkest_shade: float = 0.35  # shade can halve the light; what is darker still, however wide, is ink
    even_light: float = 0.96  # paper that is this bright nearly everywhere needs no correction
    grain_percentile: float = 70  # of the differences between neighbouring pixels
    smooth_grain: float = 4  # grey levels; grainier paper is blurred
    grain_blur: float = 0.6  # pixels; more blur closes narrow gaps
    min_specks: int = 20  # specks are wiped only where the patch has more than this
    min_speck_share: float = 3e-4  # and where they are more than this share of its pixels


PAPER = PaperSettings()


def darkness(grey: np.ndarray) -> np.ndarray:
    """Return how much darker than the paper around it each pixel is, from 0 to 255. A negative is inverted."""
    if int(grey.max()) - int(grey.min()) < MIN_CONTRAST:
        return np.zeros_like(grey)
    if _is_negative(grey):
        grey = cv2.bitwise_not(grey)
    sample = _subsample(grey)
    brightness = max(_percentiles(sample, PAPER.paper_percentile)[0], 1)
    shade = _uneven_paper(sample, brightness)
    if shade is None:
        table = np.clip(255 - np.arange(256) * (255 / brightness), 0, 255)
        return cv2.LUT(grey, table.astype(np.uint8))
    paper = cv2.resize(cv2.blur(shade, (3, 3)), grey.shape[::-1], interpolation=cv2.INTER_LINEAR)
    return cv2.bitwise_not(cv2.divide(grey, paper, scale=255))


def grain(dark: np.ndarray) -> float:
    """Estimate the deviation of the paper's noise in grey levels, from neighbouring pixels."""
    if dark.shape[1] <= 1:
        return 0.0
    rows = dark[:: max(1, len(dark) // _SAMPLE_ROWS)].astype(np.int16)
    differences = np.abs(np.diff(rows)).astype(np.uint8)
    return _percentiles(differences, PAPER.grain_percentile)[0]


def denoised(dark: np.ndarray) -> np.ndarray:
    """Wipe out lone specks, which would pass for the thinnest lines, and smooth grainy paper."""
    if _is_speckled(dark):
        inked_around = _inked_in_3_by_3(dark)
        without_pinholes = np.where(inked_around == 8, cv2.medianBlur(dark, 3), dark)
        dark = np.where(inked_around <= 2, 0, without_pinholes).astype(np.uint8)
    if grain(dark) > PAPER.smooth_grain:
        return cv2.GaussianBlur(dark, None, PAPER.grain_blur)
    return dark


def _subsample(image: np.ndarray) -> np.ndarray:
    step = int(np.sqrt(image.size / _SAMPLE_PIXELS)) + 1
    return np.ascontiguousarray(image[::step, ::step])


def _percentiles(image: np.ndarray, *ranks: float) -> list[float]:
    """Read percentiles from the histogram, which is many times quicker than sorting."""
    counts = np.cumsum(cv2.calcHist([image], [0], None, [256], [0, 256]))
    return np.searchsorted(counts, np.array(ranks) / 100 * counts[-1]).tolist()


def _is_negative(grey: np.ndarray) -> bool:
    """Tell light lines on a dark ground. A crop of one filled symbol is dark too, but not along its border."""
    sample = _subsample(grey)
    darkest, lightest, median = _percentiles(sample, *PAPER.extreme_percentiles, 50)
    middle = (darkest + lightest) / 2
    border = np.concatenate([sample[0], sample[-1], sample[:, 0], sample[:, -1]])
    needed = PAPER.negative_crop_border if sample.size < PAPER.crop_pixels else PAPER.negative_border
    return bool(median < middle and np.mean(border < middle) > needed)


def _uneven_paper(sample: np.ndarray, brightness: float) -> np.ndarray | None:
    """Return a small picture of the paper without its ink, or None where the light is even."""
    if min(sample.shape) < PAPER.shaded_side:
        return None
    blocks = cv2.resize(sample, None, fx=0.25, fy=0.25, interpolation=cv2.INTER_AREA)
    side = max(blocks.shape) // PAPER.shade_windows * 2 + 1
    paper = cv2.morphologyEx(blocks, cv2.MORPH_CLOSE, np.ones((side, side), np.uint8))
    paper[paper < PAPER.darkest_shade * brightness] = brightness
    if _percentiles(paper, 1)[0] >= PAPER.even_light * brightness:
        return None
    return paper


def _inked_in_3_by_3(dark: np.ndarray) -> np.ndarray:
    return cv2.boxFilter((dark > 2 * MIN_CONTRAST).view(np.uint8), -1, (3, 3), normalize=False)


def _is_speckled(dark: np.ndarray) -> bool:
    top, left = (max(0, side // 2 - _SPECK_PATCH) for side in dark.shape)
    patch = dark[top : top + 2 * _SPECK_PATCH, left : left + 2 * _SPECK_PATCH]
    is_speck = (patch > 127) & (_inked_in_3_by_3(patch) == 1)
    return bool(np.count_nonzero(is_speck) > max(PAPER.min_specks, PAPER.min_speck_share * patch.size))
