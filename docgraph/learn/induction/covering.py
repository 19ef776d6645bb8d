"""Separate and conquer: rules from seed examples, until the positive ones are explained."""

from collections import defaultdict

import numpy as np
from scipy.special import expit

from docgraph.core.pattern import Pattern
from docgraph.learn.induction.search import grow, purity
from docgraph.learn.induction.table import OTHER, SELF, Table

_FEW, _RUNS = 60, 3
_SHRINKAGE = 0.45
_PRIOR = 1.5  # what a rule must outweigh: it keeps one odd example from getting a strong rule
_CERTAIN = 8.0  # the weight of a rule that stands alone


def _gain(gradient: np.ndarray, curvature: np.ndarray) -> np.ndarray:
    return gradient / np.sqrt(np.maximum(curvature, 0) + _PRIOR)


def boosted(
    table: Table,
    rows: np.ndarray,
    is_positive: np.ndarray,
    scores: np.ndarray,
    random: np.random.Generator,
    *,
    rounds: int,
    balance: float = 0.5,
) -> list[tuple[Pattern, float]]:
    """Bodies with their weights in log-odds, which are added to `scores` too. The first is empty: the starting odds.

    An explained example is not removed, but loses weight, so a wrong label costs one weak rule at most. Each search
    sees a random part of the columns, so that several rules stand in for each other where an attribute fails.
    """
    truth, counted = is_positive[rows], np.zeros(len(is_positive))
    counted[rows] = np.where(truth, np.clip((~truth).sum() / max(truth.sum(), 1), 1, 100) ** balance, 1)
    counted *= max(1, 40 / counted[rows][truth].sum()) if truth.any() else 1
    chance = np.array(
        [0.8 if name.startswith("label=") else 0.45 if role in (SELF, OTHER) else 0.25 for role, name in table.columns]
    )
    chance[[role == "pair" for role, _ in table.columns]] = 0.6
    found: dict[tuple, float] = {(): 0.0}

    def slopes() -> np.ndarray:
        likely = expit(scores)
        return np.column_stack([is_positive - likely, likely * (1 - likely)]) * counted[:, None]

    def settle(steps: int) -> None:
        for _ in range(steps):
            gradient, curvature = slopes().sum(0)
            found[()] += (step := float(np.clip(gradient / (curvature + _PRIOR), -1, 1)))
            scores[:] += step

    settle(4)
    for _ in range(rounds):
        weights = slopes()
        if (missing := np.maximum(weights[:, 0], 0)).sum() < 0.012 * counted[is_positive].sum() or not missing.any():
            break
        seed = int(random.choice(len(missing), p=missing / missing.sum()))
        columns = np.flatnonzero(random.random(len(chance)) < chance)
        clause = grow(table, rows, seed, weights, columns, _gain, least_gain=0.025)
        gradient, curvature = weights[clause.rows].sum(0)
        if (weight := _SHRINKAGE * min(gradient / (curvature + _PRIOR), 3)) > 0.05:
            key = tuple(sorted(clause.literals))
            found[key] = found.get(key, 0) + weight
            scores[clause.rows] += weight
        settle(1)
    return [(table.body(literals), weight) for literals, weight in found.items()]


def bagged(
    table: Table,
    rows: np.ndarray,
    is_positive: np.ndarray,
    scores: np.ndarray,
    random: np.random.Generator,
    rounds: int,
) -> list[tuple[Pattern, float]]:
    """A few examples are explained by the first few rules, whichever chance offers, so several runs are averaged."""
    runs = _RUNS if is_positive.sum() < _FEW else 1
    found, trials = defaultdict[Pattern, float](float), np.tile(scores, (runs, 1))
    for own in trials:
        for body, weight in boosted(table, rows, is_positive, own, random, rounds=rounds):
            found[body] += weight / runs
    scores[:] = trials.mean(0)
    return list(found.items())


def plain(table: Table, rows: np.ndarray, is_positive: np.ndarray, scores: np.ndarray) -> list[tuple[Pattern, float]]:
    """The paper's own loop, in the same form: few rules, each as consistent as the attributes allow."""
    found, left = [(table.body(()), -_CERTAIN / 2)], is_positive.copy()
    scores -= _CERTAIN / 2

    def merit(positive: np.ndarray, negative: np.ndarray) -> np.ndarray:
        return positive / (positive + negative + 1)

    while left[rows].any():
        seed, weights = int(rows[left[rows].argmax()]), np.column_stack([left, ~is_positive]).astype(float)
        clause = grow(
            table, rows, seed, weights, np.arange(len(table.columns)), merit, cut_by=purity, beam=5, longest=7
        )
        right, wrong = weights[clause.rows].sum(0)
        left[clause.rows], left[seed] = False, False
        if right > 2 * wrong:
            found.append((table.body(clause.literals), weight := _CERTAIN * (0.5 + clause.merit / 2)))
            scores[clause.rows] += weight
    return found
