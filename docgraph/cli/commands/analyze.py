"""The `analyze` command."""

import sys
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Option

import docgraph as dg
from docgraph.cli import flags
from docgraph.cli.console import progress_bars, show, show_json
from docgraph.core.errors import UsageError
from docgraph.core.limits import LIMITS, Limits

if TYPE_CHECKING:
    from docgraph.analysis.document import Analysis

Format = Literal["page", "alto", "hocr", "xml", "html", "markdown", "text", "json", "csv"]

_FORMATS_WITHOUT_LINES = (None, "csv", "json")
_PREVIEW_CHARACTERS = 80  # of each region's text


def analyze(
    paths: flags.Inputs,
    model: flags.ModelOption = None,
    to: Annotated[Format | None, Option(help="Export in this format.")] = None,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="DIR", help="The folder for the exports of --to.")
    ] = None,
    force: flags.Force = False,
    right_to_left: flags.RightToLeft = False,
    language: flags.Language = "eng",
    ocr: flags.Ocr = True,
    steps: Annotated[int, Option(help="Split frames this many steps further. A negative number merges them.")] = 0,
    chains: Annotated[
        Literal["joined", "single", "multiple"], Option(help="How learned successors are joined into a reading order.")
    ] = "joined",
    password: flags.Password = None,
    max_pixels: flags.MaxPixels = LIMITS.pixels,
    max_paths: flags.MaxPaths = LIMITS.paths,
    max_block_depth: flags.MaxBlockDepth = LIMITS.block_depth,
    max_copies: flags.MaxCopies = LIMITS.copies,
    max_pages: flags.MaxPages = LIMITS.pages,
    max_nesting: flags.MaxNesting = LIMITS.nesting,
    max_seconds: flags.MaxSeconds = LIMITS.seconds,
    jobs: flags.Jobs = None,
    scheduler: flags.Scheduler = None,
    as_json: flags.Json = False,
) -> None:
    """Find the regions of PDFs and scans, and put them in reading order. A model adds the class and the labels."""
    from docgraph.analysis.pipeline import analyze_each
    from docgraph.build.layout.pages import PAGE_SUFFIXES
    from docgraph.io.files import find_files
    from docgraph.parallel.workers import Workers

    if output and not to:
        raise UsageError("-o needs --to, which names the format")
    files = [file for path in paths for file in find_files(path, PAGE_SUFFIXES)]
    limits = Limits(
        pixels=max_pixels,
        pages=max_pages,
        nesting=max_nesting,
        seconds=max_seconds,
        paths=max_paths,
        block_depth=max_block_depth,
        copies=max_copies,
    )
    loaded_model = dg.Model.load(model, limits=limits) if model else None
    prints_to_terminal = not output and sys.stdout.isatty()  # progress bars would then garble the results

    table_rows = []
    name_counts: Counter[str] = Counter()
    with progress_bars() as progress:
        documents = analyze_each(
            files,
            Workers(jobs, scheduler, None if prints_to_terminal else progress, max_seconds),
            with_lines=to not in _FORMATS_WITHOUT_LINES,
            model=loaded_model,
            right_to_left=right_to_left,
            language=language if ocr else None,
            steps=steps,
            chains=chains,
            password=password,
            limits=limits,
        )
        for document in documents:
            if to == "csv":
                table_rows.append(replace(document, pages=()))  # a row needs no pages, which take much memory
            elif to and output:
                document.save(output, to, name=_unique_name(document.path, name_counts), force=force)
            elif to and not as_json:
                _show_export(document, to)
            if as_json:
                show_json(document.to_dict())
            elif not to:
                _show_regions(document)

    if table_rows and output:
        _write_fields(table_rows, output, force)
    elif table_rows and not as_json:
        _show_fields(table_rows)


def _unique_name(path: Path, name_counts: Counter[str]) -> str:
    """Name the second "a.pdf" "a~2", so that files from different folders do not overwrite each other's exports."""
    key = path.stem.casefold()  # many file systems ignore case
    name_counts[key] += 1
    if name_counts[key] == 1:
        return path.stem
    return f"{path.stem}~{name_counts[key]}"


def _show_export(document: "Analysis", to: Format) -> None:
    text = "".join(document.export(to))
    show(text.replace("\f", "").rstrip("\n"))


def _show_regions(document: "Analysis") -> None:
    class_note = f", class {document.class_}" if document.class_ else ""
    for number, page in enumerate(document.pages, 1):
        show(f"{document.path}, page {number}{class_note}")
        for region in page.in_order():
            preview = " ".join(region.text.split())[:_PREVIEW_CHARACTERS]
            reason = f"  (rule {region.rule})" if region.rule else ""
            show(f"  {region.id:6} {region.label or region.type:12} {preview}{reason}")


def _write_fields(documents: list["Analysis"], output: Path, force: bool) -> None:
    from docgraph.io.layouts.records import fields_csv
    from docgraph.io.output import write_text

    path = output if output.suffix.lower() == ".csv" else output / "fields.csv"
    write_text(path, fields_csv(documents), "utf-8-sig", force=force)


def _show_fields(documents: list["Analysis"]) -> None:
    from docgraph.io.layouts.records import fields_csv

    show(fields_csv(documents).replace("\r\n", "\n").rstrip("\n"))
