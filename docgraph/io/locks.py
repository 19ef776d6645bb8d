"""One writer at a time."""

import fcntl
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from docgraph.core.errors import InputError, cause_of, warn
from docgraph.io.files import PathLike

PATIENCE = 30.0  # seconds


def _take(lock: Path) -> int | None:
    handle = os.open(lock, os.O_RDWR | os.O_CREAT | os.O_NOFOLLOW, 0o666)
    try:
        fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
        if os.path.samestat(os.fstat(handle), lock.stat()):  # else its last holder has just removed it
            return handle
    except (BlockingIOError, FileNotFoundError):
        pass
    os.close(handle)
    return None


@contextmanager
def writing(path: PathLike) -> Iterator[None]:
    """Wait a while for another writer of `path`. The system frees the lock of one that was killed."""
    target = Path(path).resolve()
    lock, deadline = target.with_name(f".{target.name[:200]}.lock"), time.monotonic() + PATIENCE
    try:
        lock.parent.mkdir(parents=True, exist_ok=True)
        if (handle := _take(lock)) is None:
            warn(f"another docgraph is writing {path}; waiting for it")
        while handle is None:
            if time.monotonic() > deadline:
                raise InputError(path, "another docgraph is still writing it; try again when that has finished")
            time.sleep(0.1)
            handle = _take(lock)
    except OSError as error:
        raise InputError(path, f"cannot be written: {cause_of(error)}") from error
    try:
        yield
    finally:
        lock.unlink(missing_ok=True)
        os.close(handle)
