"""Commands on collections: `index`, `info`, `search`, `symbols`, `map`, `graph` and `demo`."""

import tempfile
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from typer import Argument, Option

import docgraph as dg
from docgraph.cli.console import progress_bars, show, show_json, tell
from docgraph.cli.flags import IndexFile, Inputs, Jobs, Json, MaxNodes, MaxPages, MaxPixels, Password, Top
from docgraph.core.errors import UsageError, each_usable
from docgraph.core.limits import LIMITS, Limits

if TYPE_CHECKING:
    from docgraph.retrieval.records import Entry
    from docgraph.retrieval.search import Hits

GraphKind = Annotated[Literal["drawing", "layout"], Option(help="`layout` takes pages by their regions.")]
Method = Annotated[Literal["default", "paper"], Option(help="`paper` uses connected components alone.")]
Neighbourhood = Annotated[Literal["near", "adjacency", "voronoi"], Option(help="Which components get an edge.")]


def place(entry: "Entry") -> dict[str, Any]:
    return {"path": str(entry.path)} | ({"page": entry.page} if entry.page else {})


def place_text(entry: "Entry") -> str:
    return "#".join(map(str, place(entry).values()))


def index(
    paths: Inputs,
    output: Annotated[Path, Option("--output", "-o", help="The index file to write.", show_default=False)],
    graph: GraphKind = "drawing",
    method: Method = "default",
    neighbourhood: Neighbourhood = "near",
    patterns: Annotated[Literal["frequent", "closed", "maximal"] | None, Option(help="Subgraphs to keep.")] = None,
    min_support: Annotated[int | None, Option(min=1, help="Chosen from a budget of patterns, by default.")] = None,
    seed: Annotated[int, Option(min=0, max=2**31, help="For the random samples.")] = 0,
    password: Password = None,
    max_pixels: MaxPixels = LIMITS.pixels,
    max_pages: MaxPages = LIMITS.pages,
    max_nodes: MaxNodes = LIMITS.nodes,
    jobs: Jobs = None,
) -> None:
    """Index images and PDFs, and discover the symbols that they share."""
    with progress_bars() as progress:
        made = dg.Index.build(
            paths,
            output,
            graph=graph,
            method=method,
            neighbourhood=neighbourhood,
            patterns=patterns,
            min_support=min_support,
            password=password,
            limits=Limits(pixels=max_pixels, pages=max_pages, nodes=max_nodes),
            random_state=seed,
            jobs=jobs,
            progress=progress,
        )
    summary = (
        "{pages} pages, {shapes} shapes, {symbols} symbols; {patterns} patterns at support {support} of {transactions}"
    )
    tell(f"{output}: {summary.format(**made.info())}")


def info(index: IndexFile, as_json: Json = False) -> None:
    """Say what an index holds."""
    facts = dg.Index(index).info()
    show_json(facts) if as_json else show("\n".join(f"{name:14} {value}" for name, value in facts.items()))


def _numbers(text: str | None, flag: str) -> list[int]:
    try:
        return [int(part) for part in (text or "").split(",") if part.strip()]
    except ValueError:
        raise UsageError(f"{flag} takes numbers with commas between them, such as 3,17, not {text!r}") from None


def _show_hits(query: str, hits: "Hits", as_json: bool) -> None:
    if as_json:
        rows = [
            place(h.document) | {"score": round(h.score, 5), "shared": h.shared, "agreement": round(h.agreement, 3)}
            for h in hits
        ]
        return show_json({"query": query, "hits": rows})
    show(query if hits else f"{query}: no page shares anything with it")
    for hit in hits:
        shared = ",".join(map(str, hit.shared[:12])) + (",..." if hit.shared[12:] else "")
        show(f"  {hit.score:.3f}  {place_text(hit.document)}" + (f"  shares {shared}" if shared else ""))


def search(
    index: IndexFile,
    images: Annotated[
        list[Path] | None, Argument(metavar="IMAGE...", help="Images or PDFs.", show_default=False)
    ] = None,
    symbols: Annotated[str | None, Option(metavar="ID,...", help="Search by these symbols.")] = None,
    shapes: Annotated[str | None, Option(metavar="ID,...", help="Search by these shapes.")] = None,
    top: Top = 10,
    page: Annotated[int, Option(min=1, help="The page of each query to use.")] = 1,
    output: Annotated[Path | None, Option("--output", "-o", help="A picture of one query's hits.")] = None,
    max_pixels: MaxPixels = LIMITS.pixels,
    max_pages: MaxPages = LIMITS.pages,
    as_json: Json = False,
) -> None:
    """Find the pages most like a drawing, or a piece of one."""
    from docgraph.io.files import find_files
    from docgraph.io.raster import RASTER_SUFFIXES

    opened = dg.Index(index, limits=Limits(pixels=max_pixels, pages=max_pages))
    terms = {"symbols": _numbers(symbols, "--symbols"), "shapes": _numbers(shapes, "--shapes")}
    queries: list[Path | None] = [file for path in images or [] for file in find_files(path, RASTER_SUFFIXES)]
    if output and len(queries) > 1:
        raise UsageError("-o draws the hits of one query; give one image")
    for query, hits in each_usable(queries or [None], lambda image: opened.search(image, top=top, page=page, **terms)):
        named = " ".join(f"{noun} {','.join(map(str, numbers))}" for noun, numbers in terms.items() if numbers)
        _show_hits(str(query or named), hits, as_json)
        if output:
            from docgraph.view import save

            save(hits, output)


def symbols(
    index: IndexFile,
    top: Annotated[int | None, Option(min=1, help="Only the first so many.")] = None,
    output: Annotated[Path | None, Option("--output", "-o", help="A picture of them.")] = None,
    as_json: Json = False,
) -> None:
    """List the symbols that recur in the collection, most significant first."""
    listed = dg.Index(index).symbols
    for symbol in listed[:top]:
        if as_json:
            found = [place(each.document) | {"box": each.box, "score": each.score} for each in symbol.occurrences]
            show_json(
                {"symbol": symbol.id, "support": symbol.support, "lettering": symbol.lettering, "occurrences": found}
            )
        else:
            kind = "  lettering" if symbol.lettering else ""
            show(f"{symbol.id:4}  {len(symbol.occurrences):6} times on {symbol.support} pages{kind}")
    if output:
        from docgraph.view import save

        save(listed, output, most=top or len(listed))


def map_(
    index: IndexFile,
    output: Annotated[Path, Option("--output", "-o", help="A .png, .svg, .pdf or .html file.", show_default=False)],
    thumbnails: Annotated[bool, Option("--thumbnails", help="Draw the pages, not points.")] = False,
    table: Annotated[Path | None, Option(help="A CSV or xlsx table with a `file` column.")] = None,
    column: Annotated[str | None, Option(help="The table's column to colour by. Else by folder.")] = None,
) -> None:
    """Draw a map in which like pages lie together."""
    made = dg.Index(index).map(table=table, column=column)
    made.save(output, thumbnails=thumbnails)
    tell(f"{output}: {len(made.points)} pages, stress {made.stress:.2f}")


def graph(
    paths: Inputs,
    output: Annotated[
        Path, Option("--output", "-o", help="A .graphml, .json, .gxl or .gspan file.", show_default=False)
    ],
    graph: GraphKind = "drawing",
    method: Method = "default",
    neighbourhood: Neighbourhood = "near",
    password: Password = None,
    max_pixels: MaxPixels = LIMITS.pixels,
    max_pages: MaxPages = LIMITS.pages,
    max_nodes: MaxNodes = LIMITS.nodes,
    jobs: Jobs = None,
) -> None:
    """Write each page's graph, with labels learned from the pages given."""
    from docgraph.analysis import analyze_each
    from docgraph.build.layout.pages import PAGE_SUFFIXES
    from docgraph.core.parallel import Workers
    from docgraph.io.files import find_files
    from docgraph.io.graphs import writer_for

    writer_for(output)
    limits = Limits(pixels=max_pixels, pages=max_pages, nodes=max_nodes)
    if graph == "layout":
        documents = analyze_each(find_files(paths, PAGE_SUFFIXES), Workers(jobs), password=password, limits=limits)
        return dg.write_graphs((dg.layout_graph(page) for document in documents for page in document.pages), output)
    options = {"method": method, "neighbourhood": neighbourhood, "password": password, "limits": limits, "jobs": jobs}
    with (
        tempfile.TemporaryDirectory() as folder,
        progress_bars() as progress,
        dg.Index.build(paths, Path(folder, "index"), progress=progress, **options) as made,
    ):
        dg.write_graphs(map(made.graph, made.documents), output)


def demo(folder: Annotated[Path, Argument(metavar="[DIR]", help="Where to write.")] = Path("docgraph-demo")) -> None:
    """Draw a sample collection, index and search it, and write a map."""
    from docgraph.demo.tour import run_demo

    with progress_bars() as progress:
        show("\n".join(run_demo(folder, progress)))
