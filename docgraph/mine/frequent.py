"""Frequent, closed, maximal and top-k connected subgraphs."""

import heapq
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from docgraph.core.errors import PartialResultWarning, warn
from docgraph.core.graphset import Graphs, as_set
from docgraph.match.subgraph import find_matches
from docgraph.mine.options import (
    MAX_MEGABYTES,
    MAX_PATTERNS,
    Engine,
    Kind,
    Options,
    Support,
    highest_support,
    support_count,
)
from docgraph.mine.results import MinedPattern, MinedPatterns
from docgraph.mine.run import Run


def mine(
    graphs: Graphs,
    min_support: float | None = None,
    *,
    kind: Kind = "frequent",
    support: Support = "graphs",
    top_k: int | None = None,
    min_edges: int = 1,
    max_edges: int | None = None,
    max_nodes: int | None = None,
    node_label: str | None = "label",
    edge_label: str | None = "label",
    with_graphs: bool = False,
    with_embeddings: bool = False,
    max_patterns: int = MAX_PATTERNS,
    max_seconds: float | None = None,
    max_megabytes: float = MAX_MEGABYTES,
    engine: Engine = "docgraph",
    jobs: int | None = None,
    scheduler: str | None = None,
) -> MinedPatterns:
    """Find the connected patterns that occur often, by gSpan [1]_.

    The graphs may be directed, and have loops and parallel edges.

    Parameters
    ----------
    graphs : iterable of Graph or networkx.Graph, one such graph, or GraphSet
        The graphs to mine.
    min_support : int or float, optional
        The lowest support. A whole number is a count. A float up to 1.0 is a share of the graphs, or with the
        other two measures of support a share of the nodes. It may be left out with `top_k`.
    kind : {"frequent", "closed", "maximal"}
        A pattern is closed if no larger pattern has the same support [2]_, and maximal if no larger pattern is
        frequent. Only larger patterns within the bounds on size count.
    support : {"graphs", "minimum-image", "disjoint"}
        Count the graphs that hold a pattern; or the fewest distinct nodes that any of its nodes maps to;
        or its occurrences that share no node. The last two suit one large graph.
    top_k : int, optional
        Return only the k patterns of highest support, best first.
    min_edges, max_edges, max_nodes : int, optional
        Bounds on a pattern's size. With `min_edges=0`, single nodes are patterns too.
    node_label, edge_label : str or None
        The attribute that holds the labels. None ignores labels.
    with_graphs, with_embeddings : bool
        Also give the graphs that hold each pattern, or all its matches.
    max_patterns : int
        The budget of patterns. A budget that runs out gives a `PartialResultWarning`, and is named in the
        result's `partial`.
    max_seconds : float, optional
        The timeout, which is such a budget too.
    max_megabytes : float
        The budget of memory for embeddings.
    engine : {"docgraph", "gspan-mining"}
        The second runs the package of that name instead, on simple undirected graphs.
    jobs : int, optional
        The number of threads; all cores by default. The result and its order do not depend on it.
    scheduler : str, optional
        The address of a Dask scheduler, whose workers then share the search. The result is the same.

    Returns
    -------
    MinedPatterns
        A sequence of the patterns, each with its support.

    References
    ----------
    .. [1] X. Yan and J. Han, "gSpan: Graph-Based Substructure Pattern Mining", ICDM 2002.
    .. [2] X. Yan and J. Han, "CloseGraph: Mining Closed Frequent Graph Patterns", KDD 2003, pp. 286-295.

    Examples
    --------
    >>> import networkx as nx
    >>> mine([nx.cycle_graph(3), nx.path_graph(4)], 2, kind="maximal")[0]
    MinedPattern(pattern=<Pattern: 0(), 1(), 2(); 0-1, 1-2>, support=2)
    """
    options = Options(
        kind=kind,
        support=support,
        top_k=top_k,
        min_edges=min_edges,
        max_edges=max_edges,
        max_nodes=max_nodes,
        node_label=node_label,
        edge_label=edge_label,
        with_graphs=with_graphs,
        with_embeddings=with_embeddings,
        max_patterns=max_patterns,
        max_seconds=max_seconds,
        max_megabytes=max_megabytes,
        engine=engine,
        jobs=jobs,
        scheduler=scheduler,
    )
    run, min_count = _prepare(graphs, min_support, options)
    patterns = list(_stream(run, min_count))
    return MinedPatterns(patterns, run.partial)


def iter_patterns(
    graphs: Graphs,
    min_support: float | None = None,
    *,
    kind: Kind = "frequent",
    support: Support = "graphs",
    top_k: int | None = None,
    min_edges: int = 1,
    max_edges: int | None = None,
    max_nodes: int | None = None,
    node_label: str | None = "label",
    edge_label: str | None = "label",
    with_graphs: bool = False,
    with_embeddings: bool = False,
    max_patterns: int = MAX_PATTERNS,
    max_seconds: float | None = None,
    max_megabytes: float = MAX_MEGABYTES,
    engine: Engine = "docgraph",
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Iterator[MinedPattern]:
    """Yield the patterns that `mine` would return, each as it is found, and keep none.

    The arguments are checked at once, but the search begins only when the first pattern is asked for.

    Parameters
    ----------
    graphs : iterable of Graph or networkx.Graph, one such graph, or GraphSet
        The graphs to mine.
    min_support : int or float, optional
        The lowest support: a count, or as a float up to 1.0 a share.
    kind : {"frequent", "closed", "maximal"}
        Which of the frequent patterns are wanted. See `mine` for this and the other keywords.
    support : {"graphs", "minimum-image", "disjoint"}
        How support is counted.
    top_k : int, optional
        Yield only the k patterns of highest support, best first. They are all found before the first is yielded.
    min_edges, max_edges, max_nodes : int, optional
        Bounds on a pattern's size.
    node_label, edge_label : str or None
        The attribute that holds the labels. None ignores labels.
    with_graphs, with_embeddings : bool
        Also give the graphs that hold each pattern, or all its matches.
    max_patterns : int
        The budget of patterns. A budget that runs out gives a `PartialResultWarning`.
    max_seconds : float, optional
        The timeout. It includes the time that the caller spends between patterns.
    max_megabytes : float
        The budget of memory for embeddings.
    engine : {"docgraph", "gspan-mining"}
        The implementation that searches.
    jobs : int, optional
        The number of threads; all cores by default.
    scheduler : str, optional
        The address of a Dask scheduler, whose workers then share the search.

    Yields
    ------
    MinedPattern
        A pattern with its support.

    Examples
    --------
    >>> import networkx as nx
    >>> next(iter_patterns([nx.complete_graph(20)], 1))
    MinedPattern(pattern=<Pattern: 0(), 1(); 0-1>, support=1)
    """
    options = Options(
        kind=kind,
        support=support,
        top_k=top_k,
        min_edges=min_edges,
        max_edges=max_edges,
        max_nodes=max_nodes,
        node_label=node_label,
        edge_label=edge_label,
        with_graphs=with_graphs,
        with_embeddings=with_embeddings,
        max_patterns=max_patterns,
        max_seconds=max_seconds,
        max_megabytes=max_megabytes,
        engine=engine,
        jobs=jobs,
        scheduler=scheduler,
    )
    run, min_count = _prepare(graphs, min_support, options)
    return _stream(run, min_count)


def count_patterns(
    graphs: Graphs,
    min_support: float | None = None,
    *,
    kind: Kind = "frequent",
    support: Support = "graphs",
    top_k: int | None = None,
    min_edges: int = 1,
    max_edges: int | None = None,
    max_nodes: int | None = None,
    node_label: str | None = "label",
    edge_label: str | None = "label",
    with_graphs: bool = False,
    with_embeddings: bool = False,
    max_patterns: int = MAX_PATTERNS,
    max_seconds: float | None = None,
    max_megabytes: float = MAX_MEGABYTES,
    engine: Engine = "docgraph",
    jobs: int | None = None,
    scheduler: str | None = None,
) -> int:
    """Count the patterns that `mine` would return, without making them.

    Parameters
    ----------
    graphs : iterable of Graph or networkx.Graph, one such graph, or GraphSet
        The graphs to mine.
    min_support : int or float, optional
        The lowest support: a count, or as a float up to 1.0 a share.
    kind : {"frequent", "closed", "maximal"}
        Which of the frequent patterns are wanted. See `mine` for this and the other keywords.
    support : {"graphs", "minimum-image", "disjoint"}
        How support is counted.
    top_k : int, optional
        Count no further than this.
    min_edges, max_edges, max_nodes : int, optional
        Bounds on a pattern's size.
    node_label, edge_label : str or None
        The attribute that holds the labels. None ignores labels.
    with_graphs, with_embeddings : bool
        They do not change the count, and are accepted so that one set of keywords serves `mine` too.
    max_patterns : int
        The budget of patterns. A budget that runs out gives a `PartialResultWarning`.
    max_seconds : float, optional
        The timeout.
    max_megabytes : float
        The budget of memory for embeddings.
    engine : {"docgraph", "gspan-mining"}
        The implementation that searches.
    jobs : int, optional
        The number of threads; all cores by default.
    scheduler : str, optional
        The address of a Dask scheduler, whose workers then share the search.

    Returns
    -------
    int
        The number of patterns, or of those found before a budget ran out.

    Examples
    --------
    >>> import networkx as nx
    >>> count_patterns([nx.cycle_graph(3), nx.path_graph(4)], 2)
    2
    """
    options = Options(
        kind=kind,
        support=support,
        top_k=top_k,
        min_edges=min_edges,
        max_edges=max_edges,
        max_nodes=max_nodes,
        node_label=node_label,
        edge_label=edge_label,
        with_graphs=with_graphs,
        with_embeddings=with_embeddings,
        max_patterns=max_patterns,
        max_seconds=max_seconds,
        max_megabytes=max_megabytes,
        engine=engine,
        jobs=jobs,
        scheduler=scheduler,
    )
    run, min_count = _prepare(graphs, min_support, options)
    total = run.count(min_count, top_k)
    _warn_if_partial(run)
    return total


def lowest_support(run: Run, floor: int, budget: int) -> int:
    """Find the lowest support, from `floor` up, at which there are at most `budget` patterns.

    It bisects from above, since low supports are the costly ones, and each trial stops at the budget.
    """
    high_enough = max(floor, highest_support(run.graphs, run.options) + 1)
    too_low = floor - 1
    while high_enough - too_low > 1 and not run.partial:
        trial = (high_enough + too_low) // 2
        if run.count(trial, budget + 1) > budget:
            too_low = trial
        else:
            high_enough = trial
    return high_enough


def _prepare(graphs: Graphs, min_support: float | None, options: Options) -> tuple[Run, int]:
    """Return the run on the chosen engine, and the minimum support as a count."""
    graph_set = as_set(graphs)
    min_count = support_count(min_support, graph_set, options)
    if options.engine == "gspan-mining":
        from docgraph.mine.reference import ReferenceRun

        return ReferenceRun(graph_set, options), min_count
    if options.scheduler:
        from docgraph.mine.distributed import DistributedRun

        return DistributedRun(graph_set, options), min_count
    return Run(graph_set, options), min_count


def _stream(run: Run, min_support: int) -> Iterator[MinedPattern]:
    top_k = run.options.top_k
    patterns = run.patterns(min_support) if top_k is None else _top(run, min_support, top_k)
    for mined in patterns:
        if run.options.with_embeddings:
            mined = replace(mined, embeddings=find_matches([mined.pattern], run.graphs)[0])
        yield mined
    _warn_if_partial(run)


def _top(run: Run, min_support: int, k: int) -> list[MinedPattern]:
    """Return the k patterns of highest support. A tie goes to the pattern that the search meets first."""
    if run.options.kind == "maximal":  # what is maximal depends on the threshold, so that stays put
        return heapq.nlargest(k, run.patterns(min_support), key=lambda mined: mined.support)
    threshold = lowest_support(run, min_support, k - 1)
    best = sorted(run.patterns(threshold), key=lambda mined: -mined.support)
    if threshold > min_support:
        runners_up = (mined for mined in run.patterns(threshold - 1) if mined.support < threshold)
        best += islice(runners_up, k - len(best))
    return best


def _warn_if_partial(run: Run) -> None:
    if run.partial:
        warn(f"the result is partial: {run.partial}", PartialResultWarning)
