"""Emerging patterns (Dong and Li): sets of conditions that are far more common in one class than outside it."""

from typing import NamedTuple

import numpy as np


class Emerging(NamedTuple):
    items: tuple[int, ...]
    support: float  # the share of the class that it covers
    growth: float  # that over the share of the other objects


def emerging_patterns(
    holds: np.ndarray, is_member: np.ndarray, min_support: float, min_growth: float, longest: int, clash: np.ndarray
) -> list[Emerging]:
    """Find the emerging patterns of up to `longest` items, level by level.

    `holds` has a row for each item and a column for each object. Items that `clash` never meet.
    A pattern that is infrequent, or whose growth rate is already infinite, is not extended.
    """
    member_bits = np.packbits(holds[:, is_member], axis=1)
    other_bits = np.packbits(holds[:, ~is_member], axis=1)
    n_members = max(int(is_member.sum()), 1)
    n_others = max(int((~is_member).sum()), 1)

    patterns: list[Emerging] = []
    level = np.arange(len(holds))[:, None]  # a row of items for each pattern of this length
    covered_members = member_bits
    covered_others = other_bits
    for length in range(1, longest + 1):
        support = np.bitwise_count(covered_members).sum(1) / n_members
        elsewhere = np.bitwise_count(covered_others).sum(1) / n_others
        growth = np.divide(support, elsewhere, out=np.full(len(level), np.inf), where=elsewhere > 0)
        is_frequent = (support >= min_support) & (support > 0)
        rows = np.flatnonzero(is_frequent & (growth >= min_growth))
        patterns += map(Emerging, map(tuple, level[rows].tolist()), support[rows].tolist(), growth[rows].tolist())
        if length == longest:
            break
        parents, items = _extensions(level, np.flatnonzero(is_frequent & (elsewhere > 0)), clash)
        level = np.column_stack([level[parents], items])
        covered_members = covered_members[parents] & member_bits[items]
        covered_others = covered_others[parents] & other_bits[items]
    return patterns


def _extensions(level: np.ndarray, extensible: np.ndarray, clash: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the row and the added item of each longer pattern, all of whose subsets are `extensible` rows."""
    length = level.shape[1]
    allowed = {tuple(items) for items in level[extensible].tolist()}
    is_later = np.arange(len(clash)) > level[extensible, -1:]
    rows, items = np.nonzero(is_later & ~clash[level[extensible]].any(1))
    parents = extensible[rows]
    longer = np.column_stack([level[parents], items]).tolist()
    is_kept = np.array(
        [all((*pattern[:i], *pattern[i + 1 :]) in allowed for i in range(length)) for pattern in longer], bool
    )
    return parents[is_kept], items[is_kept]
