"""A page made ready for the verdicts on any number of symbols."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import cv2
import numpy as np

from docgraph.core.box import diagonals
from docgraph.core.linework import Label
from docgraph.core.native import native
from docgraph.core.sketch import Sketch
from docgraph.symbols.spotting import Sheet
from docgraph.symbols.verdict.touching import UnruledInk, letter_heights
from docgraph.symbols.verdict.words import components_of, with_touching_letters, with_words_only


class SearchedPage:
    """`faces` has a row of x, y and radius for each face. Lengths are in working pixels."""

    def __init__(self, sketch: Sketch, faces: np.ndarray, labels: Sequence[Label] = ()) -> None:
        self.labels = labels  # in the page's own units
        self.traced = sketch  # as it is stored, and as examples are boxed on it
        self._faces = faces

    @cached_property
    def sheet(self) -> Sheet:
        return Sheet(self.traced, self._faces)

    @cached_property
    def sketch(self) -> Sketch:
        """The sketch in which only words count as lettering."""
        return with_words_only(self.traced)

    @cached_property
    def strokes(self) -> native.Strokes:
        return native_strokes(self._forgiving_sketch)

    @cached_property
    def strokes_without_numbers(self) -> native.Strokes:
        """The strokes for a symbol with numbered pins, beside which a lone letter is lettering too."""
        return self.strokes_without(self.traced.lettering)

    def strokes_without(self, is_excused: np.ndarray) -> native.Strokes:
        """Make strokes of which the flagged ones count as little against a place as lettering does."""
        sketch = self._forgiving_sketch
        return native_strokes(replace(sketch, lettering=sketch.lettering | is_excused))

    @cached_property
    def _forgiving_sketch(self) -> Sketch:
        sketch = with_touching_letters(self.sketch)
        heights = letter_heights(self.sketch)
        if not heights:
            return sketch
        return replace(sketch, lettering=sketch.lettering | UnruledInk(sketch, heights[0]).in_words())

    @cached_property
    def thickened_ink(self) -> np.ndarray:
        return cv2.dilate(self.sketch.ink, np.ones((3, 3), np.uint8))

    @cached_property
    def inked_places(self) -> np.ndarray:
        """The middles of the pixels of ink, in every other row and column."""
        return np.ascontiguousarray(2 * np.argwhere(self.sketch.ink[::2, ::2])[:, ::-1] + 0.5, np.float32)

    def nearest(self, places: np.ndarray, reach: float) -> tuple[np.ndarray, np.ndarray]:
        """Return the row of the nearest point to each place, whose last axis is x and y, and the step to it.

        Where no point lies within `reach`, the row is -1, and the step is `reach` along both axes.
        """
        rows = self.strokes.nearest(np.ascontiguousarray(places.reshape(-1, 2), np.float32), reach)
        rows = rows.reshape(places.shape[:-1])
        return rows, np.where(rows[..., None] < 0, reach, self.sketch.points.take(rows, 0) - places)

    def is_lettered(self, places: np.ndarray) -> np.ndarray:
        """Flag the places at which a vector page has lettering, which its sketch leaves out."""
        boxes = self.sketch.letter_boxes + self.sketch.line_width * np.array([-1, -1, 1, 1])
        boxes = boxes[((boxes[:, :2] < places.max(0)) & (boxes[:, 2:] > places.min(0))).all(1)]
        return ((places[:, None] > boxes[:, :2]) & (places[:, None] < boxes[:, 2:])).all(2).any(1)

    def is_ink(self, places: np.ndarray) -> np.ndarray:
        return look_up(self.sketch.ink, places) > 0


def native_strokes(sketch: Sketch) -> native.Strokes:
    component_of, boxes = components_of(sketch)
    sizes = diagonals(boxes)[component_of].astype(np.float32)
    lettering = sketch.lettering.view(np.uint8)
    return native.Strokes(sketch.points, sketch.tangents, sketch.offsets, sketch.ends, lettering, sizes)


def look_up(image: np.ndarray, places: np.ndarray) -> np.ndarray:
    """Read the pixels at some places, whose last axis is x and y. One off the image is read at its edge."""
    height, width = image.shape
    columns = np.minimum(np.maximum(places[..., 0].astype(np.intp), 0), width - 1)
    rows = np.minimum(np.maximum(places[..., 1].astype(np.intp), 0), height - 1)
    return image[rows, columns]
