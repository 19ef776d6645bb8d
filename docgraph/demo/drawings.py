"""Circuits, piping diagrams and floor plans with planted symbols, so that the true answers are known.

A point is a complex number, `x + y * 1j` in pixels, so that one product turns and scales a symbol.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from docgraph.core.box import Box
from docgraph.demo.glyphs import GLYPHS, Glyph
from docgraph.io.files import PathLike
from docgraph.io.output import output

_SIZE = (900, 660)
_FINE = 3  # drawn this much larger and then reduced, for smooth edges
_PEN = 2.7  # pixels
_EMPTY_SHARE = 0.25  # of a network's grid lines, which are left out
_SYMBOL_SHARE = 0.45  # which carry a symbol; the rest are plain wires or pipes


@dataclass(frozen=True)
class Planted:
    """A symbol that was drawn, and where."""

    name: str
    box: Box


class _Canvas:
    def __init__(self, size: tuple[int, int] = _SIZE) -> None:
        self._image = Image.new("L", (size[0] * _FINE, size[1] * _FINE), 255)
        self._pen = ImageDraw.Draw(self._image)
        self.planted: list[Planted] = []

    def line(self, points: np.ndarray | list[complex], width: float = _PEN) -> None:
        self._pen.line(self._pairs(points), 0, round(width * _FINE), "curve")

    def text(self, at: complex, words: str) -> None:
        self._pen.text(self._pairs([at])[0], words, 0, ImageFont.load_default(19 * _FINE), "mm")

    def plant(self, name: str, glyph: Glyph, at: complex, axis: complex) -> None:
        """`axis` is where the glyph's point 1 lands, from its centre."""
        for line in glyph.lines:
            self.line(at + axis * line)
        for area in glyph.fills:
            self._pen.polygon(self._pairs(at + axis * area), 0)
        points = at + axis * np.concatenate(glyph.lines)
        corners = np.array([points.real.min(), points.imag.min(), points.real.max(), points.imag.max()])
        half_pen_outward = np.array([-1, -1, 1, 1]) * _PEN / 2
        self.planted.append(Planted(name, Box.rounded(corners + half_pen_outward)))

    def image(self) -> Image.Image:
        return self._image.reduce(_FINE)

    @staticmethod
    def _pairs(points: np.ndarray | list[complex]) -> list[tuple[float, float]]:
        return [(point.real * _FINE, point.imag * _FINE) for point in points]


def _network(canvas: _Canvas, kind: str, names: list[str], random: np.random.Generator) -> None:
    """Draw wires or pipes along a grid, some of them through a symbol with a tag."""
    xs = np.cumsum([70, *random.uniform(150, 195, 4)])
    ys = np.cumsum([70, *random.uniform(145, 180, 3)])
    grid = xs + 1j * ys[:, None]
    radius = random.uniform(22, 33)
    if kind == "piping":  # pipes run at any angle
        grid += random.uniform(-22, 22, grid.shape) + 1j * random.uniform(-22, 22, grid.shape)
    across = zip(grid[:, :-1].flat, grid[:, 1:].flat)
    down = zip(grid[:-1].flat, grid[1:].flat)
    for start, end in [*across, *down]:
        chance = random.random()
        if chance < _EMPTY_SHARE:
            continue
        if chance < 1 - _SYMBOL_SHARE:
            canvas.line([start, end])
            continue
        name = str(random.choice(names))
        middle = start + (end - start) * random.uniform(0.42, 0.58)
        direction = (end - start) / abs(end - start)
        axis = direction * radius * random.uniform(0.9, 1.1)
        canvas.line([start, middle - axis])
        canvas.line([middle + axis, end])
        canvas.plant(name, GLYPHS[kind][name], middle, axis * random.choice([-1, 1]))
        beside = middle - 1j * axis * (1 + 27 / radius)
        canvas.text(beside, f"{name[0].upper()}{random.integers(1, 99)}")


def _plan(canvas: _Canvas, names: list[str], random: np.random.Generator) -> None:
    """Draw six rooms, with a door in each inner wall and two pieces of furniture in each room."""
    xs = [30, random.uniform(270, 340), random.uniform(560, 630), 870]
    ys = [30, random.uniform(300, 360), 630]
    canvas.line([30 + 30j, 870 + 30j, 870 + 630j, 30 + 630j, 30 + 30j, 870 + 30j], 14)
    for left, right in zip(xs, xs[1:]):
        canvas.line([complex(left, ys[1]), complex(right - 80, ys[1])], 12)
        for top, bottom in zip(ys, ys[1:]):
            canvas.line([complex(left, top), complex(left, bottom - 70)], 12)
            for share in (0.28, 0.72):
                at = complex((left + right) / 2 + random.uniform(-35, 35), top + share * (bottom - top))
                name = str(random.choice(names))
                radius = random.uniform(38, 50)
                axis = radius * np.exp(2j * np.pi * random.random())
                canvas.plant(name, GLYPHS["plans"][name], at, axis)


def draw_drawing(kind: str, seed: int) -> tuple[Image.Image, list[Planted]]:
    """Draw one sample drawing.

    Parameters
    ----------
    kind : {"circuits", "piping", "plans"}
        What to draw. A drawing uses three of its kind's four symbols.
    seed : int
        The same seed gives the same drawing.

    Returns
    -------
    image : PIL.Image.Image
        The drawing, in grey.
    planted : list of Planted
        The name and the box of each symbol in it.
    """
    random = np.random.default_rng([list(GLYPHS).index(kind), seed])
    names = list(GLYPHS[kind])
    del names[seed % len(names)]
    canvas = _Canvas()
    if kind == "plans":
        _plan(canvas, names, random)
    else:
        _network(canvas, kind, names, random)
    return canvas.image(), canvas.planted


def draw_symbol(name: str, radius: float = 30) -> Image.Image:
    """Draw a clean crop of one symbol.

    Parameters
    ----------
    name : str
        The symbol, such as "valve", "diode" or "sofa".
    radius : float
        Half its length, in pixels.

    Returns
    -------
    PIL.Image.Image
        The symbol, with a margin of two pixels.
    """
    glyphs = {glyph_name: glyph for of_kind in GLYPHS.values() for glyph_name, glyph in of_kind.items()}
    side = round(3 * radius)
    canvas = _Canvas((side, side))
    canvas.plant(name, glyphs[name], at=side * (0.5 + 0.5j), axis=radius)
    x0, y0, x1, y1 = canvas.planted[0].box
    return canvas.image().crop((x0 - 2, y0 - 2, x1 + 2, y1 + 2))


def draw_collection(folder: PathLike, each: int = 12, *, force: bool = False) -> dict[Path, list[Planted]]:
    """Write sample drawings, in a subfolder for each kind.

    Parameters
    ----------
    folder : path
        Where to write.
    each : int
        How many drawings of each kind.
    force : bool
        Overwrite whatever files have their names.

    Returns
    -------
    dict of pathlib.Path to list of Planted
        The symbols in each file.
    """
    truth = {}
    for kind in GLYPHS:
        for seed in range(each):
            path = Path(folder, kind, f"{kind}-{seed:02}.png")
            image, planted = draw_drawing(kind, seed)
            with output(path, force=force) as draft:
                image.save(draft)
            truth[path] = planted
    return truth
