"""Spotted copies, symbols and shapes as grids of tiles."""

import numpy as np
from matplotlib.axes import Axes
from PIL import Image

from docgraph.retrieval.spot import Spots
from docgraph.retrieval.storage.protocol import IndexLike
from docgraph.retrieval.visual.shapes import ShapeClasses
from docgraph.retrieval.visual.symbols import Symbol, Symbols
from docgraph.view.patterns import draw_pattern
from docgraph.view.style import caption, grid, plain_label, show_message
from docgraph.view.tiles import TILE_PIXELS, WHITE, Place, TileCutter, sample_occurrences

_TILES_IN_STRIP = 3
_NAME_LENGTH = 24  # characters that fit above a tile
_NOTHING_RECURS = "Nothing recurs in this collection."


def show_image(cell: Axes, image: np.ndarray | Image.Image, title: str) -> None:
    cell.imshow(image, cmap="gray", vmin=0, vmax=WHITE)
    caption(cell, title)


def draw_spots(spots: Spots, ax: Axes, *, most: int) -> None:
    shown = spots[:most]
    if not shown:
        show_message(ax, "No copy was found.")
        return
    tiles = TileCutter(spots.collection).cut([(spot.document, spot.box) for spot in shown])
    cells = grid(ax, len(shown), columns=12, cell_inches=(0.9, 0.85))
    for cell, tile, spot in zip(cells, tiles, shown):
        show_image(cell, tile, f"{spot.score:.2f}")


def draw_symbol(symbol: Symbol, ax: Axes, *, most: int) -> None:
    places = sample_occurrences(symbol, most)
    graph_cell, *tile_cells = grid(ax, 1 + len(places), columns=6, cell_inches=(1.9, 1.9))
    draw_pattern(symbol.graph, graph_cell, keep_size=True)
    caption(graph_cell, f"symbol {symbol.id}, on {symbol.support} pages")
    tiles = TileCutter(symbol.index).cut(places)
    for cell, tile, (entry, _) in zip(tile_cells, tiles, places):
        show_image(cell, tile, plain_label(entry.name, _NAME_LENGTH))


def draw_symbols(symbols: Symbols, ax: Axes, *, most: int) -> None:
    if not symbols:
        show_message(ax, _NOTHING_RECURS)
        return
    strips = []
    for symbol in symbols[:most]:
        title = f"{symbol.id}: {len(symbol.occurrences)} on {symbol.support} pages"
        strips.append((title, sample_occurrences(symbol, _TILES_IN_STRIP)))
    _draw_strips(ax, symbols[0].index, strips)


def draw_shapes(shapes: ShapeClasses, ax: Axes, *, most: int) -> None:
    strips = [(f"{number}: {kind}", places) for number, kind, places in shapes.samples(most, _TILES_IN_STRIP)]
    _draw_strips(ax, shapes.index, strips)


def _draw_strips(ax: Axes, index: IndexLike, strips: list[tuple[str, list[Place]]]) -> None:
    """Draw a grid of strips, each of which is a title and a few tiles side by side."""
    if not strips:
        show_message(ax, _NOTHING_RECURS)
        return
    # All tiles are cut in one call, which reads each page once.
    all_places = [place for _, places in strips for place in places]
    tiles = iter(TileCutter(index).cut(all_places))
    blank = np.full((TILE_PIXELS, TILE_PIXELS), WHITE)
    cells = grid(ax, len(strips), columns=6, cell_inches=(2.1, 0.66))
    for cell, (title, places) in zip(cells, strips):
        strip = [next(tiles) for _ in places]
        strip += [blank] * (_TILES_IN_STRIP - len(places))
        show_image(cell, np.hstack(strip), title)
