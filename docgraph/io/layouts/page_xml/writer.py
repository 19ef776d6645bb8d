"""Writing a page as PAGE 2019."""

from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any

from lxml import etree

from docgraph.core.box import Box
from docgraph.core.document import Cell, Line, Page, Region
from docgraph.io.layouts.boxes import whole
from docgraph.io.layouts.page_xml.custom import custom_text
from docgraph.io.layouts.writing import TEXT_HOLDER, UNITS_PER_INCH, xml_ids
from docgraph.io.xml import add_element, xml_safe, xml_text

_NAMESPACE = "http://schema.primaresearch.org/PAGE/gts/pagecontent/2019-07-15"
_TAG_OF_TYPE = {"text": "TextRegion", "picture": "ImageRegion", "graphic": "GraphicRegion", "table": "TableRegion"}


def page_xml(page: Page) -> str:
    root = etree.Element("PcGts", xmlns=_NAMESPACE)
    _add_metadata(root)
    page_element = _add_page(root, page)
    (ids,) = xml_ids([page])
    if page.order:
        reading_order = etree.SubElement(page_element, "ReadingOrder")
        group = etree.SubElement(reading_order, "OrderedGroup", id="_order")
        for index, region_id in enumerate(page.order):
            etree.SubElement(group, "RegionRefIndexed", index=str(index), regionRef=ids[region_id])
    for number, region in enumerate(page.regions):
        _add_region(page_element, region, ids[region.id], number)
    return xml_text(root)


def _add_metadata(root: Any) -> None:
    metadata = etree.SubElement(root, "Metadata")
    now = datetime.now(UTC).isoformat(timespec="seconds")
    etree.SubElement(metadata, "Creator").text = "docgraph"
    etree.SubElement(metadata, "Created").text = now
    etree.SubElement(metadata, "LastChange").text = now


def _add_page(root: Any, page: Page) -> Any:
    image_name, page_number = page.source or ("", 1)
    custom = custom_text("source", "page", page_number)
    if page.class_:
        custom += " " + custom_text("class", "name", page.class_)
    attributes = {
        "imageFilename": image_name,
        "orientation": f"{page.skew:g}",
        "imageWidth": round(page.width),
        "imageHeight": round(page.height),
        "custom": custom,
    }
    if page.unit in UNITS_PER_INCH:  # PAGE knows only pixels, so another unit is a pixel at its own resolution
        resolution = UNITS_PER_INCH[page.unit]
        attributes |= {"imageXResolution": resolution, "imageYResolution": resolution, "imageResolutionUnit": "PPI"}
    return add_element(root, "Page", attributes)


def _add_region(page_element: Any, region: Region, region_id: str, number: int) -> None:
    element = _add_boxed(page_element, _TAG_OF_TYPE.get(region.type, "SeparatorRegion"), region_id, region.box)
    if region.label:
        element.set("custom", custom_text("structure", "type", region.label))
    if region.type == "text":
        _add_content(element, region, str(number))
    elif region.type == "table" and region.cells:
        _add_cells(element, region.cells, number)
    elif region.text or region.lines:
        holder = _add_boxed(element, "TextRegion", f"{TEXT_HOLDER}{number}", region.box)
        _add_content(holder, region, str(number))


def _add_cells(table: Any, cells: Sequence[Cell], table_number: int) -> None:
    table.set("rows", str(max(cell.row + cell.row_span for cell in cells)))
    table.set("columns", str(max(cell.column + cell.column_span for cell in cells)))
    for number, cell in enumerate(cells):
        id_suffix = f"{table_number}_{number}"
        element = _add_boxed(table, "TextRegion", f"_cell{id_suffix}", cell.box)
        role = {
            "rowIndex": cell.row,
            "columnIndex": cell.column,
            "rowSpan": cell.row_span,
            "colSpan": cell.column_span,
            "header": str(cell.is_header).lower(),
        }
        add_element(etree.SubElement(element, "Roles"), "TableCellRole", role)
        _add_content(element, cell, id_suffix)


def _add_content(element: Any, block: Region | Cell, id_suffix: str) -> None:
    for number, line in enumerate(block.lines):
        _add_line(element, line, f"{id_suffix}_{number}")
    _add_text(element, block.text)


def _add_line(region_element: Any, line: Line, id_suffix: str) -> None:
    line_element = _add_boxed(region_element, "TextLine", f"_line{id_suffix}", line.box)
    for number, word in enumerate(line.words):
        word_element = _add_boxed(line_element, "Word", f"_word{id_suffix}_{number}", word.box)
        _add_text(word_element, word.text)
        if word.font or word.bold:
            add_element(word_element, "TextStyle", {"fontFamily": word.font, "bold": str(word.bold).lower()})
    _add_text(line_element, line.text)


def _add_boxed(parent: Any, tag: str, element_id: str, box: Box) -> Any:
    element = etree.SubElement(parent, tag, id=element_id)
    x0, y0, x1, y1 = whole(box)
    etree.SubElement(element, "Coords", points=f"{x0},{y0} {x1},{y0} {x1},{y1} {x0},{y1}")
    return element


def _add_text(element: Any, text: str) -> None:
    text_equiv = etree.SubElement(element, "TextEquiv")
    etree.SubElement(text_equiv, "Unicode").text = xml_safe(text)
