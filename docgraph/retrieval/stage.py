"""Finished work, set aside beside the index: memory does not grow with the collection, and a run can resume."""

import hashlib
import io
import json
import shutil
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


def key_of(*things: Any) -> str:
    """Names a piece of work by all that it depends on."""
    return hashlib.sha256(json.dumps([docgraph.__version__, *things]).encode()).hexdigest()[:32]


def _write(file: Path | IO[bytes], parts: Iterable[tuple[str, bytes]]) -> None:
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in parts:
            archive.writestr(zipfile.ZipInfo(name), content)


@dataclass(frozen=True)
class Parcel:
    """Named parts in a ZIP archive, in a file or in memory. With a `prefix`, only the parts whose names begin so."""

    place: Path | bytes
    prefix: str = ""

    def within(self, name: object) -> "Parcel":
        return replace(self, prefix=f"{name}/")

    def names(self) -> list[str]:
        with self._archive() as archive:
            return [name.removeprefix(self.prefix) for name in archive.namelist() if name.startswith(self.prefix)]

    def parts(self) -> Iterator[tuple[str, bytes]]:
        with self._archive() as archive:
            yield from ((name, archive.read(self.prefix + name)) for name in self.names())

    @contextmanager
    def _archive(self) -> Iterator[zipfile.ZipFile]:
        try:
            with zipfile.ZipFile(io.BytesIO(self.place) if isinstance(self.place, bytes) else self.place) as archive:
                yield archive
        except (OSError, zipfile.BadZipFile) as error:
            raise DocgraphError(
                f"{self.place!s:.300}: {cause_of(error)}; delete it, and run the command again"
            ) from error

    def portable(self) -> "Parcel":
        _write(file := io.BytesIO(), self.parts())
        return Parcel(file.getvalue())


@dataclass(frozen=True)
class Stage:
    """A folder of parcels. On another machine there is no folder, and parcels travel back in memory."""

    folder: Path | None

    def portable(self) -> "Stage":
        return Stage(None)

    def path(self, key: str) -> Path:
        assert self.folder
        return self.folder / key

    def get(self, key: str) -> Parcel | None:
        return Parcel(self.path(key)) if self.path(key).exists() else None

    def put(self, key: str, parts: Iterable[tuple[str, bytes]]) -> Parcel:
        if self.folder is None:
            _write(file := io.BytesIO(), parts)
            return Parcel(file.getvalue())
        try:
            with replacing(self.path(key)) as draft:
                _write(draft, parts)
        except InputError as error:
            if error.path != str(self.path(key)):
                raise
            raise DocgraphError(f"{self.folder} {error.cause}") from error  # not the input's fault, so it ends the run
        return Parcel(self.path(key))

    def keep(self, key: str, parcel: Parcel) -> Parcel:
        return parcel if parcel.place == self.path(key) else self.put(key, parcel.parts())


@contextmanager
def staging(index: PathLike) -> Iterator[Stage]:
    """For the holder of the index's lock. The folder stays after a failure, for the next run."""
    target = Path(index).resolve()
    folder = target.with_name(f".{target.name[:200]}.work")
    try:
        for draft in folder.glob(".*"):
            draft.unlink(missing_ok=True)
        yield Stage(folder)
        shutil.rmtree(folder, ignore_errors=True)
    finally:
        with suppress(OSError):
            folder.rmdir()
