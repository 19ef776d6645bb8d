"""Tell lettering from graphics, at any angle and with no OCR."""

from dataclasses import dataclass

import cv2
import numpy as np
from scipy.spatial import KDTree

from docgraph.build.drawing.tracing.outlines import Outlines


@dataclass(frozen=True)
class LetteringSettings:
    """Looser bounds catch more captions, and take more small symbols for letters.

    A component's short and long sides are those of the smallest rectangle round it, at any angle.
    """

    tallest_letter: float = 18.0  # line widths
    height_percentile: float = 60  # of the likely letters' long sides: the page's letter height
    bar_aspect: float = 0.22  # a bar's short side is below this share of its long one
    bar_width: float = 1.6  # or below so many line widths
    longest_letter: float = 1.8  # letter heights
    word_heights: tuple[float, float] = (0.5, 1.4)  # letter heights: the short side of letters that run together
    longest_word: float = 4  # letter heights
    word_density: float = 0.3  # the share of its rectangle that such a word's outline covers
    max_holes: int = 2  # as in "B" and "8"
    holey_density: float = 0.45  # with more holes, ink must cover this share of the rectangle
    lone_distance: float = 1.3  # long sides: a component with no neighbour so near stands alone
    tallest_lone_letter: float = 12.0  # line widths
    bar_distance: float = 0.9  # letter heights: a bar so near a letter is one too
    longest_bar: float = 1.4  # letter heights

    # In a crop of one symbol.
    enclosed_size: float = 0.6  # a share of the largest component's long side
    caption_size: float = 0.45  # likewise
    caption_aspect: float = 0.4  # a piece of a caption has a short side over this share of its long one
    caption_width: float = 1.8  # and over so many line widths


LETTERING = LetteringSettings()


def find_lettering(outlines: Outlines, line_width: float) -> np.ndarray:
    """Flag the outlines that belong to letters: small, separate components of about one height, and their faces."""
    flags = np.zeros(len(outlines) + 1, bool)  # the last entry answers for the parent -1
    components = np.flatnonzero(~outlines.is_face)
    flags[components] = _are_letters(outlines, components, line_width)
    faces = np.flatnonzero(outlines.is_face)
    flags[faces] = flags[outlines.parents[faces]]
    return flags[:-1]


def crop_lettering(outlines: Outlines, line_width: float) -> np.ndarray:
    """Flag the lettering in a crop of one symbol: what stands small in a face, and pieces of captions round it."""
    sides = _sorted_sides([cv2.minAreaRect(contour) for contour in outlines.contours])
    component = outlines.component_of(np.arange(len(outlines)))
    short, long = sides[component].T
    largest = sides.max(initial=0)
    is_enclosed = (outlines.parents[component] >= 0) & (long < LETTERING.enclosed_size * largest)
    is_stout = short > np.maximum(LETTERING.caption_aspect * long, LETTERING.caption_width * line_width)
    is_caption = is_stout & (long < LETTERING.caption_size * largest)
    return (is_enclosed | is_caption) & (long < LETTERING.tallest_letter * line_width)


def _sorted_sides(rectangles: list) -> np.ndarray:
    """Return the short and the long side of each of OpenCV's turned rectangles, in whole pixels' extent."""
    return np.sort(np.array([size for _, size, _ in rectangles]).reshape(-1, 2) + 1)


def _are_letters(outlines: Outlines, components: np.ndarray, line_width: float) -> np.ndarray:
    rectangles = [cv2.minAreaRect(outlines.contours[component]) for component in components]
    centres = np.array([centre for centre, _, _ in rectangles]).reshape(-1, 2)
    short, long = _sorted_sides(rectangles).T
    areas = outlines.areas[components]

    is_bar = short < np.maximum(LETTERING.bar_aspect * long, LETTERING.bar_width * line_width)
    is_likely = ~is_bar & (long < LETTERING.tallest_letter * line_width)
    if not is_likely.any():
        return is_likely
    height = np.percentile(long[is_likely], LETTERING.height_percentile)

    lowest, highest = LETTERING.word_heights
    is_word = (short > lowest * height) & (short < highest * height) & (long < LETTERING.longest_word * height)
    is_word &= areas > LETTERING.word_density * short * long
    is_letter = ~is_bar & ((long < LETTERING.longest_letter * height) | is_word)

    # A small symbol on its own has more holes than a letter, or thinner lines and no neighbour.
    has_many_holes = _sum_over_holes(outlines, None)[components] > LETTERING.max_holes
    is_alone = KDTree(centres).query(centres, [2])[0][:, 0] > LETTERING.lone_distance * long
    is_letter &= ~(is_alone & (has_many_holes | (long > LETTERING.tallest_lone_letter * line_width)))
    ink_areas = areas - _sum_over_holes(outlines, outlines.areas)[components]
    is_letter &= ~has_many_holes | (ink_areas > LETTERING.holey_density * short * long)

    # A bar is an "l" or a hyphen beside a letter, and elsewhere a dash or part of a symbol.
    if is_letter.any():
        is_beside_letter = KDTree(centres[is_letter]).query(centres)[0] < LETTERING.bar_distance * height
        is_letter |= is_bar & is_beside_letter & (long < LETTERING.longest_bar * height)
    return is_letter


def _sum_over_holes(outlines: Outlines, values: np.ndarray | None) -> np.ndarray:
    """For each outline, add up `values` over the faces that it encloses. With None, count those faces."""
    weights = None if values is None else values[outlines.is_face]
    return np.bincount(outlines.parents[outlines.is_face] + 1, weights, len(outlines) + 1)[1:]
