"""How a model of format 1 is taught by a table: each value is found on the page, and labels its whole region."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from rapidfuzz import fuzz

from docgraph.build.layout.graph.kinds import key_of
from docgraph.core.document import Page
from docgraph.core.edits import cut_regions


@dataclass(frozen=True)
class LegacySettings:
    """The stored examples of such a model were labelled by these, and new ones must agree with them."""

    similarity: float = 80  # of 100
    shortest_inexact: int = 6  # letters
    shortest_within_words: int = 4  # letters from which a value may be part of a word
    surely_within_words: int = 8  # and from which it may, though it also stands as whole words
    letters_per_doubt: int = 12  # an inexact match may be off at its ends by one letter in so many
    occurrences: int = 50
    affix_words: int = 8
    context: int = 4  # letters before a value
    longest_item: int = 40  # letters of an item in a list, on average
    short_region: int = 8  # lines; a longer region is prose, and is never cut
    often: float = 0.3  # of the documents


LEGACY = LegacySettings()


class Part(NamedTuple):
    """One line, by its page's index, its region's id and its number there."""

    page: int
    region: str
    line: int


class Place(NamedTuple):
    """Where a value stands."""

    parts: list[Part]
    before: str  # the words of its first region that come before it, and of its last one after it
    after: str
    context: str
    top: float  # in pages


class _PlacedWord(NamedTuple):
    text: str
    part: Part
    top: float


class Locator:
    """A document's text as one string of letters and digits, so that line breaks, hyphens and spaces do not matter."""

    def __init__(self, pages: Sequence[Page]) -> None:
        self._words = [
            _PlacedWord(word, Part(index, region.id, number), index + region.box.y0 / page.height)
            for index, page in enumerate(pages)
            for region in page.in_order()
            for number, line in enumerate([line.text for line in region.lines] or [region.text])
            for word in line.split()
        ]
        keys = [key_of(word.text) for word in self._words]
        self._text = "".join(keys)
        self._ends = np.cumsum([len(key) for key in keys], dtype=int)
        self._breaks = {0, *self._ends.tolist()}

    def find(self, value: str) -> list[Place]:
        """List each exact occurrence, whole words if there are such; else the most similar one, if any is."""
        wanted = key_of(value)
        if not wanted or not self._text:
            return []
        spans = [found.span() for found in re.finditer(re.escape(wanted), self._text)][: LEGACY.occurrences]
        if not spans and len(wanted) >= LEGACY.shortest_inexact:
            return self._most_similar(wanted)
        whole = [span for span in spans if set(span) <= self._breaks]
        if len(wanted) < (LEGACY.surely_within_words if whole else LEGACY.shortest_within_words):
            spans = whole
        return [self._place(start, stop, doubt=0) for start, stop in spans]

    def _most_similar(self, wanted: str) -> list[Place]:
        alike = fuzz.partial_ratio_alignment(wanted, self._text, score_cutoff=LEGACY.similarity)
        if not alike or len(self._text) <= 0.7 * len(wanted):
            return []
        return [self._place(alike.dest_start, alike.dest_end, len(wanted) // LEGACY.letters_per_doubt)]

    def _place(self, start: int, stop: int, doubt: int) -> Place:
        first, last = np.searchsorted(self._ends, [start + doubt, stop - 1 - doubt], "right").tolist()
        words = self._words
        before = _within_region(words[max(first - LEGACY.affix_words, 0) : first], words[first])
        after = _within_region(words[last + 1 : last + 1 + LEGACY.affix_words], words[last])
        parts = list(dict.fromkeys(word.part for word in words[first : last + 1]))
        context = self._text[max(start - LEGACY.context, 0) : start]
        return Place(parts, "" if doubt else before, "" if doubt else after, context, words[first].top)


def _within_region(words: Sequence[_PlacedWord], member: _PlacedWord) -> str:
    return " ".join(word.text for word in words if word.part[:2] == member.part[:2])


def locate(locators: Sequence[Locator], values: Sequence[str]) -> list[list[Place]]:
    """Find one field in several documents. Of several places, that most like the other documents' is taken."""
    options = [_places_of_items(locator, value) for locator, value in zip(locators, values)]
    firsts = [items[0] for items in options if items][: LEGACY.occurrences]

    def agreement(place: Place) -> float:
        likenesses = [
            max((place.context == other.context) - 3 * abs(place.top - other.top) for other in others)
            for others in firsts
        ]
        return float(np.maximum(likenesses, -1).mean()) - 0.5 * place.top - 0.05 * len(place.before.split())

    return [[max(places, key=agreement) for places in items] for items in options]


def _places_of_items(locator: Locator, value: str) -> list[list[Place]]:
    """A value with semicolons is a list, unless it is prose that is found whole."""
    whole = locator.find(value)
    items = [locator.find(item) for item in value.split(";") if item.strip()] if ";" in value else []
    has_short_items = all(items) and len(value) < LEGACY.longest_item * len(items)
    is_list = bool(items) and (not whole or has_short_items)
    return [places for places in (items if is_list else [whole]) if places]


def needs_lines(documents: Sequence[Mapping[str, list[Place]]]) -> bool:
    """Tell whether two fields often share a region."""
    n_sharing = 0
    for fields in documents:
        regions = [{part[:2] for place in places for part in place.parts} for places in fields.values()]
        n_sharing += sum(map(len, regions)) > len(set().union(*regions))
    return n_sharing > LEGACY.often * len(documents)


def cut_into_lines(page: Page) -> Page:
    return cut_regions(
        page, lambda region: range(len(region.lines)) if len(region.lines) <= LEGACY.short_region else ()
    )


def with_labels(pages: Sequence[Page], fields: Mapping[str, list[Place]]) -> list[Page]:
    """A region goes to the field that holds most of its lines."""
    votes: dict[tuple[int, str], Counter[str]] = {}
    for label, places in fields.items():
        for part in (part for place in places for part in place.parts):
            votes.setdefault((part.page, part.region), Counter())[label] += 1
    winners = {region: counts.most_common(1)[0][0] for region, counts in votes.items()}
    return [
        replace(page, regions=[replace(region, label=winners.get((index, region.id))) for region in page.regions])
        for index, page in enumerate(pages)
    ]
