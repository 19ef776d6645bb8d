"""Learning one field: first where its value begins, which settles the occurrence that is meant; then its extent."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain

import numpy as np

from docgraph.learn.model.theory import Rule
from docgraph.learn.model.value_field import ValueConcept, ValueField
from docgraph.learn.values import spans
from docgraph.learn.values.entries import Column
from docgraph.learn.values.facts import WordFacts
from docgraph.learn.values.induction import extents, lists
from docgraph.learn.values.induction.emerging import Thresholds
from docgraph.learn.values.induction.objectives import Choice, YesOrNo
from docgraph.learn.values.induction.reliability import RELIABILITY
from docgraph.learn.values.induction.rule_learner import RuleLearner, Task, document_offsets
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
    wrong_entries: float = 0.1  # the share that may be given up; more are a variant, which deserves a rule
    fewest_to_overrule: int = 4  # examples, against one
    one_word: float = 0.85  # the share of numbers or codes that are one word, for all to be taken so
    untidy: float = 0.02  # the likelihood of a text within a longer line, where it also fills one
    item_importance: float = 2.0  # against a word that begins no item


FIELDS = FieldSettings()


class FieldLearner:
    """Starts from the `field` and `rules` that are known, if any. `run` replaces them, and fills `meant`."""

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
        self._column = column
        self._insisted = insisted
        self._learner = RuleLearner(facts, name, column, insisted, thresholds)

    def run(self) -> None:
        self.field = replace(self.field, whole_lines=lists.is_list_of_lines(self._facts, self._column))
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
        is_at_an_end = (pages < FIELDS.pages) | facts.columns["on_last_page"][words]
        is_kept = np.zeros(len(words), bool)
        for document in documents:
            starts = [occurrence.words[0] for occurrence in self._column.occurrences(document)]
            shown_on = np.unique(facts.columns["page"][starts])
            is_kept |= (facts.document[words] == document) & (is_at_an_end | np.isin(pages, shown_on[: FIELDS.pages]))
        return words[is_kept], priors[is_kept], document_offsets(facts, words[is_kept])

    def _learn_choice(self, occurrences_in: Callable[[int], list[Occurrence]]) -> None:
        documents = self._documents()
        known = self.field, self.rules
        self._fit_choice(occurrences_in, documents)
        wrong = self._wrong_entries(occurrences_in, documents)
        if wrong:
            self.field, self.rules = known
            self._fit_choice(occurrences_in, [document for document in documents if document not in wrong])

        rules = [rule for rule in self.rules if rule.concept == "value"]
        covered = self._facts.covers([rule.body for rule in rules], np.arange(self._facts.graph.n_nodes))
        scores = np.array([rule.weight for rule in rules], float) @ covered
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
        self._learn(Task("value", heads, objective, [examples]))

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

    def _learn_lines(self) -> None:
        """Any one line is found as other values are, and the rest by how like it they are."""
        lines_in = partial(lists.item_lines, self._facts, self._column)
        self._learn_choice(lines_in)
        seeds = [line.words[0] for (line,) in self.meant.values()]
        self.meant = {document: lines_in(document) for document in self.meant}
        items = [[line.words[0] for line in lines] for lines in self.meant.values()]
        reach = extents.reach_of(self._facts, items)
        self.field = replace(self.field, reach=round(reach, 1))
        decisions = [extents.next_items(self._facts, seed, words, reach) for seed, words in zip(seeds, items)]
        self._learn_decisions("next_item", chain(*decisions))

    def _learn_items(self) -> None:
        documents = [document for document in self._documents() if self._column.entries[document]]
        self.meant = {document: lists.item_runs(self._facts, self._column, document) for document in documents}
        starts = [run.words[0] for runs in self.meant.values() for run in runs]
        named = [word for document in documents for found in self._column.occurrences(document) for word in found.words]
        within = [word for runs in self.meant.values() for run in runs for word in run.words]
        words, priors, _ = self._candidates(documents)
        is_start = np.isin(words, starts)
        is_kept = is_start | ~np.isin(words, named + within)  # any other word of an item may well be taken too
        heads, is_start = words[is_kept], is_start[is_kept]
        if is_start.any():
            importance = np.where(is_start, FIELDS.item_importance, 1.0)
            offsets = document_offsets(self._facts, heads)
            objective = YesOrNo(offsets, priors[is_kept], is_start, importance, trusts_priors=False)
            self._learn(Task("value", heads, objective, [starts]))

    # How far it goes

    def _learn_extent(self, values: Sequence[extents.Rows]) -> None:
        counts = [len(rows) for rows in values]
        wraps = extents.way_of_wrapping(self._facts, values)
        self.field = replace(self.field, lines=(min(counts), max(counts)), wraps=wraps)
        self._learn_decisions("next_word", extents.next_words(self._facts, values))
        if not self.field.is_list:
            self._learn_decisions("next_line", extents.next_lines(self._facts, values, wraps))

    def _learn_decisions(self, concept: ValueConcept, decisions: Iterable[extents.Decision]) -> None:
        decisions = list(decisions)
        if decisions:
            self._learn(extents.task_of(self._facts, concept, decisions))

    def _learn(self, task: Task) -> None:
        known = [rule for rule in self.rules if rule.concept == task.concept]
        rules, bias = self._learner.learn(task, known, self.field.odds.get(task.concept, 0.0))
        self.field = replace(self.field, odds=self.field.odds | {task.concept: bias})
        self.rules = [rule for rule in self.rules if rule.concept != task.concept] + rules
