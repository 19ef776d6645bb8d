"""Ranking an index's pages for a query."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from docgraph.build.drawing.drawing import Drawing
from docgraph.core.box import Box
from docgraph.core.display import Drawable
from docgraph.core.errors import UsageError
from docgraph.core.runs import offsets_of
from docgraph.core.sketch import Sketch
from docgraph.match.align import Landmarks, agreement, align
from docgraph.retrieval.model import Model, landmarks
from docgraph.retrieval.records import Entry, read_arrays, read_occurrences, read_shapes, read_sketch
from docgraph.retrieval.similarity import Cosine, Likeness
from docgraph.retrieval.store import Store

if TYPE_CHECKING:
    import pandas as pd

    from docgraph.retrieval.index import Index

_SHORTLIST = 60  # from each of two rankings, to be checked by geometry
_COMPARED = 8  # of those, the best aligned have their strokes compared
_FEWEST_SHAPES = 5
_CONVINCING = (0.45, 0.7)  # from this agreement a hit rises, and at this it stands above all that are merely alike


@dataclass(frozen=True)
class Hit:
    """A page that answers a query, with a `score` from 0 to 1.

    `shared` numbers the symbols that both show. `agreement` says, from 0 to 1, how well their strokes coincide
    under one turn, scale and shift; it is 0 where that was not checked.
    """

    document: Entry
    score: float
    shared: tuple[int, ...]
    agreement: float
    index: "Index" = field(repr=False, compare=False)

    @property
    def path(self) -> Path:
        return self.document.path

    @property
    def page(self) -> int | None:
        return self.document.page

    def outlines(self) -> dict[int, list[Box]]:
        """Where each shared symbol stands on this page."""
        return boxes_by_symbol(read_occurrences(self.index._store, self.document.id), self.shared)


class Hits(Drawable, list[Hit]):
    """Best first. For an image, `ink` is the query's own, and `outlines` says where its symbols stand in that."""

    ink: np.ndarray | None = None
    outlines: dict[int, list[Box]]

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd

        columns = ["path", "page", "score", "agreement", "shared"]
        return pd.DataFrame([[getattr(hit, name) for name in columns] for hit in self], columns=columns)


def boxes_by_symbol(occurrences: np.ndarray, symbols: Iterable[int]) -> dict[int, list[Box]]:
    return {s: [Box.rounded(box) for box in occurrences["box"][occurrences["symbol"] == s]] for s in symbols}


class Searcher:
    def __init__(self, index: "Index", store: Store, model: Model) -> None:
        self._index, self._store, self._model = index, store, model
        stored = [read_arrays(store, entry.id, "bag") for entry in index.documents]
        counts, terms = (np.concatenate([bag[name] for bag in stored]) for name in ("counts", "terms"))
        offsets = offsets_of([len(bag["terms"]) for bag in stored])
        self.bags = sparse.csr_array((counts, terms, offsets), (len(stored), model.n_terms))
        self.similarity = self._cosine if model.method != "default" else Likeness(self.bags, model.blocks())
        self._landmarks = lru_cache(512)(lambda document: landmarks(*read_shapes(store, document)))

    @cached_property
    def _cosine(self) -> Cosine:
        return Cosine(self.bags)

    @cached_property
    def _holders(self) -> sparse.csr_array:
        """For each shape, the pages that have it, whether as graphics or as lettering."""
        count = len(self._model.vocabulary)
        return ((self.bags[:, :count] + self.bags[:, count : 2 * count]) >= 1).T.tocsr().astype(np.float32)

    def by_image(self, drawing: Drawing, top: int) -> Hits:
        description = self._model.describe(drawing)
        scores = self.similarity(sparse.csr_array(description.bag[None]))[0].astype(float)
        shares = np.zeros(len(scores))
        if self._model.method == "default" and len(drawing.shapes):
            shares = self._verify(drawing.sketch, landmarks(drawing.shapes, description.labels), scores)
            proof = np.interp(shares, _CONVINCING, (0, 1))
            scores += proof * np.maximum(1 - 0.1 * (1 - shares) - 0.01 * (1 - scores) - scores, 0)
        hits = self._hits(scores, shares, description.bag, top)
        hits.ink = drawing.sketch.ink
        hits.outlines = boxes_by_symbol(description.symbols, np.unique(description.symbols["symbol"]).tolist())
        return hits

    def by_terms(self, symbols: Iterable[int], shapes: Iterable[int], top: int) -> Hits:
        """The paper's cosine, whatever the method: a list is no drawing, with no size and no neighbours."""
        model, bag = self._model, np.zeros(self._model.n_terms, np.float32)
        for noun, numbers, count, starts in (
            ("symbol", symbols, model.n_symbols, [model.first_symbol]),
            ("shape", shapes, len(model.vocabulary), [0, len(model.vocabulary)]),
        ):
            for number in numbers:
                if not 0 <= number < count:
                    raise UsageError(f"there is no {noun} {number}: the index has {count}, numbered from 0")
                bag[np.add(starts, number)] += 1
        scores = self._cosine(sparse.csr_array(bag[None]))[0]
        hits = self._hits(scores, np.zeros(len(scores)), bag, top)
        hits.outlines = {}
        return hits

    def _verify(self, sketch: Sketch, query: Landmarks, scores: np.ndarray) -> np.ndarray:
        """Each page's geometric agreement with the query, or 0 where it is not among the likeliest."""
        # A piece's bag is unlike its source's, but its rare shapes are all there.
        asked = np.unique(query.labels[query.labels[:, 0] >= 0, 0])
        holders = self._holders[asked]
        rarity = np.log((len(scores) + 1) / (holders.sum(1) + 0.5))
        expected = self._holders.sum(0) / max(self._holders.shape[0], 1)
        surprise = (rarity @ holders - expected * rarity.sum()) / np.sqrt(expected * (1 - expected) + 0.01)
        shortlist = np.union1d(*(np.argsort(-values, kind="stable")[:_SHORTLIST] for values in (scores, surprise)))
        alignments = {page: align(query, self._landmarks(page)) for page in shortlist.tolist()}
        agreements = np.zeros(len(scores))
        for page in sorted(alignments, key=lambda page: -alignments[page].shapes)[:_COMPARED]:
            if alignments[page].shapes >= _FEWEST_SHAPES:
                agreements[page] = agreement(sketch, read_sketch(self._store, page), alignments[page])
        return agreements

    def _hits(self, scores: np.ndarray, shares: np.ndarray, bag: np.ndarray, top: int) -> Hits:
        best = [page for page in np.argsort(-scores, kind="stable")[:top].tolist() if scores[page] > 0]
        asked = np.flatnonzero(bag[self._model.first_symbol :])
        shown = self.bags[best][:, asked + self._model.first_symbol].toarray() > 0
        return Hits(
            Hit(
                self._index.documents[page],
                float(scores[page]),
                tuple(asked[own].tolist()),
                float(shares[page]),
                self._index,
            )
            for page, own in zip(best, shown)
        )
