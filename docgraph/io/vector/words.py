"""Letters joined into words by where they stand, since many exporters place each letter by itself."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from docgraph.core.box import Box
from docgraph.core.linework import Label
from docgraph.core.runs import run_boxes

# A word's reach above and below its baseline, as shares of the font size. The fonts' own figures vary too much to use.
ASCENT = 0.75
DESCENT = 0.22


@dataclass(frozen=True)
class _JoinSettings:
    """Lengths are shares of the font size."""

    max_gap: float = 0.2  # between two letters of a word; a space is 0.25 or more
    max_overlap: float = 0.45  # kerning, and a font that is wider than the one that the page was set in
    max_step: float = 0.2  # between their baselines
    max_turn: float = 0.1  # radians


_SETTINGS = _JoinSettings()


class Letters(NamedTuple):
    """Letters in the order in which they are written. Places and vectors are complex numbers, in page units."""

    text: str
    origins: np.ndarray  # the start of each letter, on its baseline
    advances: np.ndarray  # from there to its end
    ups: np.ndarray  # the upward side of its em square
    runs: np.ndarray  # letters that were set as one string share a number

    def mapped(self, matrix: np.ndarray) -> Letters:
        x_axis, y_axis, shift = matrix[0] + 1j * matrix[1]

        def turned(vectors: np.ndarray) -> np.ndarray:
            return vectors.real * x_axis + vectors.imag * y_axis

        return self._replace(origins=turned(self.origins) + shift, advances=turned(self.advances), ups=turned(self.ups))

    def corners(self) -> np.ndarray:
        """List the four corners of each letter in turn, as rows of x and y."""
        ends = np.column_stack([self.origins, self.origins + self.advances])
        outline = np.hstack([ends + ASCENT * self.ups[:, None], ends - DESCENT * self.ups[:, None]])
        return np.column_stack([outline.real.ravel(), outline.imag.ravel()])


def join_words(letters: Letters) -> tuple[list[Label], np.ndarray]:
    """Return the words, and the place of each one's first letter."""
    is_space = np.array([letter.isspace() for letter in letters.text], bool)
    is_measured = np.isfinite(letters.origins + letters.advances + letters.ups) & (letters.ups != 0)
    places = np.flatnonzero(is_measured & ~is_space)
    if not len(places):
        return [], places
    origins = letters.origins[places]
    advances = letters.advances[places]
    ups = letters.ups[places]
    directions = np.where(advances == 0, ups * 1j, advances)
    directions /= np.abs(directions)
    sizes = np.abs((ups / directions).imag)

    continues = _continues_word(origins, advances, directions, sizes, letters.runs[places]) & (np.diff(places) == 1)
    offsets = np.flatnonzero(np.concatenate([[True], ~continues, [True]]))
    boxes = run_boxes(letters.corners().reshape(-1, 4, 2)[places].reshape(-1, 2), 4 * offsets)

    firsts = offsets[:-1]
    angles = np.round(-np.angle(directions[firsts], deg=True), 1) % 360  # the page's y runs downward
    spans = zip(places[firsts].tolist(), (places[offsets[1:] - 1] + 1).tolist())
    texts = [letters.text[start:stop] for start, stop in spans]
    columns = map(Box._make, boxes.tolist()), texts, sizes[firsts].round(2).tolist(), angles.tolist()
    return list(map(Label, *columns)), places[firsts]


def _continues_word(
    origins: np.ndarray, advances: np.ndarray, directions: np.ndarray, sizes: np.ndarray, runs: np.ndarray
) -> np.ndarray:
    """Tell for each letter but the first whether it belongs to the word of the letter before it."""
    size = sizes[:-1]
    step = np.diff(origins) / directions[:-1]  # along the baseline, and across it
    gap = step.real - np.abs(advances[:-1])
    gap_behind = -step.real - np.abs(advances[1:])
    is_level = np.abs(step.imag) <= _SETTINGS.max_step * size
    is_parallel = np.abs(np.angle(directions[1:] / directions[:-1])) <= _SETTINGS.max_turn
    is_near = np.maximum(gap, gap_behind) <= _SETTINGS.max_gap * size
    # Within one string, the letters of a ligature share a place, and some scripts run from right to left.
    follows = (gap >= -_SETTINGS.max_overlap * size) | (runs[1:] == runs[:-1])
    return is_level & is_parallel & is_near & follows
