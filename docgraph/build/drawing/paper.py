"""A drawing's graph as Barbu et al. build it, in section 2 of "Indexation of Document Images Using Frequent Items".

1. The nodes are the connected components of the binary image: `connected_components`.
2. Each is described as c = (id, x, y, v), by its box's centre and its Zernike magnitudes: `paper_shapes`.
3. Clustering the vectors v of a collection gives each component a label l: `clusters.py`, for section 2.1.
4. An edge joins two components whose centres lie within a threshold t: `paper_edges`.

Section 3, which mines the graphs, is in `docgraph.symbols.motifs`.
"""

from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np
from scipy.spatial import KDTree

from docgraph.build.drawing.relations import NO_PAIRS, Neighbourhood, distinct_pairs, node_of_outline, voronoi_edges
from docgraph.build.drawing.shapes import COMPONENT, Shapes
from docgraph.build.drawing.tracing.strokes import Tracing
from docgraph.build.drawing.zernike import orders
from docgraph.core.box import centres, diagonals


@dataclass(frozen=True)
class BarbuSettings:
    """What the paper leaves open. An index stores what these give, so a change needs a new index format."""

    zernike_degree: int = 6  # 16 magnitudes, as many as the paper takes of a whole image
    max_side: int = 48  # pixels; a larger component is reduced to this, as the moments' time grows with its area
    reach: float = 1.6  # the threshold t, in median distances from a component to its nearest
    max_neighbours: int = 12  # t shrinks until none has more, ties apart, as a clique would drown the miner


BARBU = BarbuSettings()


class Component(NamedTuple):
    """The paper's c = (id, P): the number of its outline, its box, and its pixels as a mask of that box."""

    outline: int
    box: tuple[int, int, int, int]
    pixels: np.ndarray


def connected_components(tracing: Tracing) -> list[Component]:
    """Return the sets of adjacent ink pixels, diagonal neighbours included, in the order of their outlines."""
    from skimage.measure import label, regionprops

    labels = label(tracing.sketch.ink.view(bool), connectivity=2)
    regions = regionprops(labels)
    components = []
    for outline in np.flatnonzero(~tracing.outlines.is_face).tolist():
        x, y = tracing.outlines.contours[outline][0]
        region = regions[labels[y, x] - 1]
        top, left, bottom, right = region.bbox
        components.append(Component(outline, (left, top, right, bottom), region.image))
    return components


def zernike_features(pixels: np.ndarray) -> np.ndarray:
    """Return the paper's vector v: Zernike magnitudes on the disc round the component's centre of mass."""
    from mahotas.features import zernike_moments

    image = _normalised(pixels)
    y, x = image.nonzero()
    radius = np.hypot(y - y.sum() / len(y), x - x.sum() / len(x)).max() + 1
    return zernike_moments(image, radius, BARBU.zernike_degree)


def paper_shapes(tracing: Tracing) -> Shapes:
    """Describe each connected component by the centre of its box, and by its Zernike magnitudes."""
    components = connected_components(tracing)
    count = len(components)
    boxes = np.array([component.box for component in components], np.float32).reshape(count, 4)
    return Shapes(
        kind=np.full(count, COMPONENT, np.uint8),
        source=np.array([component.outline for component in components], np.int64),
        lettering=np.zeros(count, bool),
        centre=centres(boxes),
        radius=diagonals(boxes) / 2,
        angle=np.zeros(count, np.float32),
        box=boxes,
        descriptor=_feature_vectors(components),
    )


def proximity_threshold(points: np.ndarray) -> float:
    """Choose the threshold t in pixels, which the paper leaves to each image's "global characteristics"."""
    # A point's first neighbour is itself.
    distances = KDTree(points).query(points, [2, BARBU.max_neighbours + 1])[0]
    to_nearest, to_last_allowed = distances.T
    return min(BARBU.reach * np.median(to_nearest), to_last_allowed.min())


def proximity_edges(points: np.ndarray, threshold: float) -> np.ndarray:
    """Join the points that lie within `threshold` pixels. Each pair appears once, lower index first."""
    return KDTree(points).query_pairs(threshold, output_type="ndarray")


def paper_edges(tracing: Tracing, shapes: Shapes, neighbourhood: Neighbourhood) -> np.ndarray:
    """Return the unlabelled edges. "near" is the paper's own rule, and its introduction mentions the other two."""
    if len(shapes) < 2:
        return NO_PAIRS
    if neighbourhood == "near":
        pairs = proximity_edges(shapes.centre, proximity_threshold(shapes.centre))
    elif neighbourhood == "voronoi":
        pairs = node_of_outline(tracing, shapes)[voronoi_edges(tracing)]
    else:  # components are adjacent where one lies in a face of the other
        parents = np.append(tracing.outlines.parents, -1)
        enclosing = parents[parents[shapes.source]]
        pairs = node_of_outline(tracing, shapes)[np.column_stack([shapes.source, enclosing])]
    return pairs[distinct_pairs(pairs)].astype(np.int32)


def _normalised(pixels: np.ndarray) -> np.ndarray:
    """Reduce a large component. Each pixel of the result holds the share of it that was ink."""
    image = pixels.astype(np.float32)
    factor = BARBU.max_side / max(image.shape)
    if factor >= 1:
        return image
    size = [max(1, round(side * factor)) for side in image.shape[::-1]]
    return cv2.resize(image, size, interpolation=cv2.INTER_AREA)


def _feature_vectors(components: list[Component]) -> np.ndarray:
    """Drawings repeat their dots, dashes and letters pixel for pixel, so each distinct image is measured once."""
    vectors = np.zeros((len(components), len(orders(BARBU.zernike_degree))), np.float32)
    measured: dict[tuple[tuple[int, ...], bytes], np.ndarray] = {}
    for row, component in enumerate(components):
        key = component.pixels.shape, np.packbits(component.pixels).tobytes()
        if key not in measured:
            measured[key] = zernike_features(component.pixels)
        vectors[row] = measured[key]
    return vectors
