"""The `docgraph` command: arguments in, text or JSON out."""

import io
import sys
from collections.abc import Callable
from typing import Annotated

import typer

import docgraph
from docgraph.cli.commands import (
    analyze,
    assemblies,
    assign,
    connect,
    count,
    demo,
    explore,
    graph,
    indexing,
    learning,
    match,
    mine,
    overview,
    search,
    symbols,
)
from docgraph.cli.console import guarded

# In the order in which --help lists them.
_COMMANDS: dict[str, Callable[..., None]] = {
    "demo": demo.demo,
    "index": indexing.index,
    "add": indexing.add,
    "remove": indexing.remove,
    "refit": indexing.refit,
    "info": indexing.info,
    "search": search.search,
    "spot": symbols.spot,
    "count": count.count,
    "connect": connect.connect,
    "assemblies": assemblies.assemblies,
    "symbols": symbols.symbols,
    "map": overview.map_,
    "explore": explore.explore,
    "cluster": overview.cluster,
    "classify": overview.classify,
    "graph": graph.graph,
    "mine": mine.mine,
    "match": match.match,
    "analyze": analyze.analyze,
    "learn": learning.learn,
    "revise": learning.revise,
    "rules": learning.rules,
    "evaluate": learning.evaluate,
    "topics": overview.topics,
    "assign": assign.assign,
}

app = typer.Typer(no_args_is_help=True, add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)
for name, command in _COMMANDS.items():
    app.command(name)(guarded(command))


def _print_version(is_asked: bool) -> None:
    if is_asked:
        print(f"docgraph {docgraph.__version__}")
        raise typer.Exit


@app.callback()
def _about(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    """Turn drawings, scans and PDFs into graphs, then mine, match and search them.

    Exit status: 0 done; 1 failed; 2 wrong usage; 3 done, but inputs were skipped or a budget ran out.
    """


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # for a terminal that cannot show every name
    app(prog_name="docgraph")
