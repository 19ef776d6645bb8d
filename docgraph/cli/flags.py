"""Arguments and flags that several commands share."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

IndexFile = Annotated[Path, Argument(metavar="INDEX", help="An index file.", show_default=False)]
Inputs = Annotated[list[Path], Argument(metavar="PATH...", help="Files, or folders to search.", show_default=False)]
Json = Annotated[bool, Option("--json", help="Print one JSON object a line.")]
Jobs = Annotated[int | None, Option(min=1, help="Cores to use. All, by default.")]
Top = Annotated[int, Option(min=1, help="Hits for each query.")]
MaxPixels = Annotated[int, Option(min=1, help="Refuse a page with more pixels.")]
MaxPages = Annotated[int, Option(min=1, help="Refuse a file with more pages.")]
MaxNodes = Annotated[int, Option(min=1, help="Refuse a graph with more nodes.")]
MaxNesting = Annotated[int, Option(min=1, help="Refuse XML or JSON that is nested deeper.")]
Password = Annotated[str | None, Option(help="The password of PDFs.", envvar="DOCGRAPH_PASSWORD")]
MaxSeconds = Annotated[float, Option(min=0.1, help="Skip a file with a page that takes longer.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")]
Seed = Annotated[int, Option(min=0, max=2**31, help="For the random samples.")]
ModelOption = Annotated[Path | None, Option("--model", help="A model file, from `learn`.")]
RightToLeft = Annotated[bool, Option("--right-to-left", help="Read columns from the right.")]
Language = Annotated[str, Option(help="Tesseract's language for scans, such as deu or eng+fra.")]
Ocr = Annotated[bool, Option(help="Read the text of scans.")]
Method = Annotated[Literal["default", "paper"], Option(help="`paper` uses connected components alone.")]
Neighbourhood = Annotated[Literal["near", "adjacency", "voronoi"], Option(help="Which components get an edge.")]
Stemmer = Annotated[str, Option(help="A Snowball algorithm, such as german or french; or none.")]
Encoder = Annotated[
    str | None, Option(metavar="NAME|DIR", help="Mix in an ONNX sentence encoder, such as Xenova/all-MiniLM-L6-v2.")
]
By = Annotated[Literal["graph", "text"] | None, Option(help="What to compare, in an index that has both.")]
CsvOutput = Annotated[Path | None, Option("--output", "-o", metavar="FILE.csv", help="Write the result as CSV.")]
