"""Tracing one page: from its strokes and its items to the pieces of wire between them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import networkx as nx
import numpy as np

from docgraph.core.sketch import Sketch
from docgraph.symbols.nets.crossings import separate_crossings
from docgraph.symbols.nets.detours import remove_detours
from docgraph.symbols.nets.dots import find_dots
from docgraph.symbols.nets.footprints import Part, as_complex, as_points
from docgraph.symbols.nets.outlines import remove_outlines
from docgraph.symbols.nets.wiring import Wiring, build_wiring
from docgraph.symbols.verdict.words import with_words_only


class Contact(NamedTuple):
    """Where a wire meets an item: on the page, and in the item's footprint."""

    item: int
    place: complex
    own_place: complex
    lead: int | None


@dataclass(frozen=True, eq=False)
class Trace:
    """Lines that are joined to each other. Places are complex numbers, in working pixels."""

    contacts: list[Contact]
    segments: np.ndarray  # a row with the two ends of each straight line
    stops: list[complex]  # where it ends on something that is not in the legend
    loose_ends: list[complex]


def trace_wiring(sketch: Sketch, parts: Sequence[Part], part_size: float) -> Wiring:
    sketch = with_words_only(sketch)
    wiring = build_wiring(sketch, parts, find_dots(sketch, part_size), part_size)
    separate_crossings(wiring)
    remove_outlines(wiring)
    remove_detours(wiring)
    return wiring


def traces_of(wiring: Wiring, parts: Sequence[Part]) -> list[Trace]:
    """List the wires that reach an item."""
    traces = []
    for nodes in nx.connected_components(wiring.graph):
        contacts = [_contact(wiring, parts, node) for node in sorted(nodes) if node in wiring.contacts]
        if not contacts or len(nodes) < 2:
            continue
        segments = np.array([[wiring.places[node] for node in edge] for edge in wiring.graph.edges(sorted(nodes))])
        ends = [node for node in sorted(nodes) if wiring.graph.degree[node] == 1 and not wiring.is_anchored(node)]
        stops = [wiring.places[node] for node in ends if node in wiring.stops]
        traces.append(Trace(contacts, segments, stops, [wiring.places[n] for n in ends if n not in wiring.stops]))
    return traces


def _contact(wiring: Wiring, parts: Sequence[Part], node: int) -> Contact:
    item = wiring.contacts[node]
    place = wiring.places[node]
    own_place = complex(as_complex(parts[item].in_footprint(as_points(np.array([place]))))[0])
    return Contact(item, place, own_place, parts[item].footprint.lead_at(own_place))
