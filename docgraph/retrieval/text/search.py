"""Ranking an index's texts by meaning, and filtering them by class and fields."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from docgraph.core.errors import UsageError
from docgraph.retrieval.hits import Hit
from docgraph.retrieval.storage.entries import Entry, read_entries
from docgraph.retrieval.storage.postings import Postings
from docgraph.retrieval.storage.store import Store
from docgraph.retrieval.text.encoder import ENCODER
from docgraph.retrieval.text.snippets import best_snippet
from docgraph.retrieval.text.space import ENCODED, EXACT, LATENT, TextSpace
from docgraph.retrieval.weights import unit_rows


@dataclass(frozen=True)
class TextSearchSettings:
    exact_share: float = 0.3  # of a score, from exact matches; the rest is latent similarity, which finds synonyms
    feedback_texts: int = 10  # the best texts, toward which the query is moved
    min_score: float = 1e-4  # anything lower is rounding noise, and no hit
    rare_frequency: int = 3  # a word that at most so many texts hold is too rare for the SVD to learn
    rare_boost: float = 0.9  # of what a score lacks of 1, for a text that holds all of a query's weight in rare words


SETTINGS = TextSearchSettings()


class TextSearcher:
    """Scores have a place for each id that the index has given out. Only a document's first page has a text."""

    def __init__(self, store: Store) -> None:
        self._space = TextSpace(store)
        self._store = store
        self._n_ids = store.setting("next_id")
        self._n_texts = store.setting("texts")

    @property
    def space(self) -> TextSpace:
        return self._space

    def text(self, entry: Entry) -> str:
        """Return the text of an entry's whole document, with a form feed between pages."""
        return self.space.read(entry.first).text

    @cached_property
    def latent(self) -> np.ndarray:
        """The latent vectors, with a row for each id."""
        return Postings(self._store, LATENT).read(np.arange(self.space.rank), self._n_ids).T.toarray()

    def scores(self, query: str, *, feedback: bool = True) -> np.ndarray:
        """Score each id from 0 to 1. With `feedback`, the query is first moved toward its best hits."""
        counts = self.space.count_query(query)
        scores = self._scores_by_words(counts, feedback) if counts.nnz else np.zeros(self._n_ids)
        encoded = self.space.encode([query])
        if encoded is not None:
            text_vectors = Postings(self._store, ENCODED).read(np.arange(encoded.shape[1]), self._n_ids)
            scores = (1 - ENCODER.score_share) * scores + ENCODER.score_share * (encoded[0] @ text_vectors)
        return np.clip(scores, 0, 1)

    def scores_by_document(self, entry: Entry) -> np.ndarray:
        """Score each id by its latent similarity to an indexed text."""
        return np.minimum(self.latent @ self.latent[entry.id], 1)

    def combine(self, text_scores: np.ndarray, page_scores: np.ndarray) -> np.ndarray:
        """Take the geometric mean of each page's score and its document's, so that a hit must answer both."""
        rows = self._store.rows("SELECT id, COALESCE(page, 1) FROM documents")
        ids, page_numbers = np.array(rows, int).reshape(-1, 2).T
        first_pages = ids + 1 - page_numbers
        scores = np.zeros(self._n_ids)
        scores[ids] = np.sqrt(page_scores[ids] * text_scores[first_pages])
        return scores

    def make_filter(self, class_: str | None, fields: Mapping[str, str]) -> Callable[[Entry], bool]:
        """Make a test for a class and for words in fields. A class or a field that no document has is an error."""
        if class_:
            classes = self._store.column("SELECT DISTINCT class FROM documents WHERE class IS NOT NULL")
            _check_known("class", class_, classes)
        if fields:
            field_names = self._store.column("SELECT DISTINCT key FROM texts, json_each(fields)")
            for name in fields:
                _check_known("field", name, field_names)

        def passes(entry: Entry) -> bool:
            if class_ and (entry.class_ or "").casefold() != class_.casefold():
                return False
            return not fields or self._has_fields(entry, fields)

        return passes

    def at_best_page(self, hit: Hit, query: str) -> Hit:
        """Move a document's hit to the page that has the best passage, and give it that snippet."""
        entry = hit.document
        snippet = best_snippet(self.space.read(entry.first).text, query, self.space.stemmer)
        if snippet.page_offset:
            page_id = entry.id + snippet.page_offset
            entry = read_entries(self._store, [page_id])[page_id]
        return replace(hit, document=entry, snippet=snippet.passage)

    def with_page_snippet(self, hit: Hit, query: str) -> Hit:
        """Give a page's hit the best passage of that very page."""
        entry = hit.document
        page_texts = self.space.read(entry.first).text.split("\f")
        snippet = best_snippet(page_texts[entry.id - entry.first], query, self.space.stemmer)
        return replace(hit, snippet=snippet.passage)

    def _scores_by_words(self, counts: sparse.csr_array, feedback: bool) -> np.ndarray:
        postings = Postings(self._store, EXACT).read(counts.indices, self._n_ids)
        frequencies = np.diff(postings.indptr)  # how many texts hold each of the query's terms
        weights = self._query_weights(counts.data, frequencies)
        exact_scores = SETTINGS.exact_share * (weights @ postings)

        def scores_for(latent_query: np.ndarray) -> np.ndarray:
            return exact_scores + (1 - SETTINGS.exact_share) * (self.latent @ latent_query)

        latent_query = self.space.vectors(counts).latent[0]
        scores = scores_for(latent_query)
        if feedback and latent_query.any():
            scores = scores_for(self._moved_toward_best(latent_query, scores))
        # The terms of removed texts stay in the latent space, so a query of only those must find nothing.
        scores = np.where(scores > SETTINGS.min_score, scores, 0) * frequencies.any()

        rare_weights = weights**2 * (frequencies <= SETTINGS.rare_frequency)
        return scores + (1 - scores) * SETTINGS.rare_boost * (rare_weights @ (postings > 0))

    def _query_weights(self, counts: np.ndarray, frequencies: np.ndarray) -> np.ndarray:
        """Weight a query's terms as DOMINUS does, with a 1 added so that a word in every text still counts."""
        term_frequency = 0.5 + 0.5 * counts / counts.max()
        inverse_document_frequency = np.log((self._n_texts + 1) / np.maximum(frequencies, 1))
        weights = term_frequency * inverse_document_frequency * (frequencies > 0)
        return unit_rows(weights[None])[0]

    def _moved_toward_best(self, latent_query: np.ndarray, scores: np.ndarray) -> np.ndarray:
        """Apply pseudo-relevance feedback: add the direction of the best texts to the query's."""
        best = np.argsort(-scores, kind="stable")[: SETTINGS.feedback_texts]
        centroid = unit_rows(np.maximum(scores[best], 0)[None] ** 2 @ self.latent[best])
        return unit_rows(latent_query + centroid)[0]

    def _has_fields(self, entry: Entry, wanted: Mapping[str, str]) -> bool:
        """Tell whether each wanted field is there, and holds the words given for it."""
        values = {name.casefold(): value for name, value in self.space.read(entry.first).fields.items()}
        return all(self._holds(values.get(name.casefold(), ""), words) for name, words in wanted.items())

    def _holds(self, value: str, words: str) -> bool:
        if not value:
            return False
        if words.casefold() in value.casefold():
            return True
        stems = set(self.space.stemmer.bag(words))
        return bool(stems) and stems <= set(self.space.stemmer.bag(value))


def _check_known(noun: str, name: str, known: Sequence[str]) -> None:
    if name.casefold() not in map(str.casefold, known):
        raise UsageError(f"no document has the {noun} {name!r}; the index has: {', '.join(sorted(known)) or 'none'}")
