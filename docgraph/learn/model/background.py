"""Deduction, abstraction and abduction with what the user knows beforehand, as in INTHELEX."""

from collections.abc import Sequence
from weakref import WeakKeyDictionary

import numpy as np

from docgraph.core.pattern import Interval, Pattern
from docgraph.learn.model.describe import Description, describe
from docgraph.learn.model.facts import Facts
from docgraph.learn.model.theory import Background, Example

_described: WeakKeyDictionary[Example, list[Description]] = WeakKeyDictionary()


def descriptions(example: Example) -> list[Description]:
    if example not in _described:
        _described[example] = [describe(page, number) for number, page in enumerate(example.pages, 1)]
    return _described[example]


def facts_of(pages: Sequence[Description], background: Background) -> Facts:
    """With each number's named range as "NAME_range", and each background concept as "is_NAME"."""
    facts = Facts(pages)
    for attribute, ranges in background.ranges.items():
        names, values = np.full(facts.count, None, object), facts.column(attribute)
        for name, (low, high) in reversed(ranges.items()):
            names[(values >= low) & (values <= high)] = name
        facts.assign(f"{attribute}_range", names)
    for name, _ in background.rules:
        facts.assign(f"is_{name}", np.zeros(facts.count))
    is_growing = True
    while is_growing:  # nothing once deduced is taken back, so this ends
        is_growing = False
        for name, body in background.rules:
            known = facts.numbers[f"is_{name}"]
            if (new := facts.covers(body, facts.regions) & (known == 0)).any():
                facts.assign(f"is_{name}", known + new)
                is_growing = True
    return facts


def abduced(body: Pattern, facts: Facts, background: Background) -> np.ndarray:
    """Each region's match, where abducible attributes that it lacks may be assumed, within the constraints."""
    found = facts.matches(body, facts.regions)
    assumed = [
        (n, a, v)
        for n, own in enumerate(body.nodes)
        for a, v in own.items()
        if a.partition("=")[0] in background.abducibles
    ]
    if not assumed:
        return found
    lacking = {a: _lacking(facts, a.partition("=")[0]) for _, a, _ in assumed}
    if not any(own.any() for own in lacking.values()):
        return found
    rest = [{a: v for a, v in own.items() if a not in lacking} for own in body.nodes]
    loose = facts.matches(Pattern(rest, body.edges, directed=True, absent=body.absent), facts.regions)
    is_open = (loose[:, 0] >= 0) & (found[:, 0] < 0)
    for node, attribute, value in assumed:
        is_open &= (
            lacking[attribute][loose[:, node]]
            | facts.covers(Pattern([{attribute: value}]), facts.regions)[loose[:, node]]
        )
    for head in np.flatnonzero(is_open):
        guesses = [
            (loose[head, node], a, v) for node, a, v in assumed if lacking[a][loose[head, node]] and "=" not in a
        ]
        if not background.constraints or _is_consistent(facts, guesses, background):
            found[head] = loose[head]
    return found


def _lacking(facts: Facts, attribute: str) -> np.ndarray:
    if attribute in facts.names:
        return np.array([value is None for value in facts.names[attribute]], bool)
    return np.isnan(facts.column(attribute))


def _is_consistent(facts: Facts, guesses: list[tuple[int, str, object]], background: Background) -> bool:
    def breaches() -> int:
        return sum(int(facts.covers(body, facts.regions).sum()) for body in background.constraints)

    before, saved = breaches(), {a: (facts.names | facts.numbers).get(a, facts.column(a)) for _, a, _ in guesses}
    for region, attribute, value in guesses:
        column = (facts.names | facts.numbers).get(attribute, saved[attribute]).copy()
        column[region] = np.clip(0, value.low, value.high) if isinstance(value, Interval) else value
        facts.assign(attribute, column)
    after = breaches()
    for attribute, column in saved.items():
        facts.assign(attribute, column)
    return after <= before
