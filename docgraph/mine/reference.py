"""The gspan-mining package as an engine, to compare against."""

import tempfile
from collections import defaultdict
from collections.abc import Iterator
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


class _Enough(Exception):
    """Unwinds the package's recursion when a budget runs out."""


class ReferenceRun(Run):
    """The package finds frequent patterns only, so closed and maximal ones are sifted from those."""

    def __init__(self, graphs: GraphSet, options: Options) -> None:
        super().__init__(graphs, options)
        is_simple = all(not g.has_parallel_edges() and (g.edges[:, 0] != g.edges[:, 1]).all() for g in graphs.graphs)
        for holds, lack in (
            (not graphs.directed, "misses directed patterns"),
            (is_simple, "drops loops and parallel edges"),
            (options.support == "graphs", "counts support only by graphs"),
            (options.min_edges > 0, "is asked only for patterns with an edge"),
        ):
            if not holds:
                raise UsageError(f"gspan-mining {lack}; use the default engine")

    def count(self, min_support: int, enough: int | None = None) -> int:
        total = sum(1 for _ in self.patterns(min_support))
        return total if enough is None else min(total, enough)

    def patterns(self, min_support: int) -> Iterator[MinedPattern]:
        found = self._frequent(min_support)
        by_size = defaultdict(list)
        for each in found:
            by_size[len(each.pattern.edges)].append(each)
        for each in found:
            edges = len(each.pattern.edges)
            if edges >= self.options.min_edges and not self._is_absorbed(each, by_size[edges + 1]):
                yield each if self.options.with_graphs else replace(each, graphs=None)

    def _is_absorbed(self, found: MinedPattern, larger: list[MinedPattern]) -> bool:
        if self.options.kind == "frequent":
            return False
        holders = set(found.graphs or ())
        needed = found.support if self.options.kind == "closed" else 0
        rivals = [p.pattern.to_graph() for p in larger if p.support >= needed and holders.issuperset(p.graphs or ())]
        return bool(count_matches([found.pattern], rivals, limit=1, jobs=1).any())

    def _frequent(self, min_support: int) -> list[MinedPattern]:
        try:
            from gspan_mining.gspan import gSpan
        except ImportError:
            raise DocgraphError("this engine needs its package: pip install gspan-mining") from None
        run, options, found = self, self.options, list[MinedPattern]()

        class Engine(gSpan):
            def _subgraph_mining(self, projected: Any) -> None:
                if run._out_of_time():
                    raise _Enough
                if options.max_edges is None or len(self._DFScode) <= options.max_edges:
                    super()._subgraph_mining(projected)

            # Its own reporting calls DataFrame.append, which pandas 2 removed.
            def _report(self, projected: Any) -> None:
                if len(found) == options.max_patterns:
                    run._out_of_patterns()
                    raise _Enough
                holders = tuple(sorted({embedding.gid for embedding in projected}))
                found.append(MinedPattern(run._pattern(self._DFScode), len(holders), holders))

            def _report_size1(self, *_: Any, **__: Any) -> None:
                """Single nodes are not asked for."""

        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "graphs.gspan")
            path.write_text("".join(gspan_lines(self._ranked_graphs())), encoding="utf-8")
            try:
                Engine(str(path), min_support, max_num_vertices=options.max_nodes or np.inf).run()
            except _Enough:
                return found
        return found

    def _ranked_graphs(self) -> Iterator[Graph]:
        nodes = np.split(self._node_labels, self.graphs.nodes.offsets[1:-1])
        edges = np.split(self._edge_labels, self.graphs.edges.offsets[1:-1])
        for graph, own_nodes, own_edges in zip(self.graphs.graphs, nodes, edges):
            yield Graph(graph.n_nodes, graph.edges, node_attrs={"label": own_nodes}, edge_attrs={"label": own_edges})

    def _pattern(self, code: Any) -> Pattern:
        labels = [code[0].vevlb[0], *(step.vevlb[2] for step in code if step.to > step.frm)]
        edges = [(step.frm, step.to, self._edge_conditions[int(step.vevlb[1])]) for step in code]
        return Pattern([self._node_conditions[int(label)] for label in labels], edges)
