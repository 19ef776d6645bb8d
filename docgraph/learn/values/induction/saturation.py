"""Saturation: all that is true round some example words, of which the literals that recur are kept."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from docgraph.core.pattern import Interval
from docgraph.core.runs import grouped
from docgraph.learn.model.values.literals import STEPS, Literal, Step, Tests
from docgraph.learn.values.facts import WordFacts


@dataclass(frozen=True)
class SaturationSettings:
    depth: int = 3  # steps from word to word; a caption's further words come on top
    own_word_share: float = 0.6  # of the documents, that must share a word of the value for a rule to ask for it
    row_bands: tuple[float, ...] = (0.4, 1.1)  # ems by which a caption may lie higher or lower from page to page
    column_band: float = 2.0  # ems, and so to the side


SATURATION = SaturationSettings()

_WORD_WAYS = ("left", "above", "right", "below")
_LINE_WAYS = ("line_above", "line_below", "line_left", "line_right")
# How far each measure may differ between examples that are alike, in its own unit.
_WORD_MEASURES = {"left": 0.02, "right": 0.02, "top": 0.06, "size": 0.16, "gap_left": 0.5, "length": 0.5, "page": 0.2}
_LINE_MEASURES = {
    "x": 0.03,
    "size": 0.16,
    "gap_above": 0.5,
    "lines_higher": 1.0,
    "words": 1.5,
    "capitalised": 0.2,
    "figures": 0.2,
}
_BELOW_FIELD = 1.5  # ems
_WORD_NAMES = ("kind", "form", "opening", "ending", "bold", "starts_line", "ends_line", "is_caption", "on_last_page")
_LINE_NAMES = ("bold", "starts_block", "ending")


class Saturation:
    """Collects the literals of example words. Each example belongs to a group, such as its document.

    Rules may ask for the text of the words that `is_keyword` flags.
    """

    def __init__(self, facts: WordFacts, is_keyword: np.ndarray) -> None:
        self._is_keyword = is_keyword
        self._facts = facts
        self._columns = facts.columns
        self._edges = facts.graph.edges
        self._edge_columns = facts.graph.edge_attrs
        self._by_end = [grouped(self._edges[:, end], facts.graph.n_nodes) for end in (0, 1)]

    def literals(self, heads: Sequence[int], groups: Sequence[int], least: int) -> dict[Literal, int]:
        """Count the groups in which each literal holds. One with a keyword must hold in `least` documents."""
        documents = self._facts.document
        holders = defaultdict(list)
        for example, head in enumerate(heads):
            for literal in self._true_of(head):
                holders[literal].append(example)

        group_of, document_of = np.array(groups), documents[list(heads)]
        own_word = max(least, 3, SATURATION.own_word_share * self._facts.n_documents)
        counts = {}
        for literal, examples in holders.items():
            needed = own_word if dict(literal.head).get("key") else least if literal.keywords else 1
            if len(examples) >= needed and len(set(document_of[examples])) >= needed:
                counts[literal] = len(set(group_of[examples]))
        return counts | dict(self._measured(np.array(heads), group_of)) | dict(self._offsets(heads, groups, least))

    def _arcs(self, node: int, way: str) -> list[tuple[int, int]]:
        """List the edges by which one can step this way, each with the node that it leads to."""
        label, is_forward = STEPS[way]
        order, offsets = self._by_end[not is_forward]
        edges = order[offsets[node] : offsets[node + 1]]
        edges = edges[self._edge_columns["label"][edges] == label]
        return list(zip(edges.tolist(), self._edges[edges, int(is_forward)].tolist()))

    def _named(self, node: int, names: Sequence[str]) -> Iterator[Tests]:
        for name in names:
            value = self._columns[name][node]
            yield ((name, value.item() if isinstance(value, np.generic) else value),)

    def _true_of(self, head: int) -> Iterator[Literal]:
        yield from map(Literal, self._named(head, (*_WORD_NAMES, "key")))
        yield from self._walks((head,), ())
        for edge, word in self._arcs(head, "near"):
            side = self._side(edge)
            if side and self._is_keyword[word]:
                yield from self._keyword_literals((), "near", word, side)
        line = int(self._facts.line[head])
        yield from (Literal((), (Step("line", tests),)) for tests in self._named(line, _LINE_NAMES))
        yield from self._words_of_line((Step("line"),), line)
        for way in _LINE_WAYS:
            for _, other in self._arcs(line, way):
                for tests in self._named(other, ("bold", "label") if self._columns["label"][other] else ("bold",)):
                    yield Literal((), (Step("line"), Step(way, tests)))
                yield from self._words_of_line((Step("line"), Step(way)), other)

    def _side(self, edge: int) -> Tests:
        columns = self._edge_columns
        if columns["same_row"][edge]:
            return ("same_row", True), ("dx", Interval(high=0) if columns["dx"][edge] < 0 else Interval(low=0))
        if columns["same_column"][edge] and columns["dy"][edge] < 0:
            return ("same_column", True), ("dy", Interval(high=0))
        return ()

    def _walks(self, visited: tuple[int, ...], steps: tuple[Step, ...]) -> Iterator[Literal]:
        """Walk on from word to word. The further a word is, the less but its text can matter."""
        for way in _WORD_WAYS:
            for _, word in self._arcs(visited[-1], way)[:2]:
                if word in visited:
                    continue
                if self._is_keyword[word]:
                    yield from self._keyword_literals(steps, way, word, with_variants=len(steps) < 2)
                if self._columns["label"][word]:
                    yield Literal((), (*steps, Step(way, (("label", self._columns["label"][word]),))))
                for tests in self._named(word, [("kind", "ending", "is_caption"), ("kind",), ()][len(steps)]):
                    yield Literal((), (*steps, Step(way, tests)))
                if len(steps) + 1 < SATURATION.depth:
                    yield from self._walks((*visited, word), (*steps, Step(way)))

    def _keyword_literals(
        self, steps: tuple[Step, ...], way: str, word: int, edge: Tests = (), *, with_variants: bool = True
    ) -> Iterator[Literal]:
        """The word itself; as the first or last of its line or of its mentions; and with the caption's other words."""
        keyword = (("key", self._columns["key"][word]),)
        steps_to_it = (*steps, Step(way, keyword, edge))
        yield Literal((), steps_to_it)
        if not with_variants:
            return
        for flag in ("starts_line", "ends_line", "is_last", "is_first"):
            if self._columns[flag][word]:
                yield Literal((), (*steps, Step(way, (*keyword, (flag, True)), edge)))
        for side, shift, is_last in (("left", -1, "starts_line"), ("right", 1, "ends_line")):
            phrase, other = steps_to_it, word
            while len(phrase) < len(steps_to_it) + 2 and not self._columns[is_last][other]:
                other += shift
                if not self._is_keyword[other] or {way, side} == {"left", "right"}:
                    break
                phrase = (*phrase, Step(side, (("key", self._columns["key"][other]),)))
                yield Literal((), phrase)

    def _words_of_line(self, steps: tuple[Step, ...], line: int) -> Iterator[Literal]:
        for _, word in self._arcs(line, "word"):
            if self._is_keyword[word]:
                yield Literal((), (*steps, Step("word", (("key", self._columns["key"][word]),))))

    def _measured(self, heads: np.ndarray, groups: np.ndarray) -> Iterator[tuple[Literal, int]]:
        fields = {name: _BELOW_FIELD for name in self._columns if name.startswith("below:")}
        for name, tolerance in (_WORD_MEASURES | fields).items():
            is_telling = name != "length" or (self._columns["kind"][heads] != "text").mean() > 0.5
            for band, count in _bands(self._columns[name][heads], groups, tolerance) if is_telling else ():
                yield Literal(((name, band),)), count
        for name, tolerance in _LINE_MEASURES.items():
            for band, count in _bands(self._columns[name][self._facts.line[heads]], groups, tolerance):
                yield Literal((), (Step("line", ((name, band),)),)), count

    def _offsets(self, heads: Sequence[int], groups: Sequence[int], least: int) -> Iterator[tuple[Literal, int]]:
        """Keywords that keep their distance from the head, though they are in neither its row nor its column."""
        sightings = defaultdict(list)
        for head, group in zip(heads, groups):
            for edge, word in self._arcs(head, "near"):
                if self._is_keyword[word]:
                    sightings[self._columns["key"][word]].append((edge, group, self._facts.document[head]))
        for key, seen in sightings.items():
            edges, seen_in, documents = np.array(seen).T
            if len(set(documents)) < least:
                continue
            dx, dy = self._edge_columns["dx"][edges], self._edge_columns["dy"][edges]
            for tolerance in SATURATION.row_bands:
                members = _densest(dy, seen_in, tolerance)
                if len(set(documents[members])) < least:
                    continue
                height = _widened(dy[members], 0.35)
                in_column = members[_densest(dx[members], seen_in[members], SATURATION.column_band)]
                for kept in (members, in_column):
                    offset = (("dy", height), ("dx", _widened(dx[kept], SATURATION.column_band / 2)))
                    yield Literal((), (Step("near", (("key", key),), offset),)), len(set(seen_in[kept]))


def tolerance_of(measure: str) -> float:
    offsets = {"dx": SATURATION.column_band, "dy": SATURATION.row_bands[0]}
    return (_WORD_MEASURES | _LINE_MEASURES | offsets).get(measure, _BELOW_FIELD)


def _densest(values: np.ndarray, groups: np.ndarray, tolerance: float) -> np.ndarray:
    """Find the most groups that have a value within `tolerance` of one value, and return a member of each."""
    distances = np.abs(values - values[:, None])
    order, offsets = grouped(np.unique(groups, return_inverse=True)[1], len(set(groups)))
    nearest = np.minimum.reduceat(distances[:, order], offsets[:-1], axis=1)
    centre = np.where(nearest <= tolerance, 1 - 0.1 * nearest / tolerance, 0).sum(1).argmax()
    by_distance = np.argsort(distances[centre], kind="stable")
    members = by_distance[np.unique(groups[by_distance], return_index=True)[1]]
    return members[distances[centre, members] <= tolerance]


def _widened(values: np.ndarray, margin: float) -> Interval:
    """A few examples understate a range, and the fewer they are, the more."""
    room = margin + np.ptp(values) * (0.1 + 1 / len(values))
    digits = max(0, 1 - math.floor(math.log10(2 * margin)))
    return Interval(round(float(values.min() - room), digits), round(float(values.max() + room), digits))


def _bands(values: np.ndarray, groups: np.ndarray, tolerance: float) -> Iterator[tuple[Interval, int]]:
    """Yield intervals in which many groups have a value: narrow and wide ones, closed and open at either end."""
    is_known = np.isfinite(values)
    values, groups = values[is_known], groups[is_known]
    for width in (1, 3, math.inf) if len(values) else ():
        members = _densest(values, groups, min(width * tolerance, 1e9))
        band = _widened(values[members], tolerance / 2)
        for interval in (band, Interval(low=band.low), Interval(high=band.high)):
            yield interval, len(set(groups[(values >= interval.low) & (values <= interval.high)]))
