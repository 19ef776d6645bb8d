"""One column of the table: what kind of value it holds, and where each entry stands on its pages."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from docgraph.build.layout.graph.kinds import Kind
from docgraph.learn.values.facts import WordFacts
from docgraph.learn.values.occurrences import Finder, Occurrence
from docgraph.learn.values.parsing import (
    DATE_ORDERS,
    plain_figure,
    possible_amounts,
    possible_dates,
    serial_date,
    stated_mark,
)


@dataclass(frozen=True)
class EntrySettings:
    """Shares are of a column's filled cells."""

    typed: float = 0.6  # that are dates or amounts, in a column of such; the rest are typing errors
    one_word: float = 0.8
    listed: float = 0.3  # that have semicolons, in a column of lists
    longest_item: int = 60  # letters; semicolons further apart are in prose


ENTRIES = EntrySettings()

_NUMBER = re.compile(r"0|[1-9][0-9]{0,14}")  # as a number, a code would lose its first zeros or its last digits
_FIGURES = re.compile(r"\S*\d\S*; ?\S*\d")


class Column(NamedTuple):
    """`found` has, for each document, the occurrences of each item of its entry. Only a list has several items."""

    entries: Sequence[str]
    kind: Kind
    is_list: bool
    found: list[list[list[Occurrence]]]
    empty: Sequence[int]  # the documents whose cell is empty, as against those whose table had no such column

    def occurrences(self, document: int) -> list[Occurrence]:
        return [occurrence for item in self.found[document] for occurrence in item]


def find_column(facts: WordFacts, finders: Sequence[Finder], cells: Sequence[str | None]) -> Column:
    entries = [plain_figure(cell or "") for cell in cells]
    if _are_serial_dates(finders, entries):
        entries = [serial_date(entry) for entry in entries]
    empty = [document for document, cell in enumerate(cells) if cell == ""]
    is_list = _is_list(facts, finders, entries)
    items = [split_entry(entry, is_list) for entry in entries]
    values = [item for entry in items for item in entry]

    def share(has_quality: Callable[[str], object]) -> float:
        return sum(bool(has_quality(value)) for value in values) / max(len(values), 1)

    def column(kind: Kind, find: Callable[[Finder, str], list[Occurrence]]) -> Column:
        found = [[find(finder, item) for item in entry] for finder, entry in zip(finders, items)]
        return Column(entries, kind, is_list, found, empty)

    if share(possible_dates) >= ENTRIES.typed:
        dates = table_dates(values)
        return column("date", lambda finder, value: finder.date(dates[value], value))

    is_whole = share(str.isdecimal) >= ENTRIES.one_word
    is_code = share(lambda value: len(value.split()) == 1 and re.search(r"\d", value)) >= ENTRIES.one_word
    is_number = share(_NUMBER.fullmatch) == 1
    spelled = column("number" if is_number else "code" if is_code else "text", Finder.text)
    if share(possible_amounts) < ENTRIES.typed:
        return spelled
    mark = usual_mark(values)
    amounts = column("amount", lambda finder, value: finder.amount(_table_amounts(value, mark)))
    if is_whole and _count_found(facts, amounts, "amount") <= _count_found(facts, spelled, "number"):
        return spelled
    return amounts


def split_entry(entry: str, is_list: bool) -> list[str]:
    return [item.strip() for item in (entry.split(";") if is_list else [entry]) if item.strip()]


def _are_serial_dates(finders: Sequence[Finder], entries: Sequence[str]) -> bool:
    """Tell whether a column of dates has lost its format. Only the pages can say so."""
    filled = [(finder, entry) for finder, entry in zip(finders, entries) if entry]
    if not all(serial_date(entry) for _, entry in filled):
        return False
    as_dates = sum(bool(finder.date({date.fromisoformat(serial_date(entry))}, "")) for finder, entry in filled)
    return as_dates > sum(bool(finder.amount(possible_amounts(entry).values())) for finder, entry in filled)


def _is_list(facts: WordFacts, finders: Sequence[Finder], entries: Sequence[str]) -> bool:
    """Semicolons make a list, unless they are in prose or the pages print them in a text."""
    listed = [
        (finder, entry)
        for finder, entry in zip(finders, entries)
        if ";" in entry and len(entry) < ENTRIES.longest_item * (entry.count(";") + 1)
    ]
    if not listed or len(listed) < ENTRIES.listed * sum(map(bool, entries)):
        return False
    wholes = [[facts.text(whole.words) for whole in finder.text(entry)] for finder, entry in listed]
    return not all(any(";" in text for text in texts) for texts in wholes) or all(_FIGURES.match(e) for _, e in listed)


def _count_found(facts: WordFacts, column: Column, kind: Kind) -> int:
    kinds = facts.columns["kind"]
    return sum(
        any(kinds[found.words[0]] == kind and found.likelihood == 1 for found in column.occurrences(document))
        for document in range(len(column.entries))
    )


def table_dates(values: Sequence[str]) -> dict[str, set[date]]:
    """Read a column's dates in each order that fits the most of them."""
    counts = Counter(order for value in values for order in possible_dates(value))
    orders = [order for order in DATE_ORDERS if counts[order] == max(counts.values(), default=0)]
    orders = [order for order in orders if order != "ymd"] or orders
    dates = {}
    for value in values:
        readings = possible_dates(value)
        dates[value] = {readings[order] for order in orders if order in readings} or set(readings.values())
    return dates


def usual_mark(amounts: Sequence[str]) -> str | None:
    marks = Counter(filter(None, map(stated_mark, amounts)))
    return marks.most_common(1)[0][0] if marks else None


def _table_amounts(value: str, mark: str | None) -> set[Decimal]:
    amounts = possible_amounts(value)
    return {amounts[mark]} if mark in amounts else set(amounts.values())
