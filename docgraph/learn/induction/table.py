"""The conditions that a search may choose from, as columns.

A region has at most one neighbour in each relation, so a condition on a neighbour is one more column.
"""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from docgraph.core.pattern import Interval, Pattern
from docgraph.learn.model.describe import RELATIONS
from docgraph.learn.model.facts import PAIR, Facts

BINS = 64  # the last is for what is unknown
SELF, OTHER = "self", "other"
_NEIGHBOURS_ASKED = (
    *("size", "line_height", "bold", "length", "lines", "rows", "print_width", "off_centre", "digits", "capitals"),
    *("font_rank", "regions_higher", "regions_lower", "gap_above", "gap_below"),
)
_KEYWORDS = 5  # for each label, and each role


class Literal(NamedTuple):
    column: int
    low: float
    high: float


@dataclass(frozen=True, eq=False)
class Table:
    """`columns` pairs a role with an attribute, and `values` has a row for each. `bound` gives each role's region."""

    heads: np.ndarray
    columns: list[tuple[str, str]]
    values: np.ndarray
    bound: Mapping[str, np.ndarray]

    @cached_property
    def is_flag(self) -> np.ndarray:
        return np.array([_is_flag(name) for _, name in self.columns])

    @cached_property
    def codes(self) -> np.ndarray:
        """Bins that hold about as many values each, and never part equal ones."""
        codes = np.full(self.values.shape, BINS - 1, np.uint8)
        for row, values in zip(codes, self.values):
            known = ~np.isnan(values)
            ranked = np.sort(values[known])
            edges = np.unique(ranked)
            if len(edges) >= BINS:
                edges = np.unique(ranked[np.linspace(0, len(ranked), BINS - 1, endpoint=False).astype(int)])
            row[known] = np.searchsorted(edges, values[known], "right") - 1
        return codes

    def holds(self, literal: Literal, rows: Any = slice(None), beside: Iterable[Literal] = ()) -> np.ndarray:
        """Under object identity: a neighbour that is new to the rule must be none of those already in it."""
        values, role = self.values[literal.column, rows], self.columns[literal.column][0]
        held = (values >= literal.low) & (values <= literal.high)
        if role in RELATIONS:
            for other in {self.columns[each.column][0] for each in beside} - {role, SELF}:
                held &= self.bound[role][rows] != self.bound[other][rows]
        return held

    def body(self, literals: Iterable[Literal]) -> Pattern:
        nodes: dict[str, dict[str, Any]] = {SELF: {}} | ({OTHER: {}, PAIR: {}} if OTHER in self.bound else {})
        for column, low, high in literals:
            role, name = self.columns[column]
            own, (attribute, sign, value) = nodes.setdefault(role, {}), name.partition("=")
            if not self.is_flag[column]:
                earlier = own.get(name, Interval())
                own[name] = Interval(max(low, earlier.low), min(high, earlier.high))
            elif sign and low > 0 and not name.startswith("has:"):
                own[attribute] = value
            else:
                own[name] = bool(low > 0)
        pair = nodes.pop(PAIR, {})
        edges = [
            (0, n, {"relation": PAIR, **pair} if role == OTHER else {"relation": role})
            for n, role in enumerate(nodes)
            if n
        ]
        return Pattern(nodes.values(), edges, directed=True)


def _is_flag(name: str) -> bool:
    return "=" in name or name.startswith(("has:", "any_", "is_")) or name == "bold"


def between(inside: float, outside: float) -> float:
    """A round number near the middle."""
    middle, room = (inside + outside) / 2, abs(outside - inside) / 4
    return float(round(middle, max(0, math.ceil(-math.log10(2 * room))))) if room else float(inside)


def _telling(tokens: Sequence[Collection[str]], labels: np.ndarray, most: int) -> list[str]:
    """For each label, the tokens that best find it, by their F-measure."""
    everywhere, chosen = Counter(token for own in tokens for token in own), list[str]()
    for label in dict.fromkeys(labels.tolist()):
        rows = np.flatnonzero(labels == label)
        counts = Counter(token for row in rows.tolist() for token in tokens[row])
        ranked = sorted(
            (-n / (everywhere[t] + 0.3 * len(rows)), t) for t, n in counts.items() if n > min(1, len(rows) - 1)
        )
        chosen += [token for score, token in ranked[:most] if score < -0.25]
    return list(dict.fromkeys(chosen))


def _flags(facts: Facts, bound: np.ndarray, labels: np.ndarray, named: Iterable[str], most: int) -> list[str]:
    """The keywords and the names that training shows to matter, for the regions `bound` to one role."""
    regions, labels = bound[bound >= 0], labels[bound >= 0]
    words = _telling([facts.words[region] for region in regions], labels, most)
    flags = [f"has:{word}" for word in words]
    for name in (name for name in named if name in facts.names):
        values = facts.names[name][regions].tolist()
        if name in ("starts", "form", "font"):
            common = _telling([() if value is None else (value,) for value in values], labels, 3)
        else:
            common = [
                value for value, _ in Counter(values).most_common(40 if name == "label" else 8) if value is not None
            ]
        flags += [f"{name}={value}" for value in common]
    return flags


def region_table(facts: Facts, rows: np.ndarray, labels: np.ndarray, hidden: Collection[str] = ()) -> Table:
    """For the regions `rows`, whose `labels` choose the keywords. A region's own label is never asked."""
    bound = {SELF: rows} | {name: facts.links[name][rows] for name in RELATIONS}
    columns = []
    for role, regions in bound.items():
        if role == SELF:
            names = [
                *facts.numbers,
                *_flags(facts, regions, labels, [n for n in facts.names if n != "label"], _KEYWORDS),
            ]
        elif role in ("left", "right"):
            names = ["print_width", "rows", *_flags(facts, regions, labels, ("label",), 2)]
        else:
            derived = [name for name in facts.numbers if name.startswith("is_")]
            names = [*_NEIGHBOURS_ASKED, *derived, *_flags(facts, regions, labels, ("type", "label", "starts"), 2)]
        columns += [(role, name) for name in names if name not in hidden]
    return _table(facts, rows[:, None], columns, bound, {})


def pair_table(facts: Facts, pairs: np.ndarray, edge_columns: Mapping[str, np.ndarray]) -> Table:
    asked = ["print_left", "print_top", "print_right", "print_bottom", "print_width", "rows", "place", "place_from_end"]
    asked += [name for name in facts.numbers if name.startswith(("is_", "any_"))]
    asked += [f"label={label}" for label in sorted(set(facts.names.get("label", ())) - {None})]
    columns = [(PAIR, name) for name in edge_columns] + [(role, name) for role in (SELF, OTHER) for name in asked]
    return _table(facts, pairs, columns, {SELF: pairs[:, 0], OTHER: pairs[:, 1]}, edge_columns)


def _table(
    facts: Facts,
    heads: np.ndarray,
    columns: list[tuple[str, str]],
    bound: Mapping[str, np.ndarray],
    edges: Mapping[str, np.ndarray],
) -> Table:
    rows = [
        edges[name] if role == PAIR else np.append(facts.column(name), np.nan)[bound[role]] for role, name in columns
    ]
    kept = [i for i, row in enumerate(rows) if i == 0 or not np.isnan(row).all()]
    return Table(heads, [columns[i] for i in kept], np.array([rows[i] for i in kept], float), bound)
