"""The one parallel map."""

import functools
import os
import pickle
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeAlias, TypeVar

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
    """Results in the order of `items`, as they come. Ask for `threads` where the work releases the GIL.

    A process unpickles `function` once, so it may carry a model that is costly to set up.
    """
    workers = worker_count(jobs)
    if workers == 1:
        return map(function, items)
    from joblib import Parallel, delayed, parallel_config

    if threads:
        return Parallel(workers, backend="threading", return_as="generator")(delayed(function)(item) for item in items)
    # One thread for each sum, so that results do not depend on the cores.
    with parallel_config("loky", inner_max_num_threads=1):
        pool = Parallel(workers, return_as="generator", max_nbytes=None)
    pickled = pickle.dumps(function)
    return pool(delayed(_call)(pickled, item) for item in items)


_unpickled = functools.lru_cache(1)(pickle.loads)


def _call(pickled: bytes, item: Item) -> Any:
    return _unpickled(pickled)(item)


def reported(items: Iterable[Item], stage: str, total: int, progress: Progress | None) -> Iterator[Item]:
    """Pass `items` through, and tell `progress` of each."""
    if progress:
        progress(stage, 0, total)
    for done, item in enumerate(items, 1):
        yield item
        if progress:
            progress(stage, done, total)
