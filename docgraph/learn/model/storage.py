"""The model file: JSON with one rule a line. docs/model-format.md describes it."""

import json
import re
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any, get_args

from docgraph.build.layout.joins import JOIN_FEATURES
from docgraph.build.layout.scans.blocks import FEATURES
from docgraph.core.box import Box
from docgraph.core.document import Line, Page, Region, Word
from docgraph.core.errors import InputError
from docgraph.core.limits import Limits
from docgraph.io.files import PathLike
from docgraph.io.json import parse_located_json
from docgraph.io.text import read_text
from docgraph.learn.model.bodies import BodyReader, background_record, body_record
from docgraph.learn.model.checks import as_bounds, as_choice, as_name, as_number
from docgraph.learn.model.theory import Background, Concept, Example, Field, Learner, Rule, Style, Theory

FORMAT = 2
_LEGACY_FORMAT = 1  # has the same keys, but other regions
_SIGN = "docgraph model"


def _rule_out(rule: Rule) -> dict[str, Any]:
    head = {"id": rule.id, "concept": rule.concept} | ({"label": rule.label} if rule.concept == "label" else {})
    rest = {
        "weight": rule.weight,
        "layer": rule.layer,
        "covers": [rule.right, rule.wrong],
        "if": body_record(rule.body),
    }
    return head | rest


def _page_out(page: Page) -> dict[str, Any]:
    regions = [[r.id, Box.rounded(r.box), r.type, r.label, r.text, len(r.lines), *r.style()] for r in page.regions]
    return {"size": [page.width, page.height], "order": list(page.order), "regions": regions}


def _page_in(record: dict[str, Any]) -> Page:
    """Rules ask only for the number of a region's lines, and for its usual font."""

    def region(
        name: str,
        corners: list,
        kind: Any,
        label: str | None,
        text: str,
        lines: int,
        font: str,
        size: float,
        bold: bool,
    ) -> Region:
        box = Box(*map(float, corners))
        return Region(
            name,
            box,
            kind,
            text + "",
            [Line(box, "", [Word(box, "", size + 0, font, bold)] * (size > 0))] * lines,
            label,
        )

    width, height = map(float, record["size"])
    return Page(width, height, [region(*row) for row in record["regions"]], record["order"])


def _example_out(example: Example) -> dict[str, Any]:
    pages = [_page_out(page) for page in example.pages]
    cover = _page_out(example.cover)
    return {
        **{"name": example.name, "key": example.key, "class": example.class_, "classed": example.classed},
        **{"labelled": example.labelled, "unknown": sorted(example.unknown), "affixes": example.affixes},
        **{"orders": example.orders, "pages": pages, "cover": None if cover["order"] == pages[0]["order"] else cover},
        "corrections": {concept: _page_out(page) for concept, page in example.corrections.items()},
    }


def _example_in(record: dict[str, Any]) -> Example:
    pages, corrections = (
        list(map(_page_in, record["pages"])),
        {c: _page_in(p) for c, p in record["corrections"].items()},
    )
    cover = _page_in(record["cover"]) if record["cover"] else pages[0]
    affixes = {label: (before, after) for label, (before, after) in record["affixes"].items()}
    flags = record["labelled"], frozenset(record["unknown"]), record["classed"]
    return Example(
        record["name"], record["key"], record["class"], cover, pages, record["orders"], *flags, corrections, affixes
    )


def theory_text(theory: Theory) -> str:
    def line(value: Any) -> str:
        return json.dumps(value, ensure_ascii=False)

    def listed(items: Sequence[str], indent: str) -> str:
        return "[" + ",".join(f"\n{indent} {item}" for item in items) + f"\n{indent}" * bool(items) + "]"

    def style_text(style: Style) -> str:
        head = {
            name: getattr(style, name) for name in ("name", "threshold", "by_lines", "first_page_only", "all_labelled")
        }
        fields = line({label: asdict(own) for label, own in style.fields.items()})
        rules = listed([line(_rule_out(r)) for r in style.rules], "   ")
        return f'{line(head)[:-1]},\n   "fields": {fields},\n   "rules": {rules}}}'

    parts = {
        **{
            "type": line(_SIGN),
            "format": line(_LEGACY_FORMAT if theory.legacy else FORMAT),
            "learner": line(theory.learner),
            "background": line(background_record(theory.background)),
        },
        "classes": listed(list(map(style_text, theory.styles)), " "),
        **{
            "joins": line(theory.joins),
            "blocks": listed(list(map(line, theory.blocks)), " "),
            "exceptions": line(theory.exceptions),
        },
        "examples": listed([line(_example_out(example)) for example in theory.examples], " "),
    }
    if theory.missing_examples:
        parts["missing_examples"] = line(theory.missing_examples)
    return "{\n" + ",\n".join(f' "{name}": {text}' for name, text in parts.items()) + "\n}\n"


def is_model_text(text: str) -> bool:
    return bool(re.search(rf'"type"\s*:\s*"{_SIGN}"', text))


class _Reader(BodyReader):
    def rule(self, record: Any) -> Rule:
        with self.at(record, ("id", "concept", "label", "weight", "layer", "covers", "if")):
            concept, weight = as_choice(record["concept"], get_args(Concept)), record.get("weight")
            label = as_name(record["label"]) if concept == "label" else None
            weight = None if weight is None and concept == "label" else as_number(weight)
            body, (right, wrong) = (
                self.body(record["if"], 1 + (concept == "succ")),
                map(int, record.get("covers", (0, 0))),
            )
            return Rule(
                concept,
                body,
                weight,
                label,
                as_choice(record.get("layer", 1), (1, 2, 3)),
                right,
                wrong,
                int(record.get("id", 0)),
            )

    def style(self, record: Any) -> Style:
        flags = ("by_lines", "first_page_only", "all_labelled")
        with self.at(record, ("name", "threshold", *flags, "fields", "rules")):
            fields = {
                label: Field(
                    bool(own.get("required")),
                    *([text + "" for text in own.get(side, [])] for side in ("before", "after")),
                )
                for label, own in record.get("fields", {}).items()
            }
            made = Style(
                as_name(record["name"]),
                as_number(record.get("threshold", 0)),
                fields=fields,
                rules=list(map(self.rule, record["rules"])),
            )
            vars(made).update({name: bool(record.get(name)) for name in flags})
            return made

    def example(self, record: Any) -> Example:
        with self.at(record):
            return _example_in(record)


def read_background(path: PathLike, limits: Limits) -> Background:
    return _Reader(path).background(parse_located_json(read_text(path), path, limits))


def read_theory(path: PathLike, limits: Limits) -> Theory:
    record, reader = parse_located_json(read_text(path), path, limits), _Reader(path)
    if not isinstance(record, dict) or record.get("type") != _SIGN:
        raise InputError(path, "it is not a docgraph model")
    with reader.at(record):
        if as_number(record["format"]) > FORMAT:
            raise InputError(
                path, f"it has model format {record['format']}, and this docgraph reads up to {FORMAT}; upgrade it"
            )
        background = reader.background(record.get("background", {}))
        exceptions = {
            key: {
                **own,
                "labels": {n: {r: as_name(x) for r, x in page.items()} for n, page in own.get("labels", {}).items()},
            }
            for key, own in record.get("exceptions", {}).items()
        }
        theory = Theory(
            as_choice(record.get("learner", "rules"), get_args(Learner)),
            list(map(reader.style, record["classes"])),
            background,
            exceptions,
            list(map(reader.example, record.get("examples", []))),
            [[*map(as_number, row[: len(FEATURES)]), row[len(FEATURES)] + ""] for row in record.get("blocks", [])],
            {as_choice(name, JOIN_FEATURES): list(as_bounds(own)) for name, own in record.get("joins", {}).items()},
            [as_name(name) for name in record.get("missing_examples", [])],
            legacy=record["format"] <= _LEGACY_FORMAT,
        )
    theory.number_rules()
    return theory
