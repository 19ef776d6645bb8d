"""A page's layout in the form of a drawing, so that the same code mines, searches and maps it."""

import cv2
import numpy as np

from docgraph.build.drawing.drawing import Drawing
from docgraph.build.drawing.relations import FIRST_LAYOUT_LABEL
from docgraph.build.drawing.shapes import REGION, Shapes
from docgraph.build.drawing.strokes import trace
from docgraph.build.layout.graph import TOLERANCE, alignments, neighbours
from docgraph.core.box import as_rows, centres, diagonals
from docgraph.core.document import RULES, Page
from docgraph.io.drawings.raster import Raster

_SIDE = 700  # pixels of the picture that stands for the page


def layout_drawing(page: Page) -> Drawing:
    """Each region is a shape, described by its place, size, type and font. The picture shows lines as bars."""
    scale, regions = _SIDE / max(page.width, page.height), page.regions
    picture = np.full((round(page.height * scale) + 1, round(page.width * scale) + 1), 255, np.uint8)
    for region in regions:
        bars = [
            line.box._replace(y0=line.box.y0 + 0.6 * line.box.height) for line in region.lines if region.type == "text"
        ]
        for box in bars or [region.box]:
            x0, y0, x1, y1 = (round(corner * scale) for corner in box)
            cv2.rectangle(picture, (x0, y0), (x1, y1), 0, cv2.FILLED if bars else 2)
    sketch = trace(Raster(picture, None, scale)).sketch

    boxes, styles = as_rows(region.box for region in regions), [region.style() for region in regions]
    x0, y0, x1, y1 = (boxes / ([page.width, page.height] * 2)).T
    sizes = np.array([size for _, size, _ in styles])
    relative = np.where(sizes > 0, sizes / np.median(sizes[sizes > 0]), 1) if sizes.any() else sizes + 1
    flags = [(bold, r.type == "text", r.type in RULES) for r, (_, _, bold) in zip(regions, styles)]
    descriptor = np.column_stack(
        [2 * x0, 2 * x1, (y0 + y1) / 2, np.sqrt(np.abs(y1 - y0)), np.log(relative), 0.4 * np.reshape(flags, (-1, 3))]
    )
    pairs = neighbours(boxes)
    aligned = alignments(boxes[pairs[:, 0]], boxes[pairs[:, 1]], TOLERANCE * page.width).reshape(-1, 2, 3)[
        np.arange(len(pairs)), pairs[:, 2]
    ]
    alignment = np.where(aligned.all(1), 4, np.where(aligned.any(1), 1 + aligned.argmax(1), 0))

    count, boxes = len(regions), (boxes * sketch.scale).astype(np.float32)
    nothing = np.zeros(count, np.float32)
    shapes = Shapes(
        np.full(count, REGION, np.uint8),
        np.arange(count),
        nothing > 0,
        centres(boxes),
        diagonals(boxes) / 2,
        nothing,
        boxes,
        descriptor.astype(np.float32),
    )
    return Drawing(
        sketch,
        shapes,
        None,
        pairs[:, :2].astype(np.int32),
        (FIRST_LAYOUT_LABEL + 5 * pairs[:, 2] + alignment).astype(np.uint8),
    )
