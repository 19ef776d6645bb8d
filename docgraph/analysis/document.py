"""One file's way to typed, labelled regions in reading order."""

import json
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from docgraph.build.layout.compose import Layout
from docgraph.build.layout.pages import ReadOptions, page_pixels, read_layouts
from docgraph.core.box import as_rows
from docgraph.core.display import Drawable
from docgraph.core.document import RULES, Document, Page, labelled_text
from docgraph.core.errors import InputError, check_choice
from docgraph.core.limits import LIMITS, Limits
from docgraph.io.files import PathLike
from docgraph.io.layouts.alto import alto_xml
from docgraph.io.layouts.hocr import hocr
from docgraph.io.layouts.html import layout_html
from docgraph.io.layouts.page_xml import page_xml
from docgraph.io.layouts.prose import markdown, plain_text
from docgraph.io.layouts.records import document_xml, fields_csv, to_record
from docgraph.io.output import write_text
from docgraph.order.chains import Chains
from docgraph.order.geometric import reading_order
from docgraph.parallel.files import each_file
from docgraph.parallel.workers import Workers

if TYPE_CHECKING:
    from docgraph.learn.model.model import Model

_MOST_REGIONS = 10_000  # ordering them takes memory by the square
_SUFFIXES = {
    **{"page": ".page.xml", "alto": ".alto.xml", "hocr": ".hocr", "xml": ".xml", "html": ".html"},
    **{"markdown": ".md", "text": ".txt", "json": ".json", "csv": ".csv"},
}


@dataclass(frozen=True, repr=False)
class Analysis(Document, Drawable):
    """A document's pages, each with its regions in reading order; and with a model, its `class_` and `fields`."""

    def __repr__(self) -> str:
        return (
            f"<Analysis of {self.path.name!r}: {len(self.pages)} pages{f', class {self.class_}' * bool(self.class_)}>"
        )

    def to_dict(self) -> dict[str, Any]:
        """What `docgraph analyze --json` prints."""
        return to_record(self)

    def to_text(self) -> str:
        return plain_text(self)

    def to_markdown(self) -> str:
        return markdown(self)

    def export(self, to: str) -> list[str]:
        """The content of each file: one, but for PAGE, which has a file for each page.

        `to` is "page", "alto", "hocr", "xml", "html", "markdown", "text", "json" or "csv".
        """
        return self._contents(to, self.path.name)

    def _contents(self, to: str, source: str) -> list[str]:
        check_choice("the format", to, _SUFFIXES)
        if to == "page":
            pages = [replace(page, source=page.source or (source, n)) for n, page in enumerate(self.pages, 1)]
            return [page_xml(replace(page, class_=self.class_ if n == 0 else None)) for n, page in enumerate(pages)]
        if to in ("json", "csv"):
            return [json.dumps(to_record(self)) + "\n" if to == "json" else fields_csv([self])]
        writers = {
            "alto": alto_xml,
            "hocr": hocr,
            "xml": document_xml,
            "html": layout_html,
            "markdown": markdown,
            "text": plain_text,
        }
        return [writers[to](self)]

    def save(self, folder: PathLike, to: str, *, name: str | None = None) -> list[Path]:
        """Write `export(to)` into `folder`, under the document's own name or `name`, and return the paths."""
        contents, paths = self._contents(to, Path(os.path.relpath(self.path, folder)).as_posix()), []
        for number, content in enumerate(contents, 1):
            paths.append(Path(folder, (name or self.path.stem) + f"-{number:04}" * (len(contents) > 1) + _SUFFIXES[to]))
            if paths[-1].exists() and self.path.exists() and paths[-1].samefile(self.path):
                raise InputError(self.path, "its export would overwrite it; choose another folder")
            write_text(paths[-1], content, "utf-8-sig" if to == "csv" else "utf-8")
        return paths


class Reading(NamedTuple):
    """A page with the order found with no model, and the order that its file states."""

    layout: Layout
    stated: list[str]

    @property
    def page(self) -> Page:
        return self.layout.page


def read_ordered(path: PathLike, options: ReadOptions) -> list[Reading]:
    return list(each_ordered(path, options))


def each_ordered(path: PathLike, options: ReadOptions) -> Iterator[Reading]:
    for layout in read_layouts(path, options):
        if (count := len((page := layout.page).regions)) > _MOST_REGIONS:
            raise InputError(path, f"a page has {count:,} regions, and at most {_MOST_REGIONS:,} can be ordered")
        order, readable = [], [region for region in page.regions if region.type not in RULES]
        for is_aside in (False, True):
            group = [region for region in readable if (region.id in layout.asides) == is_aside]
            order += [
                group[i].id for i in reading_order(as_rows(r.box for r in group), right_to_left=options.right_to_left)
            ]
        stated = [region.id for region in page.in_order() if region.type not in RULES]
        yield Reading(replace(layout, page=replace(page, order=order)), stated)


def analyze(
    path: PathLike,
    model: "Model | PathLike | None" = None,
    *,
    right_to_left: bool = False,
    language: str | None = "eng",
    steps: int = 0,
    chains: Chains = "joined",
    password: str | None = None,
    limits: Limits = LIMITS,
) -> Analysis:
    """Find the regions of each page of a PDF, a PostScript file or an image, and put them in reading order.

    A PAGE, ALTO, hOCR or COCO file keeps its regions, and any labels and order that no model replaces.

    Parameters
    ----------
    model
        A `Model` or its file. It gives the class, the labels and the order.
    right_to_left
        Read columns from the right.
    language
        Tesseract's name for the language of scans, such as "deu" or "eng+fra". None skips OCR.
    steps
        Take so many more white rectangles, which splits frames; or, below 0, so many fewer.
    chains
        How a model's successors become an order: "joined", the surest first; or by Ceci et al.'s algorithms
        for a "single" chain or "multiple" ones.
    """
    check_choice("chains", chains, Chains)
    options = ReadOptions(password=password, language=language, steps=steps, limits=limits, right_to_left=right_to_left)
    if model is None:
        readings = read_ordered(path, options)
        pages = [_with_stated_order(reading.layout.as_given(), reading.stated) for reading in readings]
        fields = {label: " ".join(texts) for label, texts in labelled_text(pages).items()}
        return Analysis(Path(path), pages, pages[0].class_ if pages else None, fields)
    from docgraph.learn.model.model import as_model

    model = as_model(model)
    return interpreted(path, read_ordered(path, options_for(model, options)), model, chains)


def options_for(model: "Model", options: ReadOptions) -> ReadOptions:
    return replace(options, typer=model._typer, joins=model._theory.joins)


def interpreted(path: PathLike, readings: Sequence[Reading], model: "Model", chains: Chains) -> Analysis:
    from docgraph.learn.fields import field_values
    from docgraph.learn.interpret import interpret

    is_found = readings[0].page.picture is not None
    style, pages = interpret(model._theory, [reading.page for reading in readings], chains, resegment=is_found)
    if not (is_found or (style and (style.about("succ") or style.by_lines))):
        pages = [_with_stated_order(page, reading.stated) for page, reading in zip(pages, readings)]
    pages = [replace(reading.layout, page=page).as_given() for reading, page in zip(readings, pages)]
    known = style.fields if style else {}
    return Analysis(Path(path), pages, style.name if style else None, field_values(pages, known), list(known))


def _with_stated_order(page: Page, stated: list[str]) -> Page:
    return replace(page, order=list(dict.fromkeys([*stated, *page.order])))


def _without_lines(path: Path, **options: Any) -> Analysis:
    done = analyze(path, **options)
    return replace(
        done, pages=[replace(page, regions=[replace(r, lines=()) for r in page.regions]) for page in done.pages]
    )


def analyze_each(
    files: Sequence[Path], workers: Workers, *, with_lines: bool = True, **options: Any
) -> Iterator[Analysis]:
    """In the order given. A file that cannot be read is named and skipped. Lines and words are slow to send back."""
    reading = ReadOptions(password=options.get("password"), limits=options.get("limits", LIMITS))
    for path, done in each_file(
        partial(analyze if with_lines else _without_lines, **options), files, workers, "Analysing"
    ):
        # A worker on another machine read a copy.
        pictures = [
            page.picture and partial(page_pixels, path.absolute(), n, reading) for n, page in enumerate(done.pages)
        ]
        yield replace(done, path=path, pages=[replace(page, picture=own) for page, own in zip(done.pages, pictures)])
