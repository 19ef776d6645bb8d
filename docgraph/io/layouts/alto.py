"""ALTO: versions 2 to 4 are read, and 4 is written."""

from collections.abc import Iterator
from typing import Any

from lxml import etree

from docgraph.core.box import Box
from docgraph.core.document import RULES, Document, Line, Page, Region, RegionType, Word, joined_text
from docgraph.io.files import PathLike
from docgraph.io.layouts.boxes import id_prefix, page_of, parse_numbers, parse_sized_box, rule_type, xml_ids
from docgraph.io.xml import place_of, xml_safe, xml_text

_NAMESPACE = "http://www.loc.gov/standards/alto/ns-v4#"
_BOX_ATTRIBUTES = ("HPOS", "VPOS", "WIDTH", "HEIGHT")
_BLOCK_TAGS = ("TextBlock", "Illustration", "GraphicalElement")
_STATED_TYPES: dict[str, RegionType] = {"table": "table", "graphic": "graphic", "picture": "picture"}


def read_alto(root: Any, path: PathLike) -> list[Page]:
    labels_by_tag = {tag.get("ID"): tag.get("LABEL") for tag in root.iterfind("Tags/*")}
    order = [reference.get("REF") for reference in root.iter("ElementRef")]
    pages = []
    for page in root.iter("Page"):
        size = parse_numbers([page.get("WIDTH", 0), page.get("HEIGHT", 0)], path, place_of(page))
        regions = [_read_region(block, labels_by_tag, path) for block in _blocks(page)]
        pages.append(page_of(size, regions, order, path))
    return pages


def _blocks(parent: Any) -> Iterator[Any]:
    """Yield the outermost elements that are regions, through any print spaces and untyped composed blocks."""
    for element in parent:
        if element.tag in _BLOCK_TAGS or _stated_type(element):
            yield element
        else:
            yield from _blocks(element)


def _stated_type(element: Any) -> RegionType | None:
    return _STATED_TYPES.get(element.get("TYPE", "").lower())


def _read_region(block: Any, labels_by_tag: dict[str, str], path: PathLike) -> Region:
    box = _read_box(block, path)
    lines = [_read_line(line, path) for line in block.iter("TextLine")]
    text = joined_text([line.text for line in lines])
    labels = [labels_by_tag[tag] for tag in block.get("TAGREFS", "").split() if tag in labels_by_tag]
    return Region(block.get("ID", ""), box, _region_type(block, box), text, lines, labels[0] if labels else None)


def _region_type(block: Any, box: Box) -> RegionType:
    stated_type = _stated_type(block)
    if stated_type:
        return stated_type
    if block.tag == "TextBlock":
        return "text"
    if block.tag == "Illustration":
        return "picture"
    return rule_type(box)


def _read_line(element: Any, path: PathLike) -> Line:
    line_box = _read_box(element, path)
    words = []
    for string in element.iter("String"):
        word_box = _read_box(string, path) if string.get("HPOS") else line_box
        words.append(Word(word_box, string.get("CONTENT", ""), line_box.height))
    text = " ".join(word.text for word in words)
    if element.find("HYP") is not None:
        text += "-"
    return Line(line_box, text, words)


def _read_box(element: Any, path: PathLike) -> Box:
    return parse_sized_box(map(element.get, _BOX_ATTRIBUTES), path, place_of(element))


def alto_xml(document: Document) -> str:
    root = etree.Element("alto", xmlns=_NAMESPACE)
    description = etree.SubElement(root, "Description")
    etree.SubElement(description, "MeasurementUnit").text = "pixel"
    tags = etree.SubElement(root, "Tags")
    reading_order = etree.SubElement(root, "ReadingOrder")
    ordered_group = etree.SubElement(reading_order, "OrderedGroup", ID="_order")
    layout = etree.SubElement(root, "Layout")

    tag_ids: dict[str, str] = {}
    for number, page in enumerate(document.pages, 1):
        ids = xml_ids(page, id_prefix(number, len(document.pages)))
        print_space = _add_page(layout, page, number)
        for region_id in page.order:
            etree.SubElement(ordered_group, "ElementRef", ID=f"_ref{len(ordered_group)}", REF=ids[region_id])
        for index, region in enumerate(page.regions):
            block = _add_boxed(print_space, _block_tag(region), region.box, ID=ids[region.id])
            if region.label:
                block.set("TAGREFS", tag_ids.setdefault(region.label, f"_tag{len(tag_ids)}"))
            if region.type in _STATED_TYPES:
                block.set("TYPE", region.type)
            if block.tag == "ComposedBlock":  # only a text block may hold lines
                block = _add_boxed(block, "TextBlock", region.box, ID=f"_text{number}_{index}")
            _add_lines(block, region)
    for label, tag_id in tag_ids.items():
        etree.SubElement(tags, "StructureTag", ID=tag_id, LABEL=xml_safe(label))

    if not len(tags):
        root.remove(tags)
    if not len(ordered_group):
        root.remove(reading_order)
    return xml_text(root)


def _add_page(layout: Any, page: Page, number: int) -> Any:
    """Add a page, and return its print space."""
    size = {"WIDTH": f"{page.width:.1f}", "HEIGHT": f"{page.height:.1f}"}
    element = etree.SubElement(layout, "Page", ID=f"_page{number}", PHYSICAL_IMG_NR=str(number), **size)
    return _add_boxed(element, "PrintSpace", Box(0, 0, page.width, page.height))


def _block_tag(region: Region) -> str:
    if region.type == "text":
        return "TextBlock"
    if region.type in RULES:
        return "GraphicalElement"
    return "ComposedBlock" if region.text else "Illustration"


def _add_lines(block: Any, region: Region) -> None:
    """ALTO has text only in words, so a region with no lines, or a line with no words, stands as one."""
    if not region.text:
        return
    for line in region.lines or [Line(region.box, region.text)]:
        element = _add_boxed(block, "TextLine", line.box)
        words = [word for word in line.words if word.text]
        for word in words or [Word(line.box, line.text, 0)]:
            _add_boxed(element, "String", word.box, CONTENT=xml_safe(word.text))


def _add_boxed(parent: Any, tag: str, box: Box, **attributes: str) -> Any:
    values = [f"{value:.1f}" for value in (box.x0, box.y0, box.width, box.height)]
    return etree.SubElement(parent, tag, dict(zip(_BOX_ATTRIBUTES, values)) | attributes)
