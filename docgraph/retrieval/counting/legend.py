"""Reading a legend, which names the symbols to count and gives examples of each."""

import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from docgraph.core.errors import InputError, UsageError, skip
from docgraph.io.drawings.raster import RASTER_SUFFIXES
from docgraph.io.files import PathLike, find_files
from docgraph.io.tables.table import as_record, read_rows
from docgraph.retrieval.lookup import Example, page_and_box

type LegendLike = PathLike | Mapping[str, Example] | Iterable[tuple[str, Example] | tuple[str, Example, str | None]]

_CELLS_OF_A_SPLIT_BOX = 4


@dataclass(frozen=True)
class LegendRow:
    """One example of a symbol. `source` and `number` tell where it was given, for messages."""

    name: str
    example: Example
    tag: str | None
    source: PathLike
    number: int | None = None

    def error(self, cause: str) -> InputError:
        if self.number is None:
            return InputError(self.source, cause)
        name = f" ({self.name})" if self.name else ""
        return InputError(self.source, f"row {self.number}{name}: {cause}")


def read_legend(legend: LegendLike) -> list[LegendRow]:
    """Read a table, a folder of crops, or rows from Python. The examples are not opened yet."""
    if not isinstance(legend, str | os.PathLike):
        rows = list(_given_rows(legend))
        if not rows:
            raise UsageError("the legend is empty")
        return rows
    path = Path(legend)
    rows = list(_folder_rows(path) if path.is_dir() else _table_rows(path))
    if not rows:
        raise InputError(path, "the legend lists no symbol")
    return rows


def _given_rows(legend: Iterable) -> Iterator[LegendRow]:
    rows = legend.items() if isinstance(legend, Mapping) else legend
    for number, row in enumerate(rows, 1):
        if not isinstance(row, tuple | list) or len(row) not in (2, 3):
            raise UsageError(f"a row of a legend is a name, an example and perhaps a tag, not {row!r}")
        name, example, *tag = row
        if isinstance(example, str):
            example = _parse_example(example, Path())
        yield LegendRow(str(name), example, str(tag[0]) if tag and tag[0] else None, "the legend", number)


def _folder_rows(folder: Path) -> Iterator[LegendRow]:
    """A crop is named for its symbol. So is a subfolder, which holds several examples of one."""
    for path in find_files(folder, RASTER_SUFFIXES):
        name = path.stem if path.parent == folder else path.relative_to(folder).parts[0]
        yield LegendRow(name, path, None, path)


def _table_rows(table: Path) -> Iterator[LegendRow]:
    header, rows = read_rows(table, ["name", "example"])
    for number, cells in rows.items():
        try:
            record = as_record(header, _with_box_rejoined(cells, header.index("example")), number, table)
        except InputError as error:
            skip(error)
            continue
        example = _parse_example(record["example"], table.parent)
        yield LegendRow(record["name"], example, record.get("tag") or None, table, number)


def _with_box_rejoined(cells: list[str], column: int) -> list[str]:
    """A box that was typed into a CSV file without quotes has been cut at its commas."""
    end = column + _CELLS_OF_A_SPLIT_BOX
    joined = ",".join(cells[column:end])
    if not page_and_box(joined):
        return cells
    return [*cells[:column], joined, *cells[end:]]


def _parse_example(text: str, folder: Path) -> Example:
    """Take a crop's path from `folder`, or a box on an indexed page. A blank example stays blank."""
    if not text:
        return text
    found = page_and_box(text)
    if not found or os.path.exists(folder / text):  # a file's name may look like a box
        return _file_in(folder, text)
    page, corners = found
    page = page.replace("\\", "/")
    if page.startswith(("./", "../")):  # any other name is looked for at the end of the indexed paths
        page = os.path.abspath(folder / page)
    return page, corners


def _file_in(folder: Path, name: str) -> Path:
    """A legend that was written on Windows has backslashes in its paths."""
    if os.path.exists(folder / name):
        return folder / name
    return folder / name.replace("\\", "/")
