"""What weighted rules say of some regions, and how often they were right."""

from collections.abc import Iterable

import numpy as np

from docgraph.learn.model.regions.facts import Facts
from docgraph.learn.model.theory import Rule

_WEIGHT_DECIMALS = 3


def weighed(rules: Iterable[Rule], facts: Facts, heads: np.ndarray) -> np.ndarray:
    """Sum, for each row of `heads`, the weights of the rules that cover it."""
    total = np.zeros(len(heads))
    for rule in rules:
        total += (rule.weight or 0) * facts.covers(rule.body, heads)
    return total


def counted(rule: Rule, facts: Facts, heads: np.ndarray, is_positive: np.ndarray) -> Rule:
    """Note in a new rule how many positive and negative examples it covers, and round its weight."""
    is_covered = facts.covers(rule.body, heads)
    rule.right = int((is_covered & is_positive).sum())
    rule.wrong = int((is_covered & ~is_positive).sum())
    if rule.weight is not None:
        rule.weight = round(rule.weight, _WEIGHT_DECIMALS)
    return rule
