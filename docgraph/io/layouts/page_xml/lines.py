"""The outlines, texts, lines and words of a PAGE file's elements."""

import math
from collections import defaultdict, deque
from typing import Any

from docgraph.core.box import Box
from docgraph.core.document import Line, Word
from docgraph.io.files import PathLike
from docgraph.io.layouts.boxes import NO_BOX, best_box, parse_outline
from docgraph.io.layouts.page_xml.order import in_stated_order, stated_index
from docgraph.io.xml import is_true, place_of


def read_lines(parent: Any, path: PathLike) -> list[Line]:
    """Read the lines that stand directly in a region or a cell."""
    elements = parent.findall("TextLine")
    lines = [_read_line(element, path) for element in in_stated_order(elements)]
    has_indices = any(stated_index(element) < math.inf for element in elements)
    return lines if has_indices else _in_order_of_text(lines, read_text(parent))


def _in_order_of_text(lines: list[Line], text: str) -> list[Line]:
    """A line that was drawn later may stand anywhere in the file, though its region's text has it in its place."""
    rows = [row.strip() for row in text.split("\n") if row.strip()]
    if sorted(rows) != sorted(line.text.strip() for line in lines):
        return lines
    lines_by_text: dict[str, deque[Line]] = defaultdict(deque)
    for line in lines:
        lines_by_text[line.text.strip()].append(line)
    return [lines_by_text[row].popleft() for row in rows]


def _read_line(element: Any, path: PathLike) -> Line:
    words = [_read_word(word, path) for word in in_stated_order(element.iterchildren("Word"))]
    baseline = read_outline(element, path, "Baseline")
    box = best_box(read_outline(element, path), [baseline, *(word.box for word in words)])
    text = read_text(element) or " ".join(word.text for word in words if word.text)
    return Line(box, text, words)


def _read_word(element: Any, path: PathLike) -> Word:
    glyphs = element.findall("Glyph")
    box = best_box(read_outline(element, path), (read_outline(glyph, path) for glyph in glyphs))
    text = read_text(element) or "".join(map(read_text, glyphs))
    style = _inherited_style(element)
    return Word(box, text, 0, style.get("fontFamily", ""), is_true(style.get("bold")))


def _inherited_style(word: Any) -> dict[str, str]:
    line = word.getparent()
    style: dict[str, str] = {}
    for element in (line.getparent(), line, word):
        text_style = element.find("TextStyle")
        if text_style is not None:
            style.update(text_style.attrib)
    return style


def read_outline(element: Any, path: PathLike, tag: str = "Coords") -> Box:
    outline = element.find(tag)
    if outline is None:
        return NO_BOX
    # Early versions have a <Point> for each corner.
    points = outline.get("points") or " ".join(f"{point.get('x')},{point.get('y')}" for point in outline)
    return parse_outline(points, path, place_of(outline))


def read_text(element: Any) -> str:
    """Take the main one of the element's readings: that of the lowest index, or else the most confident."""
    for reading in sorted(element.iterchildren("TextEquiv"), key=_rank):
        for tag in ("Unicode", "PlainText"):
            text = reading.findtext(tag, "")
            if text.strip():
                is_indented = text.startswith(("\n ", "\n\t"))
                return text.strip() if is_indented else text
    return ""


def _rank(reading: Any) -> tuple[float, float]:
    try:
        confidence = float(reading.get("conf", 1))
    except ValueError:
        confidence = 0
    return stated_index(reading), -confidence
