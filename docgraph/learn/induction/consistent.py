"""The search for one short clause that covers many positive examples and no negative one."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from docgraph.learn.induction.clauses import Clause, Link, Literal, link_bits
from docgraph.learn.induction.language import Language
from docgraph.learn.induction.refinement import Goal, Offer, Site, offers, refined
from docgraph.learn.induction.search import next_frontier
from docgraph.learn.induction.table import COSTS, is_flag

_TINY = 1e-9


@dataclass(frozen=True)
class ConsistencySettings:
    price: float = 0.5  # of a bit of the clause, in bits of information; at 1, a long walk loses to weak shortcuts
    least_progress: float = 0.3  # the share of its negatives that each condition after the first must rule out
    condition_margin: float = 2.0  # bits that each condition must save
    offers: int = 12  # that are taken from each clause; the walks among them are tried again in later steps


CONSISTENCY = ConsistencySettings()


class Reach(NamedTuple):
    """How far a search goes. Trying every walk costs most, so only the best clause does, in the first `deep_steps`."""

    beam: int  # clauses
    longest: int  # conditions
    deep_steps: int


class Wanted(NamedTuple):
    """A clause must cover no negative example, `least_cover` of the positive ones, and take at most `most_bits`."""

    is_positive: np.ndarray
    is_negative: np.ndarray
    least_cover: float
    most_bits: float


class Outcome(NamedTuple):
    """The best clause that is as wanted, if there is one; and every clause that was in the beam."""

    clause: Clause | None
    visited: list[Clause]


def consistent_clause(
    empty: Clause, language: Language, wanted: Wanted, reach: Reach, start: Clause | None = None
) -> Outcome:
    """Specialise `start`, or else the `empty` clause, until it is as wanted."""
    goal = _information_goal(wanted)
    start = start or empty
    frontier = [start] if goal.sums(start)[0] >= goal.least_cover else []
    shallow = replace(language, walks=language.onward_walks)
    found: list[Clause] = []
    visited: list[Clause] = []
    for step in range(reach.longest + 1):
        consistent = [clause for clause in frontier if goal.sums(clause)[1] == 0]
        simplified = [_simplified(clause, empty, language, goal, start) for clause in consistent]
        found += [clause for clause in simplified if _is_justified(clause, empty, language, goal, start)]
        found = [clause for clause in found if clause.bits <= wanted.most_bits]
        to_beat = max(map(goal.judge, found), default=-np.inf)
        frontier = [clause for clause in frontier if clause not in consistent and _ceiling(clause, goal) > to_beat]
        frontier = [clause for clause in frontier if clause.bits + COSTS.link <= wanted.most_bits]
        if not frontier or step == reach.longest:
            break

        best, *others = sorted(frontier, key=goal.judge, reverse=True)
        offered = offers(best, language if step < reach.deep_steps else shallow, goal, CONSISTENCY.offers)
        promising = [offer.site.walk for offer in offered if offer.site.walk]
        shallow = replace(shallow, walks=list(dict.fromkeys([*shallow.walks, *promising])))
        offered += [offer for clause in others for offer in offers(clause, shallow, goal, CONSISTENCY.offers)]
        most_negatives = max(goal.sums(clause)[1] for clause in frontier)
        if step:
            most_negatives *= 1 - CONSISTENCY.least_progress
        frontier = next_frontier(offered, language, goal, reach.beam)
        visited += frontier
        frontier = [clause for clause in frontier if goal.sums(clause)[1] <= most_negatives]
    return Outcome(max(found, key=goal.judge, default=None), visited)


def listing_bits(positives: float, negatives: float) -> float:
    """Return the bits that it takes to say, with no rule, which of the examples are the positive ones."""
    return (
        math.lgamma(positives + negatives + 1) - math.lgamma(positives + 1) - math.lgamma(negatives + 1)
    ) / math.log(2)


def written(empty: Clause, language: Language, links: Sequence[Link], literals: Sequence[Literal]) -> Clause:
    """Make the clause that has these links and literals."""
    bindings = empty.bindings
    for node in range(len(links) + 1):
        if node:
            bindings = bindings.follow(links[node - 1])
        for literal in literals:
            if literal.node == node:
                values = language.table(literal.on_edge).values(literal.name)
                bindings = bindings.where(literal.holds(values[bindings.items(literal.on_edge)[node]]))
    bits = link_bits(links) + sum(group[0].bits for group in _shared_conditions(links, literals))
    return Clause(bindings, tuple(literals), bits)


def _information_goal(wanted: Wanted) -> Goal:
    """Judge a clause by the bits that it tells about the positive examples, as FOIL does."""
    is_positive, is_negative, least_cover, _ = wanted
    prior = is_positive.sum() / (is_positive.sum() + is_negative.sum())

    def information(positive: np.ndarray, negative: np.ndarray) -> np.ndarray:
        return positive * np.log2((positive + _TINY) / (positive + negative + _TINY) / prior)

    weights = np.column_stack([is_positive, is_negative]).astype(float)
    return Goal(weights, information, price=CONSISTENCY.price, least_cover=max(least_cover, 1))


def _ceiling(clause: Clause, goal: Goal) -> float:
    """Return the merit that no refinement of the clause can exceed."""
    positives = goal.sums(clause)[0]
    return float(goal.merit(positives, np.zeros(()))) - goal.price * (clause.bits + COSTS.link)


def _shared_conditions(links: Sequence[Link], literals: Sequence[Literal]) -> list[list[Literal]]:
    """Group the literals that ask the same of siblings, which are written down once."""
    groups: dict[tuple, list[Literal]] = {}
    for literal in literals:
        link = links[literal.node - 1] if literal.node else None
        groups.setdefault((link, *literal[1:]), []).append(literal)
    return list(groups.values())


def _simplified(clause: Clause, empty: Clause, language: Language, goal: Goal, start: Clause) -> Clause:
    """Drop what later conditions have made needless, and put each bound midway between the examples that it parts."""
    while True:
        shorter = (written(empty, language, *parts) for parts in _generalisations(clause, start))
        consistent = [other for other in shorter if len(other.covered) and goal.sums(other)[1] == 0]
        if not consistent:
            break
        clause = max(consistent, key=goal.judge)
    for group in _shared_conditions(clause.bindings.links, clause.literals):
        if not is_flag(group[0].name):
            clause = _recut(clause, group, empty, language, goal)
    return clause


def _is_justified(clause: Clause, empty: Clause, language: Language, goal: Goal, start: Clause) -> bool:
    """Tell whether each condition is shorter than the list of the negatives that it alone rules out.

    Among so many conditions, some always rule out one or two by chance.
    """
    for links, literals in _generalisations(clause, start):
        general = written(empty, language, links, literals)
        if listing_bits(*goal.sums(general)) < clause.bits - general.bits + CONSISTENCY.condition_margin:
            return False
    return True


def _generalisations(clause: Clause, start: Clause) -> Iterator[tuple[list[Link], list[Literal]]]:
    """Yield the clause without one condition, or without one node that leads nowhere. What `start` has stays."""
    links = list(clause.bindings.links)
    for group in _shared_conditions(links, clause.literals):
        if group[0] not in start.literals:
            yield links, [literal for literal in clause.literals if literal not in group]
    sources = {link.source for link in links}
    for node in range(len(start.bindings.links) + 1, len(links) + 1):
        if node in sources:
            continue
        other_links = links[: node - 1] + links[node:]
        other_literals = [literal for literal in clause.literals if literal.node != node]
        yield (
            [link._replace(source=link.source - (link.source > node)) for link in other_links],
            [literal._replace(node=literal.node - (literal.node > node)) for literal in other_literals],
        )


def _recut(clause: Clause, group: Sequence[Literal], empty: Clause, language: Language, goal: Goal) -> Clause:
    """Place one bound anew, among only the examples that meet the other conditions."""

    def consistent_cover(positive: np.ndarray, negative: np.ndarray) -> np.ndarray:
        """Examples that are neither, as other clauses cover them, widen the bound too."""
        return np.where(negative > 0, -1, np.arange(len(positive)))

    others = [literal for literal in clause.literals if literal not in group]
    rest = written(empty, language, clause.bindings.links, others)
    site = Site(rest.bindings, tuple(literal.node for literal in group), group[0].on_edge, np.zeros(0, np.int32))
    offer = Offer(0.0, rest, site, group[0].name, is_lower_bound=group[0].high == np.inf)
    recut = refined(offer, language, replace(goal, cut_by=consistent_cover))
    return recut if recut is not None and goal.sums(recut)[1] == 0 else clause
