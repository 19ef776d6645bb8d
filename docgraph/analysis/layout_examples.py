"""Training examples from layout files that carry their own labels: PAGE XML, ALTO and COCO."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from docgraph.analysis.reading import OrderedLayout, read_ordered
from docgraph.build.layout.pages import ReadOptions, scanned_blocks
from docgraph.core.document import Page
from docgraph.core.errors import InputError, warn
from docgraph.io.layouts.formats import LAYOUT_SUFFIXES
from docgraph.learn.corrections import compare, corrected_blocks
from docgraph.learn.interpret import fingerprint
from docgraph.learn.model.storage import is_model_text
from docgraph.learn.model.theory import Example
from docgraph.parallel.files import each_file
from docgraph.parallel.workers import Workers

_MODEL_HEADER_LENGTH = 200  # bytes within which a model file says what it is
_MAX_WIDTH_ERROR = 0.02  # the share by which a source's width may differ from its layout file's


@dataclass
class TrainingData:
    """What some files teach.

    `corrected_pages` pairs each page as docgraph finds it with its correction.
    `corrected_blocks` has a row for each block of a scan whose type was corrected: its features, then its type.
    `sources` has, by its key, the file and the pages of each example that a table gave.
    """

    examples: list[Example] = field(default_factory=list)
    corrected_pages: list[tuple[Page, Page]] = field(default_factory=list)
    corrected_blocks: list[list] = field(default_factory=list)
    sources: dict[str, tuple[Path, list[OrderedLayout]]] = field(default_factory=dict)


def read_labelled_layouts(files: Sequence[Path], options: ReadOptions, workers: Workers) -> TrainingData:
    """Each page is an example. Other files, such as the pages' images or a model, are passed over."""
    data = TrainingData()
    layout_files = [path for path in files if _may_be_layout_file(path)]
    if not layout_files:
        return data
    for _, file_data in each_file(partial(_read_layout_file, options), layout_files, workers, "Reading"):
        data.examples += file_data.examples
        data.corrected_pages += file_data.corrected_pages
        data.corrected_blocks += file_data.corrected_blocks
    return data


def _may_be_layout_file(path: Path) -> bool:
    if not path.exists():
        return True  # so that reading it reports the cause
    if path.suffix.lower() == ".json" and path.is_file():
        header = path.read_bytes()[:_MODEL_HEADER_LENGTH]
        return not is_model_text(header.decode(errors="replace"))
    return path.suffix.lower() in LAYOUT_SUFFIXES


def _read_layout_file(options: ReadOptions, path: Path) -> TrainingData:
    data = TrainingData()
    for ordered in read_ordered(path, options):
        example = _page_example(path, ordered)
        if ordered.page.source:
            example = _with_source(example, path, ordered.page.source, options, data)
        if example.labelled or example.classed or ordered.stated_order or example.corrections:
            data.examples.append(example)
    if not data.examples:
        raise InputError(path, "it has no label, class or reading order to learn from")
    return data


def _page_example(path: Path, ordered: OrderedLayout) -> Example:
    page = ordered.page
    return Example(
        name=path.name,
        key=fingerprint([page]),
        class_=page.class_,
        cover=page,
        pages=[page],
        orders=[ordered.stated_order],
        labelled=any(region.label for region in page.regions),
        classed=page.class_ is not None,
    )


def _with_source(
    example: Example, path: Path, source: tuple[str, int], options: ReadOptions, data: TrainingData
) -> Example:
    """Add what follows from the image or PDF that the layout file at `path` describes."""
    source_name, page_number = source
    source_path = path.parent / source_name
    if source_path.is_file() and not source_path.samefile(path):
        try:
            example = _with_corrections(example, source_path, page_number, options, data)
        except InputError as error:
            warn(f"{path} teaches no layout, as its source cannot be used: {error}")
    pages_before = min(page_number, options.limits.pages) - 1
    if example.class_ and pages_before > 0:
        example = _as_later_page(example, pages_before)
    return example


def _as_later_page(example: Example, pages_before: int) -> Example:
    """A later page teaches its class's labels, but not what the class's first page looks like."""
    (page,) = example.pages
    blank_pages = [Page(page.width, page.height, [])] * pages_before
    blank_orders: list[list[str]] = [[]] * pages_before
    return replace(example, pages=[*blank_pages, page], orders=blank_orders + example.orders, classed=False)


def _with_corrections(
    example: Example, source: Path, page_number: int, options: ReadOptions, data: TrainingData
) -> Example:
    """Compare the page with what docgraph finds in its source, and add the differences to `data`."""
    layouts = read_ordered(source, replace(options, only_page=page_number))
    if not layouts:
        raise InputError(source, f"it has no page {page_number}")
    detected = layouts[0].layout.as_given()
    corrected = example.pages[0]
    if abs(detected.width / corrected.width - 1) > _MAX_WIDTH_ERROR:
        raise InputError(source, f"it is {detected.width:g} wide, and not {corrected.width:g}")
    data.corrected_pages.append((detected, corrected))
    is_scan = detected.spread is not None
    if is_scan and _region_types(detected) != _region_types(corrected):
        boxes, features = scanned_blocks(source, page_number, detected.skew, options)
        data.corrected_blocks += corrected_blocks(boxes, features, detected, corrected)
    return replace(example, cover=layouts[0].page, corrections=compare(detected, corrected))


def _region_types(page: Page) -> list[str]:
    return sorted(region.type for region in page.regions)
