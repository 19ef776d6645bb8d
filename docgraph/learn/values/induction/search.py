"""Choosing a few weighted rules: each is grown by beam search, as in INDUBI/CSL, and then all are weighed anew."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from docgraph.core.pattern import Pattern
from docgraph.learn.model.values.literals import Conjunction, Literal, body_of
from docgraph.learn.values.facts import WordFacts
from docgraph.learn.values.induction.objectives import Objective
from docgraph.learn.values.induction.reliability import RELIABILITY, Reliability
from docgraph.learn.values.induction.widening import widened


@dataclass(frozen=True)
class SearchSettings:
    """Gains are in nats for ten examples."""

    parts: int = 500  # literals or patterns that are tried, the most frequent first
    cost_share: float = 0.05  # how far their cost counts against that
    beam: int = 5
    longest: int = 4  # literals in a rule
    stand_in_share: float = 0.55
    least_gain: float = 0.25
    shrinkage: float = 0.01  # of each weight's square
    least_weight: float = 0.4


SEARCH = SearchSettings()


class Clause(NamedTuple):
    """`covered` flags the candidates that the body matches, and `survives` the documents and trials."""

    body: Pattern
    covered: np.ndarray
    survives: np.ndarray


class Weighing(NamedTuple):
    clauses: list[Clause]
    weights: np.ndarray
    bias: float
    loss: float


class _Draft(NamedTuple):
    merit: float
    weight: float
    parts: tuple[int, ...]


class RuleSearch:
    """Rules for one concept, whose candidate words are `heads`."""

    def __init__(self, facts: WordFacts, heads: np.ndarray, objective: Objective, name: str) -> None:
        self._facts = facts
        self._heads = heads
        self._objective = objective
        self._n_documents = len(objective.offsets) - 1
        self._document = np.repeat(np.arange(self._n_documents), np.diff(objective.offsets))
        self._reliability = Reliability(name, self._n_documents)
        self._least_gain = SEARCH.least_gain * min(self._n_documents / 10, 2)

    def weigh(self, clauses: Sequence[Clause] = (), start: Sequence[float] = (), bias: float = 0.0) -> Weighing:
        """Fit the weights of these clauses, from `start`. Those that come to weigh nothing are dropped."""
        firing = [clause.covered[:, None] & clause.survives[self._document] for clause in clauses]
        cells = [np.flatnonzero(fires) for fires in firing]
        shape = len(self._heads), RELIABILITY.trials
        shrinkage = np.array([self._objective.bias_shrinkage, *[SEARCH.shrinkage] * len(clauses)]) * min(
            self._n_documents / 10, 1
        )

        def penalised_loss(parameters: np.ndarray) -> tuple[float, np.ndarray]:
            scores = np.full(shape[0] * shape[1], parameters[0])
            for fired, weight in zip(cells, parameters[1:]):
                scores[fired] += weight
            loss, gradient = self._objective.loss(scores.reshape(shape))
            slopes = [gradient.sum(), *(gradient.ravel()[fired].sum() for fired in cells)]
            return loss + shrinkage @ parameters**2, slopes + 2 * shrinkage * parameters

        bounds = [(None, None), *((0, None) if weight > 0 else (None, 0) for weight in start)]
        options = {"maxiter": 25, "ftol": 1e-4}
        best = minimize(penalised_loss, [bias, *start], jac=True, method="L-BFGS-B", bounds=bounds, options=options)
        kept = np.flatnonzero(np.abs(best.x[1:]) >= SEARCH.least_weight)
        return Weighing(
            [clauses[number] for number in kept.tolist()], best.x[1:][kept], float(best.x[0]), float(best.fun)
        )

    def clause(self, body: Pattern, literals: Sequence[Literal]) -> Clause:
        survives = self._reliability.survives(literals)
        if self._objective.is_choice and not _keywords(literals):
            survives &= self._reliability.survives_unanchored()
        return Clause(body, self._facts.covers([body], self._heads)[0], survives)

    def extend(
        self, theory: Weighing, support: Mapping[Conjunction, int], fewest_documents: int, most: int, longest: int
    ) -> Weighing:
        """Add up to `most` rules, each of up to `longest` of these parts, while they gain more than they cost."""
        if not support or not most:
            return theory
        self._prepare(support)
        for _ in range(most if self._parts else 0):
            grown = self._best_clause(theory, fewest_documents, longest)
            if grown is None:
                break
            clause, weight, cost = grown
            extended = self.weigh([*theory.clauses, clause], [*theory.weights, weight], theory.bias)
            if theory.loss - extended.loss < self._least_gain + cost:
                break
            theory = extended
        return theory

    def _prepare(self, support: Mapping[Conjunction, int]) -> None:
        """Match each part once. Of those that cover the same words and fail for the same cause, the cheapest stays."""
        costs = {part: self._objective.caution * sum(map(self._reliability.cost, part)) for part in support}
        most = max(support.values(), default=1)
        promise = {part: support[part] / most - SEARCH.cost_share * costs[part] / self._least_gain for part in support}
        tried = sorted(support, key=promise.__getitem__, reverse=True)[: 2 * SEARCH.parts]
        tried.sort(key=costs.__getitem__)
        bodies = [body_of(part) or Pattern([{}]) for part in tried]
        distinct: dict[tuple, tuple[Conjunction, np.ndarray]] = {}
        for part, covered in zip(tried, self._facts.covers(bodies, self._heads)):
            if covered.any() and not covered.all():
                cause = _keywords(part)[:1] or [name for literal in part for name, _ in literal.tests]
                distinct.setdefault((np.packbits(covered).tobytes(), *cause), (part, covered))
        kept = list(distinct.values())[: SEARCH.parts]
        self._parts = [part for part, _ in kept]
        self._covered = np.array([covered for _, covered in kept])
        self._survives = np.array([self._reliability.survives(part) for part in self._parts])
        self._has_keyword = np.array([bool(_keywords(part)) for part in self._parts], bool)
        self._costs = np.array([costs[part] for part in self._parts])

    def _best_clause(self, theory: Weighing, fewest_documents: int, longest: int) -> tuple[Clause, float, float] | None:
        """Return the best new clause, with a first weight and its cost.

        The search takes a conjunction to cover what all its literals do. Under object identity it may cover less,
        so the matcher has the last word.
        """
        scores = np.full((len(self._heads), RELIABILITY.trials), theory.bias)
        for known, weight in zip(theory.clauses, theory.weights):
            scores += weight * (known.covered[:, None] & known.survives[self._document])
        statistics = self._objective.statistics(scores).astype(np.float32).reshape(len(scores), -1)

        drafts: list[_Draft] = []
        beam = [_Draft(-np.inf, 0.0, ())]
        for _ in range(longest):
            offers = {draft.parts: draft for parent in beam for draft in self._refinements(parent, statistics)}
            beam = sorted(offers.values(), reverse=True)[: SEARCH.beam]
            drafts += offers.values()
        for draft in sorted(drafts, reverse=True)[: 8 * SEARCH.beam]:
            clause = self._verified(draft, fewest_documents)
            if not clause or self._is_poor_stand_in(clause, theory):
                continue
            body = widened(clause.body, partial(self._facts.covers, heads=self._heads))
            if all(body != known.body for known in theory.clauses):
                return clause._replace(body=body), draft.weight, self._costs[list(draft.parts)].sum()
        return None

    def _is_poor_stand_in(self, clause: Clause, theory: Weighing) -> bool:
        """A rule that finds no further example is worth keeping only if it finds most. Else it holds by chance."""
        if not self._objective.is_choice:
            return False

        def found_by(*clauses: Clause) -> set[int]:
            return {document for one in clauses for document in self._document[one.covered & self._objective.is_wanted]}

        found, explained = found_by(clause), found_by(*theory.clauses)
        return found <= explained and len(found) < SEARCH.stand_in_share * len(explained)

    def _refinements(self, parent: _Draft, statistics: np.ndarray) -> list[_Draft]:
        chosen = list(parent.parts)
        rows = np.flatnonzero(self._covered[chosen].all(0))
        sums = np.zeros((len(self._parts), self._n_documents, statistics.shape[1]), np.float32)
        for document, (start, stop) in enumerate(pairwise(np.searchsorted(rows, self._objective.offsets))):
            part = rows[start:stop]
            sums[:, document] = self._covered[:, part].astype(np.float32) @ statistics[part]
        survives = self._survives & self._survives[chosen].all(0)
        if self._objective.is_choice and not self._has_keyword[chosen].any():
            survives[~self._has_keyword] &= self._reliability.survives_unanchored()
        gains, weights = self._objective.gains(sums.reshape(*survives.shape, 2) * survives[..., None])
        merits = gains - self._costs - self._costs[chosen].sum()
        best = np.argsort(-merits, kind="stable")[: 2 * SEARCH.beam].tolist()
        better = [part for part in best if merits[part] > parent.merit and part not in chosen]
        return [_Draft(merits[part], weights[part], tuple(sorted([*chosen, part]))) for part in better]

    def _verified(self, draft: _Draft, fewest_documents: int) -> Clause | None:
        literals = [literal for part in draft.parts for literal in self._parts[part]]
        body = body_of(literals)
        if body is None:
            return None
        clause = self.clause(body, literals)
        expected = self._covered[list(draft.parts)].all(0)
        is_right = self._objective.is_wanted == (draft.weight > 0)
        n_documents = len(set(self._document[clause.covered & is_right]))
        has_lost = (expected & is_right & ~clause.covered).any()
        return clause if n_documents >= fewest_documents and not has_lost else None


def _keywords(literals: Sequence[Literal]) -> list[str]:
    return [keyword for literal in literals for keyword in literal.keywords]
