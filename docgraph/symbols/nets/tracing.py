"""Tracing one page: from its strokes and its items to the pieces of wire between them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import networkx as nx
import numpy as np

from docgraph.core.sketch import Sketch
from docgraph.symbols.nets.bands import with_bands_as_lines
from docgraph.symbols.nets.contacts import Contact, contact_at, sort_out_contacts
from docgraph.symbols.nets.crossings import detach_at_parts, separate_crossings
from docgraph.symbols.nets.cutting import cut_strokes
from docgraph.symbols.nets.detours import remove_detours
from docgraph.symbols.nets.dots import find_dots
from docgraph.symbols.nets.footprints import Part, as_complex, as_points
from docgraph.symbols.nets.gaps import close_gaps
from docgraph.symbols.nets.outlines import remove_outlines
from docgraph.symbols.nets.wiring import Wiring
from docgraph.symbols.verdict.example import distances_to
from docgraph.symbols.verdict.pieces import depths_in
from docgraph.symbols.verdict.words import components_of, with_words_only

_SHORTEST_WIRE = 0.35  # part sizes beyond an item's box, which is more than a letter's height


@dataclass(frozen=True, eq=False)
class Trace:
    """Lines that are joined to each other. Places are complex numbers, in working pixels."""

    contacts: list[Contact]
    segments: np.ndarray  # a row with the two ends of each straight line
    stops: list[complex]  # where it ends on something that is not in the legend
    loose_ends: list[complex]


def trace_wiring(sketch: Sketch, parts: Sequence[Part], part_size: float) -> Wiring:
    sketch = with_words_only(sketch)
    letter_boxes = _letter_boxes(sketch)
    depths = distances_to(1 - sketch.ink)
    dots = find_dots(sketch, depths, part_size)
    wiring = cut_strokes(with_bands_as_lines(sketch, depths, part_size), parts, dots, part_size)
    sort_out_contacts(wiring, parts)
    separate_crossings(wiring)
    close_gaps(wiring, parts, letter_boxes)
    separate_crossings(wiring)
    remove_outlines(wiring)
    remove_detours(wiring)
    detach_at_parts(wiring)
    return wiring


def _letter_boxes(sketch: Sketch) -> np.ndarray:
    if sketch.is_exact:
        return sketch.letter_boxes
    component_of, boxes = components_of(sketch)
    return boxes[np.unique(component_of[sketch.lettering])]


def traces_of(wiring: Wiring, parts: Sequence[Part]) -> list[Trace]:
    """List the wires that reach an item."""
    traces = []
    for nodes in nx.connected_components(wiring.graph):
        contacts = [contact_at(wiring, parts, node) for node in sorted(nodes) if node in wiring.contacts]
        if not contacts or len(nodes) < 2:
            continue
        segments = np.array([[wiring.places[node] for node in edge] for edge in wiring.graph.edges(sorted(nodes))])
        if not _is_wire(wiring, parts, contacts, segments):
            continue
        ends = [node for node in sorted(nodes) if wiring.graph.degree[node] == 1 and not wiring.is_anchored(node)]
        stops = [wiring.places[node] for node in ends if node in wiring.stops]
        traces.append(Trace(contacts, segments, stops, [wiring.places[n] for n in ends if n not in wiring.stops]))
    return traces


def _is_wire(wiring: Wiring, parts: Sequence[Part], contacts: Sequence[Contact], segments: np.ndarray) -> bool:
    """What touches an item away from its leads may be a letter, or ink of its own that the example lacks."""
    if any(contact.lead is not None for contact in contacts):
        return True
    if len({contact.item for contact in contacts}) > 1:
        is_long = np.abs(np.diff(segments)).sum() > _SHORTEST_WIRE * wiring.part_size
        return bool(is_long) or all(contact.is_central for contact in contacts)
    beyond = -depths_in(parts[contacts[0].item].box, as_points(segments.ravel())).min()
    return bool(beyond > _SHORTEST_WIRE * wiring.part_size)
