"""Writing a document as hOCR."""

from collections.abc import Sequence
from typing import Any

from lxml import etree

from docgraph.core.box import Box
from docgraph.core.document import RULES, Cell, Document, Page, Region, RegionType, Word
from docgraph.io.layouts.boxes import whole
from docgraph.io.layouts.writing import UNITS_PER_INCH, lines_with_text, words_with_text, xml_ids
from docgraph.io.xml import xml_safe

_CLASS_OF_TYPE: dict[RegionType, str] = {
    "text": "ocr_par",
    "picture": "ocr_photo",
    "graphic": "ocr_linedrawing",
    "table": "ocr_table",
}


def hocr(document: Document) -> str:
    root = etree.Element("html", xmlns="http://www.w3.org/1999/xhtml")
    _add_head(root, document.path.name)
    body = etree.SubElement(root, "body")
    for page, ids in zip(document.pages, xml_ids(document.pages)):
        page_element = _add_page(body, page)
        ruling_lines = [region for region in page.regions if region.type in RULES]
        for region in page.in_order() + ruling_lines:
            _add_region(page_element, region, ids[region.id])
    return etree.tostring(root, encoding="unicode", doctype="<!DOCTYPE html>") + "\n"


def _add_head(root: Any, title: str) -> None:
    head = etree.SubElement(root, "head")
    etree.SubElement(head, "meta", charset="utf-8")
    etree.SubElement(head, "title").text = xml_safe(title)
    capabilities = ["ocr_page", *_CLASS_OF_TYPE.values(), "ocr_separator", "ocr_line", "ocrx_word", "ocrp_font"]
    etree.SubElement(head, "meta", name="ocr-system", content="docgraph")
    etree.SubElement(head, "meta", name="ocr-capabilities", content=" ".join(capabilities))


def _add_page(body: Any, page: Page) -> Any:
    element = _add_boxed(body, "div", "ocr_page", Box(0, 0, page.width, page.height))
    if page.source:
        _add_property(element, "image", _quoted(page.source[0]))
    if page.unit in UNITS_PER_INCH:  # hOCR knows only pixels, so another unit is a pixel at its own resolution
        resolution = UNITS_PER_INCH[page.unit]
        _add_property(element, "scan_res", f"{resolution} {resolution}")
    return element


def _add_region(page_element: Any, region: Region, region_id: str) -> None:
    has_cells = region.type == "table" and region.cells
    block_tag = "p" if region.type == "text" else "div"
    tag = "table" if has_cells else block_tag
    element = _add_boxed(page_element, tag, _CLASS_OF_TYPE.get(region.type, "ocr_separator"), region.box)
    element.set("id", region_id)
    if has_cells:
        _add_rows(element, region.cells)
    else:
        _add_content(element, region)


def _add_rows(table: Any, cells: Sequence[Cell]) -> None:
    rows = [etree.SubElement(table, "tr") for _ in range(max(cell.row + cell.row_span for cell in cells))]
    for row in rows:
        row.text = "\n"
    for cell in sorted(cells, key=lambda cell: cell.column):
        element = _add_boxed(rows[cell.row], "th" if cell.is_header else "td", "", cell.box)
        if cell.row_span > 1:
            element.set("rowspan", str(cell.row_span))
        if cell.column_span > 1:
            element.set("colspan", str(cell.column_span))
        _add_content(element, cell)


def _add_content(element: Any, block: Region | Cell) -> None:
    """Text stands in the smallest unit that is known: the word, else the line, else the block."""
    if not block.lines:
        element.text = xml_safe(block.text)
        return
    for line in lines_with_text(block):
        line_element = _add_boxed(element, "span", "ocr_line", line.box)
        words = words_with_text(line)
        if not words:
            line_element.text = xml_safe(line.text)
        elif line.text.endswith("-") and not words[-1].text.endswith("-"):  # ALTO keeps the hyphen out of the word
            words[-1] = words[-1]._replace(text=f"{words[-1].text}-")
        for word in words:
            _add_word(line_element, word)


def _add_word(line_element: Any, word: Word) -> None:
    element = _add_boxed(line_element, "span", "ocrx_word", word.box)
    if word.font:
        _add_property(element, "x_font", _quoted(word.font))
    if word.bold:
        element = etree.SubElement(element, "strong")
    element.text = xml_safe(word.text)


def _add_boxed(parent: Any, tag: str, class_name: str, box: Box) -> Any:
    corners = " ".join(map(str, whole(box)))
    element = etree.SubElement(parent, tag, {"class": class_name} if class_name else {})
    element.set("title", f"bbox {corners}")
    element.text = ""  # HTML has no self-closing <div/>
    element.tail = "\n"
    return element


def _add_property(element: Any, name: str, value: str) -> None:
    element.set("title", f"{element.get('title')}; {name} {value}")


def _quoted(text: str) -> str:
    """hOCR has no way to escape a quote."""
    without_quotes = xml_safe(text).replace('"', "'")
    return f'"{without_quotes}"'
