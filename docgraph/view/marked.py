"""Pages with boxes drawn on them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw

from docgraph.core.box import Box
from docgraph.io.files import PathLike
from docgraph.io.output import output
from docgraph.retrieval.spot import Spots
from docgraph.retrieval.storage.entries import Entry
from docgraph.view.style import colour


def outlined(
    page: Image.Image, width: float, boxes: Iterable[tuple[Box, str]], longest: int | None = None
) -> Image.Image:
    """`width` is the page's in the boxes' units."""
    picture = page.copy()
    if longest:
        picture.thumbnail((longest, longest))
    picture = picture.convert("RGB")
    pen, weight = ImageDraw.Draw(picture, "RGBA"), max(2, min(max(picture.size) // 300, 5))
    for box, shade in boxes:
        corners = np.multiply(box, picture.width / width) + np.array([-1, -1, 1, 1]) * weight
        pen.rectangle(corners.tolist(), fill=shade + "22", outline=shade, width=weight)
    return picture


def save_marked(results: Sequence[Spots], folder: PathLike, *, force: bool = False) -> None:
    """One picture for each page with a hit, with a colour for each query."""
    boxes: dict[Entry, list[tuple[Box, str]]] = defaultdict(list)
    for number, spots in enumerate(results):
        for spot in spots:
            boxes[spot.document].append((spot.box, colour(number + 3)))
    for entry, own in boxes.items():
        # The number keeps apart files of one name from different folders.
        with output(Path(folder, f"{entry.path.stem}-{entry.id}-marked.png"), force=force) as draft:
            outlined(results[0].collection.image(entry), entry.width, own).save(draft)
