"""A query beside its hits, with the symbols that they share outlined."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from PIL import Image

from docgraph.core.box import Box, areas, as_rows, shared_areas
from docgraph.retrieval.hits import Hit, Hits
from docgraph.view.galleries import show_image
from docgraph.view.marked import with_outlines
from docgraph.view.style import colour, grid, plain_label, show_message

type BoxesBySymbol = Mapping[int, list[Box]]

_MAX_OUTLINED_SYMBOLS = 8  # more colours could not be told apart
_NESTED_SHARE = 0.8  # a box with more of its area than this inside another is nested in it
_PAGE_PIXELS = 700  # the longer side of each page's picture
_NAME_LENGTH = 30  # characters that fit above a page


def draw_hits(hits: Hits, ax: Axes, *, most: int) -> None:
    shown = hits[:most]
    if not shown:
        show_message(ax, "No page shares anything with the query.")
        return
    if shown[0].document.key:  # only a text has a key, and it has no picture
        _draw_score_bars(shown, ax)
        return

    symbols = symbols_to_outline(shown)
    panels = []
    if hits.ink is not None:
        query = ink_image(hits.ink)
        panels.append((_outline_symbols(query, query.size, hits.outlines, symbols), "query"))
    for hit in shown:
        size = hit.document.width, hit.document.height
        page = _outline_symbols(hit.index.image(hit.document), size, hit.outlines(), symbols)
        panels.append((page, f"{hit.score:.2f}  {plain_label(hit.document.name, _NAME_LENGTH)}"))
    cells = grid(ax, len(panels), columns=4, cell_inches=(2.9, 2.2))
    for cell, (image, title) in zip(cells, panels):
        show_image(cell, image, title)


def ink_image(ink: np.ndarray) -> Image.Image:
    """Turn a mask of ink into a black on white image."""
    return Image.fromarray((1 - ink) * np.uint8(255))


def symbols_to_outline(hits: Sequence[Hit]) -> list[int]:
    """Choose a few of the symbols that the hits share with the query.

    Lettering is taken only if nothing else is shared. A symbol that mostly lies within those already chosen is skipped.
    """
    shared = list(dict.fromkeys(symbol for hit in hits for symbol in hit.shared))
    if not shared:
        return []
    symbols = hits[0].index.symbols
    graphics = [symbol for symbol in shared if not symbols[symbol].lettering]
    pages = [hit.outlines() for hit in hits if hit.shared]
    chosen: list[int] = []
    for symbol in graphics or shared:
        if not _is_mostly_nested(symbol, chosen, pages):
            chosen.append(symbol)
        if len(chosen) == _MAX_OUTLINED_SYMBOLS:
            break
    return chosen


def _is_mostly_nested(symbol: int, others: list[int], pages: Sequence[BoxesBySymbol]) -> bool:
    """Tell whether more than half of the symbol's boxes lie within a box of one of the `others`."""
    is_nested = []
    for boxes_by_symbol in pages:
        boxes = as_rows(boxes_by_symbol.get(symbol, []))
        other_boxes = as_rows(box for other in others for box in boxes_by_symbol.get(other, []))
        largest_overlaps = shared_areas(boxes, other_boxes).max(axis=1, initial=0)
        is_nested += (largest_overlaps > _NESTED_SHARE * areas(boxes)).tolist()
    return sum(is_nested) > len(is_nested) / 2


def _outline_symbols(
    page: Image.Image, size: tuple[float, float], boxes: BoxesBySymbol, symbols: list[int]
) -> Image.Image:
    """A symbol's colour comes from its place in `symbols`, so it is the same on every page."""
    coloured_boxes = []
    for number, symbol in enumerate(symbols):
        coloured_boxes += [(box, colour(number)) for box in boxes.get(symbol, [])]
    return with_outlines(page, size, coloured_boxes, _PAGE_PIXELS)


def _draw_score_bars(hits: list[Hit], ax: Axes) -> None:
    bottom_up = hits[::-1]
    ax.barh([plain_label(hit.id) for hit in bottom_up], [hit.score for hit in bottom_up], color=colour(0))
    ax.set_axis_on()
