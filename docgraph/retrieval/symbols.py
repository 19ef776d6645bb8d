"""An index's symbols, as users see them."""

from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from docgraph.build.drawing.drawing import edge_columns
from docgraph.build.drawing.shapes import DISC
from docgraph.core.box import Box, overlaps
from docgraph.core.display import Drawable
from docgraph.core.errors import warn
from docgraph.core.graph import Graph
from docgraph.core.pattern import Pattern
from docgraph.retrieval.model import Model, pattern_from_json, pattern_to_json
from docgraph.retrieval.records import Entry, read_arrays, read_entries, read_shapes
from docgraph.retrieval.store import Store

if TYPE_CHECKING:
    from docgraph.retrieval.reader import Reader


@dataclass(frozen=True)
class Occurrence:
    """One place where a symbol stands."""

    document: Entry
    box: Box
    score: float

    @property
    def path(self) -> Path:
        return self.document.path

    @property
    def page(self) -> int | None:
        return self.document.page


@dataclass(frozen=True)
class Symbol(Drawable):
    """Something that recurs in the collection. `support` is the number of pages that show it."""

    id: int
    support: int
    lettering: bool
    name: str | None
    graph: Pattern = field(repr=False)
    index: "Reader" = field(repr=False, compare=False)

    @cached_property
    def occurrences(self) -> list[Occurrence]:
        """Best first."""
        query = "SELECT document, score, x0, y0, x1, y1 FROM occurrences WHERE symbol = ? ORDER BY score DESC, rowid"
        rows = self.index._store.rows(query, self.id)
        entries = read_entries(self.index._store, {row[0] for row in rows})
        return [Occurrence(entries[document], Box(*box), score) for document, score, *box in rows]


class Symbols(Drawable, list[Symbol]):
    """Most significant first, with lettering after graphics."""

    def __repr__(self) -> str:
        return f"<Symbols: {len(self)}, of which {sum(symbol.lettering for symbol in self)} are lettering>"


def read_symbols(index: "Reader", store: Store) -> Symbols:
    supports = dict(store.rows("SELECT symbol, COUNT(DISTINCT document) FROM occurrences GROUP BY symbol"))
    rows = store.rows("SELECT id, lettering, name, pattern FROM symbols ORDER BY id")
    return Symbols(
        Symbol(n, supports.get(n, 0), bool(flag), name, pattern_from_json(text), index) for n, flag, name, text in rows
    )


def save_symbols(store: Store, model: Model) -> None:
    is_letter = model.blocks()[model.first_symbol :] == "letter"
    for number in range(model.n_symbols):
        pattern = model.patterns[number] if model.method != "default" else _best_subgraph(store, model, number)
        store.insert("symbols", [(number, int(is_letter[number]), pattern_to_json(pattern), None)])


def carry_names(old: Store, new: Store) -> None:
    """Each name goes to the new symbol that stands in most of the old one's best places."""
    joined = "FROM occurrences JOIN documents ON document = documents.id WHERE"
    for symbol, name in old.rows("SELECT id, name FROM symbols WHERE name IS NOT NULL"):
        places = old.rows(f"SELECT path, page, x0, y0, x1, y1 {joined} symbol = ? ORDER BY score DESC LIMIT 50", symbol)
        votes = Counter[int]()
        for path, page, *box in places:
            rows = np.reshape(
                new.rows(f"SELECT symbol, x0, y0, x1, y1 {joined} path = ? AND page IS ?", path, page), (-1, 5)
            )
            shares = overlaps(np.array([box]), rows[:, 1:])[0]
            votes.update({int(other): share for other, share in zip(rows[:, 0], shares) if share > 0.5})
        heir = next((other for other, count in votes.most_common(1) if count > len(places) / 4), None)
        if not new.rows("UPDATE symbols SET name = ? WHERE id = ? AND name IS NULL RETURNING id", name, heir):
            warn(f"the symbol named {name!r} was not discovered again, so its name is gone")


def _best_subgraph(store: Store, model: Model, symbol: int) -> Pattern:
    """The components, faces and strokes within the symbol's best occurrence."""
    query = "SELECT document, x0, y0, x1, y1 FROM occurrences WHERE symbol = ? ORDER BY score DESC, rowid LIMIT 1"
    for document, *corners in store.rows(query, symbol):
        (shapes, labels), stored = read_shapes(store, document), read_arrays(store, document, "edges")
        box = np.array(corners) * read_arrays(store, document, "sketch")["scale"] + [-3, -3, 3, 3]
        inside = (shapes.box[:, :2] >= box[:2]).all(1) & (shapes.box[:, 2:] <= box[2:]).all(1) & (shapes.kind < DISC)
        columns = {"node_attrs": {"label": model.coarse(labels)}, "edge_attrs": edge_columns(stored["edge_labels"])}
        return Pattern.from_graph(Graph(len(shapes), stored["edges"], **columns).subgraph(inside))  # type: ignore[arg-type]
    return Pattern([])
