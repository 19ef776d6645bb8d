"""A page's strokes outside its symbols, as a graph of straight lines. The steps of tracing edit it in turn."""

import cmath
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import networkx as nx
import numpy as np
import shapely
from scipy.spatial import KDTree

from docgraph.core.sketch import Sketch
from docgraph.symbols.nets.footprints import as_points
from docgraph.symbols.nets.ink.depths import Depths
from docgraph.symbols.verdict.page import look_up


@dataclass(frozen=True)
class WiringSettings:
    """Lengths are in line widths."""

    arm: float = 3  # a line's direction at a joint is measured over so much of it
    pen_over_depth: float = 1.5  # where lines meet, the ink is two thirds of their width deep
    spur: float = 1.8  # a shorter dead end is noise


WIRING = WiringSettings()
_HERE_AND_BESIDE = np.array([0, 1, -1, 1j, -1j])


class End(NamedTuple):
    """Where a line stops, with the direction in which it would go on. It is loose if it stops on nothing."""

    node: int
    place: complex
    direction: complex
    is_loose: bool


class Gap(NamedTuple):
    """Two ends that face each other."""

    width: float
    first: End
    second: End


class Wiring:
    """Nodes are numbers, and `places` has each one's place as a complex number, in working pixels.

    `part_size` is the usual length of an item, which is the measure of what a part outside the legend looks like.
    """

    def __init__(self, sketch: Sketch, depths: Depths, part_size: float) -> None:
        self.sketch = sketch
        self._depths = depths.image
        self.line_width = sketch.line_width
        self.part_size = part_size
        self.graph = nx.Graph()
        self.places: list[complex] = []
        self.contacts: dict[int, int] = {}  # the nodes at which a line meets an item, with its part's number
        self.dots: set[int] = set()
        self.dashes: set[int] = set()  # the nodes of lines that were put together from dashes
        self.sides: set[int] = set()  # those at which a line goes on as an item's own side
        self.stops: set[int] = set()  # the nodes at which something was taken away that is no wire
        self.pins: set[int] = set()  # those of them on an outline that has other wires too, as a chip has

    def add_node(self, place: complex) -> int:
        self.places.append(place)
        return len(self.places) - 1

    def length(self, first: int, second: int) -> float:
        return abs(self.places[second] - self.places[first])

    def points(self, nodes: Sequence[int]) -> np.ndarray:
        return as_points(np.array([self.places[node] for node in nodes], complex))

    def extent(self, nodes: Iterable[int]) -> float:
        """Measure the longer side of the box round some nodes."""
        places = [self.places[node] for node in nodes]
        across = [place.real for place in places]
        down = [place.imag for place in places]
        return max(max(across) - min(across), max(down) - min(down))

    def lines(self, edges: Sequence[tuple[int, int]]) -> np.ndarray:
        """Make a Shapely line of each edge."""
        return shapely.linestrings(as_points(self.tips(edges)))

    def tips(self, edges: Sequence[tuple[int, int]]) -> np.ndarray:
        """Return a row with the places of each edge's two nodes."""
        return np.array([(self.places[one], self.places[two]) for one, two in edges], complex).reshape(-1, 2)

    def pen_at(self, node: int) -> float:
        """Return the width of the lines at a node, which is at least the page's usual one."""
        place = self.places[node]
        height, width = self._depths.shape
        depth = self._depths[min(max(int(place.imag), 0), height - 1), min(max(int(place.real), 0), width - 1)]
        return max(self.line_width, WIRING.pen_over_depth * (float(depth) - 0.5))

    def is_inked(self, places: np.ndarray) -> np.ndarray:
        """Flag the places that have ink, or that a scan's wobble has left a pixel beside it."""
        return look_up(self.sketch.ink, as_points(places[..., None] + _HERE_AND_BESIDE)).max(-1) > 0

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

    def lines_between_joints(self, nodes: Sequence[int]) -> list[list[int]]:
        """List the nodes along each line of a connected component."""
        lines = {}
        for node in nodes:
            if self.graph.degree[node] != 2 or self.is_anchored(node):
                for neighbour in self.graph.adj[node]:
                    line = [node, *self.walk(node, neighbour)]
                    lines[min((node, neighbour), (line[-1], line[-2]))] = line
        return list(lines.values())

    def direction(self, start: int, following: int) -> complex:
        """Return the unit direction in which a line leaves a node."""
        step = 0j
        arm = WIRING.arm * self.pen_at(start)
        for node in self.walk(start, following):
            if abs(step) < abs(further := self.places[node] - self.places[start]):
                step = further
            if abs(step) >= arm or self._is_corner(start, node):
                break
        return step / abs(step) if step else 1

    def _is_corner(self, start: int, node: int) -> bool:
        return self.sketch.is_exact and self.length(start, node) > self.line_width

    def loose_nodes(self) -> list[int]:
        return [
            node
            for node, degree in self.graph.degree
            if degree == 1 and not self.is_anchored(node) and node not in self.stops
        ]

    def stops_near(self, place: complex, reach: float) -> list[int]:
        """Look among the stops as they are at the first call, so ask only once tracing is done."""
        nodes, tree = self._stop_tree
        return [nodes[row] for row in tree.query_ball_point((place.real, place.imag), reach)]

    @cached_property
    def _stop_tree(self) -> tuple[list[int], KDTree]:
        nodes = sorted(self.stops)
        return nodes, KDTree(self.points(nodes))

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


def nearest_axis(step: complex) -> complex:
    """Return the unit step along one of the page's axes that is most like this one."""
    return max((1, 1j, -1, -1j), key=lambda axis: (step / axis).real)


def degrees_between(first: complex, second: complex) -> float:
    """Measure the angle between two directions, from 0 to 180."""
    return abs(cmath.phase(first * second.conjugate())) * 180 / cmath.pi
