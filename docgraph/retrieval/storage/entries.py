"""The list of an index's documents."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from docgraph.retrieval.storage.paths import decode_path
from docgraph.retrieval.storage.store import Store

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Entry:
    """An indexed page, or a text from a table.

    Attributes
    ----------
    id : int
        Its number in the index, which stays the same until the index is built again or refitted.
    path : pathlib.Path
        The file that it was read from.
    page : int or None
        Its page number, from 1. It is None in a file of one page, and for a text.
    width, height : float
        The page's size, in the input's own pixels or points. Both are 0 for a text.
    key : str or None
        The id that a text has in its table.
    class_ : str or None
        The class that a model or a table gave it.
    """

    id: int
    path: Path
    page: int | None
    width: float
    height: float
    key: str | None = None
    class_: str | None = None

    @property
    def first(self) -> int:
        """The id of its file's first page."""
        return self.id + 1 - (self.page or 1)

    @property
    def name(self) -> str:
        """A text's own id, or else the file's name, with the page number where there are several."""
        if self.key:
            return self.key
        if self.page:
            return f"{self.path.name}, page {self.page}"
        return self.path.name


def read_entries(store: Store, ids: Iterable[int] | None = None) -> dict[int, Entry]:
    """Read all entries, or those of `ids` that exist, in the order of their ids."""
    if ids is None:
        rows = store.rows("SELECT * FROM documents")
    else:
        rows = store.rows_in("SELECT * FROM documents WHERE id IN LIST", map(int, ids))
    return {document: Entry(document, decode_path(path), *columns) for document, path, *columns in sorted(rows)}


def entry_frame(entries: Sequence[Entry]) -> "pd.DataFrame":
    """Start a table of results, with a row for each entry and the columns `id` and `page`."""
    import pandas as pd

    columns = {
        "id": [entry.key or str(entry.path) for entry in entries],
        "page": pd.array([entry.page for entry in entries], "Int64"),
    }
    return pd.DataFrame(columns, index=pd.Index([entry.id for entry in entries], name="document"))


def read_digest(store: Store, entry: Entry) -> str:
    """Read the SHA-256 that an entry's file had when it was indexed."""
    return store.value("SELECT digest FROM files JOIN documents USING (path) WHERE id = ?", entry.id) or ""
