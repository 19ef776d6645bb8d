"""The command `connect`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

import docgraph as dg
from docgraph.cli import flags
from docgraph.cli.commands.count import page_records
from docgraph.cli.console import progress_bars, show, show_json
from docgraph.cli.results import page_name, summary_of
from docgraph.core.limits import LIMITS, MAX_NETS, Limits

if TYPE_CHECKING:
    from docgraph.retrieval.connections.graph import ConnectionGraph


def connect(
    index: flags.IndexFile,
    legend: flags.Legend = None,
    join: Annotated[bool, Option("--join", help="Make one net of those that have one name, on all sheets.")] = False,
    output: Annotated[
        Path | None, Option("--output", "-o", help="Write the graph as .graphml, .json or .gspan, or a from-to .csv.")
    ] = None,
    force: flags.Force = False,
    max_nets: flags.MaxNets = MAX_NETS,
    max_pixels: flags.MaxPixels = LIMITS.pixels,
    max_paths: flags.MaxPaths = LIMITS.paths,
    max_block_depth: flags.MaxBlockDepth = LIMITS.block_depth,
    max_copies: flags.MaxCopies = LIMITS.copies,
    jobs: flags.Jobs = None,
    as_json: flags.Json = False,
) -> None:
    """Trace the wires or pipes between the symbols of a legend, and list what connects to what."""
    from docgraph.retrieval.connections.connections import checked_suffix

    if output:
        checked_suffix(output)
    limits = Limits(pixels=max_pixels, paths=max_paths, block_depth=max_block_depth, copies=max_copies)
    opened = dg.Index(index, limits=limits, jobs=jobs)
    with progress_bars() as progress:
        connections = opened.connections(legend, join=join, max_nets=max_nets, progress=progress)

    if as_json:
        for record, graph in zip(page_records(connections.counts), connections):
            show_json(record | _nets_record(graph))
    else:
        for graph in connections:
            _show_page(graph, with_nets=not output)
        show(summary_of(connections))
    if output:
        connections.save(output, force=force)


def _nets_record(graph: "ConnectionGraph") -> dict[str, Any]:
    terminals = []
    for place, net in enumerate(graph.nets):
        for each in net.terminals:
            terminals.append({"item": each.item, "terminal": each.number, "net": place, "x": each.x, "y": each.y})
    return {
        "nets": [net.items for net in graph.nets],
        "net_names": [net.name for net in graph.nets],
        "terminals": terminals,
        "loose_ends": [end._asdict() for end in graph.loose_ends],
    }


def _show_page(graph: "ConnectionGraph", *, with_nets: bool) -> None:
    show(f"{page_name(graph.document)}: {summary_of(graph)}")
    for net in graph.nets if with_nets else []:
        items = [graph.items[terminal.item] for terminal in net.terminals]
        members = [f"{item.tag or item.symbol}:{terminal.number}" for item, terminal in zip(items, net.terminals)]
        show(f"  {net.name or '-':<12}  {', '.join(members)}")
    for end in graph.loose_ends:
        item = graph.items[graph.nets[end.net].terminals[0].item]
        show(f"  a wire from {item.tag or item.symbol} reaches nothing at {end.x:g},{end.y:g}")
