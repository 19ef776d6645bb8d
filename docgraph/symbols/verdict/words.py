"""On a scan, any small separate shape is taken for a letter. A verdict trusts that only where it stands in a word."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from docgraph.build.drawing.groups import incidence
from docgraph.core.box import centres, covered
from docgraph.core.runs import run_boxes
from docgraph.core.sketch import Sketch


@dataclass(frozen=True)
class WordSettings:
    """Shares are of the height of the taller of two neighbours. The stricter bounds apply to unlikely letters."""

    neighbours: int = 4
    largest: float = 30  # line widths: the size of a letter that the tracer did not take for one
    bar: float = 2.0  # line widths: a thinner shape is a bar
    in_line: float = 0.6  # the share of the height that both cover; a small letter is two thirds of a capital
    well_in_line: float = 0.85
    gap: float = 0.7  # a share
    narrow_gap: float = 0.4
    next_letter: float = 1.1  # a share, by which the next letter reaches beyond one
    off_line: float = 0.1  # a share, by which it may stand higher or lower
    digit: tuple[float, float] = (0.5, 0.8)  # shares, between which its width lies
    kerning: float = 0.2  # a share, by which two letters may overlap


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
    """Flag as lettering the shapes that stand in line with a neighbour of their own height, and no others."""
    if sketch.is_exact or not len(sketch.ends):
        return sketch
    component_of, boxes = components_of(sketch)
    boxes += sketch.line_width / 2 * np.array([-1, -1, 1, 1])
    looks_like_letter = np.bincount(component_of, sketch.lettering) > 0
    sides = boxes[:, 2:] - boxes[:, :2]
    is_bar = sides.min(1) < WORDS.bar * sketch.line_width
    first, second = nearest_pairs(boxes, looks_like_letter | (sides.max(1) < WORDS.largest * sketch.line_width))

    # Along a word's line the two boxes lie apart, and across it they share most of their height.
    overlaps = np.minimum(boxes[first, 2:], boxes[second, 2:]) - np.maximum(boxes[first, :2], boxes[second, :2])
    across = overlaps.argmax(1)
    heights = np.maximum(sides[first, across], sides[second, across])
    gaps = -overlaps.min(1) / heights
    in_line = overlaps.max(1) / heights
    are_sure = looks_like_letter[first] & looks_like_letter[second]
    are_twins = np.abs(sides[first] - sides[second]).max(1) < 1.5  # as are symbols in a row
    are_twins &= ~_are_tall(sides[first], across)
    is_pair = np.where(are_sure, in_line > WORDS.in_line, (in_line > WORDS.well_in_line) & ~are_twins)
    is_pair &= (gaps > -WORDS.kerning) & (gaps < np.where(are_sure, WORDS.gap, WORDS.narrow_gap))
    is_pair &= ~(is_bar[first] & is_bar[second])

    is_in_word = np.zeros(len(boxes), bool)
    is_in_word[first[is_pair]] = True
    is_in_word[second[is_pair]] = True
    is_mark = looks_like_letter[first] & is_in_word[second] & (sides[first].max(1) < sides[second].max(1))
    is_in_word[first[is_mark & (gaps < WORDS.narrow_gap)]] = True  # a dot, a hyphen, or a bit of a broken letter
    return replace(sketch, lettering=is_in_word[component_of])


def with_touching_letters(sketch: Sketch) -> Sketch:
    """Also flag the strokes where a word's next letter would be, as one that touches a symbol is traced with it."""
    if sketch.is_exact or not sketch.lettering.any():
        return sketch
    component_of, boxes = components_of(sketch)
    letters = boxes[np.unique(component_of[sketch.lettering])]
    sides = letters[:, 2:] - letters[:, :2]
    heights = sides.max(1, keepdims=True)
    is_upright = sides[:, 1:] > sides[:, :1]
    along, across = WORDS.next_letter * heights, WORDS.off_line * heights + sketch.line_width
    margins = np.where(is_upright, np.hstack([along, across]), np.hstack([across, along]))
    places = np.hstack([letters[:, :2] - margins, letters[:, 2:] + margins])
    lettering = sketch.lettering.copy()
    lettering[covered(places, run_boxes(sketch.points, sketch.offsets))] = True
    return replace(sketch, lettering=lettering)


def _are_tall(sides: np.ndarray, across: np.ndarray) -> np.ndarray:
    """Flag the shapes that have a digit's proportions, as in "00". Symbols in a row are mostly round or square."""
    rows = np.arange(len(sides))
    proportions = sides[rows, 1 - across] / sides[rows, across]
    return (proportions > WORDS.digit[0]) & (proportions < WORDS.digit[1])


def nearest_pairs(boxes: np.ndarray, is_chosen: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Pair each chosen box with the nearest few of the others."""
    chosen = np.flatnonzero(is_chosen)
    middles = centres(boxes[chosen])
    nearest = KDTree(middles).query(middles, list(range(2, WORDS.neighbours + 2)))[1]
    first, column = np.nonzero(nearest < len(chosen))
    return chosen[first], chosen[nearest[first, column]]
