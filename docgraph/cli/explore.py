"""The `explore` command."""

import sys
import threading
import webbrowser
from contextlib import suppress
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from docgraph.cli.console import show, tell
from docgraph.cli.flags import Language, MaxNesting, MaxPages, MaxPixels, Ocr, Password, RightToLeft
from docgraph.core.limits import LIMITS, Limits


def explore(
    paths: Annotated[list[Path], Argument(metavar="INDEX | PATH...", help="An index, or pages.", show_default=False)],
    model: Annotated[Path | None, Option(help="The model that corrections revise. It need not exist yet.")] = None,
    corrections: Annotated[
        Path | None, Option(metavar="DIR", help="For corrected pages. Beside the model, by default.")
    ] = None,
    port: Annotated[int, Option(min=0, max=65535, help="Any free one, by default.")] = 0,
    browser: Annotated[bool, Option(help="Open the page, when run in a terminal.")] = True,
    right_to_left: RightToLeft = False,
    language: Language = "eng",
    ocr: Ocr = True,
    password: Password = None,
    max_pixels: MaxPixels = LIMITS.pixels,
    max_pages: MaxPages = LIMITS.pages,
    max_nesting: MaxNesting = LIMITS.nesting,
) -> None:
    """Look through an index, or correct pages and teach a model, in a browser on this machine."""
    from docgraph.explorer.opening import open_session
    from docgraph.explorer.server import Server

    limits = Limits(pixels=max_pixels, pages=max_pages, nesting=max_nesting)
    session = open_session(
        paths,
        model,
        corrections,
        right_to_left=right_to_left,
        language=language if ocr else None,
        password=password,
        limits=limits,
    )
    with Server(session, port) as server, suppress(KeyboardInterrupt):
        show(server.url)
        sys.stdout.flush()
        tell("Open that address. Ctrl-C stops the server.")
        if browser and sys.stdout.isatty():
            threading.Thread(target=webbrowser.open, args=[server.url], daemon=True).start()
        server.serve_forever()
