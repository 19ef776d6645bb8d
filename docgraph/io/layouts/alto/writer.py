"""Writing a document as ALTO 4."""

from collections.abc import Sequence
from typing import Any

from lxml import etree

from docgraph.core.box import Box
from docgraph.core.document import RULES, Cell, Document, Line, Page, Region, Unit, Word, WordPart
from docgraph.io.layouts.alto.cell_tags import CELL_TAG_TYPE, cell_label
from docgraph.io.layouts.alto.hyphens import FIRST_PART, SECOND_PART
from docgraph.io.layouts.alto.units import BOX_ATTRIBUTES, DECIMALS, FROM_POINTS, file_units_per
from docgraph.io.layouts.writing import TEXT_HOLDER, lines_with_text, words_with_text, xml_ids
from docgraph.io.xml import add_element, xml_safe, xml_text

_NAMESPACE = "http://www.loc.gov/standards/alto/ns-v4#"


def alto_xml(document: Document) -> str:
    root = etree.Element("alto", xmlns=_NAMESPACE)
    unit = document.pages[0].unit if document.pages else "pixel"
    _add_description(root, unit, document.pages[0].source if document.pages else None)
    writer = _AltoWriter(root, unit)
    for number, (page, ids) in enumerate(zip(document.pages, xml_ids(document.pages)), 1):
        writer.add_page(page, number, ids)
    writer.finish()
    return xml_text(root)


def _add_description(root: Any, unit: Unit, source: tuple[str, int] | None) -> None:
    description = etree.SubElement(root, "Description")
    etree.SubElement(description, "MeasurementUnit").text = "inch1200" if unit == "point" else unit
    if source:
        etree.SubElement(etree.SubElement(description, "sourceImageInformation"), "fileName").text = xml_safe(source[0])
    if unit == "point":
        step = etree.SubElement(description, "Processing", ID="_step0")
        etree.SubElement(step, "processingStepSettings").text = FROM_POINTS


class _AltoWriter:
    def __init__(self, root: Any, unit: Unit) -> None:
        self._root = root
        self._scale = file_units_per(unit)
        self._styles = etree.SubElement(root, "Styles")
        self._tags = etree.SubElement(root, "Tags")
        self._order = etree.SubElement(etree.SubElement(root, "ReadingOrder"), "OrderedGroup", ID="_order")
        self._layout = etree.SubElement(root, "Layout")
        self._shared_ids: dict[tuple[str, ...], str] = {}

    def add_page(self, page: Page, number: int, ids: dict[str, str]) -> None:
        size = {"WIDTH": self._number(page.width), "HEIGHT": self._number(page.height)}
        element = etree.SubElement(self._layout, "Page", ID=f"_page{number}", PHYSICAL_IMG_NR=str(number), **size)
        print_space = self._add_boxed(element, "PrintSpace", Box(0, 0, page.width, page.height))
        for rank, region_id in enumerate(page.order):
            etree.SubElement(self._order, "ElementRef", ID=f"_ref{number}_{rank}", REF=ids[region_id])
        for index, region in enumerate(page.regions):
            self._add_region(print_space, region, ids[region.id], f"{number}_{index}")

    def finish(self) -> None:
        """Remove the sections that nothing was put into, as the schema allows no empty group."""
        if not len(self._order):
            self._root.remove(self._order.getparent())
        for section in (self._styles, self._tags):
            if not len(section):
                self._root.remove(section)

    def _add_region(self, print_space: Any, region: Region, region_id: str, id_suffix: str) -> None:
        block = self._add_boxed(print_space, _block_tag(region), region.box, ID=region_id)
        if region.label:
            block.set("TAGREFS", self._shared_id(self._tags, "StructureTag", LABEL=region.label))
        if region.type in RULES:
            return
        if region.type != "text":
            block.set("TYPE", region.type)
        if region.type == "table" and region.cells:
            for number, cell in enumerate(region.cells):
                tag_id = self._shared_id(self._tags, "LayoutTag", TYPE=CELL_TAG_TYPE, LABEL=cell_label(cell))
                inner = self._add_boxed(block, "TextBlock", cell.box, ID=f"_cell{id_suffix}_{number}", TAGREFS=tag_id)
                self._add_lines(inner, cell, region.word_parts)
            return
        if block.tag == "ComposedBlock":
            block = self._add_boxed(block, "TextBlock", region.box, ID=TEXT_HOLDER + id_suffix)
        self._add_lines(block, region, region.word_parts)

    def _add_lines(self, element: Any, block: Region | Cell, word_parts: Sequence[WordPart]) -> None:
        parts = {(part.line_box, part.position, part.text): part for part in word_parts}
        for line in lines_with_text(block):
            self._add_line(element, line, parts)

    def _add_line(self, block: Any, line: Line, parts: dict[tuple[Box, int, str], WordPart]) -> None:
        """ALTO has text only in words, so a line with no words stands as one."""
        element = self._add_boxed(block, "TextLine", line.box)
        words = words_with_text(line) or [Word(line.box, line.text, 0)]
        for position, word in enumerate(words):
            if position:
                etree.SubElement(element, "SP")
            string = self._add_boxed(element, "String", word.box, CONTENT=xml_safe(word.text))
            if word.font or word.bold:
                string.set("STYLEREFS", self._style_id(word))
            part = parts.get((line.box, position, word.text))
            if part:
                string.set("SUBS_TYPE", FIRST_PART if part.is_first else SECOND_PART)
                string.set("SUBS_CONTENT", xml_safe(part.whole))
        if line.text.endswith("-") and not words[-1].text.endswith("-"):
            etree.SubElement(element, "HYP", CONTENT="-")

    def _style_id(self, word: Word) -> str:
        weight = {"FONTSTYLE": "bold"} if word.bold else {}
        return self._shared_id(self._styles, "TextStyle", FONTFAMILY=word.font, **weight)

    def _shared_id(self, section: Any, tag: str, **attributes: str) -> str:
        """Give the id of a style or a tag, and add it to its section on its first use."""
        key = (tag, *attributes.values())
        if key not in self._shared_ids:
            stem = "_style" if section is self._styles else "_tag"
            self._shared_ids[key] = f"{stem}{len(self._shared_ids)}"
            add_element(section, tag, {"ID": self._shared_ids[key], **attributes})
        return self._shared_ids[key]

    def _add_boxed(self, parent: Any, tag: str, box: Box, **attributes: str) -> Any:
        values = map(self._number, (box.x0, box.y0, box.width, box.height))
        return etree.SubElement(parent, tag, dict(zip(BOX_ATTRIBUTES, values)) | attributes)

    def _number(self, length: float) -> str:
        return f"{length * self._scale:.{DECIMALS}f}".rstrip("0").rstrip(".")


def _block_tag(region: Region) -> str:
    if region.type == "text":
        return "TextBlock"
    if region.type in RULES:
        return "GraphicalElement"
    return "ComposedBlock" if region.text or region.lines or region.cells else "Illustration"
