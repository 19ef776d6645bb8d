"""Assemblies as the sheets show them."""

import textwrap
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patches import Rectangle
from PIL import Image

from docgraph.core.box import Box, in_pixels
from docgraph.retrieval.assemblies.results import Assemblies, Assembly, AssemblyOccurrence
from docgraph.retrieval.storage.protocol import IndexLike
from docgraph.view.style import FAINT_ALPHA, colour, grid, plain_label, show_message
from docgraph.view.tiles import WHITE

_COLUMNS = 4
_CELL_INCHES = (3.0, 2.9)
_CAPTION_SHARE = 0.2  # of a cell's height
_PICTURE_ASPECT = 1.25
_PICTURE_PIXELS = 700  # the most across, which keeps a file of many pictures small
_MARGIN = 0.9  # round an occurrence, in lengths of its smallest part, which leaves room for the tags
_LINE_LENGTH = 48  # characters that fit above a picture
_CAPTION_LINES = 4
_EXACT = colour(0)
_NEAR = colour(1)
_WIRE = colour(2)


class _Picture(NamedTuple):
    occurrence: AssemblyOccurrence
    lines: list[str]


def draw_assemblies(assemblies: Assemblies, ax: Axes, *, most: int) -> None:
    if not assemblies:
        show_message(ax, "No group of connected parts repeats.")
        return
    if len(assemblies) == 1:
        draw_assembly(assemblies[0], ax, most=most)
        return
    pictures = []
    for rank, assembly in enumerate(assemblies[:most], 1):
        shown = min(assembly.occurrences, key=_clutter)
        pictures.append(_Picture(shown, [f"{rank}. {assembly.support} times: {assembly.description}", _tags(shown)]))
    _draw_pictures(ax, assemblies[0].collection, pictures)


def draw_assembly(assembly: Assembly, ax: Axes, *, most: int) -> None:
    shown = [*assembly.occurrences[:most], *assembly.near_misses[:most]]
    if not shown:
        show_message(ax, "Nothing on the sheets is like this circuit.")
        return
    pictures = [_Picture(each, [each.document.name, _tags(each), *each.differences]) for each in shown]
    _draw_pictures(ax, assembly.collection, pictures)
    title = textwrap.shorten(f"{assembly.support} times: {assembly.description}", _LINE_LENGTH * _COLUMNS // 2)
    ax.set_title(plain_label(title, 2 * len(title)), fontsize=10)


def _clutter(occurrence: AssemblyOccurrence) -> tuple[int, float]:
    """The clearest occurrence has the fewest other terminals on its nets, and then the smallest box."""
    n_terminals = sum(len(net.terminals) for net in occurrence.nets)
    return n_terminals, occurrence.box.width + occurrence.box.height


def _tags(occurrence: AssemblyOccurrence) -> str:
    return textwrap.shorten(", ".join(occurrence.tags), _LINE_LENGTH, placeholder=" …")


def _draw_pictures(ax: Axes, index: IndexLike, pictures: Sequence[_Picture]) -> None:
    cells = grid(ax, len(pictures), columns=_COLUMNS, cell_inches=_CELL_INCHES)
    entry = None
    for cell, (occurrence, lines) in sorted(zip(cells, pictures), key=lambda pair: pair[1].occurrence.document.id):
        if occurrence.document != entry:  # each page is drawn once
            entry = occurrence.document
            page = index.image(entry)
        frame = cell.inset_axes((0, 0, 1, 1 - _CAPTION_SHARE))
        frame.set(xticks=[], yticks=[])
        frame.spines[:].set_color("0.8")
        _draw_occurrence(frame, page, occurrence)
        frame.set_title(_caption(lines), fontsize=8, pad=3)


def _caption(lines: Sequence[str]) -> str:
    """The last lines are short, and the first gives way to them."""
    rest = [row for line in lines[1:] for row in textwrap.wrap(line, _LINE_LENGTH)]
    first = textwrap.wrap(lines[0], _LINE_LENGTH, max_lines=max(1, _CAPTION_LINES - len(rest)), placeholder=" …")
    return "\n".join(plain_label(row, _LINE_LENGTH) for row in first + rest)


def _draw_occurrence(ax: Axes, page: Image.Image, occurrence: AssemblyOccurrence) -> None:
    window = _window(occurrence)
    _draw_sheet(ax, page, occurrence, window)
    wires = [wire for net in occurrence.nets for wire in net.wires]
    ax.add_collection(LineCollection(wires, colors=_WIRE, linewidths=2.5, alpha=0.5))
    outline = _NEAR if occurrence.differences else _EXACT
    for items, edge in ((occurrence.parts, outline), (occurrence.supplies, _WIRE)):
        for box in (item.box for item in items):
            ax.add_patch(Rectangle((box.x0, box.y0), box.width, box.height, ec=edge, fc=edge + FAINT_ALPHA))
    ax.set(xlim=(window.x0, window.x1), ylim=(window.y1, window.y0))


def _window(occurrence: AssemblyOccurrence) -> Box:
    box = occurrence.box
    margin = _MARGIN * min(max(part.box.width, part.box.height) for part in occurrence.parts)
    half_width = max(box.width / 2 + margin, (box.height / 2 + margin) * _PICTURE_ASPECT)
    half_height = half_width / _PICTURE_ASPECT
    x = (box.x0 + box.x1) / 2
    y = (box.y0 + box.y1) / 2
    return Box(x - half_width, y - half_height, x + half_width, y + half_height)


def _draw_sheet(ax: Axes, page: Image.Image, occurrence: AssemblyOccurrence, window: Box) -> None:
    size = (occurrence.document.width, occurrence.document.height)
    corners = np.clip(in_pixels(window, page.size, size).round(), 0, page.size * 2).astype(int).tolist()
    crop = page.crop(corners)
    crop.thumbnail((_PICTURE_PIXELS, _PICTURE_PIXELS))
    x0, y0, x1, y1 = in_pixels(corners, size, page.size)
    ax.imshow(crop, cmap="gray", vmin=0, vmax=WHITE, extent=(x0, x1, y1, y0))
