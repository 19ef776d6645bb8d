"""Submissions and reviewers."""

from dataclasses import dataclass, field
from typing import NamedTuple


@dataclass(frozen=True)
class Paper:
    """A submission. Its `authors` and `affiliations` are free text, as its source gave them."""

    id: str
    text: str
    authors: str
    affiliations: str


@dataclass
class Reviewer:
    """`texts` are past papers and stated topics. `load` is the most papers, where the reviewer has stated that."""

    id: str
    name: str
    texts: list[str] = field(default_factory=list)
    affiliations: set[str] = field(default_factory=set)
    load: int | None = None


class Pair(NamedTuple):
    """A paper and a reviewer, by their positions in their lists."""

    paper: int
    reviewer: int
