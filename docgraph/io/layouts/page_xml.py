"""PAGE XML: versions 2013 to 2019 are read, and 2019 is written."""

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any

from lxml import etree

from docgraph.core.box import Box
from docgraph.core.document import Line, Page, Region, RegionType, Word, joined_text
from docgraph.core.errors import InputError
from docgraph.io.files import PathLike
from docgraph.io.layouts.boxes import numbers, page_of, rule_type, whole, xml_ids
from docgraph.io.xml import xml_safe, xml_text

_NAMESPACE = "http://schema.primaresearch.org/PAGE/gts/pagecontent/2019-07-15"
_TYPES: dict[str, RegionType] = {
    "TextRegion": "text",
    "MathsRegion": "text",
    "ImageRegion": "picture",
    "TableRegion": "table",
}
_TAGS = {"text": "TextRegion", "picture": "ImageRegion", "graphic": "GraphicRegion", "table": "TableRegion"}
_STRUCTURE = re.compile(r"structure\s*\{[^}]*?\btype:\s*([^;}]*)")
_CLASS = re.compile(r"class\s*\{[^}]*?\bname:\s*([^;}]+)")
_SOURCE_PAGE = re.compile(r"source\s*\{[^}]*?\bpage:\s*([1-9]\d{0,8})")
_PLACE = re.compile(r"readingOrder\s*\{[^}]*?\bindex:\s*(\d+)")


def read_page_xml(root: Any, path: PathLike) -> list[Page]:
    if (page := root.find("Page")) is None:
        raise InputError(path, "it has no <Page>")

    def box(element: Any) -> Box:
        coords = element.find("Coords")
        points = (
            "" if coords is None else coords.get("points") or " ".join(f"{p.get('x')},{p.get('y')}" for p in coords)
        )
        values = numbers(points.replace(",", " ").split(), path, f"line {element.sourceline}")
        return Box(min(values[::2]), min(values[1::2] or [0]), max(values[::2]), max(values[1::2] or [0]))

    def line(element: Any) -> Line:
        words = [
            Word(box(word), _text(word), *_font(word, box(element).height)) for word in element.iterchildren("Word")
        ]
        return Line(box(element), _text(element) or " ".join(word.text for word in words), words)

    regions, places = [], {}
    for element in _regions(page):
        own, lines = box(element), [line(each) for each in element.iter("TextLine")]
        kind = rule_type(own) if element.tag == "SeparatorRegion" else _TYPES.get(element.tag, "graphic")
        text = _text(element) or joined_text(
            [each.text for each in lines] or list(map(_text, element.iter("TextRegion")))
        )
        structure = _STRUCTURE.search(element.get("custom", ""))
        label = _unescaped(structure[1].strip()) if structure else element.get("type")
        regions.append(Region(element.get("id", ""), own, kind, text, lines, label or None))
        if place := _PLACE.search(element.get("custom", "")):
            places[regions[-1].id] = int(place[1])
    order = list(_references(page.find("ReadingOrder"))) or sorted(places, key=places.__getitem__)
    size = numbers([page.get("imageWidth", 0), page.get("imageHeight", 0)], path, f"line {page.sourceline}")
    name, number = (rx.search(page.get("custom", "")) for rx in (_CLASS, _SOURCE_PAGE))
    source = (page.get("imageFilename"), int(number[1]) if number else 1) if page.get("imageFilename") else None
    return [
        replace(
            page_of(size, regions, order, path), source=source, class_=_unescaped(name[1].strip()) if name else None
        )
    ]


def _text(element: Any) -> str:
    return element.findtext("TextEquiv/Unicode") or ""


def _font(word: Any, height: float) -> tuple[float, str, bool]:
    """The size comes from the line, as PAGE's own is in points and its boxes in pixels."""
    style = {} if (element := word.find("TextStyle")) is None else element.attrib
    return height, style.get("fontFamily", ""), style.get("bold") in ("true", "1")


def _escaped(label: str) -> str:
    return re.sub(r"[;{}:\\\s]", lambda found: f"\\u{ord(found[0]):04x}", xml_safe(label))


def _regions(parent: Any) -> Iterator[Any]:
    """A table's cells stay within it; other nested regions stand beside their parent."""
    for child in parent:
        if child.tag.endswith("Region") and child.tag != "NoiseRegion":
            yield child
            if child.tag != "TableRegion":
                yield from _regions(child)


def _references(group: Any) -> Iterator[str]:
    def index(child: Any) -> int:
        return int(child.get("index")) if child.get("index", "").isdecimal() else 0

    for child in sorted([] if group is None else group, key=index):
        if child.get("regionRef"):
            yield child.get("regionRef")
        yield from _references(child)


def _unescaped(label: str) -> str:
    return re.sub(r"\\u([0-9a-fA-F]{4})", lambda found: chr(int(found[1], 16)), label)


def page_xml(page: Page) -> str:
    def add(parent: Any, tag: str, name: str, box: Box) -> Any:
        element, (x0, y0, x1, y1) = etree.SubElement(parent, tag, id=name), whole(box)
        etree.SubElement(element, "Coords", points=f"{x0},{y0} {x1},{y0} {x1},{y1} {x0},{y1}")
        return element

    def add_text(element: Any, text: str) -> None:
        etree.SubElement(etree.SubElement(element, "TextEquiv"), "Unicode").text = xml_safe(text)

    root, ids = etree.Element("PcGts", xmlns=_NAMESPACE), xml_ids(page)
    metadata, now = etree.SubElement(root, "Metadata"), datetime.now(UTC).isoformat(timespec="seconds")
    for tag, value in (("Creator", "docgraph"), ("Created", now), ("LastChange", now)):
        etree.SubElement(metadata, tag).text = value
    size = {"imageWidth": str(round(page.width)), "imageHeight": str(round(page.height))}
    image_name, number = page.source or ("", 1)
    sheet = etree.SubElement(root, "Page", imageFilename=xml_safe(image_name), orientation=f"{page.skew:g}", **size)
    sheet.set(
        "custom", f"source {{page:{number};}}" + (f" class {{name:{_escaped(page.class_)};}}" if page.class_ else "")
    )
    if page.order:
        group = etree.SubElement(etree.SubElement(sheet, "ReadingOrder"), "OrderedGroup", id="_order")
        for index, name in enumerate(page.order):
            etree.SubElement(group, "RegionRefIndexed", index=str(index), regionRef=ids[name])
    for r, region in enumerate(page.regions):
        element = add(sheet, _TAGS.get(region.type, "SeparatorRegion"), ids[region.id], region.box)
        if region.label:
            element.set("custom", f"structure {{type:{_escaped(region.label)};}}")
        if region.type != "text":
            if not region.text:
                continue
            element = add(element, "TextRegion", f"_text{r}", region.box)  # only a text region may hold text
        for n, line in enumerate(region.lines):
            row = add(element, "TextLine", f"_line{r}_{n}", line.box)
            for w, word in enumerate(line.words):
                add_text(own := add(row, "Word", f"_word{r}_{n}_{w}", word.box), word.text)
                if word.font:
                    etree.SubElement(own, "TextStyle", fontFamily=xml_safe(word.font), bold=str(word.bold).lower())
            add_text(row, line.text)
        add_text(element, region.text)
    return xml_text(root)
