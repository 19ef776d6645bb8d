"""A theory applied to one document: its class, its corrected regions, their labels and order, and its values."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from docgraph.core.document import Page, Region, Value
from docgraph.core.edits import without_labels
from docgraph.io.layouts.boxes import whole
from docgraph.learn.classes import classify
from docgraph.learn.corrections import apply_corrections
from docgraph.learn.labels import NONE, apply_labels
from docgraph.learn.legacy import cut_into_lines
from docgraph.learn.model.regions.background import facts_of
from docgraph.learn.model.regions.describe import describe
from docgraph.learn.model.theory import Style, Theory
from docgraph.learn.ordering import apply_order
from docgraph.learn.values.facts import WordFacts
from docgraph.learn.values.reading.answers import read_values
from docgraph.learn.values.reading.regions import with_value_labels
from docgraph.learn.values.reading.scans import Scan
from docgraph.order.chains import Chains

LabelExceptions = Mapping[str, Mapping[str, str | None]]  # by a page's number, and a region's id


class Interpretation(NamedTuple):
    """`values` has the fields that were learned as values, with boxes on the levelled pages."""

    style: Style | None
    pages: list[Page]
    values: dict[str, Value]


def fingerprint(pages: Sequence[Page]) -> str:
    """The same for the same regions, whatever the file is called."""
    content = [sorted((r.id, whole(r.box), r.text) for r in page.regions) for page in pages]
    return hashlib.sha256(ascii(content).encode()).hexdigest()[:16]


def interpret(
    theory: Theory, pages: Sequence[Page], chains: Chains, scan: Scan | None = None, *, resegment: bool = True
) -> Interpretation:
    """The pages come in their untrained order. With `resegment`, their regions are docgraph's own and may change."""
    key = fingerprint(pages)
    exceptions = theory.exceptions.get(key, {})
    style = theory.style(exceptions["class"]) if "class" in exceptions else classify(theory.styles, pages[:1])[0]
    pages = [without_labels(page) for page in pages]
    if style is None:
        return Interpretation(None, pages, {})
    finished = _with_labels_and_order(theory, style, pages, key, chains, resegment)
    if not style.values:
        return Interpretation(style, finished, {})
    facts = WordFacts([pages])
    answers = read_values(facts, style, scan, exceptions.get("values", {}))
    values = {name: answer.value for name, answer in answers.items()}
    return Interpretation(style, with_value_labels(finished, facts, answers, may_cut=resegment), values)


def _with_labels_and_order(
    theory: Theory, style: Style, pages: list[Page], key: str, chains: Chains, resegment: bool
) -> list[Page]:
    """A revised model gives a page that it was taught the regions and the order that it was taught."""
    taught = [example for example in theory.examples if example.key == key and theory.learner == "incremental"]
    if resegment and not taught:
        pages = [apply_corrections(style, page) for page in pages]
    count = 1 if style.first_page_only else len(pages)
    asked = [cut_into_lines(page) if style.by_lines else page for page in pages[:count]]
    done = labelled(theory, style, asked, chains, theory.exceptions.get(key, {}).get("labels", {}))
    for index, order in enumerate(taught[0].orders[:count] if taught else ()):
        done[index] = replace(done[index], order=list(dict.fromkeys([*order, *done[index].order])))
    return done + pages[count:]


def labelled(
    theory: Theory, style: Style, pages: Sequence[Page], chains: Chains, exceptions: LabelExceptions
) -> list[Page]:
    """Apply the style's rules for the labels and the order of regions."""
    if not style.about("label", "succ") and not exceptions:
        return [without_labels(page) for page in pages]
    facts = facts_of([describe(page, number) for number, page in enumerate(pages, 1)], theory.background)
    result = apply_labels(style, facts, np.array([0, facts.count]), theory.background)
    regions = [region for page in pages for region in page.regions]
    excepted = [exceptions.get(str(number), {}) for number, page in enumerate(pages, 1) for _ in page.regions]

    def answered(node: int) -> Region:
        region = regions[node]
        if region.id in excepted[node]:
            result.labels[node] = excepted[node][region.id] or NONE
            return replace(region, label=result.labels[node] or None, confidence=1.0)
        confidence = round(float(result.confidence[node]), 3) if style.about("label") else None
        region = replace(region, label=result.labels[node] or None, rule=None, matched=(), confidence=confidence)
        reason = result.reasons[node]
        if not region.label or not reason:
            return region
        rule, match = reason
        return replace(region, rule=rule.id, matched=tuple(regions[other].id for other in match[1:]))

    bounds = zip(pages, facts.offsets, facts.offsets[1:])
    done = [replace(page, regions=[answered(node) for node in range(start, stop)]) for page, start, stop in bounds]
    if not style.about("succ") or not facts.count:
        return done
    orders = apply_order(style, facts, result.labels, chains)
    return [replace(page, order=[page.regions[index].id for index in order]) for page, order in zip(done, orders)]
