"""The `match` command."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

import docgraph as dg
from docgraph.cli import flags
from docgraph.cli.console import show, show_json
from docgraph.cli.graph_files import FileGraph, read_graph_files
from docgraph.core.limits import LIMITS, Limits

if TYPE_CHECKING:
    from docgraph.match.edit import Edit


def match(
    queries: Annotated[list[Path], Argument(metavar="QUERY...", help="Graph files.", show_default=False)],
    against: Annotated[list[Path], Option(metavar="PATH", help="The graphs to search.", show_default=False)],
    top: flags.Top = 10,
    subgraph: Annotated[bool, Option("--subgraph", help="Find the graphs that contain the query exactly.")] = False,
    induced: Annotated[
        bool, Option("--induced", help="Like --subgraph, but the matched nodes may have no further edges between them.")
    ] = False,
    attribute: Annotated[
        list[str] | None, Option(help="With --subgraph, compare only this attribute. Repeatable.")
    ] = None,
    node_cost: Annotated[float, Option(min=0, help="The cost of deleting or inserting a node.")] = 1.0,
    edge_cost: Annotated[float, Option(min=0, help="The cost of deleting or inserting an edge.")] = 0.5,
    max_nodes: flags.MaxNodes = LIMITS.nodes,
    max_nesting: flags.MaxNesting = LIMITS.nesting,
    jobs: flags.Jobs = None,
    as_json: flags.Json = False,
) -> None:
    """Find the graphs nearest to each query by edit distance, or those that contain it."""
    from docgraph.match.edit import containing_graphs

    limits = Limits(nodes=max_nodes, nesting=max_nesting)
    named_queries = [query for path in queries for query in read_graph_files([path], limits)]
    candidates = read_graph_files(against, limits)
    query_graphs = [query.graph for query in named_queries]
    candidate_graphs = [candidate.graph for candidate in candidates]

    if induced:
        answers = containing_graphs(query_graphs, candidate_graphs, attribute, "induced", top, jobs)
    elif subgraph:
        answers = containing_graphs(query_graphs, candidate_graphs, attribute, "subgraph", top, jobs)
    else:
        costs = dg.EditCosts(
            node_deletion=node_cost, node_insertion=node_cost, edge_deletion=edge_cost, edge_insertion=edge_cost
        )
        answers = dg.nearest_graphs(query_graphs, candidate_graphs, costs, top=top, jobs=jobs)

    for query, edits in zip(named_queries, answers):
        if as_json:
            _show_json_hits(query, edits, candidates)
        else:
            _show_hits(query, edits, candidates)


def _show_json_hits(query: FileGraph, edits: list["Edit"], candidates: list[FileGraph]) -> None:
    hits = []
    for edit in edits:
        candidate = candidates[edit.graph]
        hits.append({**candidate.record(), "distance": edit.distance, "mapping": list(edit.mapping.items())})
    show_json({**query.record(path_key="query"), "hits": hits})


def _show_hits(query: FileGraph, edits: list["Edit"], candidates: list[FileGraph]) -> None:
    show(query.name)
    for edit in edits:
        show(f"  {edit.distance:8.3f}  {candidates[edit.graph].name}")
