"""The index file: one SQLite database. docs/index-format.md describes it."""

import json
import os
import sqlite3
import threading
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

from docgraph.core.errors import InputError
from docgraph.io.files import PathLike, read_bytes
from docgraph.io.output import check_replaceable, replacing

FORMAT = 1
_APPLICATION_ID = int.from_bytes(b"dcgr")
_PATIENCE = 300  # seconds that a reader waits for a commit, or a commit for readers
_SCHEMA = f"""
PRAGMA application_id = {_APPLICATION_ID};
PRAGMA user_version = {FORMAT};
CREATE TABLE settings (name TEXT PRIMARY KEY, value TEXT NOT NULL);
CREATE TABLE models (name TEXT PRIMARY KEY, arrays BLOB NOT NULL);
CREATE TABLE files (path BLOB PRIMARY KEY, digest TEXT NOT NULL);
CREATE TABLE documents (
    id INTEGER PRIMARY KEY, path BLOB NOT NULL, page INTEGER, width REAL, height REAL, key TEXT, class TEXT
);
CREATE TABLE parts (document INTEGER, name TEXT, content BLOB NOT NULL, PRIMARY KEY (document, name));
CREATE TABLE postings (space TEXT, block INTEGER, term INTEGER, content BLOB, PRIMARY KEY (space, block, term));
CREATE TABLE symbols (id INTEGER PRIMARY KEY, lettering INTEGER NOT NULL, pattern TEXT NOT NULL, name TEXT UNIQUE);
CREATE TABLE exemplars (id INTEGER PRIMARY KEY, symbol INTEGER NOT NULL, arrays BLOB NOT NULL);
CREATE TABLE occurrences (symbol INTEGER, document INTEGER, score REAL, x0 REAL, y0 REAL, x1 REAL, y1 REAL);
CREATE TABLE texts (document INTEGER PRIMARY KEY, fields TEXT NOT NULL, text TEXT NOT NULL);
CREATE TABLE terms (id INTEGER PRIMARY KEY, stem TEXT UNIQUE NOT NULL, word TEXT NOT NULL, weight REAL, vector BLOB);
CREATE INDEX files_by_digest ON files (digest);
CREATE INDEX documents_by_path ON documents (path);
CREATE INDEX documents_by_key ON documents (key);
CREATE INDEX occurrences_by_symbol ON occurrences (symbol);
CREATE INDEX occurrences_by_document ON occurrences (document);
"""


def _is_our_header(header: bytes) -> bool:
    return header.startswith(b"SQLite format 3\0") and int.from_bytes(header[68:72]) == _APPLICATION_ID


def is_index(path: PathLike) -> bool:
    return _is_our_header(read_bytes(path, 100))


def check_index_path(path: PathLike) -> None:
    check_replaceable(path, "a docgraph index", _is_our_header)


def _connect(path: PathLike, mode: str) -> sqlite3.Connection:
    address = f"{Path(path).absolute().as_uri()}?mode={mode}"
    return sqlite3.connect(address, _PATIENCE, uri=True, check_same_thread=False, isolation_level=None)


def _recover(path: PathLike) -> None:
    """Undo what a killed writer left half done. SQLite does so for the first reader that may write."""
    with closing(_connect(path, "rw")) as connection:
        connection.execute("PRAGMA user_version")


def _identity(path: PathLike) -> tuple[int, int] | None:
    with suppress(OSError):
        status = os.stat(path)
        return status.st_dev, status.st_ino
    return None


class Store:
    """Safe to share between threads."""

    def __init__(self, connection: sqlite3.Connection, path: PathLike) -> None:
        self.path, self._connection, self._lock = path, connection, threading.RLock()
        self._place, self._readers = Path(path).absolute(), 0
        self._identity = _identity(path)

    @classmethod
    def open(cls, path: PathLike, *, writable: bool = False) -> "Store":
        try:
            store = cls(_connect(path, "rw" if writable else "ro"), path)
            (kind,), (version,) = (store.rows(f"PRAGMA {name}")[0] for name in ("application_id", "user_version"))
        except (InputError, sqlite3.Error) as error:
            if is_index(path):
                raise InputError(path, getattr(error, "cause", str(error))) from error
            kind = None
        if kind != _APPLICATION_ID:
            raise InputError(path, "it is not a docgraph index")
        if version > FORMAT:
            raise InputError(path, f"it has index format {version}, and this docgraph reads up to {FORMAT}; upgrade it")
        return store

    @classmethod
    @contextmanager
    def creating(cls, path: PathLike, drafts: Path | None = None) -> Iterator["Store"]:
        """A new index, which takes the place of `path` only once it is whole."""
        check_index_path(path)
        with replacing(path, drafts) as draft:
            draft.touch()
            with closing(cls(_connect(draft, "rw"), path)) as store:
                with store.guarded():
                    store._connection.executescript("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF;" + _SCHEMA)
                with store.transaction():
                    yield store
            if os.path.exists(journal := f"{os.path.realpath(path)}-journal"):  # it must never meet the new file
                with suppress(sqlite3.Error):
                    _recover(path)
                Path(journal).unlink(missing_ok=True)

    @contextmanager
    def guarded(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.OperationalError as error:
            raise InputError(self.path, str(error)) from error
        except (sqlite3.DatabaseError, zlib.error) as error:
            raise InputError(self.path, f"the index is damaged or closed: {error}") from error

    @contextmanager
    def transaction(self) -> Iterator[None]:
        self.rows("BEGIN IMMEDIATE")
        try:
            yield
            self.rows("COMMIT")
        finally:
            with suppress(sqlite3.Error):
                self._connection.rollback()

    @contextmanager
    def snapshot(self) -> Iterator[int]:
        """No commit comes between the reads within. It gives a number that changes with each commit."""
        with self._lock:
            if not self._readers:
                self.rows("BEGIN")
            self._readers += 1
        try:
            self.rows("SELECT 1 FROM settings LIMIT 1")
            yield self.rows("PRAGMA data_version")[0][0]
        finally:
            with self._lock, self.guarded():
                self._readers -= 1
                if not self._readers:
                    self._connection.rollback()

    def is_replaced(self) -> bool:
        return _identity(self._place) not in (None, self._identity)

    def close(self) -> None:
        self._connection.close()

    def rows(self, query: str, *values: Any) -> list[Any]:
        with self._lock, self.guarded():
            try:
                return self._connection.execute(query, values).fetchall()
            except sqlite3.OperationalError as error:
                if error.sqlite_errorname != "SQLITE_READONLY_ROLLBACK":
                    raise
            _recover(self._place)
            return self._connection.execute(query, values).fetchall()

    def among(self, query: str, listed: Iterable[Any], *values: Any) -> list[Any]:
        """`rows`, where `IN LIST` at the query's end stands for the values `listed`."""
        return self.rows(
            query.replace("IN LIST", "IN (SELECT value FROM json_each(?))"), *values, json.dumps([*listed])
        )

    def each(self, statement: str, rows: Iterable[Sequence[Any]]) -> None:
        with self._lock, self.guarded():
            self._connection.executemany(statement, rows)

    def insert(self, table: str, rows: Iterable[Sequence[Any]]) -> None:
        """A row takes the place of one with the same key."""
        if listed := list(rows):
            self.each(f"INSERT OR REPLACE INTO {table} VALUES ({', '.join('?' * len(listed[0]))})", listed)

    def part(self, document: int, name: str) -> bytes:
        if not (found := self.rows("SELECT content FROM parts WHERE name = ? AND document = ?", name, int(document))):
            raise InputError(self.path, f"document {document} has no {name}: it was removed, or the index is damaged")
        return found[0][0]

    def model(self, name: str) -> bytes | None:
        return next((content for (content,) in self.rows("SELECT arrays FROM models WHERE name = ?", name)), None)

    def settings(self) -> dict[str, Any]:
        return {name: json.loads(value) for name, value in self.rows("SELECT name, value FROM settings")}

    def setting(self, name: str) -> Any:
        return next(
            (json.loads(text) for (text,) in self.rows("SELECT value FROM settings WHERE name = ?", name)), None
        )

    def save_settings(self, **settings: Any) -> None:
        self.insert("settings", [(name, json.dumps(value)) for name, value in settings.items()])
