"""One file's way to typed regions in reading order."""

import json
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from docgraph.build.layout.compose import Layout
from docgraph.build.layout.pages import ReadOptions, read_layouts
from docgraph.core.box import as_rows
from docgraph.core.display import Drawable
from docgraph.core.document import RULES, Document, Page
from docgraph.core.errors import DocgraphError, DocgraphWarning, InputError, UsageError, skip, warn
from docgraph.core.limits import LIMITS, Limits
from docgraph.core.parallel import parallel_map
from docgraph.io.alto import alto_xml
from docgraph.io.files import PathLike, write_text
from docgraph.io.hocr import hocr
from docgraph.io.html import layout_html
from docgraph.io.page_xml import page_xml
from docgraph.io.prose import markdown, plain_text
from docgraph.io.records import document_xml, to_record
from docgraph.order.geometric import reading_order

_MOST_REGIONS = 10_000  # ordering them takes memory by the square
_FORMATS: dict[str, tuple[str, Callable[[Document], str]]] = {
    "page": (".page.xml", lambda document: page_xml(document.pages[0], document.path.name)),
    "alto": (".alto.xml", alto_xml),
    "hocr": (".hocr", hocr),
    "xml": (".xml", document_xml),
    "html": (".html", layout_html),
    "markdown": (".md", markdown),
    "text": (".txt", plain_text),
    "json": (".json", lambda document: json.dumps(to_record(document)) + "\n"),
}


@dataclass(frozen=True, repr=False)
class Analysis(Document, Drawable):
    """A document's pages, each with its regions in reading order."""

    def __repr__(self) -> str:
        return f"<Analysis of {self.path.name!r}: {len(self.pages)} pages>"

    def to_dict(self) -> dict[str, Any]:
        """What `docgraph analyze --json` prints."""
        return to_record(self)

    def to_text(self) -> str:
        return plain_text(self)

    def to_markdown(self) -> str:
        return markdown(self)

    def export(self, to: str) -> list[str]:
        """The content of each file in the format "page", "alto", "hocr", "xml", "html", "markdown", "text" or "json".

        There is one, but for PAGE, which has a file for each page.
        """
        if to not in _FORMATS:
            raise UsageError(f"the format must be one of {', '.join(_FORMATS)}, not {to!r}")
        parts = [replace(self, pages=[page]) for page in self.pages] if to == "page" else [self]
        return [_FORMATS[to][1](part) for part in parts]

    def save(self, folder: PathLike, to: str, *, name: str | None = None) -> list[Path]:
        """Write `export(to)` into `folder`, under the document's own name or `name`, and return the paths."""
        contents, paths = self.export(to), []
        for number, content in enumerate(contents, 1):
            paths.append(
                Path(folder, (name or self.path.stem) + f"-{number:04}" * (len(contents) > 1) + _FORMATS[to][0])
            )
            if paths[-1].exists() and self.path.exists() and paths[-1].samefile(self.path):
                raise InputError(self.path, "its export would overwrite it; choose another folder")
            write_text(paths[-1], content)
        return paths


def analyze(
    path: PathLike,
    *,
    right_to_left: bool = False,
    language: str | None = "eng",
    steps: int = 0,
    password: str | None = None,
    limits: Limits = LIMITS,
) -> Analysis:
    """Find the regions of each page of a PDF, a PostScript file or an image, and put them in reading order.

    A PAGE, ALTO, hOCR or COCO file keeps its regions, and any order that it states.

    Parameters
    ----------
    right_to_left
        Read columns from the right.
    language
        Tesseract's name for the language of scans, such as "deu" or "eng+fra". None skips OCR.
    steps
        Take so many more white rectangles, which splits frames; or, below 0, so many fewer.
    """
    layouts = read_layouts(path, ReadOptions(password=password, language=language, steps=steps, limits=limits))
    return Analysis(Path(path), [_finished(layout, right_to_left, path) for layout in layouts])


def _finished(layout: Layout, right_to_left: bool, path: PathLike) -> Page:
    page = layout.page
    if len(page.regions) > _MOST_REGIONS:
        raise InputError(
            path, f"a page has {len(page.regions):,} regions, and at most {_MOST_REGIONS:,} can be ordered"
        )
    stated = set(page.order)
    rest = [region for region in page.regions if region.type not in RULES and region.id not in stated]
    order = [region.id for region in page.in_order() if region.type not in RULES]
    for group in ([r for r in rest if r.id not in layout.asides], [r for r in rest if r.id in layout.asides]):
        order += [
            group[i].id for i in reading_order(as_rows(region.box for region in group), right_to_left=right_to_left)
        ]
    return replace(layout.as_given(), order=order)


def analyze_each(files: Sequence[Path], jobs: int | None, **options: Any) -> Iterator[Analysis]:
    """In the order given. A file that cannot be read is named and skipped, and each warning is given once."""
    told, failed = set[str](), 0
    for result, messages in parallel_map(partial(_attempt, options), files, jobs if len(files) > 1 else 1):
        for message in dict.fromkeys(message for message in messages if message not in told):
            told.add(message)
            warn(message)
        if isinstance(result, InputError):
            failed += 1
            skip(result)
        else:
            yield result
    if failed == len(files):
        raise DocgraphError("no input could be read" if files else "no PDF, image or layout file was found")


def _attempt(options: dict[str, Any], path: Path) -> tuple[Analysis | InputError, list[str]]:
    """A worker's warnings would be lost, so they travel back with its result."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            result: Analysis | InputError = analyze(path, **options)
        except InputError as error:
            result = error
    return result, [str(warning.message) for warning in caught if issubclass(warning.category, DocgraphWarning)]
