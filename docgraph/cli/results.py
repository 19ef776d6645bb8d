"""How several commands print an indexed page, a table, or a summary."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

from docgraph.cli.console import show, show_json

if TYPE_CHECKING:
    import pandas as pd

    from docgraph.retrieval.storage.entries import Entry


def page_record(entry: "Entry") -> dict[str, Any]:
    """Give the `path` of an indexed page, and its `page` if the file has several."""
    record: dict[str, Any] = {"path": str(entry.path)}
    if entry.page:
        record["page"] = entry.page
    return record


def page_name(entry: "Entry") -> str:
    """Name an indexed page as users write it, such as sheet.pdf#2. A text from a table is named by its id."""
    if entry.key:
        return entry.key
    if entry.page:
        return f"{entry.path}#{entry.page}"
    return str(entry.path)


def summary_of(result: object) -> str:
    """Take the summary out of a repr such as "<Model: 3 classes, 5 labels, 40 rules>"."""
    _, _, summary = repr(result).partition(": ")
    return summary.removesuffix(">")


def report_table(
    table: "pd.DataFrame", output: Path | None = None, *, as_json: bool = False, force: bool = False
) -> None:
    """Write a table to `output` as CSV, and print it as JSON lines if asked. With neither, print it with tabs."""
    from docgraph.io.tables.table import write_csv

    records = json.loads(table.to_json(orient="records"))  # plain Python values, with None for a missing one
    if output:
        rows = (record.values() for record in records)
        write_csv(output, list(table.columns), rows, force=force)
    if as_json:
        for record in records:
            show_json(record)
    elif not output:
        for record in records:
            show("\t".join(str(value) for value in record.values() if value is not None))
