"""Commands on collections: `symbols`, `map`, `graph` and `demo`."""

import tempfile
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from typer import Argument, Option

import docgraph as dg
from docgraph.cli.console import progress_bars, show, show_json, tell
from docgraph.cli.flags import (
    By,
    IndexFile,
    Inputs,
    Jobs,
    Json,
    MaxNodes,
    MaxPages,
    MaxPixels,
    Method,
    Neighbourhood,
    Password,
)
from docgraph.core.errors import UsageError
from docgraph.core.limits import LIMITS, Limits

if TYPE_CHECKING:
    from docgraph.retrieval.storage.entries import Entry


def place(entry: "Entry") -> dict[str, Any]:
    return {"path": str(entry.path)} | ({"page": entry.page} if entry.page else {})


def place_text(entry: "Entry") -> str:
    return entry.key or "#".join(map(str, place(entry).values()))


def symbols(
    index: IndexFile,
    top: Annotated[int | None, Option(min=1, help="Only the first so many.")] = None,
    output: Annotated[Path | None, Option("--output", "-o", help="A picture of them.")] = None,
    name: Annotated[
        list[str] | None, Option(metavar="ID=NAME", help="Name a symbol, for `search`. Repeatable.")
    ] = None,
    as_json: Json = False,
) -> None:
    """List the symbols that recur in the collection, most significant first."""
    opened = dg.Index(index)
    for number, is_pair, given in (each.partition("=") for each in name or []):
        if not is_pair:
            raise UsageError(f"--name takes a number and a name, such as 3=valve, not {number!r}")
        opened.name_symbol(number, given)
    listed = opened.symbols
    for symbol in listed[:top]:
        if as_json:
            found = [place(each.document) | {"box": each.box, "score": each.score} for each in symbol.occurrences]
            show_json(
                {
                    "symbol": symbol.id,
                    "name": symbol.name,
                    "support": symbol.support,
                    "lettering": symbol.lettering,
                    "occurrences": found,
                }
            )
        else:
            kind = "  lettering" * symbol.lettering + f"  {symbol.name}" * bool(symbol.name)
            show(f"{symbol.id:4}  {len(symbol.occurrences):6} times on {symbol.support} pages{kind}")
    if output:
        from docgraph.view import save

        save(listed, output, most=top or len(listed))


def map_(
    index: IndexFile,
    output: Annotated[Path, Option("--output", "-o", help="A .png, .svg, .pdf or .html file.", show_default=False)],
    thumbnails: Annotated[bool, Option("--thumbnails", help="Draw the pages, not points.")] = False,
    table: Annotated[Path | None, Option(help="A CSV or xlsx table with a `file` column.")] = None,
    column: Annotated[str | None, Option(help="The table's column to colour by. Else by class or folder.")] = None,
    by: By = None,
) -> None:
    """Draw a map in which like pages lie together."""
    made = dg.Index(index).map(by=by, table=table, column=column)
    made.save(output, thumbnails=thumbnails)
    tell(f"{output}: {len(made.points)} documents, stress {made.stress:.2f}")


def graph(
    paths: Inputs,
    output: Annotated[
        Path, Option("--output", "-o", help="A .graphml, .json, .gxl or .gspan file.", show_default=False)
    ],
    graph: Annotated[Literal["drawing", "layout"], Option(help="`layout` takes pages by their regions.")] = "drawing",
    method: Method = "default",
    neighbourhood: Neighbourhood = "near",
    password: Password = None,
    max_pixels: MaxPixels = LIMITS.pixels,
    max_pages: MaxPages = LIMITS.pages,
    max_nodes: MaxNodes = LIMITS.nodes,
    jobs: Jobs = None,
) -> None:
    """Write each page's graph, with labels learned from the pages given."""
    from docgraph.analysis.pipeline import analyze_each
    from docgraph.build.layout.pages import PAGE_SUFFIXES
    from docgraph.io.files import find_files
    from docgraph.io.graphs.formats import writer_for
    from docgraph.parallel.workers import Workers

    writer_for(output)
    limits = Limits(pixels=max_pixels, pages=max_pages, nodes=max_nodes)
    if graph == "layout":
        documents = analyze_each(find_files(paths, PAGE_SUFFIXES), Workers(jobs), password=password, limits=limits)
        return dg.write_graphs((dg.layout_graph(page) for document in documents for page in document.pages), output)
    options: dict[str, Any] = {
        "method": method,
        "neighbourhood": neighbourhood,
        "password": password,
        "limits": limits,
        "jobs": jobs,
    }
    with (
        tempfile.TemporaryDirectory() as folder,
        progress_bars() as progress,
        dg.Index.build(paths, Path(folder, "index"), graph=graph, progress=progress, **options) as made,
    ):
        dg.write_graphs(map(made.graph, made.documents), output)


def demo(folder: Annotated[Path, Argument(metavar="[DIR]", help="Where to write.")] = Path("docgraph-demo")) -> None:
    """Draw a sample collection, index and search it, and write a map."""
    from docgraph.demo.tour import run_demo

    with progress_bars() as progress:
        show("\n".join(run_demo(folder, progress)))
