"""Finding which boxes lie close together."""

import numpy as np
from numpy.typing import ArrayLike

from docgraph.core.box import intersecting


def near_pairs(
    boxes: np.ndarray, left: ArrayLike, up: ArrayLike, right: ArrayLike, down: ArrayLike
) -> tuple[np.ndarray, np.ndarray]:
    """The ordered pairs of different boxes that meet once each is grown by so much on each side."""
    growth = np.column_stack(np.broadcast_arrays(left, up, right, down, boxes[:, 0])[:4])
    grown = boxes + growth * [-1, -1, 1, 1]
    first, second, _ = intersecting(grown[:, [1, 0, 3, 2]])  # swept down the page, where few boxes share a height
    return first[first != second], second[first != second]


def linked_groups(count: int, first: np.ndarray, second: np.ndarray) -> list[list[int]]:
    """The sets of items that the links join, each in rising order."""
    parents = list(range(count))  # a page has hundreds of small cases, on which SciPy's checks take longer than this
    for one, other in zip(first.tolist(), second.tolist()):
        while parents[one] != one:
            parents[one] = one = parents[parents[one]]
        while parents[other] != other:
            parents[other] = other = parents[parents[other]]
        parents[max(one, other)] = min(one, other)
    groups: dict[int, list[int]] = {}
    for item in range(count):
        parents[item] = parents[parents[item]]
        groups.setdefault(parents[item], []).append(item)
    return list(groups.values())
