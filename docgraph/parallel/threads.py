"""The parallel map over threads, and what the other maps share with it."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor

from docgraph.core.errors import UsageError

_MAX_WORKERS = 256
_ITEMS_AHEAD = 8  # under way for each worker; results wait in memory for a slow one before them


def worker_count(jobs: int | None) -> int:
    """Return `jobs` itself, or every core that this process may use where it is None or -1."""
    if jobs is None or jobs == -1:
        if hasattr(os, "sched_getaffinity"):
            return len(os.sched_getaffinity(0))
        return os.cpu_count() or 1
    if jobs < 1:
        raise UsageError(f"jobs must be at least 1, not {jobs}")
    return min(jobs, _MAX_WORKERS)


def futures_in_order[Item, Future](
    submit: Callable[[Item], Future], items: Iterable[Item], workers: int
) -> Iterator[Future]:
    """Yield each item's future, and submit only a few items for each worker ahead of the one asked for."""
    waiting: deque[Future] = deque()
    for item in items:
        waiting.append(submit(item))
        if len(waiting) >= _ITEMS_AHEAD * workers:
            yield waiting.popleft()
    while waiting:
        yield waiting.popleft()


def thread_map[Item, Result](
    function: Callable[[Item], Result], items: Iterable[Item], jobs: int | None = None
) -> Iterator[Result]:
    """Yield the results in the order of `items`. Only work that releases the GIL gains by it."""
    workers = worker_count(jobs)
    if workers == 1:
        yield from map(function, items)
        return
    pool = ThreadPoolExecutor(workers)
    try:
        for future in futures_in_order(lambda item: pool.submit(function, item), items, workers):
            yield future.result()
    finally:
        pool.shutdown(cancel_futures=True)
