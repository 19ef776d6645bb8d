"""An index's symbols, as users see them."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from docgraph.core.box import Box
from docgraph.core.display import Drawable
from docgraph.core.pattern import Pattern
from docgraph.retrieval.storage.entries import Entry, read_entries
from docgraph.retrieval.storage.protocol import IndexLike
from docgraph.retrieval.visual.codebook import pattern_from_json

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class Occurrence:
    """One place where a symbol stands.

    Attributes
    ----------
    document : Entry
        The page that shows it.
    box : Box
        Where it stands, in the page's own pixels or points.
    score : float
        How well it fits the symbol, from 0 to 1.
    """

    document: Entry
    box: Box
    score: float

    @property
    def path(self) -> Path:
        """The file that the page was read from."""
        return self.document.path

    @property
    def page(self) -> int | None:
        """The page number, from 1, or None in a file of one page."""
        return self.document.page


@dataclass(frozen=True)
class Symbol(Drawable):
    """A figure that recurs in the collection.

    Attributes
    ----------
    id : int
        Its number, which ``search(symbols=...)`` takes. A refit changes it.
    support : int
        The number of pages that show it.
    lettering : bool
        Whether it is a letter or a digit, and not graphics.
    name : str or None
        The name that `Index.name_symbol` gave it.
    graph : Pattern
        Its shapes, and the relations between them.
    index : Index
        The index that it belongs to.
    """

    id: int
    support: int
    lettering: bool
    name: str | None
    graph: Pattern = field(repr=False)
    index: IndexLike = field(repr=False, compare=False)

    @cached_property
    def occurrences(self) -> list[Occurrence]:
        """Every place where it stands, best first."""
        store = self.index._store
        query = "SELECT document, score, x0, y0, x1, y1 FROM occurrences WHERE symbol = ? ORDER BY score DESC, rowid"
        rows = store.rows(query, self.id)
        entries = read_entries(store, {document for document, *_ in rows})
        return [Occurrence(entries[document], Box(*box), score) for document, score, *box in rows]

    def plot(self, ax: "Axes | None" = None, *, most: int = 5) -> "Axes":
        """Draw the symbol's graph, and some of its occurrences from the best to the worst.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default a new figure is made.
        most : int, default 5
            The largest number of occurrences to show.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        return Drawable.view().plot(self, ax, most=most)


class Symbols(Drawable, list[Symbol]):
    """A list of `Symbol`, most significant first, with lettering after graphics."""

    def __repr__(self) -> str:
        n_letters = sum(symbol.lettering for symbol in self)
        return f"<Symbols: {len(self)}, of which {n_letters} are lettering>"

    def plot(self, ax: "Axes | None" = None, *, most: int = 36) -> "Axes":
        """Draw three occurrences of each symbol: the best, a middling one and the worst.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default a new figure is made.
        most : int, default 36
            The largest number of symbols to show.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        return Drawable.view().plot(self, ax, most=most)


def read_symbols(index: IndexLike) -> Symbols:
    store = index._store
    supports = dict(store.rows("SELECT symbol, COUNT(DISTINCT document) FROM occurrences GROUP BY symbol"))
    symbols = Symbols()
    for number, lettering, name, pattern in store.rows("SELECT id, lettering, name, pattern FROM symbols ORDER BY id"):
        support = supports.get(number, 0)
        symbols.append(Symbol(number, support, bool(lettering), name, pattern_from_json(pattern), index))
    return symbols
