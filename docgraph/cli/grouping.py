"""Commands that sort an index's documents: `cluster`, `classify` and `topics`."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

import docgraph as dg
from docgraph.cli.console import show, show_json
from docgraph.cli.flags import By, CsvOutput, IndexFile, Json
from docgraph.core.errors import UsageError

if TYPE_CHECKING:
    import pandas as pd


def report(frame: "pd.DataFrame", output: Path | None, as_json: bool) -> None:
    from docgraph.io.tables.table import write_csv

    records = json.loads(frame.to_json(orient="records"))
    if output:
        write_csv(output, list(frame.columns), (record.values() for record in records))
    for record in records if as_json or not output else ():
        show_json(record) if as_json else show("\t".join(str(value) for value in record.values() if value is not None))


def cluster(
    index: IndexFile,
    count: Annotated[
        int | None, Option(min=1, help="How many clusters. Chosen from the collection, by default.")
    ] = None,
    by: By = None,
    output: CsvOutput = None,
    as_json: Json = False,
) -> None:
    """Sort the documents into clusters of like ones."""
    report(dg.Index(index).cluster(count, by=by), output, as_json)


def classify(
    index: IndexFile,
    examples: Annotated[
        Path, Argument(help="A table with `file` and `class`, for a few of the documents.", show_default=False)
    ],
    by: By = None,
    output: CsvOutput = None,
    as_json: Json = False,
) -> None:
    """Give each document the class of the example that is most like it."""
    report(dg.Index(index).classify(examples, by=by), output, as_json)


def topics(
    index: IndexFile,
    topics: Annotated[
        Path | None, Option(metavar="FILE", help="One topic a line, or a table with `topic` and `text`.")
    ] = None,
    count: Annotated[int | None, Option(min=1, help="How many topics to discover.")] = None,
    top: Annotated[int, Option(min=1, help="Topics for each document.")] = 3,
    output: CsvOutput = None,
    as_json: Json = False,
) -> None:
    """Rank a list of topics for each document; with no list, discover the topics."""
    if topics and count:
        raise UsageError("give either --topics or --count")
    found = dg.Index(index).topics(topics or count)
    frame = found.to_frame(top)
    if output or (topics and not as_json):
        report(frame, output, False)
    elif not as_json:
        report(found.summary().drop(columns="topic"), None, False)
    if as_json:
        ranked = {number: own[["topic", "score"]].to_dict("records") for number, own in frame.groupby("document")}
        for entry in found.documents:
            show_json({"id": entry.key or str(entry.path), "topics": ranked.get(entry.id, [])})
