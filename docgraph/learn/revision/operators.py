"""INTHELEX's refinement operators, which propose more general and more specific bodies under object identity."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from docgraph.core.pattern import Absent, Edge, Pattern
from docgraph.learn.induction.clauses import Link, Literal, body_of, condition_of, conjoin
from docgraph.learn.induction.language import near_language
from docgraph.learn.induction.table import EXISTS, between, is_flag
from docgraph.learn.model.regions.background import is_abducible
from docgraph.learn.model.regions.describe import graph_name
from docgraph.learn.model.regions.facts import Facts
from docgraph.learn.model.regions.relations import NEAREST, UNIQUE, Relation, read_edge
from docgraph.learn.model.theory import Background

Path = tuple[Relation, ...]  # of unique relations, so it leads from a region to one other at most

# Relations on one side often lead to the same region, which two nodes of a rule cannot stand for.
_SIDES = {
    "above": "before",
    "left": "before",
    "previous": "before",
    "below": "after",
    "right": "after",
    "next": "after",
}


@dataclass(frozen=True)
class OperatorSettings:
    """Chosen by cross-validation on the training pages of the benchmarks."""

    longest: int = 14  # conditions
    spare: int = 2  # conditions that should each rule out a negative example, so that one may fail on a new page
    step_trust: float = 0.7  # what a condition counts for, for each edge between its region and the head
    range_margin: float = 0.6  # by which one example's bound is widened, as a share of the examples' range
    spread_margin: float = 0.45  # and as a share of the attribute's spread over all regions
    spread_percentiles: tuple[int, int] = (15, 85)
    least_spread: float = 0.2  # standard deviations, for an attribute that is nearly always the same
    specialisations: int = 8  # conditions that are tried on a rule


OPERATORS = OperatorSettings()


class Bound(NamedTuple):
    """`low <= value <= high`, in one of the columns of `Surroundings`."""

    column: int
    low: float
    high: float


class Surroundings:
    """What is true of each region, and of the regions that short paths lead to from it.

    `columns` pairs a path with an attribute, and `values` has a row for each. This only proposes bodies: what they
    cover is left to the matcher.
    """

    def __init__(self, facts: Facts, labels: np.ndarray, background: Background) -> None:
        facts.forget_labels()
        language = near_language(facts, labels, hidden=[graph_name(name) for name in background.ranges])
        table = language.regions
        self.columns: list[tuple[Path, str]] = []
        rows = []
        for path in [(), *((relation,) for relation in UNIQUE), *((relation, relation) for relation in NEAREST)]:
            ends = np.arange(facts.count)
            for relation in path:
                ends = np.append(facts.neighbour(relation), -1)[ends]
            asked = language.columns[path[-1]] if path else language.head_columns
            for name in (table.names[column] for column in asked):
                values = np.append(table.values(name), np.nan)[ends]
                if name != EXISTS and not np.isnan(values).all():
                    self.columns.append((path, name))
                    rows.append(values)
        self.values = np.array(rows, float)
        self._is_flag = np.array([is_flag(name) for _, name in self.columns])
        self._may_lack = np.array([is_abducible(name, background) for _, name in self.columns])
        low, high = np.nanpercentile(self.values, OPERATORS.spread_percentiles, axis=1)
        self._spreads = np.maximum(high - low, OPERATORS.least_spread * np.nanstd(self.values, 1))

    def generalisation(self, positives: np.ndarray, negatives: np.ndarray) -> Pattern | None:
        """Return the positives' least general generalisation, without the conditions that no negative calls for.

        None if it covers a negative example.
        """
        if self._encloses_any(positives, negatives):
            return None
        chosen: list[Bound] = []
        for is_widened in (True, False):
            bounds = self._least_general(positives, is_widened)
            negatives = self._choose(bounds, negatives, chosen, OPERATORS.spare if is_widened else 1)
            if not len(negatives):
                return self._body(chosen)
        return None

    def specialisations(
        self, body: Pattern, positives: np.ndarray, negatives: np.ndarray, wrong: int
    ) -> Iterator[Pattern]:
        """Yield the body with one more condition, which the positives meet and the region `wrong` does not.

        Those come first that rule out most of the other negatives too.
        """
        for is_widened in (True, False):
            bounds = [bound for bound in self._least_general(positives, is_widened) if not self._is_denial(bound)]
            rules_out_wrong = self._excluded(bounds, np.array([wrong]))[:, 0]
            bounds = [bound for bound, is_useful in zip(bounds, rules_out_wrong) if is_useful]
            ranked = np.argsort(-self._excluded(bounds, negatives).sum(1), kind="stable")
            for column, low, high in (bounds[best] for best in ranked[: OPERATORS.specialisations]):
                path, name = self.columns[column]
                yield conjoined(body, path, condition_of(Literal(0, name, low, high)))

    def negations(self, body: Pattern, positives: np.ndarray, wrong: int) -> Iterator[Pattern]:
        """Yield the body with a denial of something that the region `wrong` has, and all the positives lack."""
        only_wrong_has = self._is_flag & (self.values[:, wrong] == 1) & (self.values[:, positives] != 1).all(1)
        for column in np.flatnonzero(only_wrong_has):
            path, name = self.columns[column]
            node, rest = _followed(body, path)
            if not rest:
                yield conjoined(body, path, {name: False})
                continue
            nodes: list[dict] = [{} for _ in rest]
            nodes[-1][name] = True
            part = Absent(nodes, _path_edges(node, rest, len(body.nodes)))
            yield Pattern(body.nodes, body.edges, directed=True, absent=[*body.absent, part])

    def _is_denial(self, bound: Bound) -> bool:
        return bool(self._is_flag[bound.column]) and bound.high == 0

    def _encloses_any(self, positives: np.ndarray, negatives: np.ndarray) -> bool:
        """Tell whether a negative example lies within the positives' range in every column."""
        low = self.values[:, positives].min(1)
        high = self.values[:, positives].max(1)
        for columns in np.array_split(np.flatnonzero(~np.isnan(low)), 8):  # the first few leave few negatives
            values = self.values[np.ix_(columns, negatives)]
            negatives = negatives[((values >= low[columns, None]) & (values <= high[columns, None])).all(0)]
        return len(negatives) > 0

    def _least_general(self, positives: np.ndarray, is_widened: bool) -> list[Bound]:
        """List each bound that all the examples keep. Few examples understate a range, so it may be widened.

        A path leads to one region, so this is their least general generalisation under object identity.
        """
        lows = self.values[:, positives].min(1)
        highs = self.values[:, positives].max(1)
        margins = OPERATORS.range_margin * (highs - lows) + OPERATORS.spread_margin * self._spreads
        margins *= is_widened / np.sqrt(len(positives))
        bounds = []
        for column, (low, high, margin) in enumerate(zip(lows.tolist(), highs.tolist(), margins.tolist())):
            if low == high and self._is_flag[column]:
                bounds.append(Bound(column, low, high))
            elif low <= high and not self._is_flag[column]:  # NaN fails, where an example lacks the attribute
                bounds.append(Bound(column, between(low, low - 2 * margin), np.inf))
                bounds.append(Bound(column, -np.inf, between(high, high + 2 * margin)))
        return bounds

    def _excluded(self, bounds: Sequence[Bound], regions: np.ndarray) -> np.ndarray:
        """Flag for each bound the regions that it rules out. A missing value does so unless it can be abduced."""
        columns = np.array([bound.column for bound in bounds], int)
        lows = np.array([bound.low for bound in bounds])[:, None]
        highs = np.array([bound.high for bound in bounds])[:, None]
        values = self.values[np.ix_(columns, regions)]
        return (values < lows) | (values > highs) | (np.isnan(values) & ~self._may_lack[columns, None])

    def _choose(self, bounds: Sequence[Bound], negatives: np.ndarray, chosen: list[Bound], times: int) -> np.ndarray:
        """Add to `chosen` until each negative is ruled out `times` over. Return those that are not ruled out at all."""
        paths = [self.columns[bound.column][0] for bound in bounds]
        excluded = self._excluded(bounds, negatives).astype(np.float32)
        trust = np.array([OPERATORS.step_trust ** len(path) for path in paths])
        for bound in chosen:
            trust[_rivals(paths, self.columns[bound.column][0])] = 0
        needed = np.full(len(negatives), times, np.float32)
        while len(chosen) < OPERATORS.longest:
            merits = excluded @ needed**2 * trust
            if merits.max(initial=0) <= 0:
                break
            best = int(merits.argmax())
            chosen.append(bounds[best])
            needed = np.maximum(needed - excluded[best], 0)
            trust[_rivals(paths, paths[best])] = 0
            trust[best] = 0
        return negatives[needed == times]

    def _body(self, bounds: Sequence[Bound]) -> Pattern:
        node_of: dict[Path, int] = {(): 0}
        links = []
        literals = []
        for column, low, high in bounds:
            path, name = self.columns[column]
            for length in range(1, len(path) + 1):
                if path[:length] not in node_of:
                    links.append(Link(node_of[path[: length - 1]], path[length - 1]))
                    node_of[path[:length]] = len(links)
            literals.append(Literal(node_of[path], name, low, high))
        return body_of(links, literals)


def conjoined(body: Pattern, path: Path, condition: dict) -> Pattern:
    """Add a condition on the region that a path leads to, with the nodes of the path that the body lacks."""
    node, rest = _followed(body, path)
    count = len(body.nodes)
    nodes = [*map(dict, body.nodes), *({} for _ in rest)]
    conjoin(nodes[-1] if rest else nodes[node], condition)

    def renumbered(end: int) -> int:
        return end + len(rest) if end >= count else end

    absent = [
        Absent(part.nodes, [(renumbered(first), renumbered(second), edge) for first, second, edge in part.edges])
        for part in body.absent
    ]
    return Pattern(nodes, [*body.edges, *_path_edges(node, rest, count)], directed=True, absent=absent)


def _followed(body: Pattern, path: Path) -> tuple[int, Path]:
    """Follow a path as far as the body has it. Return the node reached, and the rest of the path."""
    targets = {(reading.source, reading.relation): reading.target for reading in map(read_edge, body.edges)}
    node = 0
    while path and (node, path[0]) in targets:
        node = targets[node, path[0]]
        path = path[1:]
    return node, path


def _path_edges(start: int, path: Path, first_new_node: int) -> list[Edge]:
    nodes = [start, *range(first_new_node, first_new_node + len(path))]
    return [relation.edge(source, target) for relation, source, target in zip(path, nodes, nodes[1:])]


def _rivals(paths: Sequence[Path], used: Path) -> list[int]:
    """List the paths that set out to the same side as the used one, but by another relation."""
    if not used:
        return []
    side = _SIDES[used[0].name]
    return [number for number, path in enumerate(paths) if path and path[0] != used[0] and _SIDES[path[0].name] == side]
