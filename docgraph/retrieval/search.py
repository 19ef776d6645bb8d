"""Ranking an index's pages for a query."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import islice
from pathlib import Path
from types import MappingProxyType
from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from docgraph.build.drawing.drawing import Drawing
from docgraph.core.box import Box
from docgraph.core.display import Drawable
from docgraph.core.errors import UsageError
from docgraph.core.sketch import Sketch
from docgraph.retrieval.alignment import Landmarks, agreement, align
from docgraph.retrieval.bag_space import BagSpace
from docgraph.retrieval.model import Model, landmarks
from docgraph.retrieval.records import Entry, read_entries, read_occurrences, read_shapes, read_sketch
from docgraph.retrieval.store import Store

if TYPE_CHECKING:
    import pandas as pd

    from docgraph.retrieval.reader import Reader

_SHORTLIST = 60  # from each of two rankings, to be checked by geometry
_COMPARED = 8  # of those, the best aligned have their strokes compared
_FEWEST_SHAPES = 5
_CONVINCING = (0.45, 0.7)  # from this agreement a hit rises, and at this it stands above all that are merely alike


@dataclass(frozen=True)
class Hit:
    """A page that answers a query, with a `score` from 0 to 1.

    `shared` numbers the symbols that both show. `agreement` says, from 0 to 1, how well their strokes coincide
    under one turn, scale and shift; it is 0 where that was not checked. For words, `snippet` is the passage that
    holds most of them.
    """

    document: Entry
    score: float
    shared: tuple[int, ...] = ()
    agreement: float = 0.0
    snippet: str | None = None
    index: "Reader" = field(repr=False, compare=False, kw_only=True)

    @property
    def id(self) -> str:
        """A text's own id, or else the file's path."""
        return self.document.key or str(self.path)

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
    outlines: Mapping[int, list[Box]] = MappingProxyType({})

    def __repr__(self) -> str:
        best = "".join(f"\n  {hit.score:.3f}  {hit.document.name}" for hit in self[:10])
        return f"<Hits: {len(self)}{best}>"

    def _repr_html_(self) -> str | None:
        """Words are answered by passages; anything else, by pictures."""
        return self.to_frame().to_html(index=False) if self and self[0].snippet is not None else None

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd

        columns = ["path", "page", "score", "agreement", "shared"]
        if self and self[0].snippet is not None:
            columns = ["id", "page", "score", "snippet"]
        return pd.DataFrame([[getattr(hit, name) for name in columns] for hit in self], columns=columns)


def boxes_by_symbol(occurrences: np.ndarray, symbols: Iterable[int]) -> dict[int, list[Box]]:
    return {s: [Box.rounded(box) for box in occurrences["box"][occurrences["symbol"] == s]] for s in symbols}


def make_hits(index: "Reader", scores: np.ndarray, top: int, keep: Callable[[Entry], bool] | None = None) -> Hits:
    """The best of the ids that score at all, without their reasons."""
    ranked = np.argsort(-scores, kind="stable")[: np.count_nonzero(scores > 0)].tolist()
    chunks = (ranked[start : start + 256] for start in range(0, len(ranked), 256))
    entries = (own[number] for chunk in chunks for own in [read_entries(index._store, chunk)] for number in chunk)
    return Hits(Hit(entry, float(scores[entry.id]), index=index) for entry in islice(filter(keep, entries), top))


@dataclass(frozen=True, eq=False)
class Ranking:
    """For each id, its score and its geometric agreement with a query that has this `bag`."""

    scores: np.ndarray
    agreements: np.ndarray
    bag: np.ndarray
    ink: np.ndarray | None = None
    outlines: dict[int, list[Box]] = field(default_factory=dict)


class Searcher:
    def __init__(self, store: Store, model: Model) -> None:
        self._store, self._model, self.space = store, model, BagSpace(store, model)
        self._landmarks = lru_cache(512)(lambda document: landmarks(*read_shapes(store, document)))

    def by_image(self, drawing: Drawing) -> Ranking:
        description = self._model.describe(drawing)
        scores = self.space.likeness(sparse.csr_array(description.bag[None]))[0].astype(float)
        shares = np.zeros(len(scores))
        if self._model.method == "default" and len(drawing.shapes):
            shares = self._verify(drawing.sketch, landmarks(drawing.shapes, description.labels), scores)
            proof = np.interp(shares, _CONVINCING, (0, 1))
            scores += proof * np.maximum(1 - 0.1 * (1 - shares) - 0.01 * (1 - scores) - scores, 0)
        outlines = boxes_by_symbol(description.symbols, np.unique(description.symbols["symbol"]).tolist())
        return Ranking(scores, shares, description.bag, drawing.sketch.ink, outlines)

    def by_document(self, entry: Entry) -> Ranking:
        bags, sketch = self.space.bags([entry.id]), read_sketch(self._store, entry.id)
        scores, found = self.space.likeness(bags)[0], read_occurrences(self._store, entry.id)
        found["box"] *= sketch.scale
        outlines = boxes_by_symbol(found, np.unique(found["symbol"]).tolist())
        return Ranking(scores, np.zeros(len(scores)), bags.toarray()[0], sketch.ink, outlines)

    def by_terms(self, symbols: Iterable[int], shapes: Iterable[int]) -> Ranking:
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
        scores = self.space.cosine(sparse.csr_array(bag[None]))[0]
        return Ranking(scores, np.zeros(len(scores)), bag)

    def explained(self, hits: Hits, ranking: Ranking) -> Hits:
        first = self._model.first_symbol
        asked = np.flatnonzero(ranking.bag[first:])
        shown = self.space.bags([hit.document.id for hit in hits])[:, asked + first].toarray() > 0
        made = Hits(
            replace(hit, shared=tuple(asked[own].tolist()), agreement=float(ranking.agreements[hit.document.id]))
            for hit, own in zip(hits, shown)
        )
        made.ink, made.outlines = ranking.ink, ranking.outlines
        return made

    def _verify(self, sketch: Sketch, query: Landmarks, scores: np.ndarray) -> np.ndarray:
        """Each page's geometric agreement with the query, or 0 where it is not among the likeliest."""
        # A piece's bag is unlike its source's, but its rare shapes are all there.
        rankings = (
            np.where(scores > 0, values, -np.inf) for values in (scores, self.space.surprise(query.labels[:, 0]))
        )
        shortlist = np.union1d(*(np.argsort(-values, kind="stable")[:_SHORTLIST] for values in rankings))
        alignments = {page: align(query, self._landmarks(page)) for page in shortlist.tolist() if scores[page] > 0}
        agreements = np.zeros(len(scores))
        for page in sorted(alignments, key=lambda page: -alignments[page].shapes)[:_COMPARED]:
            if alignments[page].shapes >= _FEWEST_SHAPES:
                agreements[page] = agreement(sketch, read_sketch(self._store, page), alignments[page])
        return agreements
