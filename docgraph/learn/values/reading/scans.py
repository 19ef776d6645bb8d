"""The text of a value. Where OCR read it and it is doubtful, it is read again close up, and the readings vote."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from docgraph.build.layout.graph.kinds import key_of
from docgraph.build.layout.layout import Layout
from docgraph.build.layout.scans.ocr.voting import Reading, best_reading
from docgraph.core.box import as_rows, shared_areas
from docgraph.core.document import joined_text
from docgraph.io.files import PathLike
from docgraph.learn.model.value_field import ValueField
from docgraph.learn.values.facts import WordFacts
from docgraph.learn.values.parsing import figure_form, typed
from docgraph.learn.values.reading.known import as_known, is_constant, with_known_words
from docgraph.learn.values.reading.reader import Candidate, Finding, spelled, trimmed


@dataclass(frozen=True)
class RereadingSettings:
    """Confidences are OCR's, from 0 to 1."""

    clean: float = 0.93  # clean print has 0.96
    doubtful: float = 0.8  # below which a line of text is read again; a figure is unless it is clean
    unknown: float = 0.95  # of a transcription that a file gives
    occurrences: int = 3  # of one figure, that are read
    rival: float = 0.05  # the share of the best one's chance, from which another is read too
    longest: int = 8  # lines of a text; prose is left as it was read
    least_vote: float = 0.2  # added to each confidence, as Tesseract doubts many right words
    unparsed: float = 0.05  # the worth of a reading that is no date or amount
    other_form: float = 0.4  # and of one that is spelled unlike the examples
    echo: float = 1.5  # and of one that stands elsewhere on the page too
    known: float = 0.97  # the confidence in a line that the examples share


REREADING = RereadingSettings()

_DIGIT_LOOKALIKES = str.maketrans("OoQDIl|SBG", "0000111586")


class Scan(NamedTuple):
    """A document's pages with their pixels. Without a `language`, nothing is read again."""

    layouts: Sequence[Layout]
    language: str | None
    path: PathLike


class Transcription(NamedTuple):
    """One text, or one for each item of a list."""

    texts: list[str]
    confidence: float


class Transcriber:
    """Spells the values of the one document in `facts`."""

    def __init__(self, facts: WordFacts, scan: Scan | None) -> None:
        self._facts = facts
        self._scan = scan
        self._close_ups: dict[tuple[int, ...], list[Reading]] = {}

    def transcribe(self, fields: Mapping[str, ValueField], findings: Mapping[str, Finding]) -> dict[str, Transcription]:
        scanned = [
            name
            for name, found in findings.items()
            if any(self._facts.is_ocr[one.words[0]] for one in found.candidates)
        ]
        self._read_close_up([row for name in scanned for row in self._doubtful_rows(fields[name], findings[name])])
        transcriptions = {}
        for name, field in fields.items():
            finding = findings[name]
            if name not in scanned:
                texts = [spelled(self._facts, span, field) for span in finding.spans(field)]
                transcriptions[name] = Transcription(texts, finding.confidence)
            elif _is_figure(field):
                transcriptions[name] = self._figure(field, finding)
            else:
                items = [self._text(span, field) for span in finding.spans(field)]
                confidence = finding.confidence * min(item.confidence for item in items)
                transcriptions[name] = Transcription([item.text for item in items], confidence)
        return transcriptions

    def _doubtful_rows(self, field: ValueField, finding: Finding) -> list[list[int]]:
        if _is_figure(field):
            rows = [candidate.words for candidate in _occurrences(finding)]
            readings = [self._first_reading(row) for row in rows]
            parses = typed(trimmed(readings[0].text, field), field) is not None
            is_clear = parses and len({reading.text for reading in readings}) == 1
            return [] if is_clear and max(reading.confidence for reading in readings) >= REREADING.clean else rows
        rows = [row for span in finding.spans(field) for row in self._facts.rows_of(span)]
        if len(rows) > REREADING.longest or self._is_constant(finding.candidates[0].words, field):
            return []
        return [row for row in rows if self._first_reading(row).confidence < REREADING.doubtful]

    def _first_reading(self, row: Sequence[int]) -> Reading:
        """Give what OCR read of the whole page, as sure as its least sure word."""
        text = self._facts.row_text(row)
        confidences = self._scan.layouts[self._page_index(row)].confidences if self._scan else {}
        is_within = shared_areas(self._facts.boxes[list(row)], as_rows(confidences)) > 0
        heights = self._facts.boxes[row[0], [1, 3]]
        middles = as_rows(confidences)[:, [1, 3]].mean(1)
        is_in_row = is_within.any(0) & (middles > heights[0]) & (middles < heights[1])
        return Reading(text, float(np.array([*confidences.values()])[is_in_row].min(initial=REREADING.unknown)))

    def _page_index(self, row: Sequence[int]) -> int:
        return int(self._facts.columns["page"][row[0]]) - 1

    def _read_close_up(self, rows: Sequence[Sequence[int]]) -> None:
        if not rows or not self._scan or not self._scan.language:
            return
        from docgraph.build.layout.scans.close_up import read_close_up

        for index in sorted({self._page_index(row) for row in rows}):
            on_page = list({tuple(row): None for row in rows if self._page_index(row) == index})
            boxes = [self._facts.box(row) for row in on_page]
            readings = read_close_up(self._scan.layouts[index], boxes, self._scan.language, self._scan.path)
            self._close_ups.update(zip(on_page, readings))

    def _readings(self, row: Sequence[int]) -> list[Reading]:
        return [self._first_reading(row), *(reading for reading in self._close_ups.get(tuple(row), []) if reading.text)]

    def _figure(self, field: ValueField, finding: Finding) -> Transcription:
        """Each reading of each occurrence votes, by OCR's confidence and by the chance that the value is there."""
        on_page = Counter(self._facts.columns["key"][self._facts.is_word])
        votes: dict[Hashable, dict[str, float]] = defaultdict(lambda: defaultdict(float))
        occurrences = _occurrences(finding)
        for candidate in occurrences:
            readings = self._readings(candidate.words)
            for reading in [*readings, best_reading(readings)]:
                text = _as_figure(reading.text, field)
                value = typed(text, field)
                vote = candidate.chance * (REREADING.least_vote + reading.confidence) / (len(readings) + 1)
                vote *= REREADING.unparsed if value is None else 1
                vote *= _worth_of_form(text, field)
                is_echoed = on_page[key_of(text)] > (key_of(text) == key_of(readings[0].text))
                votes[text if value is None else value][text] += vote * (REREADING.echo if is_echoed else 1)
        totals = {value: sum(spellings.values()) for value, spellings in votes.items()}
        winner = max(totals, key=totals.__getitem__)
        text = max(votes[winner], key=votes[winner].__getitem__)
        if text == trimmed(self._facts.text(occurrences[0].words), field):
            text = spelled(self._facts, occurrences[0].words, field)
        share = totals[winner] / (sum(totals.values()) or 1)
        parses = typed(text, field) is not None or (field.kind == "date" and not field.date_order)
        confidence = share * sum(candidate.chance for candidate in occurrences) * (1 if parses else REREADING.unparsed)
        return Transcription([text], confidence * _worth_of_form(text, field))

    def _text(self, span: Sequence[int], field: ValueField) -> Reading:
        if self._is_constant(span, field):
            return Reading(field.constant, REREADING.known)
        lines = [self._line(row, field) for row in self._facts.rows_of(span)]
        text = trimmed(joined_text([line.text for line in lines]), field)
        if is_constant(text, field.constant, is_sure=min(line.confidence for line in lines) >= REREADING.clean):
            return Reading(field.constant, REREADING.known)
        confidences = [line.confidence for line in lines]
        return Reading(text, min(confidences) if len(lines) <= REREADING.longest else float(np.mean(confidences)))

    def _is_constant(self, span: Sequence[int], field: ValueField) -> bool:
        if not field.constant:
            return False
        is_sure = all(self._first_reading(row).confidence >= REREADING.clean for row in self._facts.rows_of(span))
        return is_constant(self._facts.text(span), field.constant, is_sure=is_sure)

    def _line(self, row: Sequence[int], field: ValueField) -> Reading:
        readings = self._readings(row)
        voted = best_reading(readings)
        if voted.confidence >= REREADING.clean:
            return voted
        voted = voted._replace(text=with_known_words(voted.text, field.known_words))
        known = as_known([reading.text for reading in (voted, *readings)], field.known, field.examples)
        return Reading(known, REREADING.known) if known else voted


def _is_figure(field: ValueField) -> bool:
    return field.one_word and not field.is_list


def _occurrences(finding: Finding) -> list[Candidate]:
    """A rival may be the same value, misread."""
    least = REREADING.rival * finding.candidates[0].chance
    likely = [candidate for candidate in finding.candidates + finding.rivals if candidate.chance >= least]
    return likely[: REREADING.occurrences]


def _worth_of_form(text: str, field: ValueField) -> float:
    return 1 if not field.forms or figure_form(text, field) in field.forms else REREADING.other_form


def _as_figure(text: str, field: ValueField) -> str:
    """Take letters for the digits that they resemble, where that makes a value of the field's kind."""
    text = trimmed(text, field)
    if field.kind == "code" or typed(text, field) is not None:
        return text
    corrected = text.translate(_DIGIT_LOOKALIKES).replace(" ", "").replace("~", "-")
    return corrected if typed(corrected, field) is not None else text
