"""Finished work, set aside beside the index, so that memory does not grow with the collection and a run can resume."""

import hashlib
import io
import json
import shutil
import stat
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO, Any

import docgraph
from docgraph.core.errors import DocgraphError, InputError, cause_of
from docgraph.io.files import PathLike
from docgraph.io.output import replacing

_MAX_NAME = 200  # characters of the index's name in the folder's, since file systems limit a name's length
_KEY_DIGITS = 32


def cache_key(*inputs: Any) -> str:
    """Name a piece of work by all that it depends on."""
    return hashlib.sha256(json.dumps([docgraph.__version__, *inputs]).encode()).hexdigest()[:_KEY_DIGITS]


def _write_zip(file: Path | IO[bytes], parts: Iterable[tuple[str, bytes]]) -> None:
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in parts:
            archive.writestr(zipfile.ZipInfo(name), content)


@dataclass(frozen=True)
class Archive:
    """Named parts in a ZIP archive, whose `source` is a file or its bytes. A `prefix` selects one folder of it."""

    source: Path | bytes
    prefix: str = ""

    @classmethod
    def in_memory(cls, parts: Iterable[tuple[str, bytes]]) -> Archive:
        file = io.BytesIO()
        _write_zip(file, parts)
        return cls(file.getvalue())

    def folder(self, name: str) -> Archive:
        return replace(self, prefix=f"{name}/")

    def names(self) -> list[str]:
        with self._open() as archive:
            return self._names_in(archive)

    def parts(self) -> Iterator[tuple[str, bytes]]:
        with self._open() as archive:
            for name in self._names_in(archive):
                yield name, archive.read(self.prefix + name)

    def portable(self) -> Archive:
        """Return a copy that can be sent to another machine."""
        return Archive.in_memory(self.parts())

    def _names_in(self, archive: zipfile.ZipFile) -> list[str]:
        return [name.removeprefix(self.prefix) for name in archive.namelist() if name.startswith(self.prefix)]

    @contextmanager
    def _open(self) -> Iterator[zipfile.ZipFile]:
        file = io.BytesIO(self.source) if isinstance(self.source, bytes) else self.source
        try:
            with zipfile.ZipFile(file) as archive:
                yield archive
        except (OSError, zipfile.BadZipFile) as error:
            message = f"{self.source!s:.300}: {cause_of(error)}; delete it, and run the command again"
            raise DocgraphError(message) from error


@dataclass(frozen=True)
class WorkFolder:
    """A folder of archives, each named by a key. Another machine has no `path`, and sends its archives back."""

    path: Path | None

    def portable(self) -> WorkFolder:
        return WorkFolder(None)

    def file(self, key: str) -> Path:
        assert self.path
        return self.path / key

    def has(self, key: str) -> bool:
        return self.file(key).exists()

    def get(self, key: str) -> Archive:
        return Archive(self.file(key))

    def put(self, key: str, parts: Iterable[tuple[str, bytes]]) -> Archive:
        if self.path is None:
            return Archive.in_memory(parts)
        try:
            with replacing(self.file(key)) as draft:
                draft.touch(mode=0o600)
                _write_zip(draft, parts)
        except InputError as error:
            if error.path != str(self.file(key)):
                raise
            # This is not the fault of the file that was being read, so it ends the run.
            raise DocgraphError(f"{self.path} {error.cause}") from error
        return self.get(key)

    def adopt(self, key: str, archive: Archive) -> None:
        """Store a worker's result under `key`, unless the worker has put it there itself."""
        if archive.source != self.file(key):
            self.put(key, archive.parts())


@contextmanager
def open_work_folder(index: PathLike) -> Iterator[WorkFolder]:
    """Yield the work folder of an index whose lock the caller holds. After a failure it stays, for the next run."""
    target = Path(index).resolve()
    folder = target.with_name(f".{target.name[:_MAX_NAME]}.work")
    try:
        _prepare(folder)
    except OSError as error:
        raise InputError(folder, f"cannot be written: {cause_of(error)}") from error
    try:
        yield WorkFolder(folder)
        shutil.rmtree(folder, ignore_errors=True)
    finally:
        with suppress(OSError):  # it goes only if it is empty
            folder.rmdir()


def _prepare(folder: Path) -> None:
    """Make the folder private, since it holds the documents' text and ink, and clear a killed run's drafts."""
    folder.mkdir(mode=0o700, exist_ok=True)
    mode = stat.S_IMODE(folder.stat().st_mode)
    private_mode = mode & ~(stat.S_IRWXG | stat.S_IRWXO)
    if mode != private_mode:  # it was there already
        with suppress(PermissionError):  # a FAT disk has no modes
            folder.chmod(private_mode)
    for draft in folder.glob(".*"):
        draft.unlink(missing_ok=True)
