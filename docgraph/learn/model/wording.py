"""A rule in plain words, and as a Prolog clause."""

import math
import re

from docgraph.core.pattern import Absent, Conditions, Interval, Pattern
from docgraph.learn.model.theory import Rule, Style

_ROLES = {
    "above": "the region above",
    "below": "the region below",
    "left": "the region to the left",
    "right": "the region to the right",
    "previous": "the previous region",
    "next": "the next region",
    "pair": "B",
}


def _phrase(name: str, value: object) -> str:
    attribute, sign, named = name.partition("=")
    if isinstance(value, Interval):
        if math.isinf(value.low) or math.isinf(value.high):
            return f"{name} ≤ {value.high:g}" if math.isinf(value.low) else f"{name} ≥ {value.low:g}"
        return f"{name} from {value.low:g} to {value.high:g}"
    if name.startswith("has:"):
        return f"{'the' if value else 'no'} word {name[4:]!r}"
    if sign or isinstance(value, str):
        return (
            f"{attribute} {'' if value else 'other than '}{named or value or 'none'!r}"
            if sign
            else f"{name} {value or 'none'!r}"
        )
    if name.startswith("any_"):
        return f"{'a' if value else 'no'} region {name[4:]}"
    return "not " * (not value) + name.removeprefix("is_")


def _listed(conditions: Conditions) -> str:
    return ", ".join(_phrase(name, value) for name, value in conditions.items() if name != "relation")


def plain_words(rule: Rule, style: Style) -> str:
    body = rule.body
    heads = {
        "class": f"class {style.name}",
        "label": rule.label or "no label",
        "first": "read first",
        "succ": "B is read after A",
        "merge": "merge with the previous region",
        "split": "split from the previous line",
    }
    subject = {"class": "some region", "succ": "A"}.get(rule.concept, "it")
    parts = [f"{subject} has {_listed(body.nodes[0])}"] if body.nodes[0] else []
    for u, v, edge in body.edges:
        role = _ROLES[edge["relation"]] + f" of region {u}" * bool(u)
        parts += [f"the pair has {_listed(edge)}"] * (len(edge) > 1)
        parts += [f"{role} has {_listed(body.nodes[v])}"] if body.nodes[v] else [f"{role} exists"] * (role != "B")
    for part in body.absent:
        roles = " and ".join(_ROLES[edge["relation"]] for _, _, edge in part.edges)
        parts.append(f"not ({roles} has {'; '.join(map(_listed, part.nodes))})")
    return f"{heads[rule.concept]} if {'; and '.join(parts)}" if parts else f"{heads[rule.concept]}, to start with"


def _atom(text: object) -> str:
    plain = "".join(c if c.isprintable() else "?" for c in str(text))
    return (
        plain
        if re.fullmatch(r"[a-z][A-Za-z0-9_]*", plain)
        else "'" + plain.replace("\\", "\\\\").replace("'", "\\'") + "'"
    )


def prolog(rule: Rule, style: Style) -> str:
    """Different variables stand for different regions."""
    numbered = iter(range(1, 10**6))

    def variable(node: int) -> str:
        return chr(65 + node) if node < 26 else f"R{node}"

    def goals(conditions: Conditions, of: str) -> list[str]:
        made = []
        for name, value in conditions.items():
            attribute, sign, named = name.partition("=")
            if isinstance(value, Interval):
                made.append(f"{_atom(name)}({of}, {(number := f'V{next(numbered)}')})")
                made += [
                    f"{number} {test} {x:g}" for test, x in ((">=", value.low), ("=<", value.high)) if math.isfinite(x)
                ]
            elif name.startswith("has:"):
                made.append("\\+ " * (not value) + f"has_word({of}, {_atom(name[4:])})")
            elif isinstance(value, str):
                made.append(f"{_atom(name)}({of}, {_atom(value)})")
            else:
                made.append("\\+ " * (not value) + f"{_atom(attribute)}({of}{f', {_atom(named)}' * bool(sign)})")
        return made

    def conjunction(part: Pattern | Absent, first: int) -> list[str]:
        made = []
        for u, v, edge in part.edges:
            ends = f"{variable(u)}, {variable(v)}"
            made += [f"{edge['relation']}({ends})", *goals({n: x for n, x in edge.items() if n != "relation"}, ends)]
        return made + [goal for n, node in enumerate(part.nodes, first) for goal in goals(node, variable(n))]

    heads = {
        "class": f"class(D, {_atom(style.name)})",
        "label": f"label(A, {_atom(rule.label or 'none')})",
        "succ": "succ(A, B)",
    }
    body = ["part_of(A, D)"] * (rule.concept == "class") + conjunction(rule.body, 0)
    body += [f"\\+ ({', '.join(conjunction(part, len(rule.body.nodes)))})" for part in rule.body.absent]
    return f"{heads.get(rule.concept, f'{rule.concept}(A)')} :- {', '.join(body) or 'true'}."
