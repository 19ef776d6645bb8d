"""Error-tolerant matching by graph edit distance."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass

import numpy as np

from docgraph.core.errors import UsageError
from docgraph.core.graph import Graph, GraphLike
from docgraph.core.graphset import GraphSet
from docgraph.core.native import native
from docgraph.core.pattern import Pattern
from docgraph.match.costs import EditCosts, compile_costs
from docgraph.match.subgraph import Mode, count_matches, match
from docgraph.parallel.threads import worker_count

EXACT_NODES = 10
_MOST_PAIRS = 50_000_000  # one table entry is kept for each pair of nodes, and of edges


@dataclass(frozen=True)
class Edit:
    """A way to turn a graph into candidate number `graph`.

    `mapping` gives each node's counterpart, or None where it is deleted. Unless `exact`, `distance` is the
    cost of the best way found, and so an upper bound.
    """

    distance: float
    mapping: dict[Hashable, Hashable | None]
    exact: bool
    graph: int


def edit_distance(
    first: GraphLike, second: GraphLike, costs: EditCosts | None = None, *, exact_nodes: int = EXACT_NODES
) -> Edit:
    """The cheapest edits that turn `first` into `second`.

    Exact where neither has over `exact_nodes` nodes. Otherwise the assignment of nodes with their own edges
    (Riesen and Bunke) is refined by moves and swaps.

    Examples
    --------
    >>> import networkx as nx
    >>> edit_distance(nx.path_graph(3), nx.cycle_graph(3), EditCosts(edge_insertion=2)).distance
    2.0
    """
    return _nearest(GraphSet([first, second]), 1, 0, 1, costs, exact_nodes, 1)[0][0]


def nearest_graphs(
    queries: Iterable[GraphLike],
    candidates: Iterable[GraphLike],
    costs: EditCosts | None = None,
    *,
    top: int = 5,
    exact_nodes: int = EXACT_NODES,
    jobs: int | None = None,
) -> list[list[Edit]]:
    """For each query, its `top` nearest candidates, nearest first. Default costs are scaled from the candidates."""
    if top < 1:
        raise UsageError(f"top must be at least 1, not {top}")
    asked = list(queries)
    return _nearest(GraphSet([*asked, *candidates]), len(asked), len(asked), top, costs, exact_nodes, jobs)


def containing_graphs(
    queries: list[Graph], candidates: list[Graph], attributes: list[str] | None, mode: Mode, top: int, jobs: int | None
) -> list[list[Edit]]:
    """For each query, the first `top` candidates that hold it exactly, each with one match."""
    patterns = [Pattern.from_graph(query, attributes) for query in queries]
    holders = count_matches(patterns, candidates, mode=mode, limit=1, jobs=jobs)
    return [
        [
            Edit(0.0, dict(zip(query.ids, next(match(pattern, candidates[number], mode=mode)))), True, number)
            for number in np.flatnonzero(row)[:top].tolist()
        ]
        for query, pattern, row in zip(queries, patterns, holders)
    ]


def distance_matrix(
    graphs: Iterable[GraphLike],
    costs: EditCosts | None = None,
    *,
    exact_nodes: int = EXACT_NODES,
    jobs: int | None = None,
) -> np.ndarray:
    """The edit distance from each graph to each other. With costs that are the same both ways, it is symmetric."""
    packed, costs = GraphSet(graphs), costs or EditCosts()
    symmetric = (
        costs.node_deletion == costs.node_insertion
        and costs.edge_deletion == costs.edge_insertion
        and not (callable(costs.node_substitution) or callable(costs.edge_substitution))
    )
    wanted = ~np.eye(len(packed), dtype=bool)
    pairs = np.argwhere(np.triu(wanted) if symmetric else wanted).astype(np.int32)
    matrix = np.zeros(wanted.shape)
    matrix[tuple(pairs.T)] = _editor(packed, 0, costs, exact_nodes).distances(pairs, worker_count(jobs))
    return matrix + matrix.T if symmetric else matrix


def _editor(graphs: GraphSet, first_reference: int, costs: EditCosts | None, exact_nodes: int) -> "native.Editor":
    sizes = sorted(max(graph.n_nodes, graph.n_edges) for graph in graphs.graphs)
    if len(sizes) > 1 and sizes[-1] * sizes[-2] > _MOST_PAIRS:
        raise UsageError(
            f"graphs of {sizes[-1]:,} and {sizes[-2]:,} nodes or edges are too large for edit distance: "
            f"the product may be at most {_MOST_PAIRS:,}"
        )
    return native.Editor(graphs.native, *compile_costs(costs or EditCosts(), graphs, first_reference), exact_nodes)


def _nearest(
    graphs: GraphSet, asked: int, reference: int, top: int, costs: EditCosts | None, exact_nodes: int, jobs: int | None
) -> list[list[Edit]]:
    def edit(query: Graph, distance: float, number: int, partners: list[int]) -> Edit:
        other = graphs.graphs[asked + number]
        mapping = {node: other.ids[j] if j >= 0 else None for node, j in zip(query.ids, partners)}
        return Edit(distance, mapping, distance == 0 or max(query.n_nodes, other.n_nodes) <= exact_nodes, number)

    numbers = np.arange(len(graphs), dtype=np.int32)
    editor = _editor(graphs, reference, costs, exact_nodes)
    found = editor.nearest(numbers[:asked], numbers[asked:], top, worker_count(jobs))
    return [[edit(query, *hit) for hit in hits] for query, hits in zip(graphs.graphs, found)]
