"""What people would otherwise use to match graphs: NetworkX, rustworkx, igraph, and an assignment in SciPy."""

import operator
from itertools import product
from typing import NamedTuple

import igraph
import networkx as nx
import numpy as np
import rustworkx
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

import docgraph as dg

# Edit costs that suit GREC.
_NODE_COST = 45  # to insert or to delete
_EDGE_END_COST = 3.75  # the same, for each end of an edge
_MOVE_COST = 0.5  # for each pixel


def count_by_networkx(patterns: list[nx.Graph], graphs: list[nx.Graph]) -> int:
    count = 0
    for pattern, graph in product(patterns, graphs):
        matcher = nx.isomorphism.GraphMatcher(graph, pattern, operator.eq, operator.eq)
        count += len(list(matcher.subgraph_monomorphisms_iter()))
    return count


def to_rustworkx(graph: dg.Graph) -> rustworkx.PyGraph:
    converted = rustworkx.PyGraph()
    converted.add_nodes_from(graph.node_attrs["label"].tolist())
    edge_labels = graph.edge_attrs["label"].tolist()
    converted.add_edges_from([(u, v, label) for (u, v), label in zip(graph.edges.tolist(), edge_labels)])
    return converted


def count_by_rustworkx(patterns: list[rustworkx.PyGraph], graphs: list[rustworkx.PyGraph]) -> int:
    count = 0
    for pattern, graph in product(patterns, graphs):
        mappings = rustworkx.vf2_mapping(
            graph, pattern, operator.eq, operator.eq, id_order=False, subgraph=True, induced=False
        )
        count += len(list(mappings))
    return count


class ColouredGraph(NamedTuple):
    graph: igraph.Graph
    node_labels: list[int]
    edge_labels: list[int]


def to_igraph(graph: dg.Graph) -> ColouredGraph:
    structure = igraph.Graph(graph.n_nodes, graph.edges.tolist())
    return ColouredGraph(structure, graph.node_attrs["label"].tolist(), graph.edge_attrs["label"].tolist())


def count_by_igraph(patterns: list[ColouredGraph], targets: list[ColouredGraph]) -> int:
    count = 0
    for pattern, target in product(patterns, targets):
        mappings = target.graph.get_subisomorphisms_vf2(
            pattern.graph, target.node_labels, pattern.node_labels, target.edge_labels, pattern.edge_labels
        )
        count += len(mappings)
    return count


class _Nodes(NamedTuple):
    positions: np.ndarray
    types: np.ndarray
    degrees: np.ndarray


def nearest_by_assignment(queries: list[dg.Graph], candidates: list[dg.Graph]) -> list[int]:
    """Find each query's nearest candidate by Riesen and Bunke's bound on the edit distance."""
    candidate_nodes = [_nodes_of(graph) for graph in candidates]
    nearest = []
    for query_nodes in map(_nodes_of, queries):
        distances = [_assignment_distance(query_nodes, nodes) for nodes in candidate_nodes]
        nearest.append(int(np.argmin(distances)))
    return nearest


def _nodes_of(graph: dg.Graph) -> _Nodes:
    positions = np.column_stack([graph.node_attrs["x"], graph.node_attrs["y"]])
    degrees = np.bincount(graph.edges.ravel(), minlength=graph.n_nodes)
    return _Nodes(positions, graph.node_attrs["type"].astype(str), degrees)


def _assignment_distance(first: _Nodes, second: _Nodes) -> float:
    """Take the cost of deleting one graph and inserting the other, less the most that substitutions save."""
    rebuilding = sum((_NODE_COST + _EDGE_END_COST * nodes.degrees).sum() for nodes in (first, second))
    is_same_type = first.types[:, None] == second.types
    substitution = np.where(is_same_type, _MOVE_COST * cdist(first.positions, second.positions), 2 * _NODE_COST)
    spared = 2 * (_NODE_COST + _EDGE_END_COST * np.minimum.outer(first.degrees, second.degrees))
    savings = np.maximum(spared - substitution, 0)
    return rebuilding - savings[linear_sum_assignment(-savings)].sum()
