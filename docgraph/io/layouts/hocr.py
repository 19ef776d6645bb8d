"""hOCR: HTML whose titles hold the boxes, and whose elements stand in reading order."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from lxml import etree, html

from docgraph.core.box import Box
from docgraph.core.document import RULES, Document, Line, Page, Region, RegionType, Word, joined_text
from docgraph.core.errors import InputError
from docgraph.io.files import PathLike
from docgraph.io.layouts.boxes import id_prefix, page_of, parse_numbers, rule_type, whole, xml_ids
from docgraph.io.text import read_text
from docgraph.io.xml import place_of, xml_safe

_CLASS_OF_TYPE: dict[RegionType, str] = {
    "text": "ocr_par",
    "picture": "ocr_photo",
    "graphic": "ocr_linedrawing",
    "table": "ocr_table",
}
_TYPE_OF_CLASS = {name: region_type for region_type, name in _CLASS_OF_TYPE.items()}
_TYPE_OF_CLASS["ocr_image"] = "picture"
_LINE_CLASSES = {"ocr_line", "ocrx_line", "ocr_header", "ocr_caption", "ocr_textfloat"}
_XML_DECLARATION = re.compile(r"\A\s*<\?xml[^>]*>")
_BBOX = re.compile(r"bbox\s+(\S+)\s+(\S+)\s+(\S+)\s+([^\s;]+)")


def read_hocr(path: PathLike) -> list[Page]:
    text = _XML_DECLARATION.sub("", read_text(path))
    try:
        root = html.fromstring(text, parser=html.HTMLParser(no_network=True))
    except (etree.LxmlError, ValueError) as error:
        raise InputError(path, f"it is not hOCR: {error}") from None
    return [_read_page(element, path) for element in root.find_class("ocr_page")]


def _read_page(element: Any, path: PathLike) -> Page:
    box = _read_box(element, path)
    regions = [_read_region(child, path) for child in _region_elements(element)]
    page = page_of((box.x1, box.y1), regions, (), path)
    return replace(page, order=[region.id for region in page.regions if region.type not in RULES])


def _region_elements(parent: Any) -> Iterator[Any]:
    """Yield the outermost elements that are regions. A line or an area with no paragraph round it or in it is one."""
    for element in parent.iterchildren("*"):
        name = _class_of(element)
        is_bare_text = name in _LINE_CLASSES or (name == "ocr_carea" and not element.find_class("ocr_par"))
        if name in _TYPE_OF_CLASS or name == "ocr_separator" or is_bare_text:
            yield element
        else:
            yield from _region_elements(element)


def _class_of(element: Any) -> str:
    return element.get("class", "").strip()


def _read_region(element: Any, path: PathLike) -> Region:
    lines = [_read_line(child, path) for child in element.iter("*") if child.get("class") in _LINE_CLASSES]
    box = _read_box(element, path)
    name = _class_of(element)
    region_type = rule_type(box) if name == "ocr_separator" else _TYPE_OF_CLASS.get(name, "text")
    text = joined_text([line.text for line in lines]) or _read_text(element)
    return Region(element.get("id", ""), box, region_type, text, lines)


def _read_line(element: Any, path: PathLike) -> Line:
    box = _read_box(element, path)
    words = [Word(_read_box(word, path), _read_text(word), box.height) for word in element.find_class("ocrx_word")]
    text = " ".join(word.text for word in words) or _read_text(element)
    return Line(box, text, words)


def _read_box(element: Any, path: PathLike) -> Box:
    bbox = _BBOX.search(element.get("title", ""))
    corners = bbox.groups() if bbox else ()
    return Box(*parse_numbers(corners, path, place_of(element)))


def _read_text(element: Any) -> str:
    return " ".join(element.text_content().split())


def hocr(document: Document) -> str:
    root = etree.Element("html", xmlns="http://www.w3.org/1999/xhtml")
    _add_head(root, document.path.name)
    body = etree.SubElement(root, "body")
    for number, page in enumerate(document.pages, 1):
        page_element = _add_boxed(body, "div", "ocr_page", Box(0, 0, page.width, page.height))
        ids = xml_ids(page, id_prefix(number, len(document.pages)))
        ruling_lines = [region for region in page.regions if region.type in RULES]
        for region in page.in_order() + ruling_lines:
            _add_region(page_element, region, ids[region.id])
    return etree.tostring(root, encoding="unicode", doctype="<!DOCTYPE html>") + "\n"


def _add_head(root: Any, title: str) -> None:
    head = etree.SubElement(root, "head")
    etree.SubElement(head, "meta", charset="utf-8")
    etree.SubElement(head, "title").text = xml_safe(title)
    capabilities = ["ocr_page", *_CLASS_OF_TYPE.values(), "ocr_separator", "ocr_line", "ocrx_word"]
    etree.SubElement(head, "meta", name="ocr-system", content="docgraph")
    etree.SubElement(head, "meta", name="ocr-capabilities", content=" ".join(capabilities))


def _add_region(page_element: Any, region: Region, region_id: str) -> None:
    """Text stands in the smallest unit that is known: the word, else the line, else the region."""
    tag = "p" if region.type == "text" else "div"
    element = _add_boxed(page_element, tag, _CLASS_OF_TYPE.get(region.type, "ocr_separator"), region.box)
    element.set("id", region_id)
    if not region.lines:
        element.text = xml_safe(region.text)
    for line in region.lines:
        line_element = _add_boxed(element, "span", "ocr_line", line.box)
        words = [word for word in line.words if word.text]
        if not words:
            line_element.text = xml_safe(line.text)
        for word in words:
            _add_boxed(line_element, "span", "ocrx_word", word.box).text = xml_safe(word.text)


def _add_boxed(parent: Any, tag: str, class_name: str, box: Box) -> Any:
    corners = " ".join(map(str, whole(box)))
    element = etree.SubElement(parent, tag, {"class": class_name, "title": f"bbox {corners}"})
    element.text = ""  # HTML has no self-closing <div/>
    element.tail = "\n"
    return element
