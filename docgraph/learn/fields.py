"""Finding the values of a table on a page, and reading them off again."""

import re
import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from rapidfuzz import fuzz

from docgraph.core.document import Page, Region, labelled_text
from docgraph.core.edits import cut_into_cells, cut_regions
from docgraph.learn.model.theory import Example, Field

_LEAST_LIKENESS = 80  # of 100
_SHORT = 8  # lines: a longer region is prose, and is never cut
_OFTEN = 0.3  # of the documents


class Place(NamedTuple):
    """Where a value stands. Each part is a page's number, a region's id and a line's number."""

    parts: list[tuple[int, str, int]]
    before: str  # the words of its first region that come before it, and of its last one after it
    after: str
    context: str  # the letters just before it
    top: float


def letters(text: str) -> str:
    return "".join(sign for sign in unicodedata.normalize("NFKD", text).casefold() if sign.isalnum())


class Locator:
    """A document's text as one string of letters and digits, so that line breaks, hyphens and spaces do not matter."""

    def __init__(self, pages: Sequence[Page]) -> None:
        self._words = [
            ((number, region.id, n), word, region.box.y0 / page.height + number)
            for number, page in enumerate(pages)
            for region in page.in_order()
            for n, line in enumerate([line.text for line in region.lines] or [region.text])
            for word in line.split()
        ]
        spelled = [letters(word) for _, word, _ in self._words]
        self._text, self._ends = "".join(spelled), np.cumsum([len(word) for word in spelled], dtype=int)
        self._breaks = {0, *self._ends.tolist()}

    def find(self, value: str) -> list[Place]:
        """Each exact occurrence, whole words if there are such; else the most alike one, if it is alike enough."""
        if not (wanted := letters(value)) or not self._text:
            return []
        spans = [found.span() for found in re.finditer(re.escape(wanted), self._text)][:50]
        whole = [span for span in spans if set(span) <= self._breaks]
        if len(wanted) > 5 and not spans:
            near = fuzz.partial_ratio_alignment(wanted, self._text, score_cutoff=_LEAST_LIKENESS)
            spans = [(near.dest_start, near.dest_end)] if near and len(self._text) > 0.7 * len(wanted) else []
            return [self._place(start, stop, len(wanted) // 12) for start, stop in spans]
        return [self._place(*span, 0) for span in (whole if len(wanted) < 4 or (whole and len(wanted) < 8) else spans)]

    def _place(self, start: int, stop: int, doubt: int) -> Place:
        first, last = np.searchsorted(self._ends, [start + doubt, stop - 1 - doubt], "right").tolist()
        before = [w for part, w, _ in self._words[max(first - 8, 0) : first] if part[:2] == self._words[first][0][:2]]
        after = [w for part, w, _ in self._words[last + 1 : last + 9] if part[:2] == self._words[last][0][:2]]
        parts = list(dict.fromkeys(part for part, _, _ in self._words[first : last + 1]))
        return Place(
            parts,
            " ".join(before) * (not doubt),
            " ".join(after) * (not doubt),
            self._text[max(start - 4, 0) : start],
            self._words[first][2],
        )


def locate(locators: Sequence[Locator], values: Sequence[str]) -> list[list[Place]]:
    """One field in several documents. A value with semicolons that is not found whole is a list of values.

    Where a value stands in several places, the one most like its places in the other documents is taken.
    """
    options = []
    for locator, value in zip(locators, values):
        whole, items = (
            locator.find(value),
            [locator.find(item) for item in value.split(";") if item.strip()] if ";" in value else [],
        )
        is_list = items and (not whole or (all(items) and len(value) < 40 * len(items)))
        options.append([own for own in (items if is_list else [whole]) if own])
    firsts = [own[0] for own in options if own][:50]

    def agreement(place: Place) -> float:
        each = (
            max((place.context == other.context) - 3 * abs(place.top - other.top) for other in own) for own in firsts
        )
        return float(np.mean([max(value, -1) for value in each])) - 0.5 * place.top - 0.05 * len(place.before.split())

    return [[max(places, key=agreement) if places[1:] else places[0] for places in own] for own in options]


def needs_lines(documents: Sequence[Mapping[str, list[Place]]]) -> bool:
    """Whether two fields often share a region."""
    holders = [
        Counter(region for places in own.values() for region in {p[:2] for place in places for p in place.parts})
        for own in documents
    ]
    return sum(max(own.values(), default=0) > 1 for own in holders) > _OFTEN * len(documents)


def lie_in_tables(documents: Sequence[Mapping[str, list[Place]]], pages: Sequence[Sequence[Page]]) -> bool:
    """Whether a field often stands in a table, of which it is then only a cell."""
    count = 0
    for fields, own_pages in zip(documents, pages):
        tables = {(number, r.id) for number, page in enumerate(own_pages) for r in page.regions if r.cells}
        count += any(part[:2] in tables for places in fields.values() for place in places for part in place.parts)
    return count > _OFTEN * len(documents)


def cut_into_lines(page: Page) -> Page:
    """Cut short regions into their lines, and tables into their cells."""
    lines = cut_regions(page, lambda region: range(len(region.lines)) if _is_short_text(region) else ())
    return cut_into_cells(lines)


def _is_short_text(region: Region) -> bool:
    return len(region.lines) <= _SHORT and not region.cells


def with_labels(pages: Sequence[Page], fields: Mapping[str, list[Place]]) -> list[Page]:
    """A region goes to the field that holds most of its lines."""
    votes: dict[tuple[int, str], Counter[str]] = {}
    for label, places in fields.items():
        for number, name, _ in (part for place in places for part in place.parts):
            votes.setdefault((number, name), Counter())[label] += 1
    won = {key: own.most_common(1)[0][0] for key, own in votes.items()}
    return [
        replace(page, regions=[replace(r, label=won.get((n, r.id))) for r in page.regions])
        for n, page in enumerate(pages)
    ]


def field_of(label: str, examples: Sequence[Example]) -> Field:
    """An affix, such as "Total:", stands beside the value in its region in more than a third of the documents."""
    known = [example for example in examples if example.labelled and label not in example.unknown]
    has_it = [any(region.label == label for page in example.pages for region in page.regions) for example in known]
    found = [example.affixes[label] for example in examples if label in example.affixes]
    least = max(len(found) / 3, min(1, len(found) - 1))
    before, after = (
        [text for text, n in Counter(own[side] for own in found).items() if text and n > least] for side in (0, 1)
    )
    return Field(all(has_it) and (bool(found) or len(known) >= 8), before, after)


def field_values(pages: Sequence[Page], fields: Mapping[str, Field]) -> dict[str, str]:
    values = {}
    for label, texts in labelled_text(pages).items():
        words, own = " ".join(texts).split(" "), fields.get(label, Field())
        for affix, way in [*((text, 1) for text in own.before), *((text, -1) for text in own.after)]:
            count = len(affix.split())
            edge = " ".join(words[::way][:count][::way])
            if len(words) > count and fuzz.ratio(edge.casefold(), affix.casefold()) >= 75:
                words = words[::way][count:][::way]
        values[label] = " ".join(words)
    return values
