"""Find the marks of a scan that stand side by side as letters do. They tell text from a picture, and up from down."""

from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np

from docgraph.build.layout.grouping.links import linked_groups, near_pairs


@dataclass(frozen=True)
class LetterSettings:
    """Lengths are in heights of the smaller letter of a pair, unless a comment says otherwise."""

    min_pixels: int = 6  # a letter's height
    max_marks: int = 40_000  # a page with more is mostly halftone, and only the largest are kept
    max_width: float = 6  # of its own height, as letters may have run together
    gap: float = 0.6
    height_ratio: float = 2.2
    shared_height: float = 0.7
    flush: float = 0.12  # two tops or two bottoms that are closer are level
    word_letters: int = 4  # a shorter chain may be chance


LETTERS = LetterSettings()


class LetterPairs(NamedTuple):
    """Each letter with the next one on its right, as numbers of marks."""

    left: np.ndarray
    right: np.ndarray
    top_steps: np.ndarray  # how far apart their tops are, in heights of the smaller
    bottom_steps: np.ndarray


def mark_boxes(ink: np.ndarray) -> np.ndarray:
    """Return the box of each connected component."""
    stats = cv2.connectedComponentsWithStats(ink)[2][1:]
    largest = np.argsort(-stats[:, cv2.CC_STAT_AREA], kind="stable")[: LETTERS.max_marks]
    return boxes_of_components(stats[largest])


def boxes_of_components(stats: np.ndarray) -> np.ndarray:
    """Turn the rows of OpenCV's statistics into boxes."""
    return np.hstack([stats[:, :2], stats[:, :2] + stats[:, 2:4]]).astype(float)


def letter_pairs(marks: np.ndarray) -> LetterPairs:
    """Pair each mark with the nearest on its right that is about as tall, and level with it."""
    widths, heights = (marks[:, 2:] - marks[:, :2]).T
    letters = np.flatnonzero((heights >= LETTERS.min_pixels) & (widths < LETTERS.max_width * heights))
    first, second = near_pairs(marks[letters], right=LETTERS.gap * heights[letters])
    left, right = letters[first], letters[second]

    smaller = np.minimum(heights[left], heights[right])
    gaps = marks[right, 0] - marks[left, 2]
    shared = np.minimum(marks[left, 3], marks[right, 3]) - np.maximum(marks[left, 1], marks[right, 1])
    is_pair = (marks[right, 0] > marks[left, 0]) & (marks[right, 2] > marks[left, 2]) & (gaps < LETTERS.gap * smaller)
    is_pair &= shared > LETTERS.shared_height * smaller
    is_pair &= np.maximum(heights[left], heights[right]) < LETTERS.height_ratio * smaller

    by_gap = np.flatnonzero(is_pair)[np.argsort(gaps[is_pair], kind="stable")]
    nearest = by_gap[np.unique(left[by_gap], return_index=True)[1]]
    steps = np.abs(marks[left[nearest]] - marks[right[nearest]]) / smaller[nearest, None]
    return LetterPairs(left[nearest], right[nearest], steps[:, 1], steps[:, 3])


def letter_chains(marks: np.ndarray) -> list[list[int]]:
    """Return the chains of marks that look like words: each is flush with the next, at the top or the bottom."""
    pairs = letter_pairs(marks)
    is_flush = np.minimum(pairs.top_steps, pairs.bottom_steps) < LETTERS.flush
    chains = linked_groups(len(marks), pairs.left[is_flush], pairs.right[is_flush])
    return [chain for chain in chains if len(chain) >= LETTERS.word_letters]
