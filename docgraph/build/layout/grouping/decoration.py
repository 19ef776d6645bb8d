"""Tell the tints, frames and ornaments of a page from its figures. The text on them is running text."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from docgraph.build.layout.grouping.lines import fragments
from docgraph.core.box import areas, as_rows, centres, hull, overlaps
from docgraph.core.document import Word


@dataclass(frozen=True)
class DecorationSettings:
    """Looser bounds free more text, and take more diagrams with long labels apart."""

    prose_letters: int = 30  # a line of prose has so many
    prose_lines: int = 2  # a group of marks that holds so many, and this share of its letters in them, is decoration
    prose_share: float = 0.4
    few_marks: int = 6  # a group of so few rectangles and lines is no diagram
    same_box: float = 0.7  # intersection over union of a path and its curve
    ornament_share: float = 0.15  # of the page, that the box of an ornament's lines exceeds
    ornament_ink: float = 0.1  # of that box, that its marks cover


DECORATION = DecorationSettings()


def backdrops(marks: np.ndarray, words: Sequence[Word], curves: np.ndarray, page_area: float) -> np.ndarray | None:
    """Flag the marks of a group that lie behind the `words` that it holds. A group that is a figure gives None."""
    if not any(word.text for word in words):
        return None
    pieces = fragments(words)
    lengths = np.array([len(piece.text) for piece in pieces])
    is_prose = lengths >= DECORATION.prose_letters
    middles = centres(as_rows(piece.box for piece in pieces))
    if is_prose.sum() >= DECORATION.prose_lines and lengths[is_prose].sum() > DECORATION.prose_share * lengths.sum():
        return _count_held(marks, middles[is_prose]) > 0

    if len(marks) > DECORATION.few_marks:
        return None
    holds_text = _count_held(marks, middles) > 0
    box_area = areas(hull(marks))
    if not holds_text.any():
        is_sparse = areas(marks).sum() < DECORATION.ornament_ink * box_area
        return holds_text if is_sparse and box_area > DECORATION.ornament_share * page_area else None
    has_curve = (overlaps(marks, curves) > DECORATION.same_box).any()
    return None if has_curve else holds_text


def _count_held(boxes: np.ndarray, points: np.ndarray) -> np.ndarray:
    return ((points > boxes[:, None, :2]) & (points < boxes[:, None, 2:])).all(2).sum(1)
