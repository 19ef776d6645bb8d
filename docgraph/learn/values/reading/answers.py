"""All the fields of a class, read off some documents."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from docgraph.core.document import Value
from docgraph.learn.model.theory import VALUE_CONCEPTS, Rule, Style
from docgraph.learn.model.value_field import ValueField
from docgraph.learn.model.values.literals import literals_of
from docgraph.learn.values.captions import mark_captions
from docgraph.learn.values.entries import find_column
from docgraph.learn.values.facts import WordFacts
from docgraph.learn.values.occurrences import Finder
from docgraph.learn.values.parsing import parse_amount, typed
from docgraph.learn.values.reading.reader import FieldReader, Finding
from docgraph.learn.values.reading.scans import Scan, Transcriber


class Answer(NamedTuple):
    """A value with its words: one span, or one for each item of a list. `matched` are its rule's other nodes."""

    value: Value
    spans: list[list[int]]
    matched: list[int]


def keywords_of(style: Style) -> set[str]:
    literals = [literal for rule in style.about(*VALUE_CONCEPTS) for literal in literals_of(rule.body)]
    return {keyword for literal in literals for keyword in literal.keywords}


def prepare(facts: WordFacts, style: Style) -> None:
    """Deduce what the style's rules may ask for, with no field read yet."""
    mark_captions(facts, style.captions, keywords_of(style))
    facts.assign("label", np.full(facts.graph.n_nodes, None, object))
    for name in style.values:
        facts.label(name, [])


def find_values(facts: WordFacts, style: Style) -> list[dict[str, Finding]]:
    """For each document. The fields are taken in turn, as a rule may ask for an earlier one."""
    prepare(facts, style)
    findings: list[dict[str, Finding]] = [{} for _ in range(facts.n_documents)]
    for name, field in style.values.items():
        reader = FieldReader(facts, field, style.of_value(name))
        for document, found in enumerate(findings):
            found[name] = reader.read(document)
        facts.label(name, [span for found in findings for span in found[name].spans(field)])
    return findings


def read_values(facts: WordFacts, style: Style, scan: Scan | None, exceptions: Mapping[str, str]) -> dict[str, Answer]:
    """Read the one document of `facts`. `exceptions` has the entries that its rules are known to get wrong."""
    (findings,) = find_values(facts, style)
    readings = Transcriber(facts, scan).transcribe(style.values, findings)
    answers = {}
    for name, field in style.values.items():
        spans, (texts, confidence) = findings[name].spans(field), readings[name]
        rule = findings[name].candidates[0].rule if spans else None
        if name in exceptions:
            spans = _spans_of_entry(facts, exceptions[name])
            texts, confidence, rule = [facts.text(span) for span in spans], 1.0, None
        elif spans:
            confidence *= _track_record(field)
        answers[name] = _answer(facts, field, spans, texts, confidence, rule)
    return answers


def _track_record(field: ValueField) -> float:
    """Rules that got some examples wrong will err again, and those of very few examples have hardly been tried."""
    untried = 1 / (field.examples + 1)
    return (field.right + 1) / (field.examples + 1 + untried)


def _spans_of_entry(facts: WordFacts, entry: str) -> list[list[int]]:
    (items,) = find_column(facts, [Finder(facts, 0)], [entry]).found
    return [list(max(item, key=lambda occurrence: occurrence.likelihood).words) for item in items if item]


def _typed(text: str, field: ValueField, *, is_ocr: bool) -> date | Decimal | int | str | None:
    """The examples of an amount may all have been whole. On a scan, a mark in a number is more likely dirt."""
    if field.kind == "number" and not text.isdecimal() and not is_ocr:
        return parse_amount(text, None)
    return typed(text, field)


def _answer(
    facts: WordFacts,
    field: ValueField,
    spans: list[list[int]],
    texts: Sequence[str],
    confidence: float,
    rule: Rule | None,
) -> Answer:
    confidence = round(float(confidence), 3)
    if not spans:
        return Answer(Value(kind=field.kind, confidence=confidence), [], [])
    pages = facts.columns["page"]
    page = pages[spans[0][0]]
    box = facts.box([word for span in spans for word in span if pages[word] == page])
    items = [_typed(text, field, is_ocr=facts.is_ocr[spans[0][0]]) for text in texts]
    typed_value = items if field.is_list else items[0]
    value = Value("; ".join(texts), typed_value, field.kind, int(page), box, confidence, rule.id if rule else None)
    matches = [facts.match_at(rule.body, span[0]) for span in spans] if rule else []
    return Answer(value, spans, next((match[1:] for match in matches if match[0] >= 0), []))
