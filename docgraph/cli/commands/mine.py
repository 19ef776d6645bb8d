"""The `mine` command."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from typer import Option

import docgraph as dg
from docgraph.cli import flags
from docgraph.cli.console import show, show_json
from docgraph.cli.graph_files import read_graph_files
from docgraph.core.errors import UsageError, warn
from docgraph.core.limits import LIMITS, Limits

if TYPE_CHECKING:
    from docgraph.core.graph import Graph
    from docgraph.mine.results import MinedPattern


def mine(
    graphs: flags.Inputs,
    min_support: Annotated[
        str | None, Option(metavar="N", help="The minimum support, as a count or a share: 30, 0.1 or 10%.")
    ] = None,
    closed: Annotated[
        bool, Option("--closed", help="Keep a pattern only if no larger one has the same support.")
    ] = False,
    maximal: Annotated[bool, Option("--maximal", help="Keep a pattern only if no larger one is frequent.")] = False,
    top_k: Annotated[int | None, Option(min=1, help="Keep only this many patterns, by highest support.")] = None,
    support: Annotated[
        Literal["graphs", "minimum-image", "disjoint"],
        Option(help="Count the graphs that contain a pattern, or its occurrences inside them."),
    ] = "graphs",
    min_edges: Annotated[int, Option(min=0, help="The fewest edges in a pattern.")] = 1,
    max_edges: Annotated[int | None, Option(min=0, help="The most edges in a pattern.")] = None,
    max_pattern_nodes: Annotated[int | None, Option(min=1, help="The most nodes in a pattern.")] = None,
    directed: Annotated[
        bool | None, Option("--directed/--undirected", help="How to read edges. The default is what the file says.")
    ] = None,
    node_label: Annotated[str, Option(help="The attribute that labels nodes.")] = "label",
    edge_label: Annotated[str, Option(help="The attribute that labels edges.")] = "label",
    count: Annotated[bool, Option("--count", help="Print only the number of patterns.")] = False,
    embeddings: Annotated[bool, Option("--embeddings", help="Add every match to the JSON.")] = False,
    output: Annotated[
        Path | None, Option("--output", "-o", help="Write the patterns to a .gspan, .gxl, .graphml or .json file.")
    ] = None,
    force: flags.Force = False,
    engine: Annotated[Literal["docgraph", "gspan-mining"], Option(help="The miner to run.")] = "docgraph",
    max_patterns: Annotated[int, Option(min=1, help="Stop after this many patterns.")] = 5_000_000,
    max_seconds: Annotated[float | None, Option(help="Stop after this many seconds.")] = None,
    max_megabytes: Annotated[float, Option(help="Stop when the embeddings need more memory than this.")] = 2048,
    max_nodes: flags.MaxNodes = LIMITS.nodes,
    max_nesting: flags.MaxNesting = LIMITS.nesting,
    jobs: flags.Jobs = None,
    scheduler: flags.Scheduler = None,
    as_json: flags.Json = False,
) -> None:
    """Find the frequent subgraphs of graph files, and print them as gSpan text."""
    from docgraph.io.graphs.gspan import gspan_lines

    kind = _kind(closed, maximal)
    threshold = None if min_support is None else _parse_support(min_support)
    limits = Limits(nodes=max_nodes, nesting=max_nesting)
    graph_set = dg.GraphSet([found.graph for found in read_graph_files(graphs, limits)], directed=directed)
    attributes = graph_set.nodes.names
    if attributes and node_label == "label" and "label" not in attributes:
        warn(f"nodes have no `label`, so all are alike; --node-label can name one of {attributes}")

    def run[Result](miner: Callable[..., Result]) -> Result:
        return miner(
            graph_set,
            threshold,
            kind=kind,
            support=support,
            top_k=top_k,
            min_edges=min_edges,
            max_edges=max_edges,
            max_nodes=max_pattern_nodes,
            node_label=node_label,
            edge_label=edge_label,
            with_graphs=as_json and not count,
            with_embeddings=embeddings and not count,
            max_patterns=max_patterns,
            max_seconds=max_seconds,
            max_megabytes=max_megabytes,
            engine=engine,
            jobs=jobs,
            scheduler=scheduler,
        )

    if count:
        show(str(run(dg.count_patterns)))
        return
    patterns = run(dg.iter_patterns)
    if output:
        dg.write_graphs(map(_graph_with_support, patterns), output, force=force)
    elif as_json:
        for pattern in patterns:
            show_json(_pattern_record(pattern))
    else:
        sys.stdout.writelines(gspan_lines(map(_graph_with_support, patterns), node_label, edge_label))


def _kind(closed: bool, maximal: bool) -> str:
    if closed and maximal:
        raise UsageError("choose one of --closed and --maximal")
    if closed:
        return "closed"
    if maximal:
        return "maximal"
    return "frequent"


def _parse_support(text: str) -> float:
    """Return a count as an int and a share as a float, which is how the miner tells them apart."""
    try:
        if text.endswith("%"):
            return float(text.removesuffix("%")) / 100
        if text.isdigit():
            return int(text)
        return float(text)
    except ValueError:
        raise UsageError(f"--min-support takes a count or a share, such as 30, 0.1 or 10%, not {text!r}") from None


def _graph_with_support(mined: "MinedPattern") -> "Graph":
    graph = mined.pattern.to_graph()
    graph.attrs["support"] = mined.support
    return graph


def _pattern_record(mined: "MinedPattern") -> dict[str, Any]:
    from docgraph.io.graphs.nodelink import to_nodelink

    record = {"pattern": to_nodelink(mined.pattern.to_graph()), "support": mined.support, "graphs": mined.graphs}
    if mined.embeddings is not None:
        record["embeddings"] = mined.embeddings.tolist()
    return record
