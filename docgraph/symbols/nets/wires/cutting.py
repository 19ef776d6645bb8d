"""Cut a page's strokes where they enter an item, a dot or an arrowhead, and make straight lines of the rest."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress, pairwise

import cv2
import numpy as np
from scipy.spatial import KDTree

from docgraph.core.box import areas, as_rows, centres, diagonals, shared_areas
from docgraph.core.sketch import Sketch
from docgraph.symbols.nets.footprints import Part, as_complex
from docgraph.symbols.nets.ink.arrowheads import Triangle
from docgraph.symbols.nets.wires.wiring import Wiring
from docgraph.symbols.verdict import poses as affine
from docgraph.symbols.verdict.pieces import depths_in
from docgraph.symbols.verdict.words import components_of


@dataclass(frozen=True)
class CuttingSettings:
    """Lengths are in line widths."""

    exact_bend: float = 0.15  # a vector stroke that strays further from its chord is cut in two
    traced_bend: float = 0.55  # the same for a traced one, which wobbles
    dot_rim: float = 0.8  # round a dot, within which strokes are its own outline


CUTTING = CuttingSettings()
_FREE = -1


def cut_strokes(wiring: Wiring, parts: Sequence[Part], dots: np.ndarray, triangles: Sequence[Triangle]) -> None:
    """Fill an empty wiring. `dots` has rows of x, y and radius.

    A point's owner is the item that covers it, or else the triangle or the dot.
    """
    sketch = wiring.sketch
    tree = KDTree(sketch.points, leafsize=64, balanced_tree=False, compact_nodes=False)  # quick to build
    owners = _covering_items(sketch, tree, parts)
    boxes = as_rows(triangle.box for triangle in triangles)
    triangles = list(compress(triangles, _are_free(centres(boxes), parts, is_exact=sketch.is_exact)))
    dots = dots[_are_free(dots, parts, is_exact=sketch.is_exact)]
    dots = dots[~shared_areas(np.hstack([dots[:, :2] - 1, dots[:, :2] + 1]), boxes).any(1)]

    covered = [_rows_in(sketch, tree, triangle.box) for triangle in triangles]
    covered += list(tree.query_ball_point(dots[:, :2], dots[:, 2] + CUTTING.dot_rim * sketch.line_width))
    for number, rows in enumerate(covered, len(parts)):
        owners[rows] = np.where(owners[rows] == _FREE, number, owners[rows])

    cutter = _Cutter(wiring, owners, len(parts), triangles, dots)
    for first, last in _free_runs(sketch, owners):
        cutter.add_run(first, last)
    is_handover = (np.diff(owners) != 0) & (np.minimum(owners[:-1], owners[1:]) != _FREE)
    for row in np.flatnonzero(is_handover & (np.diff(sketch.stroke_of) == 0)).tolist():
        cutter.add_handover(row)
    wiring.prune_spurs()


class _Cutter:
    """The first nodes are the triangles, the dots and the sketch's joints. Owners are items, triangles and dots."""

    def __init__(
        self, wiring: Wiring, owners: np.ndarray, n_items: int, triangles: Sequence[Triangle], dots: np.ndarray
    ) -> None:
        self.wiring = wiring
        self._sketch = sketch = wiring.sketch
        self._owners = owners
        self._n_items = n_items
        self._bend = (CUTTING.exact_bend if sketch.is_exact else CUTTING.traced_bend) * sketch.line_width
        self._ring_nodes: dict[int, int] = {}
        self._diodes = {node for node, triangle in enumerate(triangles) if not triangle.is_arrowhead}
        self._first_joint = len(triangles) + len(dots)
        middles = centres(as_rows(triangle.box for triangle in triangles))
        wiring.places = as_complex(np.vstack([middles, dots[:, :2], sketch.joints])).tolist()
        wiring.dots = set(range(len(triangles), self._first_joint))

        self._joint_owners = np.full(len(sketch.joints) + 1, _FREE)  # the spare last place takes the -1 of rings
        tips = np.column_stack([sketch.offsets[:-1], sketch.offsets[1:] - 1])
        np.maximum.at(self._joint_owners, sketch.ends, owners[tips])

    def add_run(self, first: int, last: int) -> None:
        corners = _corners(self._sketch.points[first : last + 1], self._bend)
        nodes = [self._end_node(first, -1), *map(self.wiring.add_node, corners), self._end_node(last, 1)]
        self.wiring.graph.add_edges_from(edge for edge in pairwise(nodes) if edge[0] != edge[1])

    def add_handover(self, row: int) -> None:
        """Join two owners where a stroke runs from one straight into the other."""
        self.wiring.graph.add_edge(*(self._owner_node(self._owners[each], each) for each in (row, row + 1)))

    def _end_node(self, row: int, step: int) -> int:
        """Find the node at the end of a run, which would go on in the direction `step`."""
        sketch = self._sketch
        stroke = sketch.stroke_of[row]
        if sketch.offsets[stroke] <= row + step < sketch.offsets[stroke + 1]:
            return self._owner_node(self._owners[row + step], row)
        joint = int(sketch.ends[stroke, int(step > 0)])
        if joint < 0:
            return self._ring_nodes.setdefault(stroke, self.wiring.add_node(complex(*sketch.points[row])))
        if self._joint_owners[joint] != _FREE:
            return self._owner_node(self._joint_owners[joint], row)
        return self._first_joint + joint

    def _owner_node(self, owner: int, row: int) -> int:
        own_node = int(owner) - self._n_items
        if own_node >= 0 and own_node not in self._diodes:
            return own_node
        node = self.wiring.add_node(complex(*self._sketch.points[row]))
        if own_node < 0:
            self.wiring.contacts[node] = int(owner)
        else:
            self.wiring.stops.add(node)
        return node


def _covering_items(sketch: Sketch, tree: KDTree, parts: Sequence[Part]) -> np.ndarray:
    owners = np.full(len(sketch.points), _FREE)
    largest_first = sorted(enumerate(parts), key=lambda pair: -areas(pair[1].box))  # one may stand in another
    for number, part in largest_first:
        rows = np.array(tree.query_ball_point(*_circle_round(part)), int)
        owners[rows[part.covers(sketch.points[rows], is_exact=sketch.is_exact)]] = number
    return owners


def _rows_in(sketch: Sketch, tree: KDTree, box: np.ndarray) -> np.ndarray:
    rows = np.array(tree.query_ball_point(centres(box), diagonals(box) / 2), int)
    return rows[depths_in(box, sketch.points[rows]) >= 0]


def _are_free(dots: np.ndarray, parts: Sequence[Part], *, is_exact: bool) -> np.ndarray:
    """Where several strokes of a symbol meet, as at the tip of a diode, there is a blot that looks like a dot."""
    is_free = np.ones(len(dots), bool)
    tree = KDTree(dots[:, :2])
    for part in parts:
        rows = np.array(tree.query_ball_point(*_circle_round(part)), int)
        is_free[rows[part.covers(dots[rows, :2], is_exact=is_exact)]] = False
    return is_free


def _circle_round(part: Part) -> tuple[np.ndarray, float]:
    size = part.footprint.size
    return affine.moved(size[None] / 2, part.pose)[0], float(np.hypot(*size) / 2 * affine.scales_of(part.pose))


def _free_runs(sketch: Sketch, owners: np.ndarray) -> list[list[int]]:
    """Return the first and the last row of each run of points that nothing owns, within one stroke.

    Lettering is left out, but not what was only taken for it with a piece of an item or a dot.
    """
    component_of, boxes = components_of(sketch)
    is_owned = np.bincount(component_of[sketch.stroke_of[owners != _FREE]], minlength=len(boxes)) > 0
    is_lettering = sketch.lettering & ~is_owned[component_of]
    rows = np.flatnonzero((owners == _FREE) & ~is_lettering[sketch.stroke_of])
    if not len(rows):
        return []
    is_break = (np.diff(rows) > 1) | (np.diff(sketch.stroke_of[rows]) > 0)
    return np.column_stack([rows[np.append(True, is_break)], rows[np.append(is_break, True)]]).tolist()


def _corners(points: np.ndarray, bend: float) -> list[complex]:
    """Simplify a run, and return its inner corners. It is halved first if its ends meet, as OpenCV needs a chord."""
    if len(points) > 4 and np.hypot(*(points[0] - points[-1])) < 2:
        middle = len(points) // 2
        return [*_corners(points[: middle + 1], bend), complex(*points[middle]), *_corners(points[middle:], bend)]
    return [complex(x, y) for x, y in cv2.approxPolyDP(points, bend, False)[1:-1, 0].tolist()]
