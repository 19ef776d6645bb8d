"""The outlines of SVG's paths and basic shapes."""

import math
import re
from collections import Counter
from typing import Any

import svgelements

from docgraph.io.drawings.svg.units import NUMBER, Viewport, length, numbers
from docgraph.io.vector.curves import PathOutline

SHAPES = frozenset({"path", "line", "polyline", "polygon", "rect", "circle", "ellipse"})

# Most paths of a CAD export are like this, and the full parser takes ten times as long over them.
_POINT = rf"\s*(?>{NUMBER})[\s,]+(?>{NUMBER})\s*"
_POLYLINE_DATA = re.compile(rf"\s*M{_POINT}(?:L?{_POINT})++([Zz]?)\s*")
_HANDLE = 4 / 3 * math.tan(math.pi / 8)  # of the cubic curve for a quarter circle, as a share of the radius
_ARC_SLACK = 0.01  # quarter turns: a half circle whose numbers were rounded is still two curves


def outline_of(element: Any, viewport: Viewport, undrawn: Counter[str]) -> PathOutline:
    def across(name: str, default: float = 0) -> float:
        return length(element.get(name), viewport.width, default)

    def down(name: str, default: float = 0) -> float:
        return length(element.get(name), viewport.height, default)

    match element.tag:
        case "path":
            return _path(element.get("d", ""), undrawn)
        case "line":
            return PathOutline.through([complex(across("x1"), down("y1")), complex(across("x2"), down("y2"))])
        case "polyline" | "polygon":
            return _polyline(element.get("points", ""), is_closed=element.tag == "polygon")
        case "circle":
            x_radius = y_radius = length(element.get("r"), viewport.diagonal)
        case _:
            x_radius = across("rx", down("ry"))
            y_radius = down("ry", x_radius)
    if element.tag == "rect":
        return _rectangle(complex(across("x"), down("y")), across("width"), down("height"), x_radius, y_radius)
    corner = complex(across("cx") - x_radius, down("cy") - y_radius)
    return _rectangle(corner, 2 * x_radius, 2 * y_radius, x_radius, y_radius)


def _polyline(text: str, *, is_closed: bool) -> PathOutline:
    values = numbers(text)
    return PathOutline.through(list(map(complex, values[::2], values[1::2])), is_closed=is_closed)


def _rectangle(corner: complex, width: float, height: float, x_radius: float, y_radius: float) -> PathOutline:
    """An ellipse is a rectangle whose corners are rounded as far as they go."""
    if width <= 0 or height <= 0:
        return PathOutline()
    top_right = corner + width
    bottom_left = corner + height * 1j
    bottom_right = top_right + height * 1j
    if x_radius <= 0 or y_radius <= 0:
        return PathOutline.through([corner, top_right, bottom_right, bottom_left], is_closed=True)
    right = min(x_radius, width / 2)
    down = min(y_radius, height / 2) * 1j
    turns = [
        (bottom_right, down, -right),
        (bottom_left, -right, -down),
        (corner, -down, right),
        (top_right, right, down),
    ]
    outline = PathOutline.through([top_right + down])
    for vertex, arriving, leaving in turns:
        if abs(arriving) < (height if arriving.imag else width) / 2:
            outline.line_to(vertex - arriving)
        outline.curve_to(vertex - (1 - _HANDLE) * arriving, vertex + (1 - _HANDLE) * leaving, vertex + leaving)
    return outline


def _path(data: str, undrawn: Counter[str]) -> PathOutline:
    """As in a browser, a path with a mistake in it is drawn up to the mistake."""
    polyline = _POLYLINE_DATA.fullmatch(data)
    if polyline:
        return _polyline(data, is_closed=bool(polyline[1]))
    path = svgelements.Path()
    outline = PathOutline()
    try:
        try:
            path.parse(data)
        finally:
            for segment in path:
                _add_segment(outline, segment)
    except ValueError, TypeError, IndexError, AttributeError, ArithmeticError:  # the parser has no error of its own
        undrawn["path with a mistake in its data"] += 1
    return outline


def _add_segment(outline: PathOutline, segment: Any) -> None:
    end = complex(segment.end)
    if isinstance(segment, svgelements.Move):
        outline.move_to(end)
    elif isinstance(segment, svgelements.Close):
        outline.close()
    elif isinstance(segment, svgelements.CubicBezier):
        outline.curve_to(complex(segment.control1), complex(segment.control2), end)
    elif isinstance(segment, svgelements.QuadraticBezier):
        outline.quadratic_to(complex(segment.control), end)
    elif isinstance(segment, svgelements.Arc) and segment.sweep:
        quarters = math.ceil(abs(segment.sweep) / (math.pi / 2) - _ARC_SLACK)
        for curve in segment.as_cubic_curves(max(quarters, 1)):
            _add_segment(outline, curve)
    else:
        outline.line_to(end)
