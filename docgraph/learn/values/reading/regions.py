"""The regions that hold a value bear its field's name, so that exports, plots and searches see it."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from docgraph.core.box import Box, as_rows, shared_areas
from docgraph.core.document import RULES, Page, Region
from docgraph.core.edits import cut_regions
from docgraph.learn.values.facts import WordFacts
from docgraph.learn.values.reading.answers import Answer


def with_value_labels(
    pages: Sequence[Page], facts: WordFacts, answers: Mapping[str, Answer], *, may_cut: bool
) -> list[Page]:
    """A paragraph is first cut where a value's lines begin and end. A table stays whole."""
    labelled = []
    for number, page in enumerate(pages, 1):
        words = [(word, name) for name, answer in answers.items() for span in answer.spans for word in span]
        name_of_word = {word: name for word, name in words if facts.columns["page"][word] == number}
        if name_of_word and may_cut:
            page = cut_regions(page, lambda region, named=name_of_word: _changes_of_field(region, facts, named))  # type: ignore[misc]
        labelled.append(_labelled(page, facts, name_of_word, answers) if name_of_word else page)
    return labelled


def _holders(boxes: Sequence[Box], facts: WordFacts, nodes: Sequence[int]) -> np.ndarray:
    """For each node, the smallest of the boxes that holds most of it, or -1."""
    rows, inner = as_rows(boxes), facts.boxes[list(nodes)]
    shares = shared_areas(inner, rows) / np.maximum(np.prod(inner[:, 2:] - inner[:, :2], axis=1), 1e-9)[:, None]
    sizes = np.prod(rows[:, 2:] - rows[:, :2], axis=1)
    best = (shares.round(1) - 0.01 * sizes / (sizes.max() or 1)).argmax(1)
    return np.where(shares.max(1) > 0.5, best, -1)


def _commonest_names(boxes: Sequence[Box], facts: WordFacts, name_of_word: Mapping[int, str]) -> list[str | None]:
    votes: list[Counter[str]] = [Counter() for _ in boxes]
    for holder, name in zip(_holders(boxes, facts, list(name_of_word)), name_of_word.values()):
        if holder >= 0:
            votes[holder][name] += 1
    return [counts.most_common(1)[0][0] if counts else None for counts in votes]


def _changes_of_field(region: Region, facts: WordFacts, name_of_word: Mapping[int, str]) -> list[int]:
    if region.type != "text" or region.label or len(region.lines) < 2:
        return []
    names = _commonest_names([line.box for line in region.lines], facts, name_of_word)
    return [line for line in range(1, len(names)) if names[line] != names[line - 1]]


def _labelled(page: Page, facts: WordFacts, name_of_word: Mapping[int, str], answers: Mapping[str, Answer]) -> Page:
    texts = [region for region in page.regions if region.text and region.type not in RULES]
    boxes = [region.box for region in texts]
    labelled = {}
    for region, name in zip(texts, _commonest_names(boxes, facts, name_of_word) if texts else ()):
        if name and not region.label:
            value, _, matched = answers[name]
            holders = _holders(boxes, facts, matched).tolist() if matched else []
            others = tuple(dict.fromkeys(texts[n].id for n in holders if n >= 0 and texts[n] is not region))
            labelled[region.id] = replace(
                region, label=name, rule=value.rule, confidence=value.confidence, matched=others
            )
    return replace(page, regions=[labelled.get(region.id, region) for region in page.regions])
