"""The parallel map over processes, on this machine or on a Dask cluster."""

import pickle
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from docgraph.core.errors import DocgraphError
from docgraph.parallel.cluster import cluster_map
from docgraph.parallel.process import Worker, WorkerLostError, call_isolated
from docgraph.parallel.progress import Progress, reported
from docgraph.parallel.threads import futures_in_order, worker_count

type StageMap = Callable[[str, Callable[[Any], Any], Sequence[Any]], Iterable[Any]]  # such as `Workers.map`


@dataclass(frozen=True)
class Workers:
    """Where work runs: on `jobs` processes here, or on the Dask `scheduler`. `timeout` is in seconds a page."""

    jobs: int | None = None
    scheduler: str | None = None
    progress: Progress | None = None
    timeout: float | None = None

    def map[Item, Result](
        self, stage: str, function: Callable[[Item], Result], items: Sequence[Item]
    ) -> Iterator[Result]:
        """Yield the results in the order of `items`. There is no time limit, and a lost worker is an error."""
        for result in replace(self, timeout=None).attempts(stage, function, items):
            if isinstance(result, WorkerLostError):
                raise DocgraphError(f"{stage}: {result}")
            yield result

    def attempts(self, stage: str, function: Callable[[Any], Any], items: Sequence[Any]) -> Iterator[Any]:
        """Yield each item's result in order, or a `WorkerLostError` where it crashed or ran out of time."""
        if self.scheduler:
            results = cluster_map(self.scheduler, function, items, self.timeout)
        else:
            results = self._on_processes(pickle.dumps(function), items)
        return reported(results, stage, len(items), self.progress)

    def _on_processes(self, function: bytes, items: Sequence[Any]) -> Iterator[Any]:
        count = worker_count(self.jobs)
        busy_workers: set[Worker] = set()
        pool = ThreadPoolExecutor(count)  # each thread only waits for its process
        call = partial(call_isolated, function, self.timeout, busy_workers)
        try:
            for future in futures_in_order(lambda item: pool.submit(call, item), map(pickle.dumps, items), count):
                yield future.result()
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
            for worker in list(busy_workers):
                worker.kill()
