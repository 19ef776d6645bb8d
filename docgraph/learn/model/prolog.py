"""A rule as a Prolog clause, whose predicates are the page graph's attributes and edges."""

import math
import re
from collections.abc import Iterator
from itertools import count

from docgraph.core.pattern import Absent, Conditions, Interval, Pattern
from docgraph.learn.model.regions.describe import file_name
from docgraph.learn.model.theory import VALUE_CONCEPTS, Rule, Style

_LETTERS = "ABCEFGHIJKLMNOPQ"  # D is the document


def prolog(rule: Rule, style: Style) -> str:
    """Spell a rule as a clause. Different variables stand for different nodes."""
    numbers = (f"V{number}" for number in count(1))
    goals = ["part_of(A, D)"] if rule.concept == "class" else []
    goals += _conjunction(rule.body, 0, numbers)
    for part in rule.body.absent:
        denied = _conjunction(part, len(rule.body.nodes), numbers)
        goals.append(f"\\+ ({', '.join(denied) or 'true'})")
    return f"{_head(rule, style)} :- {', '.join(goals) or 'true'}."


def _head(rule: Rule, style: Style) -> str:
    if rule.concept == "class":
        return f"class(D, {_atom(style.name)})"
    if rule.concept in ("label", *VALUE_CONCEPTS):
        predicate = "label" if rule.concept == "value" else rule.concept
        return f"{predicate}(A, {_atom(rule.label or 'none')})"
    return "succ(A, B)" if rule.concept == "succ" else f"{rule.concept}(A)"


def _conjunction(part: Pattern | Absent, first_node: int, numbers: Iterator[str]) -> list[str]:
    goals = []
    for first, second, conditions in part.edges:
        ends = f"{_variable(first)}, {_variable(second)}"
        goals.append(f"{conditions['label']}({ends})")
        goals += _goals({name: value for name, value in conditions.items() if name != "label"}, ends, numbers)
    for node, conditions in enumerate(part.nodes, first_node):
        goals += _goals(conditions, _variable(node), numbers)
    return goals


def _goals(conditions: Conditions, subject: str, numbers: Iterator[str]) -> list[str]:
    goals = []
    for name, value in conditions.items():
        if isinstance(value, Interval):
            goals += _comparisons(name, value, subject, next(numbers))
        elif isinstance(value, str):
            goals.append(f"{_atom(name)}({subject}, {_atom(value or 'none')})")
        elif value:
            goals.append(_flag(name, subject))
        else:
            goals.append(f"\\+ {_flag(name, subject)}")
    return goals


def _comparisons(name: str, interval: Interval, subject: str, number: str) -> list[str]:
    goals = [f"{_atom(file_name(name))}({subject}, {number})"]
    if math.isfinite(interval.low):
        goals.append(f"{number} >= {_number(interval.low)}")
    if math.isfinite(interval.high):
        goals.append(f"{number} =< {_number(interval.high)}")
    return goals


def _flag(name: str, subject: str) -> str:
    if name.startswith("has:"):
        return f"has_word({subject}, {_atom(name.removeprefix('has:'))})"
    attribute, sign, value = name.partition("=")
    if sign:
        return f"{_atom(attribute)}({subject}, {_atom(value or 'none')})"
    return f"{_atom(name)}({subject})"


def _number(value: float) -> str:
    """Prolog wants a decimal point before an exponent."""
    return re.sub(r"^(-?\d+)e", r"\1.0e", f"{value:g}")


def _variable(node: int) -> str:
    return _LETTERS[node] if node < len(_LETTERS) else f"R{node}"


def _atom(text: object) -> str:
    printable = "".join(character if character.isprintable() else "?" for character in str(text))
    if re.fullmatch(r"[a-z][A-Za-z0-9_]*", printable):
        return printable
    escaped = printable.replace("\\", "\\\\").replace("'", "\\'")
    return f"'{escaped}'"
