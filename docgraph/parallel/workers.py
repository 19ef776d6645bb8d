"""The one parallel map: over threads, over processes, or over a Dask cluster."""

import os
import pickle
import tempfile
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

from docgraph.core.errors import DocgraphError, DocgraphWarning, InputError, UsageError, cause_of, skip, warn
from docgraph.parallel.process import Worker, WorkerLostError

Item = TypeVar("Item")
Done = TypeVar("Done")
# Called with a stage's name, the steps done, and the steps in all.
Progress: TypeAlias = Callable[[str, int, int], None]
AHEAD = 8  # items under way for each worker: results wait in memory for a slow one before them


def worker_count(jobs: int | None) -> int:
    """`jobs` itself, or every core that this process may use where it is None or -1."""
    if jobs is None or jobs == -1:
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if jobs < 1:
        raise UsageError(f"jobs must be at least 1, not {jobs}")
    return min(jobs, 256)


def in_order(submit: Callable[[Item], Any], items: Iterable[Item], ahead: int) -> Iterator[Any]:
    """The futures of the items, with a bounded number submitted before they are asked for."""
    waiting: deque[Any] = deque()
    for item in items:
        waiting.append(submit(item))
        if len(waiting) >= ahead:
            yield waiting.popleft()
    while waiting:
        yield waiting.popleft()


def thread_map(function: Callable[[Item], Done], items: Iterable[Item], jobs: int | None = None) -> Iterator[Done]:
    """Results in the order of `items`, for work that releases the GIL."""
    if (count := worker_count(jobs)) == 1:
        yield from map(function, items)
        return
    pool = ThreadPoolExecutor(count)
    try:
        yield from (
            future.result() for future in in_order(lambda item: pool.submit(function, item), items, AHEAD * count)
        )
    finally:
        pool.shutdown(cancel_futures=True)


def call_isolated(function: bytes, timeout: float | None, busy: set[Worker], item: bytes) -> Any:
    """The result, or the `WorkerLostError` in its place."""
    busy.add(worker := Worker.take())
    try:
        return worker.call(function, item, timeout)
    except WorkerLostError as error:
        return error
    finally:
        busy.discard(worker)
        worker.release()


@dataclass(frozen=True)
class Workers:
    """Where work runs: on `jobs` processes here, or on the Dask `scheduler`. `timeout` is in seconds a page."""

    jobs: int | None = None
    scheduler: str | None = None
    progress: Progress | None = None
    timeout: float | None = None

    def map(self, stage: str, function: Callable[[Item], Done], items: Sequence[Item]) -> Iterator[Done]:
        """Results in the order of `items`, as they come."""
        for result in replace(self, timeout=None).attempts(stage, function, items):
            if isinstance(result, WorkerLostError):
                raise DocgraphError(f"{stage}: {result}")
            yield result

    def attempts(self, stage: str, function: Callable[[Any], Any], items: Sequence[Any]) -> Iterator[Any]:
        if self.scheduler:
            from docgraph.parallel.cluster import cluster_map

            results = cluster_map(self.scheduler, function, items, self.timeout)
        else:
            results = self._on_processes(pickle.dumps(function), items)
        return reported(results, stage, len(items), self.progress)

    def _on_processes(self, function: bytes, items: Sequence[Any]) -> Iterator[Any]:
        count, busy = worker_count(self.jobs), set[Worker]()
        pool = ThreadPoolExecutor(count)

        def submit(item: bytes) -> Any:
            return pool.submit(call_isolated, function, self.timeout, busy, item)

        try:
            yield from (future.result() for future in in_order(submit, map(pickle.dumps, items), AHEAD * count))
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
            for worker in list(busy):
                worker.kill()


@dataclass(frozen=True)
class _File:
    path: Path
    content: bytes | None = None

    def portable(self) -> "_File":
        try:
            return _File(self.path, self.path.read_bytes())
        except OSError:  # the worker fails on it too, and says why
            return self


def _attempt(function: Callable[[Path], Done], file: _File) -> tuple[Done | InputError, list[str]]:
    """A worker's warnings would be lost, so they travel back with its result."""
    scratch = nullcontext("") if file.content is None else tempfile.TemporaryDirectory()
    with warnings.catch_warnings(record=True) as caught, scratch as folder:
        warnings.simplefilter("always")
        path = file.path if file.content is None else Path(folder, file.path.name)
        try:
            if file.content is not None:
                path.write_bytes(file.content)
            result: Done | InputError = function(path)
        except InputError as error:
            result = InputError(file.path if error.path == str(path) else error.path, error.cause)
        except DocgraphError:
            raise
        except MemoryError:
            result = InputError(file.path, "there is not enough memory for it")
        except Exception as error:  # one odd file must not end a night's work
            result = InputError(file.path, f"docgraph failed on it: {type(error).__name__}: {cause_of(error)}")
    own = (str(warning.message) for warning in caught if issubclass(warning.category, DocgraphWarning))
    return result, [message.replace(str(path), str(file.path)) for message in own]


def each_file(
    function: Callable[[Path], Done], files: Sequence[Path], workers: Workers, stage: str, *, needed: bool = True
) -> Iterator[tuple[Path, Done]]:
    """In the order given. A file that fails, crashes or hangs is named and skipped; each warning is given once.

    If a result is `needed`, it is an error that no file gives one.
    """
    told, used = set[str](), 0
    for outcome, path in zip(workers.attempts(stage, partial(_attempt, function), list(map(_File, files))), files):
        result, messages = (InputError(path, str(outcome)), []) if isinstance(outcome, WorkerLostError) else outcome
        for message in dict.fromkeys(message for message in messages if message not in told):
            told.add(message)
            warn(message)
        if isinstance(result, InputError):
            skip(result)
        else:
            used += 1
            yield path, result
    if needed and not used:
        raise DocgraphError("no input could be read" if files else "no file of a kind that docgraph reads was found")


def reported(items: Iterable[Item], stage: str, total: int, progress: Progress | None) -> Iterator[Item]:
    """Pass `items` through, and tell `progress` of each."""
    if progress:
        progress(stage, 0, total)
    for done, item in enumerate(items, 1):
        yield item
        if progress:
            progress(stage, done, total)
