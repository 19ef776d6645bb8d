"""The parallel map on Dask distributed. Everything travels in the tasks, so workers need no shared disk."""

import copyreg
import io
import pickle
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from docgraph.core.errors import DocgraphError
from docgraph.parallel.process import WorkerLostError
from docgraph.parallel.workers import AHEAD, call_isolated, in_order


class _Packer(pickle.Pickler):
    """An object that stands for a local file has `portable()`, which gives one that holds the content."""

    def reducer_override(self, thing: Any) -> Any:
        if isinstance(thing, type) or not hasattr(type(thing), "portable"):
            return NotImplemented
        return copyreg.__newobj__, (type(thing),), vars(thing.portable())  # type: ignore[attr-defined]


def _packed(thing: Any) -> bytes:
    _Packer(file := io.BytesIO()).dump(thing)
    return file.getvalue()


def _task(function: bytes, timeout: float | None, item: bytes) -> Any:
    # In a process of its own: PDFium cannot be shared between a Dask worker's threads, and may crash.
    return call_isolated(function, timeout, set(), item)


def cluster_map(
    address: str, function: Callable[[Any], Any], items: Iterable[Any], timeout: float | None
) -> Iterator[Any]:
    """Dask runs a lost worker's tasks again elsewhere."""
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise DocgraphError("--scheduler needs Dask; install the extra `docgraph[dask]`") from None
    try:
        client = Client(address, timeout=15, set_as_default=False)
    except (OSError, ValueError) as error:
        raise DocgraphError(f"no Dask scheduler answers at {address}: {error}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=120)
        except TimeoutError:
            raise DocgraphError(f"the Dask scheduler at {address} has no workers") from None
        shared = client.submit(bytes, _packed(function), pure=False)  # unlike scattered data, it can be made again

        def submit(item: Any) -> Any:
            return client.submit(_task, shared, timeout, _packed(item), pure=False)

        for future in in_order(submit, items, AHEAD * max(sum(client.nthreads().values()), 1)):
            try:
                yield future.result()
            except KilledWorker:
                yield WorkerLostError("every Dask worker that took it was lost")
            except DocgraphError:
                raise
            except Exception as error:
                raise DocgraphError(f"the Dask cluster at {address} failed: {error!r}") from error
