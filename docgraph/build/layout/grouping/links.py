"""Find which boxes lie close together."""

import numpy as np
from numpy.typing import ArrayLike

from docgraph.core.box import intersecting


def near_pairs(
    boxes: np.ndarray, *, left: ArrayLike = 0, up: ArrayLike = 0, right: ArrayLike = 0, down: ArrayLike = 0
) -> tuple[np.ndarray, np.ndarray]:
    """Return the ordered pairs of different boxes that meet once each is grown by so much on each side."""
    x0, y0, x1, y1 = boxes.T
    # With x and y swapped, the sweep runs down the page, where few boxes share a height.
    grown = np.column_stack([np.subtract(y0, up), np.subtract(x0, left), np.add(y1, down), np.add(x1, right)])
    first, second, _ = intersecting(grown)
    are_different = first != second
    return first[are_different], second[are_different]


def pairs_within(boxes: np.ndarray, gap: float) -> tuple[np.ndarray, np.ndarray]:
    """Return the ordered pairs of different boxes that are less than `gap` apart, both across and down."""
    return near_pairs(boxes, left=gap / 2, up=gap / 2, right=gap / 2, down=gap / 2)


def linked_groups(count: int, first: np.ndarray, second: np.ndarray) -> list[list[int]]:
    """Return the sets of items that the links join, each in rising order.

    This is union-find in plain Python: a page has hundreds of small cases, on which SciPy's checks take longer.
    """
    parents = list(range(count))
    for one, other in zip(first.tolist(), second.tolist()):
        while parents[one] != one:
            parents[one] = parents[parents[one]]
            one = parents[one]
        while parents[other] != other:
            parents[other] = parents[parents[other]]
            other = parents[other]
        parents[max(one, other)] = min(one, other)

    groups: dict[int, list[int]] = {}
    for item in range(count):
        parents[item] = parents[parents[item]]  # a parent has a lower number, so it already points to its root
        groups.setdefault(parents[item], []).append(item)
    return list(groups.values())
