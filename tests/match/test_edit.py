from random import Random

import networkx as nx
import numpy as np
import pytest

import docgraph as dg
from tests.reference import random_graph

COSTS = dg.EditCosts(
    node_substitution={"label": 1.3}, edge_substitution={"label": 0.7}, node_insertion=1.2, edge_deletion=0.8
)


def graphs(count, directed=False, most_nodes=5):
    random = Random(count)
    return [
        random_graph(random, directed=directed, multi=False, most_nodes=most_nodes, most_edges=8) for _ in range(count)
    ]


@pytest.mark.parametrize("directed", [False, True])
def test_exact_distance_equals_networkx(directed):
    some = graphs(40, directed)
    for first, second in zip(some, some[1:]):
        expected = nx.graph_edit_distance(
            first.to_networkx(),
            second.to_networkx(),
            node_subst_cost=lambda a, b: 1.3 * (a != b),
            edge_subst_cost=lambda a, b: 0.7 * (a != b),
            node_ins_cost=lambda _: 1.2,
            edge_del_cost=lambda _: 0.8,
            edge_ins_cost=lambda _: 0.5,
        )
        assert dg.edit_distance(first, second, COSTS).distance == pytest.approx(expected)
        assert dg.edit_distance(first, second, COSTS, exact_nodes=0).distance >= expected - 1e-9


def test_cost_functions_equal_weights():
    by_function = dg.EditCosts(
        node_substitution=lambda a, b: 1.3 * (a != b),
        edge_substitution=lambda a, b: 0.7 * (a != b),
        node_insertion=lambda _: 1.2,
        edge_deletion=0.8,
    )
    assert dg.distance_matrix(graphs(9), by_function) == pytest.approx(dg.distance_matrix(graphs(9), COSTS))


def test_nearest_agrees_with_the_matrix_and_feeds_a_map():
    some = graphs(25, most_nodes=7)
    matrix = dg.distance_matrix(some, COSTS)
    for row, edits in zip(matrix, dg.nearest_graphs(some, some, COSTS, top=4)):
        assert [edit.distance for edit in edits] == pytest.approx(np.sort(row)[:4])
    assert dg.Map.from_distances(matrix).stress < 0.35


@pytest.mark.parametrize("unit", [1, 1000])
def test_default_costs_recover_a_jittered_graph_in_any_unit(unit):
    random = np.random.default_rng(0)
    edges, places, order = list(nx.gnm_random_graph(30, 50, 0).edges), random.random((2, 30)), random.permutation(30)
    first = dg.Graph(30, edges, node_attrs=dict(zip("xy", places * unit)))
    second = dg.Graph(30, edges, node_attrs=dict(zip("xy", (places + random.normal(0, 0.02, places.shape)) * unit)))
    edit = dg.edit_distance(first, second.subgraph(order))
    assert edit.mapping == {node: node for node in range(30)}
    assert not edit.exact and 1 < edit.distance < 5


@pytest.mark.parametrize("cost", [-1, float("nan"), float("inf")])
def test_senseless_costs_are_refused(cost):
    with pytest.raises(dg.DocgraphError, match="costs must be"):
        dg.edit_distance(nx.path_graph(2), nx.path_graph(3), dg.EditCosts(node_deletion=cost))


def test_default_costs_count_numbers_in_standard_deviations():
    """A node moves by half a deviation, and sqrt(2) deviations cost as much as a deletion and an insertion."""
    candidate = dg.Graph(2, node_attrs={"x": [0.0, 1.0]})
    moved = dg.Graph(2, node_attrs={"x": [0.25, 1.0]})
    [[edit]] = dg.nearest_graphs([moved], [candidate])
    assert edit.distance == pytest.approx(0.5 * 2 / np.sqrt(2))
