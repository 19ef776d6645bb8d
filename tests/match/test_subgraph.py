from itertools import permutations
from random import Random

import networkx as nx
import numpy as np
import pytest
from networkx.algorithms import isomorphism

import docgraph as dg
from docgraph.core.native import native
from tests.reference import random_graph


def same_label(ours, theirs):
    return ours["label"] == theirs["label"]


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(
    ("mode", "method"),
    [
        ("subgraph", "subgraph_monomorphisms_iter"),
        ("induced", "subgraph_isomorphisms_iter"),
        ("isomorphic", "isomorphisms_iter"),
    ],
)
def test_equals_networkx(directed, mode, method):
    random, total = Random(mode), 0
    matcher = isomorphism.DiGraphMatcher if directed else isomorphism.GraphMatcher
    for _ in range(200):
        graph = random_graph(random, directed=directed, multi=False, most_nodes=6, most_edges=12, labels="aab")
        pattern = random_graph(random, directed=directed, multi=False, most_nodes=4, most_edges=4, labels="aab")
        if random.random() < 0.4:
            pattern = graph.subgraph(random.sample(range(graph.n_nodes), graph.n_nodes))
        found = getattr(matcher(graph.to_networkx(), pattern.to_networkx(), same_label, same_label), method)()
        if mode == "isomorphic" and pattern.n_nodes != graph.n_nodes:
            found = []  # NetworkX's iterator leaves this check to its caller
        expected = sorted(tuple({p: g for g, p in mapping.items()}[node] for node in pattern.ids) for mapping in found)
        assert sorted(dg.match(pattern, graph, mode=mode)) == expected
        assert dg.count_matches([pattern], [graph, graph], mode=mode).tolist() == [[len(expected)] * 2]
        total += len(expected)
    assert total > 50


@pytest.mark.parametrize("directed", [False, True])
def test_loops_and_parallel_edges_equal_brute_force(directed):
    def arcs(graph, at):
        ends = [(at[u], at[v]) if directed else frozenset((at[u], at[v])) for u, v in graph.edges.tolist()]
        return set(zip(ends, graph.edge_attrs["label"].tolist()))

    random = Random(1)
    for _ in range(200):
        graph = random_graph(random, directed=directed, multi=True, most_nodes=4, most_edges=14, labels="a")
        pattern = random_graph(random, directed=directed, multi=True, most_nodes=3, most_edges=4, labels="a")
        places = permutations(range(graph.n_nodes), pattern.n_nodes)
        assert sorted(dg.match(pattern, graph)) == [at for at in places if arcs(pattern, at) <= arcs(graph, graph.ids)]


def test_parallel_conditions_need_an_edge_each():
    pattern = dg.Pattern([{}, {}], [(0, 1, {"w": dg.Interval(0, 9)}), (0, 1, {"w": 1})])
    graphs = [dg.Graph(2, [(0, 1)] * len(w), edge_attrs={"w": w}) for w in ([1, 5], [1], [1, 10])]
    assert dg.count_matches([pattern], graphs, limit=1).tolist() == [[1, 0, 0]]


def test_intervals_missing_values_and_absent_parts():
    graph = nx.path_graph("abcd")
    nx.set_node_attributes(graph, {"a": 1, "b": 2.5, "c": "tall"}, "size")
    assert list(dg.match(dg.Pattern([{"size": dg.Interval(low=2)}]), graph)) == [("b",)]
    assert list(dg.match(dg.Pattern([{"size": None}]), graph)) == [("d",)]
    no_tall_neighbour = dg.Absent([{"size": "tall"}], [(0, 1)])
    assert list(dg.match(dg.Pattern([{}], absent=[no_tall_neighbour]), graph)) == [("a",), ("c",)]
    unlinked = dg.Pattern([{"size": 1}, {}], absent=[dg.Absent(edges=[(0, 1)])])
    assert list(dg.match(unlinked, graph)) == [("a", "c"), ("a", "d")]


def test_matches_are_lazy_and_limited():
    assert len(next(dg.match(nx.path_graph(30), nx.complete_graph(60)))) == 30
    with pytest.raises(dg.DocgraphError, match="max_matches"):
        dg.find_matches([nx.path_graph(30)], nx.complete_graph(60), max_matches=1000)


@pytest.mark.parametrize("length", [7, 200])
def test_occurrences_without_overlap(length):
    (rows,) = dg.find_matches([nx.path_graph(2)], nx.path_graph(length), overlap=False)
    assert len(set(rows[:, 1:].ravel())) == 2 * len(rows)
    assert len(rows) >= length // 2 - (length > 48)


def test_bad_input_raises_and_never_crashes():
    graph = dg.Graph(2, [(0, 1)])
    graph.edges[0, 1] = 99
    offsets = np.array([0, 5], np.int32)
    for call in (
        lambda: dg.mine(graph, 1),
        lambda: dg.Pattern([{}], [(0, 1)]),
        lambda: dg.match(nx.DiGraph([(0, 1)]), nx.path_graph(2)),
        lambda: dg.match(dg.Pattern([{"a": []}]), nx.path_graph(2)),
        lambda: dg.mine("abc", 1),
        lambda: native.Graphs(offsets, offsets, np.zeros((1, 2), np.int32), False),
        lambda: native.point_sums(np.zeros((1, 2)), offsets, 4),
    ):
        with pytest.raises(ValueError):
            call()
    assert list(dg.match(dg.Pattern([]), dg.Graph(0))) == [()]
    assert dg.count_matches([], []).shape == (0, 0)
