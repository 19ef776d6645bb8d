"""Collections of texts: JSON Lines, a JSON list, CSV or xlsx."""

import json
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from docgraph.core.errors import InputError, warn
from docgraph.core.limits import LIMITS, Limits
from docgraph.io.files import PathLike
from docgraph.io.json import parse_edited_json, without_comments
from docgraph.io.tables.authors import author_fields
from docgraph.io.tables.table import as_record, read_rows
from docgraph.io.text import plain, read_text, storable, text_start

TEXT_SUFFIXES = (".jsonl", ".ndjson", ".csv", ".tsv", ".xlsx")
_JSON_SUFFIXES = (".jsonl", ".ndjson", ".json")
_JSON_START = re.compile(rb"\[\s*[{\]]|\{")  # a list of objects, an empty list, or an object
_OBJECT_START = re.compile(r"^\ufeff?(?=\{)", re.MULTILINE)
_WHOLE_WITH_POINT = re.compile(r"\d+\.0")
_WITH_EXPONENT = re.compile(r"\d(\.\d+)?E\+\d+")


def is_text_table(path: PathLike) -> bool:
    return Path(path).suffix.lower() in (*TEXT_SUFFIXES, ".json", ".txt")


def read_texts(path: PathLike, limits: Limits = LIMITS) -> dict[str, dict[str, str]]:
    """Read the records that have an `id` and a `text`, keyed by their id."""
    records: dict[str, dict[str, str]] = {}
    for record in read_records(path, ["id", "text"], limits):
        text_id = record.pop("id")
        if text_id in records and records[text_id] != record:
            raise InputError(path, f"two different records have the id {text_id!r}")
        records.setdefault(text_id, record)
    _warn_of_altered_ids(list(records), path)
    blank_ids = [text_id for text_id, record in records.items() if not record["text"]]
    if blank_ids:
        warn(f"{path} gives no text for {len(blank_ids)} of its ids, such as {blank_ids[0]!r}")
    return records


def _warn_of_altered_ids(ids: Sequence[str], path: PathLike) -> None:
    altered = ids if all(map(_WHOLE_WITH_POINT.fullmatch, ids)) else list(filter(_WITH_EXPONENT.fullmatch, ids))
    if altered:
        warn(f"{path} has ids such as {altered[0]}, which a program may have changed as numbers; save them as text")


def read_records(
    path: PathLike, required: Sequence[str], limits: Limits = LIMITS, *, may_be_empty: bool = False
) -> list[dict[str, str]]:
    """Read records keyed by lower-case names. The first of the `required` names a record, and may not be empty."""
    if _is_json(path):
        items_by_place = _json_items(path, limits)
        records_by_place = {place: _record(item, required, path, place) for place, item in items_by_place.items()}
    else:
        header, rows = read_rows(path, required)
        records_by_place = {f"row {number}": as_record(header, cells, number, path) for number, cells in rows.items()}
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
    if text_start(path).startswith(b"["):
        return {f"record {number}": item for number, item in enumerate(parse_edited_json(text, path, limits), 1)}
    items = {}
    number = 1
    for part in _json_parts(text):
        content = part.lstrip("\ufeff").strip()  # files that were joined keep each one's byte-order mark
        if content.startswith("/"):
            content = without_comments(content).strip()
        if content:
            items[f"line {number}"] = parse_edited_json(content, path, limits, number)
        number += max(part.count("\n"), 1)
    return items


def _json_parts(text: str) -> list[str]:
    """Cut the text into lines or, where its objects are indented over several lines, before each object."""
    lines = text.split("\n")
    is_indented = any(line.rstrip() == "{" for line in lines)
    return list(filter(None, _OBJECT_START.split(text))) if is_indented else lines


def _record(item: Any, required: Sequence[str], path: PathLike, place: str) -> dict[str, str]:
    if not isinstance(item, dict):
        raise InputError(path, f"{place}: it is not an object")
    values = {_as_text(name).casefold(): value for name, value in item.items()}
    for name in required:
        if name not in values:
            raise InputError(path, f"{place}: it has no {name!r}")
    key = values[required[0]]
    if isinstance(key, float) and key.is_integer():  # pandas writes the id 7 as 7.0
        values[required[0]] = int(key)
    return {name: _as_text(value) for name, value in (values | author_fields(values)).items()}


def _as_text(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, list):
        return "; ".join(map(_as_text, value))
    return storable(plain(value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)))
