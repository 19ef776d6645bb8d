"""`affinities` and `assign`."""

import math
import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd

from docgraph.core.errors import UsageError, check_choice
from docgraph.core.limits import LIMITS, Limits
from docgraph.io.files import PathLike
from docgraph.io.tables.table import write_csv
from docgraph.parallel.progress import Progress
from docgraph.parallel.workers import Workers
from docgraph.retrieval.reader import Reader
from docgraph.reviewing.affinity import Affinity
from docgraph.reviewing.conflicts import bid_value, found_conflicts, read_pairs
from docgraph.reviewing.people import Library, Paper, Reviewer
from docgraph.reviewing.solver import Problem, best_total, best_worst

if TYPE_CHECKING:
    from docgraph.learn.model.model import Model

_COLUMNS = ["paper", "reviewer", "score", "bid", "reason"]


@dataclass(frozen=True, eq=False, repr=False)
class Assignment:
    """`pairs` has a row for each review, with its reason. `scores` is what `affinities` gives, and `conflicts`
    lists the pairs that were ruled out, and why."""

    pairs: pd.DataFrame
    scores: pd.DataFrame
    conflicts: pd.DataFrame

    def __repr__(self) -> str:
        papers, reviewers = self.scores.shape
        return (
            f"<Assignment: {len(self.pairs)} reviews of {papers} papers by {reviewers} reviewers, "
            f"mean score {self.pairs.score.mean():.2f}, {len(self.conflicts)} conflicts avoided>"
        )

    def _repr_html_(self) -> str:
        return self.pairs.to_html(index=False, max_rows=30)

    def to_csv(self, path: PathLike) -> None:
        """No cell is one that a spreadsheet would run."""
        write_csv(path, _COLUMNS, self.pairs.itertuples(index=False))


@dataclass(frozen=True, kw_only=True)
class _Options:
    model: "Model | PathLike | None" = None
    fields: Sequence[str] = ()
    stemmer: str = "porter"
    encoder: PathLike | None = None
    language: str | None = "eng"
    password: str | None = None
    limits: Limits = LIMITS
    jobs: int | None = None
    progress: Progress | None = None

    def read(self, submissions: PathLike | Reader, profiles: PathLike) -> tuple[list[Paper], list[Reviewer]]:
        analysing: dict[str, Any] = {"language": self.language, "password": self.password}
        if self.model is not None:
            from docgraph.learn.model.model import as_model

            analysing["model"] = as_model(self.model)
        fields = [self.fields] if isinstance(self.fields, str) else self.fields
        library = Library(Workers(self.jobs, None, self.progress, self.limits.seconds), self.limits, analysing, fields)
        return library.papers(submissions), library.reviewers(profiles)

    def compare(self, papers: list[Paper], reviewers: list[Reviewer]) -> tuple[Affinity, pd.DataFrame]:
        affinity = Affinity(papers, reviewers, self.stemmer, os.fspath(self.encoder) if self.encoder else None)
        rows, columns = (
            pd.Index([p.id for p in papers], name="paper"),
            pd.Index([r.id for r in reviewers], name="reviewer"),
        )
        return affinity, pd.DataFrame(affinity.scores, rows, columns)


def affinities(submissions: PathLike | Reader, profiles: PathLike, **options: Any) -> pd.DataFrame:
    """How well each reviewer, a column, knows the subject of each paper, a row: from 0 to 1.

    Parameters
    ----------
    submissions
        A folder of PDFs, an index, or a table with `id` and `text`, and if known `authors` and `affiliation`.
    profiles
        A table with `reviewer`, and `text` (a past paper a row) or `topics`; and if known `name`, `affiliation`
        and `load`. Or a folder that has a folder of past papers for each reviewer.
    model
        Finds the fields of PDFs.
    fields : list of str
        Compare only these fields of the submissions.
    stemmer, encoder, language, password, limits, jobs, progress
        As in `Index.build`.
    """
    chosen = _Options(**options)
    return chosen.compare(*chosen.read(submissions, profiles))[1]


def assign(
    submissions: PathLike | Reader,
    profiles: PathLike,
    *,
    per_paper: int = 3,
    min_load: int = 0,
    max_load: int | None = None,
    bids: PathLike | None = None,
    conflicts: PathLike | None = None,
    objective: Literal["total", "worst"] = "total",
    max_seconds: float = 300,
    **options: Any,
) -> Assignment:
    """Give each paper `per_paper` reviewers. A pair is worth its affinity and its bid.

    `affinities` describes the inputs and the other options.

    Parameters
    ----------
    min_load, max_load
        Papers for a reviewer who states no `load`. By default, at most one more than an even share.
    bids
        A table with `reviewer`, `paper` and `bid`: yes (+1), maybe (+0.5), no (-1), conflict, or a number from -1 to 1.
    conflicts
        A table with `reviewer` and `paper`. The same name or affiliation is a conflict too.
    objective
        The best "total", or the best total for the "worst" served paper. The second may take up to `max_seconds`.
    """
    check_choice("objective", objective, ("total", "worst"))
    if per_paper < 1 or min_load < 0 or (max_load is not None and max_load < max(min_load, 1)):
        raise UsageError("per_paper and max_load must be at least 1, and min_load from 0 to max_load")
    chosen = _Options(**options)
    papers, reviewers = chosen.read(submissions, profiles)
    barred, wishes = found_conflicts(papers, reviewers), np.zeros((len(papers), len(reviewers)))
    barred |= {pair: "listed" for pair, _ in read_pairs(conflicts, papers, reviewers)} if conflicts else {}
    for pair, row in read_pairs(bids, papers, reviewers, "bid") if bids else ():
        if row["bid"].casefold() == "conflict":
            barred[pair] = "bid"
        else:
            wishes[pair] = bid_value(row["bid"], bids or "")
    allowed = np.ones(wishes.shape, bool)
    allowed[tuple(np.array(list(barred), int).reshape(-1, 2).T)] = False

    stated = [person.load for person in reviewers if person.load is not None]
    share = math.ceil(max(per_paper * len(papers) - sum(stated), 0) / max(len(reviewers) - len(stated), 1))
    most = np.array(
        [(max_load or max(share + 1, min_load)) if person.load is None else person.load for person in reviewers]
    )
    affinity, scores = chosen.compare(papers, reviewers)
    problem = Problem(
        affinity.scores + wishes,
        allowed,
        per_paper,
        np.minimum(most, min_load),
        np.minimum(most, len(papers)),
        list(scores.index),
        list(scores.columns),
    )
    mask = best_total(problem) if objective == "total" else best_worst(problem, max_seconds)
    pairs = [
        (papers[p].id, reviewers[r].id, round(float(affinity.scores[p, r]), 4), wishes[p, r], affinity.reason(p, r))
        for p, r in sorted(np.argwhere(mask).tolist(), key=lambda pair: (pair[0], -problem.values[*pair]))
    ]
    ruled_out = [(papers[p].id, reviewers[r].id, why) for (p, r), why in sorted(barred.items())]
    return Assignment(
        pd.DataFrame(pairs, columns=_COLUMNS), scores, pd.DataFrame(ruled_out, columns=["paper", "reviewer", "reason"])
    )
