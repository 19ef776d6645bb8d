"""A parsed SVG file: its elements by id, their styles and their paint."""

import re
from typing import Any
from urllib.parse import unquote

import numpy as np
from svgelements import Color

from docgraph.io.drawings.svg.css import StyleSheet
from docgraph.io.drawings.svg.style import ComputedStyle
from docgraph.io.drawings.svg.units import Viewport, length, numbers
from docgraph.io.vector.lines import CLEAR, Colour, Paint
from docgraph.io.vector.scene import Reading

_URL = re.compile(r"""url\(\s*["']?([^"')]*)["']?\s*\)\s*(.*)""")
_PATTERN_GREY = (191, 191, 191, 255)  # as PDFium gives for a PDF's pattern


def href(element: Any) -> str:
    return (element.get("href") or element.get("{http://www.w3.org/1999/xlink}href") or "").strip()


class SvgDocument:
    def __init__(self, root: Any, reading: Reading) -> None:
        self.reading = reading
        self.initial_style = ComputedStyle({})
        self._sheet = StyleSheet(root, reading.undrawn)
        self._by_id = {element.get("id"): element for element in reversed(list(root.iter("*")))}  # the first wins
        self._paints: dict[tuple[ComputedStyle, Viewport], Paint] = {}

    def find(self, reference: str) -> Any:
        """Find the element that `#id` or `url(#id)` names. One in another file is never looked for."""
        url = _URL.match(reference)
        target = url[1].strip() if url else reference
        return self._by_id.get(unquote(target[1:])) if target.startswith("#") else None

    def style(self, element: Any, parent: ComputedStyle) -> ComputedStyle:
        return parent.child(self._sheet.declared(element))

    def style_in_place(self, element: Any) -> ComputedStyle:
        """Give the style that an element has where it is defined, whatever refers to it."""
        style = self.initial_style
        for ancestor in reversed([element, *element.iterancestors()]):
            style = self.style(ancestor, style)
        return style

    def paint(self, style: ComputedStyle, viewport: Viewport) -> Paint:
        if (style, viewport) not in self._paints:
            pen_width = length(style.get("stroke-width"), viewport.diagonal, 1, style.font_size)
            self._paints[style, viewport] = Paint(
                pen_width=pen_width,
                stroke=self._colour(style, "stroke", "none") if pen_width > 0 else CLEAR,
                fill=self._colour(style, "fill", "black"),
                is_dashed=any(numbers(style.get("stroke-dasharray"))),
                is_nonzero=style.get("fill-rule") != "evenodd",
                is_pen_fixed=style.get("vector-effect") == "non-scaling-stroke",
            )
        return self._paints[style, viewport]

    def _colour(self, style: ComputedStyle, name: str, default: str) -> Colour:
        value = style.get(name) or default
        url = _URL.match(value)
        server = self.find(value) if url else None
        if server is not None:
            red, green, blue, opacity = self._flat_colour(server)
        else:
            red, green, blue, opacity = _parse_colour(url[2] if url else value, style)
        opacity = round(opacity * style.opacity * style.share(f"{name}-opacity"))
        return (red, green, blue, opacity) if opacity else CLEAR

    def _flat_colour(self, server: Any) -> Colour:
        """Stand in for a gradient by the mean of its stops, and for a pattern by grey."""
        if server.tag == "pattern":
            self.reading.undrawn["fill pattern (read as grey)"] += 1
            return _PATTERN_GREY
        seen = []
        while server is not None and server not in seen and server.find("stop") is None:
            seen.append(server)
            server = self.find(href(server))
        colours = []
        for stop in () if server is None else server.findall("stop"):
            style = self.style_in_place(stop)
            *channels, opacity = _parse_colour(style.get("stop-color", "black"), style)
            colours.append([*channels, opacity * style.share("stop-opacity")])
        red, green, blue, opacity = map(round, np.mean(colours or [[*CLEAR]], axis=0).tolist())
        return red, green, blue, opacity


def _parse_colour(text: str, style: ComputedStyle) -> Colour:
    text = text.lower()
    if text == "currentcolor":
        text = style.get("color", "black").lower()
    if text in ("", "none", "transparent"):
        return CLEAR
    if text.startswith("#"):
        text = text.split()[0]  # an ICC colour may follow
    try:
        colour = Color(text)
    except ValueError, OverflowError:
        colour = Color("black")  # as for a name that is not known
    return colour.red, colour.green, colour.blue, colour.alpha
