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


def is_text_table(path: PathLike) -> bool:
    return Path(path).suffix.lower() in (*TEXT_SUFFIXES, ".json", ".txt")


def storable(text: str) -> str:
    """Half a surrogate pair, which JSON and PDFs can hold, has no UTF-8."""
    return re.sub("[\0\ud800-\udfff]", "\ufffd", text)


def _cell(value: Any) -> str:
    if isinstance(value, list):
        return "; ".join(map(_cell, value))
    text = "" if value is None else value if isinstance(value, str) else json.dumps(value)
    return storable(unicodedata.normalize("NFC", text)).strip()


def read_records(
    path: PathLike, required: Sequence[str], limits: Limits = LIMITS, *, may_be_empty: bool = False
) -> list[dict[str, str]]:
    """Keyed by lower-case names. The first of the `required` names each record, and so is never empty."""
    if Path(path).suffix.lower() not in (".jsonl", ".ndjson", ".json") and not re.match(
        rb"\[\s*[{\]]|\{", text_start(path)
    ):
        records = [(f"record {number}", row) for number, row in enumerate(read_table(path, required), 1)]
    else:
        records = [(place, _record(item, required, path, place)) for place, item in _items(path, limits)]
    for place, record in records:
        if not record[required[0]]:
            raise InputError(path, f"{place}: its {required[0]} is empty")
    if not records and not may_be_empty:
        raise InputError(path, "it holds no records")
    return [record for _, record in records]


def _items(path: PathLike, limits: Limits) -> list[tuple[str, Any]]:
    if (text := read_text(path)).lstrip().startswith("["):
        return [(f"record {number}", item) for number, item in enumerate(parse_json(text, path, limits), 1)]
    lines = ((number, line.lstrip("\ufeff").strip()) for number, line in enumerate(text.split("\n"), 1))
    return [(f"line {number}", parse_json(line, path, limits, number, strict=False)) for number, line in lines if line]


def _record(item: Any, required: Sequence[str], path: PathLike, place: str) -> dict[str, str]:
    if not isinstance(item, dict):
        raise InputError(path, f"{place}: it is not an object")
    record = {_cell(name).casefold(): _cell(value) for name, value in item.items()}
    if missing := [name for name in required if name not in record]:
        raise InputError(path, f"{place}: it has no {missing[0]!r}")
    return record


def read_texts(path: PathLike, limits: Limits = LIMITS) -> dict[str, dict[str, str]]:
    """The records by their `id`."""
    records: dict[str, dict[str, str]] = {}
    for record in read_records(path, ["id", "text"], limits):
        if records.setdefault(key := record.pop("id"), record) != record:
            raise InputError(path, f"two different records have the id {key!r}")
    if blank := [key for key, record in records.items() if not record["text"]]:
        warn(f"{path} gives no text for {len(blank)} of its ids, such as {blank[0]!r}")
    return records
