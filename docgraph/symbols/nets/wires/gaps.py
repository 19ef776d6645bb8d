"""Lines go on across flaws, across the gaps between dashes, under a label, and under a line that crosses them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely
from scipy.spatial import KDTree

from docgraph.symbols.nets.footprints import Part, as_points
from docgraph.symbols.nets.wires.crossings import straight_pairs
from docgraph.symbols.nets.wires.dashes import Dashes
from docgraph.symbols.nets.wires.wiring import End, Gap, Wiring, degrees_between


@dataclass(frozen=True)
class GapSettings:
    """Lengths are in line widths, unless a comment says otherwise."""

    flaw: float = 2.5  # so narrow a gap is always closed
    offset: float = 0.9  # by which two ends may miss each other's line
    drift: float = 0.03  # and further, for each pixel between them
    facing_degrees: float = 25
    crossing_gap: float = 0.6  # part sizes: the widest gap round a line that crosses
    crossed_between: tuple[float, float] = (0.3, 0.7)  # shares of that gap, between which the line passes
    label_gap: float = 8  # part sizes: the widest gap that a label may fill
    label_margin: float = 1.5  # letter heights: the widest blank within such a gap


GAPS = GapSettings()


def close_gaps(wiring: Wiring, parts: Sequence[Part], letter_boxes: np.ndarray) -> None:
    """`letter_boxes` are those of the page's words or letters, in working pixels."""
    ends = _ends(wiring)
    gaps = _facing(wiring, ends)
    dashes = Dashes(wiring, ends, gaps)
    lines = shapely.STRtree(wiring.lines(list(wiring.graph.edges)))
    letters = shapely.STRtree(shapely.box(*letter_boxes.T))
    flaw = GAPS.flaw * wiring.line_width
    for gap in gaps:
        is_flaw = gap.width < flaw
        if is_flaw or gap in dashes.gaps or _is_crossed(wiring, gap, lines) or _is_lettered(wiring, gap, letters):
            wiring.graph.add_edge(gap.first.node, gap.second.node)

    reaches = dashes.follow()
    loose = [(end, max(flaw, reaches.get(end.node, 0))) for end in ends if wiring.graph.degree[end.node] == 1]
    _close_corners(wiring, loose)
    _reach_items(wiring, [(end, reach) for end, reach in loose if wiring.graph.degree[end.node] == 1], parts)
    _reach_lines(wiring, [(end, reach) for end, reach in loose if wiring.graph.degree[end.node] == 1])


def _ends(wiring: Wiring) -> list[End]:
    ends = []
    for node, neighbours in wiring.graph.adj.items():
        if wiring.is_anchored(node) or node in wiring.sides or node in wiring.stops or len(neighbours) not in (1, 3):
            continue
        stems = set(neighbours).difference(*straight_pairs(wiring, node))
        if len(stems) == 1:
            ends.append(End(node, wiring.places[node], -wiring.direction(node, stems.pop()), len(neighbours) == 1))
    return ends


def _facing(wiring: Wiring, ends: Sequence[End]) -> list[Gap]:
    """Pair the ends that are each other's nearest straight ahead. Two that both stop on lines are a capacitor's."""
    places = np.array([end.place for end in ends], complex)
    directions = np.array([end.direction for end in ends], complex)
    reach = GAPS.label_gap * wiring.part_size
    rays = shapely.linestrings(as_points(np.column_stack([places, places + reach * directions])))
    tree = shapely.STRtree(shapely.points(as_points(places)))
    first, second = tree.query(rays, "dwithin", GAPS.offset * wiring.line_width + GAPS.drift * reach)

    steps = (places[second] - places[first]) / directions[first]
    is_ahead = (steps.real > 0) & (np.abs(steps.imag) < GAPS.offset * wiring.line_width + GAPS.drift * steps.real)
    is_ahead &= np.abs(np.angle(-directions[second] / directions[first], deg=True)) < GAPS.facing_degrees
    gaps = []
    taken: set[int] = set()
    for width, one, two in sorted(zip(*(each[is_ahead].tolist() for each in (steps.real, first, second)))):
        if taken.isdisjoint((one, two)):
            taken.update((one, two))
            if ends[one].is_loose or ends[two].is_loose:
                gaps.append(Gap(width, ends[one], ends[two]))
    return gaps


def _is_crossed(wiring: Wiring, gap: Gap, lines: shapely.STRtree) -> bool:
    """Piping diagrams break one of two lines that cross."""
    if gap.width > GAPS.crossing_gap * wiring.part_size or not (gap.first.is_loose and gap.second.is_loose):
        return False
    middle = gap.first.place + np.array(GAPS.crossed_between) * (gap.second.place - gap.first.place)
    crossing = lines.geometries[lines.query(shapely.linestrings(as_points(middle)), "intersects")]
    return len(crossing) == 1 and crossing[0].length > wiring.part_size


def _is_lettered(wiring: Wiring, gap: Gap, letters: shapely.STRtree) -> bool:
    """Tell whether a label stands in a gap, and fills it."""
    if not (gap.first.is_loose and gap.second.is_loose):
        return False
    span = shapely.linestrings(as_points(np.array([gap.first.place, gap.second.place])))
    boxes = shapely.bounds(letters.geometries[letters.query(span, "intersects")])
    if not len(boxes):
        return False
    corners = (boxes.reshape(-1, 2, 2) @ np.array([1, 1j]) - gap.first.place) / gap.first.direction
    starts, stops = np.sort(corners.real, axis=1)[np.argsort(corners.real.min(1))].T
    blanks = np.append(starts, gap.width) - np.append(0, np.maximum.accumulate(stops))
    height = np.ptp(corners.imag, axis=1).max()
    return bool(-wiring.line_width < blanks[[0, -1]].min() and blanks.max() < GAPS.label_margin * height)


def _close_corners(wiring: Wiring, loose: Sequence[tuple[End, float]]) -> None:
    places = as_points(np.array([end.place for end, _ in loose], complex))
    widest = max((reach for _, reach in loose), default=0)
    for one, two in sorted(KDTree(places).query_pairs(2 * widest)):
        (first, first_reach), (second, second_reach) = loose[one], loose[two]
        if max(wiring.graph.degree[first.node], wiring.graph.degree[second.node]) > 1:
            continue
        step = second.place - first.place
        first_way, second_way = (step / first.direction).real, (-step / second.direction).real
        is_square = abs(degrees_between(first.direction, second.direction) - 90) < GAPS.facing_degrees
        slack = -wiring.line_width
        if is_square and slack < first_way < first_reach and slack < second_way < second_reach:
            corner = wiring.add_node(first.place + first_way * first.direction)
            wiring.graph.add_edges_from([(first.node, corner), (corner, second.node)])


def _rays(loose: Sequence[tuple[End, float]]) -> np.ndarray:
    tips = np.array([(end.place, end.place + reach * end.direction) for end, reach in loose], complex)
    return shapely.linestrings(as_points(tips.reshape(-1, 2)))


def _reach_items(wiring: Wiring, loose: Sequence[tuple[End, float]], parts: Sequence[Part]) -> None:
    boxes = shapely.box(*np.array([part.box for part in parts]).T)
    for row, number in sorted(zip(*shapely.STRtree(boxes).query(_rays(loose), "dwithin", wiring.line_width))):
        (end, reach), part = loose[row], parts[number]
        probes = end.place + np.arange(1, reach) * end.direction
        is_covered = part.covers(as_points(probes), is_exact=wiring.sketch.is_exact)
        if is_covered.any() and wiring.graph.degree[end.node] == 1:
            contact = wiring.add_node(complex(probes[is_covered.argmax()]))
            wiring.contacts[contact] = int(number)
            wiring.graph.add_edge(end.node, contact)


def _reach_lines(wiring: Wiring, loose: Sequence[tuple[End, float]]) -> None:
    """Carry an end on to a line that it nearly meets."""
    edges = list(wiring.graph.edges)
    joints: dict[tuple[int, int], list[int]] = {}
    for end, edge, place in _first_hits(wiring, loose, edges):
        near = min(edge, key=lambda node: abs(wiring.places[node] - place))
        if abs(wiring.places[near] - place) > wiring.line_width or near in wiring.contacts:
            near = wiring.add_node(place)
            joints.setdefault(edge, []).append(near)
        wiring.graph.add_edge(end.node, near)
    for (start, stop), nodes in joints.items():
        nodes.sort(key=lambda node: wiring.length(start, node))
        wiring.graph.remove_edge(start, stop)
        wiring.graph.add_edges_from(pairwise([start, *nodes, stop]))


def _first_hits(
    wiring: Wiring, loose: Sequence[tuple[End, float]], edges: Sequence[tuple[int, int]]
) -> Iterator[tuple[End, tuple[int, int], complex]]:
    rays = _rays(loose)
    lines = wiring.lines(edges)
    ray_rows, line_rows = shapely.STRtree(lines).query(rays, "intersects")
    places = shapely.get_coordinates(shapely.shortest_line(rays[ray_rows], lines[line_rows]))[::2]
    hits: dict[End, tuple[float, tuple[int, int], complex]] = {}
    for row, line, (x, y) in zip(ray_rows.tolist(), line_rows.tolist(), places.tolist()):
        end = loose[row][0]
        distance = abs(complex(x, y) - end.place)
        if end.node not in edges[line] and (end not in hits or distance < hits[end][0]):
            hits[end] = distance, edges[line], complex(x, y)
    for end, (_, edge, place) in hits.items():
        yield end, edge, place
