"""Literals: the parts of which a rule for values is made. Each is a walk from the rule's head, with conditions."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from docgraph.core.pattern import Interval, Pattern

type Tests = tuple[tuple[str, Any], ...]

# What rules may ask beside the page graph's own attributes. "below:NAME" is one too, for each field.
DEDUCED = ("page", "on_last_page", "is_caption", "is_first", "is_last", "label")

# For each way to step: the edge's label, and whether it is followed in its own direction.
STEPS = {
    "left": ("word_to_right", False),
    "right": ("word_to_right", True),
    "above": ("word_on_top", False),
    "below": ("word_on_top", True),
    "near": ("near", True),
    "line": ("part_of", True),
    "word": ("part_of", False),
    "line_left": ("line_to_right", False),
    "line_right": ("line_to_right", True),
    "line_above": ("line_on_top", False),
    "line_below": ("line_on_top", True),
}
_ALONG_ROW = {"left", "line", "line_left", "word"}


class Step(NamedTuple):
    """One edge, with the conditions on it and on the node that it leads to."""

    way: str
    node: Tests = ()
    edge: Tests = ()


class Literal(NamedTuple):
    head: Tests = ()
    steps: tuple[Step, ...] = ()

    @property
    def tests(self) -> Tests:
        return self.head + tuple(test for step in self.steps for test in step.node)

    @property
    def keywords(self) -> list[str]:
        return [value for name, value in self.tests if name == "key"]

    @property
    def caption(self) -> Literal | None:
        """If the walk leads to a caption before the head in its row, or right above it: that caption, as a head."""
        for length, step in enumerate(self.steps, 1):
            if "key" in dict(step.node):
                ways = [step.way for step in self.steps[:length]]
                edge = dict(self.steps[0].edge)
                is_in_row = set(ways) <= _ALONG_ROW or ("same_row" in edge and edge.get("dx", Interval()).high <= 0)
                is_above = ways in (["above"], ["line", "line_above", "word"])
                return Literal(step.node, self.steps[length:]) if is_in_row or is_above else None
        return None


type Conjunction = tuple[Literal, ...]


def body_of(literals: Iterable[Literal]) -> Pattern | None:
    """Join literals at their head. Walks that begin alike share those nodes. None if the conditions contradict."""
    nodes: list[dict[str, Any]] = [{}]
    edges = []
    reached: dict[tuple, int] = {}
    for literal in literals:
        node = 0
        if not _add_tests(nodes[0], literal.head):
            return None
        for step in literal.steps:
            # A word has many near it and a line many words, so these are told apart by their conditions.
            identity = (node, step) if step.way in ("near", "word") else (node, step.way)
            if identity not in reached:
                reached[identity] = len(nodes)
                label, is_forward = STEPS[step.way]
                ends = (node, len(nodes)) if is_forward else (len(nodes), node)
                edges.append((*ends, {"label": label, **dict(step.edge)}))
                nodes.append({})
            node = reached[identity]
            if not _add_tests(nodes[node], step.node):
                return None
    return Pattern(nodes, edges, directed=True)


def _add_tests(conditions: dict[str, Any], tests: Tests) -> bool:
    for name, wanted in tests:
        earlier = conditions.setdefault(name, wanted)
        if isinstance(wanted, Interval):
            low, high = max(earlier.low, wanted.low), min(earlier.high, wanted.high)
            if low > high:
                return False
            conditions[name] = Interval(low, high)
        elif earlier != wanted:
            return False
    return True


def branches(body: Pattern) -> dict[int, list[tuple[Step, int]]]:
    """Give, for each node of a body, the steps that lead on from it, each with the node that it reaches."""
    way_of = {edge: way for way, edge in STEPS.items()}
    onward: dict[int, list[tuple[Step, int]]] = {node: [] for node in range(len(body.nodes))}
    for source, target, conditions in body.edges:
        parent, child = sorted((source, target))
        edge = tuple((name, value) for name, value in conditions.items() if name != "label")
        step = Step(way_of[conditions["label"], source < target], tuple(body.nodes[child].items()), edge)
        onward[parent].append((step, child))
    return onward


def literals_of(body: Pattern) -> list[Literal]:
    """Undo `body_of`."""
    onward = branches(body)

    def walks(node: int) -> list[tuple[Step, ...]]:
        return [(step, *rest) for step, child in onward[node] for rest in walks(child) or [()]]

    return [Literal(tuple(body.nodes[0].items())), *(Literal((), steps) for steps in walks(0))]
