"""How far one order lies from another."""

from collections.abc import Hashable, Iterable, Sequence

import numpy as np

from docgraph.core.errors import UsageError


def footrule(order: Sequence[Hashable], *chains: Sequence[Hashable], scaled: bool = False) -> float:
    """Measure Spearman's footrule distance from an order to one or more chains, as in [1]_.

    A chain may hold only some of the order's items, and the order is then cut down to those. An item of a chain
    that the order lacks counts as wholly misplaced, so a chain that shares nothing with the order scores 1.
    So does an empty chain, unless the order is empty too. A repeated item counts where it first stands.

    Parameters
    ----------
    order : sequence
        All the items, such as the ids of regions, in their true order.
    *chains : sequence
        One or more orders to compare with it.
    scaled : bool
        Do not cut the order down, but compare places as shares of each list's whole length, which counts
        against short chains. The paper divides the sum by half the chain's length. Where a chain could lie
        further off than that, the divisor is the largest possible sum instead.

    Returns
    -------
    float
        The mean distance over the chains, from 0 (the same order) to 1.

    References
    ----------
    .. [1] D. Malerba and M. Ceci, "Learning to Order Basic Components of Structured Complex Objects",
       equations 1 and 2.

    Examples
    --------
    >>> footrule("abcd", "abcd"), footrule("abcd", "dcba"), footrule("abcd", "ac", "db")
    (0.0, 1.0, 0.5)
    >>> footrule("abcd", "ab"), footrule("abcd", "ab", scaled=True), footrule("abcd", "xy")
    (0.0, 0.6, 1.0)
    """
    if not chains:
        raise UsageError("give at least one chain to compare with the order")
    order_places = _places(order)
    return float(np.mean([_chain_distance(order_places, _places(chain), scaled) for chain in chains]))


def kendall_tau(order: Sequence[Hashable], other: Sequence[Hashable]) -> float:
    """Measure Kendall's rank correlation between two orders, over the items that both hold.

    A repeated item counts where it first stands. With fewer than two items in common there is no pair to compare,
    and the result is 0, unless the two orders are the same.

    Parameters
    ----------
    order, other : sequence
        The items, such as the ids of regions, in each order.

    Returns
    -------
    float
        From 1 (the same order) to -1 (reversed).

    Examples
    --------
    >>> kendall_tau("abcd", "dcba"), kendall_tau("abcd", "acx"), kendall_tau("abcd", "xy")
    (-1.0, 1.0, 0.0)
    """
    from scipy.stats import kendalltau

    order_places = _places(order)
    other_places = _places(other)
    if order_places == other_places:
        return 1.0
    ranks = [other_places[item] for item in order_places if item in other_places]
    if len(ranks) < 2:
        return 0.0
    return round(float(kendalltau(ranks, sorted(ranks)).statistic), 12)


def successors_found(order: Sequence[Hashable], truth: Sequence[Hashable]) -> int:
    """Count the items that follow what they follow in `truth`. The first follows nothing."""
    steps = set(zip([None, *order], order))
    true_steps = set(zip([None, *truth], truth))
    return len(steps & true_steps)


def _places(items: Iterable[Hashable]) -> dict[Hashable, int]:
    """Number the distinct items from 1, as they first appear."""
    return {item: place for place, item in enumerate(dict.fromkeys(items), 1)}


def _chain_distance(order: dict[Hashable, int], chain: dict[Hashable, int], scaled: bool) -> float:
    shared = [item for item in chain if item in order]
    if not shared:
        return 1.0 if order or chain else 0.0
    in_order = np.array([order[item] for item in shared], np.int64)
    in_chain = np.array([chain[item] for item in shared], np.int64)
    distance = _scaled_footrule(in_order, len(order), in_chain, len(chain)) if scaled else _induced_footrule(in_order)
    lacking_share = 1 - len(shared) / len(chain)
    return min(distance + (1 - distance) * lacking_share, 1.0)  # the bound only absorbs rounding


def _induced_footrule(in_order: np.ndarray) -> float:
    """Equation 1, on the order cut down to a chain. `in_order` has the order's place for each item of the chain."""
    count = len(in_order)
    ranks = np.argsort(np.argsort(in_order))
    return float(np.abs(ranks - np.arange(count)).sum() / (count**2 / 2))


def _scaled_footrule(in_order: np.ndarray, order_length: int, in_chain: np.ndarray, chain_length: int) -> float:
    """Equation 2. Shares are counted in units of 1 / (order_length * chain_length), so that the sums are exact."""
    count = len(in_chain)
    chain_shares = in_chain * order_length
    displacement = np.abs(in_order * chain_length - chain_shares).sum()

    # At worst, the chain's first items are the order's last, and its other items are the order's first.
    steps = np.arange(count)
    sent_to_end = (order_length - steps) * chain_length - chain_shares
    sent_to_start = chain_shares - (count - steps) * chain_length
    worst = sent_to_start.sum() + np.cumsum(sent_to_end - sent_to_start).max(initial=0)
    return float(displacement / max(count * order_length * chain_length / 2, worst))
