"""The index file: one SQLite database. docs/index-format.md describes it."""

import json
import os
import sqlite3
import threading
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from docgraph.core.errors import InputError
from docgraph.io.files import PathLike, read_bytes, replacing

FORMAT = 1
_APPLICATION_ID = int.from_bytes(b"dcgr")
_SCHEMA = f"""
PRAGMA application_id = {_APPLICATION_ID};
PRAGMA user_version = {FORMAT};
CREATE TABLE settings (name TEXT PRIMARY KEY, value TEXT NOT NULL);
CREATE TABLE models (name TEXT PRIMARY KEY, arrays BLOB NOT NULL);
CREATE TABLE documents (id INTEGER PRIMARY KEY, path BLOB NOT NULL, page INTEGER, width REAL, height REAL);
CREATE TABLE parts (document INTEGER, name TEXT, content BLOB NOT NULL, PRIMARY KEY (name, document));
CREATE TABLE symbols (id INTEGER PRIMARY KEY, lettering INTEGER NOT NULL, pattern TEXT NOT NULL);
CREATE TABLE exemplars (id INTEGER PRIMARY KEY, symbol INTEGER NOT NULL, arrays BLOB NOT NULL);
CREATE TABLE occurrences (symbol INTEGER, document INTEGER, score REAL, x0 REAL, y0 REAL, x1 REAL, y1 REAL);
CREATE INDEX occurrences_by_symbol ON occurrences (symbol);
CREATE INDEX occurrences_by_document ON occurrences (document);
"""


def _format_of(path: PathLike) -> int | None:
    """From the file's own header, so that nothing else is ever opened as a database."""
    header = read_bytes(path, 100)
    is_ours = header.startswith(b"SQLite format 3\0") and int.from_bytes(header[68:72]) == _APPLICATION_ID
    return int.from_bytes(header[60:64]) if is_ours else None


def check_replaceable(path: PathLike) -> None:
    if os.path.isdir(path) or (os.path.exists(path) and os.path.getsize(path) and _format_of(path) is None):
        raise InputError(path, "it exists and is not a docgraph index, so it is left alone; choose another name")


class Store:
    """Safe to share between threads."""

    def __init__(self, connection: sqlite3.Connection, path: PathLike) -> None:
        self.path, self._connection, self._lock = path, connection, threading.Lock()

    @classmethod
    def open(cls, path: PathLike) -> "Store":
        if (version := _format_of(path)) is None:
            raise InputError(path, "it is not a docgraph index")
        if version > FORMAT:
            raise InputError(path, f"it has index format {version}, and this docgraph reads up to {FORMAT}; upgrade it")
        address = f"{Path(path).absolute().as_uri()}?mode=ro"
        return cls(sqlite3.connect(address, uri=True, check_same_thread=False), path)

    @classmethod
    @contextmanager
    def creating(cls, path: PathLike) -> Iterator["Store"]:
        """A new index, which takes the place of `path` only once it is whole."""
        check_replaceable(path)
        with replacing(path) as draft:
            draft.touch()
            store = cls(sqlite3.connect(draft, check_same_thread=False), path)
            try:
                with store.guarded():
                    store._connection.executescript("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF;" + _SCHEMA)
                yield store
                with store.guarded():
                    store._connection.commit()
            finally:
                store.close()

    @contextmanager
    def guarded(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.OperationalError as error:
            raise InputError(self.path, str(error)) from error
        except (sqlite3.DatabaseError, zlib.error) as error:
            raise InputError(self.path, f"the index is damaged or closed: {error}") from error

    def close(self) -> None:
        self._connection.close()

    def rows(self, query: str, *values: Any) -> list[Any]:
        with self._lock, self.guarded():
            return self._connection.execute(query, values).fetchall()

    def insert(self, table: str, rows: Iterable[Sequence[Any]]) -> None:
        if listed := list(rows):
            with self._lock, self.guarded():
                self._connection.executemany(f"INSERT INTO {table} VALUES ({', '.join('?' * len(listed[0]))})", listed)

    def part(self, document: int, name: str) -> bytes:
        if not (found := self.rows("SELECT content FROM parts WHERE name = ? AND document = ?", name, int(document))):
            raise InputError(self.path, f"the index is damaged: document {document} has no {name}")
        return found[0][0]

    def settings(self) -> dict[str, Any]:
        return {name: json.loads(value) for name, value in self.rows("SELECT name, value FROM settings")}

    def save_settings(self, **settings: Any) -> None:
        self.insert("settings", [(name, json.dumps(value)) for name, value in settings.items()])
