"""Upright rectangles, one at a time and as rows `(x0, y0, x1, y1)` of an array."""

from collections.abc import Iterable, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from docgraph.core.runs import ranges

_TINY_AREA = 1e-9  # keeps two empty boxes from dividing by zero


class Box(NamedTuple):
    """An upright rectangle, measured from the top left in the input's own pixels or PDF points.

    Parameters
    ----------
    x0, y0 : float
        The top left corner.
    x1, y1 : float
        The bottom right corner.

    Examples
    --------
    >>> Box.around([(0, 0, 2, 1), (1, 1, 5, 3)]).width
    5
    """

    x0: float
    y0: float
    x1: float
    y1: float

    @property
    def width(self) -> float:
        """The distance from the left side to the right one."""
        return self.x1 - self.x0

    @property
    def height(self) -> float:
        """The distance from the top to the bottom."""
        return self.y1 - self.y0

    @classmethod
    def around(cls, boxes: Iterable[Sequence[float]]) -> Box:
        """Find the smallest box that holds all the given ones.

        Parameters
        ----------
        boxes : iterable of Box
            At least one box, or any four numbers in a box's order.

        Returns
        -------
        Box
            Their bounding box.
        """
        lefts, tops, rights, bottoms = zip(*boxes)
        return cls(min(lefts), min(tops), max(rights), max(bottoms))

    @classmethod
    def rounded(cls, corners: Iterable[float]) -> Box:
        """Make a box whose numbers have one decimal, as docgraph prints them.

        Parameters
        ----------
        corners : iterable of float
            The values of `x0`, `y0`, `x1` and `y1`.

        Returns
        -------
        Box
            A box of plain Python floats.
        """
        return cls(*(round(float(value), 1) for value in corners))


def as_rows(boxes: Iterable[Sequence[float] | np.ndarray]) -> np.ndarray:
    # NumPy is several times slower to take named tuples apart itself.
    return np.fromiter(chain.from_iterable(boxes), float).reshape(-1, 4)


def holds_centre(outer: Box, inner: Box) -> bool:
    return outer.x0 < (inner.x0 + inner.x1) / 2 < outer.x1 and outer.y0 < (inner.y0 + inner.y1) / 2 < outer.y1


def box_factors(scale: float, aspect: float) -> np.ndarray:
    """Give the four factors that enlarge a box by `scale` across, and by `aspect` times as much down."""
    return scale * np.array([1, aspect, 1, aspect])


def in_pixels(box: Sequence[float], image_size: Sequence[float], page_size: Sequence[float]) -> np.ndarray:
    """Take a box from a page's units to the pixels of its picture, which may have other proportions."""
    return np.multiply(box, np.tile(np.divide(image_size, page_size), 2))


def levelled(boxes: np.ndarray, quarters: int, shape: tuple[float, ...]) -> np.ndarray:
    """Move boxes as `np.rot90(image, -quarters)` moves the pixels of an image of this shape."""
    height, width = shape
    for _ in range(quarters % 4):
        x0, y0, x1, y1 = boxes.T
        boxes = np.column_stack([height - y1, x0, height - y0, x1])
        height, width = width, height
    return boxes


def areas(boxes: np.ndarray) -> np.ndarray:
    return (boxes[..., 2] - boxes[..., 0]) * (boxes[..., 3] - boxes[..., 1])


def centres(boxes: np.ndarray) -> np.ndarray:
    return (boxes[..., :2] + boxes[..., 2:]) / 2


def diagonals(boxes: np.ndarray) -> np.ndarray:
    return np.hypot(boxes[..., 2] - boxes[..., 0], boxes[..., 3] - boxes[..., 1])


def hull(boxes: np.ndarray) -> np.ndarray:
    """Find the bounding box of the boxes along the last axis but one."""
    top_left = boxes[..., :2].min(axis=-2)
    bottom_right = boxes[..., 2:].max(axis=-2)
    return np.concatenate([top_left, bottom_right], axis=-1)


def gaps(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Measure the gap between each box of `first` and the same row of `second`. It is negative where they overlap."""
    sides = np.maximum(first[:, :2] - second[:, 2:], second[:, :2] - first[:, 2:])
    return np.maximum(sides[:, 0], sides[:, 1])


def shared_areas(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Measure the area that each box of `first` shares with each of `second`."""
    width = np.minimum(first[:, None, 2], second[:, 2]) - np.maximum(first[:, None, 0], second[:, 0])
    height = np.minimum(first[:, None, 3], second[:, 3]) - np.maximum(first[:, None, 1], second[:, 1])
    return np.maximum(width, 0) * np.maximum(height, 0)


def overlaps(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Measure the intersection over union of each box of `first` with each of `second`."""
    intersection = shared_areas(first, second)
    union = areas(first)[:, None] + areas(second) - intersection
    return intersection / np.maximum(union, _TINY_AREA)


def intersecting(boxes: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """List the pairs of boxes that share some area, as their two indices and that area.

    Each pair is given both ways round, and each box with itself too.
    """
    # Sweep from the left: a box can meet only those that start between its own two sides.
    order = np.argsort(boxes[:, 0], kind="stable")
    left, top, right, bottom = boxes[order].T
    positions = np.arange(len(boxes))
    candidate_counts = np.maximum(np.searchsorted(left, right) - positions, 0)
    first = np.repeat(positions, candidate_counts)
    second = ranges(positions, candidate_counts)

    heights = np.minimum(bottom[first], bottom[second]) - np.maximum(top[first], top[second])
    meets = heights > 0
    first = first[meets]
    second = second[meets]
    widths = np.minimum(right[first], right[second]) - left[second]
    shared = heights[meets] * widths

    is_distinct = first != second
    return (
        order[np.append(first, second[is_distinct])],
        order[np.append(second, first[is_distinct])],
        np.append(shared, shared[is_distinct]),
    )


def covered(outer: np.ndarray, inner: np.ndarray) -> np.ndarray:
    """Return the rows of the `inner` boxes that lie wholly within one of the `outer` ones."""
    import shapely  # which takes a while to load

    return np.unique(shapely.STRtree(shapely.box(*inner.T)).query(shapely.box(*outer.T), "covers")[1])
