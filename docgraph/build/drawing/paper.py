"""A drawing's graph as Barbu et al. build it: connected components, joined where their centres are close."""

import cv2
import numpy as np
from scipy.spatial import KDTree

from docgraph.build.drawing.relations import (
    Neighbourhood,
    distinct_pairs,
    node_of_outline,
    proximity_edges,
    voronoi_edges,
)
from docgraph.build.drawing.settings import SETTINGS
from docgraph.build.drawing.shapes import COMPONENT, Shapes
from docgraph.build.drawing.strokes import Tracing
from docgraph.build.drawing.zernike import orders
from docgraph.core.box import centres, diagonals

_NORMAL_SIDE = 48  # pixels: larger components are reduced to this, as the moments' time grows with the area
_MOST_NEIGHBOURS = 12


def paper_shapes(tracing: Tracing) -> Shapes:
    from mahotas.features import zernike_moments

    source = np.flatnonzero(~tracing.outlines.is_face)
    _, labels, stats, _ = cv2.connectedComponentsWithStats(tracing.sketch.ink)
    boxes = np.zeros((len(source), 4), np.float32)
    descriptors = np.zeros((len(source), len(orders(SETTINGS.paper_degree))), np.float32)
    for i, outline in enumerate(source):
        column, row = tracing.outlines.contours[outline][0]
        x, y, width, height = stats[labels[row, column], :4]
        pixels = (labels[y : y + height, x : x + width] == labels[row, column]).astype(np.float32)
        if (shrink := _NORMAL_SIDE / max(width, height)) < 1:
            size = [max(1, round(side * shrink)) for side in (width, height)]
            pixels = cv2.resize(pixels, size, interpolation=cv2.INTER_AREA)
        inked = np.argwhere(pixels)
        radius = np.hypot(*(inked - inked.mean(0)).T).max() + 1
        boxes[i], descriptors[i] = (x, y, x + width, y + height), zernike_moments(pixels, radius, SETTINGS.paper_degree)
    kinds, angles = np.full(len(source), COMPONENT, np.uint8), np.zeros(len(source), np.float32)
    return Shapes(
        kinds, source, np.zeros(len(source), bool), centres(boxes), diagonals(boxes) / 2, angles, boxes, descriptors
    )


def paper_edges(tracing: Tracing, shapes: Shapes, neighbourhood: Neighbourhood) -> np.ndarray:
    """The paper leaves its threshold to each image. Here it follows the usual gap between nearest centres."""
    if len(shapes) < 2:
        return np.zeros((0, 2), np.int32)
    if neighbourhood == "near":
        gaps = KDTree(shapes.centre).query(shapes.centre, [2, _MOST_NEIGHBOURS + 1])[0]
        # Where a few components crowd together, a clique of them would drown the miner.
        radius = min(SETTINGS.paper_reach * np.median(gaps[:, 0]), gaps[:, 1].min())
        pairs = proximity_edges(shapes.centre, radius)
    elif neighbourhood == "voronoi":
        pairs = node_of_outline(tracing, shapes)[voronoi_edges(tracing)]
    else:  # components are adjacent where one lies in a face of the other
        parents = np.append(tracing.outlines.parents, -1)
        pairs = node_of_outline(tracing, shapes)[np.column_stack([shapes.source, parents[parents[shapes.source]]])]
    return pairs[distinct_pairs(pairs)].astype(np.int32)
