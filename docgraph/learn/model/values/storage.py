"""Fields and the bodies of their rules, as a model file spells them."""

import math
from collections.abc import Collection
from dataclasses import fields
from typing import Any, get_args

from docgraph.build.layout.graph.kinds import Kind, key_of, word_key
from docgraph.build.layout.graph.words import EDGE_ATTRIBUTES, NODE_ATTRIBUTES
from docgraph.core.pattern import Conditions, Interval, Pattern
from docgraph.io.files import PathLike
from docgraph.learn.model.checks import RecordReader, as_bounds, as_choice, as_number
from docgraph.learn.model.value_field import DateOrder, ValueConcept, ValueField, Wrap
from docgraph.learn.model.values.literals import DEDUCED, STEPS

_DEFAULT = ValueField()
_LOOK_ATTRIBUTES = (*NODE_ATTRIBUTES, *DEDUCED, *(f"line_{name}" for name in NODE_ATTRIBUTES))


def _conditions_record(conditions: Conditions) -> dict[str, Any]:
    record = dict(conditions)
    if isinstance(record.get("key"), str):  # so that renaming a field in an editor leaves a keyword of its name alone
        record["key"] = record["key"].upper() if key_of(record["key"].upper()) == record["key"] else record["key"]
    for name, value in conditions.items():
        if isinstance(value, Interval):
            record[name] = [None if math.isinf(bound) else float(bound) for bound in (value.low, value.high)]
    return record


def value_body_record(body: Pattern) -> dict[str, Any]:
    edges = [[source, target, _conditions_record(conditions)] for source, target, conditions in body.edges]
    return {"nodes": [_conditions_record(node) for node in body.nodes], "edges": edges}


def field_record(field: ValueField) -> dict[str, Any]:
    """What is as usual is left out."""
    record = {part.name: getattr(field, part.name) for part in fields(field)}
    record = {name: value for name, value in record.items() if name == "kind" or value != getattr(_DEFAULT, name)}
    return record | {"look": _conditions_record(field.look)}


class ValueReader(RecordReader):
    """For one class, whose fields have these `names`."""

    def __init__(self, path: PathLike, names: Collection[str]) -> None:
        super().__init__(path)
        self._below = [f"below:{name}" for name in names]

    def _conditions(self, record: Any, attributes: Collection[str]) -> Conditions:
        conditions: dict[str, Any] = {}
        with self.at(record):
            for name, value in record.items():
                if name not in attributes and name not in self._below:
                    raise ValueError(f"there is no attribute {name!r}")
                conditions[name] = value if isinstance(value, str | bool) else Interval(*as_bounds(value))
        if isinstance(conditions.get("key"), str):
            conditions["key"] = word_key(record["key"])
        return conditions

    def body(self, record: Any) -> Pattern:
        labels = sorted({label for label, _ in STEPS.values()})
        with self.at(record, ("nodes", "edges")):
            nodes = [self._conditions(node, (*NODE_ATTRIBUTES, *DEDUCED)) for node in record["nodes"]]
            edges = [(u, v, self._conditions(edge, EDGE_ATTRIBUTES)) for u, v, edge in record.get("edges", [])]
            for source, target, edge in edges:
                if (as_choice(edge["label"], labels), source < target) not in STEPS.values():
                    raise ValueError("an edge `near` must lead from the earlier node")
            if not nodes or sorted(max(u, v) for u, v, _ in edges if u != v) != list(range(1, len(nodes))):
                raise ValueError("each node after the first needs one edge that joins it to an earlier one")
            return Pattern(nodes, edges, directed=True)

    def field(self, record: Any) -> tuple[str, ValueField]:
        with self.at(record, ["name", *(part.name for part in fields(ValueField))]):
            given = field_record(_DEFAULT) | record
            fewest, most = map(int, given.get("lines", _DEFAULT.lines))
            if fewest > most:
                raise ValueError("`lines` must give the fewest and then the most")
            odds = given.get("odds", {})
            return given["name"] + "", ValueField(
                kind=as_choice(given["kind"], get_args(Kind)),
                is_list=bool(given.get("is_list")),
                one_word=bool(given.get("one_word")),
                whole_lines=bool(given.get("whole_lines")),
                reach=as_number(given.get("reach", 0)),
                lines=(fewest, most),
                wraps=as_choice(given.get("wraps", _DEFAULT.wraps), get_args(Wrap)),
                date_order=as_choice(given.get("date_order"), (None, *get_args(DateOrder))),
                decimal_mark=as_choice(given.get("decimal_mark"), (None, ".", ",")),
                with_currency=bool(given.get("with_currency")),
                prefix=given.get("prefix", "") + "",
                suffix=given.get("suffix", "") + "",
                odds={as_choice(concept, get_args(ValueConcept)): as_number(odds[concept]) for concept in odds},
                look=self._conditions(given["look"], _LOOK_ATTRIBUTES),
                forms=tuple(form + "" for form in given.get("forms", ())),
                known={line: int(count) for line, count in given.get("known", {}).items()},
                constant=given.get("constant", "") + "",
                known_words=tuple(word + "" for word in given.get("known_words", ())),
                examples=max(int(given.get("examples", 0)), 0),
                right=max(int(given.get("right", 0)), 0),
            )
