"""Slow, obvious versions of the kernels, and random graphs to try them on."""

from collections import defaultdict
from itertools import combinations, permutations

import numpy as np

import docgraph as dg
from docgraph.core.box import overlaps


def random_graph(random, *, directed, multi, most_nodes=5, most_edges=6, labels="ab"):
    count = random.randint(1, most_nodes)
    edges = {}
    for _ in range(random.randint(0, most_edges)):
        u, v, label = random.randrange(count), random.randrange(count), random.choice([0, 0, 1])
        u, v = (u, v) if directed else sorted((u, v))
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
    at = {node: i for i, node in enumerate(order)}
    ends = [((at[u], at[v]) if directed else tuple(sorted((at[u], at[v]))), label) for u, v, label in edges]
    return tuple(labels[node] for node in order), tuple(sorted(ends))


def canonical(pattern):
    labels = [node.get("label") for node in pattern.nodes]
    edges = [(u, v, conditions.get("label")) for u, v, conditions in pattern.edges]
    return min(spelling(labels, edges, order, pattern.directed) for order in permutations(range(len(labels))))


def is_connected(edges):
    reached = set(edges[0][:2])
    for _ in edges:
        reached.update(node for edge in edges if reached & set(edge[:2]) for node in edge[:2])
    return all(edge[0] in reached for edge in edges)


def every_pattern(graphs):
    """For each connected pattern: its embeddings, and the patterns that it grows into by one edge."""
    embeddings, larger = defaultdict(set), defaultdict(set)
    for number, graph in enumerate(graphs):
        labels = graph.node_attrs["label"].tolist()
        edges = [(u, v, label) for (u, v), label in zip(graph.edges.tolist(), graph.edge_attrs["label"].tolist())]
        names = {}
        for size in range(1, len(edges) + 1):
            for chosen in filter(is_connected, combinations(edges, size)):
                orders = list(permutations({node for edge in chosen for node in edge[:2]}))
                spellings = [spelling(labels, chosen, order, graph.directed) for order in orders]
                name = names[chosen] = min(spellings)
                embeddings[name] |= {tuple((number, n) for n in o) for o, s in zip(orders, spellings) if s == name}
                for smaller in combinations(chosen, size - 1):
                    larger[names.get(smaller)].add(name)
    return embeddings, larger


def most_disjoint(sets):
    if not sets:
        return 0
    first, *rest = sets
    return max(most_disjoint(rest), 1 + most_disjoint([other for other in rest if not other & first]))


SUPPORTS = {
    "graphs": lambda found: len({embedding[0][0] for embedding in found}),
    "minimum-image": lambda found: min(len(set(column)) for column in zip(*found)),
    "disjoint": lambda found: most_disjoint(list(set(map(frozenset, found)))),
}


def brute_force(graphs, min_support, kind, support, max_edges=None, max_nodes=None):
    embeddings, larger = every_pattern(graphs)
    fitting = [name for name in embeddings if len(name[1]) <= (max_edges or 99) and len(name[0]) <= (max_nodes or 99)]
    frequent = {name: count for name in fitting if (count := SUPPORTS[support](embeddings[name])) >= min_support}
    if kind == "frequent":
        return frequent
    return {
        name: count
        for name, count in frequent.items()
        if all(frequent.get(other, 0) < (count if kind == "closed" else min_support) for other in larger[name])
    }


def f1(found, truth, name):
    """Of hits or occurrences, against the symbols of that name that were planted."""
    wanted = [(path, symbol.box) for path, own in truth.items() for symbol in own if symbol.name == name]
    right = sum(
        any(hit.path == path and overlaps(np.array([hit.box]), np.array([box]))[0, 0] > 0.6 for hit in found)
        for path, box in wanted
    )
    return 2 * right / (len(found) + len(wanted))
