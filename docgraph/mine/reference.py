"""The gspan-mining package as an engine, to compare against."""

import tempfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from docgraph.core.errors import DocgraphError, UsageError
from docgraph.core.graph import Graph
from docgraph.core.graphset import GraphSet
from docgraph.core.pattern import Pattern
from docgraph.io.graphs.gspan import gspan_lines
from docgraph.match.subgraph import count_matches
from docgraph.mine.options import Options
from docgraph.mine.results import MinedPattern
from docgraph.mine.run import Run


class _OutOfBudget(Exception):
    """Unwinds the package's recursion when a budget runs out."""


class ReferenceRun(Run):
    """The package finds frequent patterns only, so closed and maximal ones are sifted from those."""

    def __init__(self, graphs: GraphSet, options: Options) -> None:
        super().__init__(graphs, options)
        shortcoming = _shortcoming(graphs, options)
        if shortcoming:
            raise UsageError(f"gspan-mining {shortcoming}; use the default engine")

    def count(self, min_support: int, enough: int | None = None) -> int:
        total = sum(1 for _ in self.patterns(min_support))
        return total if enough is None else min(total, enough)

    def patterns(self, min_support: int) -> Iterator[MinedPattern]:
        frequent = self._frequent(min_support)
        by_edge_count = defaultdict(list)
        for mined in frequent:
            by_edge_count[len(mined.pattern.edges)].append(mined)
        for mined in frequent:
            n_edges = len(mined.pattern.edges)
            if n_edges >= self.options.min_edges and not self._is_absorbed(mined, by_edge_count[n_edges + 1]):
                yield mined if self.options.with_graphs else replace(mined, graphs=None)

    def _is_absorbed(self, mined: MinedPattern, one_edge_larger: list[MinedPattern]) -> bool:
        """Tell whether a larger pattern keeps this one from being closed, or maximal."""
        if self.options.kind == "frequent":
            return False
        holders = set(mined.graphs or ())
        needed_support = mined.support if self.options.kind == "closed" else 0
        rivals = [
            larger.pattern.to_graph()
            for larger in one_edge_larger
            if larger.support >= needed_support and holders.issuperset(larger.graphs or ())
        ]
        return bool(count_matches([mined.pattern], rivals, limit=1, jobs=1).any())

    def _frequent(self, min_support: int) -> list[MinedPattern]:
        frequent: list[MinedPattern] = []
        engine = self._engine_class(frequent)
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "graphs.gspan")
            path.write_text("".join(gspan_lines(self._ranked_graphs())), encoding="utf-8")
            with suppress(_OutOfBudget):
                engine(str(path), min_support, max_num_vertices=self.options.max_nodes or np.inf).run()
        return frequent

    def _engine_class(self, frequent: list[MinedPattern]) -> type:
        """Subclass the package's miner, so that it keeps to this run's budgets and adds its patterns to `frequent`."""
        try:
            from gspan_mining.gspan import gSpan
        except ImportError:
            raise DocgraphError("this engine needs its package: pip install gspan-mining") from None
        run = self

        class Engine(gSpan):
            def _subgraph_mining(self, projected: Any) -> None:
                if run._has_timed_out():
                    raise _OutOfBudget
                if run.options.max_edges is None or len(self._DFScode) <= run.options.max_edges:
                    super()._subgraph_mining(projected)

            # Its own reporting calls DataFrame.append, which pandas 2 removed.
            def _report(self, projected: Any) -> None:
                if len(frequent) == run.options.max_patterns:
                    run._note_too_many_patterns()
                    raise _OutOfBudget
                holders = tuple(sorted({embedding.gid for embedding in projected}))
                frequent.append(MinedPattern(run._pattern_of(self._DFScode), len(holders), holders))

            def _report_size1(self, *_: Any, **__: Any) -> None:
                """Single nodes are not asked for."""

        return Engine

    def _ranked_graphs(self) -> Iterator[Graph]:
        """Yield the graphs with ranks for labels, which the package can read whatever the labels were."""
        node_ranks = np.split(self._node_labels.ranks, self.graphs.nodes.offsets[1:-1])
        edge_ranks = np.split(self._edge_labels.ranks, self.graphs.edges.offsets[1:-1])
        for graph, nodes, edges in zip(self.graphs.graphs, node_ranks, edge_ranks):
            yield Graph(graph.n_nodes, graph.edges, node_attrs={"label": nodes}, edge_attrs={"label": edges})

    def _pattern_of(self, dfs_code: Any) -> Pattern:
        """Each step of the code has its ends `frm` and `to`, and in `vevlb` the labels of node, edge and node."""
        node_ranks = [dfs_code[0].vevlb[0]]
        edges = []
        for step in dfs_code:
            _, edge_rank, target_rank = step.vevlb
            edges.append((step.frm, step.to, self._edge_labels.conditions[int(edge_rank)]))
            if step.to > step.frm:  # a forward edge brings a new node
                node_ranks.append(target_rank)
        return Pattern([self._node_labels.conditions[int(rank)] for rank in node_ranks], edges)


def _shortcoming(graphs: GraphSet, options: Options) -> str | None:
    """Say why the package cannot do what is asked, or return None if it can."""
    if graphs.directed:
        return "misses directed patterns"
    if any(graph.has_parallel_edges() or (graph.edges[:, 0] == graph.edges[:, 1]).any() for graph in graphs.graphs):
        return "drops loops and parallel edges"
    if options.support != "graphs":
        return "counts support only by graphs"
    if options.min_edges == 0:
        return "is asked only for patterns with an edge"
    return None
