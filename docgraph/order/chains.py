"""Turn the learned relations `first` and `succ` into chains, by the algorithms of Malerba and Ceci.

Nodes are numbers, and `successors` has a row for each pair of a node and one that may follow it.
"""

from collections import defaultdict
from typing import Literal

import numpy as np

Chains = Literal["joined", "single", "multiple"]


def multiple_chains(successors: np.ndarray, firsts: list[int], most: int = 1000) -> list[list[int]]:
    """Follow every path from each head to where it can go no further, up to `most` paths: their first algorithm.

    A head is one of `firsts`, or a node that follows no other.
    """
    following = defaultdict(list)
    for node, successor in successors.tolist():
        following[node].append(successor)
    unpreceded = sorted(set(following) - set(successors[:, 1].tolist()))
    heads = dict.fromkeys([*firsts, *unpreceded])

    chains: list[list[int]] = []
    stack = [[head] for head in reversed(heads)]
    while stack and len(chains) < most:
        chain = stack.pop()
        onward = [node for node in following[chain[-1]] if node not in chain]
        if onward:
            stack += [[*chain, node] for node in reversed(onward)]
        else:
            chains.append(chain)
    return chains


def single_chain(count: int, successors: np.ndarray, firsts: list[int]) -> list[int]:
    """Build one chain, which leaves out the nodes that cannot be reached: their second algorithm.

    Next comes the node that the most read ones lead to, and that leads to the most unread ones.
    """
    # Imported here, because every `analyze` loads this module, and SciPy is slow to load.
    from scipy import sparse
    from scipy.sparse.csgraph import shortest_path

    sources, targets = successors.T.astype(np.int32)
    graph = sparse.csr_array((np.ones(len(successors)), (sources, targets)), (count, count))
    leads_to = np.isfinite(shortest_path(graph, unweighted=True))
    is_source = np.isin(np.arange(count), firsts)
    is_unread = np.ones(count, bool)
    chain: list[int] = []
    while True:
        connections = leads_to[is_source].sum(0)
        is_candidate = is_unread & (connections > 0)
        if not is_candidate.any():
            return chain
        unread_after = leads_to[:, is_unread].sum(1)
        unread_before = leads_to[is_unread].sum(0)
        node = int(np.where(is_candidate, connections + unread_after - unread_before, -np.inf).argmax())
        chain.append(node)
        is_source[node] = True
        is_unread[node] = False


def joined_chain(count: int, pairs: np.ndarray, scores: np.ndarray, first: int) -> list[int]:
    """Build one chain of every node. The pairs with the highest scores join first, unless they would close a circle.

    Chains that stay apart follow in the order of their heads' numbers.
    """
    following: dict[int, int] = {}
    preceded = {first}  # nothing may come before the first
    other_end = list(range(count))  # of the chain that each node begins or ends
    for node, successor in pairs[np.argsort(-scores, kind="stable")].tolist():
        if node in following or successor in preceded or other_end[node] == successor:
            continue
        following[node] = successor
        preceded.add(successor)
        head = other_end[node]
        tail = other_end[successor]
        other_end[head] = tail
        other_end[tail] = head

    further_heads = [node for node in range(count) if node not in preceded]
    order = []
    for head in [first, *further_heads]:
        order.append(head)
        while order[-1] in following:
            order.append(following[order[-1]])
    return order
