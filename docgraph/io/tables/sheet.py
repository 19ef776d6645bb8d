"""The cells of a worksheet or a text file, before a header is found among them."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple


class MergedRange(NamedTuple):
    """Cells that are merged down a column, which counts from 0. The rows count from 1."""

    column: int
    first_row: int
    last_row: int


@dataclass
class Worksheet:
    """`rows` can be gone through once. `doubts` gives the rows of each warning, and is whole only after that.

    A text file has no `title`.
    """

    rows: Iterator[list[str]]
    title: str = ""
    is_hidden: bool = False
    merged: list[MergedRange] = field(default_factory=list)
    doubts: dict[str, set[int]] = field(default_factory=lambda: defaultdict(set))
