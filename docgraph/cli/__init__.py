"""The `docgraph` command: arguments in, text or JSON out. Commands import what they need when they run."""

import io
import sys
from typing import Annotated

import typer

import docgraph
from docgraph.cli import analyze, assign, drawings, explore, graphs, grouping, indexing, learning, search, spot
from docgraph.cli.console import guarded

app = typer.Typer(no_args_is_help=True, add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)

_COMMANDS = (
    *(drawings.demo, indexing.index, indexing.add, indexing.remove, indexing.refit, indexing.info),
    *(search.search, spot.spot, drawings.symbols, drawings.map_, explore.explore, grouping.cluster, grouping.classify),
    *(drawings.graph, graphs.mine, graphs.match),
    *(
        analyze.analyze,
        learning.learn,
        learning.revise,
        learning.rules,
        learning.evaluate,
        grouping.topics,
        assign.assign,
    ),
)
for command in _COMMANDS:
    app.command(command.__name__.rstrip("_"))(guarded(command))


def _print_version(asked: bool) -> None:
    if asked:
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
