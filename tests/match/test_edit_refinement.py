"""The parts of edit distance that the exact search would cover for: they decide the result on larger graphs."""

from itertools import combinations
from random import Random

import docgraph as dg


def test_parallel_edges_cannot_share_a_partner():
    two_edges = dg.Graph(2, [(0, 1), (0, 1)], edge_attrs={"label": ["a", "a"]})
    one_alike = dg.Graph(2, [(0, 1), (0, 1)], edge_attrs={"label": ["a", "b"]})
    costs = dg.EditCosts(edge_substitution={"label": 0.75})
    assert dg.edit_distance(two_edges, one_alike, costs).distance == 0.75


def test_refinement_recovers_many_shuffled_copies():
    """The true distance is 0. Without labels the first assignment sees only degrees, and seldom finds it."""
    random = Random(0)
    recovered = 0
    for _ in range(200):
        graph = dg.Graph(20, random.sample(list(combinations(range(20), 2)), 40))
        shuffled = graph.subgraph(random.sample(range(20), 20))
        recovered += dg.edit_distance(graph, shuffled, exact_nodes=0).distance == 0
    assert recovered >= 100  # 121 are; without either the swaps or the reassignment, at most 70
