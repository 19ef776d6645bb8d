"""The command `assemblies`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

import docgraph as dg
from docgraph.cli import flags
from docgraph.cli.console import progress_bars, show, show_json, tell
from docgraph.cli.results import page_name, page_record
from docgraph.core.errors import UsageError
from docgraph.core.limits import LIMITS, MAX_NETS, Limits
from docgraph.symbols.assemblies.settings import MAX_PATTERNS

if TYPE_CHECKING:
    from docgraph.retrieval.assemblies.results import Assembly, AssemblyOccurrence

_SUFFIXES = (".csv", ".png", ".svg", ".pdf")
_OCCURRENCES_SHOWN = 5  # of each assembly that repeats, as text
_MOST_PICTURES = 60


def assemblies(
    index: flags.IndexFile,
    legend: flags.Legend = None,
    like: Annotated[
        str | None,
        Option(metavar="PAGE:x0,y0,x1,y1", help="Find the circuit in this box in any layout, and its near misses."),
    ] = None,
    min_support: Annotated[int, Option(min=2, help="The fewest occurrences of an assembly.")] = 2,
    max_parts: Annotated[int | None, Option(min=2, help="The most parts in an assembly.")] = None,
    top: Annotated[int | None, Option(min=1, help="List only so many assemblies, or so many near misses.")] = None,
    output: Annotated[
        list[Path] | None,
        Option("--output", "-o", help="Write the occurrences as .csv, or pictures as .png, .svg or .pdf. Repeatable."),
    ] = None,
    force: flags.Force = False,
    max_patterns: Annotated[
        int, Option(min=1, help="The budget of mined patterns, or with --like of places that are compared.")
    ] = MAX_PATTERNS,
    max_nets: flags.MaxNets = MAX_NETS,
    max_pixels: flags.MaxPixels = LIMITS.pixels,
    max_paths: flags.MaxPaths = LIMITS.paths,
    max_block_depth: flags.MaxBlockDepth = LIMITS.block_depth,
    max_copies: flags.MaxCopies = LIMITS.copies,
    jobs: flags.Jobs = None,
    as_json: flags.Json = False,
) -> None:
    """Find the groups of connected parts that repeat, or search for a circuit."""
    for path in output or []:
        if path.suffix.lower() not in _SUFFIXES:
            raise UsageError(f"{path}: the name must end in .csv, .png, .svg or .pdf")
    limits = Limits(pixels=max_pixels, paths=max_paths, block_depth=max_block_depth, copies=max_copies)
    opened = dg.Index(index, limits=limits, jobs=jobs)
    with progress_bars() as progress:
        found = opened.assemblies(
            legend,
            like=like,
            min_support=min_support,
            max_parts=max_parts,
            top=top,
            max_patterns=max_patterns,
            max_nets=max_nets,
            progress=progress,
        )

    if not found:
        tell(f"no group of connected parts occurs {min_support} times or more")
    for assembly in found:
        if as_json:
            show_json(_record(assembly, is_query=like is not None))
        else:
            _show(assembly, assembly.support if like else _OCCURRENCES_SHOWN)
    for path in output or []:
        if path.suffix.lower() == ".csv":
            found.to_csv(path, force=force)
        else:
            from docgraph.view import save

            save(found, path, force=force, most=_MOST_PICTURES)


def _record(assembly: "Assembly", *, is_query: bool) -> dict[str, Any]:
    record = {
        "pattern": assembly.description,
        "support": assembly.support,
        "saving": assembly.saving,
        "occurrences": [_occurrence_record(each) for each in assembly.occurrences],
    }
    if is_query:
        misses = assembly.near_misses
        record["near_misses"] = [_occurrence_record(each) | {"differences": each.differences} for each in misses]
    return record


def _occurrence_record(occurrence: "AssemblyOccurrence") -> dict[str, Any]:
    parts = [{"symbol": part.symbol, "box": part.box, "tag": part.tag} for part in occurrence.parts]
    return {**page_record(occurrence.document), "box": occurrence.box, "tags": occurrence.tags, "parts": parts}


def _show(assembly: "Assembly", most: int) -> None:
    show(f"{assembly.support:6}  {assembly.description}")
    for occurrence in assembly.occurrences[:most]:
        _show_occurrence(occurrence)
    if assembly.support > most:
        show(f"{'':8}and {assembly.support - most} more; --json and -o FILE.csv list all")
    if assembly.near_misses:
        show(f"{len(assembly.near_misses):6}  {'near miss' if len(assembly.near_misses) == 1 else 'near misses'}")
    for occurrence in assembly.near_misses:
        _show_occurrence(occurrence)


def _show_occurrence(occurrence: "AssemblyOccurrence") -> None:
    """The place is spelled as --like takes it."""
    corners = ",".join(f"{corner:g}" for corner in occurrence.box)
    columns = [
        f"{page_name(occurrence.document)}:{corners}",
        ", ".join(occurrence.tags),
        "; ".join(occurrence.differences),
    ]
    show(f"{'':8}{'  '.join(filter(None, columns))}")
