"""The best assignment, exactly."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, linprog, milp
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from docgraph.core.errors import DocgraphError, PartialResultWarning, warn

_BEST = 8  # further pairs for each paper and each reviewer, in a round
_WHOLE = 100_000  # pairs that the integer program can take


@dataclass(frozen=True, eq=False)
class Problem:
    """`values` and `allowed` have a row a paper and a column a reviewer. The names are for messages."""

    values: np.ndarray
    allowed: np.ndarray
    per_paper: int
    least: np.ndarray
    most: np.ndarray
    papers: Sequence[str]
    reviewers: Sequence[str]


def best_total(problem: Problem) -> np.ndarray:
    """A mask of the chosen pairs."""
    return _generate_columns(problem)[0]


def best_worst(problem: Problem, seconds: float) -> np.ndarray:
    """The least of the papers' totals is as high as it can be; then the whole total is."""
    chosen, tried = _generate_columns(problem)
    values, is_whole = np.where(problem.allowed, problem.values, -np.inf), problem.allowed.sum() <= _WHOLE
    bound = np.partition(values, -problem.per_paper)[:, -problem.per_paper :].sum(1).min()

    def worst(mask: np.ndarray) -> float:
        return (problem.values * mask).sum(1).min()

    if worst(chosen) >= bound - 1e-7:
        return chosen
    rows, columns = np.nonzero(problem.allowed if is_whole else tried)
    by_paper, by_reviewer = _incidence(problem, rows, columns)
    own, count = problem.values[rows, columns], len(problem.papers)
    # One more variable, which no paper's total is below.
    matrix = sparse.block_array([[by_paper, None], [by_reviewer, None], [by_paper * own, -np.ones((count, 1))]])
    each = np.full(count, problem.per_paper)
    limits = LinearConstraint(matrix, np.r_[each, problem.least, 0 * each], np.r_[each, problem.most, np.inf * each])
    is_proved = False
    for costs in (np.r_[0 * own, -1], np.r_[-own, 0]):
        box = Bounds(np.r_[0 * own, worst(chosen) - 1e-7], np.r_[0 * own + 1, bound + 1e-7])
        options = {"time_limit": seconds / 2, "mip_rel_gap": 0}
        result = milp(costs, constraints=limits, integrality=np.r_[0 * own + 1, 0], bounds=box, options=options)
        if result.x is not None:
            chosen = _mask(problem, rows, columns, result.x[:-1])
        is_proved |= bool(costs[-1] and result.status == 0 and is_whole)
    if not is_proved and worst(chosen) < bound - 1e-5:
        cause = (
            "--max-seconds raises the limit"
            if is_whole
            else f"with over {_WHOLE:,} pairs, only the likeliest are tried"
        )
        warn(
            f"the worst-served paper has {worst(chosen):.3f}, and up to {bound:.3f} was not ruled out; {cause}",
            PartialResultWarning,
        )
    return chosen


def _incidence(problem: Problem, rows: np.ndarray, columns: np.ndarray) -> list[sparse.csr_array]:
    ones, pairs = np.ones(len(rows)), np.arange(len(rows))
    return [
        sparse.csr_array((ones, (own, pairs)), (size, len(rows)))
        for own, size in zip((rows, columns), problem.values.shape)
    ]


def _mask(problem: Problem, rows: np.ndarray, columns: np.ndarray, solution: np.ndarray) -> np.ndarray:
    mask = np.zeros(problem.values.shape, bool)
    mask[rows, columns] = solution > 0.5
    return mask


def _most_promising(gains: np.ndarray, count: int) -> np.ndarray:
    mask = np.zeros(gains.shape, bool)
    for axis, size in enumerate(gains.shape):
        best = np.argpartition(gains, -min(count, size), axis).take(range(-min(count, size), 0), axis)
        np.put_along_axis(mask, best, True, axis)
    return mask


def _generate_columns(problem: Problem) -> tuple[np.ndarray, np.ndarray]:
    """The chosen pairs, and those tried. The linear program's corners are whole. It is solved on a few pairs, and
    its prices tell which others could improve it; where none could, the answer is the best of all."""
    tried = _feasible(problem)
    tried |= (
        _most_promising(np.where(problem.allowed, problem.values, -np.inf), problem.per_paper + _BEST) & problem.allowed
    )
    while True:
        rows, columns = np.nonzero(tried)
        by_paper, by_reviewer = _incidence(problem, rows, columns)
        loads, limits = sparse.vstack([by_reviewer, -by_reviewer]), np.r_[problem.most, -problem.least]
        each = np.full(len(problem.papers), problem.per_paper)
        result = linprog(-problem.values[rows, columns], loads, limits, by_paper, each, (0, 1), "highs-ipm")
        if result.status:
            raise DocgraphError(f"the solver failed: {result.message}")
        gains = problem.values + result.eqlin.marginals[:, None] + np.subtract(*np.split(result.ineqlin.marginals, 2))
        gains[tried | ~problem.allowed] = 0
        if gains.max() < 1e-7:
            return _mask(problem, rows, columns, result.x), tried
        tried |= _most_promising(gains, _BEST) & (gains >= 1e-7)


def _listed(names: Sequence[str], numbers: np.ndarray) -> str:
    return ", ".join(names[n] for n in numbers[:10]) + f" and {len(numbers) - 10} more" * (len(numbers) > 10)


def _feasible(problem: Problem) -> np.ndarray:
    """Pairs among which an assignment exists: one flow serves every paper, and another fills every least load
    (Mendelsohn and Dulmage). Where a flow falls short, its minimum cut says who is to blame."""
    each, allowed = np.full(len(problem.papers), problem.per_paper), problem.allowed
    if len(few := np.flatnonzero((allowed & (problem.most > 0)).sum(1) < each)):
        raise DocgraphError(
            f"fewer than {problem.per_paper} reviewers are available and free of conflicts "
            f"for {_listed(problem.papers, few)}; lower --per-paper"
        )
    served, short, lack = _flow(allowed, each, problem.most)
    if lack:
        full = np.flatnonzero(allowed[short].any(0))
        raise DocgraphError(
            f"{_listed(problem.papers, short)} need {each[short].sum()} reviews, and the loads of their possible "
            f"reviewers ({_listed(problem.reviewers, full)}) fall {lack} short; raise --max-load, or lower --per-paper"
        )
    if not problem.least.any():
        return served
    filled, short, lack = _flow(allowed.T, problem.least, each)
    if lack:
        papers = _listed(problem.papers, np.flatnonzero(allowed[:, short].any(1))) or "none"
        raise DocgraphError(
            f"the papers that {_listed(problem.reviewers, short)} may review ({papers}) fall {lack} short "
            "of their least loads; lower --min-load"
        )
    return served | filled.T


def _flow(allowed: np.ndarray, needs: np.ndarray, offers: np.ndarray) -> tuple[np.ndarray, np.ndarray, int]:
    """The pairs used; the rows on the source's side of the cut; and how much of their needs is unmet."""
    count, sink = len(needs), len(needs) + len(offers) + 1
    ends = np.r_[1 : count + 1, count + 1 + sparse.csr_array(allowed).indices, np.full(len(offers), sink)].astype(
        np.int32
    )
    starts = np.cumsum(np.r_[0, count, allowed.sum(1), np.ones(len(offers), int), 0]).astype(np.int32)
    capacities = np.r_[needs, np.ones(allowed.sum(), np.int32), offers].astype(np.int32)
    result = maximum_flow(network := sparse.csr_array((capacities, ends, starts), (sink + 1, sink + 1)), 0, sink)
    used, lack = result.flow[1 : count + 1, count + 1 : sink].toarray() > 0, int(needs.sum() - result.flow_value)
    reached = (
        breadth_first_order((network - result.flow) > 0, 0, return_predecessors=False) if lack else np.zeros(0, int)
    )
    return used, np.sort(reached[(reached > 0) & (reached <= count)]) - 1, lack
