"""Pages with boxes drawn on them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw

from docgraph.core.box import Box, in_pixels
from docgraph.io.files import PathLike
from docgraph.io.output import output
from docgraph.retrieval.spot import Spots
from docgraph.retrieval.storage.entries import Entry
from docgraph.view.style import FAINT_ALPHA, colour

_MIN_LINE_PIXELS = 2
_MAX_LINE_PIXELS = 5
_PAGE_PIXELS_PER_LINE_PIXEL = 300  # a larger picture gets thicker outlines
_FIRST_QUERY_COLOUR = 3  # the palette's red


def with_outlines(
    page: Image.Image, page_size: tuple[float, float], boxes: Iterable[tuple[Box, str]], max_side: int | None = None
) -> Image.Image:
    """Copy a page's image, shrunk to `max_side` pixels if that is given, and outline each box in its colour.

    `page_size` is in the boxes' units.
    """
    image = page.copy()
    if max_side:
        image.thumbnail((max_side, max_side))
    image = image.convert("RGB")

    line_width = max(image.size) // _PAGE_PIXELS_PER_LINE_PIXEL
    line_width = int(np.clip(line_width, _MIN_LINE_PIXELS, _MAX_LINE_PIXELS))
    outwards = np.array([-1, -1, 1, 1]) * line_width  # so that the line does not hide what it surrounds
    pen = ImageDraw.Draw(image, "RGBA")
    for box, box_colour in boxes:
        corners = in_pixels(box, image.size, page_size) + outwards
        pen.rectangle(corners.tolist(), fill=box_colour + FAINT_ALPHA, outline=box_colour, width=line_width)
    return image


def save_marked(results: Sequence[Spots], folder: PathLike, *, force: bool = False) -> None:
    """Write a PNG file for each page with a hit, with a colour for each query."""
    boxes_by_page: dict[Entry, list[tuple[Box, str]]] = defaultdict(list)
    for number, spots in enumerate(results):
        for spot in spots:
            boxes_by_page[spot.document].append((spot.box, colour(_FIRST_QUERY_COLOUR + number)))

    for entry, boxes in boxes_by_page.items():
        # The id keeps apart files of one name from different folders.
        path = Path(folder, f"{entry.path.stem}-{entry.id}-marked.png")
        with output(path, force=force) as draft:
            page = results[0].collection.image(entry)
            with_outlines(page, (entry.width, entry.height), boxes).save(draft)
