"""Lines by a learned rule for which words join, as in DOMINUS's RARE."""

from collections.abc import Mapping, Sequence
from typing import TypeAlias

import numpy as np

from docgraph.build.layout.lines import line_of
from docgraph.build.layout.links import linked_groups, near_pairs
from docgraph.core.box import as_rows
from docgraph.core.document import Line, Word

JOIN_FEATURES = ("gap", "rise", "size_ratio")  # the first two in ems
Joins: TypeAlias = Mapping[str, Sequence[float]]
_REACH = 12  # ems


def close_neighbours(words: Sequence[Word]) -> tuple[np.ndarray, np.ndarray]:
    """Each word with its nearest to the right, to the upper right and to the lower right; and those pairs' features."""
    boxes, sizes = as_rows(word.box for word in words), np.array([word.size for word in words]) + 1e-6
    left, right = near_pairs(boxes, 0, 0.4 * sizes, _REACH * sizes, 0.4 * sizes)
    gap, rise = (boxes[right, 0] - boxes[left, 2]) / sizes[left], (boxes[left, 3] - boxes[right, 3]) / sizes[left]
    rows = np.flatnonzero((gap > -0.3) & (boxes[right, 0] > boxes[left, 0]))
    rows = rows[np.argsort(gap[rows], kind="stable")]
    rows = rows[np.unique(3 * left[rows] + np.digitize(rise[rows], [-0.6, 0.6]), return_index=True)[1]]
    return np.column_stack([left, right])[rows], np.column_stack([gap, rise, sizes[right] / sizes[left]])[rows]


def are_joined(features: np.ndarray, joins: Joins) -> np.ndarray:
    inside = np.ones(len(features), bool)
    for name, (low, high) in joins.items():
        inside &= (low <= (values := features[:, JOIN_FEATURES.index(name)])) & (values <= high)
    return inside


def learned_lines(words: Sequence[Word], joins: Joins) -> list[Line]:
    pairs, features = close_neighbours(words)
    return [
        line_of([words[i] for i in row]) for row in linked_groups(len(words), *pairs[are_joined(features, joins)].T)
    ]
