"""Tracing one page: the steps that leave nothing but wires, and the traces that those make between the items."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import networkx as nx
import numpy as np

from docgraph.core.sketch import Sketch
from docgraph.symbols.nets.footprints import Part, as_points
from docgraph.symbols.nets.ink.arrowheads import find_triangles
from docgraph.symbols.nets.ink.bands import with_bands_as_lines
from docgraph.symbols.nets.ink.depths import measure_depths
from docgraph.symbols.nets.ink.dots import find_blobs, find_dots
from docgraph.symbols.nets.wires.contacts import Contact, contact_at, sort_out_contacts
from docgraph.symbols.nets.wires.crossings import detach_at_parts, separate_crossings
from docgraph.symbols.nets.wires.cutting import cut_strokes
from docgraph.symbols.nets.wires.detours import remove_detours
from docgraph.symbols.nets.wires.gaps import close_gaps
from docgraph.symbols.nets.wires.outlines import remove_outlines
from docgraph.symbols.nets.wires.wiring import End, Wiring
from docgraph.symbols.verdict.pieces import depths_in
from docgraph.symbols.verdict.words import components_of, with_words_only


@dataclass(frozen=True)
class TraceSettings:
    part_sizes: tuple[float, float] = (20, 50)  # line widths: the bounds, for a legend of only tiny or huge symbols
    shortest_wire: float = 0.35  # part sizes, which is more than a letter's height or half a capacitor's plate
    open_contact: float = 0.6  # part sizes: an end so near before a part's ink is the fixed side of a switch
    lead_slack: float = 2  # line widths, by which a lead may stand out of its item's box


TRACES = TraceSettings()


@dataclass(frozen=True, eq=False)
class Trace:
    """Lines that are joined to each other. Places are complex numbers, in working pixels."""

    nodes: list[int]  # in the wiring
    contacts: list[Contact]
    lines: list[np.ndarray]  # the places along each line, from joint to joint
    pins: list[complex]  # where it ends on a part that is not in the legend
    ends: list[End]  # where it ends otherwise; such an end is loose if it reaches nothing
    is_bare_lead: bool  # it is no more than an item's own lead


def trace_wiring(sketch: Sketch, parts: Sequence[Part], part_size: float) -> Wiring:
    """`part_size` is the usual length of an item, in working pixels."""
    part_size = float(np.clip(part_size, *np.multiply(TRACES.part_sizes, sketch.line_width)))
    sketch = with_words_only(sketch)
    depths = measure_depths(sketch)
    blobs = find_blobs(depths, sketch.line_width, part_size)
    dots = find_dots(depths, blobs, sketch.line_width, is_exact=sketch.is_exact)
    triangles = find_triangles(depths, blobs, sketch.line_width)

    wiring = Wiring(with_bands_as_lines(sketch, depths, parts, part_size), depths, part_size)
    cut_strokes(wiring, parts, dots, triangles)
    sort_out_contacts(wiring, parts)
    separate_crossings(wiring)
    close_gaps(wiring, parts, _letter_boxes(sketch))
    separate_crossings(wiring)  # a closed gap may have made a crossing of a T-joint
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
    for component in nx.connected_components(wiring.graph):
        if len(component) > 1 and any(node in wiring.contacts for node in component):
            trace = _trace(wiring, parts, sorted(component))
            if _is_wire(wiring, parts, trace):
                traces.append(trace)
    return traces


def _trace(wiring: Wiring, parts: Sequence[Part], nodes: list[int]) -> Trace:
    contacts = [contact_at(wiring, parts, node) for node in nodes if node in wiring.contacts]
    lines = [np.array([wiring.places[node] for node in line]) for line in wiring.lines_between_joints(nodes)]
    boxes = [parts[number].box for number in {contact.part for contact in contacts}]
    tips = [node for node in nodes if wiring.graph.degree[node] == 1 and node not in wiring.contacts]
    pins = [wiring.places[node] for node in tips if node in wiring.pins]
    ends = [_end(wiring, node, boxes) for node in tips if node not in wiring.pins]
    is_within = len(contacts) == 1 and _reach_beyond(boxes[0], lines) < TRACES.lead_slack * wiring.line_width
    return Trace(nodes, contacts, lines, pins, ends, is_bare_lead=is_within and not pins)


def _end(wiring: Wiring, node: int, boxes: Sequence[np.ndarray]) -> End:
    """A short branch belongs to something that is not in the legend, such as a capacitor's plate or a letter."""
    place = wiring.places[node]
    [neighbour] = wiring.graph.adj[node]
    branch = [node, *wiring.walk(node, neighbour)]
    is_short = sum(wiring.length(*edge) for edge in pairwise(branch)) < TRACES.shortest_wire * wiring.part_size
    is_stub = is_short and not wiring.is_anchored(branch[-1])
    is_lead = any(_reach_beyond(box, [np.array([place])]) < TRACES.lead_slack * wiring.line_width for box in boxes)
    direction = -wiring.direction(node, neighbour)
    is_on_part = node in wiring.stops or node in wiring.dots or is_stub or is_lead
    return End(node, place, direction, is_loose=not (is_on_part or _faces_a_part(wiring, place, direction)))


def _faces_a_part(wiring: Wiring, place: complex, direction: complex) -> bool:
    near = wiring.stops_near(place, TRACES.open_contact * wiring.part_size)
    steps = [(wiring.places[node] - place) / direction for node in near if node not in wiring.pins]
    return any(step.real > 0 and abs(step.imag) < wiring.line_width for step in steps)


def _reach_beyond(box: np.ndarray, lines: Sequence[np.ndarray]) -> float:
    return float(-depths_in(box, as_points(np.concatenate(lines))).min())


def _is_wire(wiring: Wiring, parts: Sequence[Part], trace: Trace) -> bool:
    """What touches an item away from its leads may be a letter, or ink of its own that the example lacks."""
    contacts = trace.contacts
    shortest = TRACES.shortest_wire * wiring.part_size
    if any(contact.lead is not None for contact in contacts):
        return True
    if len({contact.part for contact in contacts}) > 1:
        is_long = sum(np.abs(np.diff(line)).sum() for line in trace.lines) > shortest
        return is_long or all(contact.is_central for contact in contacts)
    return _reach_beyond(parts[contacts[0].part].box, trace.lines) > shortest
