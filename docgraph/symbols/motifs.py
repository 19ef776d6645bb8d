"""The frequent subgraphs of a collection of drawings, and where they occur in one drawing.

This is section 3 of Barbu et al., where these subgraphs are the symbols. In the default method they propose symbols.
"""

from dataclasses import dataclass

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

PATTERN_BUDGET = 1000  # frequent patterns; each one that is kept is matched in every drawing
_MAX_EDGES = 4  # in a pattern; the number of patterns grows exponentially with it
_MAX_EDGES_PAST_BUDGET = 2  # where no support keeps within the budget
_MAX_NEIGHBOURS = 10  # a node with more is a backdrop, and its embeddings would be countless
_MIN_SUPPORT = 2  # what occurs once is no pattern


@dataclass(frozen=True)
class Motifs:
    """The patterns by how much they explain, and the support that was chosen for them among so many transactions."""

    patterns: list[Pattern]
    support: int
    transactions: int


def mining_graph(drawing: Drawing, coarse: np.ndarray) -> Graph:
    """Return the drawing's graph with coarse labels, less the edges that no symbol is made of."""
    shapes = drawing.shapes
    edges = drawing.edges
    labels = drawing.edge_labels
    is_part_of_letter = shapes.lettering & (shapes.kind != COMPONENT)
    is_kept = ~is_part_of_letter[edges].any(1)
    if labels is not None:
        is_kept &= ~is_remote(labels)
    degrees = np.bincount(edges[is_kept].ravel(), minlength=len(shapes))
    is_kept &= (degrees <= _MAX_NEIGHBOURS)[edges].all(1)
    edge_attrs = edge_columns(None if labels is None else labels[is_kept])
    return Graph(len(shapes), edges[is_kept], node_attrs={"label": coarse}, edge_attrs=edge_attrs)


def window(graph: Graph, centres: np.ndarray, most: int) -> Graph:
    """Keep the `most` linked nodes nearest the middle, so that a dense sheet costs the miner no more than another."""
    linked = np.unique(graph.edges)
    if len(linked) > most:
        distances = np.hypot(*(centres[linked] - np.median(centres[linked], axis=0)).T)
        linked = linked[np.argsort(distances, kind="stable")[:most]]
    return graph.subgraph(linked)


def connected_parts(graph: Graph) -> list[Graph]:
    """Split a graph into its connected components, which are the paper's transactions."""
    adjacency = incidence(graph.edges[:, 0], graph.edges[:, 1], (graph.n_nodes, graph.n_nodes))
    n_parts, part_of = connected_components(adjacency, directed=False)
    return [graph.subgraph(part_of == part) for part in range(n_parts)]


def mine_motifs(transactions: list[Graph], kind: Kind, min_support: int | None, jobs: int | None) -> Motifs:
    """Mine and rank the patterns. Without `min_support`, take the lowest that keeps them within the budget."""
    graphs = GraphSet(transactions)
    max_edges = _MAX_EDGES
    top_k = None
    if min_support is None:
        if len(graphs) < _MIN_SUPPORT:
            return Motifs([], _MIN_SUPPORT, len(graphs))
        run = Run(graphs, Options(max_edges=max_edges, jobs=jobs))
        min_support = lowest_support(run, _MIN_SUPPORT, PATTERN_BUDGET)
        if min_support > len(graphs):  # drawings so alike that even what they all share is past the budget
            min_support = len(graphs)
            max_edges = _MAX_EDGES_PAST_BUDGET
            top_k = PATTERN_BUDGET

    patterns = [
        mined.pattern for mined in mine(graphs, min_support, kind=kind, max_edges=max_edges, top_k=top_k, jobs=jobs)
    ]
    matches = find_matches(patterns, graphs, overlap=False, jobs=jobs)
    savings = [saving(pattern, len(rows)) for pattern, rows in zip(patterns, matches)]
    order = sorted(range(len(patterns)), key=lambda number: -savings[number])
    return Motifs([patterns[number] for number in order], min_support, len(graphs))


def occurrences(patterns: list[Pattern], graph: Graph) -> list[np.ndarray]:
    """For each pattern, return a row of nodes for each of its occurrences, which do not overlap."""
    linked = np.unique(graph.edges)
    matches = find_matches(patterns, graph.subgraph(linked), overlap=False, jobs=1)
    return [linked[rows[:, 1:]] for rows in matches]


def saving(pattern: Pattern, count: int) -> int:
    """Return how much shorter the graphs' description gets where each occurrence is named instead of spelled out."""
    size = len(pattern.nodes) + len(pattern.edges)
    return count * (size - 1) - size
