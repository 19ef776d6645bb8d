"""A corrected page as an example of values: where a region is labelled with a field's name, it holds that value."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import dropwhile

import numpy as np

from docgraph.learn.model.theory import Example, Style
from docgraph.learn.model.value_field import ValueField
from docgraph.learn.values.facts import WordFacts
from docgraph.learn.values.reading.answers import find_values
from docgraph.learn.values.reading.reader import spelled
from docgraph.learn.values.spans import first_words
from docgraph.learn.values.transcript import transcribe


def with_values_for_labels(example: Example, style: Style) -> Example:
    """Turn the labels that are fields of the style into entries. Other labels stay, for the rules on regions."""
    names = [name for name in style.values if any(r.label == name for page in example.pages for r in page.regions)]
    if not names:
        return example
    facts = WordFacts([example.pages])
    (findings,) = find_values(facts, style)
    entries = {}
    for name in names:
        field = style.values[name]
        labelled = [word for word in facts.words_of(0).tolist() if facts.text_line[word].region.label == name]
        spans = findings[name].spans(field)
        if not _is_confirmed(facts, spans, labelled):
            spans = _guess(facts, field, labelled)
        entries[name] = "; ".join(spelled(facts, span, field) for span in spans)

    pages = []
    for page in example.pages:
        regions = [replace(region, label=None) if region.label in names else region for region in page.regions]
        pages.append(replace(page, regions=regions))
    return replace(example, pages=pages, values=entries, transcripts=tuple(map(transcribe, example.pages)))


def _is_confirmed(facts: WordFacts, spans: Sequence[Sequence[int]], labelled: Sequence[int]) -> bool:
    """Tell whether the value that the rules read lies in just those regions."""

    def regions(words: Sequence[int]) -> set[str]:
        return {facts.text_line[word].region.id for word in words}

    read = [word for span in spans for word in span]
    return set(read) <= set(labelled) and regions(read) == regions(labelled)


def _guess(facts: WordFacts, field: ValueField, labelled: list[int]) -> list[list[int]]:
    """Take the first word of the field's kind; or for a text, all that follows the caption."""
    if field.one_word:
        words, odds = first_words(facts, field)
        odds[~np.isin(words, labelled)] = -np.inf
        if np.isfinite(odds).any():
            return [[int(words[odds.argmax()])]]
    if field.is_list:
        return facts.lines_of(labelled)
    text = list(dropwhile(lambda word: facts.columns["is_caption"][word], labelled)) or labelled
    return [text] if text else []
