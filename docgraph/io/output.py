"""Writing files so that a failure destroys nothing, and so that nobody's work is overwritten unasked."""

import os
import secrets
import stat
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from docgraph.core.errors import InputError, cause_of
from docgraph.io.files import PathLike, digest, read_bytes

_HOW_TO_INSIST = "pass --force to overwrite it (in Python, force=True)"
_ACCESS_LIST = "system.posix_acl_access"  # the extended attribute in which Linux keeps a file's ACL
_NANOSECONDS = 10**9  # in a second
_MICROSECONDS = 10**6  # in a second


def check_replaceable(
    path: PathLike, noun: str, is_ours: Callable[[bytes], bool], most: int = 65536, *, force: bool = False
) -> None:
    """Refuse to overwrite a file unless it is empty, or `is_ours` accepts its first `most` bytes, or with `force`."""
    if not _is_occupied(path) or force:
        return
    if not is_ours(read_bytes(path, most)):
        raise InputError(path, f"it already exists and is not {noun}; {_HOW_TO_INSIST}")


def _is_occupied(path: PathLike) -> bool:
    """Tell whether a file with content is there. A folder or a device is refused: not even `force` replaces one."""
    if not os.path.exists(path):
        return False
    if not os.path.isfile(path):
        raise InputError(path, "it already exists and is not a regular file; choose another name")
    return os.path.getsize(path) > 0


@contextmanager
def replacing(path: PathLike, drafts: Path | None = None) -> Iterator[Path]:
    """Yield a draft to write, beside `path` or in `drafts`, which takes the place of `path` once it is whole.

    The new file keeps the permissions of the one that it replaces.
    """
    target = Path(os.path.realpath(path))
    draft = (drafts or target.parent) / f".{secrets.token_hex(4)}.part{Path(path).suffix}"
    try:
        draft.parent.mkdir(parents=True, exist_ok=True)
        if target.exists():
            draft.touch(mode=0o600)  # the target may be private, so its draft is too, from the first byte
        yield draft
        with open(draft, "r+b") as file:
            os.fsync(file.fileno())
        if target.exists():
            _copy_permissions(target, draft)
        os.replace(draft, target)
    except OSError as error:
        raise InputError(path, f"cannot be written: {cause_of(error)}") from error
    finally:
        with suppress(OSError):
            draft.unlink()


def _copy_permissions(original: Path, draft: Path) -> None:
    """Copy the owner, the group, the ACL and the mode, as far as the system has them and allows it."""
    status = original.stat()
    mode = stat.S_IMODE(status.st_mode)
    if hasattr(os, "chown"):
        with suppress(OSError):
            os.chown(draft, -1, status.st_gid)
        with suppress(OSError):  # only root may give a file away
            os.chown(draft, status.st_uid, -1)
    if draft.stat().st_gid != status.st_gid:
        mode &= ~stat.S_IRWXG  # these rights were meant for another group
    if hasattr(os, "setxattr"):
        with suppress(OSError):  # the draft may have inherited one from its folder
            os.removexattr(draft, _ACCESS_LIST)
        with suppress(OSError):
            os.setxattr(draft, _ACCESS_LIST, os.getxattr(original, _ACCESS_LIST))
    with suppress(PermissionError):  # a FAT disk has no modes
        draft.chmod(mode)


@contextmanager
def output(path: PathLike, *, force: bool = False) -> Iterator[Path]:
    """Like `replacing`, for a result. Without `force` it replaces only an equal file or an unedited earlier result."""
    target = Path(path)
    with replacing(path) as draft:
        yield draft
        if _is_occupied(path) and not force and not _is_expendable(target, draft):
            raise InputError(path, f"it already exists; {_HOW_TO_INSIST}")
        _set_stamp(draft)


def _is_expendable(target: Path, draft: Path) -> bool:
    content_hash = digest(target)
    microseconds = target.stat().st_mtime_ns // 1000 % _MICROSECONDS
    return microseconds == _stamp(content_hash) or content_hash == digest(draft)


def _stamp(content_hash: str) -> int:
    """Plain text has no room for a mark, so a result is marked by the microseconds of its modification time."""
    return int(content_hash[:12] or "0", 16) % _MICROSECONDS


def _set_stamp(draft: Path) -> None:
    fraction = _stamp(digest(draft)) * 1000
    now = time.time_ns()
    moment = now - now % _NANOSECONDS + fraction
    if moment > now:
        moment -= _NANOSECONDS  # build tools warn of times in the future
    with suppress(OSError):
        os.utime(draft, ns=(moment, moment))


def write_text(path: PathLike, text: str | Iterable[str], encoding: str = "utf-8", *, force: bool = False) -> None:
    """Write a result through `output`. `text` is one string, or its pieces."""
    with output(path, force=force) as draft:
        _write_pieces(draft, text, encoding)


def replace_text(path: PathLike, text: str) -> None:
    """Write UTF-8 through `replacing`, for a caller who has checked what is there."""
    with replacing(path) as draft:
        _write_pieces(draft, text, "utf-8")


def _write_pieces(draft: Path, text: str | Iterable[str], encoding: str) -> None:
    pieces = [text] if isinstance(text, str) else text
    with open(draft, "w", encoding=encoding, errors="backslashreplace", newline="") as file:
        file.writelines(pieces)
