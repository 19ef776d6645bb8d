"""A model's training examples, as its file spells them."""

from typing import Any

from docgraph.core.box import Box
from docgraph.core.document import Line, Page, Region, Word
from docgraph.learn.model.theory import Example


def example_record(example: Example) -> dict[str, Any]:
    pages = [_page_record(page) for page in example.pages]
    cover = _page_record(example.cover)
    record: dict[str, Any] = {
        "name": example.name,
        "key": example.key,
        "class": example.class_,
        "classed": example.classed,
        "labelled": example.labelled,
        "unknown": sorted(example.unknown),
        "affixes": example.affixes,
        "orders": example.orders,
        "pages": pages,
        "cover": None if cover["order"] == pages[0]["order"] else cover,
        "corrections": {concept: _page_record(page) for concept, page in example.corrections.items()},
    }
    if example.values:
        record |= {"values": example.values, "transcripts": example.transcripts}
    return record


def read_example(record: dict[str, Any]) -> Example:
    pages = [_read_page(page) for page in record["pages"]]
    return Example(
        name=record["name"],
        key=record["key"],
        class_=record["class"],
        cover=_read_page(record["cover"]) if record["cover"] else pages[0],
        pages=pages,
        orders=record["orders"],
        labelled=record["labelled"],
        unknown=frozenset(record["unknown"]),
        classed=record["classed"],
        corrections={concept: _read_page(page) for concept, page in record["corrections"].items()},
        affixes={label: (before, after) for label, (before, after) in record["affixes"].items()},
        values={name: entry + "" for name, entry in record.get("values", {}).items()},
        transcripts=tuple(transcript + "" for transcript in record.get("transcripts", ())),
    )


def _page_record(page: Page) -> dict[str, Any]:
    regions = [[r.id, Box.rounded(r.box), r.type, r.label, r.text, len(r.lines), *r.style()] for r in page.regions]
    return {"size": [page.width, page.height], "order": list(page.order), "regions": regions}


def _read_page(record: dict[str, Any]) -> Page:
    width, height = map(float, record["size"])
    return Page(width, height, [_read_region(row) for row in record["regions"]], record["order"])


def _read_region(row: list[Any]) -> Region:
    """Rules on regions ask only for the number of a region's lines, and for its usual font."""
    name, corners, region_type, label, text, n_lines, font, size, bold = row
    box = Box(*map(float, corners))
    words = [Word(box, "", size, font, bold)] if size > 0 else []
    return Region(name, box, region_type, text + "", [Line(box, "", words)] * n_lines, label)
