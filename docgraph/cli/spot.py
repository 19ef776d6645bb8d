"""The `spot` command."""

import re
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

import docgraph as dg
from docgraph.cli.console import progress_bars, show, show_json, tell
from docgraph.cli.drawings import place, place_text
from docgraph.cli.flags import IndexFile, Jobs, Json, MaxPixels
from docgraph.core.errors import UsageError
from docgraph.core.limits import LIMITS, Limits

if TYPE_CHECKING:
    from docgraph.retrieval.lookup import Example

_BOX = re.compile(r"(.+):" + ",".join([r"\s*(-?\d+(?:\.\d*)?)"] * 4))


def _example(text: str) -> "Example":
    if (found := _BOX.fullmatch(text)) and not Path(text).exists():
        return found[1], [float(number) for number in found.groups()[1:]]
    return text


def spot(
    index: IndexFile,
    crops: Annotated[list[str], Argument(metavar="CROP...", help="An image, or PAGE:x0,y0,x1,y1 in the index.")],
    together: Annotated[bool, Option("--together", help="The crops are examples of one symbol.")] = False,
    unlike: Annotated[list[str] | None, Option(metavar="CROP", help="A counter-example. Repeatable.")] = None,
    top: Annotated[int | None, Option(min=1, help="The best N, whatever their score.")] = None,
    threshold: Annotated[float | None, Option(min=0, max=1, help="The least score. 0.75 without --top.")] = None,
    exhaustive: Annotated[bool, Option("--exhaustive", help="Search every page of a large index.")] = False,
    output: Annotated[Path | None, Option("--output", "-o", help="The hits as .csv, or as COCO .json.")] = None,
    marked: Annotated[Path | None, Option(metavar="DIR", help="Write the pages with their hits outlined.")] = None,
    max_pixels: MaxPixels = LIMITS.pixels,
    jobs: Jobs = None,
    as_json: Json = False,
) -> None:
    """Find and count every copy of a symbol, from one example."""
    from docgraph.retrieval.spot import save_coco, save_csv

    savers = {".csv": save_csv, ".json": save_coco}
    if output and output.suffix.lower() not in savers:
        raise UsageError(f"{output}: the name must end in .csv or .json")
    opened, against = dg.Index(index, limits=Limits(pixels=max_pixels), jobs=jobs), [_example(c) for c in unlike or []]
    examples = [_example(crop) for crop in crops]
    with progress_bars() as progress:
        if together:
            results = [opened.spot(*examples, unlike=against, top=top, threshold=threshold, exhaustive=exhaustive)]
        else:
            results = opened.spot_each(
                examples, unlike=against, top=top, threshold=threshold, exhaustive=exhaustive, progress=progress
            )
    for spots in results:
        if spots.unsearched:
            tell(f"{spots.name}: {len(spots.unsearched)} unlikely pages were not searched; --exhaustive searches all")
        if as_json:
            names = ("box", "score", "angle", "scale", "mirrored")
            hits = [place(each.document) | {name: getattr(each, name) for name in names} for each in spots]
            show_json({"query": spots.name, "hits": hits})
            continue
        show(f"{spots.name}: {len(spots)} found")
        for entry, count in Counter(each.document for each in spots).most_common():
            show(f"  {count:5}  {place_text(entry)}")
    if output:
        savers[output.suffix.lower()](results, output)
    if marked:
        from docgraph.view.marked import save_marked

        save_marked(results, marked)
