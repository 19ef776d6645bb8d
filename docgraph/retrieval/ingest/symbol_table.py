"""Writing an index's table of symbols, and carrying their names over a refit."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from docgraph.build.drawing.drawing import edge_columns
from docgraph.build.drawing.shapes import DISC
from docgraph.core.box import overlaps
from docgraph.core.errors import warn
from docgraph.core.graph import Graph
from docgraph.core.pattern import Pattern
from docgraph.retrieval.storage.pages import read_arrays, read_box_scale, read_shapes
from docgraph.retrieval.storage.store import Store
from docgraph.retrieval.visual.codebook import Codebook, pattern_to_json

_OCCURRENCES = "occurrences JOIN documents ON document = documents.id"


@dataclass(frozen=True)
class SymbolTableSettings:
    margin: int = 3  # working pixels around an occurrence, within which a shape still belongs to it
    voting_places: int = 50  # a named symbol's best occurrences, which vote for its successor
    min_overlap: float = 0.5  # the intersection over union at which a new occurrence is in the same place
    min_vote_share: float = 0.25  # of the places; lower keeps more names, and puts more on the wrong symbol


SETTINGS = SymbolTableSettings()


def save_symbols(store: Store, codebook: Codebook) -> None:
    """Store each symbol's pattern. The occurrences must be stored already."""
    is_letter = codebook.term_kinds()[codebook.first_symbol_term :] == "letter"
    patterns = codebook.patterns if codebook.patterns_are_symbols else _patterns_of_best_occurrences(store, codebook)
    for symbol, pattern in enumerate(patterns):
        store.insert("symbols", [(symbol, int(is_letter[symbol]), pattern_to_json(pattern), None)])


def _patterns_of_best_occurrences(store: Store, codebook: Codebook) -> list[Pattern]:
    """Take the components, faces and strokes within each symbol's best occurrence. Each page is read once."""
    query = "SELECT document, x0, y0, x1, y1 FROM occurrences WHERE symbol = ? ORDER BY score DESC, rowid LIMIT 1"
    boxes_by_document: dict[int, dict[int, list[float]]] = defaultdict(dict)
    for symbol in range(codebook.n_symbols):
        for document, *corners in store.rows(query, symbol):
            boxes_by_document[document][symbol] = corners

    patterns = [Pattern([])] * codebook.n_symbols
    for document, boxes in boxes_by_document.items():
        scale = read_box_scale(store, document)
        shapes, labels = read_shapes(store, document)
        edges = read_arrays(store, document, "edges")
        graph = Graph(
            len(shapes),
            edges["edges"],
            node_attrs={"label": codebook.coarse_labels(labels)},
            edge_attrs=edge_columns(edges["edge_labels"]),
        )
        for symbol, corners in boxes.items():
            box = np.array(corners) * scale + SETTINGS.margin * np.array([-1, -1, 1, 1])
            is_inside = (shapes.box[:, :2] >= box[:2]).all(axis=1) & (shapes.box[:, 2:] <= box[2:]).all(axis=1)
            patterns[symbol] = Pattern.from_graph(graph.subgraph(is_inside & (shapes.kind < DISC)))
    return patterns


def carry_names(old: Store, new: Store) -> None:
    """Give each symbol's name to its successor in the refitted index, and warn where it has none."""
    for symbol, name in old.rows("SELECT id, name FROM symbols WHERE name IS NOT NULL"):
        successor = _successor(symbol, old, new)
        renamed = new.rows("UPDATE symbols SET name = ? WHERE id = ? AND name IS NULL RETURNING id", name, successor)
        if not renamed:
            warn(f"the symbol named {name!r} was not discovered again, so its name is gone")


def _successor(symbol: int, old: Store, new: Store) -> int | None:
    """Find the new symbol that stands in most of the old one's best places."""
    best_places = f"SELECT path, page, x0, y0, x1, y1 FROM {_OCCURRENCES} WHERE symbol = ? ORDER BY score DESC LIMIT ?"
    on_same_page = f"SELECT symbol, x0, y0, x1, y1 FROM {_OCCURRENCES} WHERE path = ? AND page IS ?"
    places = old.rows(best_places, symbol, SETTINGS.voting_places)
    votes: dict[int, float] = defaultdict(float)
    for path, page, *box in places:
        rows = np.reshape(new.rows(on_same_page, path, page), (-1, 5))
        candidates = rows[:, 0].astype(int).tolist()
        candidate_overlaps = zip(candidates, overlaps(np.array([box]), rows[:, 1:])[0])
        # A place votes only once for a candidate.
        ballot = {candidate: overlap for candidate, overlap in candidate_overlaps if overlap > SETTINGS.min_overlap}
        for candidate, overlap in ballot.items():
            votes[candidate] += overlap
    if not votes:
        return None
    winner = max(votes, key=votes.__getitem__)
    return winner if votes[winner] > SETTINGS.min_vote_share * len(places) else None
