"""SVG's numbers, lengths, transforms and viewports."""

import math
import re
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from docgraph.io.vector.matrices import IDENTITY, affine, rotation, scaling, translation

NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
PIXELS_PER_UNIT = {"in": 96, "cm": 96 / 2.54, "mm": 96 / 25.4, "q": 96 / 101.6, "pt": 96 / 72, "pc": 16}
DEFAULT_FONT_SIZE = 16
_LENGTH = re.compile(rf"({NUMBER})([a-zA-Z%]*)")
_TRANSFORM = re.compile(r"(\w+)\s*\(([^)]*)\)")
_DEGREES_PER_UNIT = {"rad": 180 / math.pi, "turn": 360, "grad": 0.9}
_ALIGNMENT = re.compile(r"x(Min|Mid|Max)Y(Min|Mid|Max)")
_SHARE_BEFORE = {"Min": 0, "Mid": 0.5, "Max": 1}


class Viewport(NamedTuple):
    """The size to which percentages refer."""

    width: float
    height: float

    @property
    def diagonal(self) -> float:
        return math.hypot(self.width, self.height) / math.sqrt(2)


def numbers(text: str) -> list[float]:
    return list(map(float, re.findall(NUMBER, text)))


def lengths(text: str | None, whole: float, font_size: float = DEFAULT_FONT_SIZE) -> list[float]:
    """Read a list of lengths in user units. A percentage is of `whole`."""
    if not text:
        return []
    factors = PIXELS_PER_UNIT | {"%": whole / 100, "em": font_size, "ex": font_size / 2, "rem": DEFAULT_FONT_SIZE}
    return [float(number) * factors.get(unit.lower(), 1) for number, unit in _LENGTH.findall(text)]


def length(text: str | None, whole: float, default: float = 0, font_size: float = DEFAULT_FONT_SIZE) -> float:
    found = lengths(text, whole, font_size)
    return found[0] if found else default


def unit_of(text: str | None) -> str | None:
    """Give a length's unit, which may be "", or None if the text is no length."""
    match = _LENGTH.search(text or "")
    return match[2].lower() if match else None


def degrees(text: str) -> float:
    match = _LENGTH.search(text)
    return float(match[1]) * _DEGREES_PER_UNIT.get(match[2], 1) if match else 0


@lru_cache(maxsize=1024)
def transform(text: str) -> np.ndarray:
    """Read a list of transforms. As in a browser, a list with a mistake in it does nothing."""
    matrix = IDENTITY
    for name, arguments in _TRANSFORM.findall(text):
        step = _transform_step(name.lower(), arguments)
        if step is None:
            return IDENTITY
        matrix = matrix @ step
    return matrix


def _transform_step(name: str, arguments: str) -> np.ndarray | None:
    match name, lengths(arguments, 0):
        case "matrix", [a, b, c, d, e, f]:
            return affine(a, b, c, d, e, f)
        case "translate" | "translatex", [x]:
            return translation(x, 0)
        case "translatey", [y]:
            return translation(0, y)
        case "translate", [x, y]:
            return translation(x, y)
        case "scale", [factor]:
            return scaling(factor, factor)
        case "scale", [x, y]:
            return scaling(x, y)
        case "scalex", [x]:
            return scaling(x, 1)
        case "scaley", [y]:
            return scaling(1, y)
        case "rotate", [_]:
            return rotation(degrees(arguments))
        case "rotate", [angle, x, y]:
            return translation(x, y) @ rotation(angle) @ translation(-x, -y)
        case "skewx", [_]:
            return affine(1, 0, np.tan(np.radians(degrees(arguments))), 1, 0, 0)
        case "skewy", [_]:
            return affine(1, np.tan(np.radians(degrees(arguments))), 0, 1, 0, 0)
    return None


def view_box(element: Any) -> list[float] | None:
    """Give an element's viewBox as x, y, width and height, if it has one with an area."""
    box = numbers(element.get("viewBox", ""))
    return box if len(box) == 4 and box[2] > 0 and box[3] > 0 else None


def fitting(element: Any, box: list[float] | None, viewport: Viewport) -> np.ndarray:
    """Map a view box into a viewport, as the element's preserveAspectRatio says."""
    if box is None:
        return IDENTITY
    x, y, width, height = box
    rule = element.get("preserveAspectRatio", "")
    scales = viewport.width / width, viewport.height / height
    if "none" in rule:
        return scaling(*scales) @ translation(-x, -y)
    scale = max(scales) if "slice" in rule else min(scales)
    alignment = _ALIGNMENT.search(rule)
    across, down = alignment.groups() if alignment else ("Mid", "Mid")
    left = _SHARE_BEFORE[across] * (viewport.width - scale * width)
    top = _SHARE_BEFORE[down] * (viewport.height - scale * height)
    return translation(left, top) @ scaling(scale, scale) @ translation(-x, -y)
