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
from docgraph.io.layouts.boxes import page_of, parse_numbers, rule_type, whole, xml_ids
from docgraph.io.xml import place_of, xml_safe, xml_text

_NAMESPACE = "http://schema.primaresearch.org/PAGE/gts/pagecontent/2019-07-15"
_TYPE_OF_TAG: dict[str, RegionType] = {
    "TextRegion": "text",
    "MathsRegion": "text",
    "ImageRegion": "picture",
    "TableRegion": "table",
}
_TAG_OF_TYPE = {"text": "TextRegion", "picture": "ImageRegion", "graphic": "GraphicRegion", "table": "TableRegion"}
# What the `custom` attribute may hold, such as `structure {type:title;}`.
_CUSTOM_LABEL = re.compile(r"structure\s*\{[^}]*?\btype:\s*([^;}]*)")
_CUSTOM_CLASS = re.compile(r"class\s*\{[^}]*?\bname:\s*([^;}]+)")
_CUSTOM_SOURCE_PAGE = re.compile(r"source\s*\{[^}]*?\bpage:\s*([1-9]\d{0,8})")
_CUSTOM_ORDER_INDEX = re.compile(r"readingOrder\s*\{[^}]*?\bindex:\s*(\d+)")


def read_page_xml(root: Any, path: PathLike) -> list[Page]:
    element = root.find("Page")
    if element is None:
        raise InputError(path, "it has no <Page>")
    region_elements = list(_region_elements(element))
    regions = [_read_region(child, path) for child in region_elements]
    order = list(_referenced_ids(element.find("ReadingOrder"))) or _custom_order(region_elements)
    size = parse_numbers([element.get("imageWidth", 0), element.get("imageHeight", 0)], path, place_of(element))
    page = page_of(size, regions, order, path)
    return [replace(page, source=_read_source(element), class_=_custom_value(element, _CUSTOM_CLASS))]


def _region_elements(parent: Any) -> Iterator[Any]:
    """A table's cells stay within it; other nested regions stand beside their parent."""
    for child in parent:
        if child.tag.endswith("Region") and child.tag != "NoiseRegion":
            yield child
            if child.tag != "TableRegion":
                yield from _region_elements(child)


def _read_region(element: Any, path: PathLike) -> Region:
    box = _read_box(element, path)
    lines = [_read_line(line, path) for line in element.iter("TextLine")]
    region_type = rule_type(box) if element.tag == "SeparatorRegion" else _TYPE_OF_TAG.get(element.tag, "graphic")
    text = _read_text(element)
    if not text and lines:
        text = joined_text([line.text for line in lines])
    elif not text:
        text = joined_text([_read_text(inner) for inner in element.iter("TextRegion")])
    label = _custom_value(element, _CUSTOM_LABEL)
    if label is None:
        label = element.get("type")
    return Region(element.get("id", ""), box, region_type, text, lines, label or None)


def _read_line(element: Any, path: PathLike) -> Line:
    box = _read_box(element, path)
    words = [_read_word(word, box.height, path) for word in element.iterchildren("Word")]
    text = _read_text(element) or " ".join(word.text for word in words)
    return Line(box, text, words)


def _read_word(element: Any, line_height: float, path: PathLike) -> Word:
    """The size comes from the line, as PAGE's font sizes are in points and its boxes in pixels."""
    text_style = element.find("TextStyle")
    style = {} if text_style is None else text_style.attrib
    is_bold = style.get("bold") in ("true", "1")
    return Word(_read_box(element, path), _read_text(element), line_height, style.get("fontFamily", ""), is_bold)


def _read_box(element: Any, path: PathLike) -> Box:
    coords = element.find("Coords")
    points = ""
    if coords is not None:
        # Early versions have a <Point> for each corner.
        points = coords.get("points") or " ".join(f"{point.get('x')},{point.get('y')}" for point in coords)
    values = parse_numbers(points.replace(",", " ").split(), path, place_of(element))
    xs = values[0::2]
    ys = values[1::2] or [0]
    return Box(min(xs), min(ys), max(xs), max(ys))


def _read_text(element: Any) -> str:
    return element.findtext("TextEquiv/Unicode") or ""


def _read_source(page_element: Any) -> tuple[str, int] | None:
    image_name = page_element.get("imageFilename")
    if not image_name:
        return None
    return image_name, int(_custom_value(page_element, _CUSTOM_SOURCE_PAGE) or 1)


def _referenced_ids(group: Any) -> Iterator[str]:
    """Yield the ids of a reading order, through its nested groups."""
    if group is None:
        return
    for child in sorted(group, key=_index_in_group):
        if child.get("regionRef"):
            yield child.get("regionRef")
        yield from _referenced_ids(child)


def _index_in_group(element: Any) -> int:
    index = element.get("index", "")
    return int(index) if index.isdecimal() else 0


def _custom_order(region_elements: list[Any]) -> list[str]:
    """Read the order that each region's `custom` attribute states, for a file with no <ReadingOrder>."""
    index_by_id = {}
    for element in region_elements:
        index = _custom_value(element, _CUSTOM_ORDER_INDEX)
        if index is not None:
            index_by_id[element.get("id", "")] = int(index)
    return sorted(index_by_id, key=lambda region_id: index_by_id[region_id])


def _custom_value(element: Any, pattern: re.Pattern[str]) -> str | None:
    match = pattern.search(element.get("custom", ""))
    return _unescaped(match[1].strip()) if match else None


def _unescaped(value: str) -> str:
    return re.sub(r"\\u([0-9a-fA-F]{4})", lambda match: chr(int(match[1], 16)), value)


def _escaped(value: str) -> str:
    """Hide the characters that structure a `custom` attribute."""
    return re.sub(r"[;{}:\\\s]", lambda match: f"\\u{ord(match[0]):04x}", xml_safe(value))


def page_xml(page: Page) -> str:
    root = etree.Element("PcGts", xmlns=_NAMESPACE)
    _add_metadata(root)
    page_element = _add_page(root, page)
    ids = xml_ids(page)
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
    custom = f"source {{page:{page_number};}}"
    if page.class_:
        custom += f" class {{name:{_escaped(page.class_)};}}"
    return etree.SubElement(
        root,
        "Page",
        imageFilename=xml_safe(image_name),
        orientation=f"{page.skew:g}",
        imageWidth=str(round(page.width)),
        imageHeight=str(round(page.height)),
        custom=custom,
    )


def _add_region(page_element: Any, region: Region, region_id: str, number: int) -> None:
    element = _add_boxed(page_element, _TAG_OF_TYPE.get(region.type, "SeparatorRegion"), region_id, region.box)
    if region.label:
        element.set("custom", f"structure {{type:{_escaped(region.label)};}}")
    if region.type != "text":
        if not region.text:
            return
        element = _add_boxed(element, "TextRegion", f"_text{number}", region.box)  # only a text region may hold text
    for line_number, line in enumerate(region.lines):
        _add_line(element, line, f"{number}_{line_number}")
    _add_text(element, region.text)


def _add_line(region_element: Any, line: Line, id_suffix: str) -> None:
    line_element = _add_boxed(region_element, "TextLine", f"_line{id_suffix}", line.box)
    for number, word in enumerate(line.words):
        word_element = _add_boxed(line_element, "Word", f"_word{id_suffix}_{number}", word.box)
        _add_text(word_element, word.text)
        if word.font:
            etree.SubElement(word_element, "TextStyle", fontFamily=xml_safe(word.font), bold=str(word.bold).lower())
    _add_text(line_element, line.text)


def _add_boxed(parent: Any, tag: str, element_id: str, box: Box) -> Any:
    element = etree.SubElement(parent, tag, id=element_id)
    x0, y0, x1, y1 = whole(box)
    etree.SubElement(element, "Coords", points=f"{x0},{y0} {x1},{y0} {x1},{y1} {x0},{y1}")
    return element


def _add_text(element: Any, text: str) -> None:
    text_equiv = etree.SubElement(element, "TextEquiv")
    etree.SubElement(text_equiv, "Unicode").text = xml_safe(text)
