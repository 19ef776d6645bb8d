"""The model file: JSON with one rule a line. docs/model-format.md describes it."""

import json
import math
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from typing import Any, get_args

from docgraph.build.layout.joins import JOIN_FEATURES
from docgraph.build.layout.scans.blocks import FEATURES
from docgraph.core.box import Box
from docgraph.core.document import Line, Page, Region, Word
from docgraph.core.errors import InputError
from docgraph.core.limits import Limits
from docgraph.core.pattern import Absent, Conditions, Interval, Pattern
from docgraph.io.files import PathLike
from docgraph.io.json import Located, parse_located_json
from docgraph.io.text import read_text
from docgraph.learn.model.describe import ORDER_ATTRIBUTES, RELATIONS, attribute_names
from docgraph.learn.model.facts import PAIR
from docgraph.learn.model.theory import Background, Concept, Example, Field, Learner, Rule, Style, Theory

FORMAT = 2
_LEGACY_FORMAT = 1  # has the same keys, but other regions
_SIGN = "docgraph model"


def _conditions_out(conditions: Conditions) -> dict[str, Any]:
    return {
        name: [None if math.isinf(x) else float(x) for x in (value.low, value.high)]
        if isinstance(value, Interval)
        else value
        for name, value in conditions.items()
    }


def _body_out(body: Pattern | Absent) -> dict[str, Any]:
    made: dict[str, Any] = {"nodes": [_conditions_out(node) for node in body.nodes]}
    if body.edges:
        made["edges"] = [[u, v, _conditions_out(edge)] for u, v, edge in body.edges]
    return made | ({"absent": list(map(_body_out, body.absent))} if isinstance(body, Pattern) and body.absent else {})


def _rule_out(rule: Rule) -> dict[str, Any]:
    head = {"id": rule.id, "concept": rule.concept} | ({"label": rule.label} if rule.concept == "label" else {})
    rest = {"weight": rule.weight, "layer": rule.layer, "covers": [rule.right, rule.wrong], "if": _body_out(rule.body)}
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

    known = theory.background
    background = {
        "rules": [{"name": name, "if": _body_out(body)} for name, body in known.rules],
        "ranges": {a: _conditions_out({n: Interval(*x) for n, x in own.items()}) for a, own in known.ranges.items()},
        **{
            "abducibles": known.abducibles,
            "constraints": list(map(_body_out, known.constraints)),
            "hierarchy": known.hierarchy,
        },
    }
    parts = {
        **{
            "type": line(_SIGN),
            "format": line(_LEGACY_FORMAT if theory.legacy else FORMAT),
            "learner": line(theory.learner),
            "background": line(background),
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


class _Reader:
    def __init__(self, path: PathLike) -> None:
        self._path, self._attributes = path, attribute_names() | ORDER_ATTRIBUTES

    @contextmanager
    def at(self, record: Any, known: Sequence[str] = ()) -> Iterator[None]:
        """Whatever is wrong within is reported by the line on which `record` begins."""
        place = f"line {record.line}: " if isinstance(record, Located) else ""
        try:
            if not isinstance(record, dict):
                raise TypeError(f"expected an object, not {json.dumps(record)[:40]}")
            if known and (strange := [name for name in record if name not in known]):
                raise ValueError(f"{strange[0]!r} is none of {', '.join(known)}")
            yield
        except KeyError as error:
            raise InputError(self._path, f"{place}{error} is missing") from None
        except (AttributeError, IndexError, OverflowError, TypeError, ValueError) as error:
            raise InputError(self._path, f"{place}{error}") from None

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
                made[name] = value if isinstance(value, str | bool) else Interval(*_bounds(value))
        return made

    def body(self, record: Any, heads: int = 1) -> Pattern:
        def part(own: Any) -> tuple[list, list]:
            edges = [(u, v, self.conditions(edge)) for u, v, edge in own.get("edges", [])]
            for _, _, edge in edges:
                _choice(edge["relation"], (*RELATIONS, PAIR))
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

    def rule(self, record: Any) -> Rule:
        with self.at(record, ("id", "concept", "label", "weight", "layer", "covers", "if")):
            concept, weight = _choice(record["concept"], get_args(Concept)), record.get("weight")
            label = _text(record["label"]) if concept == "label" else None
            weight = None if weight is None and concept == "label" else _number(weight)
            body, (right, wrong) = (
                self.body(record["if"], 1 + (concept == "succ")),
                map(int, record.get("covers", (0, 0))),
            )
            return Rule(
                concept,
                body,
                weight,
                label,
                _choice(record.get("layer", 1), (1, 2, 3)),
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
                _text(record["name"]),
                _number(record.get("threshold", 0)),
                fields=fields,
                rules=list(map(self.rule, record["rules"])),
            )
            vars(made).update({name: bool(record.get(name)) for name in flags})
            return made

    def background(self, record: Any) -> Background:
        with self.at(record, ("rules", "ranges", "abducibles", "constraints", "hierarchy")):
            ranges = {a: {name: _bounds(x) for name, x in own.items()} for a, own in record.get("ranges", {}).items()}
            self._attributes |= {f"{a}_range" for a in ranges} | {
                f"is_{own['name']}" for own in record.get("rules", [])
            }
            return Background(
                [(own["name"], self.body(own["if"])) for own in record.get("rules", [])],
                ranges,
                [_choice(name, sorted(self._attributes)) for name in record.get("abducibles", Background().abducibles)],
                [self.body(own) for own in record.get("constraints", [])],
                {parent: [child + "" for child in own] for parent, own in record.get("hierarchy", {}).items()},
            )

    def example(self, record: Any) -> Example:
        with self.at(record):
            return _example_in(record)


def _choice(value: Any, choices: Sequence[Any]) -> Any:
    if value not in choices:
        raise ValueError(f"{value!r} is none of {', '.join(map(str, choices))}")
    return value


def _text(value: Any) -> str | None:
    if value is not None and not isinstance(value, str):
        raise TypeError(f"{value!r} is no name in quotes")
    return value


def _number(value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not math.isfinite(value):
        raise TypeError(f"{value!r} is no number")
    return float(value)


def _bounds(value: Any) -> tuple[float, float]:
    low, high = value if isinstance(value, list) and len(value) == 2 else (_number(value),) * 2
    return -math.inf if low is None else _number(low), math.inf if high is None else _number(high)


def read_background(path: PathLike, limits: Limits) -> Background:
    return _Reader(path).background(parse_located_json(read_text(path), path, limits))


def read_theory(path: PathLike, limits: Limits) -> Theory:
    record, reader = parse_located_json(read_text(path), path, limits), _Reader(path)
    if not isinstance(record, dict) or record.get("type") != _SIGN:
        raise InputError(path, "it is not a docgraph model")
    with reader.at(record):
        if _number(record["format"]) > FORMAT:
            raise InputError(
                path, f"it has model format {record['format']}, and this docgraph reads up to {FORMAT}; upgrade it"
            )
        background = reader.background(record.get("background", {}))
        exceptions = {
            key: {
                **own,
                "labels": {n: {r: _text(x) for r, x in page.items()} for n, page in own.get("labels", {}).items()},
            }
            for key, own in record.get("exceptions", {}).items()
        }
        theory = Theory(
            _choice(record.get("learner", "rules"), get_args(Learner)),
            list(map(reader.style, record["classes"])),
            background,
            exceptions,
            list(map(reader.example, record.get("examples", []))),
            [[*map(_number, row[: len(FEATURES)]), row[len(FEATURES)] + ""] for row in record.get("blocks", [])],
            {_choice(name, JOIN_FEATURES): list(_bounds(own)) for name, own in record.get("joins", {}).items()},
            [_text(name) for name in record.get("missing_examples", [])],
            legacy=record["format"] <= _LEGACY_FORMAT,
        )
    theory.number_rules()
    return theory
