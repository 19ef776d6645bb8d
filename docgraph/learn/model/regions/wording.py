"""A rule in plain words."""

from collections.abc import Sequence
from itertools import groupby

from docgraph.core.pattern import Absent, Conditions, Pattern
from docgraph.learn.model.regions.phrases import phrase
from docgraph.learn.model.regions.relations import PAIRED, Reading, read_edge
from docgraph.learn.model.theory import Rule, Style

# How a region stands to the one that a relation leads to. "Directly" marks the nearest.
_PREPOSITIONS = {
    "above": "directly below",
    "below": "directly above",
    "left": "directly to the right of",
    "right": "directly to the left of",
    "any_above": "below",
    "any_below": "above",
    "any_left": "to the right of",
    "any_right": "to the left of",
    "previous": "following",
    "next": "followed by",
    "pair": "paired with",
}
_NOUNS = {
    "text": "text region",
    "picture": "picture",
    "graphic": "graphic",
    "table": "table",
    "horizontal-line": "horizontal line",
    "vertical-line": "vertical line",
}
_CONCLUSIONS = {
    "first": "read first",
    "succ": "read next",
    "merge": "merged with the previous region",
    "split": "split from the previous line",
}
_NUMERALS = {2: "two", 3: "three", 4: "four"}


def plain_words(rule: Rule, style: Style) -> str:
    """Word a rule, such as "heading: a bold region of at most 2 lines, directly above a region labelled 'body'"."""
    body = rule.body
    if rule.concept == "class":
        return f"class {style.name}: a page with {_Description(body).of(0)}"
    conclusion = _CONCLUSIONS.get(rule.concept) or rule.label or "no label"
    if rule.concept == "succ":
        return f"{conclusion}: {_successor(body)}"
    if len(body.nodes) == 1 and not body.nodes[0] and not body.absent:
        return f"{conclusion}: any region"
    return f"{conclusion}: {_Description(body).of(0)}"


def _successor(body: Pattern) -> str:
    readings = [read_edge(edge) for edge in body.edges]
    pair = [phrase(*item) for reading in readings if reading.relation == PAIRED for item in reading.conditions.items()]
    other_edges = [edge for edge, reading in zip(body.edges, readings) if reading.relation != PAIRED]
    description = _Description(Pattern(body.nodes, other_edges, directed=True, absent=body.absent), heads=2)
    return f"after {description.of(0)} comes {description.of(1, further=pair)}"


class _Description:
    """Words a body as a tree: each node is described where the first edge leads to it."""

    def __init__(self, body: Pattern, heads: int = 1) -> None:
        self._body = body
        self._readings = [read_edge(edge) for edge in body.edges]
        self._described = set(range(heads))
        self._heads = heads

    def of(self, node: int, further: Sequence[str] = ()) -> str:
        """Word one of the rule's first nodes, with all that hangs on it."""
        relations = self._relations(node, self._body.nodes, self._readings)
        relations += [self._denial(part) for part in self._body.absent if self._anchor(part) == node]
        noun = _noun_phrase(self._body.nodes[node], further=further)
        if not relations:
            return noun
        separator = " " if noun == "a region" else ", "
        return noun + separator + ", ".join(_with_and(relations))

    def _relations(self, node: int, nodes: Sequence[Conditions], readings: Sequence[Reading]) -> list[str]:
        outgoing = [reading for reading in readings if reading.source == node]
        sources = {reading.source for reading in readings}

        def kind(reading: Reading) -> object:
            """Equal for the neighbours that can be named together, as in "two pictures"."""
            if reading.target in sources or reading.target in self._described:
                return reading
            return reading.relation, reading.conditions, nodes[reading.target]

        groups = [list(group) for _, group in groupby(outgoing, kind)]
        return [self._relation(group, nodes, readings) for group in groups]

    def _relation(self, group: Sequence[Reading], nodes: Sequence[Conditions], readings: Sequence[Reading]) -> str:
        _, target, relation, conditions = group[0]
        preposition = _PREPOSITIONS[relation.name]
        manner = " and ".join(phrase(*item) for item in conditions.items())
        if manner:
            preposition += f" ({manner})"
        if target in self._described:
            return f"{preposition} the rule's region {target}"
        self._described.update(reading.target for reading in group)
        noun = _noun_phrase(nodes[target], len(group))
        onward = self._relations(target, nodes, readings)
        if not onward:
            return f"{preposition} {noun}"
        is_last = sum(reading.source == group[0].source for reading in readings) == 1 and not self._body.absent
        clause = f"which is {' and '.join(onward)}"
        return f"{preposition} {noun}, {clause}" if is_last else f"{preposition} {noun} ({clause})"

    def _anchor(self, part: Absent) -> int:
        """Return the head with which an absent part is worded."""
        return min(
            (min(first, second) for first, second, _ in part.edges if min(first, second) < self._heads), default=0
        )

    def _denial(self, part: Absent) -> str:
        count = len(self._body.nodes)
        nodes = [*self._body.nodes, *part.nodes]
        readings = [read_edge(edge) for edge in part.edges]
        self._described = set(range(count))
        denied = []
        for source in sorted({reading.source for reading in readings if reading.source < count}):
            subject = "" if source == self._anchor(part) else f"with the rule's region {source} "
            denied += [subject + relation for relation in self._relations(source, nodes, readings)]
        unrelated = [node for node in range(count, len(nodes)) if node not in self._described]
        denied += [f"together with {_noun_phrase(nodes[node])}" for node in unrelated]
        return f"not {' and '.join(denied)}"


def _with_and(relations: Sequence[str]) -> list[str]:
    return [*relations[:-1], f"and {relations[-1]}"] if len(relations) > 1 else list(relations)


def _noun_phrase(conditions: Conditions, count: int = 1, further: Sequence[str] = ()) -> str:
    qualities = dict(conditions)
    noun = _NOUNS[qualities.pop("type")] if qualities.get("type") in _NOUNS else "region"
    if qualities.get("bold") is True:
        del qualities["bold"]
        noun = f"bold {noun}"
    subject = f"a {noun}" if count == 1 else f"{_NUMERALS.get(count, count)} {noun}s"
    phrases = [*(phrase(name, value) for name, value in qualities.items()), *further]
    if len(phrases) > 1:
        return f"{subject} {', '.join(phrases[:-1])} and {phrases[-1]}"
    return " ".join([subject, *phrases])
