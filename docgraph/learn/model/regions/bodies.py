"""The bodies of rules on regions, and background knowledge, as a model file spells them."""

import math
from typing import Any

from docgraph.build.layout.graph.regions import SPATIAL_FLAGS
from docgraph.core.pattern import Absent, Conditions, Edge, Interval, Pattern
from docgraph.io.files import PathLike
from docgraph.learn.model.checks import RecordReader, as_bounds, as_choice
from docgraph.learn.model.regions.describe import (
    NAMED,
    ORDER_ATTRIBUTES,
    PAIR_ATTRIBUTES,
    attribute_of,
    file_name,
    graph_name,
    numeric_attributes,
)
from docgraph.learn.model.regions.relations import NEAREST, RELATIONS, merged_edges, read_edge
from docgraph.learn.model.theory import Background

_EDGE_ATTRIBUTES = (*SPATIAL_FLAGS, *(relation.flag for relation in NEAREST if relation.flag), *PAIR_ATTRIBUTES)


def conditions_record(conditions: Conditions) -> dict[str, Any]:
    record = {}
    for name, value in conditions.items():
        record[file_name(name)] = _bounds_record(value.low, value.high) if isinstance(value, Interval) else value
    return record


def _bounds_record(low: float, high: float) -> list[float | None]:
    return [None if math.isinf(bound) else float(bound) for bound in (low, high)]


def _edge_record(edge: Edge) -> list[Any]:
    source, target, relation, conditions = read_edge(edge)
    return [source, target, {"relation": relation.name, **conditions_record(conditions)}]


def body_record(body: Pattern | Absent) -> dict[str, Any]:
    record: dict[str, Any] = {"nodes": [conditions_record(node) for node in body.nodes]}
    if body.edges:
        record["edges"] = [_edge_record(edge) for edge in body.edges]
    if isinstance(body, Pattern) and body.absent:
        record["absent"] = [body_record(part) for part in body.absent]
    return record


def background_record(background: Background) -> dict[str, Any]:
    ranges = {
        attribute: {name: _bounds_record(*bounds) for name, bounds in named_ranges.items()}
        for attribute, named_ranges in background.ranges.items()
    }
    return {
        "rules": [{"name": name, "if": body_record(body)} for name, body in background.rules],
        "ranges": ranges,
        "abducibles": background.abducibles,
        "constraints": [body_record(body) for body in background.constraints],
        "hierarchy": background.hierarchy,
    }


class BodyReader(RecordReader):
    """Reads bodies. The attributes that a background defines are known from when it has been read."""

    def __init__(self, path: PathLike) -> None:
        super().__init__(path)
        self._attributes = {*map(file_name, numeric_attributes()), *NAMED, *ORDER_ATTRIBUTES, *_EDGE_ATTRIBUTES}

    def conditions(self, record: Any) -> dict[str, Any]:
        conditions = {}
        with self.at(record):
            for name, value in record.items():
                is_known = name == "relation" or name.startswith("has:") or attribute_of(name) in self._attributes
                if not is_known:
                    raise ValueError(f"there is no attribute {name!r}")
                conditions[graph_name(name)] = value if isinstance(value, str | bool) else Interval(*as_bounds(value))
        return conditions

    def body(self, record: Any, heads: int = 1) -> Pattern:
        """Read a body whose first `heads` nodes are given."""
        with self.at(record, ("nodes", "edges", "absent")):
            absent = [Absent(*self._part(part)) for part in record.get("absent", [])]
            body = Pattern(*self._part(record), directed=True, absent=absent)
            reached = {max(first, second) for first, second, _ in body.edges if first != second}
            if len(body.nodes) < heads or not reached.issuperset(range(heads, len(body.nodes))):
                raise ValueError(
                    f"the rule needs {heads} node or more, and an edge from an earlier node to each further one"
                )
            return body

    def _part(self, record: Any) -> tuple[list[dict[str, Any]], list[Edge]]:
        edges = merged_edges(self._edge(*edge) for edge in record.get("edges", []))
        return [self.conditions(node) for node in record["nodes"]], edges

    def _edge(self, source: int, target: int, record: Any) -> Edge:
        conditions = self.conditions(record)
        name = as_choice(conditions.pop("relation"), list(RELATIONS))
        if "label" in conditions:
            raise ValueError("an edge has a 'relation', and no 'label'")
        return RELATIONS[name].edge(source, target, conditions)

    def background(self, record: Any) -> Background:
        with self.at(record, ("rules", "ranges", "abducibles", "constraints", "hierarchy")):
            rules = record.get("rules", [])
            ranges = {
                attribute: {name: as_bounds(bounds) for name, bounds in named_ranges.items()}
                for attribute, named_ranges in record.get("ranges", {}).items()
            }
            self._attributes |= {f"{attribute}_range" for attribute in ranges}
            self._attributes |= {f"is_{rule['name']}" for rule in rules}
            abducibles = record.get("abducibles", Background().abducibles)
            hierarchy = record.get("hierarchy", {})
            return Background(
                rules=[(rule["name"], self.body(rule["if"])) for rule in rules],
                ranges=ranges,
                abducibles=[as_choice(name, sorted(self._attributes)) for name in abducibles],
                constraints=[self.body(body) for body in record.get("constraints", [])],
                hierarchy={parent: [_as_label(child) for child in children] for parent, children in hierarchy.items()},
            )


def _as_label(value: Any) -> str:
    if not isinstance(value, str):
        raise TypeError(f"{value!r} is no name in quotes")
    return value
