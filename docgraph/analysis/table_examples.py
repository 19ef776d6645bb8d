"""Training examples from any files, with a table that gives each one's class and values."""

import os
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from docgraph.analysis.layout_examples import TrainingData
from docgraph.analysis.legacy_examples import as_labelled_regions
from docgraph.analysis.reading import OrderedLayout, read_ordered
from docgraph.build.layout.pages import ReadOptions
from docgraph.core.edits import without_labels
from docgraph.core.errors import InputError, skip, warn
from docgraph.io.files import PathLike
from docgraph.io.tables.table import as_record, read_rows
from docgraph.io.text import keyword, plain
from docgraph.learn.interpret import fingerprint
from docgraph.learn.model.theory import Example, Theory
from docgraph.learn.values.transcript import transcribe
from docgraph.parallel.files import each_file
from docgraph.parallel.workers import Workers


class _Row(NamedTuple):
    number: int
    cells: dict[str, str]


def read_table_examples(
    files: Sequence[Path], table: PathLike, theory: Theory, options: ReadOptions, workers: Workers
) -> TrainingData:
    """Make an example of each file that the table has a row for."""
    rows = _rows_by_file(files, table)
    data = TrainingData()
    # Class names that differ only by case, width or a full stop are one class, spelled as it first was.
    spellings = {keyword(style.name): style.name for style in theory.styles if style.name}
    by_class: dict[str | None, list[Example]] = defaultdict(list)
    for path, layouts in (
        each_file(partial(read_ordered, options=options), list(rows), workers, "Reading") if rows else ()
    ):
        entries = dict(rows[path].cells)
        class_ = entries.pop("class", None)
        if class_ == "":
            warn(f"{table} gives no class for {path.name}, so nothing is learned from it")
            continue
        if class_ is not None:
            class_ = spellings.setdefault(keyword(class_), class_)
        example = _example(path, layouts, class_, entries, f"{table}, row {rows[path].number} ({path.name})")
        by_class[class_].append(example)
        data.sources[example.key] = path, layouts
    for examples in by_class.values():
        data.examples += as_labelled_regions(examples, theory) if theory.legacy else map(_without_later_pages, examples)
    return data


def _example(
    path: Path, layouts: Sequence[OrderedLayout], class_: str | None, entries: dict[str, str], row: str
) -> Example:
    pages = [without_labels(ordered.page) for ordered in layouts]
    return Example(
        name=path.name,
        key=fingerprint(pages),
        class_=class_,
        cover=pages[0],
        pages=pages,
        orders=[ordered.stated_order for ordered in layouts],
        labelled=False,
        classed=class_ is not None,
        values=entries,
        transcripts=tuple(map(transcribe, pages)),
        row=row,
    )


def _without_later_pages(example: Example) -> Example:
    """Values are learned from the transcripts, so the regions of later pages matter only for a stated order."""
    if any(example.orders):
        return example
    return replace(example, pages=example.pages[:1], orders=example.orders[:1])


def _rows_by_file(files: Sequence[Path], table: PathLike) -> dict[Path, _Row]:
    """A row's file is relative to the table. Failing that, it may be just the name of one of the files."""
    files_by_path = {_comparable(path): path for path in files}
    files_by_name = defaultdict(list)
    for path in files:
        files_by_name[Path(_comparable(path)).name].append(path)
    rows: dict[Path, _Row] = {}
    header, cells_by_number = read_rows(table, ["file"])
    for number, cells in cells_by_number.items():
        row = as_record(header, cells, number, table)
        name = row.pop("file")
        named_path = Path(table).parent / name.replace("\\", "/")
        key = _comparable(named_path)
        if key in files_by_path:
            candidates = [files_by_path[key]]
        elif named_path.is_file():
            continue  # the table may cover more files than were given
        else:
            candidates = files_by_name[Path(key).name]
        if len(candidates) != 1:
            how_many = "several files" if candidates else "no file"
            skip(InputError(table, f"{name!r} names {how_many} among those given"))
        elif rows.setdefault(candidates[0], _Row(number, row)).cells != row:
            raise InputError(table, f"two rows give {name} different values")
    unlisted = [path for path in files if path not in rows]
    if unlisted:
        warn(f"{table} has no row for {len(unlisted)} of the files, such as {unlisted[0]}")
    return rows


def _comparable(path: PathLike) -> str:
    """Spell a path so that case, links and the way that accents are composed make no difference."""
    return plain(os.path.realpath(path)).casefold()
