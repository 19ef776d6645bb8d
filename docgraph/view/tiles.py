"""Small square pictures of boxes on indexed pages."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from PIL import Image

from docgraph.core.box import Box, in_pixels
from docgraph.retrieval.storage.entries import Entry
from docgraph.retrieval.storage.protocol import IndexLike
from docgraph.retrieval.visual.symbols import Symbol

type Place = tuple[Entry, Box]

TILE_PIXELS = 96
WHITE = 255
_CACHED_PAGES = 16
_PADDING_PIXELS = 2  # round a box, so that the strokes on its edge count as inside
_HALF_SIDE = 0.62  # of the square that is cut out, as a share of the box's longer side
_SURROUNDINGS_OPACITY = 0.25


class TileCutter:
    """Cuts boxes out of an index's pages, with a little of their surroundings in grey."""

    def __init__(self, index: IndexLike) -> None:
        self._page_image = lru_cache(_CACHED_PAGES)(index.image)

    def cut(self, places: Sequence[Place]) -> list[np.ndarray]:
        """Return a grey tile for each place. They are cut page by page, so that each page is decoded once."""
        tiles = {}
        for entry, box in sorted(places, key=lambda place: place[0].id):
            tiles[entry.id, box] = self._cut_one(entry, box)
        return [tiles[entry.id, box] for entry, box in places]

    def _cut_one(self, entry: Entry, box: Box) -> np.ndarray:
        page = self._page_image(entry)
        corners = in_pixels(box, page.size, (entry.width, entry.height)) + np.array([-1, -1, 1, 1]) * _PADDING_PIXELS
        square = _square_around(corners)
        ink = _crop_ink(page, square).resize((TILE_PIXELS, TILE_PIXELS), Image.Resampling.HAMMING)
        opacity = np.where(_inside_mask(square, corners), 1, _SURROUNDINGS_OPACITY)
        return WHITE - np.asarray(ink) * opacity


def sample_occurrences(symbol: Symbol, count: int) -> list[Place]:
    """Choose up to `count` of a symbol's occurrences, evenly from the best to the worst."""
    occurrences = symbol.occurrences
    ranks = np.linspace(0, len(occurrences) - 1, min(count, len(occurrences))).astype(int)
    return [(occurrences[rank].document, occurrences[rank].box) for rank in ranks]


def _square_around(corners: np.ndarray) -> list[int]:
    centre = (corners[:2] + corners[2:]) / 2
    half_side = _HALF_SIDE * (corners[2:] - corners[:2]).max()
    return np.round([*(centre - half_side), *(centre + half_side)]).astype(int).tolist()


def _crop_ink(page: Image.Image, square: list[int]) -> Image.Image:
    """Cut out the square as a negative, in which 0 is paper. What lies off the page is paper too."""
    left, top, right, bottom = square
    on_page = WHITE - np.asarray(page)[max(top, 0) : bottom, max(left, 0) : right]
    ink = Image.new("L", (right - left, bottom - top))
    ink.paste(Image.fromarray(on_page), (max(-left, 0), max(-top, 0)))
    return ink


def _inside_mask(square: list[int], corners: np.ndarray) -> np.ndarray:
    """Mark the pixels of a tile of `square` that lie within `corners`."""
    left, top, right, bottom = square
    x0, y0, x1, y1 = corners
    xs = np.linspace(left, right, TILE_PIXELS)
    ys = np.linspace(top, bottom, TILE_PIXELS)
    return np.outer((ys >= y0) & (ys <= y1), (xs >= x0) & (xs <= x1))
