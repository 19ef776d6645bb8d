"""A page's text as the page graph has it: lines that end at wide gaps, of words that each mean one thing.

"Total:12.00" is two such words, and "Mar 5, 2020" is one.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from docgraph.build.layout.graph.kinds import CURRENCY, NUMERIC_DATE, bare, is_amount, is_date
from docgraph.core.box import Box
from docgraph.core.document import Cell, Line, Page, Region, Word


@dataclass(frozen=True)
class LineSettings:
    """Gaps are in ems of the words beside them."""

    widest_space: float = 1.5  # justified text and typewriters stay below this
    date_space: float = 1.0  # between the parts of a date
    amount_space: float = 0.8  # after a currency sign, or where OCR has parted an amount at its mark
    group_space: float = 0.42  # between groups of three digits; two numbers side by side stand further apart
    tallest_line: float = 1.6  # a taller one holds words at several heights
    longest_date: int = 5  # words, as in "5 de marzo de 2020"


LINES = LineSettings()

_SEAM = re.compile(
    r"(?<=[^\W\d_]:)(?=[^\s/:])|(?<=[^\W\d_][.#]:)(?=\S)|(?<=^[:#])(?=\w)"  # after a caption's colon
    r"|(?<=[^\W\d_]{2}[.#])(?=\d)"  # No.123
    r"|(?<=^[A-Z]{2})(?=-?\d*[.,][\d.,]*\d\d$)|(?<=^[A-Z]{3})(?=-?\d*[.,][\d.,]*\d\d$)"  # USD12.00
    r"|(?<=\d[.,]\d\d)(?=(?!CR|DR)[A-Z]{1,3}$)"  # 12.00EUR
)
_LEADER = re.compile(r"[._]{3,}")
_DIGIT = re.compile(r"\d")
_SPACED_DIGITS = re.compile(r"\d \d")
_SIGN = re.compile(rf"{CURRENCY}|[-−–(]")


class TextLine(NamedTuple):
    """`block` numbers the regions and cells that have text, as they are read. `cell` is None outside tables."""

    words: list[Word]
    block: int
    region: Region
    cell: Cell | None


def text_lines(page: Page) -> list[TextLine]:
    """List the page's lines in reading order. No line is empty."""
    lines = []
    for block, (region, cell, given_lines) in enumerate(text_blocks(page)):
        for line in given_lines:
            for run in _runs(line.words):
                lines.append(TextLine(_joined_values(_parted_words(run)), block, region, cell))
    return lines


def text_blocks(page: Page) -> Iterator[tuple[Region, Cell | None, list[Line]]]:
    """Yield each region or cell that has text, with lines that all have words."""
    place = {region_id: number for number, region_id in enumerate(page.order)}
    for region in sorted(page.regions, key=lambda region: place.get(region.id, len(place))):
        cells: Sequence[Cell | None] = region.cells
        for cell in cells or [None]:
            lines = _lines_with_words(cell or region)
            if lines:
                yield region, cell, lines


def _lines_with_words(holder: Region | Cell) -> list[Line]:
    """A layout file may give only the text of a line or a region. Its words are then spaced evenly."""
    lines = holder.lines if any(line.text for line in holder.lines) else _even_lines(holder.text, holder.box)
    filled = []
    for line in lines:
        words = [word for word in line.words if word.text.strip()] or _even_words(line.text, line.box)
        if words:
            filled.append(line._replace(words=[_on_line(word, line) for word in words]))
    return filled


def _on_line(word: Word, line: Line) -> Word:
    """OCR's boxes hug the ink, so such a word takes the height of its line, as a typed word has that of its font."""
    if word.font:
        return word
    size = word.size or line.box.height or 1.0
    box = word.box._replace(y0=line.box.y0, y1=line.box.y1) if line.box.height < LINES.tallest_line * size else word.box
    return word._replace(box=box, size=size)


def _even_lines(text: str, box: Box) -> list[Line]:
    texts = text.splitlines()
    height = box.height / max(len(texts), 1)
    return [Line(box._replace(y0=box.y0 + n * height, y1=box.y0 + (n + 1) * height), t) for n, t in enumerate(texts)]


def _even_words(text: str, box: Box) -> list[Word]:
    whole = Word(box, text, 0.0)
    return [_piece(whole, *found.span()) for found in re.finditer(r"\S+", text)]


def _piece(word: Word, start: int, stop: int) -> Word:
    letter_width = word.box.width / len(word.text)
    box = word.box._replace(x0=word.box.x0 + start * letter_width, x1=word.box.x0 + stop * letter_width)
    return word._replace(box=box, text=word.text[start:stop])


def _gap(first: Word, second: Word) -> float:
    """In ems, whichever way the line is read."""
    space = max(second.box.x0 - first.box.x1, first.box.x0 - second.box.x1)
    return space / (max(first.size, second.size) or 1)


def _runs(words: Sequence[Word]) -> list[list[Word]]:
    runs = [[words[0]]]
    for before, word in pairwise(words):
        if _gap(before, word) > LINES.widest_space:
            runs.append([])
        runs[-1].append(word)
    return runs


def _parted_words(words: list[Word]) -> list[Word]:
    parted = []
    for word in words:
        if word.text.isalpha():
            parted.append(word)
        else:
            parted += [_piece(word, start, stop) for start, stop in pairwise(_seams(word.text))]
    return parted


def _seams(text: str) -> list[int]:
    """Find where a caption, a currency, a dotted leader or a second date runs into a value. The ends count too."""
    dates = [found for found in NUMERIC_DATE.finditer(text) if is_date(found[0])]
    seams = {found.start() for found in _SEAM.finditer(text)}
    seams.update(end for found in _LEADER.finditer(text) for end in found.span())
    if len(dates) > 1:
        seams.update(end for found in dates for end in found.span())
    return sorted({0, *seams, len(text)})


def _joined_values(words: list[Word]) -> list[Word]:
    """Make one word of each date and amount that is written in several, and give a lone colon to its caption."""
    has_digits = [bool(_DIGIT.search(word.text)) for word in words]
    joined: list[Word] = []
    start = 0
    while start < len(words):
        is_near_digits = any(has_digits[start : start + 2])
        count = _value_length(words, start) if is_near_digits else 1
        if words[start].text == ":" and joined:
            joined[-1] = _merged([joined[-1], words[start]])
        else:
            joined.append(_merged(words[start : start + count]))
        start += count
    return joined


def _value_length(words: list[Word], start: int) -> int:
    for count in range(min(LINES.longest_date, len(words) - start), 1, -1):
        parts = words[start : start + count]
        text = " ".join(word.text for word in parts)
        widest = max(_gap(first, second) for first, second in pairwise(parts))
        if widest <= LINES.date_space and text[0].isalnum() and is_date(bare(text)):
            return count
        if widest <= LINES.amount_space and _is_parted_amount(parts, text, starts_line=start == 0):
            return count
    return 1


def _is_parted_amount(parts: list[Word], text: str, starts_line: bool) -> bool:
    if not is_amount(text.rstrip(".,;")) or not (_SIGN.match(text) or text[0].isdecimal()):
        return False
    if parts[0].text in "-−–" and not starts_line:  # a dash after a caption, or within a range
        return False
    for first, second in pairwise(parts):
        if _SPACED_DIGITS.match(f"{first.text[-1]} {second.text[0]}"):
            is_group = re.fullmatch(r"\d{3}([.,]\d\d\D*)?", second.text) and not re.search("[.,]", first.text)
            if not is_group or _gap(first, second) > LINES.group_space:
                return False
        elif first.text.endswith((".", ",")):  # OCR parts "12. 50", but "1, 2" is a list
            if first.font or not re.fullmatch(r"\d\d\D?", second.text):
                return False
        elif re.fullmatch(CURRENCY, second.text) and not re.search(r"[.,]\S\S?$", first.text) and not starts_line:
            return False
    return True


def _merged(words: list[Word]) -> Word:
    if len(words) == 1:
        return words[0]
    text = words[0].text
    for before, word in pairwise(words):
        text += word.text if are_touching(before, word) else f" {word.text}"
    return words[0]._replace(box=Box.around(word.box for word in words), text=text)


def are_touching(first: Word, second: Word) -> bool:
    """Tell whether two words were one before they were parted."""
    return first.box.x1 == second.box.x0 and first.box.y0 == second.box.y0
