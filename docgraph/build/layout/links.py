"""Finding which boxes lie close together."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse.csgraph import connected_components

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
    links = sparse.csr_array((np.ones(len(first), bool), (first, second)), (count, count))
    total, group = connected_components(links, directed=False)
    groups: list[list[int]] = [[] for _ in range(total)]
    for item, number in enumerate(group.tolist()):
        groups[number].append(item)
    return groups
