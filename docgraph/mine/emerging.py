"""Emerging patterns (Dong and Li): sets of conditions that are far more common in one class than in the rest."""

from typing import NamedTuple

import numpy as np


class Emerging(NamedTuple):
    items: tuple[int, ...]
    support: float  # the share of the class that it covers
    growth: float  # that over the share of the rest


def emerging_patterns(
    holds: np.ndarray, is_member: np.ndarray, min_support: float, min_growth: float, longest: int, clash: np.ndarray
) -> list[Emerging]:
    """Level by level. `holds` has a row for each item and a column for each object; items that `clash` never meet.

    A pattern that is infrequent, or whose growth rate is already infinite, is not extended.
    """
    sides = [np.packbits(holds[:, own], axis=1) for own in (is_member, ~is_member)]
    sizes = max(int(is_member.sum()), 1), max(int((~is_member).sum()), 1)
    found, level, covers = list[Emerging](), np.arange(len(holds))[:, None], sides
    for length in range(1, longest + 1):
        support, elsewhere = (np.bitwise_count(own).sum(1) / size for own, size in zip(covers, sizes))
        growth = np.divide(support, elsewhere, out=np.full(len(level), np.inf), where=elsewhere > 0)
        is_frequent = (support >= min_support) & (support > 0)
        rows = np.flatnonzero(is_frequent & (growth >= min_growth))
        found += map(Emerging, map(tuple, level[rows].tolist()), support[rows].tolist(), growth[rows].tolist())
        if length == longest:
            break
        parents = np.flatnonzero(is_frequent & (elsewhere > 0))
        alive = {tuple(items) for items in level[parents].tolist()}
        parent, item = np.nonzero((np.arange(len(holds)) > level[parents, -1:]) & ~clash[level[parents]].any(1))
        grown = np.column_stack([level[parents[parent]], item])
        kept = np.array(
            [all((*own[:i], *own[i + 1 :]) in alive for i in range(length)) for own in grown.tolist()], bool
        )
        level, covers = grown[kept], [own[parents[parent[kept]]] & side[item[kept]] for own, side in zip(covers, sides)]
    return found
