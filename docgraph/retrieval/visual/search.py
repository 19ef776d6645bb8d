"""Ranking an index's pages by their similarity to an image, an indexed page, or a list of symbols."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np
from scipy import sparse

from docgraph.build.drawing.drawing import Drawing
from docgraph.core.box import Box
from docgraph.core.errors import UsageError
from docgraph.core.sketch import Sketch
from docgraph.retrieval.hits import Hits, boxes_by_symbol
from docgraph.retrieval.storage.entries import Entry
from docgraph.retrieval.storage.pages import read_occurrences, read_shapes, read_sketch
from docgraph.retrieval.storage.store import Store
from docgraph.retrieval.visual.alignment import Keypoints, agreement, align, keypoints_of
from docgraph.retrieval.visual.bag_space import BagSpace
from docgraph.retrieval.visual.codebook import Codebook

_CACHED_PAGES = 512  # whose keypoints stay in memory


@dataclass(frozen=True)
class VerificationSettings:
    """How the default method checks its best pages by geometry. The counts trade time against recall."""

    shortlist: int = 60  # pages from each of two rankings, whose shapes are aligned with the query's
    compared: int = 8  # of those, the best aligned have their strokes compared
    min_inliers: int = 5  # shapes that must coincide before strokes are compared
    rising_agreement: float = 0.45  # from this agreement a hit's score rises
    certain_agreement: float = 0.7  # at this it stands above all that are merely similar
    # A certain hit scores 1, less these shares of what its agreement and its bag's similarity fall short of 1.
    agreement_penalty: float = 0.1
    similarity_penalty: float = 0.01


SETTINGS = VerificationSettings()


@dataclass(frozen=True, eq=False)
class PageScores:
    """Each id's score and geometric agreement. `bag`, `ink` and `outlines` are the query's."""

    scores: np.ndarray
    agreements: np.ndarray
    bag: np.ndarray
    ink: np.ndarray | None = None
    outlines: dict[int, list[Box]] = field(default_factory=dict)


class PageSearcher:
    def __init__(self, store: Store, codebook: Codebook) -> None:
        self._store = store
        self._codebook = codebook
        self.space = BagSpace(store, codebook)
        self._keypoints = lru_cache(_CACHED_PAGES)(lambda page: keypoints_of(*read_shapes(store, page)))

    def by_image(self, drawing: Drawing) -> PageScores:
        terms = self._codebook.terms_of(drawing)
        scores = self.space.similarity(sparse.csr_array(terms.bag[None]))[0].astype(float)
        scores, agreements = self.rerank(drawing, terms.labels, scores)
        return PageScores(scores, agreements, terms.bag, drawing.sketch.ink, boxes_by_symbol(terms.symbols))

    def rerank(self, drawing: Drawing, labels: np.ndarray, scores: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Raise the pages whose strokes coincide with the drawing's. Returns the scores and the agreements."""
        if self._codebook.method != "default" or not len(drawing.shapes):
            return scores, np.zeros(len(scores))
        agreements = self._verify(drawing.sketch, keypoints_of(drawing.shapes, labels), scores)
        return _raised_by_agreement(scores, agreements), agreements

    def by_document(self, entry: Entry) -> PageScores:
        bags = self.space.bags([entry.id])
        scores = self.space.similarity(bags)[0]
        sketch = read_sketch(self._store, entry.id)
        occurrences = read_occurrences(self._store, entry.id)
        occurrences["box"] *= sketch.box_scale
        return PageScores(scores, np.zeros(len(scores)), bags.toarray()[0], sketch.ink, boxes_by_symbol(occurrences))

    def by_terms(self, symbols: Iterable[int], shapes: Iterable[int]) -> PageScores:
        """Rank by the paper's cosine, whatever the method: a list is no drawing, and has no size or neighbours."""
        codebook = self._codebook
        bag = np.zeros(codebook.n_terms, np.float32)
        for symbol in symbols:
            _check_number("symbol", symbol, codebook.n_symbols)
            bag[codebook.first_symbol_term + symbol] += 1
        for shape in shapes:
            _check_number("shape", shape, codebook.n_shapes)
            bag[shape] += 1  # as graphics
            bag[codebook.n_shapes + shape] += 1  # as lettering
        scores = self.space.cosine(sparse.csr_array(bag[None]))[0]
        return PageScores(scores, np.zeros(len(scores)), bag)

    def explain(self, hits: Hits, ranking: PageScores) -> Hits:
        """Give each hit its agreement, and the symbols that it shares with the query."""
        first_symbol = self._codebook.first_symbol_term
        query_symbols = np.flatnonzero(ranking.bag[first_symbol:])
        bags = self.space.bags([hit.document.id for hit in hits])
        shows_symbol = bags[:, query_symbols + first_symbol].toarray() > 0
        explained = Hits()
        for hit, is_shared in zip(hits, shows_symbol):
            shared = tuple(query_symbols[is_shared].tolist())
            explained.append(replace(hit, shared=shared, agreement=float(ranking.agreements[hit.document.id])))
        explained.ink = ranking.ink
        explained.outlines = ranking.outlines
        return explained

    def _verify(self, sketch: Sketch, query: Keypoints, scores: np.ndarray) -> np.ndarray:
        """Return each page's geometric agreement with the query, or 0 where it is not among the likeliest."""
        alignments = {page: align(query, self._keypoints(page)) for page in self._shortlist(query, scores)}
        best_aligned = sorted(alignments, key=lambda page: -alignments[page].inliers)[: SETTINGS.compared]
        agreements = np.zeros(len(scores))
        for page in best_aligned:
            if alignments[page].inliers >= SETTINGS.min_inliers:
                agreements[page] = agreement(sketch, read_sketch(self._store, page), alignments[page])
        return agreements

    def _shortlist(self, query: Keypoints, scores: np.ndarray) -> list[int]:
        def best_pages(values: np.ndarray) -> np.ndarray:
            values = np.where(scores > 0, values, -np.inf)
            return np.argsort(-values, kind="stable")[: SETTINGS.shortlist]

        # A piece's bag is unlike its source's, but its rare shapes are all there.
        evidence = self.space.shape_evidence(query.labels[:, 0])
        pages = np.union1d(best_pages(scores), best_pages(evidence))
        return [page for page in pages.tolist() if scores[page] > 0]


def _raised_by_agreement(scores: np.ndarray, agreements: np.ndarray) -> np.ndarray:
    confidence = np.interp(agreements, (SETTINGS.rising_agreement, SETTINGS.certain_agreement), (0, 1))
    score_if_certain = 1 - SETTINGS.agreement_penalty * (1 - agreements) - SETTINGS.similarity_penalty * (1 - scores)
    return scores + confidence * np.maximum(score_if_certain - scores, 0)


def _check_number(noun: str, number: int, count: int) -> None:
    if not 0 <= number < count:
        raise UsageError(f"there is no {noun} {number}: the index has {count}, numbered from 0")
