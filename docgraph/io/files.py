"""Finding and reading input files."""

import hashlib
import os
from collections.abc import Collection, Iterable
from pathlib import Path

from docgraph.core.errors import InputError, cause_of

type PathLike = str | os.PathLike[str]
type Paths = PathLike | Iterable[PathLike]

# Hidden folders, and those that macOS archives and Synology servers add.
_SYSTEM_FOLDERS = (".", "__MACOSX", "@eaDir")


def as_paths(paths: Paths) -> list[Path]:
    """Turn one path, or several, into a list."""
    if isinstance(paths, str | os.PathLike):
        return [Path(paths)]
    return [Path(path) for path in paths]


def find_files(paths: Paths, suffixes: Collection[str]) -> list[Path]:
    """List each named file, and the files with one of `suffixes` below each named folder, once each.

    Hidden files and folders, such as the `._` twins that macOS leaves, are passed over.
    """
    distinct: dict[str, Path] = {}
    for path in as_paths(paths):
        files = _files_below(path, suffixes) if path.is_dir() else [path]
        for file in files:
            distinct.setdefault(os.path.abspath(file), file)
    return list(distinct.values())


def _files_below(root: Path, suffixes: Collection[str]) -> list[Path]:
    """A folder that cannot be listed is returned itself, so that reading it reports the cause."""
    found: list[Path] = []

    def keep_unlisted(error: OSError) -> None:
        found.append(Path(error.filename))

    for folder, subfolders, names in os.walk(root, onerror=keep_unlisted):
        subfolders[:] = sorted(name for name in subfolders if not name.startswith(_SYSTEM_FOLDERS))
        for name in sorted(names):
            if not name.startswith(".") and Path(name).suffix.lower() in suffixes:
                found.append(Path(folder, name))
    return found


def read_bytes(path: PathLike, most: int = -1) -> bytes:
    """Read a file's content, or its first `most` bytes. An empty file is an error."""
    try:
        with open(path, "rb") as file:
            content = file.read(most)
    except OSError as error:
        raise InputError(path, cause_of(error)) from error
    if not content:
        raise InputError(path, "the file is empty")
    return content


def digest(path: Path) -> str:
    """Return the SHA-256 of a file's content, or "" where it cannot be read, which its reader will report."""
    try:
        if not path.is_file():
            return ""
        with open(path, "rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return ""
