"""Closed outlines are frames, boxes, tables or the bodies of parts. Wires end on them or cross them."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import networkx as nx
import numpy as np
import shapely

from docgraph.symbols.nets.wires.walks import faces, on_loops, whole_lines
from docgraph.symbols.nets.wires.wiring import Wiring, nearest_axis


@dataclass(frozen=True)
class OutlineSettings:
    pinhole: float = 2.5  # line widths: a smaller loop is a flaw in the ink
    letter: float = 0.6  # part sizes: a smaller loop beside a line may be a letter that touches it
    small: float = 1.6  # part sizes: an outline up to this size is a part, even if a line runs through it
    convex: float = 0.9  # the share of its hull that a larger face fills, if it is an outline
    dotted_joints: int = 5  # so many T-joints with dots show that a page has that habit
    teeth: int = 3  # the lines that must end on a bus
    shortest_tooth: float = 0.35  # part sizes; a letter that touches a wire is shorter


OUTLINES = OutlineSettings()


def remove_outlines(wiring: Wiring) -> None:
    """A net has no loops, so a loop is an outline unless junction dots say that it is made of wires.

    Lines that close on themselves go first. The faces that are left no longer include those between a chip and a wire.
    """
    core = on_loops(wiring.graph)
    loops = [line for line in whole_lines(wiring, core) if _is_closed_outline(wiring, line)]
    bodies = [face for face in faces(wiring, core) if _is_small(wiring, face) and _has_slanted_side(wiring, face)]
    sides = _sides(wiring, bodies)
    _remove(wiring, loops)
    wiring.remove(sides)
    if wiring.sides:
        _remove(wiring, [line for line in whole_lines(wiring, wiring.graph) if {line[0], line[-1]} & wiring.sides])

    cells = [face for face in faces(wiring, on_loops(wiring.graph)) if _is_cell(wiring, face)]
    wiring.remove(_sides(wiring, cells))
    combs = _combs(wiring)
    _remove(wiring, combs)
    _cut_lines_through(wiring, [loop for loop in loops if _is_small(wiring, loop)])

    for outline in loops + bodies + cells + combs:
        pins = {node for node in outline if wiring.graph.degree[node] == 1}
        if len(pins) > 1:
            wiring.pins |= pins


def _remove(wiring: Wiring, lines: Iterable[Sequence[int]]) -> None:
    wiring.remove(edge for line in lines for edge in pairwise(line))


def _is_small(wiring: Wiring, loop: Sequence[int]) -> bool:
    return wiring.extent(loop) < OUTLINES.small * wiring.part_size


def _is_pinhole(wiring: Wiring, loop: Sequence[int]) -> bool:
    return wiring.extent(loop) < OUTLINES.pinhole * wiring.line_width


def _is_closed_outline(wiring: Wiring, line: Sequence[int]) -> bool:
    return line[0] == line[-1] and line[0] not in wiring.dots and not _is_pinhole(wiring, line)


def _has_slanted_side(wiring: Wiring, face: Sequence[int]) -> bool:
    """The wires that tie two pins together are upright, unlike the sides of a diode or a circle."""
    sides = np.abs(np.diff(wiring.points(face), axis=0))
    return bool(sides.min(1).max() > OUTLINES.pinhole * wiring.line_width)


def _is_cell(wiring: Wiring, face: Sequence[int]) -> bool:
    if not wiring.dots.isdisjoint(face) or _is_pinhole(wiring, face):
        return False
    area = shapely.Polygon(wiring.points(face))
    return _is_small(wiring, face) or area.area > OUTLINES.convex * area.convex_hull.area


def _sides(wiring: Wiring, outlines: Iterable[Sequence[int]]) -> list[tuple[int, int]]:
    """List the faces' edges, but for those of a wire that has a letter on one side. A diode lies on both."""
    sides = []
    beside_letters: Counter[tuple[int, int]] = Counter()
    for face in outlines:
        may_be_letter = wiring.extent(face) < OUTLINES.letter * wiring.part_size
        for edge in pairwise(face):
            if may_be_letter and _runs_on(wiring, edge, face):
                beside_letters[min(edge), max(edge)] += 1
            else:
                sides.append(edge)
    return sides + [edge for edge, count in beside_letters.items() if count > 1]


def _runs_on(wiring: Wiring, edge: tuple[int, int], face: Sequence[int]) -> bool:
    """Tell whether the ink of an edge goes straight on past a face, both ways."""
    start, stop = (wiring.places[node] for node in edge)
    axis = nearest_axis(stop - start)
    middle = (start + stop) / 2
    along = [((wiring.places[node] - middle) / axis).real for node in face]
    margin = OUTLINES.pinhole * wiring.line_width
    return bool(wiring.is_inked(middle + axis * np.arange(min(along) - margin, max(along) + margin)).all())


def _combs(wiring: Wiring) -> list[list[int]]:
    """Where T-joints have dots, a line on which several others end without one is a bus, or a broken outline."""
    if sum(degree == 3 for _, degree in wiring.graph.degree(wiring.dots)) < OUTLINES.dotted_joints:
        return []
    shortest = OUTLINES.shortest_tooth * wiring.part_size
    lines = [line for line in whole_lines(wiring, wiring.graph) if wiring.extent(line) > shortest]
    arrivals = Counter(node for line in lines for node in (line[0], line[-1]))
    undotted = [line for line in lines if wiring.dots.isdisjoint(line)]
    return [line for line in undotted if sum(arrivals[node] for node in line[1:-1]) >= OUTLINES.teeth]


def _cut_lines_through(wiring: Wiring, loops: Sequence[Sequence[int]]) -> None:
    """What runs through a small outline, as in a fuse, is that part's own. Round an item, the outline is only a box."""
    edges = list(wiring.graph.edges)
    middles = wiring.tips(edges).mean(1)
    lines = shapely.STRtree(shapely.points(middles.real, middles.imag))
    contacts = shapely.STRtree(shapely.points(wiring.points(list(wiring.contacts))))
    for loop in loops:
        area = shapely.Polygon(wiring.points(loop)).convex_hull
        inside = [edges[row] for row in lines.query(area, "contains")]
        if inside and not len(contacts.query(area, "contains")) and not _is_cable(wiring, inside):
            wiring.remove(inside)


def _is_cable(wiring: Wiring, edges: Sequence[tuple[int, int]]) -> bool:
    """Tell whether some edges are several parallel wires, as those within a cable's ring are."""
    steps = np.diff(wiring.tips(edges)).ravel()
    is_across = np.abs(steps.real) > np.abs(steps.imag)
    return len(set(is_across)) == 1 and nx.number_connected_components(nx.Graph(edges)) > 1
