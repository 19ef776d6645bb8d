"""Small vector sheets with known symbols. A point is a complex number, in points from the top left."""

import numpy as np
from matplotlib.textpath import TextPath

from docgraph.core.box import Box
from docgraph.demo.pdf import HEIGHT as PDF_HEIGHT
from docgraph.demo.pdf import PdfPage, write_pdf

WIDTH, HEIGHT = 600, 400


def ring(*points):
    return [*points, points[0]]


def circle(centre, radius):
    return ring(*centre + radius * np.exp(2j * np.pi * np.arange(32) / 32))


_TRIANGLE = ring(-6 - 6j, 6, -6 + 6j)
_BAR = [6 - 6j, 6 + 6j]
_BOX = ring(-9 - 4j, 9 - 4j, 9 + 4j, -9 + 4j)
_BOW_TIE = ring(-9 - 6j, 9 + 6j, 9 - 6j, -9 + 6j)

# For each symbol: its lines, its filled areas, and how far from its middle its two leads start.
SYMBOLS = {
    "diode": ([_TRIANGLE, _BAR], [], 6),
    "zener": ([_TRIANGLE, _BAR, [6 - 6j, 3 - 6j]], [], 6),
    "resistor": ([_BOX], [], 9),
    "fuse": ([_BOX, [-9, 9]], [], 9),
    "valve": ([_BOW_TIE], [], 9),
    "globe valve": ([_BOW_TIE], [circle(0, 2.5)], 9),
    "control valve": ([_BOW_TIE, [0, -10j], ring(-5 - 10j, 5 - 10j, 3 - 14j, -3 - 14j)], [], 9),
    "machine": ([circle(0, 10)], [], 10),
}

# A plotter's font, on a grid of 4 by 6.
_STROKES = {
    "A": [[0, 2 - 6j, 4], [1 - 2j, 3 - 2j]],
    "E": [[4, 0, -6j, 4 - 6j], [-3j, 3 - 3j]],
    "L": [[-6j, 0, 4]],
    "V": [[-6j, 2, 4 - 6j]],
    "1": [[1 - 5j, 2 - 6j, 2], [0.5, 3.5]],
}


class Sheet:
    def __init__(self):
        self.lines = []
        self.fills = []
        self.words = []
        self.planted = {}

    def plant(self, name, at, degrees=0, scale=1, mirrored=False, leads=(20, 20)):
        """Draw a symbol on a wire. Returns its box, which holds 5 points of each lead."""
        lines, fills, half = SYMBOLS[name]

        def placed(points):
            points = np.array(points, complex)
            return at + scale * np.exp(1j * np.radians(degrees)) * (points.conj() if mirrored else points)

        wires = [[-half, -half - leads[0]], [half, half + leads[1]]]
        self.lines += map(placed, lines + wires)
        self.fills += [[placed(area)] for area in fills]
        corners = placed([*np.concatenate(lines), -half - 5, half + 5])
        box = Box(corners.real.min() - 1, corners.imag.min() - 1, corners.real.max() + 1, corners.imag.max() + 1)
        self.planted.setdefault(name, []).append(box)
        return box

    def plot_text(self, at, text):
        for place, letter in enumerate(text):
            self.lines += [at + 5.5 * place + np.array(stroke) for stroke in _STROKES[letter]]

    def outline_text(self, at, text):
        for place, letter in enumerate(text):
            polygons = TextPath((0, 0), letter, size=100).to_polygons()
            self.fills.append([at + 7 * place + polygon @ [1, -1j] / 10 for polygon in polygons])

    def exploded(self):
        """The same picture, with each straight piece as a line of its own, in another order."""
        sheet = Sheet()
        pieces = [pair for line in self.lines for pair in zip(line[:-1], line[1:])]
        sheet.lines = [pieces[number] for number in np.random.default_rng(0).permutation(len(pieces))]
        sheet.fills, sheet.words, sheet.planted = self.fills, self.words, self.planted
        return sheet

    def svg(self, path):
        def steps(line):
            return "M" + "L".join(f"{point.real:.3f} {point.imag:.3f}" for point in map(complex, line))

        elements = [f'<path d="{steps(line)}" fill="none" stroke="black" stroke-width="0.6"/>' for line in self.lines]
        elements += [f'<path d="{"".join(map(steps, rings))}" fill-rule="evenodd"/>' for rings in self.fills]
        elements += [f'<text x="{at.real}" y="{at.imag}" font-size="10">{text}</text>' for at, text in self.words]
        size = f'width="{WIDTH}pt" height="{HEIGHT}pt" viewBox="0 0 {WIDTH} {HEIGHT}"'
        path.write_text(f'<svg xmlns="http://www.w3.org/2000/svg" {size}>{"".join(elements)}</svg>')
        return path

    def pdf(self, path):
        def steps(line):
            moves = [f"{point.real:.3f} {PDF_HEIGHT - point.imag:.3f}" for point in map(complex, line)]
            return f"{moves[0]} m " + " ".join(f"{move} l" for move in moves[1:])

        page = PdfPage(f"/CropBox [0 {PDF_HEIGHT - HEIGHT} {WIDTH} {PDF_HEIGHT}]")
        page.commands += [f"0.6 w {steps(line)} S" for line in self.lines]
        page.commands += [f"{' '.join(map(steps, rings))} f*" for rings in self.fills]
        for at, text in self.words:
            page.text(at.real, at.imag, text)
        return write_pdf(path, [page])


def twins():
    """Four copies of each symbol but the machine, in a row, at each right angle."""
    sheet = Sheet()
    for row, name in enumerate(name for name in SYMBOLS if name != "machine"):
        for column in range(4):
            at = complex(60 + 130 * column + 60 * (row % 2), 45 + 52 * row)
            sheet.plant(name, at, 90 * column, mirrored=column == 3)
    return sheet
