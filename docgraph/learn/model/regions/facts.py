"""The graphs of several pages, packed for the matcher, with what has been deduced about their regions."""

import copy
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from docgraph.build.layout.graph.attributes import tokens
from docgraph.core.graph import MISSING, Graph
from docgraph.core.graphset import GraphSet
from docgraph.core.pattern import Absent, Conditions, Edge, Interval, Pattern
from docgraph.core.runs import offsets_of
from docgraph.learn.model.regions.describe import NAMED, attribute_of, graph_name, numeric_attributes
from docgraph.learn.model.regions.relations import PAIR, Relation
from docgraph.match.subgraph import compile_query

_TRUE = Interval(1, 1)
_FALSE = Interval(0, 0)


class Arcs(NamedTuple):
    """Where a relation leads: from region `r` along `edges[i]` to `targets[i]`, for `starts[r] <= i < starts[r+1]`."""

    starts: np.ndarray
    targets: np.ndarray
    edges: np.ndarray


class Facts:
    """The regions of some page graphs, numbered across the pages, and the edges among them.

    `numbers` and `names` hold the attributes, with NaN and None for what is unknown. The labels that the pages came
    with are left out, since rules may see only those that are assigned here.
    """

    def __init__(self, pages: Sequence[Graph]) -> None:
        self.pages = pages
        self._sizes = [int((page.node_attrs["level"] == "region").sum()) for page in pages]
        self.offsets = offsets_of(self._sizes)
        self.count = int(self.offsets[-1])
        self.numbers = {name: _as_numbers(self._gathered(name)) for name in numeric_attributes()}
        self.names = {name: _as_names(self._gathered(name)) for name in NAMED if name != "label"}
        self._is_kept = [(page.edges < size).all(1) for page, size in zip(pages, self._sizes)]
        ends = [page.edges[kept] + start for page, kept, start in zip(pages, self._is_kept, self.offsets)]
        self._arcs: dict[Relation, Arcs] = {}
        self._pack(np.vstack([np.zeros((0, 2), int), *ends]), {"label": self._gathered_edges("label")})

    def _gathered(self, name: str) -> np.ndarray:
        parts = [np.zeros(0, object)]
        for page, size in zip(self.pages, self._sizes):
            parts.append(page.node_attrs[name][:size] if name in page.node_attrs else np.full(size, MISSING))
        return np.concatenate(parts)

    def _gathered_edges(self, name: str) -> np.ndarray:
        parts = [page.edge_attrs[name][kept] for page, kept in zip(self.pages, self._is_kept)]
        return np.concatenate([np.zeros(0, bool), *parts])

    def _pack(self, edges: np.ndarray, columns: Mapping[str, np.ndarray]) -> None:
        self._graph = Graph(self.count, edges, edge_attrs=columns, directed=True)
        self._set = GraphSet(self._graph)

    def with_pairs(self, pairs: np.ndarray, columns: Mapping[str, np.ndarray]) -> Facts:
        """Return a copy with a "pair" edge for each of `pairs`, after the other edges. `columns` describe them."""
        paired = copy.copy(self)
        paired.numbers = dict(self.numbers)
        paired.names = dict(self.names)
        paired._arcs = {}
        labels = np.concatenate([self._graph.edge_attrs["label"], np.full(len(pairs), PAIR, object)])
        padded = {name: np.concatenate([np.full(self.edge_count, np.nan), values]) for name, values in columns.items()}
        paired._pack(np.vstack([self._graph.edges, pairs]), {"label": labels, **padded})
        return paired

    @property
    def regions(self) -> np.ndarray:
        """Every region, as the heads that `matches` takes."""
        return np.arange(self.count, dtype=np.int32)[:, None]

    @property
    def edge_count(self) -> int:
        return self._graph.n_edges

    @cached_property
    def words(self) -> list[frozenset[str]]:
        """Each region's words, for which "has:WORD" asks."""
        return [tokens(text) for text in self._gathered("text")]

    def column(self, name: str) -> np.ndarray:
        """Return an attribute of the regions as numbers. "has:WORD" and "NAME=VALUE" give 1 where they hold."""
        columns = self._graph.node_attrs
        if name not in columns:
            columns[name] = self._deduced(name)
        return columns[name]

    def _deduced(self, name: str) -> np.ndarray:
        attribute, _, value = name.partition("=")
        if name.startswith("has:"):
            word = name.removeprefix("has:")
            return np.fromiter((word in words for words in self.words), float, self.count)
        if attribute in self.names:
            return np.where(self.lacks(attribute), np.nan, self.names[attribute] == value)
        return self.numbers.get(graph_name(name), np.full(self.count, np.nan))

    def lacks(self, attribute: str) -> np.ndarray:
        """Flag the regions of which an attribute is unknown."""
        if attribute in self.names:
            return np.fromiter((value is None for value in self.names[attribute]), bool, self.count)
        return np.isnan(self.column(attribute))

    def edge_column(self, name: str) -> np.ndarray:
        """Return an attribute of the edges as numbers."""
        columns = self._graph.edge_attrs
        if name not in columns:
            columns[name] = np.full(self.edge_count, np.nan)
            if self.pages and name in self.pages[0].edge_attrs:
                values = self._gathered_edges(name)
                columns[name][: len(values)] = values
        return columns[name]

    def arcs(self, relation: Relation) -> Arcs:
        """List where a relation leads from each region."""
        if relation not in self._arcs:
            is_followed = self._graph.edge_attrs["label"] == relation.label
            if relation.flag:
                is_followed &= self.edge_column(relation.flag) == 1
            edges = np.flatnonzero(is_followed).astype(np.int32)
            first, second = self._graph.edges[edges].T
            sources, targets = (first, second) if relation.is_forward else (second, first)
            order = np.argsort(sources, kind="stable")
            starts = np.searchsorted(sources[order], np.arange(self.count + 1))
            self._arcs[relation] = Arcs(starts, targets[order], edges[order])
        return self._arcs[relation]

    def neighbour(self, relation: Relation) -> np.ndarray:
        """Return the region to which a unique relation leads from each region, or -1."""
        starts, targets, _ = self.arcs(relation)
        neighbours = np.full(self.count, -1)
        neighbours[np.diff(starts) > 0] = targets
        return neighbours

    def assign(self, name: str, values: np.ndarray) -> None:
        """Add or change an attribute: names in an array of objects, else numbers."""
        if values.dtype == object:
            self.names[name] = values
        else:
            self.numbers[name] = values
        for stale in [column for column in self._graph.node_attrs if attribute_of(column) == name]:
            del self._graph.node_attrs[stale]
            self._set.nodes.forget(stale)

    def forget_labels(self) -> None:
        """Make every region's label unknown, so that it meets no condition."""
        self.assign("label", np.full(self.count, None, object))

    def matches(self, body: Pattern, heads: np.ndarray) -> np.ndarray:
        """Return for each row of `heads` one match of the body that begins with those regions, or a row of -1."""
        if not len(heads):
            return np.zeros((0, len(body.nodes)), np.int32)
        absent = [Absent(*self._on_columns(part)) for part in body.absent]
        pattern = Pattern(*self._on_columns(body), directed=True, absent=absent)
        query = compile_query(pattern, self._set, given=heads.shape[1])
        return query.complete(np.ascontiguousarray(heads, np.int32))

    def covers(self, body: Pattern, heads: np.ndarray) -> np.ndarray:
        """Flag the rows of `heads` with which a match of the body begins."""
        return self.matches(body, heads)[:, 0] >= 0

    def _on_columns(self, part: Pattern | Absent) -> tuple[list[Conditions], list[Edge]]:
        """Restate the conditions as intervals, and make the columns that they ask for."""
        nodes: list[Conditions] = [as_intervals(conditions) for conditions in part.nodes]
        for conditions in nodes:
            for name in conditions:
                self.column(name)
        edges: list[Edge] = []
        for first, second, conditions in part.edges:
            intervals = as_intervals({name: value for name, value in conditions.items() if name != "label"})
            for name in intervals:
                self.edge_column(name)
            edges.append((first, second, {"label": conditions["label"], **intervals}))
        return nodes, edges


def as_intervals(conditions: Conditions) -> dict[str, Interval]:
    """Restate conditions as intervals on the columns of `Facts`."""
    intervals = {}
    for name, value in conditions.items():
        if isinstance(value, Interval):
            intervals[name] = value
        elif isinstance(value, str):
            intervals[f"{name}={value}"] = _TRUE
        else:
            intervals[name] = _TRUE if value else _FALSE
    return intervals


def _as_numbers(values: np.ndarray) -> np.ndarray:
    return np.where(values == MISSING, np.nan, values).astype(float)


def _as_names(values: np.ndarray) -> np.ndarray:
    names = values.copy()
    names[values == MISSING] = None
    return names
