"""Filled triangles on a line. An arrowhead only shows the flow, but with a bar at its tip it is a diode."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from docgraph.symbols.nets.footprints import as_points
from docgraph.symbols.nets.ink.depths import Depths


@dataclass(frozen=True)
class ArrowheadSettings:
    """A radius is that of the largest disc of ink in the triangle. A width is measured from its axis."""

    behind: float = 2.5  # radii, within which its base lies
    ahead: float = 8  # and its tip
    aside: float = 5  # radii; a wider stroke is a wall, or another wire
    narrowest: float = 1.35  # radii, for the base
    shaft: float = 0.45  # of the base's width: the line's own is less
    shortest: float = 1.2  # of the base's width, from there to the tip
    straightness: float = 0.18  # of the base's width, by which the sides may stray from straight lines
    bar: tuple[float, float] = (0.65, 1.7)  # of the base's width: the bounds on that of a diode's bar


ARROWHEADS = ArrowheadSettings()


class Triangle(NamedTuple):
    box: np.ndarray  # in working pixels
    is_arrowhead: bool


def find_triangles(depths: Depths, blobs: np.ndarray, line_width: float) -> list[Triangle]:
    """Look at each blob, a row of x, y and radius, for a triangle that points along one of the page's axes."""
    triangles = []
    for x, y, radius in blobs.tolist():
        found = (_triangle(depths, complex(x, y), radius, axis, line_width) for axis in (1, 1j, -1, -1j))
        if triangle := next(filter(None, found), None):
            triangles.append(triangle)
    return triangles


def _triangle(depths: Depths, middle: complex, radius: float, axis: complex, line_width: float) -> Triangle | None:
    along = np.arange(-round(ARROWHEADS.behind * radius), ARROWHEADS.ahead * radius)
    across = np.outer([1j, -1j], np.arange(ARROWHEADS.aside * radius))
    is_ink = depths.at(as_points(middle + axis * (along[:, None, None] + across))) > 0
    sides = is_ink.cumprod(2).sum(2)
    widths = sides.mean(1)

    base = int(widths[along <= 0].argmax())
    width = widths[base]
    narrow = np.flatnonzero(widths < ARROWHEADS.shaft * width)
    if width < ARROWHEADS.narrowest * radius or not len(narrow) or not narrow[0] < base < narrow[-1]:
        return None
    tip = int(narrow[narrow > base][0])
    length = (tip - base) / (1 - ARROWHEADS.shaft)
    expected = np.linspace(width, widths[tip], tip - base + 1)
    strays = np.abs(sides[base : tip + 1] - expected[:, None]).max()
    is_blunt = base - narrow[narrow < base][-1] < length / 3
    if not is_blunt or length < ARROWHEADS.shortest * width or strays > ARROWHEADS.straightness * width + 1:
        return None

    least, most = np.multiply(ARROWHEADS.bar, width)
    has_bar = least < widths[tip : round(base + length + 2 * line_width)].max() < most
    front = along[base] + length + (2 * line_width if has_bar else -line_width)
    margin = width + line_width
    corners = as_points(middle + axis * np.array([along[base] - 1.5 * line_width - 1j * margin, front + 1j * margin]))
    return Triangle(np.append(corners.min(0), corners.max(0)), is_arrowhead=not has_bar)
