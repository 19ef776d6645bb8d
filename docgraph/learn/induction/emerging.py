"""Relational emerging patterns, as in SPADA: those that are frequent in one class, and much rarer outside it.

gSpan knows one label a node, so each condition that a node meets hangs on it as a leaf of its own.
"""

import math
from collections.abc import Hashable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from docgraph.core.graph import Graph, to_column
from docgraph.core.pattern import Pattern
from docgraph.learn.induction.clauses import conjoin
from docgraph.learn.model.regions.facts import Facts
from docgraph.learn.model.regions.relations import merged_edges
from docgraph.mine.frequent import iter_patterns

type Item = tuple[str, Hashable]  # a condition: an attribute, and its value or interval

_HEAD = "head"
_NODE = "node"
_MEETS = "meets"


class Neighbourhood(NamedTuple):
    """One member of a class, which is node 0, with some nodes around it.

    `nodes` has the items that each node meets. An edge has its two ends and its items, among them its "label".
    Parallel edges offer different items of one edge.
    """

    nodes: Sequence[Sequence[Item]]
    edges: Sequence[tuple[int, int, tuple[Item, ...]]]


class Emerging(NamedTuple):
    body: Pattern
    support: float  # the share of the class that it covers
    growth: float  # that over the share of the other examples
    is_covered: np.ndarray  # for every region, whether or not it is an example


def frequent_bodies(members: Sequence[Neighbourhood], min_support: float, largest: int) -> list[Pattern]:
    """Mine the patterns round the head that the share `min_support` of the members has, the smallest first.

    Each has the head as node 0, an edge from an earlier node to each further one, and at most `largest` edges and
    items together.
    """
    graphs = [_with_leaves(member) for member in members]
    mined = [found.pattern for found in iter_patterns(graphs, float(min_support), max_edges=largest, jobs=1)]
    with_head = [pattern for pattern in mined if any(node["label"] == _HEAD for node in pattern.nodes)]
    with_head.sort(key=lambda pattern: len(pattern.edges))
    return list(dict.fromkeys(map(_without_leaves, with_head)))


def emerging_patterns(
    bodies: Iterable[Pattern],
    facts: Facts,
    is_member: np.ndarray,
    is_other: np.ndarray,
    min_support: float,
    min_growth: float,
) -> list[Emerging]:
    """Count with the matcher how often each body holds in the class and outside it, and keep those that emerge.

    The bodies come smallest first. As in the paper, a pattern whose growth rate is infinite is not refined.
    """
    member_count = is_member.sum()
    other_count = max(is_other.sum(), 1)
    patterns = []
    jumping: list[tuple[frozenset, np.ndarray]] = []  # the parts and the cover of each pattern of infinite growth
    for body in bodies:
        is_covered = facts.covers(body, facts.regions)
        support = np.count_nonzero(is_covered & is_member) / member_count
        elsewhere = np.count_nonzero(is_covered & is_other) / other_count
        growth = support / elsewhere if elsewhere else math.inf
        if support < min_support or growth < min_growth:
            continue
        if not elsewhere:
            parts = _parts(body)
            if any(earlier < parts and cover[is_covered].all() for earlier, cover in jumping):
                continue
            jumping.append((parts, is_covered))
        patterns.append(Emerging(body, float(support), float(growth), is_covered))
    return patterns


def _parts(body: Pattern) -> frozenset:
    """Take a body apart, so that a refinement has all its parent's parts, however its nodes are numbered."""
    conditions = [(node == 0, item) for node, items in enumerate(body.nodes) for item in items.items()]
    edges = [(first == 0, second == 0, item) for first, second, items in body.edges for item in items.items()]
    return frozenset([*conditions, *edges])


def _with_leaves(member: Neighbourhood) -> Graph:
    node_labels: list[Hashable] = [_HEAD, *(_NODE for _ in member.nodes[1:])]
    ends = [(first, second) for first, second, _ in member.edges]
    edge_labels: list[Hashable] = [items for _, _, items in member.edges]
    for node, items in enumerate(member.nodes):
        for item in items:
            ends.append((node, len(node_labels)))
            edge_labels.append(_MEETS)
            node_labels.append(item)
    return Graph(
        len(node_labels),
        ends,
        node_attrs={"label": to_column(node_labels)},
        edge_attrs={"label": to_column(edge_labels)},
        directed=True,
    )


def _without_leaves(mined: Pattern) -> Pattern:
    """Turn the leaves back into conditions, and number the other nodes outwards from the head."""
    labels = [node["label"] for node in mined.nodes]
    links = [(first, second, edge["label"]) for first, second, edge in mined.edges if edge["label"] != _MEETS]
    order = [labels.index(_HEAD)]
    for node in order:
        neighbours = [first + second - node for first, second, _ in links if node in (first, second)]
        order += [neighbour for neighbour in dict.fromkeys(neighbours) if neighbour not in order]
    nodes: list[dict[str, Any]] = [{} for _ in order]
    for node, leaf, edge in mined.edges:
        if edge["label"] == _MEETS:
            conjoin(nodes[order.index(node)], dict([labels[leaf]]))
    edges = merged_edges((order.index(first), order.index(second), dict(items)) for first, second, items in links)
    return Pattern(nodes, edges, directed=True)
