"""The ways in which a rule follows the page graph's edges, from one region to another."""

from collections.abc import Iterable
from typing import NamedTuple

from docgraph.core.pattern import Conditions, Edge

PAIR = "pair"  # the label of a deduced edge, from a region to one that might be read next


class Relation(NamedTuple):
    """It leads along the edges with one `label`, or against them. With a `flag`, only along those that have it."""

    name: str
    label: str
    is_forward: bool
    flag: str | None = None

    @property
    def is_unique(self) -> bool:
        """Whether it leads to one region at most."""
        return self.flag is not None or self.label == "next"

    def edge(self, source: int, target: int, conditions: Conditions | None = None) -> Edge:
        """Make the edge of a pattern by which this relation leads from the node `source` to `target`."""
        first, second = (source, target) if self.is_forward else (target, source)
        flags = {self.flag: True} if self.flag else {}
        return first, second, {"label": self.label, **flags, **(conditions or {})}


NEAREST = (
    Relation("above", "on_top", False, "nearest_above"),
    Relation("below", "on_top", True, "nearest_below"),
    Relation("left", "to_right", False, "nearest_left"),
    Relation("right", "to_right", True, "nearest_right"),
)
IN_ORDER = (Relation("previous", "next", False), Relation("next", "next", True))
ADJACENT = (
    Relation("any_above", "on_top", False),
    Relation("any_below", "on_top", True),
    Relation("any_left", "to_right", False),
    Relation("any_right", "to_right", True),
)
UNIQUE = (*NEAREST, *IN_ORDER)
PAIRED = Relation(PAIR, PAIR, True)
RELATIONS = {relation.name: relation for relation in (*UNIQUE, *ADJACENT, PAIRED)}


class Reading(NamedTuple):
    """A pattern's edge, read as a relation from `source` to `target` with further `conditions`."""

    source: int
    target: int
    relation: Relation
    conditions: Conditions


def read_edge(edge: Edge) -> Reading:
    """Read an edge as a relation from its earlier node to its later one. This undoes `Relation.edge`."""
    first, second, conditions = edge
    for relation in RELATIONS.values():
        is_met = relation.flag is None or conditions.get(relation.flag) is True
        if relation.label == conditions["label"] and relation.is_forward == (first < second) and is_met:
            further = {name: value for name, value in conditions.items() if name not in ("label", relation.flag)}
            return Reading(min(first, second), max(first, second), relation, further)
    return Reading(first, second, PAIRED, {name: value for name, value in conditions.items() if name != "label"})


def merged_edges(edges: Iterable[Edge]) -> list[Edge]:
    """Make one of the edges that have the same ends and label, as the graph has only one such."""
    merged: dict[tuple[int, int, str], dict] = {}
    for first, second, conditions in edges:
        merged.setdefault((first, second, conditions["label"]), {}).update(conditions)
    return [(first, second, conditions) for (first, second, _), conditions in merged.items()]
