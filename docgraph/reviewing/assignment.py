"""The public functions `affinities` and `assign`."""

import math
import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

import numpy as np
import pandas as pd

from docgraph.core.errors import UsageError, check_choice
from docgraph.core.limits import LIMITS, Limits
from docgraph.io.files import PathLike
from docgraph.io.tables.table import write_csv
from docgraph.parallel.progress import Progress
from docgraph.retrieval.reader import IndexReader
from docgraph.reviewing.affinity import Affinity
from docgraph.reviewing.bids import read_preferences
from docgraph.reviewing.inputs import InputReader
from docgraph.reviewing.people import Pair, Paper, Reviewer
from docgraph.reviewing.problem import Problem
from docgraph.reviewing.solver import best_total, best_worst

if TYPE_CHECKING:
    from docgraph.learn.model.model import Model

_COLUMNS = ["paper", "reviewer", "score", "bid", "reason"]


@dataclass(frozen=True, eq=False, repr=False)
class Assignment:
    """Who reviews what.

    Attributes
    ----------
    pairs : pandas.DataFrame
        A row for each review, with `paper`, `reviewer`, their affinity as `score`, `bid` and `reason`.
    scores : pandas.DataFrame
        The affinity of every pair, as `affinities` gives it.
    conflicts : pandas.DataFrame
        A row for each pair that was ruled out, with `paper`, `reviewer` and `reason`.
    """

    pairs: pd.DataFrame
    scores: pd.DataFrame
    conflicts: pd.DataFrame

    def __repr__(self) -> str:
        n_papers, n_reviewers = self.scores.shape
        return (
            f"<Assignment: {len(self.pairs)} reviews of {n_papers} papers by {n_reviewers} reviewers, "
            f"mean score {self.pairs.score.mean():.2f}, {len(self.conflicts)} conflicts avoided>"
        )

    def _repr_html_(self) -> str:
        return self.pairs.to_html(index=False, max_rows=30)

    def to_csv(self, path: PathLike, *, force: bool = False) -> None:
        """Write `pairs` as CSV, in which no cell is one that a spreadsheet would run as a formula.

        Parameters
        ----------
        path : str or path-like
            The file to write.
        force : bool, default False
            Overwrite a file that docgraph did not write, or that was edited since.
        """
        write_csv(path, _COLUMNS, self.pairs.itertuples(index=False), force=force)


def affinities(
    submissions: PathLike | IndexReader,
    profiles: PathLike,
    *,
    model: "Model | PathLike | None" = None,
    fields: Sequence[str] = (),
    stemmer: str = "porter",
    encoder: PathLike | None = None,
    language: str | None = "eng",
    password: str | None = None,
    limits: Limits = LIMITS,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """Score how well each reviewer knows the subject of each paper.

    Parameters
    ----------
    submissions : str, path-like or Index
        A folder of PDFs, an index, or a table with `id` and `text`, and optionally `authors` and `affiliation`.
    profiles : str or path-like
        A table with `reviewer`, and `text` (a past paper a row) or `topics`, and optionally `name`, `affiliation`
        and `load`. It may also be a folder that has a folder of past papers for each reviewer.
    model : Model, str or path-like, optional
        A model that finds the fields of PDFs.
    fields : sequence of str, optional
        Compare only these fields of the submissions, and not their whole text.
    stemmer : str, default "porter"
        A Snowball algorithm, such as "german", or "none".
    encoder : str or path-like, optional
        A sentence encoder to mix in, as in `Index.build`.
    language : str or None, default "eng"
        Tesseract's language for scanned pages, as in `analyze`.
    password : str, optional
        The password of encrypted PDFs.
    limits : Limits, optional
        The sizes past which a file is refused.
    jobs : int, optional
        The number of processes that read PDFs. By default it is one for each core.
    progress : callable, optional
        It is called with a stage's name, the steps done and the steps in all.

    Returns
    -------
    pandas.DataFrame
        A row for each paper and a column for each reviewer, from 0 for the worst pair to 1 for the best.
    """
    reader = InputReader(
        model=model, fields=fields, language=language, password=password, limits=limits, jobs=jobs, progress=progress
    )
    papers, reviewers = reader.read(submissions, profiles)
    affinity = Affinity(papers, reviewers, stemmer, os.fspath(encoder) if encoder else None)
    return _score_frame(affinity, papers, reviewers)


def assign(
    submissions: PathLike | IndexReader,
    profiles: PathLike,
    *,
    per_paper: int = 3,
    min_load: int = 0,
    max_load: int | None = None,
    bids: PathLike | None = None,
    conflicts: PathLike | None = None,
    objective: Literal["total", "worst"] = "total",
    max_seconds: float = 300,
    model: "Model | PathLike | None" = None,
    fields: Sequence[str] = (),
    stemmer: str = "porter",
    encoder: PathLike | None = None,
    language: str | None = "eng",
    password: str | None = None,
    limits: Limits = LIMITS,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Assignment:
    """Assign reviewers to papers. A pair's score is its affinity plus its bid.

    Parameters
    ----------
    submissions : str, path-like or Index
        The papers, as `affinities` takes them.
    profiles : str or path-like
        The reviewers, as `affinities` takes them.
    per_paper : int, default 3
        The number of reviewers for each paper.
    min_load : int, default 0
        The fewest papers for a reviewer, unless the reviewer states a lower `load`.
    max_load : int, optional
        The most papers for a reviewer who states no `load`. By default it is one more than an even share.
    bids : str or path-like, optional
        A table with `reviewer`, `paper` and `bid`: yes (+1), maybe (+0.5), no (-1), conflict, or a number from -1 to 1.
    conflicts : str or path-like, optional
        A table with `reviewer` and `paper`. The same name or affiliation is a conflict too.
    objective : {"total", "worst"}, default "total"
        Maximise the total score, or first the total of the worst-served paper.
    max_seconds : float, default 300
        The time limit of the objective "worst". A result that is not proved best gives a `PartialResultWarning`.
    model : Model, str or path-like, optional
        As in `affinities`.
    fields : sequence of str, optional
        As in `affinities`.
    stemmer : str, default "porter"
        As in `affinities`.
    encoder : str or path-like, optional
        As in `affinities`.
    language : str or None, default "eng"
        As in `affinities`.
    password : str, optional
        As in `affinities`.
    limits : Limits, optional
        As in `affinities`.
    jobs : int, optional
        As in `affinities`.
    progress : callable, optional
        As in `affinities`.

    Returns
    -------
    Assignment
        The chosen pairs with their reasons, all the affinities, and the conflicts.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     papers = pathlib.Path(folder, "papers.csv")
    ...     people = pathlib.Path(folder, "people.csv")
    ...     _ = papers.write_text("id,text\\nfirst,Pumps and valves\\nsecond,Violins and choirs\\n")
    ...     _ = people.write_text("reviewer,topics\\nAda,choir; violin\\nBo,valve; pump\\n")
    ...     assignment = assign(papers, people, per_paper=1)
    >>> assignment.pairs[["paper", "reviewer"]].values.tolist()
    [['first', 'Bo'], ['second', 'Ada']]
    """
    check_choice("objective", objective, ("total", "worst"))
    if per_paper < 1 or min_load < 0 or (max_load is not None and max_load < max(min_load, 1)):
        raise UsageError("per_paper and max_load must be at least 1, and min_load from 0 to max_load")
    reader = InputReader(
        model=model, fields=fields, language=language, password=password, limits=limits, jobs=jobs, progress=progress
    )
    papers, reviewers = reader.read(submissions, profiles)
    preferences = read_preferences(papers, reviewers, bids, conflicts)
    affinity = Affinity(papers, reviewers, stemmer, os.fspath(encoder) if encoder else None)

    max_loads = _max_loads(reviewers, per_paper * len(papers), min_load, max_load)
    problem = Problem(
        scores=affinity.scores + preferences.bids,
        allowed=preferences.allowed(),
        per_paper=per_paper,
        min_loads=np.minimum(max_loads, min_load),
        max_loads=np.minimum(max_loads, len(papers)),
        papers=[paper.id for paper in papers],
        reviewers=[reviewer.id for reviewer in reviewers],
    )
    chosen = best_total(problem) if objective == "total" else best_worst(problem, max_seconds)
    return Assignment(
        pairs=_pair_frame(problem, chosen, affinity, preferences.bids),
        scores=_score_frame(affinity, papers, reviewers),
        conflicts=_conflict_frame(problem, preferences.conflicts),
    )


def _max_loads(reviewers: Sequence[Reviewer], n_reviews: int, min_load: int, max_load: int | None) -> np.ndarray:
    """Return each reviewer's stated load, or else `max_load`, or else one more than an even share of what is left."""
    if max_load is None:
        stated_loads = [reviewer.load for reviewer in reviewers if reviewer.load is not None]
        reviews_left = max(n_reviews - sum(stated_loads), 0)
        even_share = math.ceil(reviews_left / max(len(reviewers) - len(stated_loads), 1))
        max_load = max(even_share + 1, min_load)
    return np.array([max_load if reviewer.load is None else reviewer.load for reviewer in reviewers])


def _score_frame(affinity: Affinity, papers: Sequence[Paper], reviewers: Sequence[Reviewer]) -> pd.DataFrame:
    rows = pd.Index([paper.id for paper in papers], name="paper")
    columns = pd.Index([reviewer.id for reviewer in reviewers], name="reviewer")
    return pd.DataFrame(affinity.scores, index=rows, columns=columns)


def _pair_frame(problem: Problem, chosen: np.ndarray, affinity: Affinity, bids: np.ndarray) -> pd.DataFrame:
    """List the chosen pairs paper by paper, with each paper's best reviewer first."""
    pairs = [Pair(*pair) for pair in np.argwhere(chosen).tolist()]
    pairs.sort(key=lambda pair: (pair.paper, -problem.scores[pair]))
    rows = []
    for pair in pairs:
        score = round(float(affinity.scores[pair]), 4)
        reason = affinity.reason(pair.paper, pair.reviewer)
        rows.append((problem.papers[pair.paper], problem.reviewers[pair.reviewer], score, bids[pair], reason))
    return pd.DataFrame(rows, columns=_COLUMNS)


def _conflict_frame(problem: Problem, conflicts: dict[Pair, str]) -> pd.DataFrame:
    rows = [
        (problem.papers[pair.paper], problem.reviewers[pair.reviewer], conflicts[pair]) for pair in sorted(conflicts)
    ]
    return pd.DataFrame(rows, columns=["paper", "reviewer", "reason"])
