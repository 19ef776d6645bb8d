"""The `search` command."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

from typer import Argument, Option

import docgraph as dg
from docgraph.cli import flags
from docgraph.cli.console import show, show_json
from docgraph.cli.results import page_name, page_record
from docgraph.core.errors import UsageError, each_usable
from docgraph.core.limits import LIMITS, Limits

if TYPE_CHECKING:
    from docgraph.retrieval.hits import Hit, Hits

_MAX_SHARED_SYMBOLS_SHOWN = 12  # for each hit, so that it fits on a line


class _Query(NamedTuple):
    name: str
    image: Path | None
    text: str | None


def search(
    index: flags.IndexFile,
    images: Annotated[
        list[Path] | None, Argument(metavar="IMAGE...", help="Images, or PDF, SVG or DXF files.", show_default=False)
    ] = None,
    text: Annotated[
        str | None,
        Option(metavar="WORDS", help="Search by a text's meaning, or for a tag. With an image, search by both."),
    ] = None,
    queries: Annotated[
        Path | None, Option(metavar="FILE", help="A JSON Lines or CSV file with a `text` for each query.")
    ] = None,
    symbols: Annotated[str | None, Option(metavar="ID,...", help="Search by these symbols' numbers or names.")] = None,
    shapes: Annotated[str | None, Option(metavar="ID,...", help="Search by these shapes' numbers.")] = None,
    class_: Annotated[str | None, Option("--class", help="Keep only the documents of this class.")] = None,
    field: Annotated[
        list[str] | None,
        Option(metavar="NAME=WORDS", help="Keep only the documents whose field has these words. Repeatable."),
    ] = None,
    top: flags.Top = 10,
    page: Annotated[int, Option(min=1, help="The page of each query to use.")] = 1,
    output: Annotated[Path | None, Option("--output", "-o", help="Write a picture of one query's hits.")] = None,
    force: flags.Force = False,
    max_pixels: flags.MaxPixels = LIMITS.pixels,
    max_paths: flags.MaxPaths = LIMITS.paths,
    max_block_depth: flags.MaxBlockDepth = LIMITS.block_depth,
    max_copies: flags.MaxCopies = LIMITS.copies,
    max_pages: flags.MaxPages = LIMITS.pages,
    max_nesting: flags.MaxNesting = LIMITS.nesting,
    as_json: flags.Json = False,
) -> None:
    """Rank the indexed documents by similarity to a drawing, a piece of one, or a text."""
    symbol_ids = _split_at_commas(symbols)
    shape_ids = _parse_shapes(shapes)
    fields = _parse_fields(field or [])
    if queries and (images or text is not None):
        raise UsageError("--queries takes the place of --text and of images")
    limits = Limits(
        pixels=max_pixels,
        pages=max_pages,
        nesting=max_nesting,
        paths=max_paths,
        block_depth=max_block_depth,
        copies=max_copies,
    )
    opened = dg.Index(index, limits=limits)

    all_queries = _read_queries(queries, limits) if queries else _image_queries(images or [], text)
    if not all_queries:
        all_queries = [_Query(text or _name_of_terms(symbol_ids, shape_ids), None, text)]
    if output and len(all_queries) > 1:
        raise UsageError("-o draws the hits of one query; give one image")

    def run(query: _Query) -> "Hits":
        return opened.search(
            query.image,
            text=query.text,
            symbols=symbol_ids,
            shapes=shape_ids,
            class_=class_,
            fields=fields,
            top=top,
            page=page,
        )

    for query, hits in each_usable(all_queries, run):
        if as_json:
            is_visual = bool(query.image or symbol_ids or shape_ids)
            show_json({"query": query.name, "hits": [_hit_record(hit, is_visual) for hit in hits]})
        else:
            _show_hits(query.name, hits)
        if output:
            from docgraph.view import save

            save(hits, output, force=force)


def _split_at_commas(text: str | None) -> list[str]:
    parts = [part.strip() for part in (text or "").split(",")]
    return [part for part in parts if part]


def _parse_shapes(text: str | None) -> list[int]:
    parts = _split_at_commas(text)
    if not all(part.isdecimal() for part in parts):
        raise UsageError(f"--shapes takes numbers with commas between them, such as 3,17, not {text!r}")
    return [int(part) for part in parts]


def _parse_fields(conditions: list[str]) -> dict[str, str]:
    fields = {}
    for condition in conditions:
        name, _, words = condition.partition("=")
        fields[name] = words
    return fields


def _read_queries(path: Path, limits: Limits) -> list[_Query]:
    from docgraph.io.tables.texts import read_records

    rows = read_records(path, ["text"], limits)
    return [_Query(row.get("id") or row["text"], None, row["text"]) for row in rows]


def _image_queries(paths: list[Path], text: str | None) -> list[_Query]:
    from docgraph.io.drawings.raster import RASTER_SUFFIXES
    from docgraph.io.files import find_files

    files = [file for path in paths for file in find_files(path, RASTER_SUFFIXES)]
    return [_Query(str(file), file, text) for file in files]


def _name_of_terms(symbol_ids: list[str], shape_ids: list[int]) -> str:
    """Name a query that has neither an image nor a text, such as "symbols 3,valve shapes 17"."""
    parts = []
    if symbol_ids:
        parts.append("symbols " + ",".join(symbol_ids))
    if shape_ids:
        parts.append("shapes " + ",".join(map(str, shape_ids)))
    return " ".join(parts)


def _hit_record(hit: "Hit", is_visual: bool) -> dict[str, Any]:
    record = page_record(hit.document)
    record["score"] = round(hit.score, 5)
    if hit.snippet is not None:
        record = {"id": hit.id, **record, "class": hit.document.class_, "snippet": hit.snippet}
    if is_visual:
        record["shared"] = hit.shared
        record["agreement"] = round(hit.agreement, 3)
    return record


def _show_hits(query_name: str, hits: "Hits") -> None:
    if not hits:
        show(f"{query_name}: no document shares anything with it")
        return
    show(query_name)
    for hit in hits:
        line = f"  {hit.score:.3f}  {page_name(hit.document)}"
        if hit.shared:
            line += "  shares " + ",".join(map(str, hit.shared[:_MAX_SHARED_SYMBOLS_SHOWN]))
        if len(hit.shared) > _MAX_SHARED_SYMBOLS_SHOWN:
            line += ",..."
        show(line)
        if hit.snippet:
            show(f"         {hit.snippet}")
