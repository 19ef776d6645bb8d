"""Find a scan's words from its ink alone, and estimate their sizes of type."""

from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np

from docgraph.build.layout.scans.blocks import smoothed
from docgraph.core.box import Box
from docgraph.core.document import Word


@dataclass(frozen=True)
class WordSettings:
    """Lengths are in text heights, unless a comment says otherwise. Lower bounds keep more small print and dirt."""

    em: float = 1.55
    min_letter_height: float = 0.5
    min_letter_area: float = 0.06  # square text heights
    min_dash_width: float = 0.8
    max_dash_height: float = 0.4
    dash_rise: float = 0.4  # above the baseline
    band_reach: float = 0.15  # of a letter's height: how far its band reaches up and down from its middle
    tallest_band_letter: float = 1.3  # a taller letter gets no deeper band

    height_percentiles: tuple[float, float] = (40, 90)  # of a run's letters: a short one and a tall one
    ascender: float = 0.7  # ems: the height of a tall letter
    even_ratio: float = 1.25  # a run whose tall letters are no taller than this, against its short ones, is even
    small_even_run: float = 0.8  # of the usual size; an even run that seems smaller has no ascender
    ascender_ratio: float = 1.5  # and is so much larger than it seems
    short_run: int = 10  # letters; a run with fewer may have no tall one, and then says little of its size
    large_short_run: float = 1.15  # of the usual size; such a run is believed only from here up
    smallest: float = 0.5  # of the usual size
    ascent: float = 0.75  # ems from the baseline up to the top of a word's box
    descent: float = 0.22  # and down to its bottom


WORDS = WordSettings()


class _Components(NamedTuple):
    """The connected components of the ink, in pixels."""

    x: np.ndarray
    y: np.ndarray
    width: np.ndarray
    height: np.ndarray
    area: np.ndarray


def find_words(ink: np.ndarray, text_height: float) -> list[Word]:
    """Return the runs of letters, as words that have a box and a size in pixels, but no text yet."""
    components = _Components(*cv2.connectedComponentsWithStats(ink)[2][1:].T)
    is_dash = components.width > WORDS.min_dash_width * text_height
    is_dash &= components.height < WORDS.max_dash_height * text_height
    is_letter = components.height > WORDS.min_letter_height * text_height
    is_letter &= components.area > WORDS.min_letter_area * text_height**2
    runs = _runs(components, np.flatnonzero(is_letter | is_dash), ink, text_height)
    baselines, sizes = _baselines_and_sizes(components, runs, is_dash, text_height)

    right_ends = components.x + components.width
    words = []
    for run, baseline, size in zip(runs, baselines.tolist(), sizes.tolist()):
        left = float(components.x[run].min())
        right = float(right_ends[run].max())
        box = Box(left, baseline - WORDS.ascent * size, right, baseline + WORDS.descent * size)
        words.append(Word(box, "", size))
    return words


def _runs(components: _Components, letters: np.ndarray, ink: np.ndarray, text_height: float) -> list[np.ndarray]:
    """Group letters by smoothing the middle band of each, which neighbouring lines never share."""
    if not len(letters):
        return []
    x, y, widths, heights, _ = components
    middles = y + heights // 2
    # Letters of two lines that touch would join those lines, so the band of a tall one is kept to its middle.
    reaches = WORDS.band_reach * np.clip(heights, text_height, WORDS.tallest_band_letter * text_height)
    bands = np.zeros_like(ink)
    for letter in letters:
        reach = max(1, round(reaches[letter]))
        top = max(middles[letter] - reach, 0)
        bands[top : middles[letter] + reach + 1, x[letter] : x[letter] + widths[letter]] = 1
    labels = cv2.connectedComponents(smoothed(bands, text_height, 0))[1]
    run_of_letter = labels[middles[letters], x[letters]]
    order = np.argsort(run_of_letter, kind="stable")
    return np.split(letters[order], np.flatnonzero(np.diff(run_of_letter[order])) + 1)


def _baselines_and_sizes(
    components: _Components, runs: list[np.ndarray], is_dash: np.ndarray, text_height: float
) -> tuple[np.ndarray, np.ndarray]:
    baselines = np.zeros(len(runs))
    sizes = np.zeros(len(runs))
    letter_counts = np.zeros(len(runs))
    is_even = np.zeros(len(runs), bool)
    for number, run in enumerate(runs):
        letters = run[~is_dash[run]]
        if not len(letters):
            baselines[number] = components.y[run].mean() + WORDS.dash_rise * text_height
            continue
        tops = components.y[letters]
        baselines[number] = np.median(tops + components.height[letters])
        short, tall = np.percentile(baselines[number] - tops, WORDS.height_percentiles)
        sizes[number] = tall / WORDS.ascender
        is_even[number] = tall < WORDS.even_ratio * short
        letter_counts[number] = len(letters)

    usual = WORDS.em * text_height
    if letter_counts.any():
        usual = np.percentile(sizes, 50, weights=letter_counts, method="inverted_cdf")
    has_no_ascender = is_even & (sizes < WORDS.small_even_run * usual)
    sizes = np.where(has_no_ascender, np.minimum(WORDS.ascender_ratio * sizes, usual), sizes)
    is_uncertain = (letter_counts < WORDS.short_run) & (sizes < WORDS.large_short_run * usual)
    return baselines, np.where(is_uncertain, usual, np.maximum(sizes, WORDS.smallest * usual))
