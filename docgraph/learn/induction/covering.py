"""Separate and conquer, as in INDUBI/CSL: a rule from each seed example, until the positive ones are explained."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from docgraph.learn.induction.clauses import Clause
from docgraph.learn.induction.language import Language
from docgraph.learn.induction.refinement import Goal
from docgraph.learn.induction.search import grow, purity


@dataclass(frozen=True)
class CoveringSettings:
    beam: int = 5  # clauses
    longest: int = 7  # conditions
    least_odds: float = 2.0  # of the positives that a rule covers to its negatives
    certain: float = 8.0  # log-odds of a rule that is sure; half of it must be outweighed


COVERING = CoveringSettings()


class Weighted(NamedTuple):
    """A clause, with what it adds to the log-odds of the examples that it covers."""

    clause: Clause
    weight: float


def with_rules(scores: np.ndarray, rules: Iterable[Weighted]) -> np.ndarray:
    """Return the examples' scores with the weights of more rules added."""
    total = scores.copy()
    for clause, weight in rules:
        total[clause.covered] += weight
    return total


def separate_and_conquer(empty: Clause, language: Language, is_positive: np.ndarray) -> list[Weighted]:
    """Learn few rules, each as consistent as the attributes allow. The first is `empty`: the starting odds."""
    rules = [Weighted(empty, -COVERING.certain / 2)]
    is_unexplained = is_positive.copy()
    while is_unexplained[empty.covered].any():
        seed = int(empty.covered[is_unexplained[empty.covered].argmax()])
        weights = np.column_stack([is_unexplained, ~is_positive]).astype(float)
        goal = Goal(weights, _precision, seed, cut_by=purity)
        clause = grow(empty, language, goal, is_positive, beam=COVERING.beam, longest=COVERING.longest)
        is_unexplained[clause.covered] = False
        is_unexplained[seed] = False
        right, wrong = goal.sums(clause)
        if right > COVERING.least_odds * wrong:
            rules.append(Weighted(clause, COVERING.certain * float(1 + _precision(right, wrong)) / 2))
    return rules


def _precision(positive: np.ndarray, negative: np.ndarray) -> np.ndarray:
    """One negative is added, so that of two pure clauses the more general wins."""
    return positive / (positive + negative + 1)
