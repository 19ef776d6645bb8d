"""Small vector sheets with planted symbols. A line is a list of complex points, in points from the top left."""

from typing import NamedTuple

import numpy as np

from docgraph.demo.pdf import HEIGHT, WIDTH, PdfPage, write_pdf
from tests.io.drawings.files import write_svg


class Line(NamedTuple):
    points: np.ndarray
    is_solid: bool = False


def line(*points, is_solid=False):
    return Line(np.array(points, complex), is_solid)


def ring(centre, radius, *, is_solid=False):
    return Line(centre + radius * np.exp(2j * np.pi * (np.arange(25) % 24) / 24), is_solid)


def rectangle(corner, width, height, *, is_solid=False):
    return line(*(corner + np.array([0, width, width + height * 1j, height * 1j, 0])), is_solid=is_solid)


VALVE = [line(-10 - 6j, 10 + 6j, 10 - 6j, -10 + 6j, -10 - 6j)]
SYMBOLS = {
    "resistor": [rectangle(-8 - 3j, 16, 6), line(-14, -8), line(14, 8)],
    "capacitor": [line(-2 - 7j, -2 + 7j), line(2 - 7j, 2 + 7j), line(-14, -2), line(14, 2)],
    "valve": VALVE,
    "hand valve": [*VALVE, line(0, -10j), line(-4 - 10j, 4 - 10j)],
    "open valve": [*VALVE, ring(0, 3)],
    "globe valve": [*VALVE, ring(0, 3, is_solid=True)],
    "pump": [ring(0, 10), line(-4 - 5j, 7, -4 + 5j, -4 - 5j), line(-10j, 15 - 10j)],
}


def placed(name, place, turn=1, *, mirrored=False):
    """`turn` is a complex factor, which scales too."""
    return [Line((points.conj() if mirrored else points) * turn + place, solid) for points, solid in SYMBOLS[name]]


def box_of(lines):
    points = np.concatenate([points for points, _ in lines])
    return [points.real.min(), points.imag.min(), points.real.max(), points.imag.max()]


def planted(names, shift=0):
    """Set four copies of each symbol in a row. Returns each copy's name and lines."""
    copies = []
    for row, name in enumerate(names):
        for column, turn in enumerate([1, 1j, -1, 1]):
            place = 150 + 93 * column + 7 * row + (180 + 71 * row + 5 * column) * 1j + shift
            copies.append((name, placed(name, place, turn, mirrored=column == 3)))
    return copies


def lines_of(copies):
    return [one for _, lines in copies for one in lines]


def svg_path(one):
    steps = " L".join(f"{point.real:.3f} {point.imag:.3f}" for point in one.points)
    return f'<path d="M{steps}" fill="{"black" if one.is_solid else "none"}"/>'


def as_svg(path, lines, more=""):
    return write_svg(path, "".join(map(svg_path, lines)) + more, f'width="{WIDTH}" height="{HEIGHT}"')


def as_pdf(path, *pages):
    """Each step of an unfilled line is a path of its own, as some plotters write them."""
    written = []
    for lines in pages:
        page = PdfPage()
        for points, is_solid in lines:
            places = [f"{point.real:.3f} {HEIGHT - point.imag:.3f}" for point in points]
            if is_solid:
                page.commands.append(f"{places[0]} m {' l '.join(places[1:])} l B")
            else:
                page.commands += [f"{start} m {stop} l S" for start, stop in zip(places, places[1:])]
        written.append(page)
    return write_pdf(path, written)


def as_sets(boxes_by_symbol):
    """Make lists of boxes comparable, whatever the order of the symbols and of their boxes."""
    return {frozenset(tuple(np.round(np.add(box, 0.05)).tolist()) for box in boxes) for boxes in boxes_by_symbol}


def truth_of(copies):
    return as_sets([box_of(lines) for name, lines in copies if name == wanted] for wanted in dict(copies))
