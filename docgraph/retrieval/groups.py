"""What colours a map: each page's folder, or a column of a table."""

import os
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from docgraph.core.errors import InputError, warn
from docgraph.io.files import PathLike
from docgraph.io.tables.table import read_table
from docgraph.retrieval.records import Entry


def folder_groups(entries: Sequence[Entry]) -> list[str]:
    """Each page's folder, from the deepest folder that holds them all."""
    root = Path(os.path.commonpath([entry.path.parent for entry in entries]))
    return [root.name if e.path.parent == root else e.path.parent.relative_to(root).as_posix() for e in entries]


def _parts(path: object) -> tuple[str, ...]:
    text = unicodedata.normalize("NFC", str(path)).replace("\\", "/").casefold()
    return tuple(part for part in text.split("/") if part not in ("", ".", ".."))


def table_groups(entries: Sequence[Entry], table: PathLike, column: str, *, complete: bool = True) -> list[str]:
    """The table's `file` column names each file by the end of its path, so the table can lie anywhere.

    It is expected to be `complete`, or else to name only files of the index.
    """
    values: dict[tuple[str, ...], set[str]] = defaultdict(set)
    for row in read_table(table, ["file", column]):
        values[_parts(row["file"])].add(row[column.strip().casefold()])
    groups = []
    for entry in entries:
        parts = _parts(entry.key or entry.path)
        named = next((values[parts[i:]] for i in range(len(parts)) if parts[i:] in values), {""})
        if len(named) > 1:
            raise InputError(table, f"it gives {entry.path.name} several values: {', '.join(sorted(named))}")
        groups.append(min(named))
    if not complete:
        known = {
            parts[i:] for entry in entries for parts in [_parts(entry.key or entry.path)] for i in range(len(parts))
        }
        if strays := ["/".join(parts) for parts in values if parts not in known]:
            warn(f"{table} names {len(strays)} files that are not in the index, such as {strays[0]}")
    elif missing := [entry.name for entry, group in zip(entries, groups) if not group]:
        warn(f"{table} gives no {column} for {len(missing)} of the pages, such as {missing[0]}")
    return groups
