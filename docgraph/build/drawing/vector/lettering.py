"""Tell which of a vector page's lines are lettering: the strokes of a plotter's font, or the outlines of glyphs.

Programs draw a word glyph after glyph, so a glyph is a run of lines in the order of drawing. One that is joined to
nothing is lettering if it lies under a word of the page's text, or in a row that reads like a word, or if it is a
copy of a glyph that does.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely

from docgraph.build.drawing.vector.polylines import Polylines
from docgraph.core.box import as_rows, centres, diagonals, gaps
from docgraph.core.runs import owners, run_boxes

_TINY_LENGTH = 1e-9


@dataclass(frozen=True)
class GlyphSettings:
    """Looser bounds catch more lettering, and take more rows of small symbols for words.

    A glyph's size is the longer side of its box.
    """

    largest: float = 0.04  # a share of the page's longer side
    lookback: int = 4  # the bar of an "E" may touch a stroke that was drawn so many before it
    touch: float = 0.02  # the strokes of one glyph lie within this share of their size of each other
    joined: float = 1e-5  # a line that ends within this share of the page's longer side of another is joined to it
    straight: float = 1.02  # a straight stroke is at most so many times as long as its box's diagonal
    shape_steps: int = 30  # to a factor of e: the grain at which the measures of two glyphs count as equal

    # Outlines.
    stem: float = 0.2  # sizes: the width of a bold letter's stems, at most
    most_outlines: float = 0.9  # where a larger share of the rest are outlines, the page's symbols are too

    # Under a word of the page's text.
    tallest_under_label: float = 1.5  # font sizes
    label_cover: float = 0.3  # the share of the word's length that its glyphs cover, at least

    # In a row.
    gap: float = 0.6  # between two glyphs, as a share of the larger one's size
    min_letters: int = 3  # glyphs of different shapes, not counting straight ones
    size_spread: float = 1.8  # between the letters of one word
    sag: float = 0.25  # sizes by which their centres typically lie off one line, at most


GLYPHS = GlyphSettings()


class _Glyphs(NamedTuple):
    """Each field has an entry for each glyph."""

    boxes: np.ndarray
    sizes: np.ndarray
    pens: np.ndarray
    shapes: np.ndarray  # a number that copies of one size share, at any right angle
    is_straight: np.ndarray
    is_outline: np.ndarray  # it is a fill with no pen, and as slender as a letter
    is_free: np.ndarray  # it is small, and joined to no other line


def find_lettering(polylines: Polylines) -> np.ndarray:
    """Flag each polyline that belongs to a letter."""
    offsets = _glyph_offsets(polylines)
    glyphs = _measure(polylines, offsets)
    row_of = _rows(glyphs)
    is_letter = _is_under_label(glyphs, polylines) | _is_in_word(glyphs, row_of)

    # A pin's number, or a short tag, is known by the page's font.
    font = glyphs.shapes[is_letter & ~glyphs.is_straight]
    is_letter |= glyphs.is_free & np.isin(glyphs.shapes, font)

    is_letter |= _is_outlined_letter(glyphs, is_letter)

    # A bar or a dot is a letter only beside other letters.
    tallest_letter = np.zeros(len(row_of))
    np.maximum.at(tallest_letter, row_of, glyphs.sizes * is_letter)
    is_letter |= glyphs.is_free & (glyphs.sizes < GLYPHS.size_spread * tallest_letter[row_of])
    return is_letter[owners(offsets)]


def _page_side(polylines: Polylines) -> float:
    return max(polylines.linework.width, polylines.linework.height)


def _glyph_offsets(polylines: Polylines) -> np.ndarray:
    """Cut the polylines into runs, such that none touches one of the last few in an earlier run."""
    boxes = polylines.boxes
    is_small = polylines.sizes < GLYPHS.largest * _page_side(polylines)
    paths = polylines.linework.path[polylines.first_lines]
    is_filled = polylines.linework.fill_colours[polylines.first_lines, 3] > 0

    spans = np.zeros(len(polylines) + 1, int)  # how many more pairs span the place before each polyline
    for back in range(1, GLYPHS.lookback + 1):
        later = np.arange(back, len(polylines))
        earlier = later - back
        reach = GLYPHS.touch * np.maximum(polylines.sizes[earlier], polylines.sizes[later])
        may_touch = gaps(boxes[earlier], boxes[later]) <= reach
        may_touch &= is_small[earlier] & is_small[later] & (polylines.pens[earlier] == polylines.pens[later])
        earlier, later, reach = earlier[may_touch], later[may_touch], reach[may_touch]

        is_hole = is_filled[earlier] & (paths[earlier] == paths[later])
        touches = is_hole | shapely.dwithin(polylines.geometries[earlier], polylines.geometries[later], reach)
        spans[earlier[touches] + 1] += 1
        spans[later[touches] + 1] -= 1
    return np.flatnonzero(np.cumsum(spans) == 0)


def _measure(polylines: Polylines, offsets: np.ndarray) -> _Glyphs:
    boxes = run_boxes(polylines.points, polylines.offsets[offsets])
    sides = np.sort(boxes[:, 2:] - boxes[:, :2])
    sizes = sides[:, 1]
    lengths = np.add.reduceat(shapely.length(polylines.geometries), offsets[:-1])

    measures = np.column_stack([sizes, sizes + sides[:, 0], lengths])
    steps = np.round(np.log(measures + _TINY_LENGTH) * GLYPHS.shape_steps)
    point_counts = np.diff(polylines.offsets[offsets])
    shapes = np.unique(np.column_stack([steps, point_counts]), axis=0, return_inverse=True)[1].ravel()

    is_straight = lengths <= GLYPHS.straight * diagonals(boxes)
    is_outline = _slenderness(polylines, offsets, lengths * sizes) < GLYPHS.stem
    is_small = sizes < GLYPHS.largest * _page_side(polylines)
    is_free = is_small & ~_is_joined(polylines, owners(offsets), boxes)
    return _Glyphs(boxes, sizes, polylines.pens[offsets[:-1]], shapes, is_straight, is_outline, is_free)


def _slenderness(polylines: Polylines, offsets: np.ndarray, spans: np.ndarray) -> np.ndarray:
    """Measure each filled glyph's stem width over its size. `spans` are its outline's length times that size."""
    x, y = (polylines.points - polylines.points[polylines.offsets[:-1]][owners(polylines.offsets)]).T
    cross_products = x * np.roll(y, -1) - y * np.roll(x, -1)
    areas = np.abs(np.add.reduceat(cross_products, polylines.offsets[:-1])) / 2
    outer_areas = np.maximum.reduceat(areas, offsets[:-1])
    total_areas = np.add.reduceat(areas, offsets[:-1])
    filled_areas = np.where(total_areas < 2 * outer_areas, 2 * outer_areas - total_areas, total_areas)  # less its holes

    first_lines = polylines.first_lines[offsets[:-1]]
    has_pen = polylines.linework.stroke_colours[first_lines, 3] > 0
    return np.where(has_pen, np.inf, 2 * filled_areas / np.maximum(spans, _TINY_LENGTH))


def _is_outlined_letter(glyphs: _Glyphs, is_letter: np.ndarray) -> np.ndarray:
    """Where a page's words are outlines, so are its short tags, in any font of about their sizes."""
    sizes = glyphs.sizes[is_letter & glyphs.is_outline]
    if not len(sizes) or (glyphs.is_outline & ~is_letter).sum() > GLYPHS.most_outlines * (~is_letter).sum():
        return np.zeros(len(is_letter), bool)
    return glyphs.is_outline & glyphs.is_free & (glyphs.sizes < GLYPHS.size_spread * sizes.max())


def _is_joined(polylines: Polylines, glyph_of: np.ndarray, boxes: np.ndarray) -> np.ndarray:
    """Flag each glyph that ends on another line, or that another line ends on, as a wire does on a symbol."""
    is_open = (polylines.tips[:, 0] != polylines.tips[:, 1]).any(1)
    ending = np.flatnonzero(is_open).repeat(2)
    tips = shapely.points(polylines.tips[is_open].reshape(-1, 2))
    reach = GLYPHS.joined * _page_side(polylines)
    tip, met = shapely.STRtree(polylines.geometries).query(tips, "dwithin", reach)
    pairs = glyph_of[np.column_stack([ending[tip], met])]

    # A glyph meets itself, and text that was drawn twice meets its own copy.
    is_same_place = (boxes[pairs[:, 0]] == boxes[pairs[:, 1]]).all(1)
    is_joined = np.zeros(len(boxes), bool)
    is_joined[pairs[~is_same_place]] = True
    return is_joined


def _rows(glyphs: _Glyphs) -> np.ndarray:
    """Number the runs of free glyphs that stand close together, and return each glyph's number."""
    sizes = np.maximum(glyphs.sizes[:-1], glyphs.sizes[1:])
    is_close = gaps(glyphs.boxes[:-1], glyphs.boxes[1:]) < GLYPHS.gap * sizes
    goes_on = is_close & (glyphs.pens[:-1] == glyphs.pens[1:]) & glyphs.is_free[:-1] & glyphs.is_free[1:]
    return np.cumsum(np.append(False, ~goes_on))


def _is_in_word(glyphs: _Glyphs, row_of: np.ndarray) -> np.ndarray:
    """Flag the rows in which several different shapes of about one size follow each other along a line."""
    is_word = np.zeros(len(row_of), bool)
    shaped = np.flatnonzero(glyphs.is_free & ~glyphs.is_straight)
    for members in np.split(shaped, np.flatnonzero(np.diff(row_of[shaped])) + 1):
        if len(members) < GLYPHS.min_letters:
            continue
        size = np.median(glyphs.sizes[members])
        letters = members[np.abs(np.log(glyphs.sizes[members] / size)) < np.log(GLYPHS.size_spread)]
        if len(set(glyphs.shapes[letters].tolist())) >= GLYPHS.min_letters:
            is_word[letters] = _follow_a_line(centres(glyphs.boxes[letters]), size)
    return is_word


def _follow_a_line(places: np.ndarray, size: float) -> bool:
    direction = places[-1] - places[0]
    length = float(np.hypot(*direction))
    if length < size:
        return False
    along, across = ((places - places[0]) @ np.array([direction, direction[::-1] * [1, -1]]).T / length).T
    return bool(np.diff(along).min() > 0 and across.std() < GLYPHS.sag * size)


def _is_under_label(glyphs: _Glyphs, polylines: Polylines) -> np.ndarray:
    """Flag the free glyphs that spell out a word of the page's text."""
    is_letter = np.zeros(len(glyphs.sizes), bool)
    labels = polylines.linework.labels
    free = np.flatnonzero(glyphs.is_free)
    label_boxes = as_rows(label.box for label in labels)
    tree = shapely.STRtree(shapely.points(centres(glyphs.boxes[free])))
    label_of, found = tree.query(shapely.box(*label_boxes.T))
    found = free[found]

    font_sizes = np.array([label.size for label in labels])
    fits = glyphs.sizes[found] < GLYPHS.tallest_under_label * font_sizes[label_of]
    label_of, found = label_of[fits], found[fits]
    covered = np.bincount(label_of, glyphs.sizes[found], len(labels))
    label_lengths = (label_boxes[:, 2:] - label_boxes[:, :2]).max(1)
    is_spelled = covered > GLYPHS.label_cover * label_lengths
    is_letter[found[is_spelled[label_of]]] = True
    return is_letter
