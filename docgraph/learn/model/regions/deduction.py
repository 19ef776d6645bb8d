"""Labels that follow from exact rules, which may ask for each other's labels and for their own, as in ATRE."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from docgraph.core.pattern import Pattern
from docgraph.learn.model.regions.describe import attribute_of
from docgraph.learn.model.regions.facts import Facts
from docgraph.learn.model.theory import Rule

NONE = ""  # stands in arrays for no label
FIXPOINT = 3  # the layer whose rules label only regions that have no label, again and again until nothing changes


@dataclass(eq=False)
class Labelling:
    """For each region: its label, the confidence, and the rule that weighed most with the regions of its match."""

    labels: np.ndarray
    confidence: np.ndarray
    reasons: list[tuple[Rule, np.ndarray] | None]

    @classmethod
    def empty(cls, count: int) -> Labelling:
        return cls(np.full(count, NONE, object), np.zeros(count), [None] * count)

    def give(self, region: int, rule: Rule, match: np.ndarray, confidence: float) -> None:
        self.labels[region] = rule.label or NONE
        self.confidence[region] = confidence
        self.reasons[region] = rule, match


def is_exact(rule: Rule) -> bool:
    return rule.concept == "label" and rule.weight is None and rule.layer == FIXPOINT and bool(rule.label)


def asks_labels(body: Pattern) -> bool:
    nodes = [*body.nodes, *(node for part in body.absent for node in part.nodes)]
    return any(attribute_of(name) == "label" for conditions in nodes for name in conditions)


def laplace(rule: Rule) -> float:
    """Estimate how often a strict rule is right."""
    return (rule.right + 1) / (rule.right + rule.wrong + 2)


def deduce(rules: Sequence[Rule], facts: Facts) -> Labelling:
    """Apply rules from no labels on, until nothing changes. The facts are left with the labels deduced."""
    result = Labelling.empty(facts.count)
    if rules:
        facts.assign("label", result.labels.copy())
    else:
        facts.forget_labels()
    recursive = [rule for rule in rules if asks_labels(rule.body)]
    has_changed = _deduce_once(rules, facts, result)
    while has_changed:
        has_changed = _deduce_once(recursive, facts, result)
    return result


def _deduce_once(rules: Sequence[Rule], facts: Facts, result: Labelling) -> bool:
    has_changed = False
    for rule in rules:
        matches = facts.matches(rule.body, facts.regions[result.labels == NONE])
        matches = matches[matches[:, 0] >= 0]
        for match in matches:
            result.give(match[0], rule, match, laplace(rule))
        if len(matches):
            facts.assign("label", result.labels.copy())
            has_changed = True
    return has_changed
