"""Learning one field: first where its value begins, which settles the occurrence that is meant; then its extent."""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from docgraph.build.layout.graph.words import NOBODY
from docgraph.core.runs import offsets_of
from docgraph.learn.model.theory import Rule
from docgraph.learn.model.value_field import STAND_IN, ValueConcept, ValueField, Wrap
from docgraph.learn.model.values.literals import Conjunction, Literal, literals_of
from docgraph.learn.values import spans
from docgraph.learn.values.entries import Column
from docgraph.learn.values.facts import WordFacts
from docgraph.learn.values.induction.emerging import Thresholds, emerging_conjunctions
from docgraph.learn.values.induction.objectives import Choice, Objective, YesOrNo
from docgraph.learn.values.induction.reliability import RELIABILITY
from docgraph.learn.values.induction.saturation import Saturation
from docgraph.learn.values.induction.search import SEARCH, RuleSearch, Weighing
from docgraph.learn.values.induction.spelling import with_spelling
from docgraph.learn.values.look import look_of
from docgraph.learn.values.occurrences import Occurrence


@dataclass(frozen=True)
class FieldSettings:
    """The first few bound the time that learning takes."""

    documents: int = 40  # the latest, of which rules are learned
    pages: int = 6  # of each, beside those that show the value
    first_occurrences: int = 10  # and the last few, whose surroundings are looked at
    last_occurrences: int = 6
    decisions: int = 40  # of each answer, whose surroundings are looked at
    value_rules: int = 5
    extent_rules: int = 3
    support: float = 0.2  # the share of the documents in which a keyword must recur
    wrong_entries: float = 0.1  # the share that may be given up; more are a variant, which deserves a rule
    fewest_to_overrule: int = 4  # examples, against one
    one_word: float = 0.85  # the share of numbers or codes that are one word, for all to be taken so
    whole_lines: float = 0.85  # the share of lists that begin a line, for all to be taken by whole lines
    untidy: float = 0.02  # the likelihood of a text within a longer line, where it also fills one
    between_items: int = 2  # words, such as "and", across which the items in a line are one run
    reach_factor: float = 1.5  # and margin, by which a list's lines may lie further apart than in the examples
    reach_margin: float = 4.0  # ems
    scan_every: int = 4  # in one trial of so many, type tells nothing
    item_importance: float = 2.0  # against a word that begins no item


FIELDS = FieldSettings()


class Decision(NamedTuple):
    """Whether a value went on to this word, and the log-odds of that before any rule."""

    word: int
    prior: float | np.ndarray  # or one for each trial
    answer: bool


class FieldLearner:
    """Starts from the `field` and `rules` that are known, if any. `run` replaces them, and fills `meant`.

    A rule may rest on a single example only if that is among the `insisted` documents. With `thresholds`, the rules
    for where a value begins are emerging patterns.
    """

    def __init__(
        self,
        facts: WordFacts,
        name: str,
        column: Column,
        field: ValueField,
        rules: Sequence[Rule] = (),
        *,
        insisted: Collection[int] = (),
        thresholds: Thresholds | None = None,
    ) -> None:
        self.field = replace(field, kind=column.kind, is_list=column.is_list)
        self.rules = list(rules)
        self.meant: dict[int, list[Occurrence]] = {}
        self._facts = facts
        self._name = name
        self._column = column
        self._insisted = insisted
        self._saturation = Saturation(facts, self._keywords())
        self._thresholds = thresholds

    def _keywords(self) -> np.ndarray:
        """Flag the words that rules may name: captions, but no word that the examples share by chance."""
        facts, columns = self._facts, self._facts.columns
        is_keyword = columns["is_caption"] | (columns["ending"][facts.line] == ":") | (columns["ending"] == ":")
        vocabulary = set(columns["key"][columns["is_caption"]])
        is_keyword |= facts.is_ocr & np.array([key in vocabulary for key in columns["key"]])
        is_keyword |= np.isin(facts.document, list(self._insisted)) | (not vocabulary)
        for document in range(facts.n_documents):
            is_keyword[[word for found in self._column.occurrences(document) for word in found.words]] = False
        return is_keyword & (columns["kind"] == "text")

    def run(self) -> None:
        self.field = replace(self.field, whole_lines=self._is_list_of_lines())
        if self.field.whole_lines:
            self._learn_lines()
        elif self.field.is_list:
            self._learn_items()
        else:
            self._learn_choice(self._tidiest)
        occurrences = [occurrence for found in self.meant.values() for occurrence in found]
        self.field = with_spelling(self.field, self._facts, self._column, self.meant)
        single = np.mean([len(occurrence.words) == 1 for occurrence in occurrences] or [True])
        one_word = self.field.kind != "text" and single >= FIELDS.one_word
        look = look_of(self._facts, [occurrence.words[0] for occurrence in occurrences])
        self.field = replace(self.field, one_word=bool(one_word), look=look, examples=len(self.meant))
        if one_word:
            self.rules = [rule for rule in self.rules if rule.concept == "value"]
        elif occurrences and not self.field.whole_lines:
            self._learn_extent([self._facts.rows_of(occurrence.words) for occurrence in occurrences])

    # Where a value begins

    def _documents(self) -> list[int]:
        """An entry that was not found teaches nothing. An empty one hints that the field may be absent."""
        usable = [n for n in range(self._facts.n_documents) if self._column.occurrences(n) or n in self._column.empty]
        usable.sort(key=lambda n: (n in self._insisted, bool(self._column.entries[n]), n))
        return sorted(usable[-FIELDS.documents :])

    def _candidates(self, documents: Sequence[int]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return the words that could begin a value, their priors, and the offsets of the documents that have any."""
        facts = self._facts
        words, priors = spans.first_words(facts, self.field, with_decoys=True)
        pages = facts.columns["page"][words]
        is_kept = np.zeros(len(words), bool)
        for document in documents:
            starts = [occurrence.words[0] for occurrence in self._column.occurrences(document)]
            shown_on = np.unique(facts.columns["page"][starts])
            is_wanted = (
                (pages < FIELDS.pages) | facts.columns["on_last_page"][words] | np.isin(pages, shown_on[: FIELDS.pages])
            )
            is_kept |= (facts.document[words] == document) & is_wanted
        return words[is_kept], priors[is_kept], self._offsets(words[is_kept])

    def _offsets(self, words: np.ndarray) -> np.ndarray:
        return offsets_of(np.unique(self._facts.document[words], return_counts=True)[1])

    def _learn_choice(self, occurrences_in: Callable[[int], list[Occurrence]]) -> None:
        documents = self._documents()
        known = self.field, self.rules
        self._fit_choice(occurrences_in, documents)
        wrong = self._wrong_entries(occurrences_in, documents)
        if wrong:
            self.field, self.rules = known
            self._fit_choice(occurrences_in, [document for document in documents if document not in wrong])

        scores = self._scores("value")
        heads, priors = spans.first_words(self._facts, self.field)
        scores[heads] += priors
        for document in range(self._facts.n_documents):
            found = occurrences_in(document)
            if found:
                self.meant[document] = [max(found, key=lambda one: scores[one.words[0]] + np.log(one.likelihood))]

    def _wrong_entries(self, occurrences_in: Callable[[int], list[Occurrence]], documents: Sequence[int]) -> list[int]:
        """Find the odd document on which the first rule gives another value. No rule should be bent to fit it."""
        first = [rule for rule in self.rules if rule.concept == "value"][:1]
        if not first or first[0].right < FIELDS.fewest_to_overrule:
            return []
        heads, _ = spans.first_words(self._facts, self.field)
        covered = heads[self._facts.covers([first[0].body], heads)[0]]
        wrong = []
        for document in sorted(set(self._facts.document[covered].tolist()).intersection(documents)):
            starts = [occurrence.words[0] for occurrence in occurrences_in(document)]
            if starts and document not in self._insisted and not np.isin(starts, covered).any():
                wrong.append(document)
        return wrong if len(wrong) <= max(1, FIELDS.wrong_entries * len(documents)) else []

    def _fit_choice(self, occurrences_in: Callable[[int], list[Occurrence]], documents: Sequence[int]) -> None:
        heads, priors, offsets = self._candidates(documents)
        likelihoods = np.zeros(self._facts.graph.n_nodes)
        examples = []
        for document in documents:
            found = occurrences_in(document)
            likelihoods[[occurrence.words[0] for occurrence in found]] = [occurrence.likelihood for occurrence in found]
            ends = {*found[: FIELDS.first_occurrences], *found[-FIELDS.last_occurrences :]}
            examples += sorted(occurrence.words[0] for occurrence in ends)
        if not likelihoods[heads].any():
            return
        objective = Choice(offsets, priors, likelihoods[heads], RELIABILITY.trials)
        self._learn("value", heads, objective, [examples], FIELDS.value_rules)

    def _tidiest(self, document: int) -> list[Occurrence]:
        """List a value's occurrences. Where a text ends its line, its mention in a sentence is hardly meant."""
        found = sorted(self._column.occurrences(document))
        ends_line = [self._facts.columns["ends_line"][one.words[-1]] for one in found]
        if self.field.kind != "text" or not any(ends_line):
            return found
        return [
            one if ends else one._replace(likelihood=FIELDS.untidy * one.likelihood)
            for one, ends in zip(found, ends_line)
        ]

    # Lists

    def _is_list_of_lines(self) -> bool:
        """Tell whether the lists are text that fills its lines, on one page."""
        if not self.field.is_list or self.field.kind != "text":
            return False
        columns = self._facts.columns
        lists = [[item.words[0] for item in self._firsts(document)] for document in range(self._facts.n_documents)]
        fits = [columns["starts_line"][min(words)] and not np.ptp(columns["page"][words]) for words in lists if words]
        return bool(np.mean(fits or [0]) >= FIELDS.whole_lines)

    def _firsts(self, document: int) -> list[Occurrence]:
        """Take each item where it first stands."""
        items = filter(None, self._column.found[document])
        return [min(item, key=self._place) for item in items]

    def _place(self, occurrence: Occurrence) -> tuple[float, float]:
        first = occurrence.words[0]
        return self._facts.columns["page"][first], self._facts.boxes[first, 1]

    def _lines(self, document: int) -> list[Occurrence]:
        """List the lines that hold a list's items, from the top."""
        facts = self._facts
        starts = {int(facts.first_word[word]) for item in self._firsts(document) for word in item.words}
        return sorted((Occurrence(tuple(facts.whole_line(word))) for word in starts), key=self._place)

    def _learn_lines(self) -> None:
        """Any one line is found as other values are, and the rest by how like it they are."""
        facts = self._facts
        self._learn_choice(self._lines)
        seeds = [line.words[0] for (line,) in self.meant.values()]
        self.meant = {document: self._lines(document) for document in self.meant}
        lists = [[line.words[0] for line in lines] for lines in self.meant.values()]
        drops = [spans.leading(facts, upper, lower) for words in lists for upper, lower in pairwise(words)]
        reach = FIELDS.reach_margin + FIELDS.reach_factor * max(np.percentile(drops or [0], 95), 0)
        self.field = replace(self.field, reach=round(float(reach), 1))

        decisions = []
        is_typed = np.arange(RELIABILITY.trials) % FIELDS.scan_every > 0
        for seed, words in zip(seeds, lists):
            for word in chain(*spans.lines_round(facts, seed)):
                if min(spans.leading(facts, item, word) for item in words) <= reach:
                    by_place, by_type = spans.odds_of_next_item(facts, seed, word)
                    decisions.append(Decision(word, by_place + by_type * is_typed, word in words))
        self._learn_decisions("next_item", decisions)

    def _learn_items(self) -> None:
        documents = [document for document in self._documents() if self._column.entries[document]]
        self.meant = {document: self._runs(document) for document in documents}
        starts = [run.words[0] for runs in self.meant.values() for run in runs]
        named = [word for document in documents for found in self._column.occurrences(document) for word in found.words]
        within = [word for runs in self.meant.values() for run in runs for word in run.words]
        words, priors, _ = self._candidates(documents)
        is_start = np.isin(words, starts)
        is_kept = is_start | ~np.isin(words, named + within)  # any other word of an item may well be taken too
        heads, is_start = words[is_kept], is_start[is_kept]
        if is_start.any():
            importance = np.where(is_start, FIELDS.item_importance, 1.0)
            objective = YesOrNo(self._offsets(heads), priors[is_kept], is_start, importance, trusts_priors=False)
            self._learn("value", heads, objective, [starts], FIELDS.value_rules)

    def _runs(self, document: int) -> list[Occurrence]:
        """Join the items that follow one another in a line."""
        facts = self._facts
        firsts = self._firsts(document)
        runs: list[list[int]] = []
        for words in sorted(row for item in firsts for row in facts.lines_of(item.words)):
            is_next = runs and facts.line[words[0]] == facts.line[runs[-1][-1]] and self.field.kind == "text"
            if is_next and words[0] - runs[-1][-1] <= FIELDS.between_items + 1:
                runs[-1] += range(runs[-1][-1] + 1, words[-1] + 1)
            else:
                runs.append(words)
        return [Occurrence(tuple(run)) for run in runs]

    # How far it goes

    def _learn_extent(self, values: Sequence[Sequence[list[int]]]) -> None:
        """Each value is a list of its rows."""
        facts = self._facts
        counts = [len(rows) for rows in values]
        self.field = replace(self.field, lines=(min(counts), max(counts)), wraps=self._wrap(values))
        next_words, next_lines = [], []
        for rows in values:
            for row, following in zip(rows, [*rows[1:], None]):
                for word in row:
                    beside = facts.next_in_row(word)
                    if beside != NOBODY:
                        next_words.append(
                            Decision(beside, spans.odds_of_next_word(facts, word, beside), word != row[-1])
                        )
                beneath = NOBODY if self.field.is_list else spans.next_line(facts, row, self.field.wraps)
                if beneath != NOBODY and (following is None or facts.line[following[0]] == facts.line[beneath]):
                    next_lines.append(
                        Decision(beneath, spans.odds_of_next_line(facts, row, beneath), following is not None)
                    )
        self._learn_decisions("next_word", next_words)
        self._learn_decisions("next_line", next_lines)

    def _wrap(self, values: Sequence[Sequence[list[int]]]) -> Wrap:
        def breaks_explained(wraps: Wrap) -> int:
            return sum(
                spans.next_line(self._facts, row, wraps) == after[0]
                for rows in values
                for row, after in zip(rows, rows[1:])
            )

        return "next" if breaks_explained("next") > breaks_explained("below") + 1 else "below"

    def _learn_decisions(self, concept: ValueConcept, decisions: Sequence[Decision]) -> None:
        if not decisions:
            return
        heads, priors, answers = map(np.array, zip(*sorted(decisions, key=lambda decision: decision.word)))
        surprises = np.where(answers, -1, 1) * priors.reshape(len(heads), -1).mean(1)
        by_surprise = np.argsort(-surprises, kind="stable")
        examples = [heads[by_surprise][answers[by_surprise] == answer][: FIELDS.decisions] for answer in (False, True)]
        objective = YesOrNo(self._offsets(heads), priors, answers, np.ones(len(heads)), trusts_priors=True)
        self._learn(concept, heads, objective, [words.tolist() for words in examples], FIELDS.extent_rules)

    # Any concept

    def _learn(
        self,
        concept: ValueConcept,
        heads: np.ndarray,
        objective: Objective,
        examples: Sequence[Sequence[int]],
        most: int,
    ) -> None:
        """Weigh the concept's known rules anew, and add others made of what is true of each set of `examples`."""
        document = self._facts.document
        n_documents = len({document[word] for words in examples for word in words})
        fewest = 1 if n_documents < 4 else max(2, round(FIELDS.support * n_documents))
        search = RuleSearch(self._facts, heads, objective, self._name)
        known = [rule for rule in self.rules if rule.concept == concept]
        clauses = [search.clause(rule.body, literals_of(rule.body)) for rule in known]
        theory = search.weigh(clauses, [rule.weight or 0 for rule in known], self.field.odds.get(concept, 0.0))
        insisted = [[word for word in words if document[word] in self._insisted] for words in examples]
        peculiar = self._literals(concept, insisted, 1)
        captions = {literal: count for literal, count in peculiar.items() if literal.caption}
        theory = search.extend(theory, _singly(captions), 1, min(len(self._insisted), most), longest=1)

        support = self._literals(concept, examples, fewest)
        if self._thresholds and concept == "value":
            patterns = emerging_conjunctions(self._facts, support, heads, objective.is_wanted, self._thresholds)
            theory = search.extend(theory, patterns, fewest, most, longest=1)
        else:
            theory = search.extend(theory, _singly(support), fewest, most, SEARCH.longest)
        theory = search.extend(theory, _singly(peculiar), 1, min(len(self._insisted), most), SEARCH.longest)

        self.field = replace(self.field, odds=self.field.odds | {concept: round(theory.bias, 2)})
        self.rules = [rule for rule in self.rules if rule.concept != concept]
        self.rules += self._as_rules(concept, theory, heads, objective)

    def _as_rules(self, concept: ValueConcept, theory: Weighing, heads: np.ndarray, objective: Objective) -> list[Rule]:
        rules = []
        explained: set[int] = set()
        for clause, weight in zip(theory.clauses, theory.weights.tolist()):
            is_right = objective.is_wanted == (weight > 0)
            right = heads[clause.covered & is_right]
            examples = set((self._facts.document[right] if objective.is_choice else right).tolist())
            layer = STAND_IN if examples <= explained else 1
            explained |= examples
            n_wrong = int((clause.covered & ~is_right).sum())
            rules.append(Rule(concept, clause.body, round(weight, 2), self._name, layer, len(examples), n_wrong))
        return rules

    def _literals(self, concept: ValueConcept, examples: Sequence[Sequence[int]], fewest: int) -> dict[Literal, int]:
        support: dict[Literal, int] = defaultdict(int)
        for words in filter(None, examples):
            is_choice = concept == "value" and (self.field.whole_lines or not self.field.is_list)
            groups = self._facts.document[list(words)].tolist() if is_choice else list(range(len(words)))
            for literal, count in self._saturation.literals(words, groups, fewest).items():
                support[literal] = max(support[literal], count)
        support.pop(Literal((("kind", self.field.kind),)), None)  # it goes without saying
        return support

    def _scores(self, concept: ValueConcept) -> np.ndarray:
        rules = [rule for rule in self.rules if rule.concept == concept]
        covered = self._facts.covers([rule.body for rule in rules], np.arange(self._facts.graph.n_nodes))
        return np.array([rule.weight for rule in rules], float) @ covered


def _singly(support: Mapping[Literal, int]) -> dict[Conjunction, int]:
    return {(literal,): count for literal, count in support.items()}
