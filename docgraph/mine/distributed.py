"""One mining run, shared among a Dask cluster's workers."""

import time
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from docgraph.core.graphset import GraphSet
from docgraph.mine.options import Options
from docgraph.mine.run import Run
from docgraph.parallel.workers import Workers

_PARTS = 128  # many more than there are workers, as a few parts hold most patterns


class SpreadRun(Run):
    """Each part has the budgets of the whole, so that none runs on without end."""

    def _batches(self, min_support: int, count_only: bool) -> Iterator[tuple[np.ndarray, int]]:
        options = replace(self.options, jobs=1, scheduler=None)
        if options.max_seconds:
            options = replace(options, max_seconds=max(self._deadline - time.monotonic(), 1e-3))
        mine_part = partial(_mine_part, self.graphs, options, min_support, count_only)
        for batches, stopped, repeats in Workers(None, self.options.scheduler).map("Mining", mine_part, range(_PARTS)):
            self._note_repeats(repeats)
            yield from batches
            self.partial = stopped
            if self._out_of_time() or stopped:
                return


def _mine_part(
    graphs: GraphSet, options: Options, min_support: int, count_only: bool, part: int
) -> tuple[list[tuple[np.ndarray, int]], str | None, int]:
    run, batches, total = Run(graphs, options, part, _PARTS), [], 0
    for batch in run._batches(min_support, count_only):
        batches.append(batch)
        if (total := total + batch[1]) > options.max_patterns:
            break
    return batches, run.partial, run._repeats
