"""One mining run, shared among a Dask cluster's workers."""

import time
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from docgraph.core.graphset import GraphSet
from docgraph.mine.options import Options
from docgraph.mine.run import Batch, Run
from docgraph.parallel.workers import Workers

_PARTS = 128  # many more than there are workers, as a few parts hold most patterns


class _PartResult(NamedTuple):
    batches: list[Batch]
    partial: str | None
    repeated_edges: int


class DistributedRun(Run):
    """Each part has the budgets of the whole, so that none runs on without end."""

    def batches(self, min_support: int, count_only: bool) -> Iterator[Batch]:
        options = replace(self.options, jobs=1, scheduler=None)
        if options.max_seconds:
            seconds_left = self._deadline - time.monotonic()
            options = replace(options, max_seconds=max(seconds_left, 1e-3))  # a timeout must be above 0
        mine_part = partial(_mine_part, self.graphs, options, min_support, count_only)
        for part in Workers(scheduler=self.options.scheduler).map("Mining", mine_part, range(_PARTS)):
            self._note_repeated_edges(part.repeated_edges)
            yield from part.batches
            self.partial = part.partial
            if self._has_timed_out() or part.partial:
                return


def _mine_part(graphs: GraphSet, options: Options, min_support: int, count_only: bool, part: int) -> _PartResult:
    run = Run(graphs, options, part, _PARTS)
    batches = []
    total = 0
    for batch in run.batches(min_support, count_only):
        batches.append(batch)
        total += batch.n_patterns
        if total > options.max_patterns:
            break
    return _PartResult(batches, run.partial, run.repeated_edges)
