"""On a scan, any small separate shape is taken for a letter. A verdict trusts that only where it stands in a word."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from docgraph.build.drawing.groups import incidence
from docgraph.core.box import centres
from docgraph.core.runs import run_boxes
from docgraph.core.sketch import Sketch


@dataclass(frozen=True)
class WordSettings:
    """A shape's size is the longer side of its box."""

    neighbours: int = 4
    gap: float = 0.7  # sizes between two letters of a word, at most
    size_ratio: float = 1.8  # between them, at most
    bar: float = 1.0  # line widths: a thinner shape is a bar


WORDS = WordSettings()


def components_of(sketch: Sketch) -> tuple[np.ndarray, np.ndarray]:
    """Return the connected component of each stroke, and each component's box."""
    if not len(sketch.ends):
        return np.zeros(0, int), np.zeros((0, 4))
    n_nodes = len(sketch.joints) + len(sketch.ends)
    own_nodes = np.arange(len(sketch.joints), n_nodes)[:, None]  # a ring has no joints, and stands for itself
    nodes = np.where(sketch.ends < 0, own_nodes, sketch.ends)
    groups = connected_components(incidence(nodes[:, 0], nodes[:, 1], (n_nodes, n_nodes)), directed=False)[1]
    numbers, component_of = np.unique(groups[nodes[:, 0]], return_inverse=True)
    stroke_boxes = run_boxes(sketch.points, sketch.offsets)
    boxes = np.tile([np.inf, np.inf, -np.inf, -np.inf], (len(numbers), 1))
    np.minimum.at(boxes[:, :2], component_of, stroke_boxes[:, :2])
    np.maximum.at(boxes[:, 2:], component_of, stroke_boxes[:, 2:])
    return component_of, boxes


def with_words_only(sketch: Sketch) -> Sketch:
    """Take the lettering flag from the shapes that have no letter of their own size beside them."""
    if not sketch.lettering.any():
        return sketch
    component_of, boxes = components_of(sketch)
    letters = np.unique(component_of[sketch.lettering])
    boxes = boxes[letters]
    sides = boxes[:, 2:] - boxes[:, :2]
    sizes = sides.max(1) + sketch.line_width
    is_bar = sides.min(1) < WORDS.bar * sketch.line_width

    nearest = KDTree(centres(boxes)).query(centres(boxes), list(range(2, WORDS.neighbours + 2)))[1]
    first, column = np.nonzero(nearest < len(letters))
    second = nearest[first, column]
    gaps = np.maximum(boxes[first, :2] - boxes[second, 2:], boxes[second, :2] - boxes[first, 2:]).max(1)
    is_close = gaps < WORDS.gap * np.maximum(sizes[first], sizes[second])
    is_alike = np.abs(np.log(sizes[first] / sizes[second])) < np.log(WORDS.size_ratio)
    is_pair = is_close & is_alike & ~(is_bar[first] & is_bar[second])

    is_in_word = np.zeros(len(letters), bool)
    is_in_word[first[is_pair]] = True
    is_in_word[first[is_close & is_in_word[second]]] = True  # a dot, a hyphen, or letters that have run together
    return replace(sketch, lettering=np.isin(component_of, letters[is_in_word]))
