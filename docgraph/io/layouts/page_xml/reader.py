"""Reading a PAGE file's regions and tables."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from docgraph.core.box import Box
from docgraph.core.document import Cell, Line, Page, Region, RegionType, joined_text
from docgraph.core.errors import InputError
from docgraph.io.files import PathLike
from docgraph.io.layouts.assembly import page_of, region_text
from docgraph.io.layouts.boxes import NO_BOX, best_box, box_or, parse_numbers, rule_type
from docgraph.io.layouts.cells import parse_index, placed_by_boxes
from docgraph.io.layouts.page_xml.custom import custom_value
from docgraph.io.layouts.page_xml.lines import read_lines, read_outline, read_text
from docgraph.io.layouts.page_xml.order import in_stated_order, stated_order
from docgraph.io.layouts.writing import TEXT_HOLDER
from docgraph.io.text import composed
from docgraph.io.xml import is_true, place_of

_TYPE_OF_TAG: dict[str, RegionType] = {
    "TextRegion": "text",
    "MathsRegion": "text",
    "ImageRegion": "picture",
    "TableRegion": "table",
}
_HEADER_LABELS = ("header", "heading")
_MAX_PAGE_DIGITS = 9


def read_page_xml(root: Any, path: PathLike) -> list[Page]:
    """The schema allows one page in a file, but some programs write more."""
    elements = root.findall("Page")
    if not elements:
        raise InputError(path, "it has no <Page>")
    return [_read_page(element, path) for element in elements]


def _read_page(element: Any, path: PathLike) -> Page:
    regions = {}
    for child in filter(_is_region, element):
        regions.update(_read_regions(child, NO_BOX, path))
    size = parse_numbers([element.get("imageWidth") or 0, element.get("imageHeight") or 0], path, place_of(element))
    page = page_of(size, list(regions.values()), stated_order(element, list(regions)), path)
    return replace(page, source=_read_source(element), class_=custom_value(element, "class", "name") or None)


def _is_region(element: Any) -> bool:
    return str(element.tag).endswith("Region") and element.tag != "NoiseRegion"


def _read_regions(element: Any, parent_box: Box, path: PathLike) -> dict[Any, Region]:
    """Read a region, and then those nested in it, which stand beside it. A table's cells stay within it."""
    members = _members(element)
    cells = _read_cells(members, path) if element.tag == "TableRegion" else []
    holders = [element] if cells else [element, *members]
    lines = [line for holder in holders for line in read_lines(holder, path)]

    stated_box = read_outline(element, path)
    nested: dict[Any, Region] = {}
    inner_members = set(members)
    for child in filter(_is_region, element):
        if child not in inner_members:
            nested.update(_read_regions(child, box_or(stated_box, parent_box), path))
    parts: list[Line | Cell | Region] = [*lines, *cells, *nested.values()]
    box = box_or(best_box(stated_box, [part.box for part in parts]), parent_box)

    region_type = rule_type(box) if element.tag == "SeparatorRegion" else _TYPE_OF_TAG.get(element.tag, "graphic")
    text = _own_text(holders, lines, list(nested.values())) or region_text(region_type, [line.text for line in lines])
    if cells and lines:
        cells.append(_last_row(cells, lines))
    region = Region(element.get("id", ""), box, region_type, text, lines, _label(element), cells=cells or ())
    return {element: region, **nested}


def _members(element: Any) -> list[Any]:
    """List the children that are parts of this region, and not regions of their own."""
    texts = element.findall("TextRegion")
    if element.tag == "TableRegion":
        return [child for child in element if _cell_role(child) is not None] or texts
    return [child for child in texts if child.get("id", "").startswith(TEXT_HOLDER)]


def _own_text(holders: Sequence[Any], lines: Sequence[Line], nested: Sequence[Region]) -> str:
    """Give the text that the region states, unless that only repeats nested regions, or lines in another order."""
    inner_texts = [read_text(holder) for holder in holders[1:]]
    text = read_text(holders[0]) or ("\n".join(inner_texts) if all(inner_texts) or not lines else "").strip()
    line_texts = [line.text for line in lines]
    if any(region.text for region in nested):
        return "" if any(line_texts) else _without(text, nested)
    elements = holders[0].findall("TextLine")
    are_lines_reordered = in_stated_order(elements) != elements
    has_same_words = sorted(text.split()) == sorted(" ".join(line_texts).split())
    return "" if are_lines_reordered and has_same_words else text


def _without(text: str, nested: Sequence[Region]) -> str:
    rest = _padded(text)
    for region in nested:
        is_held_whole = _padded(region.text) in rest
        for part in [region.text] if is_held_whole else [line.text for line in region.lines]:
            rest = rest.replace(_padded(part), " ", 1)
    return rest.strip()


def _padded(text: str) -> str:
    """Put one space round every word, so that a search finds only whole words."""
    return f" {' '.join(text.split())} "


def _label(element: Any) -> str | None:
    label = custom_value(element, "structure", "type")
    if label is None:
        label = element.get("type", "")
    return composed(label) or None


def _cell_role(element: Any) -> Any:
    """Find the element that gives a cell's place: Transkribus' <TableCell>, or the schema's <TableCellRole>."""
    return element if element.tag == "TableCell" else element.find("Roles/TableCellRole")


def _read_cells(members: Sequence[Any], path: PathLike) -> list[Cell]:
    cells = [_read_cell(member, path) for member in members]
    if members and _cell_role(members[0]) is None:
        return placed_by_boxes(cells)
    return [_in_stated_place(cell, member, path) for cell, member in zip(cells, members)]


def _read_cell(element: Any, path: PathLike) -> Cell:
    lines = []
    texts = []
    for holder in _text_holders(element):
        own_lines = read_lines(holder, path)
        lines += own_lines
        texts.append(_own_text([holder], own_lines, ()) or joined_text([line.text for line in own_lines]))
    box = best_box(read_outline(element, path), [line.box for line in lines])
    return Cell(0, 0, box, joined_text(texts) or read_text(element), lines=lines)


def _text_holders(cell: Any) -> Iterator[Any]:
    """A cell may hold paragraphs or a table. Then its own text only repeats theirs."""
    for element in cell.iter("TextRegion", "TableCell"):
        if element.find("TextLine") is not None or not any(map(_is_region, element)):
            yield element


def _in_stated_place(cell: Cell, element: Any, path: PathLike) -> Cell:
    role = _cell_role(element)
    place = place_of(role)
    label = element.get("label") or _label(element) or ""
    return replace(
        cell,
        row=parse_index(role.get("rowIndex", role.get("row")), None, path, place),
        column=parse_index(role.get("columnIndex", role.get("col")), None, path, place),
        row_span=parse_index(role.get("rowSpan"), 1, path, place),
        column_span=parse_index(role.get("colSpan"), 1, path, place),
        is_header=is_true(role.get("header")) or (role is element and label.lower() in _HEADER_LABELS),
    )


def _last_row(cells: Sequence[Cell], lines: Sequence[Line]) -> Cell:
    """Keep the lines that stand in a table but in none of its cells."""
    row = max(cell.row + max(cell.row_span, 1) for cell in cells)
    column = min(cell.column for cell in cells)
    box = best_box(NO_BOX, [line.box for line in lines])
    return Cell(row, column, box, joined_text([line.text for line in lines]), lines=lines)


def _read_source(page_element: Any) -> tuple[str, int] | None:
    image_name = page_element.get("imageFilename")
    if not image_name:
        return None
    number = custom_value(page_element, "source", "page") or ""
    is_number = number.isdecimal() and len(number) <= _MAX_PAGE_DIGITS
    return image_name, max(int(number), 1) if is_number else 1
