"""Level a PDF page whose text is all set at a slight angle, as the OCR layer of a skewed scan is."""

from dataclasses import replace

import numpy as np

from docgraph.core.box import Box, as_rows, centres
from docgraph.core.document import Word
from docgraph.io.marks import Marks, Paint
from docgraph.io.vector.matrices import bounds, corners, rotation, transformed, translation

_MIN_HEIGHT = 0.9  # of its font size, which a levelled word keeps


def without_skew(marks: Marks) -> Marks:
    """Turn the marks about the page's middle, so that the text is level."""
    words = {turn: _levelled_words(turned_alike, marks) for turn, turned_alike in marks.words.items()}
    paint = marks.paint
    paint = Paint(_levelled(paint.rectangles, marks), paint.colours, _levelled(paint.curves, marks))
    paths = _levelled(marks.paths, marks)
    images = _levelled(marks.images, marks)
    fields = list(map(Box._make, _levelled(as_rows(marks.fields), marks).tolist()))
    return replace(marks, words=words, paths=paths, images=images, paint=paint, fields=fields, skew=0.0)


def skewed(box: Box, skew: float, size: tuple[float, float]) -> Box:
    """Take a box from the levelled page back to the page as it was given."""
    return Box(*bounds(transformed(corners(np.array(box)), _about_middle(-skew, size))).tolist())


def _about_middle(degrees: float, size: tuple[float, float]) -> np.ndarray:
    width, height = size
    return translation(width / 2, height / 2) @ rotation(degrees) @ translation(-width / 2, -height / 2)


def _levelled(boxes: np.ndarray, marks: Marks, least_sides: np.ndarray | float = 0) -> np.ndarray:
    """Each box is taken to lie round a rectangle that is skewed with the text."""
    cosine, sine = np.abs(rotation(marks.skew)[0, :2])
    extents = boxes[:, 2:] - boxes[:, :2]
    sides = np.maximum((cosine * extents - sine * extents[:, ::-1]) / (cosine**2 - sine**2), least_sides)
    middles = transformed(centres(boxes), _about_middle(marks.skew, (marks.width, marks.height)))
    return np.hstack([middles - sides / 2, middles + sides / 2])


def _levelled_words(words: list[Word], marks: Marks) -> list[Word]:
    boxes = as_rows(word.box for word in words)
    sizes = np.array([word.size for word in words])[:, None]
    least_sides = np.minimum(_MIN_HEIGHT * sizes, boxes[:, 2:] - boxes[:, :2])
    levelled = _levelled(boxes, marks, least_sides).tolist()
    return [word._replace(box=Box(*box)) for word, box in zip(words, levelled)]
