"""Commands on the symbols of drawings: `spot` and `symbols`."""

from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

import docgraph as dg
from docgraph.cli import flags
from docgraph.cli.console import progress_bars, show, show_json, tell
from docgraph.cli.results import page_name, page_record
from docgraph.core.errors import UsageError
from docgraph.core.limits import LIMITS, Limits

if TYPE_CHECKING:
    from docgraph.retrieval.lookup import Example
    from docgraph.retrieval.spot import Spot, Spots
    from docgraph.retrieval.visual.symbols import Symbol

_DOUBTFUL_SHOWN = 10


def spot(
    index: flags.IndexFile,
    crops: Annotated[
        list[str], Argument(metavar="CROP...", help="An image, or a box on an indexed page as PAGE:x0,y0,x1,y1.")
    ],
    together: Annotated[bool, Option("--together", help="Take the crops as examples of one symbol.")] = False,
    unlike: Annotated[list[str] | None, Option(metavar="CROP", help="A counter-example. Repeatable.")] = None,
    top: Annotated[int | None, Option(min=1, help="List this many hits, whatever their score.")] = None,
    threshold: Annotated[
        float | None,
        Option(min=0, max=1, help="The lowest score of a hit. Copies score 0.75 or more, and similar places less."),
    ] = None,
    exhaustive: Annotated[bool, Option("--exhaustive", help="Search every page of a large index.")] = False,
    output: Annotated[Path | None, Option("--output", "-o", help="Write the hits as .csv, or as COCO .json.")] = None,
    marked: Annotated[Path | None, Option(metavar="DIR", help="Write the pages with their hits outlined.")] = None,
    force: flags.Force = False,
    max_pixels: flags.MaxPixels = LIMITS.pixels,
    max_paths: flags.MaxPaths = LIMITS.paths,
    max_block_depth: flags.MaxBlockDepth = LIMITS.block_depth,
    max_copies: flags.MaxCopies = LIMITS.copies,
    jobs: flags.Jobs = None,
    as_json: flags.Json = False,
) -> None:
    """Find and count every copy of a symbol, from one example."""
    from docgraph.retrieval.spot import save_coco, save_csv

    writers = {".csv": save_csv, ".json": save_coco}
    if output and output.suffix.lower() not in writers:
        raise UsageError(f"{output}: the name must end in .csv or .json")
    limits = Limits(pixels=max_pixels, paths=max_paths, block_depth=max_block_depth, copies=max_copies)
    opened = dg.Index(index, limits=limits, jobs=jobs)
    examples = [_parse_example(crop) for crop in crops]
    counter_examples = [_parse_example(crop) for crop in unlike or []]

    with progress_bars() as progress:
        if together:
            spots = opened.spot(*examples, unlike=counter_examples, top=top, threshold=threshold, exhaustive=exhaustive)
            results = [spots]
        else:
            results = opened.spot_each(
                examples,
                unlike=counter_examples,
                top=top,
                threshold=threshold,
                exhaustive=exhaustive,
                progress=progress,
            )

    for spots in results:
        if spots.unsearched:
            tell(f"{spots.name}: {len(spots.unsearched)} unlikely pages were not searched; --exhaustive searches all")
        if as_json:
            hits = [_spot_record(hit) for hit in spots]
            show_json({"query": spots.name, "hits": hits, "doubtful": [_spot_record(hit) for hit in spots.doubtful]})
        else:
            _show_counts(spots)
    if output:
        write = writers[output.suffix.lower()]
        write(results, output, force=force)
    if marked:
        from docgraph.view.marked import save_marked

        save_marked(results, marked, force=force)


def _parse_example(text: str) -> "Example":
    from docgraph.retrieval.lookup import page_and_box

    found = page_and_box(text)
    return text if not found or Path(text).exists() else found  # a file's name may look like a box


def _spot_record(hit: "Spot") -> dict[str, Any]:
    return {
        **page_record(hit.document),
        "box": hit.box,
        "score": hit.score,
        "angle": hit.angle,
        "scale": hit.scale,
        "mirrored": hit.mirrored,
    }


def _show_counts(spots: "Spots") -> None:
    show(f"{spots.name}: {len(spots)} found")
    counts = Counter(hit.document for hit in spots)
    for entry, count in counts.most_common():
        show(f"  {count:5}  {page_name(entry)}")
    if spots.doubtful:
        show(f"  and {len(spots.doubtful)} doubtful, which are not counted:")
    for hit in spots.doubtful[:_DOUBTFUL_SHOWN]:
        show(f"  {hit.score:5.2f}  {page_name(hit.document)}  {','.join(f'{corner:g}' for corner in hit.box)}")
    if len(spots.doubtful) > _DOUBTFUL_SHOWN:
        show("         --json lists them all")


def symbols(
    index: flags.IndexFile,
    top: Annotated[int | None, Option(min=1, help="List only this many symbols.")] = None,
    output: Annotated[
        Path | None, Option("--output", "-o", help="Write a picture of the symbols, or a legend for `count` as .csv.")
    ] = None,
    force: flags.Force = False,
    name: Annotated[
        list[str] | None, Option(metavar="ID=NAME", help="Give a symbol a name that `search` takes. Repeatable.")
    ] = None,
    as_json: flags.Json = False,
) -> None:
    """List the symbols that recur in the collection, most significant first."""
    opened = dg.Index(index)
    for naming in name or []:
        if "=" not in naming:
            raise UsageError(f"--name takes a number and a name, such as 3=valve, not {naming!r}")
        symbol_id, symbol_name = naming.split("=", maxsplit=1)
        opened.name_symbol(symbol_id, symbol_name)

    discovered = opened.symbols
    for symbol in discovered[:top]:
        if as_json:
            show_json(_symbol_record(symbol))
        else:
            _show_symbol(symbol)
    if output and output.suffix.lower() == ".csv":
        from docgraph.retrieval.counting.discovered import save_as_legend

        save_as_legend(discovered[:top], output, force=force)
    elif output:
        from docgraph.view import save

        save(discovered, output, force=force, most=top or len(discovered))


def _symbol_record(symbol: "Symbol") -> dict[str, Any]:
    occurrences = [
        {**page_record(occurrence.document), "box": occurrence.box, "score": occurrence.score}
        for occurrence in symbol.occurrences
    ]
    return {
        "symbol": symbol.id,
        "name": symbol.name,
        "support": symbol.support,
        "lettering": symbol.lettering,
        "occurrences": occurrences,
    }


def _show_symbol(symbol: "Symbol") -> None:
    line = f"{symbol.id:4}  {len(symbol.occurrences):6} times on {symbol.support} pages"
    if symbol.lettering:
        line += "  lettering"
    if symbol.name:
        line += f"  {symbol.name}"
    show(line)
