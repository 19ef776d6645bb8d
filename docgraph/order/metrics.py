"""How far one order lies from another."""

from collections.abc import Hashable, Sequence

import numpy as np


def footrule(order: Sequence[Hashable], *chains: Sequence[Hashable], scaled: bool = False) -> float:
    """Spearman's footrule from 0 (the same) to 1, averaged over the `chains`, as in Ceci et al.

    `order` is first cut down to each chain's items. With `scaled`, places are shares of each list's whole length.

    Examples
    --------
    >>> footrule("abcd", "abcd"), footrule("abcd", "dcba"), footrule("abcd", "ac", "db")
    (0.0, 1.0, 0.5)
    """
    distances = []
    for chain in chains:
        kept = set(chain) & set(order)
        places = [
            {item: i for i, item in enumerate((x for x in own if scaled or x in kept), 1)} for own in (order, chain)
        ]
        lengths = (len(order), len(chain)) if scaled else (len(kept), len(kept))
        total = sum(abs(places[0][item] / lengths[0] - places[1][item] / lengths[1]) for item in kept)
        distances.append(2 * total / max(lengths[1], 1))
    return float(np.mean(distances))


def kendall_tau(order: Sequence[Hashable], other: Sequence[Hashable]) -> float:
    """From 1 (the same) to -1 (reversed), over the items that both hold.

    Examples
    --------
    >>> kendall_tau("abcd", "dcba")
    -1.0
    """
    from scipy.stats import kendalltau

    place = {item: i for i, item in enumerate(other)}
    ranks = [place[item] for item in order if item in place]
    return round(float(kendalltau(ranks, sorted(ranks)).statistic), 12) if len(ranks) > 1 else 1.0


def successors_found(order: Sequence[Hashable], truth: Sequence[Hashable]) -> int:
    """How many items follow what they follow in `truth`. The first follows nothing."""
    return len(set(zip([None, *order], order)) & set(zip([None, *truth], truth)))
