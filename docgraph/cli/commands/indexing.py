"""Commands that make or change an index: `index`, `add`, `remove`, `refit` and `info`."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

import docgraph as dg
from docgraph.cli import flags
from docgraph.cli.console import progress_bars, show, show_json, tell
from docgraph.core.limits import LIMITS, Limits

# A clause is printed if `Index.info` has its key.
_SUMMARY_CLAUSES = {
    "pages": "{pages} pages, {shapes} shapes, {symbols} symbols",
    "patterns": "{patterns} patterns at support {support} of {transactions}",
    "texts": "{texts} texts, {terms} terms, rank {rank}",
}


def index(
    paths: flags.Inputs,
    output: Annotated[Path, Option("--output", "-o", help="The index file to write.", show_default=False)],
    force: flags.Force = False,
    graph: Annotated[
        Literal["drawing", "layout"] | None,
        Option(help="`layout` keeps the regions and text of pages. It is the default with --model."),
    ] = None,
    model: flags.ModelOption = None,
    method: flags.Method = "default",
    neighbourhood: flags.Neighbourhood = "near",
    patterns: Annotated[
        Literal["frequent", "closed", "maximal"] | None, Option(help="The kind of mined subgraph to keep.")
    ] = None,
    min_support: Annotated[
        int | None, Option(min=1, help="The minimum support of a subgraph. By default a budget of patterns sets it.")
    ] = None,
    stemmer: flags.Stemmer = "porter",
    encoder: flags.Encoder = None,
    language: flags.Language = "eng",
    ocr: flags.Ocr = True,
    right_to_left: flags.RightToLeft = False,
    seed: flags.Seed = 0,
    password: flags.Password = None,
    max_pixels: flags.MaxPixels = LIMITS.pixels,
    max_paths: flags.MaxPaths = LIMITS.paths,
    max_block_depth: flags.MaxBlockDepth = LIMITS.block_depth,
    max_copies: flags.MaxCopies = LIMITS.copies,
    max_pages: flags.MaxPages = LIMITS.pages,
    max_nodes: flags.MaxNodes = LIMITS.nodes,
    max_nesting: flags.MaxNesting = LIMITS.nesting,
    max_seconds: flags.MaxSeconds = LIMITS.seconds,
    jobs: flags.Jobs = None,
    scheduler: flags.Scheduler = None,
) -> None:
    """Index drawings, pages, or tables of texts. If it is interrupted, the same command resumes it."""
    limits = Limits(
        pixels=max_pixels,
        pages=max_pages,
        nodes=max_nodes,
        nesting=max_nesting,
        seconds=max_seconds,
        paths=max_paths,
        block_depth=max_block_depth,
        copies=max_copies,
    )
    with progress_bars() as progress:
        new_index = dg.Index.build(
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
            force=force,
        )
    with new_index:
        _tell_contents(new_index)


def add(
    index: flags.IndexFile,
    paths: flags.Inputs,
    update: Annotated[
        Literal["fold", "svd"], Option(help="Fold new texts into the latent space, or update its SVD with them.")
    ] = "fold",
    password: flags.Password = None,
    max_pixels: flags.MaxPixels = LIMITS.pixels,
    max_paths: flags.MaxPaths = LIMITS.paths,
    max_block_depth: flags.MaxBlockDepth = LIMITS.block_depth,
    max_copies: flags.MaxCopies = LIMITS.copies,
    max_pages: flags.MaxPages = LIMITS.pages,
    max_nodes: flags.MaxNodes = LIMITS.nodes,
    max_nesting: flags.MaxNesting = LIMITS.nesting,
    max_seconds: flags.MaxSeconds = LIMITS.seconds,
    jobs: flags.Jobs = None,
    scheduler: flags.Scheduler = None,
) -> None:
    """Add the files that are new or have changed to an index."""
    limits = Limits(
        pixels=max_pixels,
        pages=max_pages,
        nodes=max_nodes,
        nesting=max_nesting,
        seconds=max_seconds,
        paths=max_paths,
        block_depth=max_block_depth,
        copies=max_copies,
    )
    with dg.Index(index, limits=limits, jobs=jobs) as opened:
        with progress_bars() as progress:
            count = opened.add(paths, update=update, password=password, scheduler=scheduler, progress=progress)
        _tell_contents(opened, f"added {count}")


def remove(
    index: flags.IndexFile,
    paths: Annotated[
        list[str], Argument(metavar="PATH...", help="Files, folders, or the ids of texts.", show_default=False)
    ],
) -> None:
    """Remove documents from an index. Their files are not deleted."""
    with dg.Index(index) as opened:
        count = opened.remove(paths)
        _tell_contents(opened, f"removed {count}")


def refit(
    index: flags.IndexFile,
    max_seconds: flags.MaxSeconds = LIMITS.seconds,
    jobs: flags.Jobs = None,
    scheduler: flags.Scheduler = None,
) -> None:
    """Learn an index's shapes, symbols and latent space again, from the documents that it now holds."""
    with dg.Index(index, limits=Limits(seconds=max_seconds), jobs=jobs) as opened:
        with progress_bars() as progress:
            opened.refit(scheduler=scheduler, progress=progress)
        _tell_contents(opened)


def info(index: flags.IndexFile, as_json: flags.Json = False) -> None:
    """Show what an index holds, and whether a refit is due."""
    facts = dg.Index(index).info()
    if as_json:
        show_json(facts)
        return
    for name, value in facts.items():
        show(f"{name:14} {value}")


def _tell_contents(index: dg.Index, change: str | None = None) -> None:
    facts = index.info()
    clauses = [clause.format_map(facts) for key, clause in _SUMMARY_CLAUSES.items() if key in facts]
    if change:
        clauses.insert(0, change)
    tell(f"{index.path}: {'; '.join(clauses)}")
    if facts["refit_due"]:
        tell("Over a quarter of it has changed since it was fitted, so `docgraph refit` is due.")
