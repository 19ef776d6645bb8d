"""The `demo` command."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from docgraph.cli import flags
from docgraph.cli.console import progress_bars, show


def demo(
    folder: Annotated[Path, Argument(metavar="[DIR]", help="The folder to write into.")] = Path("docgraph-demo"),
    force: flags.Force = False,
) -> None:
    """Draw a sample collection, index and search it, and write a map."""
    from docgraph.demo.tour import run_demo

    with progress_bars() as progress:
        report = run_demo(folder, progress, force=force)
    show("\n".join(report))
