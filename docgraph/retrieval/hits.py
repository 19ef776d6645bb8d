"""The results of a search, whether by image, by symbols or by words."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from types import MappingProxyType
from typing import TYPE_CHECKING

import numpy as np

from docgraph.core.box import Box
from docgraph.core.display import Drawable
from docgraph.retrieval.storage.entries import Entry, read_entries
from docgraph.retrieval.storage.pages import read_occurrences
from docgraph.retrieval.storage.protocol import IndexLike
from docgraph.retrieval.storage.store import Store

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_ENTRIES_PER_READ = 256
_HITS_IN_REPR = 10


@dataclass(frozen=True)
class Hit:
    """A page or a text that answers a query.

    Attributes
    ----------
    document : Entry
        The page or the text.
    score : float
        Its similarity to the query, from 0 to 1.
    shared : tuple of int
        The numbers of the symbols that both it and the query show.
    agreement : float
        How well their strokes coincide under one rotation, scale and shift, from 0 to 1. It is 0 where that was
        not checked.
    snippet : str or None
        In a search by words, the passage that holds most of them.
    index : Index
        The index that was searched.
    """

    document: Entry
    score: float
    shared: tuple[int, ...] = ()
    agreement: float = 0.0
    snippet: str | None = None
    index: IndexLike = field(repr=False, compare=False, kw_only=True)

    @property
    def id(self) -> str:
        """A text's own id, or else the file's path."""
        return self.document.key or str(self.path)

    @property
    def path(self) -> Path:
        """The file that the document was read from."""
        return self.document.path

    @property
    def page(self) -> int | None:
        """The page number, from 1, or None in a file of one page."""
        return self.document.page

    def outlines(self) -> dict[int, list[Box]]:
        """Find where each shared symbol stands on this page.

        Returns
        -------
        dict of int to list of Box
            The boxes of each symbol in `shared`, in the page's own pixels or points.
        """
        return boxes_by_symbol(read_occurrences(self.index._store, self.document.id), self.shared)


class Hits(Drawable, list[Hit]):
    """A list of `Hit`, best first.

    Attributes
    ----------
    ink : numpy.ndarray or None
        The mask of the query's ink, where the query is a page.
    outlines : mapping of int to list of Box
        Where each of the query's symbols stands, in the pixels of `ink`.
    """

    ink: np.ndarray | None = None
    outlines: Mapping[int, list[Box]] = MappingProxyType({})

    def __repr__(self) -> str:
        lines = "".join(f"\n  {hit.score:.3f}  {hit.document.name}" for hit in self[:_HITS_IN_REPR])
        return f"<Hits: {len(self)}{lines}>"

    def _repr_html_(self) -> str | None:
        """A notebook shows passages for a search by words, and pictures for any other."""
        return self.to_frame().to_html(index=False) if self._has_snippets() else None

    def to_frame(self) -> "pd.DataFrame":
        """Return the hits as a table.

        Returns
        -------
        pandas.DataFrame
            A row for each hit, with `path`, `page`, `score`, `agreement` and `shared`; or, after a search by
            words, with `id`, `page`, `score` and `snippet`.
        """
        import pandas as pd

        if self._has_snippets():
            columns = ["id", "page", "score", "snippet"]
        else:
            columns = ["path", "page", "score", "agreement", "shared"]
        rows = [[getattr(hit, column) for column in columns] for hit in self]
        return pd.DataFrame(rows, columns=columns)

    def plot(self, ax: "Axes | None" = None, *, most: int = 7) -> "Axes":
        """Draw the query and its hits. A symbol that they share has the same colour in each.

        Hits that are texts are drawn as a bar chart of their scores.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default a new figure is made.
        most : int, default 7
            The largest number of hits to show.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        return Drawable.view().plot(self, ax, most=most)

    def _has_snippets(self) -> bool:
        return bool(self) and self[0].snippet is not None


def boxes_by_symbol(occurrences: np.ndarray, symbols: Iterable[int] | None = None) -> dict[int, list[Box]]:
    """Group the boxes of `OCCURRENCE` records by symbol, for the `symbols` given or else for all that occur."""
    if symbols is None:
        symbols = np.unique(occurrences["symbol"]).tolist()
    boxes = {}
    for symbol in symbols:
        corners = occurrences["box"][occurrences["symbol"] == symbol]
        boxes[symbol] = [Box.rounded(box) for box in corners]
    return boxes


def top_hits(index: IndexLike, scores: np.ndarray, top: int, keep: Callable[[Entry], bool] | None = None) -> Hits:
    """Make hits of the `top` ids that score above 0 and pass `keep`. They do not yet say why they match."""
    entries = filter(keep, _ranked_entries(index._store, scores))
    return Hits(Hit(entry, float(scores[entry.id]), index=index) for entry in islice(entries, top))


def _ranked_entries(store: Store, scores: np.ndarray) -> Iterator[Entry]:
    """Yield the entries that score above 0, best first, and read only as many as are asked for."""
    ranked_ids = np.argsort(-scores, kind="stable")[: np.count_nonzero(scores > 0)].tolist()
    for start in range(0, len(ranked_ids), _ENTRIES_PER_READ):
        ids = ranked_ids[start : start + _ENTRIES_PER_READ]
        entries = read_entries(store, ids)
        yield from (entries[document] for document in ids)
