"""The group of each document, which colours a map: its folder, or its value in a table."""

import unicodedata
from collections import defaultdict
from collections.abc import Mapping, Sequence

from docgraph.core.errors import InputError, warn
from docgraph.io.files import PathLike
from docgraph.io.tables.table import read_table
from docgraph.retrieval.storage.entries import Entry
from docgraph.retrieval.storage.paths import common_folder

type _PathParts = tuple[str, ...]


def folder_groups(entries: Sequence[Entry]) -> list[str]:
    """Name each page's folder, relative to the deepest folder that holds them all."""
    root = common_folder(entry.path for entry in entries)
    groups = []
    for entry in entries:
        folder = entry.path.parent
        if root is None:
            groups.append(folder.as_posix())
        elif folder == root:
            groups.append(root.name)
        else:
            groups.append(folder.relative_to(root).as_posix())
    return groups


def table_groups(entries: Sequence[Entry], table: PathLike, column: str, *, complete: bool = True) -> list[str]:
    """Look up each entry's value in a table's `column`, or "" where it has none.

    The column `file` names each file by the end of its path, so the table can lie anywhere. A `complete` table is
    expected to name every entry; any other, to name nothing but entries.
    """
    values_by_file: dict[_PathParts, set[str]] = defaultdict(set)
    for row in read_table(table, ["file", column]):
        values_by_file[_path_parts(row["file"])].add(row[column.strip().casefold()])
    groups = [_value_for(entry, values_by_file, table) for entry in entries]

    if complete:
        missing = [entry.name for entry, group in zip(entries, groups) if not group]
        if missing:
            warn(f"{table} gives no {column} for {len(missing)} of the pages, such as {missing[0]}")
    else:
        indexed = {ending for entry in entries for ending in _path_endings(entry)}
        unknown = ["/".join(parts) for parts in values_by_file if parts not in indexed]
        if unknown:
            warn(f"{table} names {len(unknown)} files that are not in the index, such as {unknown[0]}")
    return groups


def _value_for(entry: Entry, values_by_file: Mapping[_PathParts, set[str]], table: PathLike) -> str:
    for ending in _path_endings(entry):
        values = sorted(values_by_file.get(ending, ()))
        if len(values) > 1:
            raise InputError(table, f"it gives {entry.path.name} several values: {', '.join(values)}")
        if values:
            return values[0]
    return ""


def _path_endings(entry: Entry) -> list[_PathParts]:
    """List each way to name an entry by the end of its path, longest first."""
    parts = _path_parts(entry.key or entry.path)
    return [parts[start:] for start in range(len(parts))]


def _path_parts(path: PathLike) -> _PathParts:
    """Split a path so that case, the kind of slash and the form of accents make no difference."""
    text = unicodedata.normalize("NFC", str(path)).replace("\\", "/").casefold()
    return tuple(part for part in text.split("/") if part not in ("", ".", ".."))
