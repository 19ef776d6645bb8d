"""The index file, which is one SQLite database. docs/index-format.md describes it."""

import json
import os
import sqlite3
import threading
import weakref
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path, PurePath
from typing import Any

from docgraph.core.errors import InputError
from docgraph.io.files import PathLike, read_bytes

FORMAT = 2
_APPLICATION_ID = int.from_bytes(b"dcgr")
_HEADER_BYTES = 100
_APPLICATION_ID_BYTES = slice(68, 72)  # within SQLite's header
_BUSY_TIMEOUT = 300  # seconds that a reader waits for a commit, or a commit for readers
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


def is_index_header(header: bytes) -> bool:
    """Tell whether a file that begins with these bytes is a docgraph index."""
    is_sqlite = header.startswith(b"SQLite format 3\0")
    return is_sqlite and int.from_bytes(header[_APPLICATION_ID_BYTES]) == _APPLICATION_ID


def is_index(path: PathLike) -> bool:
    """Tell whether a file is a docgraph index, from its header alone."""
    return is_index_header(read_bytes(path, _HEADER_BYTES))


def sqlite_uri(path: PurePath) -> str:
    """Spell an absolute path as SQLite wants it. It refuses a host, so a Windows share's server joins the path."""
    uri = path.as_uri()
    if uri.startswith("file:///"):
        return uri
    return "file:////" + uri.removeprefix("file://")


def _connect(path: PathLike, mode: str) -> sqlite3.Connection:
    uri = f"{sqlite_uri(Path(path).absolute())}?mode={mode}"
    return sqlite3.connect(uri, timeout=_BUSY_TIMEOUT, uri=True, check_same_thread=False, isolation_level=None)


def roll_back_journal(path: PathLike) -> None:
    """Undo what a killed writer left half done. SQLite does so for the first reader that may write."""
    with closing(_connect(path, "rw")) as connection:
        connection.execute("PRAGMA user_version")


def _file_identity(path: PathLike) -> tuple[int, int] | None:
    try:
        status = os.stat(path)
    except OSError:
        return None
    return status.st_dev, status.st_ino


class Store:
    """A connection to an index file, which threads may share. `path` names the file in messages."""

    def __init__(self, connection: sqlite3.Connection, path: PathLike) -> None:
        self.path = path
        self._absolute_path = Path(path).absolute()
        self._identity = _file_identity(path)
        self._connection = connection
        self._lock = threading.RLock()
        self._open_snapshots = 0
        # An index need not be closed, but sqlite3 warns of a connection that is collected while it is open.
        closer = weakref.finalize(self, connection.close)
        closer.atexit = False  # a program's own exit handlers may still read the index

    @classmethod
    def open(cls, path: PathLike, *, writable: bool = False) -> Store:
        """Open an index. Any other file, or an index of a newer format, is refused and left closed."""
        with ExitStack() as on_failure:
            try:
                store = cls(_connect(path, "rw" if writable else "ro"), path)
                on_failure.callback(store.close)
                application_id = store.value("PRAGMA application_id")
                version = store.value("PRAGMA user_version")
            except (InputError, sqlite3.Error) as error:
                if is_index(path):
                    raise InputError(path, getattr(error, "cause", str(error))) from error
                application_id = None
            if application_id != _APPLICATION_ID:
                raise InputError(path, "it is not a docgraph index")
            if version > FORMAT:
                cause = f"it has index format {version}, and this docgraph reads up to {FORMAT}; upgrade docgraph"
                raise InputError(path, cause)
            on_failure.pop_all()
        return store

    @classmethod
    @contextmanager
    def drafting(cls, draft: Path, path: PathLike) -> Iterator[Store]:
        """Make an empty index in the file `draft`, which is to become `path`, and yield it in a transaction."""
        draft.touch()
        with closing(cls(_connect(draft, "rw"), path)) as store:
            with store.reporting_errors():
                # A draft that fails is thrown away, so it needs no journal.
                store._connection.executescript("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF;" + _SCHEMA)
            with store.transaction():
                yield store

    def overwrite_with(self, draft: Path) -> None:
        """Replace this index's whole content by that of the file `draft`, in one transaction."""

        def stop_if_locked(status: int, _remaining: int, _total: int) -> None:
            if status in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):  # Python would try again for ever
                raise sqlite3.OperationalError("database is locked")

        with self._lock, self.reporting_errors(), closing(_connect(draft, "ro")) as source:
            source.backup(self._connection, progress=stop_if_locked)

    def close(self) -> None:
        self._connection.close()

    @property
    def format(self) -> int:
        return self.value("PRAGMA user_version")

    def upgrade(self) -> None:
        """Mark the index as of the present format, in the transaction that writes what an earlier one lacks."""
        self.rows(f"PRAGMA user_version = {FORMAT}")

    def is_replaced(self) -> bool:
        """Tell whether another file has taken this one's name since it was opened."""
        return _file_identity(self._absolute_path) not in (None, self._identity)

    @contextmanager
    def reporting_errors(self) -> Iterator[None]:
        """Turn the errors of SQLite and zlib into an `InputError` that names the index."""
        try:
            yield
        except sqlite3.OperationalError as error:
            raise InputError(self.path, str(error)) from error
        except (sqlite3.DatabaseError, zlib.error) as error:
            raise InputError(self.path, f"the index is damaged or closed: {error}") from error

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """Commit all the writes within, or none of them."""
        self.rows("BEGIN IMMEDIATE")
        try:
            yield
            self.rows("COMMIT")
        finally:
            with suppress(sqlite3.Error):
                self._connection.rollback()

    @contextmanager
    def snapshot(self) -> Iterator[int]:
        """Let no commit come between the reads within. Yields a number that changes with each commit."""
        with self._lock:
            if not self._open_snapshots:
                self.rows("BEGIN")
            self._open_snapshots += 1
        try:
            self.rows("SELECT 1 FROM settings LIMIT 1")  # SQLite takes its lock at the first read
            yield self.value("PRAGMA data_version")
        finally:
            with self._lock, self.reporting_errors():
                self._open_snapshots -= 1
                if not self._open_snapshots:
                    self._connection.rollback()

    def rows(self, query: str, *parameters: Any) -> list[Any]:
        """Run one statement, and return all of its rows."""
        with self._lock, self.reporting_errors():
            try:
                return self._connection.execute(query, parameters).fetchall()
            except sqlite3.OperationalError as error:
                if error.sqlite_errorname != "SQLITE_READONLY_ROLLBACK":
                    raise
            roll_back_journal(self._absolute_path)
            return self._connection.execute(query, parameters).fetchall()

    def rows_in(self, query: str, members: Iterable[Any], *parameters: Any) -> list[Any]:
        """Run a statement in which `IN LIST`, after all other parameters, stands for any number of `members`."""
        query = query.replace("IN LIST", "IN (SELECT value FROM json_each(?))")
        return self.rows(query, *parameters, json.dumps(list(members)))

    def column(self, query: str, *parameters: Any) -> list[Any]:
        """Return the first value of each row."""
        return [row[0] for row in self.rows(query, *parameters)]

    def value(self, query: str, *parameters: Any) -> Any:
        """Return the first value of the first row, or None where there is no row."""
        rows = self.rows(query, *parameters)
        return rows[0][0] if rows else None

    def execute_many(self, statement: str, rows: Iterable[Sequence[Any]]) -> None:
        with self._lock, self.reporting_errors():
            self._connection.executemany(statement, rows)

    def insert(self, table: str, rows: Iterable[Sequence[Any]]) -> None:
        """Insert rows. Each takes the place of a row with the same key."""
        rows = list(rows)
        if rows:
            placeholders = ", ".join("?" for _ in rows[0])
            self.execute_many(f"INSERT OR REPLACE INTO {table} VALUES ({placeholders})", rows)

    def part(self, document: int, name: str) -> bytes:
        """Return one stored part of a document, such as its "sketch" or its "bag"."""
        content = self.optional_part(document, name)
        if content is None:
            raise InputError(self.path, f"document {document} has no {name}: it was removed, or the index is damaged")
        return content

    def optional_part(self, document: int, name: str) -> bytes | None:
        """Return a part that only some documents have, such as a vector page's "linework"."""
        return self.value("SELECT content FROM parts WHERE name = ? AND document = ?", name, int(document))

    def model(self, name: str) -> bytes | None:
        """Return one row of the table of learned parts, such as the "vocabulary"."""
        return self.value("SELECT arrays FROM models WHERE name = ?", name)

    def settings(self) -> dict[str, Any]:
        return {name: json.loads(value) for name, value in self.rows("SELECT name, value FROM settings")}

    def setting(self, name: str) -> Any:
        """Return one setting, or None where the index lacks it."""
        text = self.value("SELECT value FROM settings WHERE name = ?", name)
        return None if text is None else json.loads(text)

    def save_settings(self, **settings: Any) -> None:
        self.insert("settings", [(name, json.dumps(value)) for name, value in settings.items()])
