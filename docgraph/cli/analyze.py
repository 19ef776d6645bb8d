"""The `analyze` command."""

import sys
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from typer import Option

from docgraph.cli.console import progress_bars, show, show_json
from docgraph.cli.flags import (
    Inputs,
    Jobs,
    Json,
    Language,
    MaxNesting,
    MaxPages,
    MaxPixels,
    MaxSeconds,
    ModelOption,
    Ocr,
    Password,
    RightToLeft,
    Scheduler,
)
from docgraph.core.errors import UsageError
from docgraph.core.limits import LIMITS, Limits

if TYPE_CHECKING:
    from docgraph.analysis.document import Analysis

Format = Literal["page", "alto", "hocr", "xml", "html", "markdown", "text", "json", "csv"]


def analyze(
    paths: Inputs,
    model: ModelOption = None,
    to: Annotated[Format | None, Option(help="Export in this format.")] = None,
    output: Annotated[Path | None, Option("--output", "-o", metavar="DIR", help="The folder for --to.")] = None,
    right_to_left: RightToLeft = False,
    language: Language = "eng",
    ocr: Ocr = True,
    steps: Annotated[int, Option(help="Split frames so many steps further; below 0, merge them.")] = 0,
    chains: Annotated[
        Literal["joined", "single", "multiple"], Option(help="How learned successors are joined.")
    ] = "joined",
    password: Password = None,
    max_pixels: MaxPixels = LIMITS.pixels,
    max_pages: MaxPages = LIMITS.pages,
    max_nesting: MaxNesting = LIMITS.nesting,
    max_seconds: MaxSeconds = LIMITS.seconds,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    as_json: Json = False,
) -> None:
    """Find the regions of PDFs and scans, and put them in reading order. A model adds the class and the labels."""
    import docgraph as dg
    from docgraph.analysis.pipeline import analyze_each
    from docgraph.build.layout.pages import PAGE_SUFFIXES
    from docgraph.io.files import find_files
    from docgraph.io.layouts.records import fields_csv
    from docgraph.io.output import write_text
    from docgraph.parallel.workers import Workers

    if output and not to:
        raise UsageError("-o needs --to, which names the format")
    files, names, rows = [file for path in paths for file in find_files(path, PAGE_SUFFIXES)], Counter[str](), []
    limits = Limits(pixels=max_pixels, pages=max_pages, nesting=max_nesting, seconds=max_seconds)
    loaded = dg.Model.load(model, limits=limits) if model else None
    options: dict[str, Any] = {
        "right_to_left": right_to_left,
        "language": language if ocr else None,
        "steps": steps,
        "chains": chains,
    }
    with progress_bars() as progress:
        workers = Workers(jobs, scheduler, progress if output or not sys.stdout.isatty() else None, max_seconds)
        for document in analyze_each(
            files,
            workers,
            with_lines=to not in (None, "csv", "json"),
            model=loaded,
            password=password,
            limits=limits,
            **options,
        ):
            if to == "csv":
                rows.append(replace(document, pages=()))
            elif to and output:
                names[key := document.path.stem.casefold()] += 1  # files of one name must not overwrite each other
                document.save(output, to, name=document.path.stem + f"~{names[key]}" * (names[key] > 1))
            elif to and not as_json:
                show("".join(document.export(to)).replace("\f", "").rstrip("\n"))
            if as_json:
                show_json(document.to_dict())
            elif not to:
                _show_regions(document)
    if rows and output:
        write_text(output if output.suffix.lower() == ".csv" else output / "fields.csv", fields_csv(rows), "utf-8-sig")
    elif rows and not as_json:
        show(fields_csv(rows).replace("\r\n", "\n").rstrip("\n"))


def _show_regions(document: "Analysis") -> None:
    for number, page in enumerate(document.pages, 1):
        show(f"{document.path}, page {number}" + f", class {document.class_}" * bool(document.class_))
        for region in page.in_order():
            reason = f"  (rule {region.rule})" * bool(region.rule)
            show(f"  {region.id:6} {region.label or region.type:12} {' '.join(region.text.split())[:80]}{reason}")
