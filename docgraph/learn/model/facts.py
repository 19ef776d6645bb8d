"""Pages as one graph, on which the matcher tests rules."""

import copy
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from docgraph.core.graph import Graph
from docgraph.core.graphset import GraphSet
from docgraph.core.pattern import Absent, Conditions, Interval, Pattern
from docgraph.core.runs import offsets_of
from docgraph.learn.model.describe import RELATIONS, Description
from docgraph.match.subgraph import compile_query

PAIR = "pair"  # the relation between a region and one that might be read next
_YES, _NO = Interval(1, 1), Interval(0, 0)


class Facts:
    """The regions of all the pages, numbered across them. An edge runs from a region to its neighbour.

    Every condition is tested on a column of numbers. Those for "has:WORD" and "NAME=VALUE" are made when asked for.
    """

    def __init__(self, pages: Sequence[Description]) -> None:
        self.pages, self.offsets = pages, offsets_of([len(page.boxes) for page in pages])
        filled = [(page, start) for page, start in zip(pages, self.offsets) if len(page.boxes)]
        self.count, first = int(self.offsets[-1]), filled[0][0] if filled else None
        self.numbers = {n: np.concatenate([p.numbers[n] for p, _ in filled]) for n in (first.numbers if first else ())}
        self.names: dict[str, np.ndarray] = {
            name: np.array([value for page, _ in filled for value in page.names[name]], object)
            for name in (first.names if first else ())
        }
        self.words = [words for page in pages for words in page.words]
        self.links = {
            name: np.concatenate(
                [np.zeros(0, int), *(np.where(p.links[name] < 0, -1, p.links[name] + at) for p, at in filled)]
            )
            for name in RELATIONS
        }
        ends = [np.column_stack([np.flatnonzero(own >= 0), own[own >= 0]]) for own in self.links.values()]
        self._pack(np.vstack(ends), {"relation": np.repeat(np.arange(len(ends)), [len(own) for own in ends])})

    def _pack(self, edges: np.ndarray, columns: Mapping[str, np.ndarray]) -> None:
        self._graph = Graph(self.count, edges, edge_attrs=columns, directed=True)
        self._set = GraphSet(self._graph)

    def with_pairs(self, pairs: np.ndarray, columns: Mapping[str, np.ndarray]) -> "Facts":
        """The same regions, with these pairs as their only edges."""
        made = copy.copy(self)
        made.numbers, made.names = dict(self.numbers), dict(self.names)
        made._pack(pairs, {"relation": np.full(len(pairs), len(RELATIONS)), **columns})
        return made

    @property
    def regions(self) -> np.ndarray:
        return np.arange(self.count, dtype=np.int32)[:, None]

    def column(self, name: str) -> np.ndarray:
        made = self._graph.node_attrs
        if name not in made:
            attribute, _, value = name.partition("=")
            if name.startswith("has:"):
                made[name] = np.fromiter((name[4:] in words for words in self.words), float, self.count)
            elif attribute in self.names:
                made[name] = np.where(self.names[attribute] == None, np.nan, self.names[attribute] == value)  # noqa: E711
            else:
                made[name] = self.numbers.get(name, np.full(self.count, np.nan))
        return made[name]

    def assign(self, name: str, values: np.ndarray) -> None:
        """Add or change an attribute: names in an array of objects, else numbers."""
        (self.names if values.dtype == object else self.numbers)[name] = values
        for stale in [own for own in self._graph.node_attrs if own.partition("=")[0] == name]:
            del self._graph.node_attrs[stale]
            self._set.nodes.forget(stale)

    def matches(self, body: Pattern, heads: np.ndarray) -> np.ndarray:
        """For each row of `heads`, one match of the body that begins with those regions, or a row of -1."""
        if not len(heads):
            return np.zeros((0, len(body.nodes)), np.int32)
        absent = [Absent(*self._numeric(part)) for part in body.absent]
        query = compile_query(
            Pattern(*self._numeric(body), directed=True, absent=absent), self._set, given=heads.shape[1]
        )
        return query.complete(np.ascontiguousarray(heads, np.int32))

    def covers(self, body: Pattern, heads: np.ndarray) -> np.ndarray:
        return self.matches(body, heads)[:, 0] >= 0

    def _numeric(self, part: Pattern | Absent) -> tuple[list[Conditions], list[Any]]:
        nodes = [as_intervals(conditions) for conditions in part.nodes]
        for name in (name for conditions in nodes for name in conditions):
            self.column(name)
        return nodes, [(u, v, _edge_intervals(conditions)) for u, v, conditions in part.edges]


def as_intervals(conditions: Conditions) -> Conditions:
    return {
        f"{name}={value}" if isinstance(value, str) else name: value
        if isinstance(value, Interval)
        else _YES
        if value
        else _NO
        for name, value in conditions.items()
    }


def _edge_intervals(conditions: Conditions) -> Conditions:
    rest = dict(conditions)
    code = (*RELATIONS, PAIR).index(rest.pop("relation"))
    return {"relation": Interval(code, code), **as_intervals(rest)}
