"""An index's symbols, as users see them."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from docgraph.build.drawing.drawing import edge_columns
from docgraph.build.drawing.shapes import DISC
from docgraph.core.box import Box
from docgraph.core.display import Drawable
from docgraph.core.graph import Graph
from docgraph.core.pattern import Pattern
from docgraph.retrieval.model import Model, pattern_from_json, pattern_to_json
from docgraph.retrieval.records import Entry, read_arrays, read_shapes
from docgraph.retrieval.store import Store

if TYPE_CHECKING:
    from docgraph.retrieval.index import Index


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
    graph: Pattern = field(repr=False)
    index: "Index" = field(repr=False, compare=False)

    @cached_property
    def occurrences(self) -> list[Occurrence]:
        """Best first."""
        query = "SELECT document, score, x0, y0, x1, y1 FROM occurrences WHERE symbol = ? ORDER BY score DESC, rowid"
        rows = self.index._store.rows(query, self.id)
        return [Occurrence(self.index.documents[document], Box(*box), score) for document, score, *box in rows]


class Symbols(Drawable, list[Symbol]):
    """Most significant first, with lettering after graphics."""

    def __repr__(self) -> str:
        return f"<Symbols: {len(self)}, of which {sum(symbol.lettering for symbol in self)} are lettering>"


def read_symbols(index: "Index", store: Store) -> Symbols:
    supports = dict(store.rows("SELECT symbol, COUNT(DISTINCT document) FROM occurrences GROUP BY symbol"))
    rows = store.rows("SELECT id, lettering, pattern FROM symbols ORDER BY id")
    return Symbols(Symbol(n, supports.get(n, 0), bool(flag), pattern_from_json(text), index) for n, flag, text in rows)


def save_symbols(store: Store, model: Model) -> None:
    is_letter = model.blocks()[model.first_symbol :] == "letter"
    for number in range(model.n_symbols):
        pattern = model.patterns[number] if model.method != "default" else _best_subgraph(store, model, number)
        store.insert("symbols", [(number, int(is_letter[number]), pattern_to_json(pattern))])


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
