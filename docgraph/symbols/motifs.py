"""The frequent subgraphs of a collection of drawings, and where they occur in one drawing."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse.csgraph import connected_components

from docgraph.build.drawing.drawing import Drawing, edge_columns
from docgraph.build.drawing.groups import incidence
from docgraph.build.drawing.relations import is_remote
from docgraph.build.drawing.shapes import COMPONENT
from docgraph.core.graph import Graph
from docgraph.core.graphset import GraphSet
from docgraph.core.pattern import Pattern
from docgraph.match.subgraph import find_matches
from docgraph.mine.frequent import lowest_support, mine
from docgraph.mine.options import Kind, Options
from docgraph.mine.run import Run

PATTERN_BUDGET = 1000
_MOST_EDGES = 4
_MOST_NEIGHBOURS = 10  # a node with more is a backdrop, and its embeddings would be countless


@dataclass(frozen=True)
class Motifs:
    """The patterns by how much they explain, and the support that was chosen for them among so many transactions."""

    patterns: list[Pattern]
    support: int
    transactions: int


def mining_graph(drawing: Drawing, coarse: np.ndarray) -> Graph:
    """The drawing's graph with coarse labels, less the edges that no symbol is made of."""
    edges, labels, shapes = drawing.edges, drawing.edge_labels, drawing.shapes
    kept = (~shapes.lettering | (shapes.kind == COMPONENT))[edges].all(1)
    if labels is not None:
        kept &= ~is_remote(labels)
    kept &= (np.bincount(edges[kept].ravel(), minlength=len(shapes)) <= _MOST_NEIGHBOURS)[edges].all(1)
    columns = edge_columns(None if labels is None else labels[kept])
    return Graph(len(shapes), edges[kept], node_attrs={"label": coarse}, edge_attrs=columns)


def window(graph: Graph, centres: np.ndarray, most: int) -> Graph:
    """The `most` linked nodes nearest the middle, so that a dense sheet costs the miner no more than another."""
    linked = np.unique(graph.edges)
    if len(linked) > most:
        gaps = np.hypot(*(centres[linked] - np.median(centres[linked], axis=0)).T)
        linked = linked[np.argsort(gaps, kind="stable")[:most]]
    return graph.subgraph(linked)


def connected_parts(graph: Graph) -> list[Graph]:
    """The paper's transactions."""
    links = incidence(graph.edges[:, 0], graph.edges[:, 1], (graph.n_nodes,) * 2)
    count, part = connected_components(links, directed=False)
    return [graph.subgraph(part == number) for number in range(count)]


def mine_motifs(transactions: list[Graph], kind: Kind, min_support: int | None, jobs: int | None) -> Motifs:
    """Without `min_support`, the lowest is chosen at which the frequent patterns stay within the budget."""
    graphs = GraphSet(transactions)
    bounds: dict[str, Any] = {"max_edges": _MOST_EDGES}
    if min_support is None:
        if len(graphs) < 2:
            return Motifs([], 2, len(graphs))
        min_support = lowest_support(Run(graphs, Options(max_edges=_MOST_EDGES, jobs=jobs)), 2, PATTERN_BUDGET)
        if min_support > len(graphs):  # drawings so alike that even what they all share is past the budget
            min_support, bounds = len(graphs), {"max_edges": 2, "top_k": PATTERN_BUDGET}
    patterns = [found.pattern for found in mine(graphs, min_support, kind=kind, jobs=jobs, **bounds)]
    matches = find_matches(patterns, graphs, overlap=False, jobs=jobs)
    ranked = sorted(zip(patterns, matches), key=lambda pair: -saving(pair[0], len(pair[1])))
    return Motifs([pattern for pattern, _ in ranked], min_support, len(graphs))


def occurrences(patterns: list[Pattern], graph: Graph) -> list[np.ndarray]:
    """For each pattern, the nodes of each of its occurrences, which do not overlap."""
    linked = np.unique(graph.edges)
    return [linked[rows[:, 1:]] for rows in find_matches(patterns, graph.subgraph(linked), overlap=False, jobs=1)]


def saving(pattern: Pattern, count: int) -> int:
    """How much shorter the graphs' description gets where each occurrence is named instead of spelled out."""
    size = len(pattern.nodes) + len(pattern.edges)
    return count * (size - 1) - size
