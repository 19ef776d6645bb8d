"""Commands on graph files: `mine` and `match`."""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from typer import Argument, Option

import docgraph as dg
from docgraph.cli.console import show, show_json
from docgraph.cli.flags import Inputs, Jobs, Json, MaxNesting, MaxNodes, Scheduler, Top
from docgraph.core.errors import DocgraphError, UsageError, each_usable, warn
from docgraph.core.limits import LIMITS, Limits

if TYPE_CHECKING:
    from docgraph.core.graph import Graph

Named = list[tuple[dict[str, Any], "Graph"]]


def _read(paths: list[Path], limits: Limits) -> Named:
    """Each graph, with its file and, where that holds several, its number there."""
    from docgraph.io.files import find_files
    from docgraph.io.graphs.formats import GRAPH_SUFFIXES

    if not (files := find_files(paths, GRAPH_SUFFIXES)):
        raise DocgraphError(f"{paths[0]}: it holds no file that ends in {', '.join(GRAPH_SUFFIXES)}")
    named: Named = []
    for path, graphs in each_usable(files, lambda path: dg.read_graphs(path, limits=limits)):
        place = {"path": str(path)}
        named += [(place | {"graph": i} if len(graphs) > 1 else place, graph) for i, graph in enumerate(graphs)]
    return named


def _support(text: str | None) -> float | None:
    if text is None:
        return None
    try:
        return float(text[:-1]) / 100 if text.endswith("%") else int(text) if text.isdigit() else float(text)
    except ValueError:
        raise UsageError(f"--min-support takes a count or a share, such as 30, 0.1 or 10%, not {text!r}") from None


def mine(
    graphs: Inputs,
    min_support: Annotated[str | None, Option(metavar="N", help="A count, or a share: 30, 0.1 or 10%.")] = None,
    closed: Annotated[bool, Option("--closed", help="Only where no larger pattern has the same support.")] = False,
    maximal: Annotated[bool, Option("--maximal", help="Only where no larger pattern is frequent.")] = False,
    top_k: Annotated[int | None, Option(min=1, help="Only the patterns of highest support.")] = None,
    support: Annotated[
        Literal["graphs", "minimum-image", "disjoint"], Option(help="Count graphs, or count inside them.")
    ] = "graphs",
    min_edges: Annotated[int, Option(min=0, help="The fewest edges in a pattern.")] = 1,
    max_edges: Annotated[int | None, Option(min=0, help="The most edges in a pattern.")] = None,
    max_pattern_nodes: Annotated[int | None, Option(min=1, help="The most nodes in a pattern.")] = None,
    directed: Annotated[
        bool | None, Option("--directed/--undirected", help="How to read edges. As the file says, by default.")
    ] = None,
    node_label: Annotated[str, Option(help="The attribute that labels nodes.")] = "label",
    edge_label: Annotated[str, Option(help="The attribute that labels edges.")] = "label",
    count: Annotated[bool, Option("--count", help="Print only the number of patterns.")] = False,
    embeddings: Annotated[bool, Option("--embeddings", help="Add every match to the JSON.")] = False,
    output: Annotated[Path | None, Option("--output", "-o", help="A .gspan, .gxl, .graphml or .json file.")] = None,
    engine: Annotated[Literal["docgraph", "gspan-mining"], Option(help="The miner to run.")] = "docgraph",
    max_patterns: Annotated[int, Option(min=1, help="Stop after this many patterns.")] = 5_000_000,
    max_seconds: Annotated[float | None, Option(help="Stop after this long.")] = None,
    max_megabytes: Annotated[float, Option(help="Stop when embeddings need more memory.")] = 2048,
    max_nodes: MaxNodes = LIMITS.nodes,
    max_nesting: MaxNesting = LIMITS.nesting,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    as_json: Json = False,
) -> None:
    """Find the frequent subgraphs of graph files, and print them as gSpan text."""
    from docgraph.io.graphs.gspan import gspan_lines
    from docgraph.io.graphs.nodelink import to_nodelink

    if closed and maximal:
        raise UsageError("choose one of --closed and --maximal")
    threshold, limits = _support(min_support), Limits(nodes=max_nodes, nesting=max_nesting)
    packed = dg.GraphSet([graph for _, graph in _read(graphs, limits)], directed=directed)
    if packed.nodes.names and node_label == "label" and "label" not in packed.nodes.names:
        warn(f"nodes have no `label`, so all are alike; --node-label can name one of {packed.nodes.names}")
    options = {
        "kind": "closed" if closed else "maximal" if maximal else "frequent",
        "support": support,
        "top_k": top_k,
        "min_edges": min_edges,
        "max_edges": max_edges,
        "max_nodes": max_pattern_nodes,
        "node_label": node_label,
        "edge_label": edge_label,
        "engine": engine,
        "max_patterns": max_patterns,
        "max_seconds": max_seconds,
        "max_megabytes": max_megabytes,
        "jobs": jobs,
        "scheduler": scheduler,
    }
    if count:
        return show(str(dg.count_patterns(packed, threshold, **options)))
    patterns = dg.iter_patterns(packed, threshold, with_graphs=as_json, with_embeddings=embeddings, **options)

    def with_support() -> Iterator["Graph"]:
        for found in patterns:
            graph = found.pattern.to_graph()
            graph.attrs["support"] = found.support
            yield graph

    if output:
        dg.write_graphs(with_support(), output)
    elif as_json:
        for found in patterns:
            record = {
                "pattern": to_nodelink(found.pattern.to_graph()),
                "support": found.support,
                "graphs": found.graphs,
            }
            show_json(record if found.embeddings is None else record | {"embeddings": found.embeddings.tolist()})
    else:
        sys.stdout.writelines(gspan_lines(with_support(), node_label, edge_label))


def match(
    queries: Annotated[list[Path], Argument(metavar="QUERY...", help="Graph files.", show_default=False)],
    against: Annotated[list[Path], Option(metavar="PATH", help="The graphs to search.", show_default=False)],
    top: Top = 10,
    subgraph: Annotated[bool, Option("--subgraph", help="Find the graphs that hold the query exactly.")] = False,
    induced: Annotated[bool, Option("--induced", help="As --subgraph, with no further edge allowed.")] = False,
    attribute: Annotated[list[str] | None, Option(help="For --subgraph, compare only this. Repeatable.")] = None,
    node_cost: Annotated[float, Option(min=0, help="The cost of deleting or inserting a node.")] = 1.0,
    edge_cost: Annotated[float, Option(min=0, help="The cost of deleting or inserting an edge.")] = 0.5,
    max_nodes: MaxNodes = LIMITS.nodes,
    max_nesting: MaxNesting = LIMITS.nesting,
    jobs: Jobs = None,
    as_json: Json = False,
) -> None:
    """Find the graphs nearest to each query by edit distance, or those that hold it."""
    limits = Limits(nodes=max_nodes, nesting=max_nesting)
    asked, known = [named for query in queries for named in _read([query], limits)], _read(against, limits)
    graphs = [graph for _, graph in known]
    if subgraph or induced:
        from docgraph.match.edit import containing_graphs

        mode: Any = "induced" if induced else "subgraph"
        answers = containing_graphs([graph for _, graph in asked], graphs, attribute, mode, top, jobs)
    else:
        costs = dg.EditCosts(
            node_deletion=node_cost, node_insertion=node_cost, edge_deletion=edge_cost, edge_insertion=edge_cost
        )
        answers = dg.nearest_graphs([graph for _, graph in asked], graphs, costs, top=top, jobs=jobs)
    for (place, _), edits in zip(asked, answers):
        if as_json:
            hits = [known[e.graph][0] | {"distance": e.distance, "mapping": list(e.mapping.items())} for e in edits]
            show_json({"query": place["path"], **({"graph": place["graph"]} if "graph" in place else {}), "hits": hits})
            continue
        show("#".join(map(str, place.values())))
        for edit in edits:
            show(f"  {edit.distance:8.3f}  " + "#".join(map(str, known[edit.graph][0].values())))
