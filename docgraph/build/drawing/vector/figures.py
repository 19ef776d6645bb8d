"""What a vector page shows apart from its lettering: lines, and solid areas."""

from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

import numpy as np
import shapely

from docgraph.build.drawing.vector.polylines import Polylines

_LUMINANCE = np.array([0.299, 0.587, 0.114])
_POLYGON = shapely.GeometryType.POLYGON


@dataclass(frozen=True)
class FigureSettings:
    """Darkness runs from 0 for white to 1 for black."""

    faintest_line: float = 0.08  # a lighter line, or the edge of a lighter fill, is not seen
    faintest_edge: float = 0.15  # a lighter fill that has no outline is a tint of the paper
    solid: float = 0.4  # a darker fill is ink
    opaque: int = 250  # of 255: a light fill that is more opaque hides what was drawn before it
    rim: float = 1e-5  # a share of the page's longer side; a line so near the edge of such a fill stays


FIGURES = FigureSettings()


class Figures(NamedTuple):
    """Shapely geometries, in the page's own units."""

    lines: np.ndarray
    pen_widths: np.ndarray  # for each line
    solids: np.ndarray  # polygons that do not overlap


class Paints(NamedTuple):
    """How each polyline shows."""

    is_line: np.ndarray
    is_solid: np.ndarray
    is_mask: np.ndarray


def paints(polylines: Polylines, is_kept: np.ndarray) -> Paints:
    """Tell how the kept polylines show: a dark fill is solid, and a light one hides what lies beneath it."""
    linework = polylines.linework
    strokes = _darkness(linework.stroke_colours[polylines.first_lines])
    fill_colours = linework.fill_colours[polylines.first_lines]
    fills = _darkness(fill_colours)
    is_area = is_kept & (fill_colours[:, 3] > 0) & (np.diff(polylines.offsets) > 2)
    is_solid = is_area & (fills >= FIGURES.solid)
    is_mask = is_area & ~is_solid & (fill_colours[:, 3] > FIGURES.opaque)
    has_edge = is_area & ~is_solid & (fills > FIGURES.faintest_edge)
    return Paints(is_kept & ((strokes > FIGURES.faintest_line) | has_edge), is_solid, is_mask)


def visible_figures(polylines: Polylines, is_kept: np.ndarray) -> Figures:
    """Paint the kept polylines in their order."""
    linework = polylines.linework
    is_line, is_solid, is_mask = paints(polylines, is_kept)
    drawn = np.flatnonzero(is_line)

    masks, mask_turns = _areas(polylines, np.flatnonzero(is_mask))
    solids, solid_turns = _areas(polylines, np.flatnonzero(is_solid))
    solids = _uncovered(solids, solid_turns, masks, mask_turns)
    rim = FIGURES.rim * max(linework.width, linework.height)
    inner_masks = shapely.buffer(masks, -rim, join_style="mitre")
    lines = _uncovered(polylines.geometries[drawn], drawn, inner_masks, mask_turns)

    lines, drawn_as = shapely.get_parts(lines, return_index=True)
    left = first_copies(lines)
    left = left[shapely.length(lines[left]) > 0]
    pen_widths = linework.pen_widths[polylines.first_lines[drawn[drawn_as]]]
    return Figures(lines[left], pen_widths[left], _merged(solids[first_copies(solids)]))


def first_copies(geometries: np.ndarray) -> np.ndarray:
    """Programs draw a junction dot once for each wire, which can be hundreds of times."""
    rows = {content: row for row, content in reversed(list(enumerate(shapely.to_wkb(geometries))))}
    return np.array(sorted(rows.values()), int)


def _darkness(colours: np.ndarray) -> np.ndarray:
    return (1 - colours[:, :3] @ _LUMINANCE / 255) * colours[:, 3] / 255


def _areas(polylines: Polylines, chosen: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Fill the paths of the chosen polylines. Returns the areas, and the first polyline of each."""
    points, ring_of = shapely.get_coordinates(polylines.geometries[chosen], return_index=True)
    if not len(points):
        return np.zeros(0, object), chosen
    rings = shapely.polygons(shapely.linearrings(points, indices=ring_of))
    is_crossed = ~shapely.is_valid(rings)
    rings[is_crossed] = shapely.buffer(shapely.make_valid(rings[is_crossed]), 0)

    paths = polylines.linework.path[polylines.first_lines[chosen]]
    areas = []
    turns = []
    for _, group in groupby(range(len(chosen)), paths.__getitem__):
        members = list(group)
        areas.append(_even_odd(rings[members]))
        turns.append(chosen[members[0]])
    return np.array(areas, object), np.array(turns)


def _even_odd(rings: np.ndarray) -> shapely.Geometry:
    """Halving keeps a path of thousands of rings from taking quadratic time."""
    if len(rings) == 1:
        return rings[0]
    middle = len(rings) // 2
    return shapely.symmetric_difference(_even_odd(rings[:middle]), _even_odd(rings[middle:]))


def _uncovered(figures: np.ndarray, turns: np.ndarray, masks: np.ndarray, mask_turns: np.ndarray) -> np.ndarray:
    """Cut from each figure the masks that were drawn after it."""
    figures = figures.copy()
    mask_of, covered = shapely.STRtree(figures).query(masks)
    is_later = mask_turns[mask_of] > turns[covered]
    mask_of, covered = mask_of[is_later], covered[is_later]
    meets = shapely.intersects(masks[mask_of], figures[covered])
    for mask, figure in zip(mask_of[meets], covered[meets]):
        figures[figure] = shapely.difference(figures[figure], masks[mask])
    return figures


def _merged(solids: np.ndarray) -> np.ndarray:
    """Programs cut a fill into triangles or strips, whose inner edges nobody sees."""
    parts = shapely.get_parts(shapely.union_all(solids))
    return parts[(shapely.get_type_id(parts) == _POLYGON) & ~shapely.is_empty(parts)]
