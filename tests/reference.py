"""Slow, obvious versions of the kernels, and random graphs to try them on."""

from collections import defaultdict
from itertools import combinations, permutations

import numpy as np

import docgraph as dg
from docgraph.core.box import overlaps


def random_graph(random, *, directed, multi, most_nodes=5, most_edges=6, labels="ab"):
    """A small labelled graph. With `multi`, it may have loops, and parallel edges of different labels."""
    count = random.randint(1, most_nodes)
    edges = {}
    for _ in range(random.randint(0, most_edges)):
        u = random.randrange(count)
        v = random.randrange(count)
        label = random.choice([0, 0, 1])
        if not directed:
            u, v = sorted((u, v))
        if multi or u != v:
            edges[u, v, label if multi else None] = label
    return dg.Graph(
        count,
        [edge[:2] for edge in edges],
        node_attrs={"label": [random.choice(labels) for _ in range(count)]},
        edge_attrs={"label": list(edges.values())},
        directed=directed,
    )


def spelling(labels, edges, order, directed):
    """A graph's node labels and edges, once its nodes are renumbered in this order."""
    place = {node: number for number, node in enumerate(order)}
    renumbered = []
    for u, v, label in edges:
        ends = [place[u], place[v]]
        renumbered.append((tuple(ends if directed else sorted(ends)), label))
    return tuple(labels[node] for node in order), tuple(sorted(renumbered))


def canonical(pattern):
    """The lowest of a pattern's spellings, which isomorphic patterns share."""
    labels = [node.get("label") for node in pattern.nodes]
    edges = [(u, v, conditions.get("label")) for u, v, conditions in pattern.edges]
    return min(spelling(labels, edges, order, pattern.directed) for order in permutations(range(len(labels))))


def is_connected(edges):
    reached = set(edges[0][:2])
    for _ in edges:
        for u, v, _ in edges:
            if u in reached or v in reached:
                reached |= {u, v}
    return all(edge[0] in reached for edge in edges)


def every_pattern(graphs):
    """For each connected pattern: its embeddings, and the patterns that it grows into by one edge."""
    embeddings = defaultdict(set)
    larger = defaultdict(set)
    for number, graph in enumerate(graphs):
        labels = graph.node_attrs["label"].tolist()
        edges = [(u, v, label) for (u, v), label in zip(graph.edges.tolist(), graph.edge_attrs["label"].tolist())]
        pattern_of = {}
        for size in range(1, len(edges) + 1):
            for subgraph in filter(is_connected, combinations(edges, size)):
                nodes = {node for edge in subgraph for node in edge[:2]}
                spellings = {order: spelling(labels, subgraph, order, graph.directed) for order in permutations(nodes)}
                pattern = pattern_of[subgraph] = min(spellings.values())
                for order, spelled in spellings.items():
                    if spelled == pattern:
                        embeddings[pattern].add(tuple((number, node) for node in order))
                for smaller in combinations(subgraph, size - 1):
                    larger[pattern_of.get(smaller)].add(pattern)
    return embeddings, larger


def most_disjoint(sets):
    if not sets:
        return 0
    first, *others = sets
    return max(most_disjoint(others), 1 + most_disjoint([other for other in others if not other & first]))


SUPPORTS = {
    "graphs": lambda embeddings: len({embedding[0][0] for embedding in embeddings}),
    "minimum-image": lambda embeddings: min(len(set(images)) for images in zip(*embeddings)),
    "disjoint": lambda embeddings: most_disjoint(list(set(map(frozenset, embeddings)))),
}


def brute_force(graphs, min_support, kind, support, max_edges=None, max_nodes=None):
    """The support of each pattern that `mine` should find, by its canonical spelling."""
    embeddings, larger = every_pattern(graphs)
    frequent = {}
    for pattern in embeddings:
        nodes, edges = pattern
        if len(edges) <= (max_edges or np.inf) and len(nodes) <= (max_nodes or np.inf):
            count = SUPPORTS[support](embeddings[pattern])
            if count >= min_support:
                frequent[pattern] = count
    if kind == "frequent":
        return frequent

    def is_absorbed(pattern):
        needed = frequent[pattern] if kind == "closed" else min_support
        return any(frequent.get(other, 0) >= needed for other in larger[pattern])

    return {pattern: count for pattern, count in frequent.items() if not is_absorbed(pattern)}


def f1(hits, truth, name):
    """The F1 of hits or occurrences, against the symbols of that name that were planted."""
    wanted = [(path, symbol.box) for path, planted in truth.items() for symbol in planted if symbol.name == name]

    def is_found(path, box):
        return any(hit.path == path and overlaps(np.array([hit.box]), np.array([box]))[0, 0] > 0.6 for hit in hits)

    return 2 * sum(is_found(path, box) for path, box in wanted) / (len(hits) + len(wanted))
