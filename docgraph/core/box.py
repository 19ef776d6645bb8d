"""Upright rectangles, one at a time and as rows of an array."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from docgraph.core.runs import ranges


class Box(NamedTuple):
    """From the top left, in the input's own pixels or PDF points."""

    x0: float
    y0: float
    x1: float
    y1: float

    @property
    def width(self) -> float:
        return self.x1 - self.x0

    @property
    def height(self) -> float:
        return self.y1 - self.y0

    @classmethod
    def around(cls, boxes: Iterable[Sequence[float]]) -> "Box":
        x0, y0, x1, y1 = zip(*boxes)
        return cls(min(x0), min(y0), max(x1), max(y1))

    @classmethod
    def rounded(cls, corners: Iterable[float]) -> "Box":
        return cls(*(round(float(value), 1) for value in corners))


def as_rows(boxes: Iterable[Sequence[float] | np.ndarray]) -> np.ndarray:
    return np.array(list(boxes), float).reshape(-1, 4)


def areas(boxes: np.ndarray) -> np.ndarray:
    return (boxes[..., 2] - boxes[..., 0]) * (boxes[..., 3] - boxes[..., 1])


def centres(boxes: np.ndarray) -> np.ndarray:
    return (boxes[..., :2] + boxes[..., 2:]) / 2


def diagonals(boxes: np.ndarray) -> np.ndarray:
    return np.hypot(boxes[..., 2] - boxes[..., 0], boxes[..., 3] - boxes[..., 1])


def hull(boxes: np.ndarray) -> np.ndarray:
    """The box round all the boxes along the last axis but one."""
    return np.concatenate([boxes[..., :2].min(-2), boxes[..., 2:].max(-2)], -1)


def shared_areas(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The area that each box of `first` shares with each of `second`."""
    width = np.minimum(first[:, None, 2], second[:, 2]) - np.maximum(first[:, None, 0], second[:, 0])
    height = np.minimum(first[:, None, 3], second[:, 3]) - np.maximum(first[:, None, 1], second[:, 1])
    return np.maximum(width, 0) * np.maximum(height, 0)


def overlaps(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Intersection over union, for each box of `first` with each of `second`."""
    shared = shared_areas(first, second)
    return shared / np.maximum(areas(first)[:, None] + areas(second) - shared, 1e-9)


def intersecting(boxes: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each ordered pair of boxes that share some area, each box with itself too, and that area."""
    order = np.argsort(boxes[:, 0], kind="stable")
    ranked = boxes[order]
    counts = np.maximum(np.searchsorted(ranked[:, 0], ranked[:, 2]) - np.arange(len(boxes)), 0)
    first, second = np.repeat(np.arange(len(boxes)), counts), ranges(np.arange(len(boxes)), counts)
    heights = np.minimum(ranked[first, 3], ranked[second, 3]) - np.maximum(ranked[first, 1], ranked[second, 1])
    first, second, heights = first[heights > 0], second[heights > 0], heights[heights > 0]
    shared = heights * (np.minimum(ranked[first, 2], ranked[second, 2]) - ranked[second, 0])
    other = first != second
    return (
        order[np.append(first, second[other])],
        order[np.append(second, first[other])],
        np.append(shared, shared[other]),
    )
