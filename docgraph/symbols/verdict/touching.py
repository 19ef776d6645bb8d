"""A scan joins a word to the line that it touches. With the long lines rubbed out, its letters stand free again."""

from dataclasses import dataclass

import cv2
import numpy as np

from docgraph.core.box import hull
from docgraph.core.runs import run_means
from docgraph.core.sketch import Sketch
from docgraph.symbols.verdict.words import components_of, nearest_pairs


@dataclass(frozen=True)
class TouchingSettings:
    """Lengths are in letter heights."""

    min_letters: int = 8  # in a page's free words, to tell their heights by
    large: float = 90  # the percentile of those heights that tags and titles have
    line: float = 1.3  # a longer straight run of ink is no part of a letter
    height: tuple[float, float] = (0.7, 1.2)  # of a letter, which may have lost its foot with the line
    width: tuple[float, float] = (0.3, 2.5)  # two or three may have run together
    least_ink: float = 1.25  # the length of its strokes; a bar or an arc has less
    lead: float = 0.5  # so far a line must point at a shape, to be its lead
    in_line: float = 0.6  # what two neighbours share of their height
    gap: tuple[float, float] = (-0.2, 0.55)
    most: float = 0.7  # a share of a stroke's points
    margin: float = 4  # round a box, within which its words end


TOUCHING = TouchingSettings()


def letter_heights(sketch: Sketch) -> list[float]:
    """Return the usual height of a scan's free letters, and that of its large ones. Only words must be lettering."""
    if sketch.is_exact:
        return []
    component_of, boxes = components_of(sketch)
    letters = boxes[np.unique(component_of[sketch.lettering])]
    if len(letters) < TOUCHING.min_letters:
        return []
    heights = (letters[:, 2:] - letters[:, :2]).max(1) + sketch.line_width
    return np.percentile(heights, [50, TOUCHING.large]).tolist()


class UnruledInk:
    """A scan's ink without its long upright lines, for letters of one height. With `box`, only the ink round that."""

    def __init__(self, sketch: Sketch, height: float, box: np.ndarray | None = None) -> None:
        self._sketch = sketch
        self._height = height
        window = np.array([0, 0, *sketch.ink.shape[::-1]])
        if box is not None:
            window = np.maximum(box + TOUCHING.margin * height * np.array([-1, -1, 1, 1]), 0).astype(int)
        left, top, right, bottom = window
        self._origin = window[:2]
        ink = sketch.ink[top:bottom, left:right]

        bar = np.ones((1, round(TOUCHING.line * height) | 1), np.uint8)
        self._lines = cv2.morphologyEx(ink, cv2.MORPH_OPEN, bar) | cv2.morphologyEx(ink, cv2.MORPH_OPEN, bar.T)
        stats = cv2.connectedComponentsWithStats(ink & ~self._lines)[2][1:]
        stats = stats[stats[:, cv2.CC_STAT_AREA] > TOUCHING.least_ink * height * sketch.line_width]
        shapes = np.hstack([stats[:, :2], stats[:, :2] + stats[:, 2:4]])
        self._letters = [self._letters_among(shapes, along) for along in (0, 1)]

    def in_words(self) -> np.ndarray:
        """Flag the strokes of the shapes that follow each other as letters do, whatever else they touch."""
        return self._strokes_in([box for along in (0, 1) for box in self._pairs(along)])

    def in_letters(self) -> np.ndarray:
        """Flag the strokes of all shapes that could be letters, even where they stand alone."""
        return self._strokes_in([*self._letters[0], *self._letters[1]])

    def _letters_among(self, shapes: np.ndarray, along: int) -> np.ndarray:
        """Choose the boxes that could hold a letter of a word that runs along this axis."""
        sides = (shapes[:, 2:] - shapes[:, :2]) / self._height
        fits = _is_between(sides[:, 1 - along], TOUCHING.height) & _is_between(sides[:, along], TOUCHING.width)
        return np.array([box for box in shapes[fits].tolist() if not self._has_lead(*box)], int).reshape(-1, 4)

    def _has_lead(self, x0: int, y0: int, x1: int, y1: int) -> bool:
        """Tell whether a line ends on the middle of a shape's side, as on a terminal's. A word lies along its line."""
        reach = round(TOUCHING.lead * self._height)
        rows = self._lines[y0 + (y1 - y0) // 3 : y1 - (y1 - y0) // 3]
        columns = self._lines[:, x0 + (x1 - x0) // 3 : x1 - (x1 - x0) // 3].T
        strips = [rows[:, x0 - reach : x0], rows[:, x1 : x1 + reach]]
        strips += [columns[:, y0 - reach : y0], columns[:, y1 : y1 + reach]]
        return any(strip.size and (strip.mean(1) > TOUCHING.most).any() for strip in strips)

    def _pairs(self, along: int) -> list[np.ndarray]:
        """Return a box round each two letters that follow each other along this axis."""
        letters = self._letters[along]
        if len(letters) < 2:
            return []
        first, second = (letters[rows] for rows in nearest_pairs(letters, np.ones(len(letters), bool)))
        overlaps = (np.minimum(first[:, 2:], second[:, 2:]) - np.maximum(first[:, :2], second[:, :2])) / self._height
        is_pair = (overlaps[:, 1 - along] > TOUCHING.in_line) & _is_between(-overlaps[:, along], TOUCHING.gap)
        boxes = hull(np.stack([first, second], axis=1))[is_pair]
        # A line that runs right across is the wire between the two halves of a symbol.
        return [box for box in boxes if not self._lines[box[1] : box[3], box[0] : box[2]].all(axis=along).any()]

    def _strokes_in(self, boxes: list[np.ndarray]) -> np.ndarray:
        """Flag the strokes that lie mostly in these boxes, and not mostly on the lines."""
        is_boxed = np.zeros_like(self._lines)
        for x0, y0, x1, y1 in boxes:
            is_boxed[max(y0 - 1, 0) : y1 + 1, max(x0 - 1, 0) : x1 + 1] = 1
        pixels = np.floor(self._sketch.points - self._origin).astype(int)
        is_seen = ((pixels >= 0) & (pixels < is_boxed.shape[::-1])).all(1)
        columns, rows = pixels[is_seen].T
        flags = np.zeros((len(pixels), 2))
        flags[is_seen] = np.column_stack([is_boxed[rows, columns], self._lines[rows, columns]])
        in_boxes, on_lines = run_means(flags, self._sketch.offsets).T
        return (in_boxes > TOUCHING.most) & (on_lines < TOUCHING.most)


def _is_between(values: np.ndarray, bounds: tuple[float, float]) -> np.ndarray:
    return (values > bounds[0]) & (values < bounds[1])
