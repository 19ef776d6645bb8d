"""A rule for a value as a Prolog clause. Different variables stand for different words and lines."""

import math
import re
from collections.abc import Iterator
from itertools import count

from docgraph.core.pattern import Conditions, Interval
from docgraph.learn.model.theory import Rule


def value_clause(rule: Rule) -> str:
    numbers = count(1)
    goals = list(_goals(rule.body.nodes[0], _variable(0), numbers))
    for source, target, conditions in rule.body.edges:
        ends = f"{_variable(source)}, {_variable(target)}"
        further = max(source, target)
        goals.append(f"{conditions['label']}({ends})")
        goals += _goals({name: value for name, value in conditions.items() if name != "label"}, ends, numbers)
        goals += _goals(rule.body.nodes[further], _variable(further), numbers)
    predicate = "label" if rule.concept == "value" else rule.concept
    return f"{predicate}(A, {_atom(rule.label or 'none')}) :- {', '.join(goals) or 'true'}."


def _variable(node: int) -> str:
    return chr(ord("A") + node) if node < 26 else f"W{node}"


def _goals(conditions: Conditions, subject: str, numbers: Iterator[int]) -> Iterator[str]:
    for name, value in conditions.items():
        if isinstance(value, Interval):
            measure = f"V{next(numbers)}"
            yield f"{_atom(name)}({subject}, {measure})"
            bounds = ((">=", value.low), ("=<", value.high))
            yield from (f"{measure} {test} {bound:g}" for test, bound in bounds if math.isfinite(bound))
        elif isinstance(value, str):
            yield f"{_atom(name)}({subject}, {_atom(value)})"
        else:
            yield f"{_atom(name)}({subject})" if value else f"\\+ {_atom(name)}({subject})"


def _atom(text: str) -> str:
    plain = "".join(sign if sign.isprintable() else "?" for sign in text)
    if re.fullmatch(r"[a-z][A-Za-z0-9_]*", plain):
        return plain
    return "'" + plain.replace("\\", "\\\\").replace("'", "\\'") + "'"
