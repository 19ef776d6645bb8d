"""Frequent, closed, maximal and top-k connected subgraphs."""

import heapq
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

from docgraph.core.errors import PartialResultWarning, warn
from docgraph.core.graphset import Graphs, as_set
from docgraph.match.subgraph import find_matches
from docgraph.mine.options import Options, support_count
from docgraph.mine.results import MinedPattern, MinedPatterns
from docgraph.mine.run import Run


def mine(graphs: Graphs, min_support: float | None = None, **options: Any) -> MinedPatterns:
    """Find the connected patterns that occur often, by gSpan (Yan and Han).

    Parameters
    ----------
    graphs
        docgraph or NetworkX graphs, or one of them.
    min_support
        A count, or as a float up to 1.0 a share. It may be left out with `top_k`.
    kind : "frequent", "closed" or "maximal"
        Closed: no larger pattern has the same support. Maximal: no larger pattern is frequent.
        Only larger patterns within the size bounds count.
    support : "graphs", "minimum-image" or "disjoint"
        Count the graphs that hold a pattern; or the fewest distinct nodes that any of its nodes maps to;
        or its occurrences that share no node.
    top_k : int
        Only the k patterns of highest support, best first.
    min_edges, max_edges, max_nodes : int
        Bounds on size. With `min_edges=0`, single nodes are patterns too.
    node_label, edge_label : str or None
        The attribute that holds the labels, "label" by default. None ignores labels.
    with_graphs, with_embeddings : bool
        Also give the graphs that hold each pattern, or all its matches.
    max_patterns, max_seconds, max_megabytes
        Budgets. One that runs out gives a `PartialResultWarning`, and is named in the result's `partial`.
    engine : "docgraph" or "gspan-mining"
        The second runs that package instead, on undirected graphs.
    jobs : int
        Threads; all cores by default. The result and its order do not depend on it.
    scheduler : str
        The address of a Dask scheduler, whose workers then share the search. The result is the same.

    Examples
    --------
    >>> import networkx as nx
    >>> mine([nx.cycle_graph(3), nx.path_graph(4)], 2, kind="maximal")[0]
    MinedPattern(pattern=<Pattern: 0(), 1(), 2(); 0-1, 1-2>, support=2)
    """
    run, count = _prepare(graphs, min_support, options)
    patterns = list(_stream(run, count))
    return MinedPatterns(patterns, run.partial)


def iter_patterns(graphs: Graphs, min_support: float | None = None, **options: Any) -> Iterator[MinedPattern]:
    """Like `mine`, but yields each pattern as it is found, and keeps none."""
    return _stream(*_prepare(graphs, min_support, options))


def count_patterns(graphs: Graphs, min_support: float | None = None, **options: Any) -> int:
    """How many patterns `mine` would return, without making them."""
    run, count = _prepare(graphs, min_support, options)
    total = run.count(count, run.options.top_k)
    _warn_if_partial(run)
    return total


def _prepare(graphs: Graphs, min_support: float | None, keywords: dict[str, Any]) -> tuple[Run, int]:
    packed, options = as_set(graphs), Options(**keywords)
    count = support_count(min_support, packed, options)
    if options.engine == "gspan-mining":
        from docgraph.mine.reference import ReferenceRun

        return ReferenceRun(packed, options), count
    if options.scheduler:
        from docgraph.mine.spread import SpreadRun

        return SpreadRun(packed, options), count
    return Run(packed, options), count


def _stream(run: Run, min_support: int) -> Iterator[MinedPattern]:
    top_k = run.options.top_k
    for found in run.patterns(min_support) if top_k is None else _top(run, min_support, top_k):
        if run.options.with_embeddings:
            found = replace(found, embeddings=find_matches([found.pattern], run.graphs)[0])
        yield found
    _warn_if_partial(run)


def _warn_if_partial(run: Run) -> None:
    if run.partial:
        warn(f"the result is partial: {run.partial}", PartialResultWarning)


def _top(run: Run, min_support: int, k: int) -> list[MinedPattern]:
    """Ties go to the pattern that the search meets first."""
    if run.options.kind == "maximal":  # what is maximal depends on the threshold, so that stays put
        return heapq.nlargest(k, run.patterns(min_support), key=lambda found: found.support)
    threshold = lowest_support(run, min_support, k - 1)
    best = sorted(run.patterns(threshold), key=lambda found: -found.support)
    if threshold > min_support:
        best += islice((found for found in run.patterns(threshold - 1) if found.support < threshold), k - len(best))
    return best


def lowest_support(run: Run, floor: int, budget: int) -> int:
    """The lowest support, from `floor` up, at which there are at most `budget` patterns.

    It comes down from above, since low supports are the costly ones, and each trial stops at the budget.
    """
    graphs = run.graphs
    enough = max(floor, 1 + (len(graphs) if run.options.support == "graphs" else len(graphs.nodes)))
    too_low = floor - 1
    while enough - too_low > 1 and not run.partial:
        trial = (enough + too_low) // 2
        if run.count(trial, budget + 1) > budget:
            too_low = trial
        else:
            enough = trial
    return enough
