"""Wires are long and straight. What is short and slanted or curved is a part, unless it is a bend or a hop."""

from dataclasses import dataclass
from itertools import combinations

import networkx as nx
import numpy as np

from docgraph.symbols.nets.footprints import as_points
from docgraph.symbols.nets.wires.wiring import Wiring, degrees_between, nearest_axis
from docgraph.symbols.verdict.page import look_up


@dataclass(frozen=True)
class DetourSettings:
    upright_degrees: float = 4  # from the page's axes, which allows for a scan that is askew
    wobble: float = 0.6  # line widths, by which a short line's end may lie further off
    upright_length: float = 3.5  # line widths: the shortest straight run of ink that is a wire
    upright_share: float = 0.2  # part sizes, likewise, so that the top of a coil's loop is none
    long: float = 2.5  # part sizes: a straight line so long is a wire at any angle
    jog: float = 3  # line widths: a smaller detour is noise
    lean: float = 1.7  # line widths: and so is one that keeps so close to an upright line
    lean_nodes: int = 3  # if it has so few nodes, unlike a small coil
    straight: float = 0.25  # line widths, by which a straight piece is longer than its chord at most
    diagonal_degrees: float = 30  # from the axes; a straight piece that is less slanted is the blade of a switch
    sharpest_turn: float = 75  # degrees, within a bend or a hop
    least_turn: float = 12  # degrees; a smaller one is noise
    inflections: int = 2  # as where a hop leaves its line and comes back; a coil has more
    longest_way: float = 1.8  # over the chord, which a half circle keeps within
    mended: float = 0.35  # part sizes: the longest stretch of a wire that a letter covers
    most_ends: int = 20  # of the wires that are looked at round one detour


DETOURS = DetourSettings()


def remove_detours(wiring: Wiring) -> None:
    edges = list(wiring.graph.edges)
    others = nx.Graph(edge for edge, is_wire in zip(edges, _are_wires(wiring, edges)) if not is_wire)
    detours = [others.subgraph(nodes) for nodes in nx.connected_components(others)]
    for detour in [detour for detour in detours if not _is_passable(wiring, detour)]:
        wiring.remove(detour.edges)
        _mend_wires_through(wiring, sorted(detour))


def _mend_wires_through(wiring: Wiring, nodes: list[int]) -> None:
    """On a scan, a letter or a slanted line that lies over a wire bends its trace, though its ink goes straight on."""
    ends = [node for node in nodes if len(wiring.graph.adj[node]) == 1 and node not in wiring.dots]
    for one, two in combinations(ends[: DETOURS.most_ends], 2):
        start, stop = wiring.places[one], wiring.places[two]
        if len(wiring.graph.adj[one]) + len(wiring.graph.adj[two]) > 2 or start == stop:
            continue
        directions = [wiring.direction(node, *wiring.graph.adj[node]) for node in (one, two)]
        turn = max(degrees_between(-directions[0], stop - start), degrees_between(directions[1], stop - start))
        probes = as_points(np.linspace(start, stop, round(abs(stop - start)) + 2))
        is_short = abs(stop - start) < DETOURS.mended * wiring.part_size
        if is_short and turn < DETOURS.diagonal_degrees and look_up(wiring.sketch.ink, probes).all():
            wiring.graph.add_edge(one, two)


def _are_wires(wiring: Wiring, edges: list[tuple[int, int]]) -> np.ndarray:
    ends = wiring.tips(edges)
    steps = ends[:, 1] - ends[:, 0]
    across, along = np.sort(np.abs(as_points(steps))).T
    wobble = 0 if wiring.sketch.is_exact else DETOURS.wobble * wiring.line_width
    is_upright = across <= along * np.tan(np.radians(DETOURS.upright_degrees)) + wobble

    # A wire is cut into short edges by whatever touches it, so the length is that of the ink.
    reach = round(max(DETOURS.upright_length * wiring.line_width, DETOURS.upright_share * wiring.part_size))
    axes = np.where(np.abs(steps.real) > np.abs(steps.imag), 1, 1j)
    probes = ends.mean(1)[:, None, None] + axes[:, None, None] * np.outer([-1, 1], np.arange(reach))
    runs = look_up(wiring.sketch.ink, as_points(probes)).cumprod(2).sum((1, 2))
    is_dashed = np.array([wiring.dashes.issuperset(edge) for edge in edges], bool)
    is_long = np.abs(steps) > DETOURS.long * wiring.part_size
    return is_dashed | is_long | (is_upright & (np.maximum(runs, along) >= reach))


def _is_passable(wiring: Wiring, detour: nx.Graph) -> bool:
    if _is_noise(wiring, detour):
        return True
    ends = [node for node, degree in detour.degree if degree == 1]
    if len(ends) != 2 or any(wiring.graph.degree[node] != 2 and not wiring.is_anchored(node) for node in detour):
        return False
    steps = np.diff([wiring.places[node] for node in nx.dfs_preorder_nodes(detour, ends[0])])
    return _is_bend_or_hop(steps, wiring.line_width)


def _is_noise(wiring: Wiring, detour: nx.Graph) -> bool:
    is_jog = wiring.extent(detour) < DETOURS.jog * max(map(wiring.pen_at, detour))
    lean = np.ptp(wiring.points(list(detour)), axis=0).min()
    return is_jog or (len(detour) <= DETOURS.lean_nodes and bool(lean < DETOURS.lean * wiring.line_width))


def _is_bend_or_hop(steps: np.ndarray, line_width: float) -> bool:
    chord = complex(steps.sum())
    length = float(np.abs(steps).sum())
    is_straight = length < abs(chord) + DETOURS.straight * line_width
    if is_straight and DETOURS.upright_degrees < degrees_between(chord, nearest_axis(chord)) < DETOURS.diagonal_degrees:
        return False
    turns = np.angle(steps[1:] * steps[:-1].conj(), deg=True)
    turns = turns[np.abs(turns) > DETOURS.least_turn]
    inflections = np.count_nonzero(np.diff(turns > 0))
    is_smooth = (np.abs(turns) < DETOURS.sharpest_turn).all() and inflections <= DETOURS.inflections
    return bool(is_smooth) and length < DETOURS.longest_way * abs(chord)
