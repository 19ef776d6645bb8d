"""Beam search for one rule that covers a seed example, as in Esposito et al.'s INDUBI/CSL."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from docgraph.core.native import native
from docgraph.learn.induction.table import BINS, Literal, Table, between

# Judges a set of examples by the two sums of its weights. Higher is better.
Merit: TypeAlias = Callable[[np.ndarray, np.ndarray], np.ndarray]


class Clause(NamedTuple):
    merit: float
    literals: tuple[Literal, ...]
    rows: np.ndarray


def purity(positive: np.ndarray, negative: np.ndarray) -> np.ndarray:
    """The paper's weighted entropy, negated. Among pure sets, the one with more positives wins."""
    share = np.clip(positive / np.maximum(positive + negative, 1e-9), 1e-9, 1 - 1e-9)
    entropy = -share * np.log2(share) - (1 - share) * np.log2(1 - share)
    return np.where(positive > 0, 1e-6 * positive - negative / np.maximum(positive, 1e-9) * entropy, -np.inf)


def best_intervals(sums: np.ndarray, seeds: np.ndarray, merit: Merit) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each cut of a column leaves one side that holds the seed's bin. The best one's first bin, last bin and sums."""
    running, cuts = np.cumsum(sums[:, : BINS - 1], 1), np.arange(BINS - 1)
    is_lower = seeds[:, None] <= cuts
    sides = np.where(is_lower[..., None], running, running[:, -1:] - running)
    best, columns = merit(sides[..., 0], sides[..., 1]).argmax(1), np.arange(len(sums))
    is_lower = is_lower[columns, best]
    return np.where(is_lower, 0, best + 1), np.where(is_lower, best, BINS - 2), sides[columns, best]


def grow(
    table: Table,
    rows: np.ndarray,
    seed: int,
    weights: np.ndarray,
    columns: np.ndarray,
    merit: Merit,
    *,
    cut_by: Merit | None = None,
    beam: int = 2,
    longest: int = 4,
    least_gain: float = 0.0,
) -> Clause:
    """From the empty body, add one condition at a time. `weights` has two numbers for each row of the table.

    `cut_by` chooses each column's interval, and `merit` among the clauses.
    """
    columns = columns[table.codes[columns, seed] < BINS - 1].astype(np.int32)
    best = Clause(float(merit(*weights[rows].sum(0))), (), rows.astype(np.int32))
    frontier, seeds = [best], table.codes[columns, seed]
    for _ in range(longest if len(columns) else 0):
        offers = []
        for clause in frontier:
            sums = native.histograms(table.codes, columns, clause.rows, weights[clause.rows])
            first, last, kept = best_intervals(sums, seeds, cut_by or merit)
            merits = merit(kept[:, 0], kept[:, 1])
            offers += [
                (merits[i], clause, columns[i], first[i], last[i])
                for i in np.argsort(-merits, kind="stable")[: beam + 1]
                if merits[i] > clause.merit + least_gain * abs(clause.merit) + 1e-9
            ]
        frontier = []
        for _, clause, column, low, high in sorted(offers, key=lambda offer: -offer[0]):
            literal = _literal(table, clause.rows, int(column), low, high)
            covered = clause.rows[table.holds(literal, clause.rows, clause.literals)]
            own = float(merit(*weights[covered].sum(0)))
            if (
                own > clause.merit
                and len(covered)
                and all(not np.array_equal(covered, other.rows) for other in frontier)
            ):
                frontier.append(Clause(own, (*clause.literals, literal), covered))
            if len(frontier) == beam:
                break
        best = max([best, *frontier], key=lambda clause: clause.merit)
    return best


def _literal(table: Table, rows: np.ndarray, column: int, first: int, last: int) -> Literal:
    """The cut falls midway to the nearest example left out. The other end stays open, which generalises better."""
    codes, values = table.codes[column, rows], table.values[column, rows]
    inside = values[(codes >= first) & (codes <= last)]
    if table.is_flag[column] and inside.min() == inside.max():
        return Literal(column, inside[0], inside[0])
    lower, higher = values[codes < first], values[(codes > last) & (codes < BINS - 1)]
    if table.is_flag[column]:
        return Literal(column, inside.max(), inside.max())
    low = between(inside.min(), lower.max()) if len(lower) else -np.inf
    return Literal(column, low, between(inside.max(), higher.min()) if len(higher) else np.inf)
