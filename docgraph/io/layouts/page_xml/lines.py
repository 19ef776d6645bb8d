"""The outlines, texts, lines and words of a PAGE file's elements."""

from typing import Any

from docgraph.core.box import Box
from docgraph.core.document import Line, Word
from docgraph.io.files import PathLike
from docgraph.io.layouts.boxes import NO_BOX, best_box, parse_outline
from docgraph.io.layouts.page_xml.order import in_stated_order, stated_index
from docgraph.io.text import composed
from docgraph.io.xml import is_true, place_of


def read_lines(parent: Any, path: PathLike) -> list[Line]:
    """Read the lines that stand directly in a region or a cell."""
    return [_read_line(line, path) for line in in_stated_order(parent.iterchildren("TextLine"))]


def _read_line(element: Any, path: PathLike) -> Line:
    words = [_read_word(word, path) for word in in_stated_order(element.iterchildren("Word"))]
    baseline = read_outline(element, path, "Baseline")
    box = best_box(read_outline(element, path), [baseline, *(word.box for word in words)])
    text = read_text(element) or " ".join(word.text for word in words if word.text)
    return Line(box, text, words)


def _read_word(element: Any, path: PathLike) -> Word:
    glyphs = element.findall("Glyph")
    box = best_box(read_outline(element, path), (read_outline(glyph, path) for glyph in glyphs))
    text = read_text(element) or composed("".join(map(read_text, glyphs)))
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
                is_indented = text.startswith("\n")
                return composed(text.strip() if is_indented else text)
    return ""


def _rank(reading: Any) -> tuple[float, float]:
    try:
        confidence = float(reading.get("conf", 1))
    except ValueError:
        confidence = 0
    return stated_index(reading), -confidence
