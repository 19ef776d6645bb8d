"""Finding input files, and writing output so that a failure destroys nothing."""

import hashlib
import os
import secrets
import time
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from typing import TypeAlias

from docgraph.core.errors import InputError, cause_of

PathLike: TypeAlias = str | os.PathLike[str]
Paths: TypeAlias = PathLike | Iterable[PathLike]


def as_paths(paths: Paths) -> list[Path]:
    return [Path(paths)] if isinstance(paths, str | os.PathLike) else [Path(path) for path in paths]


def find_files(paths: Paths, suffixes: Collection[str]) -> list[Path]:
    """Each file named, and the files with one of `suffixes` below each folder named, once each.

    Hidden files and folders, such as the `._` twins that macOS leaves, are passed over.
    A folder that cannot be listed is returned itself, so that reading it reports the cause.
    """
    found: list[Path] = []

    def unlisted(error: OSError) -> None:
        found.append(Path(error.filename))

    for path in as_paths(paths):
        if not path.is_dir():
            found.append(path)
            continue
        for folder, folders, names in os.walk(path, onerror=unlisted):
            folders[:] = sorted(name for name in folders if not name.startswith((".", "__MACOSX", "@eaDir")))
            wanted = (name for name in sorted(names) if not name.startswith("."))
            found += [Path(folder, name) for name in wanted if Path(name).suffix.lower() in suffixes]
    distinct: dict[str, Path] = {}
    for path in found:
        distinct.setdefault(os.path.abspath(path), path)
    return list(distinct.values())


def read_bytes(path: PathLike, most: int = -1) -> bytes:
    """The file's content, or its first `most` bytes. An empty file is an error."""
    try:
        with open(path, "rb") as file:
            content = file.read(most)
    except OSError as error:
        raise InputError(path, cause_of(error)) from error
    if not content:
        raise InputError(path, "the file is empty")
    return content


def digest(path: Path) -> str:
    """The SHA-256 of a file's content; empty where it cannot be read, which its reader will report."""
    try:
        if path.is_file():
            with open(path, "rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        pass
    return ""


def check_replaceable(path: PathLike, noun: str, is_ours: Callable[[bytes], bool], most: int = 65536) -> None:
    """Refuse to write over anything but an empty file, or one whose first bytes show that docgraph wrote it."""
    is_taken = os.path.exists(path) and not (
        os.path.isfile(path) and (not os.path.getsize(path) or is_ours(read_bytes(path, most)))
    )
    if is_taken:
        raise InputError(path, f"it exists and is not {noun}, so it is left alone; delete it, or choose another name")


@contextmanager
def replacing(path: PathLike, drafts: Path | None = None) -> Iterator[Path]:
    """Yields a path to write, beside `path` or in `drafts`, which takes the place of `path` only once it is whole."""
    target = Path(os.path.realpath(path))
    draft = (drafts or target.parent) / f".{secrets.token_hex(4)}.part{Path(path).suffix}"
    try:
        draft.parent.mkdir(parents=True, exist_ok=True)
        yield draft
        with open(draft, "r+b") as file:
            os.fsync(file.fileno())
        os.replace(draft, target)
    except OSError as error:
        raise InputError(path, f"cannot be written: {cause_of(error)}") from error
    finally:
        if draft.exists():
            draft.unlink()


def _stamp(path: Path) -> int:
    return int(digest(path)[:12] or "0", 16) % 10**6


@contextmanager
def output(path: PathLike) -> Iterator[Path]:
    """`replacing`, for a result that may take the place only of an earlier one that nobody has edited.

    Plain text has no room for a mark, so the mark is in the file's time: its microseconds are a hash of the content.
    """
    target = Path(path)
    with replacing(path) as draft:
        yield draft
        is_ours = target.is_file() and target.stat().st_mtime_ns // 1000 % 10**6 == _stamp(target)
        if not is_ours and (not target.is_file() or digest(target) != digest(draft)):
            check_replaceable(path, "as docgraph wrote it", lambda _: False)
        second, rest = divmod(time.time_ns(), 10**9)
        moment = (second - (rest < (stamp := _stamp(draft) * 1000))) * 10**9 + stamp
        with suppress(OSError):
            os.utime(draft, ns=(moment, moment))


def write_text(
    path: PathLike,
    text: str | Iterable[str],
    encoding: str = "utf-8",
    way: Callable[[PathLike], AbstractContextManager[Path]] = output,
) -> None:
    with way(path) as draft, open(draft, "w", encoding=encoding, errors="backslashreplace", newline="") as file:
        file.writelines([text] if isinstance(text, str) else text)
