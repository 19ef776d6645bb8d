"""Replacing a label's strict rules by an exact theory, once the examples so far have one.

The refinement operators change one rule for one region, which never leads to a long walk or to recursion.
"""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from docgraph.core.pattern import Pattern
from docgraph.learn.induction.exact import exact_theories
from docgraph.learn.labels import Training
from docgraph.learn.model.regions.deduction import NONE, asks_labels, deduce, is_exact
from docgraph.learn.model.regions.describe import graph_name
from docgraph.learn.model.theory import Rule, Style, Theory


@dataclass(frozen=True)
class RestructuringSettings:
    growth: float = 1.3  # times as many examples, after which every label is tried again; so the mean cost stays low


RESTRUCTURING = RestructuringSettings()


def restructure(theory: Theory, style: Style, training: Training, start: int, is_binding: np.ndarray) -> list[Rule]:
    """Change the style in place, and return its new rules. The examples from number `start` are new.

    Only the regions that `is_binding` flags count. A label whose exact theory errs is always tried again.
    """
    if theory.legacy or style.name in theory.missing_examples:
        return []  # format 1 has no exact rules, and a theory cannot be checked against examples that are gone
    known = {label: training.known(label) & is_binding for label in training.labels}
    exact = [rule for rule in style.rules if is_exact(rule)]
    deduced = deduce(exact, training.facts).labels
    defined = _labels(exact)
    erring = {
        label for label in defined & set(known) if ((deduced == label) != (training.truth == label))[known[label]].any()
    }
    weighted = _labels([rule for rule in style.about("label") if rule.weight is not None])
    tried = set(known) - weighted if _is_due(start, len(training.examples)) else erring
    if not tried:
        return []
    tried |= _labels([rule for rule in exact if asks_labels(rule.body)]) & set(known)
    kept = [rule for rule in exact if rule.label not in tried]
    hidden = [graph_name(name) for name in theory.background.ranges]
    wanted = {label: known[label] for label in sorted(tried)}
    found = exact_theories(training.facts, training.truth, wanted, kept, hidden).rules

    added: list[Rule] = []
    for label in sorted(_labels(found)):
        added += _replace(style, label, [rule for rule in found if rule.label == label])
    remainder = set(training.truth[is_binding & training.known(NONE)]) - _labels([*exact, *found])
    if found and len(remainder) == 1 and remainder.isdisjoint({NONE, *weighted}):
        (label,) = remainder
        added += _replace(style, label, [Rule("label", Pattern([{}], directed=True), None, label)])
    theory.number_rules()
    return added


def _is_due(earlier_count: int, count: int) -> bool:
    """Tell whether the number of examples has passed a power of the growth."""
    if not earlier_count:
        return True
    return int(math.log(count, RESTRUCTURING.growth)) > int(math.log(earlier_count, RESTRUCTURING.growth))


def _labels(rules: Collection[Rule]) -> set[str]:
    return {rule.label for rule in rules if rule.label}


def _replace(style: Style, label: str, rules: Sequence[Rule]) -> Sequence[Rule]:
    """Put rules in the place of a label's strict ones, unless they say the same. Return those that were put in."""
    old = [rule for rule in style.about("label") if rule.label == label and rule.weight is None]
    if {(rule.body, rule.layer) for rule in old} == {(rule.body, rule.layer) for rule in rules}:
        return []
    style.rules = [*(rule for rule in style.rules if rule not in old), *rules]
    return rules
