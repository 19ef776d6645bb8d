"""The `explore` command."""

import sys
import threading
import webbrowser
from contextlib import suppress
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from docgraph.cli import flags
from docgraph.cli.console import show, tell
from docgraph.core.limits import LIMITS, Limits


def explore(
    paths: Annotated[list[Path], Argument(metavar="INDEX | PATH...", help="An index, or pages.", show_default=False)],
    model: Annotated[Path | None, Option(help="The model that corrections revise. It need not exist yet.")] = None,
    corrections: Annotated[
        Path | None, Option(metavar="DIR", help="The folder for corrected pages. The default is beside the model.")
    ] = None,
    port: Annotated[int, Option(min=0, max=65535, help="The port to listen on. 0 takes any free one.")] = 0,
    browser: Annotated[bool, Option(help="Open the page in a browser, when run in a terminal.")] = True,
    right_to_left: flags.RightToLeft = False,
    language: flags.Language = "eng",
    ocr: flags.Ocr = True,
    password: flags.Password = None,
    max_pixels: flags.MaxPixels = LIMITS.pixels,
    max_paths: flags.MaxPaths = LIMITS.paths,
    max_block_depth: flags.MaxBlockDepth = LIMITS.block_depth,
    max_copies: flags.MaxCopies = LIMITS.copies,
    max_pages: flags.MaxPages = LIMITS.pages,
    max_nesting: flags.MaxNesting = LIMITS.nesting,
) -> None:
    """Look through an index, or correct pages and teach a model, in a browser on this machine."""
    from docgraph.explorer.opening import open_session
    from docgraph.explorer.server import Server

    session = open_session(
        paths,
        model,
        corrections,
        right_to_left=right_to_left,
        language=language if ocr else None,
        password=password,
        limits=Limits(
            pixels=max_pixels,
            pages=max_pages,
            nesting=max_nesting,
            paths=max_paths,
            block_depth=max_block_depth,
            copies=max_copies,
        ),
    )
    with Server(session, port) as server, suppress(KeyboardInterrupt):
        show(server.url)
        sys.stdout.flush()
        tell("Open that address. Ctrl-C stops the server.")
        if browser and sys.stdout.isatty():
            # On a thread, because opening some browsers blocks until they are closed.
            threading.Thread(target=webbrowser.open, args=[server.url], daemon=True).start()
        server.serve_forever()
