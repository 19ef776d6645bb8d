"""One field's rules at work: where its value begins, and how far it goes."""

import re
from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import expit, softmax

from docgraph.build.layout.graph.kinds import bare, key_of
from docgraph.build.layout.graph.words import NOBODY
from docgraph.learn.model.theory import Rule
from docgraph.learn.model.value_field import STAND_IN, ValueField
from docgraph.learn.model.values.literals import body_of, literals_of
from docgraph.learn.values import spans
from docgraph.learn.values.facts import WordFacts
from docgraph.learn.values.look import odds_of_look
from docgraph.learn.values.occurrences import Finder
from docgraph.learn.values.parsing import typed


@dataclass(frozen=True)
class ReaderSettings:
    rivals: int = 8  # the likeliest first words, which are followed to their ends
    least_chance: float = 0.003  # of such a word, against the likeliest
    absent: float = 3.0  # times as likely as the best value, that there is none, before a typed page gives none
    absent_on_scan: float = 30.0  # where it is likelier that OCR lost a caption than that the form has none
    no_caption: float = 0.9  # the confidence that a field without its caption is absent; the form may have changed
    constant: float = 4.0  # log-odds
    whole: float = 0.02  # the least chance of a text, against that of its own tail, for it to be preferred
    item: float = 0.25  # the chance from which a word begins an item of a list; a missing item is the worse error
    only_item: float = 0.02  # and from which the best word does, where none is so likely
    type_on_scan: float = 0.6  # how far size and weight are trusted there
    too_many_lines: float = -1.5  # log-odds for each line past the examples' most, over their spread
    too_few_lines: float = 2.0
    prose: int = 5  # lines, from which a text may be of any length
    settled: float = 0.97  # a step this sure casts no doubt, or a long text would be doubtful for its length alone


READER = ReaderSettings()

_CURRENCY_CODE = re.compile(r"[A-Z]{2,3}\.?")


class Candidate(NamedTuple):
    """Some words that may be a value. `chance` is that of the first, and `extent` that it has just these words."""

    words: list[int]
    chance: float
    extent: float
    rule: Rule | None


class Finding(NamedTuple):
    """The items of a list; or else the occurrences of the likeliest value, the best first. `rivals` are the others."""

    candidates: list[Candidate]
    confidence: float
    rivals: list[Candidate]

    def spans(self, field: ValueField) -> list[list[int]]:
        """List the words that make up the answer."""
        return [candidate.words for candidate in self.candidates[: None if field.is_list else 1]]


class FieldReader:
    """Runs a field's rules once, on all the documents of `facts`."""

    def __init__(self, facts: WordFacts, field: ValueField, rules: Sequence[Rule]) -> None:
        self._facts = facts
        self._field = field
        nodes = np.arange(facts.graph.n_nodes)
        self._fired = list(zip(rules, facts.covers([rule.body for rule in rules], nodes)))
        self._scores: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(len(nodes)))
        for rule, covered in self._fired:
            self._scores[rule.concept][covered] += rule.weight or 0
        self._is_caption = _captions(facts, rules) if field.examples > 1 else None
        self._heads, self._priors = spans.first_words(facts, field)
        self._looks = odds_of_look(facts, self._heads, field.look)

    def read(self, document: int) -> Finding:
        if not self._fired and not self._field.examples:  # none of its entries was found
            return Finding([], 0.0, [])
        is_in_document = self._facts.document[self._heads] == document
        heads = self._heads[is_in_document]
        odds = self._odds("value", heads) + self._priors[is_in_document]
        odds += READER.constant * np.isin(heads, self._starts_of_constant(document))
        looks = self._looks[is_in_document]
        if not len(heads):
            return Finding([], READER.no_caption * bool(len(self._facts.words_of(document))), [])
        if self._field.is_list and not self._field.whole_lines:
            return self._items(heads, expit(odds + looks))
        if self._lacks_its_caption(document):
            return Finding([], READER.no_caption, [])
        caution = READER.absent_on_scan if self._facts.is_ocr[heads].any() else READER.absent
        if odds.max() < -np.log(caution):
            return Finding([], float(softmax([0, *odds])[0]), [])
        finding = self._likeliest(heads, softmax([0, *(odds + looks)])[1:])
        return self._with_further_lines(finding) if self._field.whole_lines and finding.candidates else finding

    def _odds(self, concept: str, words: np.ndarray | int) -> np.ndarray:
        return self._scores[concept][words] + self._field.odds.get(concept, 0.0)

    def _starts_of_constant(self, document: int) -> list[int]:
        """On a scan, a value that the examples share is known by its text, where OCR has spoiled its surroundings."""
        constant = self._field.constant
        if not constant or not self._facts.is_ocr[self._facts.words_of(document)].any():
            return []
        return [occurrence.words[0] for occurrence in Finder(self._facts, document).text(constant)]

    def _lacks_its_caption(self, document: int) -> bool:
        """Where each example had a caption, a typed page that has none of them lacks the field.

        The stand-ins are there for scans. Here they would take whatever has moved into the value's place.
        """
        words = self._facts.words_of(document)
        return self._is_caption is not None and not (self._is_caption[words] | self._facts.is_ocr[words]).any()

    def _likeliest(self, heads: np.ndarray, chances: np.ndarray) -> Finding:
        """A value that stands in several places has the chances of them all."""
        best = np.argsort(-chances, kind="stable")[: READER.rivals]
        candidates = [
            self._candidate(heads[n], chances[n]) for n in best if chances[n] >= READER.least_chance * chances.max()
        ]
        by_value: dict[Hashable, list[Candidate]] = defaultdict(list)
        for candidate in candidates:
            by_value[self._identity(self._whole(candidate, candidates))].append(candidate)
        winners = max(by_value.values(), key=_total_chance)
        winners.sort(key=lambda candidate: self._whole(candidate, candidates) is not candidate)
        rivals = [candidate for candidate in candidates if candidate not in winners]
        return Finding(winners, _total_chance(winners) * winners[0].extent, rivals)

    def _whole(self, part: Candidate, candidates: Sequence[Candidate]) -> Candidate:
        """A rule that fires within a text speaks for that text, if another has it begin earlier."""
        for other in candidates:
            is_supported = other.rule and other.rule.layer != STAND_IN and other.chance >= READER.whole * part.chance
            is_caption = self._facts.columns["is_caption"][other.words[0]]
            if is_supported and not is_caption and part.words[0] in other.words[1:]:
                return other
        return part

    def _identity(self, candidate: Candidate) -> Hashable:
        text = spelled(self._facts, candidate.words, self._field)
        value = typed(text, self._field)
        return key_of(text) if value is None or isinstance(value, str) else value

    def _items(self, heads: np.ndarray, chances: np.ndarray) -> Finding:
        least = READER.item if chances.max() >= READER.item else max(chances.max(), READER.only_item)
        items: list[Candidate] = []
        is_taken = np.zeros(self._facts.graph.n_nodes, bool)
        for head, chance in zip(heads[chances >= least], chances[chances >= least]):
            if not is_taken[head]:
                items.append(self._candidate(head, chance))
                is_taken[items[-1].words] = True
        none_missed = np.prod(1 - chances[~is_taken[heads]])
        return Finding(items, float(np.prod([item.chance * item.extent for item in items]) * none_missed), [])

    def _with_further_lines(self, finding: Finding) -> Finding:
        """The recursive clause of a list: a line is an item if it is within reach of one, and the odds favour it."""
        seed = finding.candidates[0]
        items = [seed]
        for side in spans.lines_round(self._facts, seed.words[0]):
            outermost = seed.words[0]
            for word in side:
                if spans.leading(self._facts, outermost, word) > self._field.reach:
                    break
                by_place, by_type = spans.odds_of_next_item(self._facts, seed.words[0], word)
                trust = READER.type_on_scan if self._facts.is_ocr[word] else 1
                chance = float(expit(self._odds("next_item", word) + by_place + trust * by_type))
                if chance >= READER.item:
                    items.append(self._candidate(word, chance)._replace(rule=seed.rule))
                    outermost = word
        lines = {item.words[0] for item in items}
        seed_chance = _total_chance([one for one in finding.candidates + finding.rivals if one.words[0] in lines])
        confidence = seed_chance * min((item.chance for item in items[1:]), default=1)
        return Finding(self._row_by_row(items), confidence, [])

    def _row_by_row(self, items: list[Candidate]) -> list[Candidate]:
        boxes = self._facts.boxes
        rows: list[list[Candidate]] = []
        for item in sorted(items, key=lambda item: boxes[item.words[0], 1]):
            if not rows or not spans.share_row(self._facts, rows[-1][0].words[0], item.words[0]):
                rows.append([])
            rows[-1].append(item)
        return [item for row in rows for item in sorted(row, key=lambda item: boxes[item.words[0], 0])]

    def _candidate(self, head: int, chance: float) -> Candidate:
        fired = [rule for rule, covered in self._fired if rule.concept == "value" and covered[head]]
        strongest = next((rule for rule in fired if (rule.weight or 0) > 0), None)
        words, extent = [int(head)], 1.0
        if self._field.whole_lines:
            words = self._facts.whole_line(head)
        elif not self._field.one_word:
            words, extent = self._grown(int(head))
        return Candidate(words, float(chance), extent, strongest)

    def _grown(self, head: int) -> tuple[list[int], float]:
        """The recursive clause: a word belongs to the value if it follows one that does, and the odds favour it."""
        facts = self._facts
        doubts: list[float] = []

        def goes_on(odds: float) -> bool:
            doubts.append(float(expit(abs(odds))))
            return odds > 0

        rows = [[head]]
        taken = {head}
        while True:
            row = rows[-1]
            beside = facts.next_in_row(row[-1])
            if beside not in (NOBODY, *row) and goes_on(self._odds_of_word(row[-1], beside)):
                row.append(beside)
                taken.add(beside)
                continue
            beneath = NOBODY if self._field.is_list else spans.next_line(facts, row, self._field.wraps)
            if beneath == NOBODY or beneath in taken or not goes_on(self._odds_of_line(rows, beneath)):
                break
            rows.append([beneath])
            taken.add(beneath)
        extent = np.prod([chance for chance in doubts if chance < READER.settled])
        return [word for row in rows for word in row], float(extent)

    def _odds_of_word(self, last: int, beside: int) -> float:
        return float(self._odds("next_word", beside)) + spans.odds_of_next_word(self._facts, last, beside)

    def _odds_of_line(self, rows: Sequence[Sequence[int]], beneath: int) -> float:
        odds = float(self._odds("next_line", beneath)) + spans.odds_of_next_line(self._facts, rows[-1], beneath)
        fewest, most = self._field.lines
        spread = 1 + most - fewest
        if len(rows) < fewest:
            odds += READER.too_few_lines * min((fewest - len(rows)) / spread, 1)
        elif len(rows) >= most and most < READER.prose:
            odds += READER.too_many_lines * min((len(rows) + 1 - most) / spread, 2)
        return odds


def spelled(facts: WordFacts, words: Sequence[int], field: ValueField) -> str:
    """Give a value's text as the page has it."""
    words = list(words)
    columns = facts.columns
    if field.with_currency:
        if not columns["starts_line"][words[0]] and _CURRENCY_CODE.fullmatch(columns["text"][words[0] - 1]):
            words.insert(0, words[0] - 1)
        elif not columns["ends_line"][words[-1]] and _CURRENCY_CODE.fullmatch(columns["text"][words[-1] + 1]):
            words.append(words[-1] + 1)
    return trimmed(facts.text(words), field)


def trimmed(text: str, field: ValueField) -> str:
    """Take off the punctuation round a value, and the prefix and suffix that the table leaves out."""
    if field.kind == "text":
        return text.strip(",;:|_ ")
    return bare(text).removeprefix(field.prefix).removesuffix(field.suffix)


def _total_chance(candidates: Sequence[Candidate]) -> float:
    return sum(candidate.chance for candidate in candidates)


def _captions(facts: WordFacts, rules: Sequence[Rule]) -> np.ndarray | None:
    """Flag the captions that the main rules ask for. None if one of those rules needs no caption."""
    bodies = []
    for rule in rules:
        if rule.concept == "value" and rule.layer != STAND_IN and (rule.weight or 0) > 0:
            captions = [literal.caption for literal in literals_of(rule.body) if literal.caption]
            if not captions:
                return None
            bodies.append(body_of(captions[:1]))
    covered = facts.covers([body for body in bodies if body], np.arange(facts.graph.n_nodes))
    return np.any(covered, axis=0) if len(covered) else None
