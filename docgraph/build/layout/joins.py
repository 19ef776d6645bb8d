"""Join words into lines by a learned rule, as in DOMINUS's RARE."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from docgraph.build.layout.grouping.lines import line_of
from docgraph.build.layout.grouping.links import linked_groups, near_pairs
from docgraph.core.box import as_rows
from docgraph.core.document import Line, Word

JOIN_FEATURES = ("gap", "rise", "size_ratio")  # the first two in ems
type Joins = Mapping[str, Sequence[float]]  # the lowest and the highest value of some of those features


@dataclass(frozen=True)
class JoinSettings:
    """Which pairs of words the rule is asked about, in ems. More pairs let it join more, and cost time."""

    reach: float = 12  # to the right
    vertical_reach: float = 0.4  # by which each word's box is grown up and down
    max_overlap: float = 0.3
    level: float = 0.6  # a word that rises or falls less is straight to the right


JOINS = JoinSettings()


def close_neighbours(words: Sequence[Word]) -> tuple[np.ndarray, np.ndarray]:
    """Pair each word with its nearest to the right, to the upper right and to the lower right.

    Returns the pairs, and a row of `JOIN_FEATURES` for each.
    """
    boxes = as_rows(word.box for word in words)
    sizes = np.array([word.size for word in words]) + 1e-6
    vertical_reach = JOINS.vertical_reach * sizes
    left, right = near_pairs(boxes, up=vertical_reach, right=JOINS.reach * sizes, down=vertical_reach)
    gap = (boxes[right, 0] - boxes[left, 2]) / sizes[left]
    rise = (boxes[left, 3] - boxes[right, 3]) / sizes[left]
    size_ratio = sizes[right] / sizes[left]

    rightward = np.flatnonzero((gap > -JOINS.max_overlap) & (boxes[right, 0] > boxes[left, 0]))
    nearest_first = rightward[np.argsort(gap[rightward], kind="stable")]
    direction = np.digitize(rise[nearest_first], [-JOINS.level, JOINS.level])
    word_and_direction = 3 * left[nearest_first] + direction
    nearest = nearest_first[np.unique(word_and_direction, return_index=True)[1]]
    return np.column_stack([left, right])[nearest], np.column_stack([gap, rise, size_ratio])[nearest]


def are_joined(features: np.ndarray, joins: Joins) -> np.ndarray:
    """Flag the rows of features that lie within all the rule's intervals."""
    is_inside = np.ones(len(features), bool)
    for name, (low, high) in joins.items():
        values = features[:, JOIN_FEATURES.index(name)]
        is_inside &= (low <= values) & (values <= high)
    return is_inside


def learned_lines(words: Sequence[Word], joins: Joins) -> list[Line]:
    """Make a line of each set of words that the rule links."""
    pairs, features = close_neighbours(words)
    left, right = pairs[are_joined(features, joins)].T
    return [line_of([words[word] for word in group]) for group in linked_groups(len(words), left, right)]
