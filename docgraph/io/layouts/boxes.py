"""The boxes of layout files, which may be missing, flat or off the page."""

import math
from collections.abc import Iterable
from typing import Any

from docgraph.core.box import Box
from docgraph.core.document import RegionType
from docgraph.core.errors import InputError
from docgraph.io.files import PathLike

# Stands for a box that the file does not give, until `page_of` puts the parent's in its place. Compare it with `is`.
NO_BOX = Box(math.nan, math.nan, math.nan, math.nan)
_MAX_COORDINATE = 1e9


def parse_numbers(values: Iterable[Any], path: PathLike, place: str) -> list[float]:
    """Parse one or more positions or sizes. `place` says where they stand in the file, for the message."""
    try:
        numbers = [float(value) for value in values]
    except TypeError, ValueError, OverflowError:
        numbers = []
    if not numbers or not all(math.isfinite(number) and abs(number) < _MAX_COORDINATE for number in numbers):
        raise InputError(path, f"{place}: a position or a size is missing, or is no number")
    return numbers


def parse_sized_box(values: Iterable[Any], path: PathLike, place: str) -> Box:
    """Parse a box that is given as its left, top, width and height."""
    x, y, width, height = parse_numbers(values, path, place)
    return Box(x, y, x + max(width, 0), y + max(height, 0))


def parse_outline(points: str, path: PathLike, place: str) -> Box:
    """Find the box round points such as "1,2 3,4" or "1 2 3 4". What lies left of the page or above it is cut off."""
    values = points.translate(str.maketrans(",()", "   ")).split()
    if len(values) < 2:
        return NO_BOX
    numbers = [max(number, 0.0) for number in parse_numbers(values, path, place)]
    return Box.around((x, y, x, y) for x, y in zip(numbers[0::2], numbers[1::2]))


def has_area(box: Box) -> bool:
    return box.width > 0 and box.height > 0


def best_box(stated: Box, parts: Iterable[Box]) -> Box:
    """Take the stated box. Where that is missing or has no area, take the box round the element's parts."""
    if has_area(stated):
        return stated
    known_parts = [part for part in parts if part is not NO_BOX]
    return Box.around(known_parts) if known_parts else stated


def box_or(box: Box, fallback: Box) -> Box:
    return fallback if box is NO_BOX else box


def rule_type(box: Box) -> RegionType:
    """Tell which way a ruling line runs."""
    return "horizontal-line" if box.width >= box.height else "vertical-line"


def whole(box: Box) -> tuple[int, ...]:
    """Round a box to whole pixels, none of them negative."""
    return tuple(max(0, round(corner)) for corner in box)
