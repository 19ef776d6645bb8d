"""A page made ready for the verdicts on any number of symbols."""

from functools import cached_property

import cv2
import numpy as np
from scipy.spatial import KDTree

from docgraph.core.box import diagonals
from docgraph.core.runs import ranges, run_boxes
from docgraph.core.sketch import Sketch
from docgraph.symbols.spotting import Sheet
from docgraph.symbols.verdict.words import components_of, with_words_only


class SearchedPage:
    """`faces` has a row of x, y and radius for each face. Lengths are in working pixels."""

    def __init__(self, sketch: Sketch, faces: np.ndarray) -> None:
        self.sketch = with_words_only(sketch)
        self.sheet = Sheet(sketch, faces)

    @cached_property
    def tree(self) -> KDTree:
        return KDTree(self.sketch.points, leafsize=32, balanced_tree=False, compact_nodes=False)

    @cached_property
    def stroke_boxes(self) -> np.ndarray:
        return np.asfortranarray(run_boxes(self.sketch.points, self.sketch.offsets))

    @cached_property
    def component_sizes(self) -> np.ndarray:
        """For each stroke, the diagonal of the box round all that is connected with it."""
        component_of, boxes = components_of(self.sketch)
        return diagonals(boxes)[component_of]

    @cached_property
    def thickened_ink(self) -> np.ndarray:
        return cv2.dilate(self.sketch.ink, np.ones((3, 3), np.uint8))

    @cached_property
    def inked_places(self) -> np.ndarray:
        """The middles of the pixels of ink, in every other row and column."""
        return (2 * np.argwhere(self.sketch.ink[::2, ::2])[:, ::-1] + 0.5).astype(np.float32)

    def nearest(self, places: np.ndarray) -> np.ndarray:
        """Return the row of the nearest point to each place, whose last axis is x and y."""
        return self.tree.query(places)[1]

    def points_in(self, low: np.ndarray, high: np.ndarray, stride: int) -> np.ndarray:
        """Return the rows of every so many points of the strokes that reach into a box, and more besides."""
        boxes = self.stroke_boxes
        strokes = np.flatnonzero(
            (boxes[:, 0] < high[0]) & (boxes[:, 2] > low[0]) & (boxes[:, 1] < high[1]) & (boxes[:, 3] > low[1])
        )
        starts = self.sketch.offsets[strokes]
        counts = -((starts - self.sketch.offsets[strokes + 1]) // stride)
        return np.repeat(starts, counts) + stride * ranges(np.zeros_like(counts), counts)

    def is_lettered(self, places: np.ndarray) -> np.ndarray:
        """Flag the places at which a vector page has lettering, which its sketch leaves out."""
        boxes = self.sketch.letter_boxes + self.sketch.line_width * np.array([-1, -1, 1, 1])
        boxes = boxes[((boxes[:, :2] < places.max(0)) & (boxes[:, 2:] > places.min(0))).all(1)]
        return ((places[:, None] > boxes[:, :2]) & (places[:, None] < boxes[:, 2:])).all(2).any(1)

    def is_ink(self, places: np.ndarray) -> np.ndarray:
        return look_up(self.sketch.ink, places) > 0


def look_up(image: np.ndarray, places: np.ndarray) -> np.ndarray:
    """Read the pixels at some places, whose last axis is x and y. One off the image is read at its edge."""
    height, width = image.shape
    columns = np.minimum(np.maximum(places[..., 0].astype(np.intp), 0), width - 1)
    rows = np.minimum(np.maximum(places[..., 1].astype(np.intp), 0), height - 1)
    return image[rows, columns]
