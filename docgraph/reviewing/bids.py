"""What reviewers have asked for, and who may not review what: the tables of bids and of conflicts."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import PurePosixPath
from typing import NamedTuple

import numpy as np

from docgraph.core.errors import InputError, warn
from docgraph.io.files import PathLike
from docgraph.io.tables.texts import read_records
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
            if row["bid"].casefold() == "conflict":
                conflicts[pair] = "bid"
            else:
                bids[pair] = _bid_value(row["bid"], bid_table)
    return Preferences(bids, conflicts)


def _read_pairs(
    table: PathLike, papers: Sequence[Paper], reviewers: Sequence[Reviewer], more_columns: Sequence[str] = ()
) -> Iterator[tuple[Pair, dict[str, str]]]:
    """Yield each row of a table with `reviewer` and `paper`. A file may be named without its folder or suffix."""
    reviewer_numbers = {}
    for number, reviewer in enumerate(reviewers):
        reviewer_numbers[reviewer.name.casefold()] = number
        reviewer_numbers[reviewer.id.casefold()] = number
    paper_numbers = {paper.id: number for number, paper in enumerate(papers)}
    papers_by_short_name = _papers_by_short_name(papers)

    unknown_names = []
    for row in read_records(table, ["reviewer", "paper", *more_columns], may_be_empty=True):
        if row["paper"] in paper_numbers:
            named_papers = {paper_numbers[row["paper"]]}
        else:
            named_papers = papers_by_short_name.get(row["paper"].casefold(), set())
        if len(named_papers) > 1:
            raise InputError(table, f"{row['paper']!r} names several submissions")
        if not named_papers:
            unknown_names.append(row["paper"])
        elif row["reviewer"].casefold() not in reviewer_numbers:
            unknown_names.append(row["reviewer"])
        else:
            yield Pair(min(named_papers), reviewer_numbers[row["reviewer"].casefold()]), row
    if unknown_names:
        count = len(unknown_names)
        warn(f"{table}: {count} rows name no known reviewer or paper, such as {unknown_names[0]!r}, and have no effect")


def _papers_by_short_name(papers: Sequence[Paper]) -> dict[str, set[int]]:
    numbers = defaultdict(set)
    for number, paper in enumerate(papers):
        path = PurePosixPath(paper.id)
        for name in (paper.id, path.name, path.stem):
            numbers[name.casefold()].add(number)
    return numbers


def _bid_value(bid: str, table: PathLike) -> float:
    if bid.casefold() in _BID_VALUES:
        return _BID_VALUES[bid.casefold()]
    try:
        value = float(bid.replace(",", "."))
    except ValueError:
        value = math.nan
    if not -1 <= value <= 1:
        raise InputError(table, f"a bid is yes, maybe, no, conflict or a number from -1 to 1, not {bid!r}")
    return value
