"""A page's strokes outside its symbols, as a graph of straight lines. The steps of tracing edit it in turn."""

import cmath
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import cv2
import networkx as nx
import numpy as np
from scipy.spatial import KDTree

from docgraph.core.sketch import Sketch
from docgraph.symbols.nets.footprints import Part, as_complex
from docgraph.symbols.verdict import poses as affine


@dataclass(frozen=True)
class WiringSettings:
    """Lengths are in line widths."""

    exact_bend: float = 0.15  # a vector stroke that strays further from its chord is cut in two
    traced_bend: float = 0.55  # the same for a traced one, which wobbles
    dot_rim: float = 0.6  # round a dot, within which strokes are its own outline
    arm: float = 3  # a line's direction at a joint is measured over so much of it
    spur: float = 1.8  # a shorter dead end is noise


WIRING = WiringSettings()
_FREE = -1


class Wiring:
    """Nodes are numbers, and `places` has each one's place as a complex number, in working pixels.

    `part_size` is the usual length of an item, which is the measure of what a part outside the legend looks like.
    """

    def __init__(self, sketch: Sketch, part_size: float) -> None:
        self.sketch = sketch
        self.line_width = sketch.line_width
        self.part_size = part_size
        self.graph = nx.Graph()
        self.places: list[complex] = []
        self.contacts: dict[int, int] = {}  # the nodes at which a line meets an item, with that item's number
        self.dots: set[int] = set()
        self.crossings: set[int] = set()  # the nodes at which a line passes another
        self.stops: set[int] = set()  # the nodes at which something was taken away that is no wire

    def add_node(self, place: complex) -> int:
        self.places.append(place)
        return len(self.places) - 1

    def length(self, first: int, second: int) -> float:
        return abs(self.places[second] - self.places[first])

    def is_anchored(self, node: int) -> bool:
        return node in self.contacts or node in self.dots

    def walk(self, start: int, following: int) -> Iterator[int]:
        """Yield the nodes from `following` on, away from `start`, as far as a joint, a dot, an item or an end."""
        previous, node = start, following
        yield node
        while node != start and len(self.graph.adj[node]) == 2 and not self.is_anchored(node):
            first, second = self.graph.adj[node]
            previous, node = node, second if first == previous else first
            yield node

    def direction(self, start: int, following: int) -> complex:
        """Return the unit direction in which a line leaves a node."""
        step = 0j
        for node in self.walk(start, following):
            if abs(step) < abs(further := self.places[node] - self.places[start]):
                step = further
            if abs(step) >= WIRING.arm * self.line_width or self._is_corner(start, node):
                break
        return step / abs(step) if step else 1

    def _is_corner(self, start: int, node: int) -> bool:
        return self.sketch.is_exact and self.length(start, node) > self.line_width

    def loose_nodes(self) -> list[int]:
        return [node for node, degree in self.graph.degree if degree == 1 and not self.is_anchored(node)]

    def remove(self, edges: Iterable[tuple[int, int]]) -> None:
        """Take away lines that are no wires."""
        edges = list(edges)
        self.graph.remove_edges_from(edges)
        self.stops.update(node for edge in edges for node in edge)

    def prune_spurs(self) -> None:
        for node in self.loose_nodes():
            path = [node, *(other for following in self.graph.adj[node] for other in self.walk(node, following))]
            is_short = sum(self.length(*edge) for edge in pairwise(path)) < WIRING.spur * self.line_width
            if is_short and self.graph.degree[path[-1]] > 2:
                self.graph.remove_nodes_from(path[:-1])


def degrees_between(first: complex, second: complex) -> float:
    """Measure the angle between two directions, from 0 to 180."""
    return abs(cmath.phase(first * second.conjugate())) * 180 / cmath.pi


def build_wiring(sketch: Sketch, parts: Sequence[Part], dots: np.ndarray, part_size: float) -> Wiring:
    """Cut the strokes where they enter an item or a dot. `dots` has rows of x, y and radius."""
    wiring = Wiring(sketch, part_size)
    wiring.places = as_complex(np.vstack([dots[:, :2], sketch.joints])).tolist()
    owners = _owners(sketch, parts, dots)
    wiring.dots = set(range(len(dots)))

    def node_at(row: int, step: int) -> int:
        """Find the node at the end of a run of free points, which goes on in the direction `step`."""
        stroke = sketch.stroke_of[row]
        if not sketch.offsets[stroke] <= row + step < sketch.offsets[stroke + 1]:
            joint = int(sketch.ends[stroke, int(step > 0)])
            if joint < 0:
                return ring_nodes.setdefault(stroke, wiring.add_node(complex(*sketch.points[row])))
            if joint_owners[joint] == _FREE:
                return len(dots) + joint
            owner = int(joint_owners[joint])
        else:
            owner = int(owners[row + step])
        if owner >= len(parts):
            return owner - len(parts)
        node = wiring.add_node(complex(*sketch.points[row]))
        wiring.contacts[node] = owner
        return node

    ring_nodes: dict[int, int] = {}
    joint_owners = np.full(len(sketch.joints) + 1, _FREE)  # the spare last place takes the -1 of rings
    tips = np.column_stack([sketch.offsets[:-1], sketch.offsets[1:] - 1])
    np.maximum.at(joint_owners, sketch.ends, owners[tips])
    bend = (WIRING.exact_bend if sketch.is_exact else WIRING.traced_bend) * sketch.line_width
    for first, last in _free_runs(sketch, owners):
        corners = _corners(sketch.points[first : last + 1], bend)
        nodes = [node_at(first, -1), *map(wiring.add_node, corners), node_at(last, 1)]
        wiring.graph.add_edges_from(edge for edge in pairwise(nodes) if edge[0] != edge[1])
    wiring.prune_spurs()
    return wiring


def _owners(sketch: Sketch, parts: Sequence[Part], dots: np.ndarray) -> np.ndarray:
    """For each point, give the number of the item that covers it. Dots are numbered on from the items."""
    owners = np.full(len(sketch.points), _FREE)
    tree = KDTree(sketch.points, leafsize=64, balanced_tree=False, compact_nodes=False)
    reaches = dots[:, 2] + WIRING.dot_rim * sketch.line_width + 0.5
    for number, rows in enumerate(tree.query_ball_point(dots[:, :2], reaches), len(parts)):
        owners[rows] = number
    for number, part in enumerate(parts):
        [middle] = affine.moved(part.footprint.size[None] / 2, part.pose)
        reach = np.hypot(*part.footprint.size) / 2 * affine.scales_of(part.pose)
        rows = np.array(tree.query_ball_point(middle, reach), int)
        is_covered = part.footprint.covers(part.in_footprint(sketch.points[rows]), is_exact=sketch.is_exact)
        owners[rows[is_covered]] = number
    return owners


def _free_runs(sketch: Sketch, owners: np.ndarray) -> list[list[int]]:
    """Return the first and the last row of each run of points that nothing covers, within one stroke."""
    rows = np.flatnonzero((owners == _FREE) & ~sketch.lettering[sketch.stroke_of])
    is_break = (np.diff(rows) > 1) | (np.diff(sketch.stroke_of[rows]) > 0)
    if not len(rows):
        return []
    return np.column_stack([rows[np.append(True, is_break)], rows[np.append(is_break, True)]]).tolist()


def _corners(points: np.ndarray, bend: float) -> list[complex]:
    """Simplify a run, and return its inner corners. It is halved first if its ends meet, as OpenCV needs a chord."""
    if len(points) > 4 and np.hypot(*(points[0] - points[-1])) < 2:
        middle = len(points) // 2
        return [*_corners(points[: middle + 1], bend), complex(*points[middle]), *_corners(points[middle:], bend)]
    return [complex(x, y) for x, y in cv2.approxPolyDP(points, bend, False)[1:-1, 0].tolist()]
