"""One run of the compiled miner, under its budgets."""

import time
from collections.abc import Hashable, Iterator

import numpy as np

from docgraph.core.errors import UsageError, warn
from docgraph.core.graphset import GraphSet, Items
from docgraph.core.native import native
from docgraph.core.pattern import Conditions, Pattern
from docgraph.mine.options import Options
from docgraph.mine.results import MinedPattern
from docgraph.parallel.threads import worker_count


def ranked_labels(items: Items, name: str | None) -> tuple[np.ndarray, list[Conditions]]:
    """Each item's label as a rank, and the condition that each rank stands for.

    Rare labels come first. The search grows a pattern from its least label, so it starts where embeddings are few.
    """
    if name not in (None, "label", *items.names) and len(items):
        raise UsageError(f"no graph has the attribute {name!r}; they have {items.names}")
    codes, table = items.codes(name)
    values: list[Hashable] = list(table)
    order = np.argsort(np.bincount(codes, minlength=len(values)), kind="stable")
    conditions: list[Conditions] = [{name: values[code]} if name in items.names else {} for code in order]
    return np.argsort(order).astype(np.int32)[codes], conditions


class Run:
    """Once its results have been read, `partial` names the budget that stopped it, if any did."""

    def __init__(self, graphs: GraphSet, options: Options, part: int = 0, parts: int = 1) -> None:
        self.graphs, self.options, self._share = graphs, options, {"part": part, "parts": parts}
        self.partial: str | None = None
        self._node_labels, self._node_conditions = ranked_labels(graphs.nodes, options.node_label)
        self._edge_labels, self._edge_conditions = ranked_labels(graphs.edges, options.edge_label)
        self._deadline = time.monotonic() + (options.max_seconds or np.inf)
        self._repeats = 0

    def count(self, min_support: int, enough: int | None = None) -> int:
        """How many patterns there are, counted no further than `enough`."""
        total = 0
        for _, found in self._batches(min_support, count_only=True):
            total += found
            if enough is not None and total >= enough:
                return enough
            if total > self.options.max_patterns:
                self._out_of_patterns()
                return self.options.max_patterns
        return total

    def patterns(self, min_support: int) -> Iterator[MinedPattern]:
        total = 0
        for numbers, _ in self._batches(min_support, count_only=False):
            for pattern in self._decode(numbers):
                if total == self.options.max_patterns:
                    return self._out_of_patterns()
                if self._out_of_time():
                    return
                total += 1
                yield pattern

    def _note_repeats(self, count: int) -> None:
        if count and not self._repeats and self._share["parts"] == 1:
            warn(f"{count:,} edges repeat another's ends and label, and count once")
        self._repeats = count

    def _out_of_patterns(self) -> None:
        self.partial = f"there are over {self.options.max_patterns:,} patterns; --max-patterns raises the limit"

    def _out_of_time(self) -> bool:
        if late := time.monotonic() > self._deadline:
            self.partial = f"{self.options.max_seconds:g} seconds ran out; --max-seconds raises the limit"
        return late

    def _batches(self, min_support: int, count_only: bool) -> Iterator[tuple[np.ndarray, int]]:
        options = self.options
        miner = native.Miner(
            self.graphs.native,
            self._node_labels,
            self._edge_labels,
            min_support=min_support,
            measure=("graphs", "minimum-image", "disjoint").index(options.support),
            keep=("frequent", "closed", "maximal").index(options.kind),
            min_edges=min(options.min_edges, 2**30),
            max_edges=-1 if options.max_edges is None else min(options.max_edges, 2**30),
            max_nodes=-1 if options.max_nodes is None else min(options.max_nodes, 2**30),
            count_only=count_only,
            with_graphs=options.with_graphs,
            max_bytes=int(min(options.max_megabytes * 2**20, 2**62)),
            threads=worker_count(options.jobs),
            **self._share,
        )
        try:
            self._note_repeats(miner.repeated_edges())
            over = False
            while not over and not self._out_of_time():
                numbers, found, over = miner.take()
                yield numbers, found
            if miner.stop_reason() == "memory":
                self.partial = f"embeddings outgrew {options.max_megabytes:g} MB; --max-megabytes raises the limit"
            elif miner.stop_reason() == "depth":
                self.partial = "patterns are not grown past 1,000 edges"
        finally:
            miner.stop("")

    def _decode(self, records: np.ndarray) -> Iterator[MinedPattern]:
        if not len(records):
            return
        numbers, at = records.data.cast("B").cast("i"), 0
        while at < len(numbers):
            support, nodes, edges, graphs = numbers[at : at + 4]
            first_edge = at + 4 + nodes
            first_graph = first_edge + 3 * edges
            ends = iter(numbers[first_edge:first_graph])
            pattern = Pattern(
                [self._node_conditions[label] for label in numbers[at + 4 : first_edge]],
                [(u, v, self._edge_conditions[label]) for u, v, label in zip(ends, ends, ends)],
                directed=self.graphs.directed,
            )
            at = first_graph + graphs
            yield MinedPattern(pattern, support, tuple(numbers[first_graph:at]) if graphs else None)
