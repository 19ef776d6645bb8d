"""The `search` command."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

import docgraph as dg
from docgraph.cli.console import show, show_json
from docgraph.cli.drawings import place, place_text
from docgraph.cli.flags import IndexFile, Json, MaxNesting, MaxPages, MaxPixels, Top
from docgraph.core.errors import UsageError, each_usable
from docgraph.core.limits import LIMITS, Limits

if TYPE_CHECKING:
    from docgraph.retrieval.hits import Hit, Hits


def _listed(text: str | None) -> list[str]:
    return [part.strip() for part in (text or "").split(",") if part.strip()]


def _record(hit: "Hit", by_graph: bool) -> dict[str, Any]:
    record = place(hit.document) | {"score": round(hit.score, 5)}
    if hit.snippet is not None:
        record = {"id": hit.id, **record, "class": hit.document.class_, "snippet": hit.snippet}
    return record | ({"shared": hit.shared, "agreement": round(hit.agreement, 3)} if by_graph else {})


def _show_hits(query: str, hits: "Hits") -> None:
    show(query if hits else f"{query}: no document shares anything with it")
    for hit in hits:
        shared = ",".join(map(str, hit.shared[:12])) + (",..." if hit.shared[12:] else "")
        show(f"  {hit.score:.3f}  {place_text(hit.document)}" + (f"  shares {shared}" if shared else ""))
        if hit.snippet:
            show(f"         {hit.snippet}")


def search(
    index: IndexFile,
    images: Annotated[
        list[Path] | None, Argument(metavar="IMAGE...", help="Images or PDFs.", show_default=False)
    ] = None,
    text: Annotated[str | None, Option(metavar="WORDS", help="Search by meaning; with an image, by both.")] = None,
    queries: Annotated[Path | None, Option(metavar="FILE", help="JSON Lines or CSV, with a `text` a query.")] = None,
    symbols: Annotated[str | None, Option(metavar="ID,...", help="Search by these symbols' numbers or names.")] = None,
    shapes: Annotated[str | None, Option(metavar="ID,...", help="Search by these shapes.")] = None,
    class_: Annotated[str | None, Option("--class", help="Only documents of this class.")] = None,
    field: Annotated[
        list[str] | None, Option(metavar="NAME=WORDS", help="Only where the field has the words. Repeatable.")
    ] = None,
    top: Top = 10,
    page: Annotated[int, Option(min=1, help="The page of each query to use.")] = 1,
    output: Annotated[Path | None, Option("--output", "-o", help="A picture of one query's hits.")] = None,
    max_pixels: MaxPixels = LIMITS.pixels,
    max_pages: MaxPages = LIMITS.pages,
    max_nesting: MaxNesting = LIMITS.nesting,
    as_json: Json = False,
) -> None:
    """Find the documents most like a drawing, a piece of one, or some words."""
    from docgraph.io.drawings.raster import RASTER_SUFFIXES
    from docgraph.io.files import find_files
    from docgraph.io.tables.texts import read_records

    if not all(map(str.isdecimal, _listed(shapes))):
        raise UsageError(f"--shapes takes numbers with commas between them, such as 3,17, not {shapes!r}")
    if queries and (images or text is not None):
        raise UsageError("--queries takes the place of --text and of images")
    opened = dg.Index(index, limits=(limits := Limits(pixels=max_pixels, pages=max_pages, nesting=max_nesting)))
    terms: dict[str, Any] = {"symbols": _listed(symbols), "shapes": list(map(int, _listed(shapes)))}
    named = " ".join(f"{noun} {','.join(map(str, own))}" for noun, own in terms.items() if own)
    files = [file for path in images or [] for file in find_files(path, RASTER_SUFFIXES)]
    asked: list[tuple[str, Path | None, str | None]] = [(str(file), file, text) for file in files]
    if queries:
        asked = [(row.get("id") or row["text"], None, row["text"]) for row in read_records(queries, ["text"], limits)]
    if output and len(asked) > 1:
        raise UsageError("-o draws the hits of one query; give one image")
    options: dict[str, Any] = terms | {
        "class_": class_,
        "fields": dict(each.partition("=")[::2] for each in field or []),
        "top": top,
        "page": page,
    }
    for (name, image, _), hits in each_usable(
        asked or [(text or named, None, text)], lambda own: opened.search(own[1], text=own[2], **options)
    ):
        if as_json:
            show_json({"query": name, "hits": [_record(hit, bool(image or named)) for hit in hits]})
        else:
            _show_hits(name, hits)
        if output:
            from docgraph.view import save

            save(hits, output)
