"""ALTO: versions 2 to 4 are read, and 4 is written."""

from typing import Any

from lxml import etree

from docgraph.core.box import Box
from docgraph.core.document import RULES, Document, Line, Page, Region, RegionType, Word, joined_text
from docgraph.io.files import PathLike
from docgraph.io.layouts.boxes import numbers, page_of, rule_type, xml_ids
from docgraph.io.xml import xml_safe, xml_text

_SIDES = ("HPOS", "VPOS", "WIDTH", "HEIGHT")
_COMPOSED: dict[str, RegionType] = {"table": "table", "graphic": "graphic", "picture": "picture"}


def read_alto(root: Any, path: PathLike) -> list[Page]:
    labels = {tag.get("ID"): tag.get("LABEL") for tag in root.iterfind("Tags/*")}
    stated = [reference.get("REF") for reference in root.iter("ElementRef")]

    def box(element: Any) -> Box:
        x, y, width, height = numbers(map(element.get, _SIDES), path, f"line {element.sourceline}")
        return Box(x, y, x + max(width, 0), y + max(height, 0))

    def line(element: Any) -> Line:
        own, strings = box(element), list(element.iter("String"))
        words = [Word(box(s) if s.get("HPOS") else own, s.get("CONTENT", ""), own.height) for s in strings]
        return Line(own, " ".join(word.text for word in words) + "-" * (element.find("HYP") is not None), words)

    def regions(parent: Any) -> list[Region]:
        found = []
        for element in parent:
            named = _COMPOSED.get(element.get("TYPE", "").lower())
            if element.tag not in ("TextBlock", "Illustration", "GraphicalElement") and not named:
                found += regions(element)
                continue
            own, lines = box(element), [line(each) for each in element.iter("TextLine")]
            kind = named or (
                "text" if element.tag == "TextBlock" else "picture" if element.tag == "Illustration" else rule_type(own)
            )
            label = next((labels[name] for name in element.get("TAGREFS", "").split() if name in labels), None)
            found.append(
                Region(element.get("ID", ""), own, kind, joined_text([each.text for each in lines]), lines, label)
            )
        return found

    pages = []
    for page in root.iter("Page"):
        size, own = (
            numbers([page.get("WIDTH", 0), page.get("HEIGHT", 0)], path, f"line {page.sourceline}"),
            regions(page),
        )
        pages.append(page_of(size, own, stated, path))
    return pages


def alto_xml(document: Document) -> str:
    def add(parent: Any, tag: str, box: Box, **attributes: str) -> Any:
        sides = (f"{value:.1f}" for value in (box.x0, box.y0, box.width, box.height))
        return etree.SubElement(parent, tag, dict(zip(_SIDES, sides)) | attributes)

    root = etree.Element("alto", xmlns="http://www.loc.gov/standards/alto/ns-v4#")
    etree.SubElement(etree.SubElement(root, "Description"), "MeasurementUnit").text = "pixel"
    tags, order, layout = (etree.SubElement(root, tag) for tag in ("Tags", "ReadingOrder", "Layout"))
    group, labels = etree.SubElement(order, "OrderedGroup", ID="_order"), dict[str, str]()
    for number, page in enumerate(document.pages, 1):
        ids = xml_ids(page, f"p{number}_" if len(document.pages) > 1 else "")
        size = {"WIDTH": f"{page.width:.1f}", "HEIGHT": f"{page.height:.1f}"}
        sheet = etree.SubElement(layout, "Page", ID=f"_page{number}", PHYSICAL_IMG_NR=str(number), **size)
        space = add(sheet, "PrintSpace", Box(0, 0, page.width, page.height))
        for name in page.order:
            etree.SubElement(group, "ElementRef", ID=f"_ref{len(group)}", REF=ids[name])
        for r, region in enumerate(page.regions):
            tag = "GraphicalElement" if region.type in RULES else "ComposedBlock" if region.text else "Illustration"
            block = add(space, "TextBlock" if region.type == "text" else tag, region.box, ID=ids[region.id])
            if region.label:
                block.set("TAGREFS", labels.setdefault(region.label, f"_tag{len(labels)}"))
            if region.type in _COMPOSED:
                block.set("TYPE", region.type)
            if block.tag == "ComposedBlock":
                block = add(block, "TextBlock", region.box, ID=f"_text{number}_{r}")
            for line in (region.lines or [Line(region.box, region.text)]) if region.text else ():
                row = add(block, "TextLine", line.box)
                for word in [word for word in line.words if word.text] or [Word(line.box, line.text, 0)]:
                    add(row, "String", word.box, CONTENT=xml_safe(word.text))
    for label, name in labels.items():
        etree.SubElement(tags, "StructureTag", ID=name, LABEL=xml_safe(label))
    for element, content in ((tags, tags), (order, group)):
        if not len(content):
            root.remove(element)
    return xml_text(root)
