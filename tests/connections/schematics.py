"""Draw small schematics whose netlists are known. A place is a complex number, in points from the top left."""

from docgraph.demo.pdf import HEIGHT, PdfPage, write_pdf
from tests.symbols.vector.sheets import Line, box_of, line, rectangle, ring

UP, DOWN = -1j, 1j  # turns, which take a part's second terminal from its right to there

# The lines of each part, and its terminals.
PARTS = {
    "resistor": ([rectangle(-10 - 4j, 20, 8), line(-18, -10), line(18, 10)], [-18, 18]),
    "capacitor": ([line(-2.5 - 9j, -2.5 + 9j), line(2.5 - 9j, 2.5 + 9j), line(-18, -2.5), line(18, 2.5)], [-18, 18]),
    "diode": ([line(-7 - 7j, 7, -7 + 7j, -7 - 7j), line(7 - 7j, 7 + 7j), line(-18, -7), line(18, 7)], [-18, 18]),
    "valve": ([line(-12 - 7j, 12 + 7j, 12 - 7j, -12 + 7j, -12 - 7j)], [-12, 12]),
    "switch": ([line(-18, -9), line(-10 - 6j, 9, 18)], [-18, 18]),
    "ground": ([line(-8, 0), line(-9j, 9j), line(3.5 - 6j, 3.5 + 6j), line(7 - 3j, 7 + 3j)], [-8]),
}


class Schematic:
    """One page. `parts` has the name, the tag and the box of each part that was placed."""

    def __init__(self, size=520 + 360j):
        corners = f"[0 {HEIGHT - size.imag} {size.real} {HEIGHT}]"
        self.page = PdfPage(f"/MediaBox {corners} /CropBox {corners}")
        self.parts = []

    def part(self, name, place, tag=None, turn=1):
        """Place a part, with its tag above it or on its right. Returns its terminals."""
        lines, terminals = PARTS[name]
        lines = [Line(points * turn + place, is_solid) for points, is_solid in lines]
        self.draw(*lines)
        self.parts.append((name, tag, box_of(lines)))
        if tag:
            self.text(place + (13 + 3j if complex(turn).imag else -7 - 13j), tag)
        return [terminal * turn + place for terminal in terminals]

    def wire(self, *points, dashes=None):
        self.draw(line(*points), dashes=dashes)

    def dot(self, place):
        self.draw(ring(place, 2, is_solid=True))

    def text(self, place, text):
        self.page.text(place.real, place.imag, text, size=8)

    def draw(self, *lines, dashes=None):
        style = f"0.7 w [{' '.join(map(str, dashes or []))}] 0 d"
        for points, is_solid in lines:
            places = [f"{point.real:.3f} {HEIGHT - point.imag:.3f}" for point in points]
            self.page.commands.append(f"{style} {places[0]} m {' l '.join(places[1:])} l {'B' if is_solid else 'S'}")


def write_set(path, schematics):
    return write_pdf(path, [schematic.page for schematic in schematics])


def legend_of(path, schematics, move=complex):
    """Box the first part of each name. For a scan, `move` takes a place on the sheet to one in its pixels."""
    rows = {}
    for number, schematic in enumerate(schematics, 1):
        for name, tag, (x0, y0, x1, y1) in schematic.parts:
            start, stop = move(complex(x0 - 1, y0 - 1)), move(complex(x1 + 1, y1 + 1))
            corners = f"{start.real:.1f},{start.imag:.1f},{stop.real:.1f},{stop.imag:.1f}"
            rows.setdefault(name, (name, f"{path.name}#{number}:{corners}", tag))
    return list(rows.values())
