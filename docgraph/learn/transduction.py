"""Labels from emerging patterns, with unlabelled pages drawn in as they become sure (Ceci et al.)."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from docgraph.core.pattern import Pattern
from docgraph.learn.induction.clauses import Bindings, Clause
from docgraph.learn.induction.discretisation import neighbourhoods, telling_conditions
from docgraph.learn.induction.emerging import Emerging, emerging_patterns, frequent_bodies
from docgraph.learn.induction.exact import TheorySearch, effort_after, most_bits, trusted
from docgraph.learn.induction.language import Language, deep_language, near_language
from docgraph.learn.labels import NONE, Training, remainder_rule
from docgraph.learn.model.regions.deduction import FIXPOINT, deduce
from docgraph.learn.model.regions.scores import counted
from docgraph.learn.model.theory import Rule


@dataclass(frozen=True)
class PatternSettings:
    """Chosen by cross-validation on the training pages of the benchmarks."""

    largest: int = 3  # edges and conditions in a pattern that votes
    mined_members: int = 100  # regions of a label that the miner sees; the matcher then counts on all
    kept: int = 40  # patterns for each label
    cover_discount: float = 0.85  # on a member's weight, for each kept pattern that covers it
    precision_power: float = 3.0  # how much a pattern's precision counts beside its cover, when patterns are kept
    iterations: int = 4  # of the loop that draws unlabelled regions in: the paper's k
    drawn_in: float = 0.85  # the share of the unlabelled regions that it takes in all
    most_over_expected: float = 1.5  # times as many regions as a label's share of the labelled ones predicts
    usual_score: float = 4.0  # the median score of a label's own regions, after scaling
    ancestor_weight: float = 0.3  # what a pattern of a label's ancestor counts for


PATTERNS = PatternSettings()


class Thresholds(NamedTuple):
    min_support: float
    min_growth: float


class Vote(NamedTuple):
    """A pattern with its term of the paper's score, and the regions that it covers."""

    body: Pattern
    weight: float
    is_covered: np.ndarray


def learn_patterns(
    training: Training, hierarchy: Mapping[str, list[str]], min_support: float, min_growth: float
) -> list[Rule]:
    """Learn rules from emerging patterns. The examples that are not `labelled` are the paper's working set."""
    facts = training.facts
    thresholds = Thresholds(min_support, min_growth)
    exact = _defining_rules(training, thresholds)
    is_open = deduce(exact, facts).labels == NONE
    facts.forget_labels()
    is_given = training.known(NONE) & is_open
    names = sorted(set(training.truth[is_given]))
    if len(names) < 2:
        return exact + [remainder_rule(training, name) for name in names if name]

    working = np.flatnonzero(~training.known(NONE) & is_open)
    given = training.truth.copy()
    given[~is_given] = None
    votes, scores = _votes_by_label(training, given, names, hierarchy, thresholds)
    for iteration in range(1, PATTERNS.iterations + 1) if len(working) else ():
        labels = given.copy()
        share = PATTERNS.drawn_in * iteration / PATTERNS.iterations
        _draw_in(labels, names, working, scores[working], share)
        votes, scores = _votes_by_label(training, labels, names, hierarchy, thresholds)

    rules = [Rule("label", vote.body, vote.weight, name or None) for name in names for vote in votes[name]]
    heads = facts.regions[is_given]
    return exact + [counted(rule, facts, heads, training.truth[is_given] == (rule.label or NONE)) for rule in rules]


def _defining_rules(training: Training, thresholds: Thresholds) -> list[Rule]:
    """Find the labels that a few short patterns of infinite growth cover whole. These need no vote.

    Such patterns may be deep, so the conditions and the edges to mine among come from a search along long walks.
    """
    facts, truth = training.facts, training.truth
    labels = [label for label in training.labels if most_bits(truth[training.known(label)] == label) > 0]
    if not labels:
        return []
    language = deep_language(facts)
    everything = Bindings.of_regions(facts, np.arange(facts.count))
    rules: list[Rule] = []
    failures = 0
    for label in sorted(labels, key=lambda label: int((truth == label).sum())):
        is_known = training.known(label)
        is_member = truth == label
        if rules and np.isin(truth[is_known], [label, *(rule.label or NONE for rule in rules)]).all():
            continue  # it is whatever is left
        empty = Clause(everything if is_known.all() else everything.where(is_known))
        patterns = []
        clauses = TheorySearch(label, is_member, empty, language, effort_after(failures)).shortest(recursive=False)
        failures += not clauses
        for clause in clauses:
            largest = len(clause.bindings.links) + len(clause.literals)
            bodies = _frequent([clause], language, is_member, thresholds.min_support, largest)
            patterns += emerging_patterns(bodies, facts, is_member, is_known & ~is_member, *thresholds)
        for pattern in _jumping_cover(patterns, is_member):
            rule = Rule("label", pattern.body, None, label, FIXPOINT)
            rules.append(counted(rule, facts, facts.regions[is_known], is_member[is_known]))
    return trusted(rules, failures)


def _jumping_cover(patterns: Sequence[Emerging], is_member: np.ndarray) -> list[Emerging]:
    """Choose patterns of infinite growth that cover every member, or none if that cannot be done."""
    jumping = [pattern for pattern in patterns if math.isinf(pattern.growth)]
    is_left = is_member.copy()
    chosen = []
    while is_left.any():
        gains = [np.count_nonzero(pattern.is_covered & is_left) for pattern in jumping]
        if not any(gains):
            return []
        chosen.append(jumping[int(np.argmax(gains))])
        is_left &= ~chosen[-1].is_covered
    return chosen


def _frequent(
    conditions: Sequence[Clause], language: Language, is_member: np.ndarray, min_support: float, largest: int
) -> list[Pattern]:
    """Mine the members' neighbourhoods, discretised by some conditions."""
    if not conditions:
        return []
    members = np.flatnonzero(is_member)
    sample = members[:: math.ceil(len(members) / PATTERNS.mined_members)]
    graphs = neighbourhoods(Bindings.of_regions(conditions[0].bindings.facts, sample), conditions, language)
    return frequent_bodies(graphs, min_support, largest)


def _emerging(empty: Clause, language: Language, is_member: np.ndarray, thresholds: Thresholds) -> list[Emerging]:
    """Find one class's emerging patterns. A condition whose growth rate is infinite by itself is not refined."""
    conditions = telling_conditions(empty, language, is_member, thresholds.min_support)
    jumping = [clause for clause in conditions if is_member[clause.covered].all()]
    others = [clause for clause in conditions if clause not in jumping]
    bodies = _frequent(others, language, is_member, thresholds.min_support, PATTERNS.largest)
    bodies = list(dict.fromkeys([*(clause.body for clause in jumping), *bodies]))
    is_other = np.isin(np.arange(len(is_member)), empty.covered) & ~is_member
    return emerging_patterns(bodies, empty.bindings.facts, is_member, is_other, *thresholds)


def _votes_by_label(
    training: Training,
    labels: np.ndarray,
    names: Sequence[str],
    hierarchy: Mapping[str, list[str]],
    thresholds: Thresholds,
) -> tuple[dict[str, list[Vote]], np.ndarray]:
    """Return each label's patterns, and each region's score for each label. `labels` has None for no example.

    As in CAEP, a label's scores are divided by their median on its own regions.
    """
    facts = training.facts
    is_example = np.isin(labels, names)
    language = replace(near_language(facts, np.where(is_example, labels, NONE)), edge_columns={})
    empty = Clause(Bindings.of_regions(facts, np.flatnonzero(is_example)))
    votes = {name: _votes(empty, language, labels == name, thresholds) for name in names}
    for family in _families(hierarchy, names):
        shared = _votes(empty, language, np.isin(labels, family), thresholds)
        for name in family:
            votes[name] += [vote._replace(weight=PATTERNS.ancestor_weight * vote.weight) for vote in shared]
    scores = np.zeros((facts.count, len(names)))
    for column, name in enumerate(names):
        for vote in votes[name]:
            scores[vote.is_covered, column] += vote.weight
        scale = PATTERNS.usual_score / float(np.median(scores[labels == name, column]) or 1)
        scores[:, column] *= scale
        votes[name] = [vote._replace(weight=scale * vote.weight) for vote in votes[name]]
    return votes, scores


def _votes(empty: Clause, language: Language, is_member: np.ndarray, thresholds: Thresholds) -> list[Vote]:
    """Weigh one class's patterns by the paper's equation 7: GR / (GR + 1) * P(C|F) / P(C) * P(F).

    P(F) counts the unlabelled regions too. Of the very many patterns, those that cover what others leave are kept.
    """
    patterns = _emerging(empty, language, is_member, thresholds)
    if not patterns:
        return []
    covers = np.array([pattern.is_covered for pattern in patterns])
    member_covers = covers[:, is_member].astype(np.float32)
    precisions = member_covers.sum(1) / (covers[:, empty.covered].sum(1) + 1)
    prior = is_member.sum() / len(empty.covered)
    merits = precisions**PATTERNS.precision_power
    wanted = np.ones(is_member.sum(), np.float32)
    votes = []
    for _ in range(min(PATTERNS.kept, len(patterns))):
        best = int((member_covers @ wanted * merits).argmax())
        merits[best] = 0
        wanted[member_covers[best] > 0] *= PATTERNS.cover_discount
        growth_term = 1 / (1 + 1 / patterns[best].growth)
        weight = growth_term * precisions[best] / prior * covers[best].mean()
        votes.append(Vote(patterns[best].body, float(weight), covers[best]))
    return votes


def _draw_in(labels: np.ndarray, names: Sequence[str], working: np.ndarray, scores: np.ndarray, share: float) -> None:
    """Label a share of the `working` regions in place, those first whose best score leads the next by most.

    Each label draws by itself, or the commonest would take every place.
    """
    second_best, best = np.sort(scores, 1)[:, -2:].T
    surest_first = np.argsort(second_best - best, kind="stable")
    winners = scores.argmax(1)[surest_first]
    given = labels[np.isin(labels, names)]
    for column, name in enumerate(names):
        won = working[surest_first[winners == column]]
        expected = (given == name).mean() * len(working)
        labels[won[: round(share * min(len(won), PATTERNS.most_over_expected * expected))]] = name


def _families(hierarchy: Mapping[str, list[str]], names: Sequence[str]) -> list[list[str]]:
    """List the labels below each inner node of the hierarchy."""
    families = []
    for parent in hierarchy:
        below = [parent]
        for node in below:
            below += [child for child in hierarchy.get(node, []) if child not in below]
        families.append([name for name in names if name in below])
    return [family for family in families if 1 < len(family) < len(names)]
