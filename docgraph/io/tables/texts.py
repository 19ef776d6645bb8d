"""Collections of texts: JSON Lines, a JSON list, CSV or xlsx."""

import json
import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from docgraph.core.errors import InputError, warn
from docgraph.core.limits import LIMITS, Limits
from docgraph.io.files import PathLike
from docgraph.io.json import parse_json
from docgraph.io.tables.table import read_table
from docgraph.io.text import read_text, text_start

TEXT_SUFFIXES = (".jsonl", ".ndjson", ".csv", ".tsv", ".xlsx")
_JSON_SUFFIXES = (".jsonl", ".ndjson", ".json")
_JSON_START = re.compile(rb"\[\s*[{\]]|\{")  # a list of objects, an empty list, or an object


def is_text_table(path: PathLike) -> bool:
    return Path(path).suffix.lower() in (*TEXT_SUFFIXES, ".json", ".txt")


def storable(text: str) -> str:
    """Replace NUL and halves of surrogate pairs, which JSON and PDFs can hold but SQLite's text cannot."""
    return re.sub("[\0\ud800-\udfff]", "\ufffd", text)


def read_texts(path: PathLike, limits: Limits = LIMITS) -> dict[str, dict[str, str]]:
    """Read the records that have an `id` and a `text`, keyed by their id."""
    records: dict[str, dict[str, str]] = {}
    for record in read_records(path, ["id", "text"], limits):
        text_id = record.pop("id")
        if text_id in records and records[text_id] != record:
            raise InputError(path, f"two different records have the id {text_id!r}")
        records.setdefault(text_id, record)
    blank_ids = [text_id for text_id, record in records.items() if not record["text"]]
    if blank_ids:
        warn(f"{path} gives no text for {len(blank_ids)} of its ids, such as {blank_ids[0]!r}")
    return records


def read_records(
    path: PathLike, required: Sequence[str], limits: Limits = LIMITS, *, may_be_empty: bool = False
) -> list[dict[str, str]]:
    """Read records keyed by lower-case names. The first of the `required` names a record, and may not be empty."""
    if _is_json(path):
        items_by_place = _json_items(path, limits)
        records_by_place = {place: _record(item, required, path, place) for place, item in items_by_place.items()}
    else:
        records_by_place = {f"record {number}": row for number, row in enumerate(read_table(path, required), 1)}
    key = required[0]
    for place, record in records_by_place.items():
        if not record[key]:
            raise InputError(path, f"{place}: its {key} is empty")
    if not records_by_place and not may_be_empty:
        raise InputError(path, "it holds no records")
    return list(records_by_place.values())


def _is_json(path: PathLike) -> bool:
    return Path(path).suffix.lower() in _JSON_SUFFIXES or bool(_JSON_START.match(text_start(path)))


def _json_items(path: PathLike, limits: Limits) -> dict[str, Any]:
    """Read a JSON list or JSON Lines, keyed by each item's place in the file."""
    text = read_text(path)
    if text.lstrip().startswith("["):
        return {f"record {number}": item for number, item in enumerate(parse_json(text, path, limits), 1)}
    items = {}
    for number, line in enumerate(text.split("\n"), 1):
        line = line.lstrip("\ufeff").strip()  # files that were joined keep each one's byte-order mark
        if line:
            items[f"line {number}"] = parse_json(line, path, limits, number, strict=False)
    return items


def _record(item: Any, required: Sequence[str], path: PathLike, place: str) -> dict[str, str]:
    if not isinstance(item, dict):
        raise InputError(path, f"{place}: it is not an object")
    record = {_as_text(name).casefold(): _as_text(value) for name, value in item.items()}
    for name in required:
        if name not in record:
            raise InputError(path, f"{place}: it has no {name!r}")
    return record


def _as_text(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, list):
        return "; ".join(map(_as_text, value))
    text = value if isinstance(value, str) else json.dumps(value)
    return storable(unicodedata.normalize("NFC", text)).strip()
