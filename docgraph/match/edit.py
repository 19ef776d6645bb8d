"""Error-tolerant matching by graph edit distance."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass

import numpy as np

from docgraph.core.errors import UsageError
from docgraph.core.graph import Graph, GraphLike
from docgraph.core.graphset import GraphSet
from docgraph.core.native import native
from docgraph.core.pattern import Pattern
from docgraph.match.costs import EditCosts, compile_costs, is_symmetric
from docgraph.match.subgraph import Mode, count_matches, match
from docgraph.parallel.threads import worker_count

EXACT_NODES = 10
_MAX_PAIRS = 50_000_000  # one table entry is kept for each pair of nodes, and of edges


@dataclass(frozen=True)
class Edit:
    """A way to turn one graph into another.

    Attributes
    ----------
    distance : float
        What the edits cost together.
    mapping : dict
        Each node's counterpart in the other graph, or None where it is deleted.
    exact : bool
        Whether no cheaper way exists. If false, `distance` is an upper bound on the edit distance.
    graph : int
        The other graph's place among the candidates, from 0.
    """

    distance: float
    mapping: dict[Hashable, Hashable | None]
    exact: bool
    graph: int


def edit_distance(
    first: GraphLike, second: GraphLike, costs: EditCosts | None = None, *, exact_nodes: int = EXACT_NODES
) -> Edit:
    """Find the cheapest edits that turn one graph into another.

    On small graphs the search is exact. On larger ones, an assignment of the nodes with their own edges (Riesen
    and Bunke's bipartite approximation) is refined by moves and swaps, which gives an upper bound.

    Parameters
    ----------
    first, second : Graph or networkx.Graph
        The graph to edit, and the graph to reach.
    costs : EditCosts, optional
        What each edit costs. By default, substitutions are scaled from the two graphs.
    exact_nodes : int
        The search is exact where neither graph has more nodes. Its time grows exponentially with this.

    Returns
    -------
    Edit
        The distance, and the mapping of nodes that gives it.

    Examples
    --------
    >>> import networkx as nx
    >>> edit_distance(nx.path_graph(3), nx.cycle_graph(3), EditCosts(edge_insertion=2)).distance
    2.0
    """
    graphs = GraphSet([first, second])
    editor = _editor(graphs, costs, exact_nodes, first_reference=0)
    return _nearest(editor, graphs, exact_nodes, n_queries=1, top=1, jobs=1)[0][0]


def nearest_graphs(
    queries: Iterable[GraphLike],
    candidates: Iterable[GraphLike],
    costs: EditCosts | None = None,
    *,
    top: int = 5,
    exact_nodes: int = EXACT_NODES,
    jobs: int | None = None,
) -> list[list[Edit]]:
    """Find each query's nearest candidates by edit distance.

    Parameters
    ----------
    queries, candidates : iterable of Graph or networkx.Graph
        The graphs to look up, and the graphs to choose from.
    costs : EditCosts, optional
        What each edit costs. By default, substitutions are scaled from the candidates.
    top : int
        How many candidates to return for each query.
    exact_nodes : int
        A distance is exact where neither graph has more nodes, and otherwise an upper bound.
    jobs : int, optional
        The number of threads; all cores by default.

    Returns
    -------
    list of list of Edit
        A list for each query, nearest first. An edit's `graph` is the candidate's number.

    Examples
    --------
    >>> import networkx as nx
    >>> [edits] = nearest_graphs([nx.cycle_graph(4)], [nx.star_graph(5), nx.path_graph(4)], top=1)
    >>> edits[0].graph, edits[0].distance
    (1, 0.5)
    """
    if top < 1:
        raise UsageError(f"top must be at least 1, not {top}")
    queries = list(queries)
    graphs = GraphSet([*queries, *candidates])
    editor = _editor(graphs, costs, exact_nodes, first_reference=len(queries))
    return _nearest(editor, graphs, exact_nodes, n_queries=len(queries), top=top, jobs=jobs)


def distance_matrix(
    graphs: Iterable[GraphLike],
    costs: EditCosts | None = None,
    *,
    exact_nodes: int = EXACT_NODES,
    jobs: int | None = None,
) -> np.ndarray:
    """Compute the edit distance from each graph to each other.

    Parameters
    ----------
    graphs : iterable of Graph or networkx.Graph
        The graphs to compare.
    costs : EditCosts, optional
        What each edit costs. By default, substitutions are scaled from all the graphs.
    exact_nodes : int
        A distance is exact where neither graph has more nodes, and otherwise an upper bound.
    jobs : int, optional
        The number of threads; all cores by default.

    Returns
    -------
    numpy.ndarray
        The distance from each row's graph to each column's. It is symmetric where deletions cost the same as
        insertions, and no substitution is a function.

    Examples
    --------
    >>> import networkx as nx
    >>> distance_matrix([nx.path_graph(3), nx.cycle_graph(3)]).tolist()
    [[0.0, 0.5], [0.5, 0.0]]
    """
    graph_set = GraphSet(graphs)
    symmetric = is_symmetric(costs or EditCosts())
    is_needed = ~np.eye(len(graph_set), dtype=bool)
    if symmetric:
        is_needed = np.triu(is_needed)
    editor = _editor(graph_set, costs, exact_nodes, first_reference=0)
    matrix = np.zeros(is_needed.shape)
    matrix[is_needed] = editor.distances(np.argwhere(is_needed).astype(np.int32), worker_count(jobs))
    return matrix + matrix.T if symmetric else matrix


def containing_graphs(
    queries: list[Graph], candidates: list[Graph], attributes: list[str] | None, mode: Mode, top: int, jobs: int | None
) -> list[list[Edit]]:
    """For each query, return the first `top` candidates that hold it exactly, each with one match."""
    patterns = [Pattern.from_graph(query, attributes) for query in queries]
    holds = count_matches(patterns, candidates, mode=mode, limit=1, jobs=jobs)
    results = []
    for query, pattern, row in zip(queries, patterns, holds):
        edits = []
        for number in np.flatnonzero(row)[:top].tolist():
            nodes = next(match(pattern, candidates[number], mode=mode))
            edits.append(Edit(0.0, dict(zip(query.ids, nodes)), exact=True, graph=number))
        results.append(edits)
    return results


def _editor(graphs: GraphSet, costs: EditCosts | None, exact_nodes: int, *, first_reference: int) -> native.Editor:
    sizes = sorted(max(graph.n_nodes, graph.n_edges) for graph in graphs.graphs)
    if len(sizes) > 1 and sizes[-1] * sizes[-2] > _MAX_PAIRS:
        raise UsageError(
            f"graphs of {sizes[-1]:,} and {sizes[-2]:,} nodes or edges are too large for edit distance: "
            f"the product may be at most {_MAX_PAIRS:,}"
        )
    node_costs, edge_costs = compile_costs(costs or EditCosts(), graphs, first_reference)
    return native.Editor(graphs.native, node_costs, edge_costs, exact_nodes)


def _nearest(
    editor: native.Editor, graphs: GraphSet, exact_nodes: int, *, n_queries: int, top: int, jobs: int | None
) -> list[list[Edit]]:
    """The first `n_queries` of the graphs are the queries, and the others the candidates."""
    numbers = np.arange(len(graphs), dtype=np.int32)
    hits_of = editor.nearest(numbers[:n_queries], numbers[n_queries:], top, worker_count(jobs))
    results = []
    for query, hits in zip(graphs.graphs, hits_of):
        edits = []
        for distance, number, partners in hits:
            candidate = graphs.graphs[n_queries + number]
            counterparts = [candidate.ids[partner] if partner >= 0 else None for partner in partners]
            is_exact = distance == 0 or max(query.n_nodes, candidate.n_nodes) <= exact_nodes
            edits.append(Edit(distance, dict(zip(query.ids, counterparts)), is_exact, number))
        results.append(edits)
    return results
