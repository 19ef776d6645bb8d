"""A theory applied to one document: its class, its corrected regions, their labels and their order."""

import hashlib
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from docgraph.core.document import Page, Region
from docgraph.core.edits import with_whole_tables
from docgraph.io.layouts.boxes import whole
from docgraph.learn.classes import classify
from docgraph.learn.corrections import apply_corrections
from docgraph.learn.fields import cut_into_lines
from docgraph.learn.labels import NONE, apply_labels
from docgraph.learn.model.background import facts_of
from docgraph.learn.model.describe import describe
from docgraph.learn.model.facts import Facts
from docgraph.learn.model.theory import Style, Theory
from docgraph.learn.ordering import apply_order
from docgraph.order.chains import Chains


def fingerprint(pages: Sequence[Page]) -> str:
    """The same for the same regions, whatever the file is called."""
    content = [sorted((r.id, whole(r.box), r.text) for r in page.regions) for page in pages]
    return hashlib.sha256(ascii(content).encode()).hexdigest()[:16]


def interpret(
    theory: Theory, pages: Sequence[Page], chains: Chains = "joined", *, resegment: bool = True
) -> tuple[Style | None, list[Page]]:
    """The pages come in their untrained order. With `resegment`, their regions are docgraph's own and may change."""
    key = fingerprint(pages)
    exceptions = theory.exceptions.get(key, {})
    if "class" in exceptions:
        style = theory.style(exceptions["class"])
    else:
        style = classify(theory.styles, Facts([describe(pages[0])]))[0]
    pages = [replace(page, regions=[replace(region, label=None) for region in page.regions]) for page in pages]
    if style is None:
        return None, pages
    example = next((e for e in theory.examples if e.key == key and theory.learner == "incremental"), None)
    if resegment and not example:
        pages = [apply_corrections(style, page) for page in pages]
    count = 1 if style.first_page_only else len(pages)
    own = [cut_into_lines(page) if style.by_lines else page for page in pages[:count]]
    done = labelled(theory, style, own, chains, exceptions.get("labels", {}))
    for number, order in enumerate(example.orders[:count] if example else ()):
        done[number] = replace(done[number], order=list(dict.fromkeys([*order, *done[number].order])))
    if style.by_lines:
        done = [with_whole_tables(page, uncut) for page, uncut in zip(done, pages)]
    return style, done + pages[count:]


def labelled(theory: Theory, style: Style, pages: Sequence[Page], chains: Chains, exceptions: dict) -> list[Page]:
    facts = facts_of([describe(page, number) for number, page in enumerate(pages, 1)], theory.background)
    result = apply_labels(style, facts, np.array([0, facts.count]), theory.background)
    regions = [(str(number), region) for number, page in enumerate(pages, 1) for region in page.regions]

    def answered(i: int) -> Region:
        number, region = regions[i]
        if region.id in exceptions.get(number, {}):
            result.labels[i] = exceptions[number][region.id] or NONE
            return replace(region, label=result.labels[i] or None, confidence=1.0)
        reason = result.reasons[i] if result.labels[i] else None
        rule, matched = (reason[0].id, tuple(regions[n][1].id for n in reason[1][1:])) if reason else (None, ())
        confidence = round(float(result.confidence[i]), 3) if style.about("label") else None
        return replace(region, label=result.labels[i] or None, rule=rule, matched=matched, confidence=confidence)

    done = [
        replace(page, regions=[answered(i) for i in range(a, b)])
        for page, a, b in zip(pages, facts.offsets, facts.offsets[1:])
    ]
    if not style.about("succ") or not facts.count:
        return done
    orders = apply_order(style, facts, result.labels, chains)
    return [replace(page, order=[page.regions[i].id for i in order]) for page, order in zip(done, orders)]
