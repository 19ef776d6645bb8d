"""The one parallel map."""

import os
from collections.abc import Callable, Iterable, Iterator
from typing import TypeAlias, TypeVar

from docgraph.core.errors import UsageError

Item = TypeVar("Item")
Done = TypeVar("Done")

# Called with a stage's name, the steps done, and the steps in all.
Progress: TypeAlias = Callable[[str, int, int], None]


def worker_count(jobs: int | None) -> int:
    """`jobs` itself, or every core that this process may use where it is None or -1."""
    if jobs is None or jobs == -1:
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if jobs < 1:
        raise UsageError(f"jobs must be at least 1, not {jobs}")
    return min(jobs, 256)


def parallel_map(
    function: Callable[[Item], Done], items: Iterable[Item], jobs: int | None = None, *, threads: bool = False
) -> Iterator[Done]:
    """Results in the order of `items`, as they come. Ask for `threads` where the work releases the GIL."""
    workers = worker_count(jobs)
    if workers == 1:
        return map(function, items)
    from joblib import Parallel, delayed

    pool = Parallel(workers, backend="threading" if threads else "loky", return_as="generator", max_nbytes=None)
    return pool(delayed(function)(item) for item in items)


def reported(items: Iterable[Item], stage: str, total: int, progress: Progress | None) -> Iterator[Item]:
    """Pass `items` through, and tell `progress` of each."""
    if progress:
        progress(stage, 0, total)
    for done, item in enumerate(items, 1):
        yield item
        if progress:
            progress(stage, done, total)
