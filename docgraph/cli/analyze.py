"""The `analyze` command."""

import sys
from collections import Counter
from pathlib import Path
from typing import Annotated, Literal

from typer import Option

from docgraph.cli.console import progress_bars, show, show_json
from docgraph.cli.flags import Inputs, Jobs, Json, MaxNesting, MaxPages, MaxPixels, Password
from docgraph.core.errors import UsageError
from docgraph.core.limits import LIMITS, Limits
from docgraph.core.parallel import reported

Format = Literal["page", "alto", "hocr", "xml", "html", "markdown", "text", "json"]


def analyze(
    paths: Inputs,
    to: Annotated[Format | None, Option(help="Export in this format.")] = None,
    output: Annotated[Path | None, Option("--output", "-o", metavar="DIR", help="The folder for --to.")] = None,
    right_to_left: Annotated[bool, Option("--right-to-left", help="Read columns from the right.")] = False,
    language: Annotated[str, Option(help="Tesseract's language for scans, such as deu or eng+fra.")] = "eng",
    ocr: Annotated[bool, Option(help="Read the text of scans.")] = True,
    steps: Annotated[int, Option(help="Split frames so many steps further; below 0, merge them.")] = 0,
    password: Password = None,
    max_pixels: MaxPixels = LIMITS.pixels,
    max_pages: MaxPages = LIMITS.pages,
    max_nesting: MaxNesting = LIMITS.nesting,
    jobs: Jobs = None,
    as_json: Json = False,
) -> None:
    """Find the regions of PDFs and scans, and put them in reading order."""
    from docgraph.analysis import analyze_each
    from docgraph.build.layout.pages import PAGE_SUFFIXES
    from docgraph.io.files import find_files

    if output and not to:
        raise UsageError("-o needs --to, which names the format")
    files, names = [file for path in paths for file in find_files(path, PAGE_SUFFIXES)], Counter[str]()
    limits = Limits(pixels=max_pixels, pages=max_pages, nesting=max_nesting)
    options = {
        "right_to_left": right_to_left,
        "language": language if ocr else None,
        "steps": steps,
        "password": password,
    }
    with progress_bars() as progress:
        results = analyze_each(files, jobs, limits=limits, **options)
        for document in reported(
            results, "Analysing", len(files), progress if output or not sys.stdout.isatty() else None
        ):
            if to and output:
                names[key := document.path.stem.casefold()] += 1  # files of one name must not overwrite each other
                document.save(output, to, name=document.path.stem + f"~{names[key]}" * (names[key] > 1))
            if as_json:
                show_json(document.to_dict())
            elif to and not output:
                show("".join(document.export(to)).replace("\f", "").rstrip("\n"))
            elif not to:
                for number, page in enumerate(document.pages, 1):
                    show(f"{document.path}, page {number}")
                    for region in page.in_order():
                        show(f"  {region.id:6} {region.label or region.type:10} {' '.join(region.text.split())[:90]}")
