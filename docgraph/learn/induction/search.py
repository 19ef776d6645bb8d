"""Beam search from the general to the specific, for one rule, as in Esposito et al.'s INDUBI/CSL."""

from collections.abc import Sequence

import numpy as np

from docgraph.learn.induction.clauses import Clause
from docgraph.learn.induction.language import Language
from docgraph.learn.induction.refinement import Goal, Offer, offers, refined

_TINY = 1e-9


def purity(positive: np.ndarray, negative: np.ndarray) -> np.ndarray:
    """The paper's weighted entropy, negated. Among pure sets, the one with more positives wins."""
    share = np.clip(positive / np.maximum(positive + negative, _TINY), _TINY, 1 - _TINY)
    entropy = -share * np.log2(share) - (1 - share) * np.log2(1 - share)
    weighted_entropy = negative / np.maximum(positive, _TINY) * entropy
    return np.where(positive > 0, 1e-6 * positive - weighted_entropy, -np.inf)


def grow(
    start: Clause,
    language: Language,
    goal: Goal,
    is_positive: np.ndarray,
    *,
    beam: int,
    longest: int,
    least_gain: float = 0.0,
) -> Clause:
    """Add conditions while negative examples are covered. Each must raise the merit by the share `least_gain`."""
    merits = {start: goal.judge(start)}
    frontier = [start]
    for _ in range(longest):
        found = []
        for clause in frontier:
            if not is_positive[clause.covered].all():
                floor = merits[clause] + least_gain * abs(merits[clause]) + _TINY
                found += [offer for offer in offers(clause, language, goal, beam + 1) if offer.merit > floor]
        frontier = next_frontier(found, language, goal, beam)
        merits |= {clause: goal.judge(clause) for clause in frontier}
    return max(merits, key=merits.__getitem__)


def next_frontier(found: Sequence[Offer], language: Language, goal: Goal, beam: int) -> list[Clause]:
    """Take the best offers that cover different examples."""
    frontier: list[Clause] = []
    for offer in sorted(found, key=lambda offer: -offer.merit):
        child = refined(offer, language, goal)
        if child is not None and not any(np.array_equal(child.covered, other.covered) for other in frontier):
            frontier.append(child)
        if len(frontier) == beam:
            break
    return frontier
