"""How a field's values are written on the pages, as the occurrences that were meant show."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from rapidfuzz.distance import Levenshtein

from docgraph.build.layout.graph.kinds import bare, key_of
from docgraph.learn.model.value_field import DateOrder, ValueField
from docgraph.learn.values.entries import Column, table_dates, usual_mark
from docgraph.learn.values.facts import WordFacts
from docgraph.learn.values.occurrences import OCCURRENCES, Occurrence
from docgraph.learn.values.parsing import DATE_ORDERS, figure_form, possible_dates
from docgraph.learn.values.reading.known import KNOWN, WORD

Meant = Mapping[int, Sequence[Occurrence]]  # by document: one occurrence, or one for each run of a list's items


def with_spelling(field: ValueField, facts: WordFacts, column: Column, meant: Meant) -> ValueField:
    occurrences = [occurrence for found in meant.values() for occurrence in found]
    if field.kind != "text":
        forms = Counter(figure_form(bare(facts.text(occurrence.words)), field) for occurrence in occurrences)
        field = replace(field, forms=tuple(sorted(form for form, count in forms.items() if count > 1)))
    if field.kind == "date":
        return replace(field, date_order=_date_order(facts, column, meant) or field.date_order)
    if field.kind == "amount":
        others = facts.columns["text"][facts.columns["kind"] == "amount"]
        mark = usual_mark([facts.text(occurrence.words) for occurrence in occurrences]) or usual_mark(others.tolist())
        with_code = [bool(re.search(r"(?!CR|DR)[A-Z]{2,3}", entry)) for entry in column.entries if entry]
        return replace(field, decimal_mark=mark, with_currency=bool(np.mean(with_code) > 0.5))
    if field.kind == "text" and (
        field.is_list or np.mean([len(entry) for entry in column.entries]) > OCCURRENCES.prose
    ):
        return field
    if field.kind == "text":
        return replace(
            field,
            known=_known_lines(facts, column, meant),
            constant=_constant(column.entries),
            known_words=_known_words(column.entries),
        )
    prefix = _commonest([occurrence.prefix for occurrence in occurrences])
    suffix = _commonest([occurrence.suffix for occurrence in occurrences])
    return replace(field, prefix=prefix if prefix.strip("0") else "", suffix=suffix)


def _commonest(texts: Sequence[str]) -> str:
    return Counter(texts).most_common(1)[0][0] if texts else ""


def _date_order(facts: WordFacts, column: Column, meant: Meant) -> DateOrder | None:
    """Take the order that makes the pages agree with the table; on a tie, that which fits the pages' other dates."""
    in_table = table_dates([entry for entry in column.entries if entry])
    agreeing: Counter[DateOrder] = Counter()
    forms = set()
    for document, found in meant.items():
        for occurrence in found:
            readings = possible_dates(facts.text(occurrence.words))
            agreeing.update(o for o, day in readings.items() if day in in_table.get(column.entries[document], [day]))
            forms.add(facts.columns["form"][occurrence.words[0]])
    orders = _leaders(agreeing, DATE_ORDERS)
    is_alike = (facts.columns["kind"] == "date") & np.array([form in forms for form in facts.columns["form"]])
    fitting = Counter(order for text in set(facts.columns["text"][is_alike]) for order in possible_dates(text))
    if len(orders) > 1:
        orders = _leaders(fitting, [order for order in orders if order != "ymd"])
    return orders[0] if len(orders) == 1 else None


def _leaders(counts: Counter[DateOrder], orders: Sequence[DateOrder]) -> list[DateOrder]:
    most = max(counts[order] for order in orders)
    return [order for order in orders if counts[order] == most]


def _known_lines(facts: WordFacts, column: Column, meant: Meant) -> dict[str, int]:
    """Count the lines that several entries share, such as a shop's name, as the table spells them."""
    lines: list[str] = []
    for document, entry in enumerate(column.entries):
        rows = facts.rows_of(meant[document][0].words) if document in meant else []
        pieces = _cut_like(entry, [key_of(facts.text(row)) for row in rows]) if len(rows) > 1 else []
        lines += {key_of(text): text for text in [entry, *pieces] if key_of(text)}.values()
    counts = Counter(map(key_of, lines))
    spellings = {key_of(text): text for text, _ in reversed(Counter(lines).most_common())}
    return {spellings[key]: count for key, count in counts.most_common() if count > 1}


def _constant(entries: Sequence[str]) -> str:
    filled = [entry for entry in entries if entry]
    key = _commonest([key_of(entry) for entry in filled])
    alike = [entry for entry in filled if key_of(entry) == key]
    return _commonest(alike) if len(alike) >= max(KNOWN.fewest, KNOWN.constant * len(filled)) else ""


def _known_words(entries: Sequence[str]) -> tuple[str, ...]:
    counts = Counter(word for entry in entries for word in set(WORD.findall(entry.casefold())))
    return tuple(sorted(word for word, count in counts.items() if count >= KNOWN.fewest))


def _cut_like(entry: str, row_keys: Sequence[str]) -> list[str]:
    """Cut an entry between its words, as near as can be to where the page breaks its lines."""
    words = entry.split()
    word_ends = np.cumsum([len(key_of(word)) for word in words])
    blocks = Levenshtein.opcodes("".join(row_keys), key_of(entry))
    on_page, in_entry = [0, *(block.src_end for block in blocks)], [0, *(block.dest_end for block in blocks)]
    breaks = np.interp(np.cumsum([len(key) for key in row_keys[:-1]]), on_page, in_entry)
    cuts = sorted({0, len(words), *(int(np.abs(word_ends - place).argmin()) + 1 for place in breaks)})
    return [" ".join(words[start:stop]) for start, stop in zip(cuts, cuts[1:])]
