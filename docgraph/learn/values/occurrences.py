"""Finding a value on its document's pages: however they spell a date or an amount, and through OCR's errors."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import NamedTuple

import numpy as np
from rapidfuzz import fuzz, process
from rapidfuzz.distance import Levenshtein

from docgraph.build.layout.graph.kinds import bare, key_of
from docgraph.build.layout.graph.words import NOBODY
from docgraph.core.runs import offsets_of
from docgraph.learn.values.facts import WordFacts
from docgraph.learn.values.parsing import possible_amounts, possible_dates
from docgraph.learn.values.spans import next_line


@dataclass(frozen=True)
class OccurrenceSettings:
    """Similarities are out of 100."""

    similarity: float = 80  # of a text, to allow for OCR, a middle name or a typing error
    poor_scan: float = 68  # where OCR gave nothing better
    shortest_inexact: int = 6  # letters
    rival: float = 12  # how much less similar than the best an occurrence may be
    sharpness: float = 8  # the power that turns a similarity into a likelihood
    inexact: float = 0.15  # the likelihood of a figure that differs, against 1 for one that is equal
    opening: int = 12  # letters by which the start of a text is looked for
    starts: int = 40  # that are tried
    prose: int = 160  # letters from which a text is looked for only along the reading order
    error_cost: float = 2.5  # against 1 for a letter that is matched
    longest_affix: int = 6  # letters of a prefix, such as the INV of INV-1234


OCCURRENCES = OccurrenceSettings()

_LOOKALIKES = str.maketrans("oqdilzsbg", "000112586")


class Occurrence(NamedTuple):
    """Some words that spell a value. `prefix` and `suffix` are the parts of a single word that do not."""

    words: tuple[int, ...]
    likelihood: float = 1.0
    prefix: str = ""
    suffix: str = ""


def folded(key: str) -> str:
    """Spell alike the letters and digits that OCR confuses."""
    return key.translate(_LOOKALIKES)


class Finder:
    """One document's words. Its text is one string of letters and digits, so breaks and spaces do not matter."""

    def __init__(self, facts: WordFacts, document: int) -> None:
        self._facts = facts
        self._words = facts.words_of(document)
        self._texts = facts.columns["text"][self._words]
        self._kinds = facts.columns["kind"][self._words]
        self._is_ocr = facts.is_ocr[self._words]
        self._keys = [key_of(text) for text in self._texts]
        self._key_of_word = dict(zip(self._words.tolist(), self._keys))
        self._text = "".join(self._keys)
        self._starts = offsets_of([len(key) for key in self._keys])

    def date(self, dates: Collection[date], spelling: str) -> list[Occurrence]:
        likelihoods = np.zeros(len(self._words))
        for place in np.flatnonzero(self._kinds == "date"):
            likelihoods[place] = any(day in dates for day in possible_dates(self._texts[place]).values())
        formats = ("%d%m%y", "%d%m%Y", "%m%d%y", "%m%d%Y", "%Y%m%d", "%d%b%Y", "%b%d%Y", "%d%B%Y", "%B%d%Y")
        spellings = {key_of(spelling), *(key_of(day.strftime(form)) for day in dates for form in formats)}
        return self._single_words(np.maximum(likelihoods, self._misreadings(spellings)))

    def amount(self, amounts: Collection[Decimal]) -> list[Occurrence]:
        likelihoods = np.zeros(len(self._words))
        digits = {re.sub(r"\D", "", f"{amount:f}").strip("0") for amount in amounts}
        for place in np.flatnonzero(np.isin(self._kinds, ("amount", "number"))):
            if re.sub(r"\D", "", self._texts[place]).strip("0") in digits:
                read = set(possible_amounts(self._texts[place]).values())
                has_other_sign = any(-amount in amounts for amount in read)
                likelihoods[place] = 1 if read.intersection(amounts) else OCCURRENCES.inexact * has_other_sign
        spellings = {key_of(f"{amount:.2f}") for amount in amounts}
        return self._single_words(np.maximum(likelihoods, self._misreadings(spellings)))

    def _misreadings(self, spellings: Collection[str]) -> np.ndarray:
        """Give a small likelihood to each figure that OCR may have made of one of these keys."""
        likelihoods = np.zeros(len(self._words))
        for place in np.flatnonzero(self._is_ocr & (self._kinds != "text")):
            key = folded(self._keys[place])
            errors = min((Levenshtein.distance(key, folded(spelling)) for spelling in spellings), default=len(key) + 1)
            if errors <= len(key) // 4:
                likelihoods[place] = OCCURRENCES.inexact / (errors or 0.25)
        return likelihoods

    def _single_words(self, likelihoods: np.ndarray) -> list[Occurrence]:
        return [Occurrence((int(self._words[place]),), likelihoods[place]) for place in np.flatnonzero(likelihoods)]

    def text(self, value: str) -> list[Occurrence]:
        wanted = key_of(value)
        if not wanted or not self._text:
            return []
        if len(wanted) >= OCCURRENCES.prose:
            spans = self._along_order(wanted)
        else:
            spans = self._exactly(wanted) + [self._as_block(start, wanted) for start in self._likely_starts(wanted)]
            spans += self._along_order(wanted)
        found = self._most_similar(spans, wanted)
        if all(occurrence.likelihood < 1 for occurrence in found):
            found = self._within_words(value) or found
        if len(value.split()) == 1 and any(map(str.isdigit, value)):
            known = {occurrence.words[0] for occurrence in found}
            found += [
                misread for misread in self._single_words(self._misreadings([wanted])) if misread.words[0] not in known
            ]
        return found

    def _most_similar(self, spans: Sequence[tuple[int, ...]], wanted: str) -> list[Occurrence]:
        similarity = {span: fuzz.ratio(self._key(span), wanted) for span in spans if span}
        best = max(similarity.values(), default=0)
        least = OCCURRENCES.poor_scan if self._is_ocr.any() else OCCURRENCES.similarity
        if len(wanted) < OCCURRENCES.shortest_inexact or (wanted.isdecimal() and not self._is_ocr.any()):
            least = 100
        rival = OCCURRENCES.rival if self._is_ocr.any() or not re.search(r"\d", wanted) else 0
        found: list[Occurrence] = []
        for span in sorted(similarity, key=lambda span: -similarity[span]):
            is_new = all(set(span).isdisjoint(occurrence.words) for occurrence in found)
            if is_new and similarity[span] >= max(least, best - rival):
                found.append(Occurrence(span, (similarity[span] / 100) ** OCCURRENCES.sharpness))
        return found

    def _key(self, span: Sequence[int]) -> str:
        return "".join(self._key_of_word[word] for word in span)

    def _span(self, start: int, stop: int) -> tuple[int, ...]:
        """Take the words that have most of their letters within this part of the text."""
        middles = (self._starts[:-1] + self._starts[1:]) / 2
        places = np.flatnonzero((middles > start) & (middles < stop) & (np.diff(self._starts) > 0))
        return tuple(self._words[places[0] : places[-1] + 1].tolist()) if len(places) else ()

    def _exactly(self, wanted: str) -> list[tuple[int, ...]]:
        found = list(re.finditer(re.escape(wanted), self._text))
        spans = [self._span(*place.span()) for place in found[: 5 * OCCURRENCES.starts]]
        if wanted.isdecimal():  # digits in two columns do not make a number
            return [span for span in spans if len(set(self._facts.line[list(span)])) == 1]
        return spans

    def _along_order(self, wanted: str) -> list[tuple[int, ...]]:
        if len(wanted) < OCCURRENCES.shortest_inexact or len(self._text) < len(wanted) / 2:
            return []
        alike = fuzz.partial_ratio_alignment(wanted, self._text, score_cutoff=OCCURRENCES.poor_scan)
        span = self._span(alike.dest_start, alike.dest_end) if alike else ()
        return [self._best_ends(span, wanted)] if span else []

    def _best_ends(self, span: tuple[int, ...], wanted: str) -> tuple[int, ...]:
        """The alignment is as long as the value, so it is off by what the page adds or leaves out."""
        first, last = np.searchsorted(self._words, [span[0], span[-1]]).tolist()
        slack = 2 + len(span) // 10

        def similarity(start: int, end: int) -> float:
            if not (0 <= start <= end < len(self._words) and self._keys[start] and self._keys[end]):
                return -1
            return fuzz.ratio(self._text[self._starts[start] : self._starts[end + 1]], wanted)

        first = max(range(first - slack, first + slack + 1), key=lambda start: similarity(start, last))
        last = max(range(last - slack, last + slack + 1), key=lambda end: similarity(first, end))
        return tuple(self._words[first : last + 1].tolist())

    def _likely_starts(self, wanted: str) -> list[int]:
        opening = wanted[: OCCURRENCES.opening]
        openings = [self._text[start : start + len(opening)] for start in self._starts[:-1].tolist()]
        similarities = process.cdist([opening], openings, scorer=fuzz.ratio)[0]
        similarities[[len(key) > 1 and wanted.startswith(key) for key in self._keys]] += 30  # it may wrap at once
        similarities[np.diff(self._starts) == 0] = 0
        best = np.argsort(-similarities, kind="stable")[: OCCURRENCES.starts]
        return self._words[best[similarities[best] >= 60]].tolist()

    def _as_block(self, start: int, wanted: str) -> tuple[int, ...]:
        """Follow the value along its row as far as that matches, then along the line beneath, and so on."""
        span: list[int] = []
        while wanted and start != NOBODY:
            row, used = self._matching_row(start, wanted)
            if not row:
                break
            span += row
            wanted = wanted[used:]
            start = next_line(self._facts, row, "below")
        return tuple(span)

    def _matching_row(self, word: int, wanted: str) -> tuple[list[int], int]:
        """Return the words of this row that best begin the text, and how many of its letters they stand for."""
        best_score, best_row, best_used = 0.0, [], 0
        row, letters = [], ""
        while word != NOBODY and len(letters) < 1.3 * len(wanted) + 2 and word not in row:
            row.append(word)
            letters += self._key_of_word[word]
            for used in range(max(len(letters) - 2, 1), len(letters) + 3):
                part = wanted[:used]
                score = len(part) - OCCURRENCES.error_cost * Levenshtein.distance(letters, part) / (
                    1 + self._facts.is_ocr[word] / 2
                )
                if score > best_score:
                    best_score, best_row, best_used = score, list(row), len(part)
            word = self._facts.next_in_row(word)
        return best_row, best_used

    def _within_words(self, value: str) -> list[Occurrence]:
        """Find a number that the page gives with a prefix or a suffix, as INV-1234 or 1234/20."""
        if len(value) < 3 or not any(map(str.isdigit, value)):
            return []
        affix = f".{{0,{OCCURRENCES.longest_affix}}}"
        pattern = re.compile(rf"({affix})(?<![1-9]){re.escape(value)}(?!\d)({affix})", re.IGNORECASE)
        matches = [
            (place, pattern.fullmatch(bare(self._texts[place]))) for place in np.flatnonzero(self._kinds != "text")
        ]
        return [Occurrence((int(self._words[place]),), 1.0, found[1], found[2]) for place, found in matches if found]
