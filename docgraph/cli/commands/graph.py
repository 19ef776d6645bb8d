"""The `graph` command."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Option

import docgraph as dg
from docgraph.cli import flags
from docgraph.cli.console import progress_bars
from docgraph.core.limits import LIMITS, Limits

if TYPE_CHECKING:
    from docgraph.core.graph import Graph


def graph(
    paths: flags.Inputs,
    output: Annotated[
        Path, Option("--output", "-o", help="The .graphml, .json, .gxl or .gspan file to write.", show_default=False)
    ],
    force: flags.Force = False,
    graph: Annotated[
        Literal["drawing", "layout"], Option(help="The nodes are shapes in `drawing`, and regions in `layout`.")
    ] = "drawing",
    words: Annotated[bool, Option("--words", help="Put lines and words into a layout's graph too.")] = False,
    method: flags.Method = "default",
    neighbourhood: flags.Neighbourhood = "near",
    password: flags.Password = None,
    max_pixels: flags.MaxPixels = LIMITS.pixels,
    max_paths: flags.MaxPaths = LIMITS.paths,
    max_block_depth: flags.MaxBlockDepth = LIMITS.block_depth,
    max_copies: flags.MaxCopies = LIMITS.copies,
    max_pages: flags.MaxPages = LIMITS.pages,
    max_nodes: flags.MaxNodes = LIMITS.nodes,
    jobs: flags.Jobs = None,
) -> None:
    """Write the graph of each page. The labels of shapes are learned from the pages given."""
    from docgraph.io.graphs.formats import writer_for

    writer_for(output)  # refuses an unknown format before the work is done
    limits = Limits(
        pixels=max_pixels,
        pages=max_pages,
        nodes=max_nodes,
        paths=max_paths,
        block_depth=max_block_depth,
        copies=max_copies,
    )
    graphs: Iterable[Graph]
    if graph == "layout":
        graphs = _layout_graphs(paths, words, password, limits, jobs)
    else:
        with progress_bars() as progress:
            graphs = dg.build.drawing_graphs(
                paths,
                method=method,
                neighbourhood=neighbourhood,
                password=password,
                limits=limits,
                jobs=jobs,
                progress=progress,
            )
    dg.write_graphs(graphs, output, force=force)


def _layout_graphs(
    paths: list[Path], words: bool, password: str | None, limits: Limits, jobs: int | None
) -> Iterator["Graph"]:
    from docgraph.analysis.pipeline import analyze_each
    from docgraph.build.layout.pages import PAGE_SUFFIXES
    from docgraph.io.files import find_files
    from docgraph.parallel.workers import Workers

    files = find_files(paths, PAGE_SUFFIXES)
    for document in analyze_each(files, Workers(jobs), password=password, limits=limits):
        for page in document.pages:
            yield dg.layout_graph(page, words=words)
