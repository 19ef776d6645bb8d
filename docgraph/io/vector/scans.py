"""Telling a page that holds a scan from one whose images are only logos and fill patterns."""

from collections import Counter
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
    # Images that cover less are logos. Those that cover more are reported, if the page is still read as lines.
    max_logo_cover: float = 0.05
    max_frame_lines: int = 50  # on a page with so few lines, anything larger than a logo is the drawing


_SETTINGS = _ScanSettings()


def needs_pixels(page: VectorPage) -> bool:
    """Tell whether much of what a page shows is missing from its lines."""
    line_count = len(page.linework)
    if not line_count:
        return True
    is_only_framed = line_count <= _SETTINGS.max_frame_lines
    return _picture_covers(page).sum() >= (_SETTINGS.max_logo_cover if is_only_framed else _SETTINGS.min_cover)


def unread_images(page: VectorPage) -> Counter[str]:
    """Count the images that are lost if a page is read as lines, apart from logos and the tiles of fill patterns."""
    count = 0 if needs_pixels(page) else np.count_nonzero(_picture_covers(page) >= _SETTINGS.max_logo_cover)
    return +Counter({"image among the lines": int(count)})


def _picture_covers(page: VectorPage) -> np.ndarray:
    """Measure the share of the page that each image covers, and leave out the tiles of fill patterns."""
    width = page.linework.width
    height = page.linework.height
    boxes = page.image_boxes
    is_long = (boxes[:, 2:] - boxes[:, :2]).max(axis=1) >= _SETTINGS.min_length * min(width, height)
    return areas(boxes[is_long | (page.image_pixels >= _SETTINGS.min_tile_pixels)]) / (width * height)
