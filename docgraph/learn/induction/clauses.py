"""A rule's body while it is being grown, with every way in which it matches the examples.

The bindings are a cache of what the matcher finds, so that a refinement need not match the whole body again.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from docgraph.core.pattern import Interval, Pattern
from docgraph.learn.induction.table import COSTS, EXISTS, condition_bits, is_flag
from docgraph.learn.model.regions.facts import Facts
from docgraph.learn.model.regions.relations import PAIRED, Relation

_MOST_BINDINGS = 200_000  # a few megabytes; a region with hundreds of neighbours has millions of triples of them
_MOST_CACHED = 10_000  # bindings of one walk, so that the hundreds of walks take at most about 100 MB


class Link(NamedTuple):
    """How a node is reached: by a relation from an earlier node."""

    source: int
    relation: Relation


class Literal(NamedTuple):
    """`low <= name <= high`, on a node or on the edge by which that node is reached."""

    node: int
    name: str
    low: float
    high: float
    on_edge: bool = False

    @property
    def bits(self) -> float:
        is_denial = self.high == 0 and is_flag(self.name)
        return condition_bits(self.name) + COSTS.denial * is_denial

    def holds(self, values: np.ndarray) -> np.ndarray:
        return (values >= self.low) & (values <= self.high)


class Bindings:
    """Substitutions under object identity. Each is a column, and those of one example stand together.

    `regions` and `edges` have a row for each node: its region, and the edge that leads there. Node `n + 1` is reached
    by `links[n]`.
    """

    def __init__(
        self, facts: Facts, links: tuple[Link, ...], examples: np.ndarray, regions: np.ndarray, edges: np.ndarray
    ) -> None:
        self.facts = facts
        self.links = links
        self.examples = examples
        self.regions = regions
        self.edges = edges
        self._followed: dict[Link, Bindings] = {}

    @classmethod
    def of_regions(cls, facts: Facts, regions: np.ndarray) -> Bindings:
        """Bind the empty body. Each example has its region's number."""
        heads = regions.astype(np.int32)[None]
        return cls(facts, (), regions, heads, np.zeros_like(heads))

    @classmethod
    def of_pairs(cls, facts: Facts, pairs: np.ndarray, examples: np.ndarray) -> Bindings:
        """Bind the empty body of a rule on pairs, to some of the `pairs` that `Facts.with_pairs` was given."""
        edges = (facts.edge_count - len(pairs) + examples).astype(np.int32)
        regions = np.ascontiguousarray(pairs[examples].T, np.int32)
        return cls(facts, (Link(0, PAIRED),), examples, regions, np.array([edges, edges]))

    @cached_property
    def is_first(self) -> np.ndarray:
        """Flags the first substitution of each example."""
        flags = np.ones(len(self.examples), bool)
        flags[1:] = self.examples[1:] != self.examples[:-1]
        return flags

    @cached_property
    def covered(self) -> np.ndarray:
        """The examples that have a substitution."""
        if all(link.relation.is_unique for link in self.links):
            return self.examples
        return self.examples[self.is_first]

    def items(self, on_edge: bool) -> np.ndarray:
        return self.edges if on_edge else self.regions

    def where(self, is_kept: np.ndarray) -> Bindings:
        regions = self.regions.compress(is_kept, axis=1)
        return Bindings(self.facts, self.links, self.examples[is_kept], regions, self.edges.compress(is_kept, axis=1))

    def follow(self, link: Link) -> Bindings:
        """Add a node, in every way in which it can stand for a region that no other node does."""
        if link in self._followed:
            return self._followed[link]
        joined = self._joined(link)
        if len(joined.examples) <= _MOST_CACHED:
            self._followed[link] = joined
        return joined

    def _joined(self, link: Link) -> Bindings:
        arcs = self.facts.arcs(link.relation)
        sources = self.regions[link.source]
        starts = arcs.starts[sources]
        counts = arcs.starts[sources + 1] - starts
        if link.relation.is_unique:
            parents = counts.nonzero()[0]
            taken = starts[parents]
        else:
            if counts.sum() > max(_MOST_BINDINGS, len(arcs.targets)):
                counts = np.zeros_like(counts)  # the search does not go this way
            parents = np.repeat(np.arange(len(sources)), counts)
            taken = np.arange(len(parents)) + (starts + counts - np.cumsum(counts))[parents]
        is_new = (self.regions.take(parents, axis=1) != arcs.targets[taken]).all(0)
        parents = parents[is_new]
        taken = taken[is_new]
        regions = np.concatenate([self.regions.take(parents, axis=1), arcs.targets[None, taken]])
        edges = np.concatenate([self.edges.take(parents, axis=1), arcs.edges[None, taken]])
        return Bindings(self.facts, (*self.links, link), self.examples[parents], regions, edges)


@dataclass(frozen=True, eq=False)
class Clause:
    """The body that has the links of its `bindings` and these `literals`. It takes `bits` to write down."""

    bindings: Bindings
    literals: tuple[Literal, ...] = ()
    bits: float = 0.0

    @property
    def covered(self) -> np.ndarray:
        return self.bindings.covered

    @property
    def body(self) -> Pattern:
        return body_of(self.bindings.links, self.literals)


def link_bits(links: Sequence[Link]) -> float:
    """Estimate what it takes to write links down."""
    distinct = dict.fromkeys(links)
    first_bits = sum(COSTS.link if link.relation.flag else COSTS.other_link for link in distinct)
    return first_bits + COSTS.sibling * (len(links) - len(distinct))


def body_of(links: Sequence[Link], literals: Iterable[Literal]) -> Pattern:
    """Write links and literals as the pattern that the matcher takes."""
    node_conditions: list[dict[str, Any]] = [{} for _ in range(len(links) + 1)]
    edge_conditions: list[dict[str, Any]] = [{} for _ in range(len(links) + 1)]
    for literal in literals:
        conditions = edge_conditions if literal.on_edge else node_conditions
        conjoin(conditions[literal.node], condition_of(literal))
    edges = [link.relation.edge(link.source, node, edge_conditions[node]) for node, link in enumerate(links, 1)]
    return Pattern(node_conditions, edges, directed=True)


def condition_of(literal: Literal) -> dict[str, Any]:
    """Spell a literal as a pattern does."""
    name = literal.name
    if name == EXISTS:
        return {}
    if not is_flag(name):
        return {name: Interval(literal.low, literal.high)}
    is_true = bool(literal.low > 0)
    attribute, sign, value = name.partition("=")
    if is_true and sign and not name.startswith("has:"):
        return {attribute: value}
    return {name: is_true}


def conjoin(conditions: dict[str, Any], further: dict[str, Any]) -> None:
    """Add conditions in place. Two intervals on one attribute become their intersection."""
    for name, value in further.items():
        earlier = conditions.get(name)
        if isinstance(earlier, Interval) and isinstance(value, Interval):
            conditions[name] = Interval(max(earlier.low, value.low), min(earlier.high, value.high))
        else:
            conditions[name] = value
