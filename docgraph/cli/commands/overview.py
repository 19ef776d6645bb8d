"""Commands that give an overview of an index's documents: `map`, `cluster`, `classify` and `topics`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Argument, Option

import docgraph as dg
from docgraph.cli import flags
from docgraph.cli.console import show_json, tell
from docgraph.cli.results import report_table
from docgraph.core.errors import UsageError

if TYPE_CHECKING:
    import pandas as pd

    from docgraph.retrieval.text.topics import Topics

By = Annotated[Literal["graph", "text"] | None, Option(help="What to compare, in an index that has both.")]


def map_(
    index: flags.IndexFile,
    output: Annotated[
        Path, Option("--output", "-o", help="The .png, .svg, .pdf or .html file to write.", show_default=False)
    ],
    force: flags.Force = False,
    thumbnails: Annotated[bool, Option("--thumbnails", help="Draw thumbnails of the pages instead of points.")] = False,
    table: Annotated[Path | None, Option(help="A CSV or xlsx table with a `file` column.")] = None,
    column: Annotated[
        str | None, Option(help="The table's column to colour by. The default is the class or the folder.")
    ] = None,
    by: By = None,
) -> None:
    """Draw a map in which similar pages lie close together."""
    collection_map = dg.Index(index).map(by=by, table=table, column=column)
    collection_map.save(output, thumbnails=thumbnails, force=force)
    tell(f"{output}: {len(collection_map.points)} documents, stress {collection_map.stress:.2f}")


def cluster(
    index: flags.IndexFile,
    count: Annotated[
        int | None, Option(min=1, help="The number of clusters. By default it is chosen from the collection.")
    ] = None,
    by: By = None,
    output: flags.CsvOutput = None,
    force: flags.Force = False,
    as_json: flags.Json = False,
) -> None:
    """Group the documents into clusters of similar ones."""
    clusters = dg.Index(index).cluster(count, by=by)
    report_table(clusters, output, as_json=as_json, force=force)


def classify(
    index: flags.IndexFile,
    examples: Annotated[
        Path, Argument(help="A table with the `file` and `class` of a few of the documents.", show_default=False)
    ],
    by: By = None,
    output: flags.CsvOutput = None,
    force: flags.Force = False,
    as_json: flags.Json = False,
) -> None:
    """Give each document the class of the most similar example."""
    classes = dg.Index(index).classify(examples, by=by)
    report_table(classes, output, as_json=as_json, force=force)


def topics(
    index: flags.IndexFile,
    topics: Annotated[
        Path | None, Option(metavar="FILE", help="A file with a topic on each line, or a table of `topic` and `text`.")
    ] = None,
    count: Annotated[int | None, Option(min=1, help="The number of topics to discover.")] = None,
    top: Annotated[int, Option(min=1, help="The number of topics for each document.")] = 3,
    output: flags.CsvOutput = None,
    force: flags.Force = False,
    as_json: flags.Json = False,
) -> None:
    """Rank a list of topics for each document. With no list, discover the topics."""
    if topics and count:
        raise UsageError("give either --topics or --count")
    found = dg.Index(index).topics(topics or count)
    ranking = found.to_frame(top)
    if output:
        report_table(ranking, output, force=force)
    if as_json:
        _show_json_topics(found, ranking)
    elif topics and not output:
        report_table(ranking)
    elif not output:
        report_table(found.summary().drop(columns="topic"))


def _show_json_topics(found: "Topics", ranking: "pd.DataFrame") -> None:
    topics_of = {}
    for document_id, rows in ranking.groupby("document"):
        topics_of[document_id] = rows[["topic", "score"]].to_dict("records")
    for entry in found.documents:
        show_json({"id": entry.key or str(entry.path), "topics": topics_of.get(entry.id, [])})
