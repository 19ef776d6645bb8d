"""Telling a page that holds a scan from one whose images are only logos and fill patterns."""

from dataclasses import dataclass

import numpy as np

from docgraph.core.box import areas
from docgraph.io.vector.page import VectorPage


@dataclass(frozen=True)
class _ScanSettings:
    # The share of the page that images must cover. Logos cover a few percent; a scan on a larger sheet, a quarter.
    min_cover: float = 0.15
    # An image whose longer side is a smaller share of the page's shorter side is a tile of a fill pattern, unless it
    # has the pixels of a scan's tile. A scan's strips are long, however thin.
    min_length: float = 0.1
    min_tile_pixels: int = 128 * 128
    max_frame_lines: int = 50  # a page with so few lines, and an image, has them only as a frame around the image


_SETTINGS = _ScanSettings()


def needs_pixels(page: VectorPage) -> bool:
    """Tell whether much of what a page shows is missing from its lines."""
    linework = page.linework
    boxes = page.image_boxes
    if not len(linework):
        return True
    lengths = (boxes[:, 2:] - boxes[:, :2]).max(axis=1)
    is_long = lengths >= _SETTINGS.min_length * min(linework.width, linework.height)
    is_picture = is_long | (page.image_pixels >= _SETTINGS.min_tile_pixels)
    picture_area = areas(boxes[is_picture]).sum()
    if len(linework) <= _SETTINGS.max_frame_lines and is_picture.any():
        return True
    return bool(picture_area >= _SETTINGS.min_cover * np.float64(linework.width * linework.height))
