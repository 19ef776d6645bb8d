"""How far the examples go: each place where a value went on or stopped is a decision to learn from."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from docgraph.build.layout.graph.words import NOBODY
from docgraph.learn.model.value_field import ValueConcept, Wrap
from docgraph.learn.values import spans
from docgraph.learn.values.facts import WordFacts
from docgraph.learn.values.induction.objectives import YesOrNo
from docgraph.learn.values.induction.reliability import RELIABILITY
from docgraph.learn.values.induction.rule_learner import Task, document_offsets

type Rows = Sequence[list[int]]  # the words of one value, row by row


@dataclass(frozen=True)
class ExtentSettings:
    decisions: int = 40  # of each answer, the most surprising, whose surroundings are looked at
    reach_factor: float = 1.5  # and margin, by which a list's lines may lie further apart than in the examples
    reach_margin: float = 4.0  # ems
    scan_every: int = 4  # in one trial of so many, size and weight tell nothing


EXTENTS = ExtentSettings()


class Decision(NamedTuple):
    """Whether a value went on to this word, and the log-odds of that before any rule."""

    word: int
    prior: float | np.ndarray  # or one for each trial
    answer: bool


def next_words(facts: WordFacts, values: Sequence[Rows]) -> Iterator[Decision]:
    for row in chain(*values):
        for word in row:
            beside = facts.next_in_row(word)
            if beside != NOBODY:
                yield Decision(beside, spans.odds_of_next_word(facts, word, beside), word != row[-1])


def next_lines(facts: WordFacts, values: Sequence[Rows], wraps: Wrap) -> Iterator[Decision]:
    """A value that goes on somewhere else says nothing of the line that was offered."""
    for rows in values:
        for row, following in zip(rows, [*rows[1:], None]):
            offered = spans.next_line(facts, row, wraps)
            if offered != NOBODY and (following is None or facts.line[following[0]] == facts.line[offered]):
                yield Decision(offered, spans.odds_of_next_line(facts, row, offered), following is not None)


def way_of_wrapping(facts: WordFacts, values: Sequence[Rows]) -> Wrap:
    breaks = [(row, following[0]) for rows in values for row, following in pairwise(rows)]

    def explained_by(wraps: Wrap) -> int:
        return sum(spans.next_line(facts, row, wraps) == word for row, word in breaks)

    return "next" if explained_by("next") > explained_by("below") + 1 else "below"


def reach_of(facts: WordFacts, lists: Sequence[Sequence[int]]) -> float:
    """Each list has the first words of its lines, from the top."""
    leadings = [spans.leading(facts, upper, lower) for words in lists for upper, lower in pairwise(words)]
    usual = max(float(np.percentile(leadings or [0], 95)), 0)
    return EXTENTS.reach_margin + EXTENTS.reach_factor * usual


def next_items(facts: WordFacts, seed: int, items: Sequence[int], reach: float) -> Iterator[Decision]:
    """`items` are the first words of one list's lines, of which the rules found `seed`."""
    is_typed = np.arange(RELIABILITY.trials) % EXTENTS.scan_every > 0
    for word in chain(*spans.lines_round(facts, seed)):
        if min(spans.leading(facts, item, word) for item in items) <= reach:
            by_place, by_type = spans.odds_of_next_item(facts, seed, word)
            yield Decision(word, by_place + by_type * is_typed, word in items)


def task_of(facts: WordFacts, concept: ValueConcept, decisions: Sequence[Decision]) -> Task:
    heads, priors, answers = map(np.array, zip(*sorted(decisions, key=lambda decision: decision.word)))
    surprises = np.where(answers, -1, 1) * priors.reshape(len(heads), -1).mean(1)
    by_surprise = np.argsort(-surprises, kind="stable")
    examples = [heads[by_surprise][answers[by_surprise] == answer][: EXTENTS.decisions] for answer in (False, True)]
    objective = YesOrNo(document_offsets(facts, heads), priors, answers, np.ones(len(heads)), trusts_priors=True)
    return Task(concept, heads, objective, [words.tolist() for words in examples])
