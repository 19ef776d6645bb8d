"""The passage of a text that best shows why it answers a query."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from docgraph.retrieval.text.stemming import Stemmer


@dataclass(frozen=True)
class SnippetSettings:
    """All are in characters."""

    length: int = 180
    match_span: int = 130  # within which the query's words are counted; the rest of the length is context
    min_lead: int = 30  # of context before the first matching word
    max_lead: int = 60  # where no word begins within this, there is no such context
    near_start: int = 40  # a match this near the text's start is shown from the start


SETTINGS = SnippetSettings()


class Snippet(NamedTuple):
    """A passage, and the number of page breaks before it."""

    passage: str
    page_offset: int


def best_snippet(text: str, query: str, stemmer: Stemmer) -> Snippet:
    """Find the passage that holds most of the query's words, or else the text's beginning."""
    match = _densest_match(text, query, stemmer)
    return Snippet(passage_at(text, match), text.count("\f", 0, match))


def passage_at(text: str, match: int) -> str:
    """Cut out the words round the position `match`."""
    start = _start_of_context(text, match)
    end = start + SETTINGS.length
    passage = " ".join(text[start:end].split())
    if end < len(text):
        whole_words, _, _ = passage.rpartition(" ")
        passage = (whole_words or passage) + "…"
    if start > 0:
        passage = "…" + passage
    return passage


def _densest_match(text: str, query: str, stemmer: Stemmer) -> int:
    """Return the position of the matching word that has the most distinct matches in the span that it begins."""
    query_stems = set(stemmer.bag(query))
    matches = [(position, stem) for position, stem in stemmer.positions(text) if stem in query_stems]
    if not matches:
        return 0
    positions, stems = zip(*matches)
    span_ends = np.searchsorted(positions, np.add(positions, SETTINGS.match_span))
    distinct_counts = [len(set(stems[first:end])) for first, end in enumerate(span_ends)]
    return positions[int(np.argmax(distinct_counts))]


def _start_of_context(text: str, match: int) -> int:
    if match <= SETTINGS.near_start:
        return 0
    word_start = text.rfind(" ", 0, match - SETTINGS.min_lead) + 1
    return word_start if match - word_start < SETTINGS.max_lead else match
