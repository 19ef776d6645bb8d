"""Searching the words of drawings. These are tags and names, so they are matched by spelling, and not by meaning."""

import re
import unicodedata
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from docgraph.core.errors import UsageError
from docgraph.retrieval.hits import Hit
from docgraph.retrieval.storage.entries import Entry
from docgraph.retrieval.storage.labels import read_labels
from docgraph.retrieval.text.search import TextSearcher
from docgraph.retrieval.text.snippets import passage_at
from docgraph.retrieval.text.space import TextSpace


@dataclass(frozen=True)
class SpellingSettings:
    variant_score: float = 0.7  # of a word that is written another way, such as FV101 for FV-101
    stem_letters: int = 4  # a word of so many letters also finds longer words that begin with it


SETTINGS = SpellingSettings()

_RUN = re.compile(r"\d+|[^\W\d_]+")  # of digits, or of letters
_SEPARATOR = "[-\u2010-\u2015\u2212_./ ]"
_WORD_START = "(?<![a-z0-9])"  # scripts that are written without spaces may match anywhere
_WORD_END = "(?![a-z0-9])"


class _Term(NamedTuple):
    """The patterns that find one word of a query in folded text."""

    exact: re.Pattern[str]
    variant: re.Pattern[str]

    def score(self, text: str) -> float:
        if self.exact.search(text):
            return 1
        return SETTINGS.variant_score if self.variant.search(text) else 0


class DrawingTextSearcher(TextSearcher):
    """It reads the words that each page keeps, so the index needs nothing more. Each page is a hit of its own."""

    @property
    def space(self) -> TextSpace:
        raise UsageError(
            f"{self._store.path} holds drawings, whose words can be searched but have no fields or topics; "
            "index them with --graph layout or --model"
        )

    def text(self, entry: Entry) -> str:
        self._check_has_words()
        query = "SELECT id FROM documents WHERE path = (SELECT path FROM documents WHERE id = ?) ORDER BY id"
        return "\f".join(map(self._page_text, self._store.column(query, entry.id)))

    def scores(self, query: str, *, feedback: bool = True) -> np.ndarray:
        """Score each page by the share of the query's words that it has. A word on fewer pages weighs more."""
        self._check_has_words()
        scores = np.zeros(self._n_ids)
        terms = _terms(query)
        if not terms:
            return scores
        matches = np.array([[term.score(text) for term in terms] for text in self._folded_texts.values()])
        weights = np.log1p(len(matches) / np.maximum(np.count_nonzero(matches, axis=0), 1))
        by_words = matches @ weights / weights.sum()
        if len(terms) > 1:  # "FV 101" may be one tag
            whole = _term(" ".join(_folded(query).split()))
            by_words = np.maximum(by_words, [whole.score(text) for text in self._folded_texts.values()])
        scores[list(self._folded_texts)] = by_words
        return scores

    def combine(self, text_scores: np.ndarray, page_scores: np.ndarray) -> np.ndarray:
        return np.sqrt(text_scores * page_scores)

    def at_best_page(self, hit: Hit, query: str) -> Hit:
        return self.with_page_snippet(hit, query)

    def with_page_snippet(self, hit: Hit, query: str) -> Hit:
        """Give a hit the words round the first one that answers the query."""
        text = self._page_text(hit.document.id)
        folded = _folded(text)
        terms = [_term(" ".join(_folded(query).split())), *_terms(query)]
        found = next(filter(None, (pattern.search(folded) for term in terms for pattern in term)), None)
        # Folding may change the length of a word, but not the number of words.
        words_before = folded.count(" ", 0, found.start()) if found else 0
        position = sum(len(word) + 1 for word in text.split(" ")[:words_before])
        return replace(hit, snippet=passage_at(text, position))

    def _page_text(self, page: int) -> str:
        return " ".join(label.text for label in read_labels(self._store, page))

    @cached_property
    def _folded_texts(self) -> dict[int, str]:
        pages = self._store.column("SELECT document FROM parts WHERE name = 'labels' ORDER BY document")
        return {page: _folded(self._page_text(page)) for page in pages}

    def _check_has_words(self) -> None:
        if not any(self._folded_texts.values()):
            raise UsageError(
                f"{self._store.path} holds drawings, and no text: they are scans, their lettering is drawn as strokes, "
                "or an earlier docgraph indexed them; index them again, with --graph layout to read scans by OCR"
            )


def _folded(text: str) -> str:
    """Take away case and accents."""
    return re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text.casefold())).casefold()


def _terms(query: str) -> list[_Term]:
    return [_term(word) for word in dict.fromkeys(_folded(query).split()) if _RUN.search(word)]


def _term(word: str) -> _Term:
    """A variant may have other separators, the letter of a unit (U1A), or a longer ending (pumps)."""
    runs = _RUN.findall(word)
    variant = "".join(runs[:1])
    for before, run in zip(runs, runs[1:]):
        needs_separator = before.isdecimal() and run.isdecimal()  # 3-4 is not 34
        variant += _SEPARATOR + ("" if needs_separator else "?") + run
    if word.isalpha() and len(word) >= SETTINGS.stem_letters:
        variant += "[a-z]*"
    elif word[:1].isalpha() and word[-1].isdecimal():
        variant += "[a-h]?"
    return _Term(_whole_word(re.escape(word), word), _whole_word(variant, "".join(runs)))


def _whole_word(pattern: str, word: str) -> re.Pattern[str]:
    start = _WORD_START if word[:1].isascii() else ""
    end = _WORD_END if word[-1:].isascii() else ""
    return re.compile(start + pattern + end)
