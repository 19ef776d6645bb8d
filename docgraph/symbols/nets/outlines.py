"""Closed outlines are frames, boxes, tables or the bodies of parts. Wires end on them or cross them."""

import cmath
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import networkx as nx
import numpy as np
import shapely

from docgraph.symbols.nets.crossings import straight_pairs
from docgraph.symbols.nets.footprints import as_points
from docgraph.symbols.nets.wiring import Wiring


@dataclass(frozen=True)
class OutlineSettings:
    pinhole: float = 2.5  # line widths: a smaller loop is a flaw in the ink
    small: float = 1.3  # part sizes: an outline up to this size is a part, even if a line runs through it
    convex: float = 0.9  # the share of its hull that an outline fills


OUTLINES = OutlineSettings()


def remove_outlines(wiring: Wiring) -> None:
    """A net has no loops, so a loop with no junction dot on it is an outline."""
    loops = [loop for loop in _closed_lines(wiring) if _size(wiring, loop) > OUTLINES.pinhole * wiring.line_width]
    wiring.remove(edge for loop in loops for edge in pairwise(loop))
    faces = [face for face in _faces(wiring) if _is_outline(wiring, face)]
    wiring.remove(edge for face in faces for edge in pairwise(face))
    _cut_lines_through(wiring, [loop for loop in loops + faces if _is_small(wiring, loop)])


def _size(wiring: Wiring, loop: list[int]) -> float:
    return float(np.ptp(_points(wiring, loop), axis=0).max())


def _points(wiring: Wiring, nodes: list[int]) -> np.ndarray:
    return as_points(np.array([wiring.places[node] for node in nodes]))


def _is_small(wiring: Wiring, loop: list[int]) -> bool:
    return _size(wiring, loop) < OUTLINES.small * wiring.part_size


def _closed_lines(wiring: Wiring) -> Iterator[list[int]]:
    """Follow each line round its corners and straight through its joints. Yield those that come back to their start."""
    core = nx.k_core(wiring.graph, 2)
    onward = {}
    for node, neighbours in core.adj.items():
        if node not in wiring.dots:
            pairs = [tuple(neighbours)] if len(neighbours) == 2 else straight_pairs(wiring, node)
            for one, two in pairs:
                onward[one, node] = two
                onward[two, node] = one
    while onward:
        (start, node), following = onward.popitem()
        line = [start, node, following]
        while (line[-2], line[-1]) in onward:
            line.append(onward.pop((line[-2], line[-1])))
        if line[-2:] == line[:2]:
            yield line[:-1]


def _faces(wiring: Wiring) -> Iterator[list[int]]:
    """Walk round each enclosed area, by the sharpest turn to one side at each joint."""
    core = nx.k_core(wiring.graph, 2)
    onward = {}
    for node, neighbours in core.adj.items():
        in_turn = sorted(neighbours, key=lambda other: cmath.phase(wiring.places[other] - wiring.places[node]))
        for one, two in pairwise([in_turn[-1], *in_turn]):
            onward[two, node] = one
    while onward:
        (start, node), following = onward.popitem()
        face = [start, node, following]
        while (face[-2], face[-1]) in onward:
            face.append(onward.pop((face[-2], face[-1])))
        yield face[:-1]


def _is_outline(wiring: Wiring, face: list[int]) -> bool:
    if not wiring.dots.isdisjoint(face) or _size(wiring, face) < OUTLINES.pinhole * wiring.line_width:
        return False
    area = shapely.Polygon(_points(wiring, face))
    return _is_small(wiring, face) or area.area > OUTLINES.convex * area.convex_hull.area


def _cut_lines_through(wiring: Wiring, loops: list[list[int]]) -> None:
    """A line that runs alone through a small outline, as in a fuse, is that part's own."""
    edges = list(wiring.graph.edges)
    if not edges or not loops:
        return
    middles = _points(wiring, [node for edge in edges for node in edge]).reshape(-1, 2, 2).mean(1)
    tree = shapely.STRtree(shapely.points(middles))
    for loop in loops:
        area = shapely.Polygon(_points(wiring, loop)).convex_hull
        inside = [edges[row] for row in tree.query(area, "contains")]
        if inside and nx.is_connected(nx.Graph(inside)):
            wiring.remove(inside)
