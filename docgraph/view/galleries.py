"""Hits, spots, symbols and shapes as grids of pictures."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from PIL import Image

from docgraph.core.box import Box, areas, as_rows, shared_areas
from docgraph.retrieval.hits import Hit, Hits
from docgraph.retrieval.spot import Spots
from docgraph.retrieval.storage.entries import Entry
from docgraph.retrieval.storage.protocol import IndexLike
from docgraph.retrieval.visual.shapes import ShapeClasses
from docgraph.retrieval.visual.symbols import Symbol, Symbols
from docgraph.view.graphs import draw_pattern
from docgraph.view.marked import outlined
from docgraph.view.style import caption, cells, colour, literal

_OUTLINED = 8  # symbols: more colours could not be told apart
_TILE = 96


class Tiles:
    """Square pictures of boxes, with a little of their surroundings in grey."""

    def __init__(self, index: IndexLike) -> None:
        self._page = lru_cache(16)(index.image)

    def __call__(self, places: Sequence[tuple[Entry, Box]]) -> list[np.ndarray]:
        by_page = sorted(range(len(places)), key=lambda i: places[i][0].id)
        made = {i: self._tile(*places[i]) for i in by_page}
        return [made[i] for i in range(len(places))]

    def _tile(self, entry: Entry, box: Box) -> np.ndarray:
        page = self._page(entry)
        corners = np.multiply(box, page.width / entry.width) + np.array([-2, -2, 2, 2])
        middle, half = (corners[:2] + corners[2:]) / 2, 0.62 * (corners[2:] - corners[:2]).max()
        square = np.round([*(middle - half), *(middle + half)]).astype(int)
        ink = 255 - np.asarray(page)[max(square[1], 0) : square[3], max(square[0], 0) : square[2]]
        framed = Image.new("L", (square[2] - square[0], square[3] - square[1]))
        framed.paste(Image.fromarray(ink), (int(max(-square[0], 0)), int(max(-square[1], 0))))
        x, y = (np.linspace(square[axis], square[axis + 2], _TILE) for axis in (0, 1))
        inside = np.outer((y >= corners[1]) & (y <= corners[3]), (x >= corners[0]) & (x <= corners[2]))
        return 255 - np.asarray(framed.resize((_TILE, _TILE), Image.Resampling.HAMMING)) * np.where(inside, 1, 0.25)


def _show(cell: Axes, picture: Any, title: str) -> None:
    cell.imshow(picture, cmap="gray", vmin=0, vmax=255)
    caption(cell, title)


def telling_symbols(hits: Sequence[Hit]) -> list[int]:
    """The shared symbols worth outlining: graphics, and not those that stand mostly within one already chosen."""
    outlines, chosen = [hit.outlines() for hit in hits if hit.shared], list[int]()
    shared = list(dict.fromkeys(symbol for hit in hits for symbol in hit.shared))
    symbols = hits[0].index.symbols if shared else Symbols()
    for symbol in [number for number in shared if not symbols[number].lettering] or shared:
        is_within = []
        for own in outlines:
            boxes, taken = as_rows(own.get(symbol, [])), as_rows(box for n in chosen for box in own.get(n, []))
            is_within += (shared_areas(boxes, taken).max(1, initial=0) > 0.8 * areas(boxes)).tolist()
        if len(chosen) < _OUTLINED and sum(is_within) <= len(is_within) / 2:
            chosen.append(symbol)
    return chosen


def draw_hits(hits: Hits, ax: Axes, *, most: int = 7) -> None:
    """The query and its hits. A symbol that they share has the same colour in each."""
    shown = hits[:most]
    if shown and shown[0].document.key:
        ax.barh([literal(hit.id) for hit in shown[::-1]], [hit.score for hit in shown[::-1]], color=colour(0))
        ax.set_axis_on()
        return
    shared = telling_symbols(shown)

    def boxes(outlines: Mapping[int, list[Box]]) -> list[tuple[Box, str]]:
        return [(box, colour(n)) for n, symbol in enumerate(shared) for box in outlines.get(symbol, [])]

    pictures = [
        (
            outlined(hit.index.image(hit.document), hit.document.width, boxes(hit.outlines()), 700),
            f"{hit.score:.2f}  {literal(hit.document.name, 30)}",
        )
        for hit in shown
    ]
    if hits.ink is not None and shown:
        query = Image.fromarray((1 - hits.ink) * np.uint8(255))
        pictures.insert(0, (outlined(query, query.width, boxes(hits.outlines), 700), "query"))
    for cell, (picture, title) in zip(
        cells(ax, len(pictures), 4, (2.9, 2.2), "No page shares anything with the query."), pictures
    ):
        _show(cell, picture, title)


def draw_spots(spots: Spots, ax: Axes, *, most: int = 60) -> None:
    """A contact sheet, with each hit's score."""
    shown = spots[:most]
    tiles = Tiles(spots.collection)([(spot.document, spot.box) for spot in shown])
    for cell, tile, spot in zip(cells(ax, len(shown), 12, (0.9, 0.85), "No copy was found."), tiles, shown):
        _show(cell, tile, f"{spot.score:.2f}")


def spread(symbol: Symbol, count: int) -> list[tuple[Entry, Box]]:
    """Occurrences from the best to the worst."""
    found = symbol.occurrences
    return [
        (found[i].document, found[i].box) for i in np.linspace(0, len(found) - 1, min(count, len(found))).astype(int)
    ]


def draw_symbol(symbol: Symbol, ax: Axes, *, most: int = 5) -> None:
    """The symbol's graph, and some of its occurrences."""
    places = spread(symbol, most)
    first, *rest = cells(ax, len(places) + 1, 6, (1.9, 1.9), "")
    draw_pattern(symbol.graph, first, keep_size=True)
    caption(first, f"symbol {symbol.id}, on {symbol.support} pages")
    for cell, tile, (entry, _) in zip(rest, Tiles(symbol.index)(places), places):
        _show(cell, tile, literal(entry.name, 24))


def _draw_strips(ax: Axes, index: IndexLike, rows: list[tuple[str, list[tuple[Entry, Box]]]]) -> None:
    tiles = iter(Tiles(index)([place for _, places in rows for place in places]))
    for cell, (title, places) in zip(cells(ax, len(rows), 6, (2.1, 0.66), "Nothing recurs in this collection."), rows):
        strip = [next(tiles) for _ in places] + [np.full((_TILE, _TILE), 255)] * (3 - len(places))
        _show(cell, np.hstack(strip), title)


def draw_symbols(symbols: Symbols, ax: Axes, *, most: int = 36) -> None:
    """Three occurrences of each: the best, a middling one and the worst."""
    if not symbols:
        cells(ax, 0, 1, (1, 1), "Nothing recurs in this collection.")
        return
    rows = [(f"{s.id}: {len(s.occurrences)} on {s.support} pages", spread(s, 3)) for s in symbols[:most]]
    _draw_strips(ax, symbols[0].index, rows)


def draw_shapes(shapes: ShapeClasses, ax: Axes, *, most: int = 30) -> None:
    """Three members of each of the commonest shape classes of each kind."""
    _draw_strips(ax, shapes.index, [(f"{number}: {kind}", places) for number, kind, places in shapes.samples(most, 3)])
