"""Tell what recurs among a scan's graphics and is no symbol: junction dots, and the letters of titles.

Tracing knows only the letters of the page's usual height.
"""

from dataclasses import dataclass

import cv2
import numpy as np

from docgraph.core.box import areas, gaps, intersecting


@dataclass(frozen=True)
class ClutterSettings:
    """A size is the longer side of a component's box."""

    own_overlap: float = 0.6  # the intersection over union at which an occurrence is one whole component
    gap: float = 0.5  # sizes between two letters of a word, at most
    size_ratio: float = 1.6  # between them, at most
    ink_ratio: float = 1.1  # and between their amounts of ink, at least: a row of equal chairs is no word
    largest: float = 0.05  # a letter's size, as a share of the page's longer side
    thinnest: float = 0.35  # its box's shorter side, in sizes: the bars of an earth symbol are no letters
    dot_share: float = 0.68  # of a dot's ink, that its inscribed circle holds; a solid triangle's holds 0.6


CLUTTER = ClutterSettings()


def is_dot(ink: np.ndarray) -> bool:
    """Tell whether an exemplar is a solid disc, with no more than stubs of wire."""
    radius = cv2.distanceTransform(np.pad(ink, 1), cv2.DIST_L2, cv2.DIST_MASK_PRECISE).max()
    return bool(np.pi * radius**2 > CLUTTER.dot_share * ink.sum())


def stand_in_words(ink: np.ndarray, boxes: np.ndarray) -> np.ndarray:
    """Flag each box that holds one component of ink, with a different one of about its size close beside it."""
    letters = _letter_boxes(ink)
    together = np.vstack([boxes, letters])
    sizes = areas(together)
    box, other, shared = intersecting(together)
    is_same = shared > CLUTTER.own_overlap * (sizes[box] + sizes[other] - shared)
    return np.isin(np.arange(len(boxes)), box[is_same & (other >= len(boxes))])


def _letter_boxes(ink: np.ndarray) -> np.ndarray:
    stats = cv2.connectedComponentsWithStats(ink)[2][1:].astype(float)  # the first row is the paper
    stats = stats[stats[:, 2:4].max(1) < CLUTTER.largest * max(ink.shape)]
    stats = stats[stats[:, 2:4].min(1) > CLUTTER.thinnest * stats[:, 2:4].max(1)]
    boxes = np.hstack([stats[:, :2], stats[:, :2] + stats[:, 2:4]])
    sizes = stats[:, 2:4].max(1)
    inks = stats[:, cv2.CC_STAT_AREA]

    first, second, _ = intersecting(boxes + CLUTTER.gap / 2 * sizes[:, None] * [-1, -1, 1, 1])
    is_beside = gaps(boxes[first], boxes[second]) >= 0
    is_as_large = np.abs(np.log(sizes[first] / sizes[second])) < np.log(CLUTTER.size_ratio)
    is_different = np.abs(np.log(inks[first] / inks[second])) > np.log(CLUTTER.ink_ratio)
    return boxes[np.unique(first[is_beside & is_as_large & is_different])]
