"""Find where a pattern occurs in a graph."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Literal, get_args

import numpy as np

from docgraph.core.errors import DocgraphError, UsageError, check_choice
from docgraph.core.graph import GraphLike
from docgraph.core.graphset import Graphs, GraphSet, Items, as_set
from docgraph.core.native import native
from docgraph.core.pattern import Absent, Conditions, Interval, Pattern, PatternLike, as_pattern
from docgraph.parallel.threads import worker_count

Mode = Literal["subgraph", "induced", "isomorphic"]  # in the order of the kernel's numbers
type _Range = tuple[native.Column, float, float]

MAX_MATCHES = 20_000_000
_NO_LIMIT = 2**62
_LARGEST_BATCH = 4096  # matches that `match` takes from the kernel at a time


def match(pattern: PatternLike, graph: GraphLike, *, mode: Mode = "subgraph") -> Iterator[tuple[Hashable, ...]]:
    """Yield each match of a pattern in a graph, lazily.

    No two nodes of the pattern share a node of the graph, which makes this the subsumption under object identity of
    logic programs [1]_. Each symmetry of the pattern is a match of its own.

    Parameters
    ----------
    pattern : Pattern, Graph or networkx.Graph
        What to look for. All the attributes of a graph must be equalled.
    graph : Graph or networkx.Graph
        Where to look.
    mode : {"subgraph", "induced", "isomorphic"}
        "subgraph" (monomorphism) allows further edges among the matched nodes, "induced" does not,
        and "isomorphic" must cover the whole graph.

    Yields
    ------
    tuple
        The graph's node for each node of the pattern, by its own name.

    References
    ----------
    .. [1] F. Esposito and others, "Machine Learning for Digital Document Processing: From Layout Analysis to
       Metadata Extraction".

    Examples
    --------
    >>> import networkx as nx
    >>> next(match(nx.path_graph(2), nx.path_graph("abc")))
    ('a', 'b')
    >>> next(match(nx.path_graph(3), nx.cycle_graph(3), mode="induced"), None) is None
    True
    """
    graphs = GraphSet([graph])
    cursor = native.Cursor(compile_query(pattern, graphs, mode))
    return _named_matches(cursor, graphs.graphs[0].ids)


def count_matches(
    patterns: Iterable[PatternLike],
    graphs: Graphs,
    *,
    mode: Mode = "subgraph",
    limit: int | None = None,
    jobs: int | None = None,
) -> np.ndarray:
    """Count the matches of each pattern in each graph.

    Each symmetry of a pattern is a match of its own, so one edge matches a triangle six times.

    Parameters
    ----------
    patterns : iterable of Pattern, Graph or networkx.Graph
        What to look for.
    graphs : iterable of Graph or networkx.Graph, one such graph, or GraphSet
        Where to look.
    mode : {"subgraph", "induced", "isomorphic"}
        What counts as a match, as in `match`.
    limit : int, optional
        Stop each count here. A limit of 1 only asks whether there is a match.
    jobs : int, optional
        The number of threads; all cores by default.

    Returns
    -------
    numpy.ndarray
        The counts, with a row for each pattern and a column for each graph.

    Examples
    --------
    >>> import networkx as nx
    >>> count_matches([nx.path_graph(2)], [nx.cycle_graph(3), nx.path_graph(3)]).tolist()
    [[6, 4]]
    """
    graph_set = as_set(graphs)
    queries = [compile_query(pattern, graph_set, mode) for pattern in patterns]
    counts = native.count_matches(queries, _NO_LIMIT if limit is None else limit, worker_count(jobs))
    return counts.reshape(len(queries), len(graph_set))


def find_matches(
    patterns: Iterable[PatternLike],
    graphs: Graphs,
    *,
    mode: Mode = "subgraph",
    overlap: bool = True,
    max_matches: int = MAX_MATCHES,
    jobs: int | None = None,
) -> list[np.ndarray]:
    """Find all the matches of each pattern in some graphs, as arrays.

    Parameters
    ----------
    patterns : iterable of Pattern, Graph or networkx.Graph
        What to look for.
    graphs : iterable of Graph or networkx.Graph, one such graph, or GraphSet
        Where to look.
    mode : {"subgraph", "induced", "isomorphic"}
        What counts as a match, as in `match`.
    overlap : bool
        If false, keep only a largest set of each pattern's matches that share no node. That set is exact unless
        over 48 occurrences are tangled together, which are then chosen greedily.
    max_matches : int
        The most matches of one pattern. More are an error.
    jobs : int, optional
        The number of threads; all cores by default.

    Returns
    -------
    list of numpy.ndarray
        An array for each pattern, with a row for each match: the graph's number, then the matched nodes' numbers.
        Nodes are numbered from 0 in each graph's own order, whatever their names.

    Examples
    --------
    >>> import networkx as nx
    >>> find_matches([nx.path_graph(2)], nx.path_graph(4), overlap=False)[0].tolist()
    [[0, 0, 1], [0, 2, 3]]
    """
    graph_set = as_set(graphs)
    queries = [compile_query(pattern, graph_set, mode) for pattern in patterns]
    try:
        return native.find_matches(queries, not overlap, max_matches, worker_count(jobs))
    except OverflowError:
        raise DocgraphError(
            f"a pattern has over {max_matches:,} matches; raise max_matches, or go through them lazily with match()"
        ) from None


def compile_query(pattern: PatternLike, graphs: GraphSet, mode: Mode = "subgraph", given: int = 0) -> native.Query:
    """Plan the search for one pattern. The caller places its first `given` nodes."""
    pattern = as_pattern(pattern)
    check_choice("mode", mode, Mode)
    has_edges = pattern.edges or any(part.edges for part in pattern.absent)
    if has_edges and len(graphs) and pattern.directed != graphs.directed:
        raise UsageError("the pattern and the graphs must both be directed, or both undirected")
    absent = [_compile_part(part, graphs) for part in pattern.absent]
    nodes, edges = _compile_part(pattern, graphs)
    return native.Query(graphs.native, nodes, edges, absent, get_args(Mode).index(mode), given)


def _named_matches(cursor: native.Cursor, names: Sequence[Hashable]) -> Iterator[tuple[Hashable, ...]]:
    batch_size = 1  # the first match must not wait for a second
    while len(rows := cursor.take(batch_size)):
        for nodes in rows[:, 1:].tolist():
            yield tuple(names[node] for node in nodes)
        batch_size = min(2 * batch_size, _LARGEST_BATCH)


def _compile_part(
    part: Pattern | Absent, graphs: GraphSet
) -> tuple[list[list[_Range]], list[tuple[int, int, list[_Range]]]]:
    nodes = [_as_ranges(conditions, graphs.nodes) for conditions in part.nodes]
    edges = [(u, v, _as_ranges(conditions, graphs.edges)) for u, v, conditions in part.edges]
    return nodes, edges


def _as_ranges(conditions: Conditions, items: Items) -> list[_Range]:
    """The kernel knows only ranges of numbers, so a value becomes the range of its own code."""
    ranges = []
    for name, wanted in conditions.items():
        if isinstance(wanted, Interval):
            ranges.append((items.native_column(name, True), float(wanted.low), float(wanted.high)))
        elif isinstance(wanted, Hashable):
            if wanted != wanted:  # NaN counts as missing
                wanted = None
            _, code_of_value = items.codes(name)
            code = float(code_of_value.get(wanted, -1))
            ranges.append((items.native_column(name, False), code, code))
        else:
            raise UsageError(f"the condition on {name!r} must be a hashable value or an Interval")
    return ranges
