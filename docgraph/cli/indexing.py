"""Commands that make or change an index: `index`, `add`, `remove`, `refit` and `info`."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

import docgraph as dg
from docgraph.cli.console import progress_bars, show, show_json, tell
from docgraph.cli.flags import (
    Encoder,
    IndexFile,
    Inputs,
    Jobs,
    Json,
    Language,
    MaxNesting,
    MaxNodes,
    MaxPages,
    MaxPixels,
    MaxSeconds,
    Method,
    ModelOption,
    Neighbourhood,
    Ocr,
    Password,
    RightToLeft,
    Scheduler,
    Seed,
    Stemmer,
)
from docgraph.core.limits import LIMITS, Limits

_SUMMARIES = {
    "pages": "{pages} pages, {shapes} shapes, {symbols} symbols",
    "patterns": "{patterns} patterns at support {support} of {transactions}",
    "texts": "{texts} texts, {terms} terms, rank {rank}",
}


def _tell_contents(index: "dg.Index", done: str = "") -> None:
    facts = index.info()
    parts = [done] * bool(done) + [text.format(**facts) for name, text in _SUMMARIES.items() if name in facts]
    tell(f"{index.path}: {'; '.join(parts)}")
    if facts["refit_due"]:
        tell("Over a quarter of it has changed since it was fitted, so `docgraph refit` is due.")


def index(
    paths: Inputs,
    output: Annotated[Path, Option("--output", "-o", help="The index file to write.", show_default=False)],
    graph: Annotated[
        Literal["drawing", "layout"] | None,
        Option(help="`layout` keeps pages' regions and text. The default with --model."),
    ] = None,
    model: ModelOption = None,
    method: Method = "default",
    neighbourhood: Neighbourhood = "near",
    patterns: Annotated[Literal["frequent", "closed", "maximal"] | None, Option(help="Subgraphs to keep.")] = None,
    min_support: Annotated[int | None, Option(min=1, help="Chosen from a budget of patterns, by default.")] = None,
    stemmer: Stemmer = "porter",
    encoder: Encoder = None,
    language: Language = "eng",
    ocr: Ocr = True,
    right_to_left: RightToLeft = False,
    seed: Seed = 0,
    password: Password = None,
    max_pixels: MaxPixels = LIMITS.pixels,
    max_pages: MaxPages = LIMITS.pages,
    max_nodes: MaxNodes = LIMITS.nodes,
    max_nesting: MaxNesting = LIMITS.nesting,
    max_seconds: MaxSeconds = LIMITS.seconds,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Index drawings, pages, or tables of texts. If it is stopped, the same command goes on from there."""
    limits = Limits(pixels=max_pixels, pages=max_pages, nodes=max_nodes, nesting=max_nesting, seconds=max_seconds)
    with progress_bars() as progress:
        made = dg.Index.build(
            paths,
            output,
            graph=graph,
            model=model,
            method=method,
            neighbourhood=neighbourhood,
            patterns=patterns,
            min_support=min_support,
            stemmer=stemmer,
            encoder=encoder,
            language=language if ocr else None,
            right_to_left=right_to_left,
            random_state=seed,
            password=password,
            limits=limits,
            jobs=jobs,
            scheduler=scheduler,
            progress=progress,
        )
    _tell_contents(made)


def add(
    index: IndexFile,
    paths: Inputs,
    update: Annotated[Literal["fold", "svd"], Option(help="Fold texts in, or update the SVD by them.")] = "fold",
    password: Password = None,
    max_pixels: MaxPixels = LIMITS.pixels,
    max_pages: MaxPages = LIMITS.pages,
    max_nodes: MaxNodes = LIMITS.nodes,
    max_nesting: MaxNesting = LIMITS.nesting,
    max_seconds: MaxSeconds = LIMITS.seconds,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Add the files that are new or have changed."""
    limits = Limits(pixels=max_pixels, pages=max_pages, nodes=max_nodes, nesting=max_nesting, seconds=max_seconds)
    with dg.Index(index, limits=limits, jobs=jobs) as opened:
        with progress_bars() as progress:
            count = opened.add(paths, update=update, password=password, scheduler=scheduler, progress=progress)
        _tell_contents(opened, f"added {count}")


def remove(
    index: IndexFile,
    paths: Annotated[list[str], Argument(metavar="PATH...", help="Files, folders or texts' ids.", show_default=False)],
) -> None:
    """Take documents out of an index. Their files are left alone."""
    with dg.Index(index) as opened:
        _tell_contents(opened, f"removed {opened.remove(paths)}")


def refit(
    index: IndexFile, max_seconds: MaxSeconds = LIMITS.seconds, jobs: Jobs = None, scheduler: Scheduler = None
) -> None:
    """Learn an index's shapes, symbols and latent space anew, from what it holds."""
    with dg.Index(index, limits=Limits(seconds=max_seconds), jobs=jobs) as opened:
        with progress_bars() as progress:
            opened.refit(scheduler=scheduler, progress=progress)
        _tell_contents(opened)


def info(index: IndexFile, as_json: Json = False) -> None:
    """Say what an index holds, and whether a refit is due."""
    facts = dg.Index(index).info()
    show_json(facts) if as_json else show("\n".join(f"{name:14} {value}" for name, value in facts.items()))
