"""Arguments and flags that several commands share."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

# What to read
IndexFile = Annotated[Path, Argument(metavar="INDEX", help="An index file.", show_default=False)]
Inputs = Annotated[list[Path], Argument(metavar="PATH...", help="Files, or folders to search.", show_default=False)]
ModelOption = Annotated[Path | None, Option("--model", help="A model file that `learn` wrote.")]
Legend = Annotated[
    Path | None,
    Option(
        help="A table with the columns name, example and perhaps tag, or a folder of crops. "
        "The default is the legend kept in the index, or else the discovered symbols."
    ),
]
Password = Annotated[str | None, Option(help="The password of encrypted PDFs.", envvar="DOCGRAPH_PASSWORD")]

# What to write
Json = Annotated[bool, Option("--json", help="Print one JSON object on each line.")]
CsvOutput = Annotated[Path | None, Option("--output", "-o", metavar="FILE.csv", help="Write the result as CSV.")]
Force = Annotated[bool, Option("--force", help="Overwrite output files that already exist.")]
Top = Annotated[int, Option(min=1, help="The number of hits for each query.")]

# Where to run
Jobs = Annotated[int | None, Option(min=1, help="The number of cores to use. The default is all of them.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")]
Seed = Annotated[int, Option(min=0, max=2**31, help="The seed for random sampling.")]

# Limits
MaxPixels = Annotated[int, Option(min=1, help="Refuse a page with more pixels than this.")]
MaxPages = Annotated[int, Option(min=1, help="Refuse a file with more pages than this.")]
MaxNodes = Annotated[int, Option(min=1, help="Refuse a graph with more nodes than this.")]
MaxNesting = Annotated[int, Option(min=1, help="Refuse XML or JSON that is nested deeper than this.")]
MaxPaths = Annotated[int, Option(min=1, help="Refuse a vector page with more paths than this.")]
MaxBlockDepth = Annotated[int, Option(min=1, help="Refuse blocks, forms or SVG uses nested deeper than this.")]
MaxCopies = Annotated[int, Option(min=1, help="Refuse a page with more copies of blocks, forms or SVG uses than this.")]
MaxNets = Annotated[int, Option(min=1, help="Refuse a page with more nets than this.")]
MaxSeconds = Annotated[float, Option(min=0.1, help="The timeout for one page. A file with a slower page is skipped.")]

# Pages
RightToLeft = Annotated[bool, Option("--right-to-left", help="Read columns from right to left.")]
Language = Annotated[str, Option(help="The OCR language as Tesseract names it, such as deu or eng+fra.")]
Ocr = Annotated[bool, Option(help="Read the text of scans by OCR.")]

# Drawings
Method = Annotated[
    Literal["default", "paper"], Option(help="`paper` is the method of Barbu et al., on connected components alone.")
]
Neighbourhood = Annotated[
    Literal["near", "adjacency", "voronoi"], Option(help="Which components are joined by an edge.")
]

# Text
Stemmer = Annotated[str, Option(help="The Snowball stemmer, such as german or french, or none.")]
Encoder = Annotated[
    str | None, Option(metavar="NAME|DIR", help="Also use an ONNX sentence encoder, such as Xenova/all-MiniLM-L6-v2.")
]
