"""The letters of a `text` element and its spans, set with estimated widths."""

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from docgraph.io.drawings.svg.document import SvgDocument
from docgraph.io.drawings.svg.style import ComputedStyle
from docgraph.io.drawings.svg.units import Viewport, length, lengths
from docgraph.io.vector.lettering import CAPITAL_HEIGHT, letter_width
from docgraph.io.vector.words import Letters

_SHARE_BEFORE_ANCHOR = {"middle": 0.5, "end": 1}
_BASELINE_DROP = {"middle": 0.26, "central": CAPITAL_HEIGHT / 2, "hanging": CAPITAL_HEIGHT, "text-before-edge": 0.9}
# In font sizes. Where the file places the next letter this near to a letter's estimated end, that is its real end.
_MAX_WIDTH_ERROR = 0.4


@dataclass
class _Letter:
    text: str
    style: ComputedStyle
    place: dict[str, float] = field(default_factory=dict)  # any of x, y, dx and dy
    stretch: float = 1

    @property
    def width(self) -> float:
        return letter_width(self.text) * self.style.font_size * self.stretch


def set_text(element: Any, style: ComputedStyle, viewport: Viewport, document: SvgDocument) -> Letters:
    letters: list[_Letter] = []
    _collect(element, style, viewport, document, letters)
    if letters and letters[-1].text == " ":
        letters.pop()
    sizes = np.array([letter.style.font_size for letter in letters])
    widths = np.array([letter.width for letter in letters])
    origins = _origins(letters, widths)

    steps = np.diff(origins.real)
    is_real_width = (steps > 0) & (np.abs(steps - widths[:-1]) < _MAX_WIDTH_ERROR * sizes[:-1])
    widths[:-1][is_real_width] = steps[is_real_width]
    drops = np.array([_BASELINE_DROP.get(letter.style.get("dominant-baseline"), 0) for letter in letters])
    text = "".join(letter.text if letter.style.is_visible else " " for letter in letters)
    return Letters(text, origins + 1j * drops * sizes, widths + 0j, -1j * sizes, np.zeros(len(text), int))


def _collect(
    element: Any, style: ComputedStyle, viewport: Viewport, document: SvgDocument, letters: list[_Letter]
) -> None:
    first = len(letters)
    _add_string(element.text, style, letters)
    for child in element:
        if child.tag == "textPath":
            document.reading.undrawn["text on a path"] += 1
        elif child.tag in ("tspan", "a"):
            child_style = document.style(child, style)
            if child_style.get("display") != "none":
                _collect(child, child_style, viewport, document, letters)
        _add_string(child.tail, style, letters)

    members = letters[first:]
    for name, whole in (("x", viewport.width), ("y", viewport.height), ("dx", viewport.width), ("dy", viewport.height)):
        for letter, value in zip(members, lengths(element.get(name), whole, style.font_size)):
            letter.place.setdefault(name, value)  # a span's own place wins
    stated_width = length(element.get("textLength"), viewport.width)
    estimated_width = sum(letter.width for letter in members)
    if stated_width > 0 and estimated_width > 0:
        for letter in members:
            letter.stretch *= stated_width / estimated_width


def _add_string(text: str | None, style: ComputedStyle, letters: list[_Letter]) -> None:
    text = re.sub(r"[ \t\r\n]+", " ", text or "")
    if not letters or letters[-1].text == " ":
        text = text.lstrip(" ")
    letters += [_Letter(letter, style) for letter in text]


def _origins(letters: list[_Letter], widths: np.ndarray) -> np.ndarray:
    """Each letter with a place of its own starts a chunk, which is anchored as a whole."""
    origins = np.zeros(len(letters), complex)
    chunk_starts = []
    x = y = 0.0
    for number, letter in enumerate(letters):
        if number == 0 or "x" in letter.place or "y" in letter.place:
            chunk_starts.append(number)
        x = letter.place.get("x", x) + letter.place.get("dx", 0)
        y = letter.place.get("y", y) + letter.place.get("dy", 0)
        origins[number] = complex(x, y)
        x += widths[number]
    for start, stop in zip(chunk_starts, [*chunk_starts[1:], len(letters)]):
        chunk_width = (origins[stop - 1] - origins[start]).real + widths[stop - 1]
        origins[start:stop] -= chunk_width * _SHARE_BEFORE_ANCHOR.get(letters[start].style.get("text-anchor"), 0)
    return origins
