"""Closed outlines are frames, boxes, tables or the bodies of parts. Wires end on them or cross them."""

import cmath
from collections import Counter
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
    letter: float = 0.6  # part sizes: a smaller loop beside a line may be a letter that touches it
    small: float = 1.6  # part sizes: an outline up to this size is a part, even if a line runs through it
    dotted_joints: int = 5  # so many T-joints with dots show that a page has that habit
    teeth: int = 3  # the lines that must end on a bus
    stem: float = 0.35  # part sizes: the shortest of them; a letter that touches a wire is shorter
    convex: float = 0.9  # the share of its hull that an outline fills


OUTLINES = OutlineSettings()


def remove_outlines(wiring: Wiring) -> None:
    """A net has no loops, so a loop with no junction dot on it is an outline."""
    loops = [loop for loop in _closed_lines(wiring) if _size(wiring, loop) > OUTLINES.pinhole * wiring.line_width]
    wiring.remove(edge for loop in loops for edge in pairwise(loop))
    if wiring.sides:
        lines = [line for line in _lines(wiring, wiring.graph) if {line[0], line[-1]} & wiring.sides]
        wiring.remove(edge for line in lines for edge in pairwise(line))
    faces = [face for face in _faces(wiring) if _is_outline(wiring, face)]
    wiring.remove(_sides(wiring, faces))
    combs = _combs(wiring)
    wiring.remove(edge for comb in combs for edge in pairwise(comb))
    _cut_lines_through(wiring, [loop for loop in loops if _is_small(wiring, loop)])
    for outline in loops + faces + combs:
        pins = {node for node in outline if wiring.graph.degree[node] == 1}
        if len(pins) > 1:
            wiring.pins |= pins


def _size(wiring: Wiring, nodes: list[int]) -> float:
    across = [wiring.places[node].real for node in nodes]
    down = [wiring.places[node].imag for node in nodes]
    return max(max(across) - min(across), max(down) - min(down))


def _points(wiring: Wiring, nodes: list[int]) -> np.ndarray:
    return as_points(np.array([wiring.places[node] for node in nodes]))


def _is_small(wiring: Wiring, loop: list[int]) -> bool:
    return _size(wiring, loop) < OUTLINES.small * wiring.part_size


def _on_loops(graph: nx.Graph) -> nx.Graph:
    """Strip the branches that end, from their tips inward. It is the 2-core, without a copy of the whole graph."""
    degrees = dict(graph.degree)
    tips = [node for node, degree in degrees.items() if degree == 1]
    while tips:
        for other in graph.adj[tips.pop()]:
            degrees[other] -= 1
            if degrees[other] == 1:
                tips.append(other)
    return nx.Graph(edge for edge in graph.edges if degrees[edge[0]] > 1 and degrees[edge[1]] > 1)


def _closed_lines(wiring: Wiring) -> list[list[int]]:
    return [line for line in _lines(wiring, _on_loops(wiring.graph)) if line[0] == line[-1] not in wiring.dots]


def _combs(wiring: Wiring) -> list[list[int]]:
    """Where T-joints have dots, a line on which several others end without one is a bus, or a broken outline."""
    if sum(wiring.graph.degree[dot] == 3 for dot in wiring.dots if dot in wiring.graph) < OUTLINES.dotted_joints:
        return []
    lines = [line for line in _lines(wiring, wiring.graph) if _size(wiring, line) > OUTLINES.stem * wiring.part_size]
    arrivals = Counter(node for line in lines for node in (line[0], line[-1]))
    undotted = [line for line in lines if wiring.dots.isdisjoint(line)]
    return [line for line in undotted if sum(arrivals[node] for node in line[1:-1]) >= OUTLINES.teeth]


def _lines(wiring: Wiring, graph: nx.Graph) -> Iterator[list[int]]:
    """Follow each line round its corners and straight through its joints, as far as a dot or its own start."""
    onward = {}
    for node, neighbours in graph.adj.items():
        if node not in wiring.dots and len(neighbours) > 1:
            pairs = [tuple(neighbours)] if len(neighbours) == 2 else straight_pairs(wiring, node)
            for one, two in pairs:
                onward[one, node] = two
                onward[two, node] = one
    followed = set()
    for edge in graph.edges:
        if frozenset(edge) in followed:
            continue
        line = list(edge)
        followed.add(frozenset(edge))
        for _ in range(2):
            line.reverse()
            while (node := onward.get((line[-2], line[-1]))) is not None and frozenset(
                (line[-1], node)
            ) not in followed:
                followed.add(frozenset((line[-1], node)))
                line.append(node)
        yield line


def _faces(wiring: Wiring) -> Iterator[list[int]]:
    """Walk round each enclosed area, by the sharpest turn to one side at each joint."""
    core = _on_loops(wiring.graph)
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
        if shapely.is_ccw(shapely.linearrings(_points(wiring, face))):
            yield face[:-1]


def _is_outline(wiring: Wiring, face: list[int]) -> bool:
    if _size(wiring, face) < OUTLINES.pinhole * wiring.line_width:
        return False
    if not wiring.dots.isdisjoint(face):  # wires that tie two pins together are upright, unlike a diode's sides
        sides = np.abs(as_points(np.diff(wiring.tips(list(pairwise(face))))))
        return _is_small(wiring, face) and bool(sides.min(-1).max() > OUTLINES.pinhole * wiring.line_width)
    area = shapely.Polygon(_points(wiring, face))
    return _is_small(wiring, face) or area.area > OUTLINES.convex * area.convex_hull.area


def _sides(wiring: Wiring, faces: list[list[int]]) -> list[tuple[int, int]]:
    """List the faces' edges, but for those of a wire that has a letter on one side. A diode lies on both."""
    sides = []
    beside_letters: Counter[frozenset[int]] = Counter()
    for face in faces:
        is_letter = _size(wiring, face) < OUTLINES.letter * wiring.part_size
        for edge in pairwise(face):
            if is_letter and _runs_on(wiring, edge, face):
                beside_letters[frozenset(edge)] += 1
            else:
                sides.append(edge)
    return sides + [(min(edge), max(edge)) for edge, count in beside_letters.items() if count > 1]


def _runs_on(wiring: Wiring, edge: tuple[int, int], face: list[int]) -> bool:
    """Tell whether the ink of an edge goes straight on past a face, both ways."""
    start, stop = (wiring.places[node] for node in edge)
    axis = 1 if abs((stop - start).real) > abs((stop - start).imag) else 1j
    middle = (start + stop) / 2
    along = [((wiring.places[node] - middle) / axis).real for node in face]
    margin = OUTLINES.pinhole * wiring.line_width
    probes = middle + axis * np.arange(min(along) - margin, max(along) + margin)
    return bool(wiring.is_inked(probes).all())


def _cut_lines_through(wiring: Wiring, loops: list[list[int]]) -> None:
    """What runs through a small outline, as in a fuse, is that part's own."""
    edges = list(wiring.graph.edges)
    if not edges or not loops:
        return
    middles = _points(wiring, [node for edge in edges for node in edge]).reshape(-1, 2, 2).mean(1)
    tree = shapely.STRtree(shapely.points(middles))
    for loop in loops:
        area = shapely.Polygon(_points(wiring, loop)).convex_hull
        inside = [edges[row] for row in tree.query(area, "contains")]
        if not _is_cable(wiring, inside):
            wiring.remove(inside)


def _is_cable(wiring: Wiring, edges: list[tuple[int, int]]) -> bool:
    """Tell whether some edges are several parallel wires, as those within a cable's ring are."""
    steps = np.diff(wiring.tips(edges)).ravel()
    is_across = np.abs(steps.real) > np.abs(steps.imag)
    return len(set(is_across)) == 1 and nx.number_connected_components(nx.Graph(edges)) > 1
