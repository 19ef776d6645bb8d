"""Where two lines cross with no dot, each goes straight on."""

from dataclasses import dataclass
from itertools import combinations

from docgraph.symbols.nets.wires.wiring import Wiring, degrees_between


@dataclass(frozen=True)
class CrossingSettings:
    straight_degrees: float = 20  # by which a line may turn at a joint, and still go straight on
    crossing_degrees: float = 85  # likewise where four arms meet, since a hop is curved
    split: float = 2.2  # line widths: on a scan, a crossing may be traced as two joints so close together


CROSSINGS = CrossingSettings()


def straight_pairs(wiring: Wiring, node: int, degrees: float = CROSSINGS.straight_degrees) -> list[tuple[int, int]]:
    """Pair the neighbours of a node between which a line goes straight through it."""
    directions = {other: wiring.direction(node, other) for other in wiring.graph.adj[node]}
    turns = [(degrees_between(directions[one], -directions[two]), one, two) for one, two in combinations(directions, 2)]
    pairs = []
    for turn, one, two in sorted(turns):
        if turn < degrees and one in directions and two in directions:
            pairs.append((one, two))
            del directions[one], directions[two]
    return pairs


def separate_crossings(wiring: Wiring) -> None:
    if not wiring.sketch.is_exact:
        _join_split_crossings(wiring)
    graph = wiring.graph
    for node in [node for node, degree in graph.degree if degree >= 4 and node not in wiring.dots]:
        pairs = straight_pairs(wiring, node, CROSSINGS.crossing_degrees)
        if len(pairs) < 2:
            continue
        for one, two in pairs[1:]:
            twin = wiring.add_node(wiring.places[node])
            graph.remove_edges_from([(node, one), (node, two)])
            graph.add_edges_from([(twin, one), (twin, two)])


def detach_at_parts(wiring: Wiring) -> None:
    """A line that ends on a part does not join another that passes there, as through a current transformer."""
    for node in [node for node in wiring.stops if wiring.graph.degree[node] > 2 and node not in wiring.dots]:
        for other in set(wiring.graph.adj[node]).difference(*straight_pairs(wiring, node)):
            twin = wiring.add_node(wiring.places[node])
            wiring.graph.remove_edge(node, other)
            wiring.graph.add_edge(twin, other)
            wiring.stops.add(twin)


def _join_split_crossings(wiring: Wiring) -> None:
    graph = wiring.graph
    for one, two in list(graph.edges):
        are_joints = all(node in graph and graph.degree[node] == 3 and node not in wiring.dots for node in (one, two))
        if are_joints and wiring.length(one, two) < CROSSINGS.split * wiring.pen_at(one):
            graph.add_edges_from((one, other) for other in list(graph.adj[two]) if other != one)
            graph.remove_node(two)
            wiring.places[one] = (wiring.places[one] + wiring.places[two]) / 2
