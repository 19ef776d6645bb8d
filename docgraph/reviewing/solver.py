"""The best assignment, exactly: by linear programming for the total, and integer programming for the worst paper."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, OptimizeResult, linprog, milp

from docgraph.core.errors import DocgraphError, PartialResultWarning, warn
from docgraph.reviewing.problem import Problem, feasible_pairs


@dataclass(frozen=True)
class SolverSettings:
    pairs_per_round: int = 8  # that are added for each paper and each reviewer; more make fewer, slower rounds
    max_integer_pairs: int = 100_000  # that the integer program can take; beyond this, only the likeliest are tried
    tolerance: float = 1e-7  # a difference in score below this is rounding
    reported_gap: float = 1e-5  # an unproved result is reported if it may be this far from the best


SETTINGS = SolverSettings()


class _Solution(NamedTuple):
    """Masks of the pairs that were chosen, and of all those that were tried."""

    chosen: np.ndarray
    tried: np.ndarray


class _Variables:
    """A variable for each pair in a mask. `per_paper` and `per_reviewer` are the matrices that sum them."""

    def __init__(self, problem: Problem, pairs: np.ndarray) -> None:
        self._shape = pairs.shape
        self._papers, self._reviewers = np.nonzero(pairs)
        self.scores = problem.scores[self._papers, self._reviewers]
        self.per_paper = self._summing_matrix(self._papers, len(problem.papers))
        self.per_reviewer = self._summing_matrix(self._reviewers, len(problem.reviewers))

    def chosen_pairs(self, values: np.ndarray) -> np.ndarray:
        chosen = np.zeros(self._shape, bool)
        chosen[self._papers, self._reviewers] = values > 0.5
        return chosen

    @staticmethod
    def _summing_matrix(groups: np.ndarray, n_groups: int) -> sparse.csr_array:
        count = len(groups)
        return sparse.csr_array((np.ones(count), (groups, np.arange(count))), shape=(n_groups, count))


def best_total(problem: Problem) -> np.ndarray:
    """Return a mask of the pairs that have the highest total score."""
    return _generate_columns(problem).chosen


def _generate_columns(problem: Problem) -> _Solution:
    """Solve the linear program, whose corners are all whole, by column generation.

    It is solved on a few pairs, and its dual prices tell which others could improve it. Where none could, the answer
    is the best of all.
    """
    tried = feasible_pairs(problem)
    tried |= _most_promising(problem.allowed_scores(), problem.per_paper + SETTINGS.pairs_per_round) & problem.allowed
    while True:
        variables = _Variables(problem, tried)
        result = _solve_linear_program(problem, variables)
        paper_prices = result.eqlin.marginals
        max_load_prices, min_load_prices = np.split(result.ineqlin.marginals, 2)
        gains = problem.scores + paper_prices[:, None] + (max_load_prices - min_load_prices)
        gains[tried | ~problem.allowed] = 0
        if gains.max() < SETTINGS.tolerance:
            return _Solution(variables.chosen_pairs(result.x), tried)
        tried |= _most_promising(gains, SETTINGS.pairs_per_round) & (gains >= SETTINGS.tolerance)


def _solve_linear_program(problem: Problem, variables: _Variables) -> OptimizeResult:
    result = linprog(
        -variables.scores,
        A_ub=sparse.vstack([variables.per_reviewer, -variables.per_reviewer]),
        b_ub=np.r_[problem.max_loads, -problem.min_loads],
        A_eq=variables.per_paper,
        b_eq=problem.reviews_needed,
        bounds=(0, 1),
        method="highs-ipm",
    )
    if result.status:
        raise DocgraphError(f"the solver failed: {result.message}")
    return result


def _most_promising(gains: np.ndarray, count: int) -> np.ndarray:
    """Mark the `count` largest gains of each column and of each row."""
    is_promising = np.zeros(gains.shape, bool)
    for axis, size in enumerate(gains.shape):
        n_best = min(count, size)
        best = np.argpartition(gains, -n_best, axis).take(range(-n_best, 0), axis)
        np.put_along_axis(is_promising, best, True, axis)
    return is_promising


def best_worst(problem: Problem, max_seconds: float) -> np.ndarray:
    """Return a mask of the pairs that serve the worst-served paper best, and then have the highest total."""
    chosen, tried = _generate_columns(problem)
    best_reviewers = np.partition(problem.allowed_scores(), -problem.per_paper)[:, -problem.per_paper :]
    upper_bound = best_reviewers.sum(axis=1).min()  # no paper can do better than with its own best reviewers
    if _worst_total(problem, chosen) >= upper_bound - SETTINGS.tolerance:
        return chosen

    has_all_pairs = problem.allowed.sum() <= SETTINGS.max_integer_pairs
    program = _FloorProgram(problem, problem.allowed if has_all_pairs else tried, upper_bound, max_seconds / 2)
    chosen, is_optimal = program.maximise(chosen, floor_weight=1, total_weight=0)
    chosen, _ = program.maximise(chosen, floor_weight=0, total_weight=1)

    worst = _worst_total(problem, chosen)
    is_proved = is_optimal and has_all_pairs
    if not is_proved and worst < upper_bound - SETTINGS.reported_gap:
        if has_all_pairs:
            advice = "--max-seconds raises the limit"
        else:
            advice = f"with over {SETTINGS.max_integer_pairs:,} pairs, only the likeliest are tried"
        message = f"the worst-served paper has {worst:.3f}, and up to {upper_bound:.3f} was not ruled out; {advice}"
        warn(message, PartialResultWarning)
    return chosen


def _worst_total(problem: Problem, chosen: np.ndarray) -> float:
    return (problem.scores * chosen).sum(axis=1).min()


class _FloorProgram:
    """An integer program with a variable for each of the `pairs`, and a last one: a floor under every paper's total."""

    def __init__(self, problem: Problem, pairs: np.ndarray, upper_bound: float, timeout: float) -> None:
        self._problem = problem
        self._variables = _Variables(problem, pairs)
        self._upper_bound = upper_bound
        self._timeout = timeout

        n_papers = len(problem.papers)
        paper_totals = self._variables.per_paper * self._variables.scores
        matrix = sparse.block_array(
            [
                [self._variables.per_paper, None],  # each paper's reviews
                [self._variables.per_reviewer, None],  # each reviewer's load
                [paper_totals, -np.ones((n_papers, 1))],  # each paper's total, less the floor
            ]
        )
        lowest = np.r_[problem.reviews_needed, problem.min_loads, np.zeros(n_papers)]
        highest = np.r_[problem.reviews_needed, problem.max_loads, np.full(n_papers, np.inf)]
        self._constraints = LinearConstraint(matrix, lowest, highest)

    def maximise(self, chosen: np.ndarray, *, floor_weight: int, total_weight: int) -> tuple[np.ndarray, bool]:
        """Improve on `chosen`, with no paper below its worst. Also tells whether the result is proved optimal."""
        scores = self._variables.scores
        lowest_floor = _worst_total(self._problem, chosen) - SETTINGS.tolerance
        highest_floor = self._upper_bound + SETTINGS.tolerance
        result = milp(
            -np.r_[total_weight * scores, floor_weight],
            constraints=self._constraints,
            integrality=np.r_[np.ones(len(scores)), 0],
            bounds=Bounds(np.r_[np.zeros(len(scores)), lowest_floor], np.r_[np.ones(len(scores)), highest_floor]),
            options={"time_limit": self._timeout, "mip_rel_gap": 0},
        )
        if result.x is None:  # time ran out before any solution was found
            return chosen, False
        return self._variables.chosen_pairs(result.x[:-1]), result.status == 0
