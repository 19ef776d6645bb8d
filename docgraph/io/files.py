"""Finding input files, and writing output so that a failure destroys nothing."""

import os
import secrets
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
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


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yields a path to write, which takes the place of `path` only once it is whole."""
    target = Path(path)
    draft = target.with_name(f".{secrets.token_hex(4)}.part{target.suffix}")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        yield draft
        with open(draft, "r+b") as file:
            os.fsync(file.fileno())
        os.replace(draft, target)
    except OSError as error:
        raise InputError(target, f"cannot be written: {cause_of(error)}") from error
    finally:
        if draft.exists():
            draft.unlink()


def write_text(path: PathLike, text: str | Iterable[str], encoding: str = "utf-8") -> None:
    with replacing(path) as draft, open(draft, "w", encoding=encoding, errors="backslashreplace", newline="") as file:
        file.writelines([text] if isinstance(text, str) else text)
