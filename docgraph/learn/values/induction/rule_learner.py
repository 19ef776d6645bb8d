"""Learning a field's rules for one concept, from those that it already has."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from docgraph.core.runs import offsets_of
from docgraph.learn.model.theory import Rule
from docgraph.learn.model.value_field import STAND_IN, ValueConcept
from docgraph.learn.model.values.literals import Conjunction, Literal, literals_of
from docgraph.learn.values.entries import Column
from docgraph.learn.values.facts import WordFacts
from docgraph.learn.values.induction.emerging import Thresholds, emerging_conjunctions
from docgraph.learn.values.induction.objectives import Objective
from docgraph.learn.values.induction.saturation import Saturation
from docgraph.learn.values.induction.search import SEARCH, RuleSearch, Weighing


@dataclass(frozen=True)
class RuleSettings:
    value_rules: int = 5  # that are added at a time
    extent_rules: int = 3
    support: float = 0.2  # the share of the documents in which a keyword must recur, and a rule hold
    few_documents: int = 3  # up to which one is enough


RULES = RuleSettings()


class Task(NamedTuple):
    """The `objective` judges rules on the candidate words `heads`. Literals come from each set of `examples`."""

    concept: ValueConcept
    heads: np.ndarray
    objective: Objective
    examples: Sequence[Sequence[int]]


class RuleLearner:
    """A rule may rest on a single example only if that is among the `insisted` documents.

    With `thresholds`, the rules for where a value begins are emerging patterns.
    """

    def __init__(
        self, facts: WordFacts, name: str, column: Column, insisted: Collection[int], thresholds: Thresholds | None
    ) -> None:
        self._facts = facts
        self._name = name
        self._kind = column.kind
        self._insisted = insisted
        self._thresholds = thresholds
        self._column = column
        self._saturation = Saturation(facts, _keywords(facts, column, ()))

    def learn(self, task: Task, known: Sequence[Rule], bias: float) -> tuple[list[Rule], float]:
        """Weigh the `known` rules anew and add others. Returns the rules, and the log-odds where none fires."""
        document = self._facts.document
        most = RULES.value_rules if task.concept == "value" else RULES.extent_rules
        n_documents = len({document[word] for words in task.examples for word in words})
        fewest = 1 if n_documents <= RULES.few_documents else max(2, round(RULES.support * n_documents))

        search = RuleSearch(self._facts, task.heads, task.objective, self._name)
        clauses = [search.clause(rule.body, literals_of(rule.body)) for rule in known]
        theory = search.weigh(clauses, [rule.weight or 0 for rule in known], bias)

        # A document that was misread most likely has a caption of its own, so that is tried first.
        peculiar = self._peculiar_literals(task)
        captions = {literal: count for literal, count in peculiar.items() if literal.caption}
        most_peculiar = min(len(self._insisted), most)
        theory = search.extend(theory, _singly(captions), 1, most_peculiar, longest=1)

        support = self._literals(task, fewest, self._saturation)
        if self._thresholds and task.concept == "value":
            patterns = emerging_conjunctions(
                self._facts, support, task.heads, task.objective.is_wanted, self._thresholds
            )
            theory = search.extend(theory, patterns, fewest, most, longest=1)
        else:
            theory = search.extend(theory, _singly(support), fewest, most, SEARCH.longest)
        theory = search.extend(theory, _singly(peculiar), 1, most_peculiar, SEARCH.longest)
        return self._as_rules(task, theory), round(theory.bias, 2)

    def _peculiar_literals(self, task: Task) -> dict[Literal, int]:
        """Any word before a value may be a new caption. But one text that ends oddly says nothing of its next word."""
        document = self._facts.document
        insisted = [[word for word in words if document[word] in self._insisted] for words in task.examples]
        if not any(insisted):
            return {}
        task = task._replace(examples=insisted)
        usual = self._literals(task, 1, self._saturation)
        if task.concept != "value":
            return {literal: count for literal, count in usual.items() if literal.keywords}
        any_word = Saturation(self._facts, _keywords(self._facts, self._column, self._insisted))
        return usual | {
            literal: count for literal, count in self._literals(task, 1, any_word).items() if literal.caption
        }

    def _literals(self, task: Task, fewest: int, saturation: Saturation) -> dict[Literal, int]:
        """A choice counts a literal once a document, however many occurrences have it."""
        support: dict[Literal, int] = {}
        for words in filter(None, task.examples):
            groups = self._facts.document[list(words)].tolist() if task.objective.is_choice else list(range(len(words)))
            for literal, count in saturation.literals(words, groups, fewest).items():
                support[literal] = max(support.get(literal, 0), count)
        support.pop(Literal((("kind", self._kind),)), None)  # it goes without saying
        return support

    def _as_rules(self, task: Task, theory: Weighing) -> list[Rule]:
        rules = []
        explained: set[int] = set()
        for clause, weight in zip(theory.clauses, theory.weights.tolist()):
            is_right = task.objective.is_wanted == (weight > 0)
            right = task.heads[clause.covered & is_right]
            examples = set((self._facts.document[right] if task.objective.is_choice else right).tolist())
            layer = STAND_IN if examples <= explained else 1
            explained |= examples
            n_wrong = int((clause.covered & ~is_right).sum())
            rules.append(Rule(task.concept, clause.body, round(weight, 2), self._name, layer, len(examples), n_wrong))
        return rules


def document_offsets(facts: WordFacts, words: np.ndarray) -> np.ndarray:
    """Bound each document's part of some sorted words. A document that has none is left out."""
    return offsets_of(np.unique(facts.document[words], return_counts=True)[1])


def _keywords(facts: WordFacts, column: Column, insisted: Collection[int]) -> np.ndarray:
    """Flag the words that rules may name: captions, but no word that the examples share by chance."""
    columns = facts.columns
    is_keyword = columns["is_caption"] | (columns["ending"][facts.line] == ":") | (columns["ending"] == ":")
    vocabulary = set(columns["key"][columns["is_caption"]])
    is_keyword |= facts.is_ocr & np.array([key in vocabulary for key in columns["key"]])
    is_keyword |= np.isin(facts.document, list(insisted)) | (not vocabulary)
    for document in range(facts.n_documents):
        is_keyword[[word for found in column.occurrences(document) for word in found.words]] = False
    return is_keyword & (columns["kind"] == "text")


def _singly(support: Mapping[Literal, int]) -> dict[Conjunction, int]:
    return {(literal,): count for literal, count in support.items()}
