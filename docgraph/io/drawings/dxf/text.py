"""The letters of DXF's TEXT, ATTRIB and MTEXT, set with estimated widths."""

import math
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
from ezdxf.lldxf.encoding import decode_mif_to_unicode
from ezdxf.math import Vec3
from ezdxf.tools.text import plain_mtext, plain_text

from docgraph.io.vector.lettering import CAPITAL_HEIGHT, letter_width
from docgraph.io.vector.matrices import affine, rotation, scaling, translation
from docgraph.io.vector.words import Letters

TEXTS = frozenset({"TEXT", "ATTRIB", "ATTDEF", "MTEXT"})
_ESCAPED_LETTER = re.compile(r"\\U\+([0-9A-Fa-f]{4})")
_LINE_PITCH = 5 / 3  # of MTEXT, in heights of a capital
_WRAP_SLACK = 1.15  # widths are estimates, so a line is broken only where it is this much too long
_SHARE_BEFORE_ANCHOR = {"CENTER": 0.5, "MIDDLE": 0.5, "RIGHT": 1}
_BASELINE_RISE = {"BOTTOM": 0.3, "MIDDLE": -0.5, "TOP": -1}  # from the anchor, in heights of a capital


def lines_of(entity: Any) -> Iterator[tuple[Letters, np.ndarray]]:
    """Yield each line of text, with the matrix that places it."""
    if entity.dxftype() == "MTEXT":
        yield from _paragraphs(entity)
    elif getattr(entity, "has_embedded_mtext_entity", False):
        yield from _paragraphs(entity.virtual_mtext_entity())
    else:
        yield _single_line(entity)


def _unescaped(text: str) -> str:
    """Old files spell the letters that their code page lacks as numbers."""
    text = _ESCAPED_LETTER.sub(lambda match: chr(int(match[1], 16)), decode_mif_to_unicode(text))
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")  # joins surrogate pairs


def _width(text: str) -> float:
    return sum(map(letter_width, text)) / CAPITAL_HEIGHT


def _letters(text: str) -> Letters:
    """Set a line from the origin, with capitals of height 1. A space ends it, so that its last word ends too."""
    text += " "
    widths = np.array([letter_width(letter) for letter in text], complex) / CAPITAL_HEIGHT
    ups = np.full(len(text), 1j / CAPITAL_HEIGHT)
    return Letters(text, np.cumsum(widths) - widths, widths, ups, np.zeros(len(text), int))


def _single_line(entity: Any) -> tuple[Letters, np.ndarray]:
    text = plain_text(_unescaped(entity.dxf.text))
    alignment, anchor, end = entity.get_placement()
    height = entity.dxf.height
    stretch = height * (entity.dxf.width or 1)
    angle = entity.dxf.rotation
    if end is not None and _width(text) and not anchor.isclose(end):  # the text is fitted between two points
        stretch = anchor.distance(end) / _width(text)
        angle = (end - anchor).angle_deg
        if alignment.name == "ALIGNED":
            height = stretch / (entity.dxf.width or 1)
    words = alignment.name.split("_")
    start = translation(-_SHARE_BEFORE_ANCHOR.get(words[-1], 0) * _width(text), _BASELINE_RISE.get(words[0], 0))
    size = scaling(-stretch if entity.is_backward else stretch, -height if entity.is_upside_down else height)
    ocs = entity.ocs()
    origin = ocs.to_wcs(anchor)
    plane = affine(ocs.ux.x, ocs.ux.y, ocs.uy.x, ocs.uy.y, origin.x, origin.y)
    return _letters(text), plane @ rotation(angle) @ size @ start


def _paragraphs(entity: Any) -> Iterator[tuple[Letters, np.ndarray]]:
    height = entity.dxf.char_height
    column_width = entity.dxf.get("width", 0) / height * _WRAP_SLACK or math.inf
    paragraphs = plain_mtext(_unescaped(entity.all_columns_raw_content()), split=True)
    lines = [line for paragraph in paragraphs for line in _wrapped(paragraph, column_width)]
    pitch = _LINE_PITCH * entity.dxf.line_spacing_factor
    row, column = divmod(entity.dxf.attachment_point - 1, 3)
    top = row / 2 * (1 + pitch * (len(lines) - 1))

    along = entity.get_text_direction().normalize(height)
    up = Vec3(entity.dxf.extrusion).cross(along).normalize(height)
    plane = affine(along.x, along.y, up.x, up.y, entity.dxf.insert.x, entity.dxf.insert.y)
    for number, line in enumerate(lines):
        yield _letters(line), plane @ translation(-column / 2 * _width(line), top - 1 - number * pitch)


def _wrapped(paragraph: str, column_width: float) -> Iterator[str]:
    words: list[str] = []
    width = 0.0
    for word in paragraph.split(" "):
        if words and width + _width(word) > column_width:
            yield " ".join(words)
            words = []
            width = 0
        words.append(word)
        width += _width(word + " ")
    yield " ".join(words)
