"""Ways to walk the wiring: along its lines, and round its faces. A closed walk ends on its first node."""

import cmath
from collections.abc import Iterator
from itertools import pairwise

import networkx as nx
import shapely

from docgraph.symbols.nets.wires.crossings import straight_pairs
from docgraph.symbols.nets.wires.wiring import Wiring


def on_loops(graph: nx.Graph) -> nx.Graph:
    """Strip the branches that end, from their tips inward. It is the 2-core, without a copy of the whole graph."""
    degrees = dict(graph.degree)
    tips = [node for node, degree in degrees.items() if degree == 1]
    while tips:
        for other in graph.adj[tips.pop()]:
            degrees[other] -= 1
            if degrees[other] == 1:
                tips.append(other)
    return nx.Graph(edge for edge in graph.edges if degrees[edge[0]] > 1 and degrees[edge[1]] > 1)


def whole_lines(wiring: Wiring, graph: nx.Graph) -> Iterator[list[int]]:
    """Follow each line round its corners and straight through its joints, as far as a dot or its own start."""
    onward = {}
    for node, neighbours in graph.adjacency():
        if node not in wiring.dots and len(neighbours) > 1:
            pairs = [tuple(neighbours)] if len(neighbours) == 2 else straight_pairs(wiring, node)
            for one, two in pairs:
                onward[one, node] = two
                onward[two, node] = one

    followed = set()
    for edge in graph.edges:
        if edge in followed:
            continue
        line = list(edge)
        followed |= {edge, edge[::-1]}
        for _ in range(2):
            line.reverse()
            while (node := onward.get((line[-2], line[-1]))) is not None and (line[-1], node) not in followed:
                followed |= {(line[-1], node), (node, line[-1])}
                line.append(node)
        yield line


def faces(wiring: Wiring, graph: nx.Graph) -> Iterator[list[int]]:
    """Walk round each area that a graph with no ends encloses, by the sharpest turn to one side at each joint."""
    onward = {}
    for node, neighbours in graph.adjacency():
        in_turn = sorted(neighbours, key=lambda other: cmath.phase(wiring.places[other] - wiring.places[node]))
        for one, two in pairwise([in_turn[-1], *in_turn]):
            onward[two, node] = one

    while onward:
        (start, node), following = onward.popitem()
        face = [start, node, following]
        while (face[-2], face[-1]) in onward:
            face.append(onward.pop((face[-2], face[-1])))
        face.pop()
        if shapely.is_ccw(shapely.linearrings(wiring.points(face))):  # the walk round the outside turns the other way
            yield face
