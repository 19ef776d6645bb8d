"""Ranking an index's texts by meaning."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import sparse

from docgraph.core.errors import UsageError
from docgraph.retrieval.encoder import ENCODER_SHARE
from docgraph.retrieval.postings import Postings
from docgraph.retrieval.records import Entry, read_entries
from docgraph.retrieval.search import Hit
from docgraph.retrieval.store import Store
from docgraph.retrieval.text_space import TextSpace
from docgraph.retrieval.weights import unit_rows
from docgraph.retrieval.words import Words

_EXACT_SHARE = 0.3
_RARE_SHARE = 0.9  # of what a score lacks, for a text that holds all of a query's weight in rare words
_RARE = 3  # texts that hold a word, at most, for it to be too rare for the SVD to learn
_FEEDBACK = 10  # the best texts, toward which the query is moved
_SNIPPET = 180


class TextSearcher:
    def __init__(self, store: Store) -> None:
        self.space, self._store, self._size = TextSpace(store), store, store.setting("next_id")
        self._count = store.setting("texts")

    @cached_property
    def latent(self) -> np.ndarray:
        """A row for each id."""
        return Postings(self._store, "latent").read(np.arange(self.space.rank), self._size).T.toarray()

    def scores(self, text: str, *, feedback: bool = True) -> np.ndarray:
        """For each id, from 0 to 1."""
        counts, scores = self.space.counted([self.space.words.bag(text)]), np.zeros(self._size)
        if counts.nnz:
            scores = self._by_words(counts, feedback)
        if (encoded := self.space.encoded([text])) is not None:
            alike = encoded[0] @ Postings(self._store, "encoded").read(np.arange(encoded.shape[1]), self._size)
            scores = (1 - ENCODER_SHARE) * scores + ENCODER_SHARE * alike
        return np.clip(scores, 0, 1)

    def mixed(self, by_text: np.ndarray, by_page: np.ndarray) -> np.ndarray:
        """The geometric mean of each page's score and its document's, so that a hit must answer both."""
        ids, pages = np.array(self._store.rows("SELECT id, COALESCE(page, 1) FROM documents"), int).reshape(-1, 2).T
        scores = np.zeros(self._size)
        scores[ids] = np.sqrt(by_page[ids] * by_text[ids + 1 - pages])
        return scores

    def filter(self, class_: str | None, fields: Mapping[str, str]) -> Callable[[Entry], bool]:
        if class_:
            known = [
                name for (name,) in self._store.rows("SELECT DISTINCT class FROM documents WHERE class IS NOT NULL")
            ]
            _check_known("class", class_, known)
        if fields:
            known = [name for (name,) in self._store.rows("SELECT DISTINCT key FROM texts, json_each(fields)")]
            for name in fields:
                _check_known("field", name, known)
        return lambda entry: (
            (not class_ or (entry.class_ or "").casefold() == class_.casefold())
            and (not fields or _has_fields(self.space.text(entry.first)[0], fields, self.space.words))
        )

    def with_snippet(self, hit: Hit, query: str, *, turn_page: bool) -> Hit:
        """With `turn_page`, the hit becomes the document's page that has the best passage."""
        entry, text = hit.document, self.space.text(hit.document.first)[1]
        if not turn_page:
            return replace(hit, snippet=_snippet(text.split("\f")[entry.id - entry.first], query, self.space.words)[0])
        passage, page = _snippet(text, query, self.space.words)
        return replace(
            hit, snippet=passage, document=read_entries(self._store, [entry.id + page]).popitem()[1] if page else entry
        )

    def _by_words(self, counts: sparse.csr_array, feedback: bool) -> np.ndarray:
        postings = Postings(self._store, "words").read(counts.indices, self._size)
        holders = np.diff(postings.indptr)
        # DOMINUS's weights for a query, with a 1 added so that a word in every text still counts.
        weights = (0.5 + 0.5 * counts.data / counts.data.max()) * np.log((self._count + 1) / np.maximum(holders, 1))
        weights = unit_rows((weights * (holders > 0))[None])[0]
        exact, query = _EXACT_SHARE * (weights @ postings), self.space.vectors(counts)[1][0]
        scores = exact + (1 - _EXACT_SHARE) * (self.latent @ query)
        if feedback and query.any():
            best = np.argsort(-scores, kind="stable")[:_FEEDBACK]
            query = unit_rows(query + unit_rows(np.maximum(scores[best], 0)[None] ** 2 @ self.latent[best]))[0]
            scores = exact + (1 - _EXACT_SHARE) * (self.latent @ query)
        scores = np.where(scores > 1e-4, scores, 0) * holders.any()
        return scores + (1 - scores) * _RARE_SHARE * ((weights**2 * (holders <= _RARE)) @ (postings > 0))


def _check_known(noun: str, name: str, known: Sequence[str]) -> None:
    if name.casefold() not in map(str.casefold, known):
        raise UsageError(f"no document has the {noun} {name!r}; the index has: {', '.join(sorted(known)) or 'none'}")


def _snippet(text: str, query: str, words: Words) -> tuple[str, int]:
    """The passage that holds most of the query's words, and its page from 0."""
    wanted = set(words.bag(query))
    found = [(at, stem) for at, stem in words.places(text) if stem in wanted]
    starts = np.array([at for at, _ in found], int)
    ends = np.searchsorted(starts, starts + _SNIPPET - 50)
    worth = [len({stem for _, stem in found[first:end]}) for first, end in enumerate(ends)]
    at = int(starts[np.argmax(worth)]) if found else 0
    start = text.rfind(" ", 0, at - 30) + 1 if at > 40 else 0
    start = start if at - start < 60 else at
    passage = " ".join(text[start : start + _SNIPPET].split())
    if start + _SNIPPET < len(text):
        passage = (passage.rpartition(" ")[0] or passage) + "…"
    return "…" * (start > 0) + passage, text.count("\f", 0, at)


def _has_fields(own: Mapping[str, str], wanted: Mapping[str, str], words: Words) -> bool:
    """Whether each wanted field is there, and holds the words given for it."""

    def holds(text: str, part: str) -> bool:
        stems: Sequence[str] = list(words.bag(part))
        return bool(text) and (
            part.casefold() in text.casefold() or (bool(stems) and set(stems) <= set(words.bag(text)))
        )

    folded = {name.casefold(): text for name, text in own.items()}
    return all(holds(folded.get(name.casefold(), ""), part) for name, part in wanted.items())
