"""Draw tables in the ways that programs do."""

from dataclasses import dataclass

import docgraph as dg
from docgraph.demo.pdf import HEIGHT, write_pdf

STYLES = ("grid", "one path", "boxes", "holes", "rows", "three rules", "header rule", "stripes", "tiles", "none")
PROSE = "the keeper walks along the shore at dawn and notes the height of the water on every post before noon " * 4
BOATS = [["Boat", "Spring", "Summer"], ["Tern", "11", "12"], ["Skua", "21", "22"], ["Puffin", "31", "32"]]


def stroke(page, *segments):
    moves = (f"{x0} {HEIGHT - y0} m {x1} {HEIGHT - y1} l" for x0, y0, x1, y1 in segments)
    page.commands.append(f"0.5 w {' '.join(moves)} S")


def rectangle(x0, y0, x1, y1):
    return f"{x0} {HEIGHT - y1} {x1 - x0} {y1 - y0} re"


@dataclass
class Grid:
    xs: list
    ys: list

    def draw(self, page, style):
        xs, ys = self.xs, self.ys
        rows = [(xs[0], y, xs[-1], y) for y in ys]
        columns = [(x, ys[0], x, ys[-1]) for x in xs]
        cells = [(x0, y0, x1, y1) for x0, x1 in zip(xs, xs[1:]) for y0, y1 in zip(ys, ys[1:])]
        lines = {"grid": rows + columns, "rows": rows, "three rules": [*rows[:2], rows[-1]], "header rule": rows[1:2]}
        for line in lines.get(style, []):
            stroke(page, line)
        if style == "one path":
            stroke(page, *rows, *columns)
        elif style == "boxes":
            page.commands += [f"{rectangle(*cell)} S" for cell in cells]
        elif style == "holes":
            holes = [rectangle(x0 + 0.5, y0 + 0.5, x1 - 0.5, y1 - 0.5) for x0, y0, x1, y1 in cells]
            page.commands.append(f"{rectangle(xs[0] - 1, ys[0] - 1, xs[-1] + 1, ys[-1] + 1)} {' '.join(holes)} f*")
        elif style == "stripes":
            for top, bottom in list(zip(ys, ys[1:]))[::2]:
                page.fill(xs[0], top, xs[-1] - xs[0], bottom - top, 0.85)
        elif style == "tiles":
            for x0, y0, x1, y1 in cells:
                page.fill(x0 + 1, y0 + 1, x1 - x0 - 2, y1 - y0 - 2, 0.85)


def draw_table(page, rows, style, left=60, top=200, width=90, size=10, right_aligned=False, bold=True):
    """A cell's text breaks at each newline. Returns the grid."""
    heights = [size * (0.7 + 1.2 * max(cell.count("\n") + 1 for cell in row)) for row in rows]
    grid = Grid(
        [left + width * n for n in range(len(rows[0]) + 1)], [top + sum(heights[:n]) for n in range(len(rows) + 1)]
    )
    grid.draw(page, style)
    for number, (row, y) in enumerate(zip(rows, grid.ys)):
        font = "Helvetica-Bold" if bold and not number else "Helvetica"
        for cell, x in zip(row, grid.xs):
            for line_number, line in enumerate(cell.splitlines()):
                offset = width - 5 - 0.556 * size * len(line) if right_aligned and line.isdecimal() else 5
                page.text(x + offset, y + size * (1.25 + 1.2 * line_number), line, size, font)
    return grid


def analysed(page, folder):
    return dg.analyze(write_pdf(folder / "page.pdf", [page]))


def grids(analysis):
    return [[row.split("\t") for row in table.text.split("\n")] for table in analysis.tables]
