"""The command `count`."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

import docgraph as dg
from docgraph.cli import flags
from docgraph.cli.console import progress_bars, show, show_json
from docgraph.cli.results import page_record
from docgraph.core.errors import UsageError
from docgraph.core.limits import LIMITS, Limits

if TYPE_CHECKING:
    from docgraph.retrieval.counting.counts import Counts, Item
    from docgraph.retrieval.storage.entries import Entry


def count(
    index: flags.IndexFile,
    legend: flags.Legend = None,
    keep: Annotated[bool, Option("--keep", help="Keep the legend in the index, for later counts.")] = False,
    output: Annotated[Path | None, Option("--output", "-o", help="Write the count as .xlsx or .csv.")] = None,
    marked: Annotated[
        Path | None, Option(metavar="DIR", help="Write copies of the drawings, with each item marked and a key.")
    ] = None,
    password: flags.Password = None,
    force: flags.Force = False,
    max_pixels: flags.MaxPixels = LIMITS.pixels,
    max_paths: flags.MaxPaths = LIMITS.paths,
    max_block_depth: flags.MaxBlockDepth = LIMITS.block_depth,
    max_copies: flags.MaxCopies = LIMITS.copies,
    jobs: flags.Jobs = None,
    as_json: flags.Json = False,
) -> None:
    """Count the symbols of a legend on every sheet, and read their tags."""
    if output and output.suffix.lower() not in (".xlsx", ".csv"):
        raise UsageError(f"{output}: the name must end in .xlsx or .csv")
    limits = Limits(pixels=max_pixels, paths=max_paths, block_depth=max_block_depth, copies=max_copies)
    opened = dg.Index(index, limits=limits, jobs=jobs)
    with progress_bars() as progress:
        counts = opened.count(legend, keep=keep, progress=progress)

    if as_json:
        for record in page_records(counts):
            show_json(record)
    else:
        _show_totals(counts)
    if output:
        write = counts.to_csv if output.suffix.lower() == ".csv" else counts.to_excel
        write(output, force=force)
    if marked:
        counts.mark(marked, password=password, force=force)


def page_records(counts: "Counts") -> Iterator[dict[str, Any]]:
    items = _records_by_page(counts)
    doubtful = _records_by_page(counts.doubtful)
    for entry in counts.collection.documents:
        yield {**page_record(entry), "items": items[entry], "doubtful": doubtful[entry]}


def _records_by_page(items: "Iterable[Item]") -> "dict[Entry, list[dict[str, Any]]]":
    records = defaultdict(list)
    for item in items:
        records[item.document].append({"symbol": item.symbol, "box": item.box, "score": item.score, "tag": item.tag})
    return records


def _show_totals(counts: "Counts") -> None:
    doubtful = Counter(item.symbol for item in counts.doubtful)
    for name, total in counts.totals.items():
        show(f"{total:6}  {name}{_doubt_note(doubtful[name])}")
    show(f"{len(counts):6}  in all{_doubt_note(doubtful.total())}")


def _doubt_note(number: int) -> str:
    return f"  (and {number} doubtful)" if number else ""
