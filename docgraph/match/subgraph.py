"""Where a pattern occurs in a graph."""

from collections.abc import Hashable, Iterable, Iterator
from typing import Literal, TypeAlias

import numpy as np

from docgraph.core.errors import DocgraphError, UsageError, check_choice
from docgraph.core.graph import GraphLike
from docgraph.core.graphset import Graphs, GraphSet, Items, as_set
from docgraph.core.native import native
from docgraph.core.pattern import Absent, Conditions, Interval, Pattern, PatternLike, as_pattern
from docgraph.parallel.threads import worker_count

Mode: TypeAlias = Literal["subgraph", "induced", "isomorphic"]
_MODES = ("subgraph", "induced", "isomorphic")
MAX_MATCHES = 20_000_000


def match(pattern: PatternLike, graph: GraphLike, *, mode: Mode = "subgraph") -> Iterator[tuple[Hashable, ...]]:
    """Yield each match, lazily, as the graph's node for each node of the pattern.

    Parameters
    ----------
    pattern
        A `Pattern`, or a graph whose attributes must all be equalled.
    mode
        "subgraph" (monomorphism) allows further edges among the matched nodes, "induced" does not,
        and "isomorphic" must cover the whole graph.

    Examples
    --------
    >>> import networkx as nx
    >>> next(match(nx.path_graph(2), nx.path_graph("abc")))
    ('a', 'b')
    >>> next(match(nx.path_graph(3), nx.cycle_graph(3), mode="induced"), None) is None
    True
    """
    graphs = GraphSet([graph])
    cursor, ids = native.Cursor(compile_query(pattern, graphs, mode)), graphs.graphs[0].ids

    def matches() -> Iterator[tuple[Hashable, ...]]:
        batch = 1  # the first match must not wait for a second
        while len(rows := cursor.take(batch)):
            yield from (tuple(ids[node] for node in row) for row in rows[:, 1:].tolist())
            batch = min(2 * batch, 4096)

    return matches()


def count_matches(
    patterns: Iterable[PatternLike],
    graphs: Graphs,
    *,
    mode: Mode = "subgraph",
    limit: int | None = None,
    jobs: int | None = None,
) -> np.ndarray:
    """Counts, with a row for each pattern and a column for each graph.

    Each symmetry of a pattern is a match of its own. Counting stops at `limit`: 1 only asks whether there is any.
    """
    packed = as_set(graphs)
    queries = [compile_query(pattern, packed, mode) for pattern in patterns]
    counts = native.count_matches(queries, 2**62 if limit is None else limit, worker_count(jobs))
    return counts.reshape(len(queries), len(packed))


def find_matches(
    patterns: Iterable[PatternLike],
    graphs: Graphs,
    *,
    mode: Mode = "subgraph",
    overlap: bool = True,
    max_matches: int = MAX_MATCHES,
    jobs: int | None = None,
) -> list[np.ndarray]:
    """For each pattern, an array with a row a match: the graph's number, then the matched nodes' numbers.

    Without `overlap`, only a largest set of matches that share no node is kept. That set is exact unless
    over 48 occurrences are tangled together, which are then chosen greedily.
    """
    packed = as_set(graphs)
    queries = [compile_query(pattern, packed, mode) for pattern in patterns]
    try:
        return native.find_matches(queries, not overlap, max_matches, worker_count(jobs))
    except OverflowError:
        raise DocgraphError(
            f"a pattern has over {max_matches:,} matches; raise max_matches, or go through them lazily with match()"
        ) from None


def compile_query(pattern: PatternLike, graphs: GraphSet, mode: Mode = "subgraph", given: int = 0) -> "native.Query":
    """Plan the search for one pattern. The caller places its first `given` nodes."""
    pattern = as_pattern(pattern)
    check_choice("mode", mode, _MODES)
    has_edges = pattern.edges or any(part.edges for part in pattern.absent)
    if has_edges and len(graphs) and pattern.directed != graphs.directed:
        raise UsageError("the pattern and the graphs must both be directed, or both undirected")

    def compiled(part: Pattern | Absent) -> tuple[list, list]:
        nodes = [_ranges(conditions, graphs.nodes) for conditions in part.nodes]
        return nodes, [(u, v, _ranges(conditions, graphs.edges)) for u, v, conditions in part.edges]

    absent = [compiled(part) for part in pattern.absent]
    return native.Query(graphs.native, *compiled(pattern), absent, _MODES.index(mode), given)


def _ranges(conditions: Conditions, items: Items) -> list[tuple["native.Column", float, float]]:
    """The kernel knows only ranges of numbers, so a value becomes the range of its own code."""
    ranges = []
    for name, wanted in conditions.items():
        if isinstance(wanted, Interval):
            ranges.append((items.native_column(name, True), float(wanted.low), float(wanted.high)))
        elif isinstance(wanted, Hashable):
            code = float(items.codes(name)[1].get(wanted if wanted == wanted else None, -1))
            ranges.append((items.native_column(name, False), code, code))
        else:
            raise UsageError(f"the condition on {name!r} must be a hashable value or an Interval")
    return ranges
