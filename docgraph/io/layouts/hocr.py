"""hOCR: HTML whose titles hold the boxes."""

import re
from dataclasses import replace
from typing import Any

from lxml import etree, html

from docgraph.core.box import Box
from docgraph.core.document import RULES, Document, Line, Page, Region, RegionType, Word, joined_text
from docgraph.core.errors import InputError
from docgraph.io.files import PathLike
from docgraph.io.layouts.boxes import numbers, page_of, rule_type, whole, xml_ids
from docgraph.io.text import read_text
from docgraph.io.xml import xml_safe

_CLASSES: dict[RegionType, str] = {
    "text": "ocr_par",
    "picture": "ocr_photo",
    "graphic": "ocr_linedrawing",
    "table": "ocr_table",
}
_TYPES: dict[str, RegionType] = {name: kind for kind, name in _CLASSES.items()} | {"ocr_image": "picture"}
_LINES = {"ocr_line", "ocrx_line", "ocr_header", "ocr_caption", "ocr_textfloat"}


def read_hocr(path: PathLike) -> list[Page]:
    try:
        root = html.fromstring(
            re.sub(r"\A\s*<\?xml[^>]*>", "", read_text(path)), parser=html.HTMLParser(no_network=True)
        )
    except (etree.LxmlError, ValueError) as error:
        raise InputError(path, f"it is not hOCR: {error}") from None

    def box(element: Any) -> Box:
        found = re.search(r"bbox\s+(\S+)\s+(\S+)\s+(\S+)\s+([^\s;]+)", element.get("title", ""))
        return Box(*numbers(found.groups() if found else (), path, f"line {element.sourceline}"))

    def text(element: Any) -> str:
        return " ".join(element.text_content().split())

    def line(element: Any) -> Line:
        words = [Word(box(word), text(word), box(element).height) for word in element.find_class("ocrx_word")]
        return Line(box(element), " ".join(word.text for word in words) or text(element), words)

    def regions(parent: Any) -> list[Region]:
        found = []
        for element in parent.iterchildren("*"):
            name = element.get("class", "").strip()
            is_leaf = name in _LINES or (name == "ocr_carea" and not element.find_class("ocr_par"))
            if name not in _TYPES and name != "ocr_separator" and not is_leaf:
                found += regions(element)
                continue
            lines = [line(each) for each in element.iter("*") if each.get("class") in _LINES]
            kind = rule_type(box(element)) if name == "ocr_separator" else _TYPES.get(name, "text")
            content = joined_text([each.text for each in lines]) or text(element)
            found.append(Region(element.get("id", ""), box(element), kind, content, lines))
        return found

    pages = [page_of(box(page)[2:], regions(page), (), path) for page in root.find_class("ocr_page")]
    return [replace(page, order=[region.id for region in page.regions if region.type not in RULES]) for page in pages]


def hocr(document: Document) -> str:
    """hOCR's order is that of its elements."""

    def add(parent: Any, tag: str, kind: str, box: Box) -> Any:
        element = etree.SubElement(parent, tag, {"class": kind, "title": "bbox " + " ".join(map(str, whole(box)))})
        element.text, element.tail = "", "\n"
        return element

    root = etree.Element("html", xmlns="http://www.w3.org/1999/xhtml")
    head, body = etree.SubElement(root, "head"), etree.SubElement(root, "body")
    etree.SubElement(head, "meta", charset="utf-8")
    etree.SubElement(head, "title").text = xml_safe(document.path.name)
    capabilities = " ".join(["ocr_page", *_CLASSES.values(), "ocr_separator", "ocr_line", "ocrx_word"])
    for name, content in (("ocr-system", "docgraph"), ("ocr-capabilities", capabilities)):
        etree.SubElement(head, "meta", name=name, content=content)
    for number, page in enumerate(document.pages, 1):
        sheet = add(body, "div", "ocr_page", Box(0, 0, page.width, page.height))
        ids = xml_ids(page, f"p{number}_" if len(document.pages) > 1 else "")
        for region in [*page.in_order(), *(region for region in page.regions if region.type in RULES)]:
            element = add(
                sheet, "p" if region.type == "text" else "div", _CLASSES.get(region.type, "ocr_separator"), region.box
            )
            element.set("id", ids[region.id])
            element.text = "" if region.lines else xml_safe(region.text)
            for line in region.lines:
                row, words = add(element, "span", "ocr_line", line.box), [word for word in line.words if word.text]
                row.text = "" if words else xml_safe(line.text)
                for word in words:
                    add(row, "span", "ocrx_word", word.box).text = xml_safe(word.text)
    return etree.tostring(root, encoding="unicode", doctype="<!DOCTYPE html>") + "\n"
