"""From `first` and `succ` to chains. Nodes are numbers, and `successors` has a row for each pair."""

from typing import Literal

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import shortest_path

Chains = Literal["joined", "single", "multiple"]


def multiple_chains(successors: np.ndarray, firsts: list[int], most: int = 1000) -> list[list[int]]:
    """Ceci et al.'s first algorithm: the paths from each head to where they can go no further, `most` of them."""
    following: dict[int, list[int]] = {}
    for node, other in successors.tolist():
        following.setdefault(node, []).append(other)
    heads = dict.fromkeys([*firsts, *sorted(set(following) - set(successors[:, 1].tolist()))])
    chains, stack = list[list[int]](), [[head] for head in reversed(heads)]
    while stack and len(chains) < most:
        chain = stack.pop()
        if onward := [node for node in following.get(chain[-1], []) if node not in chain]:
            stack += [[*chain, node] for node in reversed(onward)]
        else:
            chains.append(chain)
    return chains


def single_chain(count: int, successors: np.ndarray, firsts: list[int]) -> list[int]:
    """Their second: next comes the node that the most read ones lead to, and that leads to the most unread ones."""
    graph = sparse.csr_array((np.ones(len(successors)), tuple(successors.T.astype(np.int32))), (count, count))
    leads = np.isfinite(shortest_path(graph, unweighted=True))
    is_source, is_left, chain = np.isin(np.arange(count), firsts), np.ones(count, bool), list[int]()
    while (is_open := is_left & ((connections := leads[is_source].sum(0)) > 0)).any():
        promise = connections + leads[:, is_left].sum(1) - leads[is_left].sum(0)
        chain.append(int(np.where(is_open, promise, -np.inf).argmax()))
        is_source[chain[-1]], is_left[chain[-1]] = True, False
    return chain


def joined_chain(count: int, pairs: np.ndarray, scores: np.ndarray, first: int) -> list[int]:
    """Every node once. The surest pairs join first; chains that stay apart follow in the order of their numbers."""
    following, is_taken, far_end = dict[int, int](), {first}, list(range(count))
    for node, other in pairs[np.argsort(-scores, kind="stable")].tolist():
        if node not in following and other not in is_taken and far_end[node] != other:
            following[node] = other
            is_taken.add(other)
            head, tail = far_end[node], far_end[other]
            far_end[head], far_end[tail] = tail, head
    order = []
    for node in [first, *(node for node in range(count) if node not in is_taken)]:
        order.append(node)
        while order[-1] in following:
            order.append(following[order[-1]])
    return order
