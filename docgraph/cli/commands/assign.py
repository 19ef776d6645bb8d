"""The `assign` command."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Argument, Option

import docgraph as dg
from docgraph.cli import flags
from docgraph.cli.console import progress_bars, tell
from docgraph.cli.results import report_table, summary_of
from docgraph.core.errors import UsageError
from docgraph.core.limits import LIMITS, Limits

if TYPE_CHECKING:
    import pandas as pd


def assign(
    submissions: Annotated[
        Path, Argument(help="A folder of PDFs, an index, or a table with `id` and `text`.", show_default=False)
    ],
    profiles: Annotated[
        Path,
        Argument(
            help="A table with `reviewer` and either `text` or `topics`, or a folder with one for each reviewer.",
            show_default=False,
        ),
    ],
    output: flags.CsvOutput = None,
    scores: Annotated[Path | None, Option(metavar="FILE.csv", help="Write the score of every pair.")] = None,
    scores_only: Annotated[bool, Option("--scores-only", help="Write --scores, and assign nothing.")] = False,
    force: flags.Force = False,
    per_paper: Annotated[int, Option(min=1, help="The number of reviewers for each paper.")] = 3,
    min_load: Annotated[int, Option(min=0, help="The fewest papers for a reviewer.")] = 0,
    max_load: Annotated[
        int | None, Option(min=1, help="The most papers for a reviewer. The default is an even share plus one.")
    ] = None,
    bids: Annotated[
        Path | None, Option(help="A table with `reviewer`, `paper` and `bid` (yes, maybe, no or conflict).")
    ] = None,
    conflicts: Annotated[Path | None, Option(help="A table with `reviewer` and `paper`.")] = None,
    objective: Annotated[
        Literal["total", "worst"], Option(help="Maximise the total score, or that of the worst-served paper.")
    ] = "total",
    max_seconds: Annotated[float, Option(min=0.1, help="The timeout for --objective worst.")] = 300,
    model: flags.ModelOption = None,
    field: Annotated[list[str] | None, Option(help="Compare only this field of the submissions. Repeatable.")] = None,
    stemmer: flags.Stemmer = "porter",
    encoder: flags.Encoder = None,
    language: flags.Language = "eng",
    password: flags.Password = None,
    max_pixels: flags.MaxPixels = LIMITS.pixels,
    max_paths: flags.MaxPaths = LIMITS.paths,
    max_block_depth: flags.MaxBlockDepth = LIMITS.block_depth,
    max_copies: flags.MaxCopies = LIMITS.copies,
    max_pages: flags.MaxPages = LIMITS.pages,
    max_nesting: flags.MaxNesting = LIMITS.nesting,
    jobs: flags.Jobs = None,
    as_json: flags.Json = False,
) -> None:
    """Give each submission to the reviewers who know its subject best, and say why."""
    if scores_only and not scores:
        raise UsageError("--scores-only needs --scores, which names the file")
    limits = Limits(
        pixels=max_pixels,
        pages=max_pages,
        nesting=max_nesting,
        paths=max_paths,
        block_depth=max_block_depth,
        copies=max_copies,
    )
    with progress_bars() as progress:
        if scores_only:
            affinities = dg.affinities(
                submissions,
                profiles,
                model=model,
                fields=field or (),
                stemmer=stemmer,
                encoder=encoder,
                language=language,
                password=password,
                limits=limits,
                jobs=jobs,
                progress=progress,
            )
        else:
            assignment = dg.assign(
                submissions,
                profiles,
                per_paper=per_paper,
                min_load=min_load,
                max_load=max_load,
                bids=bids,
                conflicts=conflicts,
                objective=objective,
                max_seconds=max_seconds,
                model=model,
                fields=field or (),
                stemmer=stemmer,
                encoder=encoder,
                language=language,
                password=password,
                limits=limits,
                jobs=jobs,
                progress=progress,
            )
            affinities = assignment.scores
            report_table(assignment.pairs, output, as_json=as_json, force=force)
            tell(summary_of(assignment))
    if scores:
        _write_scores(affinities, scores, force)


def _write_scores(affinities: "pd.DataFrame", path: Path, force: bool) -> None:
    from docgraph.io.tables.table import write_csv

    papers = list(affinities.index)

    def rows() -> Iterator[tuple[str, str, float]]:
        for reviewer in affinities.columns:
            for paper, score in zip(papers, affinities[reviewer].tolist()):
                yield reviewer, paper, round(score, 6)

    # This file is for programs, which would take a byte-order mark as part of the first column's name.
    write_csv(path, ["reviewer", "paper", "score"], rows(), "utf-8", force=force)
