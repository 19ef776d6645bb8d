"""The parallel map on Dask distributed. Everything travels in the tasks, so workers need no shared disk."""

import copyreg
import io
import pickle
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from docgraph.core.errors import DocgraphError
from docgraph.parallel.process import WorkerLostError, call_isolated
from docgraph.parallel.threads import futures_in_order

_CONNECT_SECONDS = 15
_FIRST_WORKER_SECONDS = 120  # a cluster may start its workers on demand


class _Packer(pickle.Pickler):
    """An object that stands for a local file has `portable()`, which gives one that holds the content."""

    def reducer_override(self, thing: Any) -> Any:
        if isinstance(thing, type) or not hasattr(type(thing), "portable"):
            return NotImplemented
        return copyreg.__newobj__, (type(thing),), vars(thing.portable())  # type: ignore[attr-defined]


def _packed(thing: Any) -> bytes:
    file = io.BytesIO()
    _Packer(file).dump(thing)
    return file.getvalue()


def _task(function: bytes, timeout: float | None, item: bytes) -> Any:
    # In a process of its own: a decoder that crashes or hangs must not take the Dask worker with it.
    return call_isolated(function, timeout, set(), item)


def cluster_map(
    address: str, function: Callable[[Any], Any], items: Iterable[Any], timeout: float | None
) -> Iterator[Any]:
    """Yield the results in the order of `items`. Dask runs a lost worker's tasks again elsewhere."""
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise DocgraphError("--scheduler needs Dask; install the extra `docgraph[dask]`") from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise DocgraphError(f"no Dask scheduler answers at {address}: {error}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_FIRST_WORKER_SECONDS)
        except TimeoutError:
            raise DocgraphError(f"the Dask scheduler at {address} has no workers") from None
        # Unlike scattered data, a task's result can be made again when its worker is lost.
        shared_function = client.submit(bytes, _packed(function), pure=False)

        def submit(item: Any) -> Any:
            return client.submit(_task, shared_function, timeout, _packed(item), pure=False)

        thread_count = max(sum(client.nthreads().values()), 1)
        for future in futures_in_order(submit, items, thread_count):
            try:
                yield future.result()
            except KilledWorker:
                yield WorkerLostError("every Dask worker that took it was lost")
            except DocgraphError:
                raise
            except Exception as error:
                raise DocgraphError(f"the Dask cluster at {address} failed: {error!r}") from error
