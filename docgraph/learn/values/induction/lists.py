"""Where the items of a column of lists stand."""

from functools import partial

import numpy as np

from docgraph.learn.values.entries import Column
from docgraph.learn.values.facts import WordFacts
from docgraph.learn.values.occurrences import Occurrence

_WHOLE_LINES = 0.85  # the share of lists that begin a line, for all to be taken by whole lines
_BETWEEN_ITEMS = 2  # words, such as "and", across which the texts in a line are one run


def is_list_of_lines(facts: WordFacts, column: Column) -> bool:
    """Tell whether the lists are text that fills its lines, on one page."""
    if not column.is_list or column.kind != "text":
        return False
    lists = [[item.words[0] for item in _items(facts, column, document)] for document in range(facts.n_documents)]
    starts_line, page = facts.columns["starts_line"], facts.columns["page"]
    fits = [starts_line[min(words)] and not np.ptp(page[words]) for words in lists if words]
    return bool(np.mean(fits or [0]) >= _WHOLE_LINES)


def item_lines(facts: WordFacts, column: Column, document: int) -> list[Occurrence]:
    """List the lines that hold a list's items, from the top."""
    starts = {int(facts.first_word[word]) for item in _items(facts, column, document) for word in item.words}
    return sorted((Occurrence(tuple(facts.whole_line(word))) for word in starts), key=partial(_place, facts))


def item_runs(facts: WordFacts, column: Column, document: int) -> list[Occurrence]:
    """List the items, with texts that follow one another in a line joined."""
    runs: list[list[int]] = []
    for words in sorted(part for item in _items(facts, column, document) for part in facts.lines_of(item.words)):
        is_in_line = runs and facts.line[words[0]] == facts.line[runs[-1][-1]] and column.kind == "text"
        if is_in_line and words[0] - runs[-1][-1] <= _BETWEEN_ITEMS + 1:
            runs[-1] += range(runs[-1][-1] + 1, words[-1] + 1)
        else:
            runs.append(words)
    return [Occurrence(tuple(run)) for run in runs]


def _items(facts: WordFacts, column: Column, document: int) -> list[Occurrence]:
    """Take each item where it first stands."""
    return [min(item, key=partial(_place, facts)) for item in column.found[document] if item]


def _place(facts: WordFacts, occurrence: Occurrence) -> tuple[float, float]:
    first = occurrence.words[0]
    return facts.columns["page"][first], facts.boxes[first, 1]
