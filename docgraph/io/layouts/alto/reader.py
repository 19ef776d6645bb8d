"""Reading an ALTO file's blocks, lines and words."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from docgraph.core.box import Box
from docgraph.core.document import Cell, Line, Page, Region, RegionType, Word, WordPart, joined_text
from docgraph.io.files import PathLike
from docgraph.io.layouts.alto.cell_tags import CELL_TAG_TYPE, in_labelled_place
from docgraph.io.layouts.alto.hyphens import is_first_part, whole_words, with_hyphen
from docgraph.io.layouts.alto.order import in_stated_order, ordered_elements, referenced_ids
from docgraph.io.layouts.alto.units import Measurer, read_unit
from docgraph.io.layouts.assembly import page_of, region_text
from docgraph.io.layouts.boxes import NO_BOX, best_box, box_or, rule_type
from docgraph.io.layouts.cells import placed_by_boxes
from docgraph.io.layouts.references import region_order
from docgraph.io.layouts.writing import TEXT_HOLDER
from docgraph.io.text import composed

_BLOCK_TAGS = ("TextBlock", "Illustration", "GraphicalElement")
_STATED_TYPES: dict[str, RegionType] = {
    "table": "table",
    **dict.fromkeys(("picture", "illustration", "image", "photo", "figure"), "picture"),
    **dict.fromkeys(("graphic", "chart", "diagram"), "graphic"),
}


@dataclass(frozen=True)
class RuleSettings:
    """A <GraphicalElement> is a ruling line if it is slim or thin, and otherwise a frame or an ornament."""

    max_aspect: float = 0.25  # its shorter side over its longer one, which leaves room for a line on a skewed page
    max_thickness: float = 10  # in the file's units


RULE = RuleSettings()


class _Content(NamedTuple):
    """Some lines, and the text of each with its hyphenated words made whole."""

    lines: list[Line]
    texts: list[str]
    word_parts: list[WordPart]


def read_alto(root: Any, path: PathLike) -> list[Page]:
    _wrap_stray_lines(root)
    reader = _AltoReader(root, path)
    pages = [reader.page(element) for element in root.iter("Page")]
    image_name = root.findtext("Description/sourceImageInformation/fileName", "").strip()
    if not image_name:
        return pages
    return [replace(page, source=(image_name, number)) for number, page in enumerate(pages, 1)]


def _wrap_stray_lines(root: Any) -> None:
    """Give a text block to lines that stand in none, which the schema does not allow."""
    for parent in root.xpath("//*[TextLine and not(self::TextBlock)]"):
        block = parent.makeelement("TextBlock")
        block.extend(parent.findall("TextLine"))
        parent.append(block)


class _AltoReader:
    def __init__(self, root: Any, path: PathLike) -> None:
        self._path = path
        self._measurer = Measurer(path, read_unit(root, path))
        self._tags = {tag.get("ID"): tag for tag in root.iterfind("Tags/*") if tag.tag != "NamedEntityTag"}
        self._styles = {style.get("ID"): style for style in root.iterfind("Styles/TextStyle")}
        self._ranks = referenced_ids(root)
        self._whole_words = whole_words(root)

    def page(self, element: Any) -> Page:
        blocks = list(_blocks(element))
        order = region_order(ordered_elements(element, blocks, self._ranks), blocks)
        page = page_of(self._measurer.size(element), list(map(self._region, blocks)), order, self._path)
        return replace(page, unit=self._measurer.unit)

    def _region(self, block: Any) -> Region:
        text_blocks = _text_blocks(block)
        contents = [self._content(text_block) for text_block in text_blocks]
        lines = [line for content in contents for line in content.lines]
        inner_boxes = map(self._measurer.box, block.iterdescendants(*_BLOCK_TAGS))
        box = best_box(self._measurer.box(block), [*inner_boxes, *(line.box for line in lines)])
        box = box_or(box, self._outer_box(block) if lines else NO_BOX)
        region_type = _region_type(block, box)
        return Region(
            block.get("ID", ""),
            box,
            region_type,
            region_text(region_type, [text for content in contents for text in content.texts]),
            lines,
            self._label(block),
            cells=self._cells(text_blocks, contents) if region_type == "table" else (),
            word_parts=[part for content in contents for part in content.word_parts] or (),
        )

    def _outer_box(self, element: Any) -> Box:
        boxes = (self._measurer.box(outer) for outer in element.iterancestors())
        return next((box for box in boxes if box is not NO_BOX), NO_BOX)

    def _label(self, block: Any) -> str | None:
        """A block with no tag has that of the composed block round it."""
        for element in (block, *block.iterancestors("ComposedBlock")):
            for tag in self._tags_of(element):
                if tag.get("LABEL") and tag.get("TYPE") != CELL_TAG_TYPE:
                    return composed(tag.get("LABEL"))
        return None

    def _tags_of(self, element: Any) -> list[Any]:
        return [self._tags[name] for name in element.get("TAGREFS", "").split() if name in self._tags]

    def _cells(self, blocks: Sequence[Any], contents: Sequence[_Content]) -> Sequence[Cell]:
        """Each text block of a table is a cell."""
        cells = []
        tagged_cells = []
        for block, content in zip(blocks, contents):
            box = best_box(self._measurer.box(block), [line.box for line in content.lines])
            cell = Cell(0, 0, box, joined_text(content.texts), lines=content.lines)
            cells.append(cell)
            places = (in_labelled_place(cell, tag.get("LABEL", "")) for tag in self._tags_of(block))
            tagged_cells += [place for place in places if place][:1]
        return (tagged_cells if len(tagged_cells) == len(cells) else placed_by_boxes(cells)) or ()

    def _content(self, block: Any) -> _Content:
        content = _Content([], [], [])
        for element in in_stated_order(block.findall("TextLine"), self._ranks):
            strings = [string for string in element.iter("String") if _string_text(string)]
            line = self._line(element, strings)
            parts = [
                WordPart(line.box, position, word.text, is_first_part(string), self._whole_words[string])
                for position, (string, word) in enumerate(zip(strings, line.words))
                if string in self._whole_words
            ]
            content.lines.append(line)
            content.texts.append(_running_text(line, parts))
            content.word_parts.extend(parts)
        return content

    def _line(self, element: Any, strings: Sequence[Any]) -> Line:
        words = list(map(self._word, strings))
        box = best_box(self._measurer.box(element), [self._measurer.baseline(element), *(word.box for word in words)])
        text = " ".join(word.text for word in words)
        if element.find("HYP") is not None or (strings and is_first_part(strings[-1])):
            text = with_hyphen(text)
        return Line(self._outer_box(element) if box is NO_BOX else box, text, words)

    def _word(self, string: Any) -> Word:
        box = best_box(self._measurer.box(string), map(self._measurer.box, string.iterchildren("Glyph")))
        style = self._style(string)
        font_styles = f"{style.get('FONTSTYLE', '')} {string.get('STYLE', '')}".split()
        return Word(box, _string_text(string), 0, style.get("FONTFAMILY", ""), "bold" in font_styles)

    def _style(self, string: Any) -> Any:
        """Find the attributes of the nearest text style, from the word outwards."""
        for element in (string, *string.iterancestors()) if self._styles else ():
            for name in element.get("STYLEREFS", "").split():
                if name in self._styles:
                    return self._styles[name].attrib
        return {}


def _blocks(parent: Any) -> Iterator[Any]:
    """Yield the elements that are regions, through margins, print spaces and composed blocks of no known type."""
    for element in parent:
        stated_type = _stated_type(element)
        if stated_type or element.tag in _BLOCK_TAGS:
            yield element
            if stated_type != "table":  # a picture's caption stands beside it
                yield from (inner for inner in element.iterdescendants("TextBlock") if not _is_text_holder(inner))
        elif element.tag == "ComposedBlock" and next(element.iter(*_BLOCK_TAGS), None) is None:
            yield element
        else:
            yield from _blocks(element)


def _text_blocks(block: Any) -> list[Any]:
    """List the text blocks whose lines are the region's own."""
    is_table = _stated_type(block) == "table"
    return [inner for inner in block.iter("TextBlock") if is_table or inner is block or _is_text_holder(inner)]


def _is_text_holder(block: Any) -> bool:
    return block.get("ID", "").startswith(TEXT_HOLDER)


def _stated_type(element: Any) -> RegionType | None:
    return _STATED_TYPES.get(element.get("TYPE", "").lower())


def _region_type(block: Any, box: Box) -> RegionType:
    stated_type = _stated_type(block)
    if stated_type:
        return stated_type
    if block.tag == "TextBlock":
        return "text"
    if block.tag == "Illustration":
        return "picture"
    thickness, length = sorted((box.width, box.height))
    is_rule = block.tag == "GraphicalElement" and thickness <= max(RULE.max_aspect * length, RULE.max_thickness)
    return rule_type(box) if is_rule else "graphic"


def _string_text(string: Any) -> str:
    """An <ALTERNATIVE> is another reading, so it counts only where there is no main one."""
    text = string.get("CONTENT", "").strip()
    if not text:
        glyphs = "".join(glyph.get("CONTENT", "") for glyph in string.iterchildren("Glyph"))
        text = glyphs.strip() or string.findtext("ALTERNATIVE", "").strip()
    return text


def _running_text(line: Line, parts: Sequence[WordPart]) -> str:
    """Put a whole word in the place of its first part, and nothing in that of its second."""
    if not parts:
        return line.text
    texts = [word.text for word in line.words]
    if line.text != " ".join(texts):
        texts[-1] = with_hyphen(texts[-1])
    for part in parts:
        texts[part.position] = part.whole if part.is_first else ""
    return " ".join(filter(None, texts))
