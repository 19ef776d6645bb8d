"""Reading an hOCR file's pages and regions."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from docgraph.core.box import Box
from docgraph.core.document import RULES, Page, Region, RegionType
from docgraph.io.files import PathLike
from docgraph.io.layouts.assembly import page_of, region_text
from docgraph.io.layouts.boxes import NO_BOX, best_box, box_or, rule_type
from docgraph.io.layouts.hocr.lines import is_line, is_word, pieces, read_lines, read_text
from docgraph.io.layouts.hocr.markup import classes_of, property_of, read_box, read_html
from docgraph.io.layouts.hocr.tables import is_row, read_cells

_TYPE_OF_CLASS: dict[str, RegionType] = {
    "ocr_table": "table",
    "ocr_photo": "picture",
    "ocr_image": "picture",
    "ocr_linedrawing": "graphic",
    "ocr_separator": "horizontal-line",
    "ocr_par": "text",
}
_INLINE_CLASSES = {"ocrx_cinfo", "ocr_cinfo", "ocr_glyph", "ocr_glyphs", "ocr_dropcap"}


def read_hocr(path: PathLike) -> list[Page]:
    """A fragment with no `ocr_page` is one page."""
    root = read_html(path)
    elements = root.find_class("ocr_page")
    if not elements and any(map(_is_marked, root.iter("*"))):
        elements = [root]
    pages = [_read_page(element, path) for element in elements]
    return _with_sources(pages, [property_of(element, "image") for element in elements])


def _with_sources(pages: list[Page], image_names: list[str]) -> list[Page]:
    """Pages that name one image are its frames."""
    counts: dict[str, int] = {}
    for index, name in enumerate(image_names):
        if name:
            counts[name] = counts.get(name, 0) + 1
            pages[index] = replace(pages[index], source=(name, counts[name]))
    return pages


def _read_page(element: Any, path: PathLike) -> Page:
    box = read_box(element, path)
    size = (0.0, 0.0) if box is NO_BOX else (box.x1, box.y1)
    if any(map(_is_block, element.iterdescendants("*"))):
        regions = list(_read_regions(element, box, path))
    else:
        regions = [replace(_read_region(element, path), id="")] if read_text(element) else []
    order = [number for number, region in enumerate(regions) if region.type not in RULES]
    return page_of(size, regions, order, path)


def _read_regions(parent: Any, parent_box: Box, path: PathLike) -> Iterator[Region]:
    """Yield the innermost blocks. A line, a word or a text that stands in none is a region too."""
    for piece in pieces(parent, lambda element: _is_marked(element) or is_row(element)):
        if isinstance(piece, str):
            if piece.strip():
                yield Region("", parent_box, text=" ".join(piece.split()))
        elif classes_of(piece) & {"ocr_page", "ocr_noise"} or _is_row_of_table(piece):
            continue
        elif _is_container(piece):
            yield from _read_regions(piece, box_or(read_box(piece, path), parent_box), path)
        else:
            region = _read_region(piece, path)
            yield replace(region, box=box_or(region.box, parent_box)) if region.text else region
            if region.cells and piece.find(".//tr") is not None:  # its caption stands beside it
                yield from _read_regions(piece, region.box, path)


def _is_row_of_table(element: Any) -> bool:
    return is_row(element) and any("ocr_table" in classes_of(outer) for outer in element.iterancestors())


def _is_marked(element: Any) -> bool:
    return any(name.startswith(("ocr_", "ocrx_")) for name in classes_of(element))


def _is_block(element: Any) -> bool:
    return _is_marked(element) and not is_word(element) and not classes_of(element) & _INLINE_CLASSES


def _is_container(element: Any) -> bool:
    """An area, a column or an article is a region only if it holds nothing larger than lines."""
    if _stated_type(element) or is_line(element) or is_word(element):
        return False
    return is_row(element) or any(_is_block(inner) and not is_line(inner) for inner in element.iterdescendants("*"))


def _stated_type(element: Any) -> RegionType | None:
    classes = classes_of(element)
    return next((region_type for name, region_type in _TYPE_OF_CLASS.items() if name in classes), None)


def _read_region(element: Any, path: PathLike) -> Region:
    region_type = _stated_type(element) or "text"
    lines = read_lines(element, path)
    cells = read_cells(element, path) if region_type == "table" else []
    box = best_box(read_box(element, path), [*(line.box for line in lines), *(cell.box for cell in cells)])
    if region_type in RULES:
        region_type = rule_type(box)
    text = region_text(region_type, [line.text for line in lines]) or read_text(element)
    return Region(element.get("id", ""), box, region_type, text, lines, cells=cells or ())
