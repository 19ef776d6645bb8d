"""One writer at a time."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from docgraph.core.errors import InputError, cause_of, warn
from docgraph.io.files import PathLike

if TYPE_CHECKING:
    from filelock import BaseFileLock

TIMEOUT = 30.0  # seconds that a writer waits for another
_MAX_NAME_LENGTH = 200  # leaves room for the suffix within a file system's 255


@contextmanager
def writing(path: PathLike) -> Iterator[None]:
    """Hold the right to write `path`, after a wait for any other writer. A killed writer's lock is freed at once."""
    target = Path(path).resolve()
    lock_path = target.with_name(f".{target.name[:_MAX_NAME_LENGTH]}.lock")
    lock = _acquire(lock_path, path)
    try:
        yield
    finally:
        if os.name == "posix":
            # Only on Windows does filelock remove its file. Removing it while it is held is safe,
            # as filelock starts again when it finds that it has locked a removed file.
            with suppress(OSError):
                lock_path.unlink()
        lock.release()


def _acquire(lock_path: Path, path: PathLike) -> "BaseFileLock":
    from filelock import FileLock, Timeout

    lock = FileLock(lock_path)
    try:
        lock_path.parent.mkdir(parents=True, exist_ok=True)
        try:
            lock.acquire(blocking=False)
        except Timeout:
            warn(f"another docgraph is writing {path}; waiting for it")
            lock.acquire(timeout=TIMEOUT)
    except Timeout:
        raise InputError(path, "another docgraph is still writing it; try again when that has finished") from None
    except OSError as error:
        raise InputError(path, f"cannot be written: {cause_of(error)}") from error
    return lock
