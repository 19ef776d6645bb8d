"""Short theories that fit every example, after Malerba's ATRE: a clause may ask for other labels, and for its own.

A theory is kept only if it is much shorter than the list of its examples, so that chance cannot have made it fit.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np

from docgraph.learn.induction.clauses import Bindings, Clause, Link, Literal
from docgraph.learn.induction.consistent import Reach, Wanted, consistent_clause, listing_bits, written
from docgraph.learn.induction.language import Language, deep_language
from docgraph.learn.induction.table import COSTS
from docgraph.learn.model.regions.deduction import FIXPOINT, NONE, asks_labels, deduce
from docgraph.learn.model.regions.facts import Facts
from docgraph.learn.model.regions.relations import ADJACENT, UNIQUE
from docgraph.learn.model.regions.scores import counted
from docgraph.learn.model.theory import Rule


@dataclass(frozen=True)
class ExactSettings:
    margin: float = 10.0  # bits that a theory must save: at most one in 1,000 random labellings has such a theory
    most_bits: float = 75.0  # about seven conditions; a longer theory is no easier to read than weighted rules
    least_recursive_share: float = 0.25  # of the positives, which a recursive clause must cover
    thorough_failures: int = 2  # labels; after so many have no theory, the pages are taken to be noisy


@dataclass(frozen=True)
class Effort:
    base: Reach  # of the search for a clause that is not recursive
    recursive: Reach
    most_clauses: int  # that are not recursive
    recursive_sets: int  # single recursive clauses, and as many pairs, for which base clauses are sought


EXACT = ExactSettings()
# A search that fails costs far more than one that succeeds, and on real pages most fail.
THOROUGH = Effort(Reach(beam=3, longest=5, deep_steps=3), Reach(beam=2, longest=3, deep_steps=0), 3, 3)
QUICK = Effort(Reach(beam=2, longest=3, deep_steps=1), Reach(beam=1, longest=2, deep_steps=0), 1, 1)


def effort_after(failures: int) -> Effort:
    return THOROUGH if failures < EXACT.thorough_failures else QUICK


class Theories(NamedTuple):
    """The exact rules; and for each label that has none, the deep clauses that its search came across."""

    rules: list[Rule]
    near_misses: dict[str, list[Clause]]


def exact_theories(
    facts: Facts,
    truth: np.ndarray,
    known: Mapping[str, np.ndarray],
    earlier: Sequence[Rule] = (),
    hidden: Collection[str] = (),
) -> Theories:
    """Find a theory for each label in `known` that has one. `known` flags the regions known to have or lack it.

    Labels are tried from the rarest on, and again once there is a new theory on which theirs could rest. The theories
    may rest on the `earlier` rules too, and never ask for the attributes in `hidden`.
    """
    by_rarity = sorted(known, key=lambda label: int((truth == label).sum()))
    pending = [label for label in by_rarity if most_bits(truth[known[label]] == label) > 0]
    if not pending:
        return Theories([], {})
    facts.assign("label", truth)
    language = deep_language(facts, hidden)
    everything = Bindings.of_regions(facts, np.arange(facts.count))
    rules = list(earlier)
    failed: dict[str, list[Clause]] = {}
    while pending:
        label = pending.pop(0)
        defined = sorted({rule.label for rule in rules if rule.label})
        if defined and np.isin(truth[known[label]], [label, *defined]).all():
            continue  # it is whatever is left
        empty = Clause(everything if known[label].all() else everything.where(known[label]))
        search = TheorySearch(
            label, truth == label, empty, language.with_labels(defined), effort_after(len(failed)), rules
        )
        clauses = search.shortest(recursive=True)
        if not clauses:
            failed[label] = search.near_misses
            continue
        rules += [Rule("label", clause.body, None, label, FIXPOINT) for clause in clauses]
        failed.pop(label, None)
        pending = [other for other in by_rarity if other in failed or other in pending]
    facts.assign("label", truth)
    for rule in rules[len(earlier) :]:
        is_known = known[rule.label or NONE]
        counted(rule, facts, facts.regions[is_known], truth[is_known] == rule.label)
    return Theories(trusted(rules[len(earlier) :], len(failed)), failed)


def trusted(rules: list[Rule], failures: int) -> list[Rule]:
    """On noisy pages, keep only the theories that reach further than a region's neighbours.

    A shallow theory that fits there misses the next odd case, which many weighted rules would catch.
    """
    if failures < EXACT.thorough_failures or any(asks_labels(rule.body) for rule in rules):
        return rules
    deep_labels = {rule.label for rule in rules if len(rule.body.edges) > 1}
    return [rule for rule in rules if rule.label in deep_labels]


def most_bits(is_positive: np.ndarray) -> float:
    """Return the length up to which a theory of these examples is worth having."""
    return min(listing_bits(is_positive.sum(), (~is_positive).sum()) - EXACT.margin, EXACT.most_bits)


class TheorySearch:
    """The search for one label's theory, among the examples that the clause `empty` covers."""

    def __init__(
        self,
        label: str,
        is_positive: np.ndarray,
        empty: Clause,
        language: Language,
        effort: Effort,
        earlier: Sequence[Rule] = (),
    ) -> None:
        self.near_misses: list[Clause] = []
        self._label = label
        self._empty = empty
        self._language = language
        self._effort = effort
        self._earlier = earlier
        self._is_example = _flags(empty.covered, len(is_positive))
        self._is_positive = is_positive & self._is_example
        self._is_negative = ~is_positive & self._is_example

    def shortest(self, *, recursive: bool) -> list[Clause]:
        """Return the shortest theory that is found, base clauses first; or no clause."""
        budget = most_bits(self._is_positive[self._is_example])
        best = self._completed([], budget)
        if len(best) == 1 or not recursive:
            return best
        for clauses in self._recursive_sets(budget):
            theory = self._completed(clauses, _bits(best) if best else budget)
            best = theory or best
        return best

    def _completed(self, recursive: Sequence[Clause], budget: float) -> list[Clause]:
        """Separate and conquer: add base clauses until the theory derives every positive example."""
        is_root = self._is_positive.copy()  # no recursive clause can derive it
        for clause in recursive:
            is_root[clause.covered] = False
        bases: list[Clause] = []
        is_missing = self._is_positive
        for clauses_left in range(self._effort.most_clauses, 0, -1):
            is_wanted = is_missing & is_root
            least_cover = is_wanted.sum() / clauses_left
            if not is_wanted.any():  # the label spreads both ways, so any example may be a start
                is_wanted = is_missing
            wanted = Wanted(is_wanted, self._is_negative, least_cover, budget - _bits([*bases, *recursive]))
            base, visited = consistent_clause(self._empty, self._language, wanted, self._effort.base)
            self.near_misses += [clause for clause in visited if len(clause.bindings.links) > 1]
            if base is None:
                return []
            bases.append(base)
            is_derived = self._derived([*bases, *recursive])
            saved_bits = listing_bits((is_derived & is_missing).sum(), self._is_negative.sum())
            if saved_bits < base.bits or (is_derived & self._is_negative).any():
                return []
            is_missing = self._is_positive & ~is_derived
            if not is_missing.any():
                return self._irredundant([*bases, *recursive])
        return []

    def _derived(self, clauses: Sequence[Clause]) -> np.ndarray:
        """Flag the regions that have the label in the theory's least model."""
        rules = [Rule("label", clause.body, None, self._label, FIXPOINT) for clause in clauses]
        return deduce([*self._earlier, *rules], self._empty.bindings.facts).labels == self._label

    def _irredundant(self, clauses: list[Clause]) -> list[Clause]:
        for clause in sorted(clauses, key=lambda clause: -clause.bits):
            others = [other for other in clauses if other is not clause]
            if others and self._derived(others)[self._is_positive].all():
                clauses = others
        return clauses

    def _recursive_sets(self, budget: float) -> list[tuple[Clause, ...]]:
        """List single recursive clauses and then pairs, those that cover most first."""
        distinct: dict[bytes, Clause] = {}
        for clause in self._recursive_clauses(budget):
            distinct.setdefault(clause.covered.tobytes(), clause)
        clauses = sorted(distinct.values(), key=lambda clause: clause.bits - len(clause.covered))
        singles = [(clause,) for clause in clauses]
        pairs = sorted(combinations(clauses, 2), key=lambda pair: _bits(pair) - len(_covered_by(pair)))
        return [*singles[: self._effort.recursive_sets], *pairs[: self._effort.recursive_sets]]

    def _recursive_clauses(self, budget: float) -> Iterator[Clause]:
        """Yield for each relation a clause that passes the label along it, and is consistent with the true labels."""
        least_cover = EXACT.least_recursive_share * self._is_positive.sum()
        wanted = Wanted(self._is_positive, self._is_negative, least_cover, budget - COSTS.flag)
        paths = [[Link(0, relation)] for relation in (*UNIQUE, *ADJACENT)]
        paths += [[Link(0, relation), Link(1, relation)] for relation in UNIQUE]
        seen = set()
        for links in paths:
            start = written(self._empty, self._language, links, [Literal(len(links), f"label={self._label}", 1, 1)])
            signature = start.bindings.regions.tobytes()
            if signature in seen:
                continue
            seen.add(signature)
            clause, _ = consistent_clause(self._empty, self._language, wanted, self._effort.recursive, start)
            if clause is not None:
                yield clause


def _bits(clauses: Sequence[Clause]) -> float:
    return sum(clause.bits for clause in clauses)


def _covered_by(clauses: Sequence[Clause]) -> np.ndarray:
    return np.unique(np.concatenate([clause.covered for clause in clauses]))


def _flags(members: np.ndarray, count: int) -> np.ndarray:
    flags = np.zeros(count, bool)
    flags[members] = True
    return flags
