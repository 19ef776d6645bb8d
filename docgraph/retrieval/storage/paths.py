"""The paths of source files as an index stores them. An index may be opened on another system than made it."""

import os
import re
from collections.abc import Iterable
from pathlib import Path

from docgraph.io.files import PathLike

_WINDOWS_ROOT = re.compile(r"[A-Za-z]:([\\/]|$)|\\\\")  # a drive, or a network share


def encode_path(path: PathLike) -> bytes:
    """Spell a path as it is stored: absolute, and in the file system's bytes."""
    return os.fsencode(os.path.abspath(path))


def _as_text(stored: bytes) -> str:
    try:
        return os.fsdecode(stored)
    except UnicodeDecodeError:  # only on Windows, for a POSIX name that is not UTF-8
        return stored.decode("utf-8", errors="replace")


def decode_path(stored: bytes) -> Path:
    """Read a stored path. One from Windows has its folders and its name on every system."""
    text = _as_text(stored)
    if _WINDOWS_ROOT.match(text):
        text = text.replace("\\", "/")
    return Path(text)


def comparable_path(path: PathLike | bytes) -> str:
    """Spell a path so that equal paths are equal strings. Windows heeds neither case nor the kind of slash."""
    text = _as_text(path) if isinstance(path, bytes) else os.fspath(path)
    if os.name == "nt" or _WINDOWS_ROOT.match(text):
        text = text.replace("\\", "/").lower()
    return text.rstrip("/")


def common_folder(files: Iterable[Path]) -> Path | None:
    """Return the deepest folder that holds all the files, or None where they lie on different drives."""
    try:
        return Path(os.path.commonpath([file.parent for file in files]))
    except ValueError:
        return None
