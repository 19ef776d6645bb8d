"""Making a new index file, which takes the place of the old one only once it is whole."""

import os
import secrets
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from docgraph.core.errors import InputError, cause_of
from docgraph.io.files import PathLike
from docgraph.io.output import check_replaceable, replacing
from docgraph.retrieval.storage.store import Store, is_index_header, roll_back_journal

IS_WINDOWS = os.name == "nt"


def check_index_path(path: PathLike, *, force: bool = False) -> None:
    """Refuse to overwrite a file that is not an index, unless with `force`."""
    check_replaceable(path, "a docgraph index", is_index_header, force=force)


@contextmanager
def creating_store(path: PathLike, drafts: Path | None = None, *, force: bool = False) -> Iterator[Store]:
    """Yield an empty index to fill, which then becomes the file `path`. It is drafted in the folder `drafts`."""
    check_index_path(path, force=force)
    if not IS_WINDOWS:
        installing = _renaming(path, drafts)
    elif _is_usable_index(path):
        # Windows cannot rename over a file that anyone has open, and an index is open while it is refitted.
        installing = _copying(path, drafts)
    else:
        # On Windows a renamed file keeps the access list of its first folder, and that of `drafts` is private.
        installing = _renaming(path, None)
    with installing as draft, Store.drafting(draft, path) as store:
        yield store


def _is_usable_index(path: PathLike) -> bool:
    try:
        with closing(Store.open(path)) as store:
            store.settings()
    except InputError:
        return False
    return True


@contextmanager
def _renaming(path: PathLike, drafts: Path | None) -> Iterator[Path]:
    """Yield a draft that is then renamed to `path`."""
    with replacing(path, drafts) as draft:
        yield draft
        journal = Path(f"{os.path.realpath(path)}-journal")
        if journal.exists():  # SQLite would apply the old file's journal to the new file
            with suppress(sqlite3.Error):
                roll_back_journal(path)
            journal.unlink(missing_ok=True)


@contextmanager
def _copying(path: PathLike, drafts: Path | None) -> Iterator[Path]:
    """Yield a draft whose content is then copied into the index at `path`, in one transaction."""
    draft = (drafts or Path(path).parent) / f".{secrets.token_hex(4)}.part"
    try:
        draft.touch(mode=0o600)
        yield draft
        with closing(Store.open(path, writable=True)) as target:
            target.overwrite_with(draft)
    except OSError as error:
        raise InputError(path, f"cannot be written: {cause_of(error)}") from error
    finally:
        with suppress(OSError):
            draft.unlink()
