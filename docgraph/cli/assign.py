"""The `assign` command."""

from pathlib import Path
from typing import Annotated, Any, Literal

from typer import Argument, Option

import docgraph as dg
from docgraph.cli.console import progress_bars, tell
from docgraph.cli.flags import (
    CsvOutput,
    Encoder,
    Jobs,
    Json,
    Language,
    MaxNesting,
    MaxPages,
    MaxPixels,
    ModelOption,
    Password,
    Stemmer,
)
from docgraph.cli.grouping import report
from docgraph.core.errors import UsageError
from docgraph.core.limits import LIMITS, Limits

_SCORES = ["reviewer", "paper", "score"]


def assign(
    submissions: Annotated[
        Path, Argument(help="A folder of PDFs, an index, or a table with `id` and `text`.", show_default=False)
    ],
    profiles: Annotated[
        Path,
        Argument(help="A table with `reviewer`, and `text` or `topics`; or a folder a reviewer.", show_default=False),
    ],
    output: CsvOutput = None,
    scores: Annotated[Path | None, Option(metavar="FILE.csv", help="Write the score of every pair.")] = None,
    scores_only: Annotated[bool, Option("--scores-only", help="Stop after --scores.")] = False,
    per_paper: Annotated[int, Option(min=1, help="Reviewers for each paper.")] = 3,
    min_load: Annotated[int, Option(min=0, help="The fewest papers for a reviewer.")] = 0,
    max_load: Annotated[int | None, Option(min=1, help="The most. One more than an even share, by default.")] = None,
    bids: Annotated[Path | None, Option(help="A table: reviewer, paper, bid (yes, maybe, no, conflict).")] = None,
    conflicts: Annotated[Path | None, Option(help="A table: reviewer, paper.")] = None,
    objective: Annotated[
        Literal["total", "worst"], Option(help="The best total, or the best worst-served paper.")
    ] = "total",
    max_seconds: Annotated[float, Option(min=0.1, help="For --objective worst.")] = 300,
    model: ModelOption = None,
    field: Annotated[list[str] | None, Option(help="Compare only this field of the submissions. Repeatable.")] = None,
    stemmer: Stemmer = "porter",
    encoder: Encoder = None,
    language: Language = "eng",
    password: Password = None,
    max_pixels: MaxPixels = LIMITS.pixels,
    max_pages: MaxPages = LIMITS.pages,
    max_nesting: MaxNesting = LIMITS.nesting,
    jobs: Jobs = None,
    as_json: Json = False,
) -> None:
    """Give each submission to the reviewers who know its subject best, and say why."""
    from docgraph.io.tables.table import write_csv

    if scores_only and not scores:
        raise UsageError("--scores-only needs --scores, which names the file")
    limits = Limits(pixels=max_pixels, pages=max_pages, nesting=max_nesting)
    options: dict[str, Any] = {"model": model, "fields": field or (), "stemmer": stemmer, "encoder": encoder}
    with progress_bars() as progress:
        options |= {"language": language, "password": password, "limits": limits, "jobs": jobs, "progress": progress}
        if scores_only:
            table = dg.affinities(submissions, profiles, **options)
        else:
            made = dg.assign(
                submissions,
                profiles,
                per_paper=per_paper,
                min_load=min_load,
                max_load=max_load,
                bids=bids,
                conflicts=conflicts,
                objective=objective,
                max_seconds=max_seconds,
                **options,
            )
            table = made.scores
            report(made.pairs, output, as_json)
            tell(repr(made).removeprefix("<Assignment: ")[:-1])
    if scores:
        papers = list(table.index)
        rows = ((name, paper, round(score, 6)) for name in table for paper, score in zip(papers, table[name].tolist()))
        write_csv(scores, _SCORES, rows, "utf-8")  # for programs, to which a byte-order mark is part of a name
