"""Labelled files as examples: layout files with their own labels, or any files with a table of values."""

import os
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from docgraph.analysis.document import Reading, read_ordered
from docgraph.build.layout.pages import PAGE_SUFFIXES, ReadOptions, scanned_blocks
from docgraph.core.document import Page
from docgraph.core.errors import DocgraphError, InputError, skip, warn
from docgraph.io.files import PathLike, Paths, find_files
from docgraph.io.tables.table import read_table
from docgraph.learn.corrections import compare, corrected_blocks
from docgraph.learn.fields import Locator, Place, cut_into_lines, locate, needs_lines, with_labels
from docgraph.learn.interpret import fingerprint
from docgraph.learn.model.theory import Example, Style, Theory
from docgraph.parallel.files import each_file
from docgraph.parallel.workers import Workers


@dataclass
class Lesson:
    """What some files teach. `pages` pairs each found page with its correction."""

    examples: list[Example] = field(default_factory=list)
    pages: list[tuple[Page, Page]] = field(default_factory=list)
    blocks: list[list] = field(default_factory=list)


def read_lesson(paths: Paths, table: PathLike | None, theory: Theory, options: ReadOptions, workers: Workers) -> Lesson:
    """The theory gains a style for each new class."""
    files = find_files(paths, (*PAGE_SUFFIXES, ".json") if table is None else PAGE_SUFFIXES)
    lesson = (
        _from_layouts(files, options, workers) if table is None else _from_table(files, table, theory, options, workers)
    )
    if not lesson.examples:
        raise DocgraphError("no labelled page was found; give PAGE, ALTO or COCO files, or a table with --labels")
    for example in lesson.examples:
        if not theory.style(example.class_) and (example.class_ is not None or not example.classed):
            theory.styles.append(Style(example.class_))
    return lesson


def read_unlabelled(paths: Paths, options: ReadOptions, workers: Workers) -> list[Example]:
    read = each_file(partial(read_ordered, options=options), find_files(paths, PAGE_SUFFIXES), workers, "Reading")
    pages = [(path, with_labels([reading.page for reading in own], {})) for path, own in read]
    return [Example(path.name, "", None, own[0], own, [[] for _ in own], labelled=False) for path, own in pages]


def _from_layouts(files: Sequence[Path], options: ReadOptions, workers: Workers) -> Lesson:
    from docgraph.io.layouts.formats import LAYOUT_SUFFIXES
    from docgraph.learn.model.storage import is_model_text

    def is_layout(path: Path) -> bool:
        if path.suffix.lower() != ".json" or not path.is_file():
            return path.suffix.lower() in LAYOUT_SUFFIXES or not path.exists()
        return not is_model_text(path.read_bytes()[:200].decode(errors="replace"))

    lesson, layouts = Lesson(), [path for path in files if is_layout(path)]
    for _, own in each_file(partial(_layout_lesson, options), layouts, workers, "Reading") if layouts else ():
        lesson.examples += own.examples
        lesson.pages += own.pages
        lesson.blocks += own.blocks
    return lesson


def _layout_lesson(options: ReadOptions, path: Path) -> Lesson:
    """Each page is an example. Where it names a source that is there, what was corrected in it is one too."""
    lesson = Lesson()
    for page, stated in ((reading.page, reading.stated) for reading in read_ordered(path, options)):
        example = Example(
            path.name, fingerprint([page]), page.class_, page, [page], [stated], classed=page.class_ is not None
        )
        example = replace(example, labelled=any(region.label for region in page.regions))
        if page.source and (source := path.parent / page.source[0]).is_file() and not source.samefile(path):
            try:
                example = _with_corrections(example, source, page.source[1], options, lesson)
            except InputError as error:
                warn(f"{path} teaches no layout, as its source cannot be used: {error}")
        if page.class_ and page.source and (before := min(page.source[1], options.limits.pages) - 1) > 0:
            # A later page teaches its class's labels, but not what the class's first page looks like.
            blanks = [Page(page.width, page.height, [])] * before
            example = replace(example, pages=[*blanks, page], orders=[*[[]] * before, stated], classed=False)
        if example.labelled or example.classed or stated or example.corrections:
            lesson.examples.append(example)
    if not lesson.examples:
        raise InputError(path, "it has no label, class or reading order to learn from")
    return lesson


def _with_corrections(example: Example, source: Path, number: int, options: ReadOptions, lesson: Lesson) -> Example:
    if not (readings := read_ordered(source, replace(options, only_page=number))):
        raise InputError(source, f"it has no page {number}")
    found, corrected = readings[0].layout.as_given(), example.pages[0]
    if abs(found.width / corrected.width - 1) > 0.02:
        raise InputError(source, f"it is {found.width:g} wide, and not {corrected.width:g}")
    lesson.pages.append((found, corrected))
    if found.spread is not None and sorted(r.type for r in found.regions) != sorted(r.type for r in corrected.regions):
        lesson.blocks += corrected_blocks(*scanned_blocks(source, number, options), found, corrected)
    return replace(example, cover=readings[0].page, corrections=compare(found, corrected))


def _key(path: PathLike) -> str:
    return unicodedata.normalize("NFC", os.path.realpath(path)).casefold()


def _rows_by_file(files: Sequence[Path], table: PathLike) -> dict[Path, dict[str, str]]:
    """A row's file is relative to the table. Failing that, it may be just the name of one of the files."""
    by_path, by_name, rows = {_key(path): path for path in files}, defaultdict(list), dict[Path, dict[str, str]]()
    for path in files:
        by_name[Path(_key(path)).name].append(path)
    for row in read_table(table, ["file"]):
        named = Path(table).parent / (name := row.pop("file")).replace("\\", "/")
        found = (
            [by_path[_key(named)]]
            if _key(named) in by_path
            else []
            if named.is_file()
            else by_name[Path(_key(named)).name]
        )
        if len(found) != 1:
            if not named.is_file():
                skip(InputError(table, f"{name!r} names {'several files' if found else 'no file'} among those given"))
        elif rows.setdefault(found[0], row) != row:
            raise InputError(table, f"two rows give {name} different values")
    if missing := [path for path in files if path not in rows]:
        warn(f"{table} has no row for {len(missing)} of the files, such as {missing[0]}")
    return rows


def _from_table(
    files: Sequence[Path], table: PathLike, theory: Theory, options: ReadOptions, workers: Workers
) -> Lesson:
    rows, classes = _rows_by_file(files, table), defaultdict(list)
    spellings = {style.name.casefold(): style.name for style in theory.styles if style.name}
    for path, readings in (
        each_file(partial(read_ordered, options=options), list(rows), workers, "Reading") if rows else ()
    ):
        name = rows[path].get("class")
        if name == "":
            warn(f"{table} gives no class for {path.name}, so nothing is learned from it")
        else:
            classes[name and spellings.setdefault(name.casefold(), name)].append((path, readings))
    return Lesson([example for name, own in classes.items() for example in _class_examples(name, own, rows, theory)])


def _class_examples(
    name: str | None, documents: list[tuple[Path, list[Reading]]], rows: dict[Path, dict[str, str]], theory: Theory
) -> list[Example]:
    labels = [label for label in rows[documents[0][0]] if label != "class"]

    def located(pages: list[list[Page]]) -> list[dict[str, list[Place]]]:
        locators = list(map(Locator, pages))
        found = {label: locate(locators, [rows[path][label] for path, _ in documents]) for label in labels}
        return [{label: own[i] for label, own in found.items() if own[i]} for i in range(len(pages))]

    whole = [[reading.page for reading in readings] for _, readings in documents]
    places = located(whole)
    if not (style := theory.style(name)):
        is_on_first = all(
            part[0] == 0 for own in places for found in own.values() for place in found for part in place.parts
        )
        theory.styles.append(style := Style(name, by_lines=needs_lines(places), first_page_only=is_on_first))
    pages = [[cut_into_lines(page) for page in own] for own in whole] if style.by_lines else whole
    examples = []
    for (path, readings), uncut, own, found in zip(
        documents, whole, pages, located(pages) if style.by_lines else places
    ):
        for label in (label for label in labels if rows[path][label] and label not in found):
            warn(f"{path.name}: the {label} {rows[path][label][:60]!r} was not found on its pages")
        own = with_labels(own, found)[: 1 if style.first_page_only else None]
        orders = [[] if style.by_lines else reading.stated for reading in readings[: len(own)]]
        affixes = {label: (each[0].before, each[-1].after) for label, each in found.items()}
        unknown = frozenset([*labels, *style.fields]) - set(found)
        examples.append(
            Example(
                path.name,
                fingerprint(uncut),
                name,
                uncut[0],
                own,
                orders,
                bool(found),
                unknown,
                name is not None,
                {},
                affixes,
            )
        )
    return examples
