"""One writer at a time."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from docgraph.core.errors import InputError, cause_of, warn
from docgraph.io.files import PathLike

PATIENCE = 30.0  # seconds


@contextmanager
def writing(path: PathLike) -> Iterator[None]:
    """Wait a while for another writer of `path`. The system frees the lock of one that was killed."""
    target = Path(path).resolve()
    lock = FileLock(target.with_name(f".{target.name[:200]}.lock"))
    try:
        try:
            lock.acquire(0)
        except Timeout:
            warn(f"another docgraph is writing {path}; waiting for it")
            lock.acquire(PATIENCE)
    except Timeout:
        raise InputError(path, "another docgraph is still writing it; try again when that has finished") from None
    except OSError as error:
        raise InputError(path, f"cannot be written: {cause_of(error)}") from error
    try:
        yield
    finally:
        lock.release()
