"""Training examples from any files, with a table that gives each one's class and values."""

import os
from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple, TypeAlias

from docgraph.analysis.reading import read_ordered
from docgraph.build.layout.pages import ReadOptions
from docgraph.core.document import Page
from docgraph.core.errors import InputError, skip, warn
from docgraph.io.files import PathLike
from docgraph.io.tables.table import read_table
from docgraph.io.text import keyword, plain
from docgraph.learn.fields import Locator, Place, cut_into_lines, lie_in_tables, locate, needs_lines, with_labels
from docgraph.learn.interpret import fingerprint
from docgraph.learn.model.theory import Example, Style, Theory
from docgraph.parallel.files import each_file
from docgraph.parallel.workers import Workers

Places: TypeAlias = dict[str, list[Place]]  # where each label's value stands in one document

_QUOTED_LENGTH = 60  # characters of a value that go into a message


class _TabledFile(NamedTuple):
    """A file that was read, with its row's value for each label."""

    path: Path
    pages: list[Page]
    stated_orders: list[list[str]]
    values: dict[str, str]


def read_table_examples(
    files: Sequence[Path], table: PathLike, theory: Theory, options: ReadOptions, workers: Workers
) -> list[Example]:
    """Find each row's values on its file's pages. The theory gains a style for each new class."""
    rows = _rows_by_file(files, table)
    if not rows:
        return []
    # Class names that differ only by case, width or a full stop are one class, spelled as it first was.
    spellings = {keyword(style.name): style.name for style in theory.styles if style.name}
    files_by_class: dict[str | None, list[_TabledFile]] = defaultdict(list)
    for path, layouts in each_file(partial(read_ordered, options=options), list(rows), workers, "Reading"):
        values = dict(rows[path])
        class_ = values.pop("class", None)
        if class_ == "":
            warn(f"{table} gives no class for {path.name}, so nothing is learned from it")
            continue
        if class_ is not None:
            class_ = spellings.setdefault(keyword(class_), class_)
        pages = [ordered.page for ordered in layouts]
        stated_orders = [ordered.stated_order for ordered in layouts]
        files_by_class[class_].append(_TabledFile(path, pages, stated_orders, values))
    examples = []
    for class_, members in files_by_class.items():
        examples += _class_examples(class_, members, theory)
    return examples


def _rows_by_file(files: Sequence[Path], table: PathLike) -> dict[Path, dict[str, str]]:
    """A row's file is relative to the table. Failing that, it may be just the name of one of the files."""
    files_by_path = {_comparable(path): path for path in files}
    files_by_name = defaultdict(list)
    for path in files:
        files_by_name[Path(_comparable(path)).name].append(path)
    rows: dict[Path, dict[str, str]] = {}
    for row in read_table(table, ["file"]):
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
        elif rows.setdefault(candidates[0], row) != row:
            raise InputError(table, f"two rows give {name} different values")
    unlisted = [path for path in files if path not in rows]
    if unlisted:
        warn(f"{table} has no row for {len(unlisted)} of the files, such as {unlisted[0]}")
    return rows


def _comparable(path: PathLike) -> str:
    """Spell a path so that case, links and the way that accents are composed make no difference."""
    return plain(os.path.realpath(path)).casefold()


def _class_examples(class_: str | None, files: list[_TabledFile], theory: Theory) -> list[Example]:
    pages_by_file = [file.pages for file in files]
    places_by_file = _locate_values(files, pages_by_file)
    style = theory.style(class_)
    if not style:
        first_page_only = all(map(_is_on_first_page, places_by_file))
        by_lines = needs_lines(places_by_file) or lie_in_tables(places_by_file, pages_by_file)
        style = Style(class_, by_lines=by_lines, first_page_only=first_page_only)
        theory.styles.append(style)
    if style.by_lines:
        pages_by_file = [[cut_into_lines(page) for page in file.pages] for file in files]
        places_by_file = _locate_values(files, pages_by_file)
    return [_example(file, pages, places, style) for file, pages, places in zip(files, pages_by_file, places_by_file)]


def _locate_values(files: list[_TabledFile], pages_by_file: list[list[Page]]) -> list[Places]:
    """Each label is looked for in all the files at once, which settles a value that stands in several places."""
    locators = [Locator(pages) for pages in pages_by_file]
    places_by_file: list[Places] = [{} for _ in files]
    for label in files[0].values:
        values = [file.values[label] for file in files]
        for places, label_places in zip(places_by_file, locate(locators, values)):
            if label_places:
                places[label] = label_places
    return places_by_file


def _is_on_first_page(places: Places) -> bool:
    parts = [part for label_places in places.values() for place in label_places for part in place.parts]
    return all(page_index == 0 for page_index, _, _ in parts)


def _example(file: _TabledFile, pages: list[Page], places: Places, style: Style) -> Example:
    """`pages` are the file's own, cut into lines where the style asks for that."""
    for label, value in file.values.items():
        if value and label not in places:
            warn(f"{file.path.name}: the {label} {value[:_QUOTED_LENGTH]!r} was not found on its pages")
    pages = with_labels(pages, places)
    if style.first_page_only:
        pages = pages[:1]
    orders = [[] if style.by_lines else order for order in file.stated_orders[: len(pages)]]
    return Example(
        name=file.path.name,
        key=fingerprint(file.pages),
        class_=style.name,
        cover=file.pages[0],
        pages=pages,
        orders=orders,
        labelled=bool(places),
        unknown=frozenset([*file.values, *style.fields]) - set(places),
        classed=style.name is not None,
        affixes={label: (spans[0].before, spans[-1].after) for label, spans in places.items()},
    )
