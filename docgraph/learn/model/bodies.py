"""The bodies of rules on regions, and background knowledge, as a model file spells them."""

import math
from typing import Any

from docgraph.core.pattern import Absent, Conditions, Interval, Pattern
from docgraph.io.files import PathLike
from docgraph.learn.model.checks import RecordReader, as_bounds, as_choice
from docgraph.learn.model.describe import ORDER_ATTRIBUTES, RELATIONS, attribute_names
from docgraph.learn.model.facts import PAIR
from docgraph.learn.model.theory import Background


def conditions_record(conditions: Conditions) -> dict[str, Any]:
    return {
        name: [None if math.isinf(x) else float(x) for x in (value.low, value.high)]
        if isinstance(value, Interval)
        else value
        for name, value in conditions.items()
    }


def body_record(body: Pattern | Absent) -> dict[str, Any]:
    made: dict[str, Any] = {"nodes": [conditions_record(node) for node in body.nodes]}
    if body.edges:
        made["edges"] = [[u, v, conditions_record(edge)] for u, v, edge in body.edges]
    return made | ({"absent": list(map(body_record, body.absent))} if isinstance(body, Pattern) and body.absent else {})


def background_record(known: Background) -> dict[str, Any]:
    return {
        "rules": [{"name": name, "if": body_record(body)} for name, body in known.rules],
        "ranges": {a: conditions_record({n: Interval(*x) for n, x in own.items()}) for a, own in known.ranges.items()},
        **{
            "abducibles": known.abducibles,
            "constraints": list(map(body_record, known.constraints)),
            "hierarchy": known.hierarchy,
        },
    }


class BodyReader(RecordReader):
    def __init__(self, path: PathLike) -> None:
        super().__init__(path)
        self._attributes = attribute_names() | ORDER_ATTRIBUTES

    def conditions(self, record: Any) -> Conditions:
        made = {}
        with self.at(record):
            for name, value in record.items():
                if (
                    name != "relation"
                    and not name.startswith("has:")
                    and name.partition("=")[0] not in self._attributes
                ):
                    raise ValueError(f"there is no attribute {name!r}")
                made[name] = value if isinstance(value, str | bool) else Interval(*as_bounds(value))
        return made

    def body(self, record: Any, heads: int = 1) -> Pattern:
        def part(own: Any) -> tuple[list, list]:
            edges = [(u, v, self.conditions(edge)) for u, v, edge in own.get("edges", [])]
            for _, _, edge in edges:
                as_choice(edge["relation"], (*RELATIONS, PAIR))
            return [self.conditions(node) for node in own["nodes"]], edges

        with self.at(record, ("nodes", "edges", "absent")):
            made = Pattern(
                *part(record), directed=True, absent=[Absent(*part(own)) for own in record.get("absent", [])]
            )
            if len(made.nodes) < heads or not set(range(heads, len(made.nodes))) <= {
                v for u, v, _ in made.edges if u < v
            }:
                raise ValueError(
                    f"the rule needs {heads} node or more, and an edge from an earlier node to each further one"
                )
            return made

    def background(self, record: Any) -> Background:
        with self.at(record, ("rules", "ranges", "abducibles", "constraints", "hierarchy")):
            ranges = {a: {name: as_bounds(x) for name, x in own.items()} for a, own in record.get("ranges", {}).items()}
            self._attributes |= {f"{a}_range" for a in ranges} | {
                f"is_{own['name']}" for own in record.get("rules", [])
            }
            return Background(
                [(own["name"], self.body(own["if"])) for own in record.get("rules", [])],
                ranges,
                [
                    as_choice(name, sorted(self._attributes))
                    for name in record.get("abducibles", Background().abducibles)
                ],
                [self.body(own) for own in record.get("constraints", [])],
                {parent: [child + "" for child in own] for parent, own in record.get("hierarchy", {}).items()},
            )
