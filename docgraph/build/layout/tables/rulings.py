"""The lines that part a table's cells: strokes, thin fills, and the edges of shading."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from docgraph.build.layout.grouping.links import linked_groups, near_pairs, pairs_within
from docgraph.core.box import Box, as_rows, centres
from docgraph.core.document import Word
from docgraph.io.marks import WHITE, Paint

MAX_RULINGS = 6000  # a page with more is a drawing
_MAX_FILLS = 5000  # a page with more is a drawing, and the edges of its fills are not looked at
_HAIR = 1e-3  # gives a line some area
_BLOCK_POINTS = 2000  # points that are compared with all the fills at a time


@dataclass(frozen=True)
class RulingSettings:
    """Lengths are in ems. Looser bounds mend more broken lines, and join more that are meant to be apart."""

    thickest: float = 0.45  # a thicker rectangle is shading
    snap: float = 0.3  # parallel lines that lie closer are one, such as a double rule
    grain: float = 0.1  # the heights of pieces are rounded to this
    gap: float = 0.25  # so are lines end to end with a shorter gap, such as dashes
    shortest: float = 0.8
    probe: float = 0.04  # how far to each side of an edge its colours are compared
    tolerance: float = 0.5  # a line lies on a border that is no further off
    full_share: float = 0.8  # of a table's width, that a line right across it covers


RULINGS = RulingSettings()


class Rulings(NamedTuple):
    """Each line is a row of its place across its own direction, its start and its end."""

    horizontal: np.ndarray
    vertical: np.ndarray

    def within(self, box: Box, em: float) -> Rulings:
        """Keep the lines that run in the box or along its sides."""
        margin = RULINGS.tolerance * em
        horizontal = _within(self.horizontal, (box.y0, box.y1), (box.x0, box.x1), margin)
        vertical = _within(self.vertical, (box.x0, box.x1), (box.y0, box.y1), margin)
        return Rulings(horizontal, vertical)

    def boxes(self) -> np.ndarray:
        """Give the horizontal lines, and then the vertical ones, as boxes of no thickness."""
        return np.vstack([self.horizontal[:, [1, 0, 2, 0]], self.vertical[:, [0, 1, 0, 2]]])


def without_lettering(paint: Paint, words: Sequence[Word]) -> Paint:
    """Drop what lies within a word's box: CAD programs draw letters as strokes, and lay the words over them."""
    if not words or len(paint.rectangles) + len(paint.curves) < len(words):
        return paint
    boxes = as_rows(word.box for word in words)
    is_kept = ~_are_letters(paint.rectangles, boxes)
    return Paint(paint.rectangles[is_kept], paint.colours[is_kept], paint.curves[~_are_letters(paint.curves, boxes)])


def _are_letters(marks: np.ndarray, words: np.ndarray) -> np.ndarray:
    heights = words[:, 3:] - words[:, 1:2]
    words = words + RULINGS.gap * heights * [-1, -1, 1, 1]
    small = np.flatnonzero((marks[:, 2:] - marks[:, :2]).max(1) < np.median(heights))
    first, second = pairs_within(np.vstack([np.tile(centres(marks[small]), 2), words]), _HAIR)
    is_mark_and_word = (first < len(small)) & (second >= len(small))
    mark = small[first[is_mark_and_word]]
    word = words[second[is_mark_and_word] - len(small)]
    is_within = (marks[mark, :2] >= word[:, :2]).all(1) & (marks[mark, 2:] <= word[:, 2:]).all(1)
    return np.isin(np.arange(len(marks)), mark[is_within])


def rulings_of(paint: Paint, images: np.ndarray, em: float) -> Rulings:
    """Find the lines that show: each differs in colour from what lies beside it. Some programs draw them as images."""
    if not len(paint.rectangles) and not len(images):
        return Rulings(np.zeros((0, 3)), np.zeros((0, 3)))
    sides = paint.rectangles[:, 2:] - paint.rectangles[:, :2]
    is_fill = sides.min(1) > RULINGS.thickest * em
    fills = paint.rectangles[is_fill][:_MAX_FILLS]
    fill_colours = paint.colours[is_fill][:_MAX_FILLS]

    lines = paint.rectangles[~is_fill]
    lines = lines[_are_visible(lines, paint.colours[~is_fill], fills, fill_colours, em)]
    if len(fills) < _MAX_FILLS:
        lines = np.vstack([lines, _visible_edges(fills, fill_colours, em)])
    is_thin_image = (images[:, 2:] - images[:, :2]).min(1) < RULINGS.snap * em
    return joined_rulings(np.vstack([lines, images[is_thin_image]]), em)


def joined_rulings(lines: np.ndarray, em: float) -> Rulings:
    """Join thin boxes into whole lines. A dot may be a part of a line either way."""
    widths, heights = (lines[:, 2:] - lines[:, :2]).T
    is_dot = np.maximum(widths, heights) <= RULINGS.thickest * em
    horizontal = _joined(lines[(widths > heights) | is_dot], em)
    vertical = _joined(lines[(widths <= heights) | is_dot][:, [1, 0, 3, 2]], em)
    return Rulings(horizontal, vertical)


def drawn_shares(lines: np.ndarray, places: np.ndarray, borders: np.ndarray, em: float) -> np.ndarray:
    """For each of the `places`, measure the share of each stretch between two `borders` that a line covers."""
    is_on = np.abs(lines[:, 0] - places[:, None]) <= RULINGS.tolerance * em
    covered = np.minimum(lines[:, 2:], borders[1:]) - np.maximum(lines[:, 1:2], borders[:-1])
    return is_on @ (covered.clip(0) / np.maximum(np.diff(borders), RULINGS.probe * em))


def places_of(lines: np.ndarray, low: float, high: float, em: float) -> list[float]:
    """List where lines run between `low` and `high`, and those two. Lines too close for a letter count once."""
    tolerance = RULINGS.tolerance * em
    places = [low]
    for place in np.sort(lines[:, 0]).tolist():
        if places[-1] + tolerance < place < high - tolerance:
            places.append(place)
    return [*places, high]


def places_across(horizontal: np.ndarray, box: Box, em: float) -> list[float]:
    """List the top and the bottom of a box, and where lines run right across it."""
    is_long = horizontal[:, 2] - horizontal[:, 1] > RULINGS.full_share * box.width
    return places_of(horizontal[is_long], box.y0, box.y1, em)


def _within(lines: np.ndarray, across: tuple[float, float], along: tuple[float, float], margin: float) -> np.ndarray:
    place, start, end = lines.T
    is_across = (place > across[0] - margin) & (place < across[1] + margin)
    return lines[is_across & (end > along[0] + margin) & (start < along[1] - margin)]


def _colours_at(points: np.ndarray, fills: np.ndarray, colours: np.ndarray) -> np.ndarray:
    """Give the colour of the last fill over each point."""
    found = np.full(len(points), WHITE)
    if not len(fills):
        return found
    x0, y0, x1, y1 = fills[::-1].T
    for start in range(0, len(points), _BLOCK_POINTS):
        block = slice(start, start + _BLOCK_POINTS)
        x, y = points[block].T[:, :, None]
        covers = (x0 <= x) & (x <= x1) & (y0 <= y) & (y <= y1)
        found[block] = np.where(covers.any(1), colours[::-1][covers.argmax(1)], WHITE)
    return found


def _are_visible(
    lines: np.ndarray, colours: np.ndarray, fills: np.ndarray, fill_colours: np.ndarray, em: float
) -> np.ndarray:
    """Word processors pad shaded cells with strips of the shading's own colour, which are no lines."""
    is_visible = colours != WHITE
    doubtful = np.flatnonzero(np.isin(colours, fill_colours) | ~is_visible)
    sides = lines[doubtful, 2:] - lines[doubtful, :2]
    is_thin_side = sides == sides.min(1, keepdims=True)
    step = is_thin_side * (sides / 2 + RULINGS.probe * em)
    before = _colours_at(centres(lines[doubtful]) - step, fills, fill_colours)
    after = _colours_at(centres(lines[doubtful]) + step, fills, fill_colours)
    is_visible[doubtful] = (before != colours[doubtful]) & (after != colours[doubtful])
    return is_visible


def _visible_edges(fills: np.ndarray, colours: np.ndarray, em: float) -> np.ndarray:
    edges = []
    for columns, normal in (
        ([0, 1, 2, 1], (0, 1)),
        ([0, 3, 2, 3], (0, 1)),
        ([0, 1, 0, 3], (1, 0)),
        ([2, 1, 2, 3], (1, 0)),
    ):
        edge = fills[:, columns]
        step = np.multiply(normal, RULINGS.probe * em)
        before = _colours_at(centres(edge) - step, fills, colours)
        after = _colours_at(centres(edge) + step, fills, colours)
        edges.append(edge[before != after])
    return np.vstack(edges)


def _joined(pieces: np.ndarray, em: float) -> np.ndarray:
    """Join the pieces of horizontal lines: first end to end, which is quick and leaves few, then side by side."""
    lines = _end_to_end(pieces, em)
    lines = lines[lines[:, 2] - lines[:, 0] >= RULINGS.shortest * em]
    if 1 < len(lines) <= MAX_RULINGS:
        pairs = near_pairs(lines, right=RULINGS.gap * em, down=RULINGS.snap * em)
        lines = as_rows(Box.around(lines[group].tolist()) for group in linked_groups(len(lines), *pairs))
    lines = lines[lines[:, 3] - lines[:, 1] < em]  # hatching is thicker
    return np.column_stack([centres(lines)[:, 1], lines[:, 0], lines[:, 2]])


def _end_to_end(pieces: np.ndarray, em: float) -> np.ndarray:
    """Return boxes of no thickness, each of the pieces that follow one another at one height."""
    if not len(pieces):
        return pieces
    places = centres(pieces)[:, 1]
    # Each height gets a stretch of one long axis, so that one sweep serves them all.
    shifts = np.round(places / (RULINGS.grain * em)) * (np.ptp(pieces[:, ::2]) + em)
    order = np.argsort(pieces[:, 0] + shifts, kind="stable")
    starts, ends = (pieces[:, ::2] + shifts[:, None])[order].T
    is_first = np.append(True, starts[1:] > np.maximum.accumulate(ends)[:-1] + RULINGS.gap * em)
    firsts = np.flatnonzero(is_first)
    levels = places[order][firsts]
    return np.column_stack([pieces[order][firsts, 0], levels, np.maximum.reduceat(pieces[order, 2], firsts), levels])
