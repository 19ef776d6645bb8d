"""The assignment problem, and whether it has a solution at all."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from docgraph.core.errors import DocgraphError

_MAX_NAMES = 10  # in a message


@dataclass(frozen=True, eq=False)
class Problem:
    """`scores` and `allowed` have a row for each paper and a column for each reviewer. The names are for messages."""

    scores: np.ndarray
    allowed: np.ndarray
    per_paper: int
    min_loads: np.ndarray
    max_loads: np.ndarray
    papers: Sequence[str]
    reviewers: Sequence[str]

    @property
    def reviews_needed(self) -> np.ndarray:
        """The number of reviews that each paper needs."""
        return np.full(len(self.papers), self.per_paper)

    def allowed_scores(self) -> np.ndarray:
        """Return the scores, with minus infinity for each pair that is not allowed."""
        return np.where(self.allowed, self.scores, -np.inf)


class _Flow(NamedTuple):
    """A maximum flow from rows to columns: a mask of the pairs it uses, and how far it falls short of the demands.

    `starved_rows` are those on the source's side of the minimum cut, which together ask for too much.
    """

    pairs: np.ndarray
    shortfall: int
    starved_rows: np.ndarray


def feasible_pairs(problem: Problem) -> np.ndarray:
    """Return a mask of pairs among which an assignment exists, or raise an error that says why none does.

    One flow serves every paper, and another fills every minimum load. By the theorem of Mendelsohn and Dulmage,
    their union then holds an assignment that does both.
    """
    _check_enough_reviewers(problem)
    pairs = _serve_papers(problem)
    if problem.min_loads.any():
        pairs = pairs | _fill_min_loads(problem)
    return pairs


def _check_enough_reviewers(problem: Problem) -> None:
    n_available = (problem.allowed & (problem.max_loads > 0)).sum(axis=1)
    short_papers = np.flatnonzero(n_available < problem.per_paper)
    if len(short_papers):
        raise DocgraphError(
            f"fewer than {problem.per_paper} reviewers are available and free of conflicts "
            f"for {_name_list(problem.papers, short_papers)}; lower --per-paper"
        )


def _serve_papers(problem: Problem) -> np.ndarray:
    flow = _max_flow(problem.allowed, problem.reviews_needed, problem.max_loads)
    if flow.shortfall:
        papers = flow.starved_rows
        reviewers = np.flatnonzero(problem.allowed[papers].any(axis=0))
        raise DocgraphError(
            f"{_name_list(problem.papers, papers)} need {problem.per_paper * len(papers)} reviews, and the loads of "
            f"their possible reviewers ({_name_list(problem.reviewers, reviewers)}) fall {flow.shortfall} short; "
            "raise --max-load, or lower --per-paper"
        )
    return flow.pairs


def _fill_min_loads(problem: Problem) -> np.ndarray:
    flow = _max_flow(problem.allowed.T, problem.min_loads, problem.reviews_needed)
    if flow.shortfall:
        reviewers = flow.starved_rows
        papers = np.flatnonzero(problem.allowed[:, reviewers].any(axis=1))
        raise DocgraphError(
            f"the papers that {_name_list(problem.reviewers, reviewers)} may review "
            f"({_name_list(problem.papers, papers) or 'none'}) fall {flow.shortfall} short of their minimum loads; "
            "lower --min-load"
        )
    return flow.pairs.T


def _max_flow(allowed: np.ndarray, demands: np.ndarray, capacities: np.ndarray) -> _Flow:
    """Meet the rows' `demands` from the columns' `capacities`, with at most 1 through each allowed pair."""
    n_rows, n_columns = allowed.shape
    source = 0
    row_nodes = slice(1, 1 + n_rows)
    column_nodes = slice(1 + n_rows, 1 + n_rows + n_columns)
    sink = 1 + n_rows + n_columns

    # The arcs, in the order of their tails: from the source, from the rows, and from the columns.
    pair_heads = column_nodes.start + sparse.csr_array(allowed).indices
    heads = np.r_[row_nodes, pair_heads, np.full(n_columns, sink)].astype(np.int32)
    arc_capacities = np.r_[demands, np.ones(len(pair_heads), np.int32), capacities].astype(np.int32)
    out_degrees = np.r_[n_rows, allowed.sum(axis=1), np.ones(n_columns, int), 0]
    first_arcs = np.r_[0, np.cumsum(out_degrees)].astype(np.int32)
    network = sparse.csr_array((arc_capacities, heads, first_arcs), shape=(sink + 1, sink + 1))

    result = maximum_flow(network, source, sink)
    pairs = result.flow[row_nodes, column_nodes].toarray() > 0
    shortfall = int(demands.sum() - result.flow_value)
    if not shortfall:
        return _Flow(pairs, 0, np.zeros(0, int))
    reached = breadth_first_order((network - result.flow) > 0, source, return_predecessors=False)
    reached_rows = reached[(reached >= row_nodes.start) & (reached < row_nodes.stop)]
    return _Flow(pairs, shortfall, np.sort(reached_rows) - row_nodes.start)


def _name_list(names: Sequence[str], numbers: np.ndarray) -> str:
    text = ", ".join(names[number] for number in numbers[:_MAX_NAMES])
    if len(numbers) > _MAX_NAMES:
        text += f" and {len(numbers) - _MAX_NAMES} more"
    return text
