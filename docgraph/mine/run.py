"""One run of the compiled miner, under its budgets."""

import time
from collections.abc import Hashable, Iterator
from typing import NamedTuple, get_args

import numpy as np

from docgraph.core.errors import UsageError, warn
from docgraph.core.graphset import GraphSet, Items
from docgraph.core.native import native
from docgraph.core.pattern import Conditions, Pattern
from docgraph.mine.options import Kind, Options, Support
from docgraph.mine.results import MinedPattern
from docgraph.parallel.threads import worker_count

# The kernel's integers hold no more than these.
_LARGEST_BOUND = 2**30
_LARGEST_BYTES = 2**62


class Labels(NamedTuple):
    """Each node's or edge's label as a rank, and the conditions that each rank stands for."""

    ranks: np.ndarray
    conditions: list[Conditions]


class Batch(NamedTuple):
    """Some patterns as the kernel encodes them, and how many they are. A count has no `records`."""

    records: np.ndarray
    n_patterns: int


def ranked_labels(items: Items, name: str | None) -> Labels:
    """Rank the values of the attribute `name`, with the rare ones first.

    The search grows a pattern from its lowest label, so it starts where embeddings are few.
    """
    if name not in (None, "label", *items.names) and len(items):
        raise UsageError(f"no graph has the attribute {name!r}; they have {items.names}")
    codes, code_of_value = items.codes(name)
    values: list[Hashable] = list(code_of_value)
    rarest_first = np.argsort(np.bincount(codes, minlength=len(values)), kind="stable")
    rank_of_code = np.argsort(rarest_first).astype(np.int32)
    conditions: list[Conditions] = [{name: values[code]} if name in items.names else {} for code in rarest_first]
    return Labels(rank_of_code[codes], conditions)


class Run:
    """A search of some graphs, or of share number `part` out of `parts` of it.

    Once its results have been read, `partial` names the budget that stopped it, if any did.
    """

    def __init__(self, graphs: GraphSet, options: Options, part: int = 0, parts: int = 1) -> None:
        self.graphs = graphs
        self.options = options
        self.partial: str | None = None
        self.repeated_edges = 0
        self._part = part
        self._parts = parts
        self._node_labels = ranked_labels(graphs.nodes, options.node_label)
        self._edge_labels = ranked_labels(graphs.edges, options.edge_label)
        self._deadline = time.monotonic() + (options.max_seconds or np.inf)

    def count(self, min_support: int, enough: int | None = None) -> int:
        """Count the patterns, but no further than `enough`."""
        total = 0
        for batch in self.batches(min_support, count_only=True):
            total += batch.n_patterns
            if enough is not None and total >= enough:
                return enough
            if total > self.options.max_patterns:
                self._note_too_many_patterns()
                return self.options.max_patterns
        return total

    def patterns(self, min_support: int) -> Iterator[MinedPattern]:
        """Yield the patterns in the order of the search, until they or a budget run out."""
        total = 0
        for batch in self.batches(min_support, count_only=False):
            for mined in self._decode(batch.records):
                if total == self.options.max_patterns:
                    self._note_too_many_patterns()
                    return
                if self._has_timed_out():
                    return
                total += 1
                yield mined

    def batches(self, min_support: int, count_only: bool) -> Iterator[Batch]:
        """Run the kernel, and yield its output. It is stopped when the caller stops reading."""
        miner = self._start_miner(min_support, count_only)
        try:
            self._note_repeated_edges(miner.repeated_edges())
            is_finished = False
            while not is_finished and not self._has_timed_out():
                records, n_patterns, is_finished = miner.take()
                yield Batch(records, n_patterns)
            if miner.stop_reason() == "memory":
                self.partial = f"embeddings outgrew {self.options.max_megabytes:g} MB; --max-megabytes raises the limit"
            elif miner.stop_reason() == "depth":
                self.partial = "patterns are not grown past 1,000 edges"
        finally:
            miner.stop("")

    def _start_miner(self, min_support: int, count_only: bool) -> native.Miner:
        options = self.options
        return native.Miner(
            self.graphs.native,
            self._node_labels.ranks,
            self._edge_labels.ranks,
            min_support=min_support,
            measure=get_args(Support).index(options.support),
            keep=get_args(Kind).index(options.kind),
            min_edges=_kernel_bound(options.min_edges),
            max_edges=_kernel_bound(options.max_edges),
            max_nodes=_kernel_bound(options.max_nodes),
            count_only=count_only,
            with_graphs=options.with_graphs,
            max_bytes=int(min(options.max_megabytes * 2**20, _LARGEST_BYTES)),
            threads=worker_count(options.jobs),
            part=self._part,
            parts=self._parts,
        )

    def _note_repeated_edges(self, count: int) -> None:
        """Warn once. A part of a run leaves that to the whole."""
        if count and not self.repeated_edges and self._parts == 1:
            warn(f"{count:,} edges repeat another's ends and label, and count once")
        self.repeated_edges = count

    def _note_too_many_patterns(self) -> None:
        self.partial = f"there are over {self.options.max_patterns:,} patterns; --max-patterns raises the limit"

    def _has_timed_out(self) -> bool:
        """Check the deadline, and note in `partial` when it has passed."""
        if time.monotonic() <= self._deadline:
            return False
        self.partial = f"{self.options.max_seconds:g} seconds ran out; --max-seconds raises the limit"
        return True

    def _decode(self, records: np.ndarray) -> Iterator[MinedPattern]:
        """Read records that lie end to end.

        Each has a header of four numbers, then a label for each node, two ends and a label for each edge, and
        the numbers of the graphs that hold it.
        """
        if not len(records):
            return
        node_conditions = self._node_labels.conditions
        edge_conditions = self._edge_labels.conditions
        numbers = records.data.cast("B").cast("i")  # a memoryview gives Python's integers, far quicker than NumPy
        start = 0
        while start < len(numbers):
            nodes_start = start + 4
            support, n_nodes, n_edges, n_graphs = numbers[start:nodes_start]
            edges_start = nodes_start + n_nodes
            graphs_start = edges_start + 3 * n_edges
            start = graphs_start + n_graphs

            nodes = [node_conditions[label] for label in numbers[nodes_start:edges_start]]
            triples = iter(numbers[edges_start:graphs_start])
            edges = [(u, v, edge_conditions[label]) for u, v, label in zip(triples, triples, triples)]
            holders = tuple(numbers[graphs_start:start]) if n_graphs else None
            yield MinedPattern(Pattern(nodes, edges, directed=self.graphs.directed), support, holders)


def _kernel_bound(bound: int | None) -> int:
    return -1 if bound is None else min(bound, _LARGEST_BOUND)
