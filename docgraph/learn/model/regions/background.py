"""Deduction, abstraction and abduction with what the user knows beforehand, as in INTHELEX."""

from collections.abc import Sequence
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from docgraph.core.graph import Graph
from docgraph.core.pattern import Interval, Pattern
from docgraph.learn.model.regions.describe import attribute_of, describe, graph_name
from docgraph.learn.model.regions.facts import Facts
from docgraph.learn.model.theory import Background, Example

_described: WeakKeyDictionary[Example, list[Graph]] = WeakKeyDictionary()


class _Assumption(NamedTuple):
    """A condition that is taken to hold: of a rule's node, or of the region that the node stands for."""

    subject: int
    name: str
    value: Any


def descriptions(example: Example) -> list[Graph]:
    """Return the graphs of an example's pages, which are built once."""
    if example not in _described:
        _described[example] = [describe(page, number) for number, page in enumerate(example.pages, 1)]
    return _described[example]


def facts_of(pages: Sequence[Graph], background: Background) -> Facts:
    """Pack pages, with each number's named range as "NAME_range" and each background concept as "is_NAME"."""
    facts = Facts(pages)
    _abstract(facts, background)
    for name, _ in background.rules:
        facts.assign(f"is_{name}", np.zeros(facts.count))
    while _deduce_once(facts, background):  # nothing once deduced is taken back, so this ends
        pass
    return facts


def _abstract(facts: Facts, background: Background) -> None:
    """Name the range in which each number lies. Where ranges overlap, the first one counts."""
    for attribute, ranges in background.ranges.items():
        values = facts.column(graph_name(attribute))
        names = np.full(facts.count, None, object)
        for name, (low, high) in reversed(ranges.items()):
            names[(values >= low) & (values <= high)] = name
        facts.assign(f"{attribute}_range", names)


def _deduce_once(facts: Facts, background: Background) -> bool:
    """Apply each background rule, and tell whether anything new followed."""
    has_grown = False
    for name, body in background.rules:
        known = facts.numbers[f"is_{name}"]
        is_new = facts.covers(body, facts.regions) & (known == 0)
        if is_new.any():
            facts.assign(f"is_{name}", known + is_new)
            has_grown = True
    return has_grown


def is_abducible(condition: str, background: Background) -> bool:
    return attribute_of(condition) in map(graph_name, background.abducibles)


def abduced(body: Pattern, facts: Facts, background: Background) -> np.ndarray:
    """Return each region's match, where abducible attributes that it lacks may be assumed, within the constraints."""
    matches = facts.matches(body, facts.regions)
    assumptions = [
        _Assumption(node, name, value)
        for node, conditions in enumerate(body.nodes)
        for name, value in conditions.items()
        if is_abducible(name, background)
    ]
    lacking = {name: facts.lacks(attribute_of(name)) for _, name, _ in assumptions}
    if not any(is_lacking.any() for is_lacking in lacking.values()):
        return matches

    rest = [{name: value for name, value in conditions.items() if name not in lacking} for conditions in body.nodes]
    loose = facts.matches(Pattern(rest, body.edges, directed=True, absent=body.absent), facts.regions)
    is_open = (loose[:, 0] >= 0) & (matches[:, 0] < 0)
    for node, name, value in assumptions:
        may_hold = lacking[name] | facts.covers(Pattern([{name: value}]), facts.regions)
        is_open &= may_hold[loose[:, node]]
    for head in np.flatnonzero(is_open):
        guesses = [
            _Assumption(loose[head, node], name, value)
            for node, name, value in assumptions
            if lacking[name][loose[head, node]] and "=" not in name
        ]
        if not background.constraints or _is_consistent(facts, guesses, background):
            matches[head] = loose[head]
    return matches


def _is_consistent(facts: Facts, guesses: Sequence[_Assumption], background: Background) -> bool:
    """Tell whether the guesses break no further constraint. They are taken back afterwards."""
    breaches_before = _breaches(facts, background)
    saved = {name: _values(facts, name) for _, name, _ in guesses}
    for region, name, value in guesses:
        values = _values(facts, name).copy()
        values[region] = np.clip(0, value.low, value.high) if isinstance(value, Interval) else value
        facts.assign(name, values)
    breaches_after = _breaches(facts, background)
    for name, values in saved.items():
        facts.assign(name, values)
    return breaches_after <= breaches_before


def _values(facts: Facts, attribute: str) -> np.ndarray:
    return facts.names[attribute] if attribute in facts.names else facts.column(attribute)


def _breaches(facts: Facts, background: Background) -> int:
    return sum(int(facts.covers(body, facts.regions).sum()) for body in background.constraints)
