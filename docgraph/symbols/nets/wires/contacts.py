"""Where lines meet an item. Not each such line is wired to it: some pass over it, and some are a neighbour's sides."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np

from docgraph.symbols.nets.footprints import Part, as_complex, as_points
from docgraph.symbols.nets.wires.wiring import Wiring, degrees_between


@dataclass(frozen=True)
class ContactSettings:
    """Lengths are in line widths, unless a comment says otherwise."""

    passing_degrees: float = 12  # by which a line that passes over an item may seem to turn
    central: float = 0.2  # radii: a line so near the middle of a symbol with no leads runs into it, as into a valve
    depth: float = 3.5  # along a line, where it is asked whether that is the side of an enclosed area
    aside: float = 1.5  # and across it
    own_share: float = 0.6  # of such a line, which the example must have too


CONTACTS = ContactSettings()


class Contact(NamedTuple):
    """Where a wire meets an item: on the page, in the item's footprint, and on which of its leads."""

    part: int
    place: complex
    own_place: complex
    lead: int | None
    is_central: bool  # it lies on one of the symbol's two centre lines


def contact_at(wiring: Wiring, parts: Sequence[Part], node: int) -> Contact:
    number = wiring.contacts[node]
    place = wiring.places[node]
    own_place = complex(as_complex(parts[number].in_footprint(wiring.points([node])))[0])
    footprint = parts[number].footprint
    is_central = bool(np.abs(footprint.in_radii(np.array(own_place))).min() < CONTACTS.central)
    return Contact(number, place, own_place, footprint.lead_at(own_place), is_central)


def sort_out_contacts(wiring: Wiring, parts: Sequence[Part]) -> None:
    """Look at each line that meets an item. One on a lead of the symbol is a wire, unless that lead is a link."""
    inward: dict[int, dict[int, complex]] = defaultdict(dict)
    for node in [node for node in wiring.contacts if node in wiring.graph]:
        contact = contact_at(wiring, parts, node)
        part = parts[contact.part]
        if part.footprint.is_at_blade(contact.own_place):  # it is the link that moves the poles of a switch together
            del wiring.contacts[node]
            wiring.stops.add(node)
            continue
        if contact.lead is not None and part.footprint.has_own_leads:
            continue
        direction = -wiring.direction(node, *wiring.graph.adj[node])
        if part.footprint.encloses(as_points(np.array(contact.own_place))):  # it is a smaller item's, within this one
            del wiring.contacts[node]
            wiring.stops.add(node)
        elif _is_side(wiring, part, contact, direction):
            del wiring.contacts[node]
            wiring.sides.add(node)
        elif contact.lead is None:
            inward[contact.part][node] = direction

    for number, directions in inward.items():
        for one, two in combinations(directions, 2):
            are_open = one in wiring.contacts and two in wiring.contacts
            if are_open and _passes(wiring, parts[number], (one, two), directions):
                del wiring.contacts[one], wiring.contacts[two]
                wiring.graph.add_edge(one, two)


def _is_side(wiring: Wiring, part: Part, contact: Contact, inward: complex) -> bool:
    """Tell whether a line goes on as a side or a partition of the item, as where terminals stand in a strip."""
    along = contact.place + inward * np.arange(2 * CONTACTS.depth * wiring.line_width)
    beside = contact.place + inward * (CONTACTS.depth + np.array([1j, -1j]) * CONTACTS.aside) * wiring.line_width
    left, right = part.footprint.encloses(part.in_footprint(as_points(beside)))
    is_partition = left and right and not contact.is_central and _is_own_line(part, along)
    return bool((left != right or is_partition) and wiring.is_inked(along).all())


def _is_own_line(part: Part, places: np.ndarray) -> bool:
    """Tell whether the example has ink along some places too, which are otherwise on a passing wire."""
    return bool(part.footprint.is_on_body(part.in_footprint(as_points(places))).mean() > CONTACTS.own_share)


def _passes(wiring: Wiring, part: Part, nodes: tuple[int, int], inward: dict[int, complex]) -> bool:
    start, stop = (wiring.places[node] for node in nodes)
    turns = degrees_between(inward[nodes[0]], stop - start), degrees_between(inward[nodes[1]], start - stop)
    if start == stop or max(turns) > CONTACTS.passing_degrees:
        return False
    probes = np.linspace(start, stop, round(abs(stop - start)) + 2)
    footprint = part.footprint
    from_middle = np.hypot(*(part.in_footprint(as_points(probes)) - footprint.middle).T).min()
    is_in_line = not len(footprint.lead_roots) and from_middle < CONTACTS.central * footprint.radius
    return not is_in_line and bool(wiring.is_inked(probes).all())
