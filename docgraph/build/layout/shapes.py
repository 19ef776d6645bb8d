"""A page's layout in the form of a drawing, so that the same code mines, searches and maps it."""

from dataclasses import dataclass, replace

import cv2
import numpy as np

from docgraph.build.drawing.drawing import Drawing
from docgraph.build.drawing.relations import FIRST_LAYOUT_LABEL, LAYOUT_LABELS
from docgraph.build.drawing.shapes import REGION, Shapes
from docgraph.build.drawing.tracing.strokes import trace
from docgraph.build.layout.graph.regions import ALIGNMENTS, DIRECTIONS, region_graph
from docgraph.core.box import Box, as_rows, centres, diagonals
from docgraph.core.document import RULES, Page
from docgraph.io.drawings.raster import Raster

_LABELS_PER_DIRECTION = len(LAYOUT_LABELS) // len(DIRECTIONS)  # not aligned, aligned in one of three ways, or in all


@dataclass(frozen=True)
class RegionShapeSettings:
    """An index stores what these give. A higher weight makes that feature count for more between two regions."""

    picture_side: int = 700  # pixels of the picture that stands for the page
    bar_top: float = 0.6  # a line of text is drawn as a bar, from this share of its height down
    outline_width: int = 2  # pixels, for the other regions
    side_weight: float = 2  # of the left and the right side, as shares of the page
    flag_weight: float = 0.4  # of being bold, being text, and being a ruling line


REGION_SHAPES = RegionShapeSettings()


def layout_drawing(page: Page) -> Drawing:
    """Make each region a shape, described by its place, size, type and font, and join it to its neighbours."""
    sketch = trace(_picture(page)).sketch
    boxes = as_rows(region.box for region in page.regions)
    working_boxes = (boxes * sketch.scale).astype(np.float32)
    count = len(boxes)
    shapes = Shapes(
        kind=np.full(count, REGION, np.uint8),
        source=np.arange(count),
        lettering=np.zeros(count, bool),
        centre=centres(working_boxes),
        radius=diagonals(working_boxes) / 2,
        angle=np.zeros(count, np.float32),
        box=working_boxes,
        descriptor=_descriptors(page, boxes),
    )
    pairs, labels = _edges(page)
    return Drawing(sketch, shapes, None, pairs, labels)


def _picture(page: Page) -> Raster:
    scale = REGION_SHAPES.picture_side / max(page.width, page.height)
    pixels = np.full((round(page.height * scale) + 1, round(page.width * scale) + 1), 255, np.uint8)

    def draw(box: Box, thickness: int) -> None:
        x0, y0, x1, y1 = (round(corner * scale) for corner in box)
        cv2.rectangle(pixels, (x0, y0), (x1, y1), 0, thickness)

    for region in page.regions:
        if region.type == "text" and region.lines:
            for line in region.lines:
                draw(line.box._replace(y0=line.box.y0 + REGION_SHAPES.bar_top * line.box.height), cv2.FILLED)
        else:
            draw(region.box, REGION_SHAPES.outline_width)
    return Raster(pixels, None, scale)


def _descriptors(page: Page, boxes: np.ndarray) -> np.ndarray:
    x0, y0, x1, y1 = (boxes / [page.width, page.height, page.width, page.height]).T
    styles = [region.style() for region in page.regions]
    sizes = np.array([size for _, size, _ in styles])
    relative_sizes = np.ones(len(sizes))
    is_known = sizes > 0
    if is_known.any():
        relative_sizes[is_known] = sizes[is_known] / np.median(sizes[is_known])
    is_bold = [bold for _, _, bold in styles]
    is_text = [region.type == "text" for region in page.regions]
    is_rule = [region.type in RULES for region in page.regions]
    columns = [
        REGION_SHAPES.side_weight * x0,
        REGION_SHAPES.side_weight * x1,
        (y0 + y1) / 2,
        np.sqrt(np.abs(y1 - y0)),
        np.log(relative_sizes),
        REGION_SHAPES.flag_weight * np.column_stack([is_bold, is_text, is_rule]),
    ]
    return np.column_stack(columns).astype(np.float32)


def _edges(page: Page) -> tuple[np.ndarray, np.ndarray]:
    """Take the page graph's pairs of neighbouring regions. Label each by its direction and its alignment across it."""
    graph = region_graph(replace(page, frames=()))
    columns = graph.edge_attrs
    joins_regions = graph.edges[:, 0] < len(page.regions)
    edges = np.flatnonzero(np.isin(columns["label"], DIRECTIONS) & joins_regions & ~columns["tied"])
    direction = np.array([DIRECTIONS.index(label) for label in columns["label"][edges]], int)
    flags = np.column_stack([columns[f"aligned_{side}"][edges] for side in ALIGNMENTS])
    is_aligned = flags.reshape(-1, len(DIRECTIONS), 3)[np.arange(len(edges)), direction]
    alignment = np.where(is_aligned.any(1), 1 + is_aligned.argmax(1), 0)
    alignment[is_aligned.all(1)] = _LABELS_PER_DIRECTION - 1
    labels = FIRST_LAYOUT_LABEL + _LABELS_PER_DIRECTION * direction + alignment
    return graph.edges[edges], labels.astype(np.uint8)
