"""Tell which way up a scan lies: by the shapes of its letters, and where they leave a doubt, by trying to read it.

A turn is a number of quarters counter-clockwise by which the page lies turned.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from docgraph.build.layout.grouping.links import linked_groups, near_pairs
from docgraph.build.layout.scans.letters import LETTERS, letter_chains, letter_pairs, mark_boxes
from docgraph.core.box import as_rows, centres, gaps, hull, levelled
from docgraph.io.programs import RecognisedWord

type LineReader = Callable[[Sequence[np.ndarray]], list[list[RecognisedWord]]]


@dataclass(frozen=True)
class OrientationSettings:
    """Stricter bounds leave more turned pages as they lie, and looser ones risk turning an upright page."""

    sideways_ratio: float = 1.3  # of the letters in words down the page, to those across it
    step: float = 0.22  # letter heights by which an ascender or a descender stands out
    baseline_share: float = 0.5  # of the pairs of letters; fewer share a baseline in Chinese, or in a drawing
    odds: float = 1.4  # of the votes for a turn, to those for its opposite
    deviations: float = 2.5  # by which the votes must differ from those of a coin
    point_size: tuple[float, float] = (0.1, 0.55)  # of its letter's height: a stop, a comma or the dot of an i
    point_gap: float = 0.08  # likewise, how far it stands from its letter at least
    point_reach: float = 0.45  # and at most
    point_offset: float = 0.25  # and how far from the letter's middle, up or down
    stem_width: float = 0.6  # of its height: the letter under a dot

    legible: float = 0.75  # Tesseract's mean confidence in a page that needs no second look
    sample_lines: int = 5
    sample_length: float = 16  # line heights; the rest of a line is not read
    sample_margin: float = 0.3  # line heights
    min_sample_confidence: float = 0.6
    min_sample_letters: int = 6
    sample_lead: float = 0.2  # by which a turn's confidence must beat that of the turn that the shapes gave


ORIENTATION = OrientationSettings()


class Orientation(NamedTuple):
    turn: int
    is_clear: bool  # the shapes of the letters tell it; otherwise the page is only taken to be upright


class _Votes(NamedTuple):
    upright: int
    inverted: int

    def is_decisive(self) -> bool:
        lead = self.upright - self.inverted
        is_significant = lead > ORIENTATION.deviations * np.sqrt(self.upright + self.inverted)
        return bool(is_significant and self.upright > ORIENTATION.odds * self.inverted)


def orientation_by_shape(ink: np.ndarray) -> Orientation:
    """Latin letters rise above the line more often than they hang below it, and stops sit on the baseline.

    Cyrillic and Greek letters hang more often, so a page is turned only where its stops and dots agree.
    """
    marks = mark_boxes(ink)
    across, down = (sum(map(len, letter_chains(levelled(marks, turn, ink.shape)))) for turn in (0, 1))
    for turn in (1, 3) if down > ORIENTATION.sideways_ratio * across else (0, 2):
        if _is_upright(levelled(marks, turn, ink.shape)):
            return Orientation(turn, is_clear=True)
    return Orientation(0, is_clear=False)


def confidence(words: Sequence[RecognisedWord]) -> float:
    """Return Tesseract's mean confidence, by the letter. Without words it is 0."""
    lengths = [len(word.text) for word in words]
    return float(np.average([word.confidence for word in words], weights=lengths)) if words else 0.0


def is_legible(words: Sequence[RecognisedWord]) -> bool:
    """Tesseract reads some text that runs down the page too, which does not show that the page is upright."""
    n_standing = sum(word.box.height > word.box.width for word in words)
    return confidence(words) > ORIENTATION.legible and 2 * n_standing < len(words)


def turn_by_reading(grey: np.ndarray, ink: np.ndarray, read_lines: LineReader) -> int:
    """Read a few lines in each of the four ways. The page stays as it lies unless a turn reads clearly better."""
    marks = mark_boxes(ink)
    samples = []
    for turn in (0, 1):
        for line in _sample_lines(np.rot90(grey, -turn), levelled(marks, turn, ink.shape)):
            samples += [(turn, line), (turn + 2, np.rot90(line, 2))]
    words_by_turn: list[list[RecognisedWord]] = [[] for _ in range(4)]
    for (turn, _), words in zip(samples, read_lines([line for _, line in samples])):
        words_by_turn[turn] += words

    confidences = list(map(confidence, words_by_turn))
    letters = [sum(char.isalnum() for word in words for char in word.text) for words in words_by_turn]
    best = int(np.argmax(np.multiply(confidences, letters)))
    needed = max(ORIENTATION.min_sample_confidence, confidences[0] + ORIENTATION.sample_lead)
    return best if confidences[best] > needed and letters[best] >= ORIENTATION.min_sample_letters else 0


def _is_upright(marks: np.ndarray) -> bool:
    pairs = letter_pairs(marks)
    shares_baseline = pairs.bottom_steps < LETTERS.flush
    if shares_baseline.sum() <= ORIENTATION.baseline_share * len(shares_baseline):
        return False
    n_ascenders = np.count_nonzero(shares_baseline & (pairs.top_steps > ORIENTATION.step))
    n_descenders = np.count_nonzero((pairs.top_steps < LETTERS.flush) & (pairs.bottom_steps > ORIENTATION.step))
    letters = _Votes(int(n_ascenders), int(n_descenders))
    points = _votes_of_points(marks, np.union1d(pairs.left, pairs.right))
    if letters.is_decisive():
        return points.upright > ORIENTATION.odds * points.inverted + 1
    return points.is_decisive() and not _Votes(*letters[::-1]).is_decisive()


def _votes_of_points(marks: np.ndarray, letters: np.ndarray) -> _Votes:
    """A stop or a comma stands low after its letter, and a dot high over its stem."""
    widths, heights = (marks[:, 2:] - marks[:, :2]).T
    is_letter = np.isin(np.arange(len(marks)), letters)
    reach = ORIENTATION.point_reach * heights * is_letter
    letter, point = near_pairs(marks, left=reach, up=reach, right=reach, down=reach)
    sizes = np.maximum(widths, heights)[point] / heights[letter]
    smallest, largest = ORIENTATION.point_size
    is_kept = is_letter[letter] & ~is_letter[point] & (sizes > smallest) & (sizes < largest)
    is_kept &= np.minimum(widths, heights)[point] > smallest * heights[letter]
    # A serif that has broken off lies within its letter's box, or hard by it.
    is_serif = is_kept & (gaps(marks[letter], marks[point]) < ORIENTATION.point_gap * heights[letter])
    is_kept &= ~np.isin(point, point[is_serif])
    letter, point = letter[is_kept], point[is_kept]

    x, y = centres(marks[point]).T
    left, top, right, bottom = marks[letter].T
    drop = (y - (top + bottom) / 2) / heights[letter]
    is_stem = (left < x) & (x < right) & (widths[letter] < ORIENTATION.stem_width * heights[letter])
    is_beside = (marks[point, 1] < bottom) & (marks[point, 3] > top)
    is_dot_above = is_stem & (y < top)
    is_dot_below = is_stem & (y > bottom)
    # A dot is beside the next tall letter as well, and is counted only as a dot.
    is_beside &= ~np.isin(point, point[is_dot_above | is_dot_below])
    is_upright = is_dot_above | (is_beside & (x > right) & (drop > ORIENTATION.point_offset))
    is_inverted = is_dot_below | (is_beside & (x < left) & (drop < -ORIENTATION.point_offset))
    return _Votes(len(set(point[is_upright])), len(set(point[is_inverted])))


def _sample_lines(grey: np.ndarray, marks: np.ndarray) -> list[np.ndarray]:
    """Cut out the stretches of text that have the most letters."""
    chains = letter_chains(marks)
    words = as_rows(hull(marks[chain]) for chain in chains)
    heights = words[:, 3] - words[:, 1]
    lines = linked_groups(len(words), *near_pairs(words, up=-heights / 3, right=heights, down=-heights / 3))
    lines.sort(key=lambda line: -sum(len(chains[word]) for word in line))
    crops = []
    for line in lines[: ORIENTATION.sample_lines]:
        height = heights[line].max()
        end = words[line, 0].min() + ORIENTATION.sample_length * height
        box = hull(words[[word for word in line if words[word, 0] < end]])
        x0, y0, x1, y1 = (box + ORIENTATION.sample_margin * height * np.array([-1, -1, 1, 1])).clip(0).astype(int)
        crops.append(grey[y0:y1, x0:x1])
    return crops
