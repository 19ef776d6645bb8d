"""The model file: JSON with one rule a line. docs/model-format.md describes it."""

import json
import re
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any, get_args

from docgraph.build.layout.joins import JOIN_FEATURES
from docgraph.build.layout.scans.blocks import FEATURES
from docgraph.core.errors import InputError
from docgraph.core.limits import Limits
from docgraph.io.files import PathLike
from docgraph.io.json import parse_located_json
from docgraph.io.text import read_text
from docgraph.learn.model.checks import as_bounds, as_choice, as_name, as_number
from docgraph.learn.model.examples import example_record, read_example
from docgraph.learn.model.regions.bodies import BodyReader, background_record, body_record
from docgraph.learn.model.theory import (
    VALUE_CONCEPTS,
    Background,
    Concept,
    Example,
    Field,
    Learner,
    Rule,
    Style,
    Theory,
)
from docgraph.learn.model.values.storage import ValueReader, field_record, value_body_record

FORMAT = 2
_LEGACY_FORMAT = 1  # has no values, and other regions
_SIGN = "docgraph model"
_FLAGS = ("by_lines", "first_page_only", "all_labelled")


def theory_text(theory: Theory) -> str:
    parts = {
        "type": _line(_SIGN),
        "format": _line(_LEGACY_FORMAT if theory.legacy else FORMAT),
        "learner": _line(theory.learner),
        "background": _line(background_record(theory.background)),
        "classes": _listed([_style_text(style, legacy=theory.legacy) for style in theory.styles], " "),
        "joins": _line(theory.joins),
        "blocks": _listed([_line(block) for block in theory.blocks], " "),
        "exceptions": _line(theory.exceptions),
        "examples": _listed([_line(example_record(example)) for example in theory.examples], " "),
    }
    if theory.missing_examples:
        parts["missing_examples"] = _line(theory.missing_examples)
    return "{\n" + ",\n".join(f' "{name}": {text}' for name, text in parts.items()) + "\n}\n"


def _line(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False)


def _listed(items: Sequence[str], indent: str) -> str:
    if not items:
        return "[]"
    return "[" + ",".join(f"\n{indent} {item}" for item in items) + f"\n{indent}]"


def _style_text(style: Style, *, legacy: bool) -> str:
    head = _line({name: getattr(style, name) for name in ("name", "threshold", *_FLAGS)})
    parts = {"fields": _line({label: asdict(field) for label, field in style.fields.items()})}
    if style.values:
        # A list keeps its order when an editor sorts the keys.
        fields = [_line({"name": name} | field_record(field)) for name, field in style.values.items()]
        parts |= {"values": _listed(fields, "   "), "captions": _line(style.captions)}
    rules = [_rule_record(rule) for rule in style.rules]
    if legacy:
        _respell_empty_names(rules, meaning=True)
    parts["rules"] = _listed([_line(rule) for rule in rules], "   ")
    return head.removesuffix("}") + "".join(f',\n   "{name}": {text}' for name, text in parts.items()) + "}"


def _rule_record(rule: Rule) -> dict[str, Any]:
    record: dict[str, Any] = {"id": rule.id, "concept": rule.concept}
    if rule.concept in ("label", *VALUE_CONCEPTS):
        record["label"] = rule.label
    body = value_body_record(rule.body) if rule.concept in VALUE_CONCEPTS else body_record(rule.body)
    return record | {"weight": rule.weight, "layer": rule.layer, "covers": [rule.right, rule.wrong], "if": body}


def _respell_empty_names(rules: Sequence[dict[str, Any]], *, meaning: bool) -> None:
    """Turn each `"label": ""` into `"label=": meaning`, which both formats read alike.

    In format 2 it asks for a region without a label. Format 1 has always taken it for the opposite.
    """
    for rule in rules:
        for part in (rule["if"], *rule["if"].get("absent", [])):
            for node in part["nodes"]:
                conditions = list(node.items())
                node.clear()
                node.update((f"{name}=", meaning) if value == "" else (name, value) for name, value in conditions)


def is_model_text(text: str) -> bool:
    return bool(re.search(rf'"type"\s*:\s*"{_SIGN}"', text))


class _Reader(BodyReader):
    def rule(self, record: Any, value_names: Sequence[str]) -> Rule:
        with self.at(record, ("id", "concept", "label", "weight", "layer", "covers", "if")):
            concept = as_choice(record["concept"], get_args(Concept))
            is_strict = concept == "label" and record.get("weight") is None
            weight = None if is_strict else as_number(record.get("weight"))
            if concept in VALUE_CONCEPTS:
                label = as_choice(record["label"], value_names)
                body = ValueReader(self._path, value_names).body(record["if"])
            else:
                label = as_name(record["label"]) if concept == "label" else None
                body = self.body(record["if"], 2 if concept == "succ" else 1)
            right, wrong = map(int, record.get("covers", (0, 0)))
            layer = as_choice(record.get("layer", 1), (1, 2, 3))
            return Rule(concept, body, weight, label, layer, right, wrong, int(record.get("id", 0)))

    def style(self, record: Any) -> Style:
        with self.at(record, ("name", "threshold", *_FLAGS, "fields", "values", "captions", "rules")):
            names = [field["name"] for field in record.get("values", [])]
            values = dict(map(ValueReader(self._path, names).field, record.get("values", [])))
            return Style(
                name=as_name(record["name"]),
                threshold=as_number(record.get("threshold", 0)),
                by_lines=bool(record.get("by_lines")),
                first_page_only=bool(record.get("first_page_only")),
                all_labelled=bool(record.get("all_labelled")),
                fields={label: _field(field) for label, field in record.get("fields", {}).items()},
                rules=[self.rule(rule, list(values)) for rule in record["rules"]],
                values=values,
                captions=[caption + "" for caption in record.get("captions", []) if caption.strip()],
            )

    def example(self, record: Any) -> Example:
        with self.at(record):
            return read_example(record)


def _field(record: dict[str, Any]) -> Field:
    before = [text + "" for text in record.get("before", [])]
    after = [text + "" for text in record.get("after", [])]
    return Field(bool(record.get("required")), before, after)


def _exceptions(record: dict[str, Any]) -> dict[str, Any]:
    labels = {
        number: {region: as_name(label) for region, label in page.items()}
        for number, page in record.get("labels", {}).items()
    }
    values = {name: entry + "" for name, entry in record.get("values", {}).items()}
    return {**record, "labels": labels} | ({"values": values} if values else {})


def _block(row: list[Any]) -> list[Any]:
    """A block is its features, and then its type."""
    return [*map(as_number, row[: len(FEATURES)]), row[len(FEATURES)] + ""]


def read_background(path: PathLike, limits: Limits) -> Background:
    return _Reader(path).background(parse_located_json(read_text(path), path, limits))


def read_theory(path: PathLike, limits: Limits) -> Theory:
    record = parse_located_json(read_text(path), path, limits)
    if not isinstance(record, dict) or record.get("type") != _SIGN:
        raise InputError(path, "it is not a docgraph model")
    reader = _Reader(path)
    with reader.at(record):
        if as_number(record["format"]) > FORMAT:
            cause = f"it has model format {record['format']}, and this docgraph reads up to {FORMAT}; upgrade it"
            raise InputError(path, cause)
        background = reader.background(record.get("background", {}))  # first, as rules may use what it defines
        joins = record.get("joins", {})
        if record["format"] <= _LEGACY_FORMAT:
            for rule in (rule for style in record["classes"] for rule in style["rules"]):
                with reader.at(rule):
                    _respell_empty_names([rule], meaning=False)
        theory = Theory(
            learner=as_choice(record.get("learner", "rules"), get_args(Learner)),
            styles=[reader.style(style) for style in record["classes"]],
            background=background,
            exceptions={key: _exceptions(answers) for key, answers in record.get("exceptions", {}).items()},
            examples=[reader.example(example) for example in record.get("examples", [])],
            blocks=[_block(row) for row in record.get("blocks", [])],
            joins={as_choice(name, JOIN_FEATURES): list(as_bounds(bounds)) for name, bounds in joins.items()},
            missing_examples=[as_name(name) for name in record.get("missing_examples", [])],
            legacy=record["format"] <= _LEGACY_FORMAT,
        )
    for style in theory.styles if theory.legacy else ():
        for rule in style.rules:
            rule.layer = 1 if rule.weight is None else rule.layer  # only format 2 gives a strict rule's layer a meaning
    theory.number_rules()
    return theory
