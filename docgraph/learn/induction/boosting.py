"""Separate and conquer for noisy labels: an explained example is not removed, but loses weight.

A wrong label then costs one weak rule at most.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import expit

from docgraph.core.pattern import Pattern
from docgraph.learn.induction.clauses import Clause
from docgraph.learn.induction.covering import Weighted, with_rules
from docgraph.learn.induction.language import Language, Walk
from docgraph.learn.induction.pruning import pruned
from docgraph.learn.induction.refinement import Goal
from docgraph.learn.induction.search import grow
from docgraph.learn.model.regions.relations import ADJACENT, PAIRED


@dataclass(frozen=True)
class BoostingSettings:
    """Chosen by cross-validation on the training pages of the benchmarks."""

    beam: int = 1  # clauses
    longest: int = 4  # conditions
    least_gain: float = 0.025  # the share by which a condition must raise the merit
    price: float = 0.002  # merit for each bit of a clause's length
    proposal_lead: float = 1.5  # times the merit of the clause that was grown, which a proposal needs to be taken
    shrinkage: float = 0.45  # the share of a Newton step that a rule gets
    largest_step: float = 3.0  # log-odds
    least_weight: float = 0.05  # log-odds; a weaker rule is not kept
    prior: float = 1.5  # the curvature that a rule must outweigh, so that one odd example gets no strong rule
    unexplained: float = 0.012  # the share of the positives' weight that may be left
    largest_balance: float = 100  # the ratio of negatives to positives, up to which positives are weighted
    least_positive_weight: float = 40  # examples; fewer positives are weighted up to this, to outweigh the prior
    few_positives: int = 60  # with fewer, several runs are averaged
    runs: int = 3
    # Each search sees a random part of the language, so that rules stand in for each other where an attribute fails.
    head_chance: float = 0.45
    walk_chance: float = 0.5  # that a relation is followed from the head
    neighbour_chance: float = 0.45
    label_chance: float = 0.8
    pair_chance: float = 0.6
    edge_chance: float = 0.1  # that a relation's alignments and planes are asked
    adjacent_chance: float = 0.05  # that a relation is followed to every neighbour, and not only to the nearest
    onward_chance: float = 0.1  # that a relation is followed on from a neighbour


BOOSTING = BoostingSettings()


@dataclass(frozen=True, eq=False)
class Task:
    """A concept to learn, from the examples that the clause `empty` covers.

    `scores` has the log-odds that earlier rules give. A positive example counts as the ratio of the negatives to the
    positives, to the power of `balance`. The `proposals` come from a deeper search than the language allows.
    """

    empty: Clause
    language: Language
    is_positive: np.ndarray
    scores: np.ndarray
    rounds: int
    balance: float
    proposals: Sequence[Clause] = ()

    @cached_property
    def importance(self) -> np.ndarray:
        """The weight of each example. Those that the task leaves out weigh nothing."""
        examples = self.empty.covered
        is_positive = self.is_positive[examples]
        ratio = np.clip((~is_positive).sum() / max(is_positive.sum(), 1), 1, BOOSTING.largest_balance)
        importance = np.zeros(len(self.is_positive))
        importance[examples] = np.where(is_positive, ratio**self.balance, 1)
        if is_positive.any():
            importance *= max(1, BOOSTING.least_positive_weight / importance[self.is_positive].sum())
        return importance


def boosted(task: Task, random: np.random.Generator, *, bagged: bool = False) -> list[Weighted]:
    """Learn many weighted rules. The first has the empty body, and gives the starting odds.

    A few examples are explained by the first few rules that chance offers, so they may be `bagged` over several runs.
    """
    runs = BOOSTING.runs if bagged and task.is_positive.sum() < BOOSTING.few_positives else 1
    found = [rule for _ in range(runs) for rule in _run(task, random)]
    return _merged([Weighted(clause, weight / runs) for clause, weight in found])


def boosted_and_pruned(
    task: Task, random: np.random.Generator, least_benefit: float, *, bagged: bool = False
) -> list[Weighted]:
    """Learn weighted rules, and keep those that are worth `least_benefit` nats."""
    rules = boosted(task, random, bagged=bagged)
    return pruned(rules, task.scores, with_rules(task.scores, rules), task.importance, least_benefit)


def _run(task: Task, random: np.random.Generator) -> list[Weighted]:
    importance = task.importance
    scores = task.scores.copy()
    rules = []

    def slopes() -> np.ndarray:
        """Return each example's gradient and curvature of the logistic likelihood."""
        likelihood = expit(scores)
        return np.column_stack([task.is_positive - likelihood, likelihood * (1 - likelihood)]) * importance[:, None]

    def add(clause: Clause, weight: float) -> None:
        rules.append(Weighted(clause, weight))
        scores[clause.covered] += weight

    def settle_starting_odds() -> None:
        add(task.empty, float(np.clip(_newton_step(*slopes().sum(0)), -1, 1)))

    for _ in range(4):
        settle_starting_odds()
    for _ in range(task.rounds):
        weights = slopes()
        unexplained = np.maximum(weights[:, 0], 0)
        if unexplained.sum() <= BOOSTING.unexplained * importance[task.is_positive].sum():
            break
        seed = int(random.choice(len(unexplained), p=unexplained / unexplained.sum()))
        goal = Goal(weights, _gain, seed, price=BOOSTING.price)
        language = _random_part(task.language, random)
        clause = grow(
            task.empty,
            language,
            goal,
            task.is_positive,
            beam=BOOSTING.beam,
            longest=BOOSTING.longest,
            least_gain=BOOSTING.least_gain,
        )
        proposal = max(task.proposals, key=goal.judge, default=clause)
        if goal.judge(proposal) > BOOSTING.proposal_lead * abs(goal.judge(clause)):
            clause = proposal
        weight = BOOSTING.shrinkage * min(_newton_step(*goal.sums(clause)), BOOSTING.largest_step)
        if weight > BOOSTING.least_weight:
            add(clause, weight)
        settle_starting_odds()
    return rules


def _newton_step(gradient: float, curvature: float) -> float:
    return float(gradient / (curvature + BOOSTING.prior))


def _gain(gradient: np.ndarray, curvature: np.ndarray) -> np.ndarray:
    return gradient / np.sqrt(curvature + BOOSTING.prior)


def _random_part(language: Language, random: np.random.Generator) -> Language:
    is_label = language.regions.is_label

    def some(columns: np.ndarray, chance: float) -> np.ndarray:
        return columns[random.random(len(columns)) < np.where(is_label[columns], BOOSTING.label_chance, chance)]

    def some_walks(walks: Sequence[Walk], chance: float) -> list[Walk]:
        return [walk for walk, draw in zip(walks, random.random(len(walks))) if draw < chance]

    columns = {
        relation: some(asked, BOOSTING.head_chance if relation == PAIRED else BOOSTING.neighbour_chance)
        for relation, asked in language.columns.items()
    }
    edge_columns = {}
    for relation, asked in language.edge_columns.items():
        if relation == PAIRED:
            edge_columns[relation] = asked[random.random(len(asked)) < BOOSTING.pair_chance]
        elif random.random() < BOOSTING.edge_chance:
            edge_columns[relation] = asked
    adjacent = [Walk((relation,)) for relation in ADJACENT if relation in columns]
    return replace(
        language,
        head_columns=some(language.head_columns, BOOSTING.head_chance),
        columns=columns,
        edge_columns=edge_columns,
        walks=[*some_walks(language.walks, BOOSTING.walk_chance), *some_walks(adjacent, BOOSTING.adjacent_chance)],
        onward_walks=some_walks(language.onward_walks, BOOSTING.onward_chance),
    )


def _merged(rules: Sequence[Weighted]) -> list[Weighted]:
    """Make one of the rules that have the same body."""
    by_body: dict[Pattern, Weighted] = {}
    for clause, weight in rules:
        body = clause.body
        earlier_weight = by_body[body].weight if body in by_body else 0.0
        by_body[body] = Weighted(clause, earlier_weight + weight)
    return list(by_body.values())
