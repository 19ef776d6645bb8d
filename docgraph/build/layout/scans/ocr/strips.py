"""Find the stretches of a scan's ink that are one line of text each, to check that OCR has read them all."""

from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np

from docgraph.build.layout.grouping.links import linked_groups, near_pairs
from docgraph.build.layout.scans.letters import boxes_of_components
from docgraph.core.box import Box, as_rows, centres, hull


@dataclass(frozen=True)
class StripSettings:
    """Lengths are in text heights, unless a comment says otherwise. They were chosen on receipts and forms."""

    ink_level: int = 115  # of 255
    letter_heights: tuple[float, float] = (0.45, 6)
    widest_letter: float = 12  # of its own heights, as letters may have run together
    gap: float = 2.2  # of the taller of two letters: a wider gap parts two strips
    rise: float = 0.45  # of the shorter: the step between their middles
    height_ratio: float = 2.2
    piece_share: float = 0.6  # of a strip's height; with more of it in a longer strip, it is a piece of that
    piece_reach: float = 0.3  # of a strip's height: how far beside it a piece may lie


STRIPS = StripSettings()


class Strip(NamedTuple):
    """A line of text, or its part between two wide gaps."""

    box: Box
    letters: np.ndarray  # their boxes


def find_strips(dark: np.ndarray, text_height: float) -> list[Strip]:
    """Return the strips of a level page whose contrast has been made even."""
    stats = cv2.connectedComponentsWithStats((dark > STRIPS.ink_level).view(np.uint8))[2]
    marks = boxes_of_components(stats)
    widths, heights = (marks[:, 2:] - marks[:, :2]).T
    shortest, tallest = np.multiply(STRIPS.letter_heights, text_height)
    is_letter = (heights > shortest) & (heights < tallest) & (widths < STRIPS.widest_letter * heights)
    is_letter[0] = False  # the paper
    letters = np.flatnonzero(is_letter)
    if not len(letters):
        return []
    chains = _without_pieces([letters[chain] for chain in _chains(marks[letters])], marks)
    return [Strip(Box(*hull(marks[chain]).tolist()), marks[chain]) for chain in chains]


def _chains(letters: np.ndarray) -> list[list[int]]:
    """Join the letters that stand side by side. Two that touch across lines are too tall to join either line."""
    heights = letters[:, 3] - letters[:, 1]
    middles = centres(letters)[:, 1]
    first, second = near_pairs(letters, left=STRIPS.gap * heights / 2, right=STRIPS.gap * heights / 2)
    shorter = np.minimum(heights[first], heights[second])
    is_linked = np.abs(middles[first] - middles[second]) < STRIPS.rise * shorter
    is_linked &= np.maximum(heights[first], heights[second]) < STRIPS.height_ratio * shorter
    return linked_groups(len(letters), first[is_linked], second[is_linked])


def _without_pieces(chains: list[np.ndarray], marks: np.ndarray) -> list[np.ndarray]:
    """Give commas, superscripts and the halves of broken letters to the longer chains that they lie in."""
    boxes = as_rows(hull(marks[chain]) for chain in chains)
    widths, heights = (boxes[:, 2:] - boxes[:, :2]).T
    piece, whole = near_pairs(boxes, left=STRIPS.piece_reach * heights, right=STRIPS.piece_reach * heights)
    shared = np.minimum(boxes[piece, 3], boxes[whole, 3]) - np.maximum(boxes[piece, 1], boxes[whole, 1])
    shares = shared / heights[piece]
    is_piece = (widths[piece] < widths[whole]) & (shares > STRIPS.piece_share)
    by_share = np.flatnonzero(is_piece)[np.argsort(-shares[is_piece], kind="stable")]
    best = by_share[np.unique(piece[by_share], return_index=True)[1]]
    groups = linked_groups(len(chains), piece[best], whole[best])
    return [np.concatenate([chains[member] for member in group]) for group in groups]
