"""Text that stands in columns but is no table: prose, lists, contents, forms, formulas and authors' addresses."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from docgraph.build.layout.grouping.lines import LIST_MARKER
from docgraph.build.layout.tables.phrases import BULLET, Phrase, TextLine, is_figure
from docgraph.core.document import Cell

type Column = Sequence[Cell]  # its cells that have text and do not span

_ITEM_NUMBER = re.compile(r"\(?(\d{1,3}|[A-Z]|[IVX]{1,5})(\.\d{1,2})*[.):]?")
_PAGE_NUMBER = re.compile(r"\d{1,4}")
_PAGE_REFERENCE = re.compile(r"(\. ?){4}\d{1,4}($|,? [^\W\d]|, \d)")
_PAGE_HEADINGS = ("page", "seite", "p.")
_MATHS_FONT = re.compile(r"cmmi|cmsy|cmex|math|mtmi|mtsy|txmi|txsy|pxmi", re.IGNORECASE)
_MATHS_SIGN = re.compile(r"[=←→∈∑∏∫∀∂∇]")
_FIRST_IDEOGRAPH = "\u2e80"


@dataclass(frozen=True)
class LookalikeSettings:
    """Lengths are in ems. Lower bounds reject more that is no table, and more tables of words."""

    prose_words: int = 5  # in a line of prose
    prose_ideographs: int = 15  # the same, in a script without spaces
    prose_width: float = 11
    narrowest_prose: float = 6.5  # a newspaper's column
    flowing_share: float = 0.35  # of the lines of prose, that begin with a small letter
    most: float = 0.6  # the share of a column's cells that shows its kind
    nearly_all: float = 0.85
    reference_share: float = 0.4  # of the lines of an index
    maths_share: float = 0.3  # of the phrases of a formula


LOOKALIKES = LookalikeSettings()


def share(flags: Iterable[object]) -> float:
    values = list(map(bool, flags))
    return sum(values) / max(len(values), 1)


def is_prose(phrase: Phrase, em: float) -> bool:
    """On a scan that was not read, only the width tells."""
    text = phrase.text
    is_unspaced = len(text) >= LOOKALIKES.prose_ideographs and text[len(text) // 2] >= _FIRST_IDEOGRAPH
    is_long = len(phrase.words) >= LOOKALIKES.prose_words or is_unspaced or not text
    return is_long and phrase.box.width > LOOKALIKES.prose_width * em and not is_figure(text)


def is_flowing(lines: Sequence[Phrase]) -> bool:
    """Tell lines that read on from one to the next. In a script with no capitals, or unread on a scan, any may."""
    goes_on = (not line.text or (line.text[0].isalpha() and not line.text[0].isupper()) for line in lines[1:])
    return share(goes_on) >= LOOKALIKES.flowing_share


def is_of_figures(column: Column) -> bool:
    return share(is_figure(cell.text) for cell in column if not cell.is_header) >= LOOKALIKES.most


def is_of_prose(column: Column, em: float) -> bool:
    lines = [line for cell in column for line in cell.lines]
    is_wide = (line.box.width > LOOKALIKES.narrowest_prose * em and not is_figure(line.text) for line in lines)
    return share(is_wide) >= LOOKALIKES.most and is_flowing(lines)


def is_all_prose(columns: Sequence[Column], em: float) -> bool:
    return all(is_of_prose(column, em) for column in columns if column)


def is_list(columns: Sequence[Column]) -> bool:
    """A list, in one column or several, has a marker or a number before each text."""
    if all(share(map(_begins_with_marker, column)) >= LOOKALIKES.most for column in columns):
        return True
    has_markers = all(share(map(_is_marker, column)) >= LOOKALIKES.nearly_all for column in columns[::2])
    return len(columns) % 2 == 0 and has_markers and not any(map(is_of_figures, columns[1::2]))


def _is_marker(cell: Cell) -> bool:
    return bool(LIST_MARKER.fullmatch(cell.text) or _ITEM_NUMBER.fullmatch(cell.text))


def _begins_with_marker(cell: Cell) -> bool:
    first, _, rest = cell.text.partition(" ")
    return bool(rest and (LIST_MARKER.fullmatch(first) or BULLET.match(first)))


def is_contents(columns: Sequence[Column]) -> bool:
    """A table of contents has titles and then page numbers, which never fall and have no other heading."""
    top, *others = columns[-1]
    is_headed = not is_figure(top.text)
    if is_of_figures(columns[-2]) or (is_headed and not top.text.lower().startswith(_PAGE_HEADINGS)):
        return False
    pages = [int(cell.text) for cell in others if _PAGE_NUMBER.fullmatch(cell.text)]
    return len(pages) >= LOOKALIKES.nearly_all * len(others) and pages == sorted(pages)


def has_page_references(lines: Sequence[TextLine]) -> bool:
    """In an index or a table of contents, dots lead from each entry to one plain number."""
    texts = (" ".join(phrase.text for phrase in line) for line in lines)
    return share(map(_PAGE_REFERENCE.search, texts)) >= LOOKALIKES.reference_share


def is_form(columns: Sequence[Column]) -> bool:
    """A form has a colon after each label."""
    return any(share(cell.text.endswith(":") for cell in column) >= LOOKALIKES.most for column in columns[:-1])


def is_formula(phrases: Iterable[Phrase]) -> bool:
    return share(map(_is_maths, phrases)) > LOOKALIKES.maths_share


def _is_maths(phrase: Phrase) -> bool:
    has_maths = _MATHS_SIGN.search(phrase.text) or _MATHS_FONT.search(phrase.words[0].font)
    return bool(has_maths) and not is_figure(phrase.text)


def is_word_list(columns: Sequence[Column]) -> bool:
    """An index or a list of names runs on from one column into the next, by the alphabet."""
    texts = [cell.text.casefold() for column in columns for cell in column]
    return share(first <= second for first, second in pairwise(texts)) > LOOKALIKES.nearly_all


def is_addresses(columns: Sequence[Column]) -> bool:
    """Authors stand side by side, each over an address."""
    return sum(any("@" in cell.text for cell in column) for column in columns) > 1
