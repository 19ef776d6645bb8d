"""Quarter turns about the origin, by which text that runs up, down or upside-down is made level."""

from collections.abc import Mapping

import numpy as np

from docgraph.core.box import Box, as_rows
from docgraph.core.document import Word


def turned_box(box: Box, quarters: int) -> Box:
    """Turn a box clockwise about the origin, which levels text that runs so many quarter turns counter-clockwise."""
    for _ in range(quarters % 4):
        box = Box(-box.y1, box.x0, -box.y0, box.x1)
    return box


def turned_rows(boxes: np.ndarray, quarters: int) -> np.ndarray:
    if not quarters:
        return boxes
    return as_rows(turned_box(Box(*sides), quarters) for sides in boxes)


def levelled_words(words_by_turn: Mapping[int, list[Word]], turn: int) -> list[Word]:
    """Return the words that are set at this turn, as they lie once they are level."""
    words = words_by_turn.get(turn, [])
    if not turn:
        return words
    return [word._replace(box=turned_box(word.box, turn)) for word in words]
