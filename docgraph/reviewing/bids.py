"""What reviewers have asked for, and who may not review what: the tables of bids and of conflicts."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal
from pathlib import PurePosixPath
from typing import NamedTuple

import numpy as np

from docgraph.core.errors import InputError, warn
from docgraph.io.files import PathLike
from docgraph.io.tables.numbers import parse_number
from docgraph.io.tables.texts import read_records
from docgraph.io.text import keyword, plain
from docgraph.reviewing.conflicts import find_conflicts
from docgraph.reviewing.people import Pair, Paper, Reviewer

_BID_VALUES = {"yes": 1.0, "maybe": 0.5, "neutral": 0.0, "": 0.0, "no": -1.0}


class Preferences(NamedTuple):
    """`bids` has a row for each paper and a column for each reviewer. `conflicts` gives each barred pair's reason."""

    bids: np.ndarray
    conflicts: dict[Pair, str]

    def allowed(self) -> np.ndarray:
        """Return a mask of the pairs that have no conflict."""
        is_allowed = np.ones(self.bids.shape, bool)
        for pair in self.conflicts:
            is_allowed[pair] = False
        return is_allowed


def read_preferences(
    papers: Sequence[Paper], reviewers: Sequence[Reviewer], bid_table: PathLike | None, conflict_table: PathLike | None
) -> Preferences:
    """Gather the bids, and the conflicts that are found, listed or bid."""
    conflicts = find_conflicts(papers, reviewers)
    if conflict_table:
        for pair, _ in _read_pairs(conflict_table, papers, reviewers):
            conflicts[pair] = "listed"
    bids = np.zeros((len(papers), len(reviewers)))
    if bid_table:
        for pair, row in _read_pairs(bid_table, papers, reviewers, more_columns=["bid"]):
            if keyword(row["bid"]) == "conflict":
                conflicts[pair] = "bid"
            else:
                bids[pair] = _bid_value(row["bid"], bid_table)
    return Preferences(bids, conflicts)


def _read_pairs(
    table: PathLike, papers: Sequence[Paper], reviewers: Sequence[Reviewer], more_columns: Sequence[str] = ()
) -> Iterator[tuple[Pair, dict[str, str]]]:
    """Yield each row of a table with `reviewer` and `paper`. A file may be named without its folder or suffix."""
    reviewer_names = _Names([(reviewer.id, reviewer.name) for reviewer in reviewers], "reviewers")
    paths = [PurePosixPath(paper.id) for paper in papers]
    paper_names = _Names([(paper.id, path.name, path.stem) for paper, path in zip(papers, paths)], "submissions")

    unknown_names = []
    for row in read_records(table, ["reviewer", "paper", *more_columns], may_be_empty=True):
        paper = paper_names.find(row["paper"], table)
        reviewer = reviewer_names.find(row["reviewer"], table)
        if paper is None:
            unknown_names.append(row["paper"])
        elif reviewer is None:
            unknown_names.append(row["reviewer"])
        else:
            yield Pair(paper, reviewer), row
    if unknown_names:
        count = len(unknown_names)
        warn(f"{table}: {count} rows name no known reviewer or paper, such as {unknown_names[0]!r}, and have no effect")


class _Names:
    """Finds a paper or a reviewer by any of its names, of which the first is its id."""

    def __init__(self, names: Sequence[Sequence[str]], kind: str) -> None:
        self._kind = kind
        self._by_id = {aliases[0]: number for number, aliases in enumerate(names)}
        self._by_key: dict[str | Decimal, set[int]] = defaultdict(set)
        for number, aliases in enumerate(names):
            for alias in aliases:
                for key in _keys(alias):
                    self._by_key[key].add(number)

    def find(self, name: str, table: PathLike) -> int | None:
        if name in self._by_id:
            return self._by_id[name]
        for key in _keys(name):
            numbers = self._by_key.get(key, set())
            if len(numbers) > 1:
                raise InputError(table, f"{name!r} names several {self._kind}")
            if numbers:
                return min(numbers)
        return None


def _keys(name: str) -> list[str | Decimal]:
    """A name is compared as text, and failing that as a number, since a spreadsheet turns 007 into 7 or 7.0."""
    text = keyword(plain(name)).replace("\\", "/")
    number = parse_number(name)
    return [text] if number is None else [text, number]


def _bid_value(bid: str, table: PathLike) -> float:
    if keyword(bid) in _BID_VALUES:
        return _BID_VALUES[keyword(bid)]
    value = parse_number(bid)
    if value is None or not -1 <= value <= 1:
        raise InputError(table, f"a bid is yes, maybe, no, conflict or a number from -1 to 1, not {bid!r}")
    return float(value)
