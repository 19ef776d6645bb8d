"""Where lines meet an item. Not each such line is wired to it: some pass over it, and some are a neighbour's sides."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np

from docgraph.symbols.nets.footprints import Part, as_complex, as_points
from docgraph.symbols.nets.wiring import Wiring, degrees_between


@dataclass(frozen=True)
class ContactSettings:
    """Lengths are in line widths, unless a comment says otherwise."""

    passing_degrees: float = 12  # by which a line that passes over an item may seem to turn
    central: float = 0.2  # radii: a line so near the middle of a symbol with no leads runs into it, as into a valve
    depth: float = 3.5  # along a line, where it is asked whether that is the side of an enclosed area
    aside: float = 1.5  # and across it


CONTACTS = ContactSettings()


class Contact(NamedTuple):
    """Where a wire meets an item: on the page, in the item's footprint, and on which of its leads."""

    part: int
    place: complex
    own_place: complex
    lead: int | None
    is_central: bool  # it lies on one of the symbol's two centre lines


def contact_at(wiring: Wiring, parts: Sequence[Part], node: int) -> Contact:
    item = wiring.contacts[node]
    place = wiring.places[node]
    own_place = complex(as_complex(parts[item].in_footprint(as_points(np.array([place]))))[0])
    footprint = parts[item].footprint
    is_central = bool(np.abs(footprint.in_radii(np.array(own_place))).min() < CONTACTS.central)
    return Contact(item, place, own_place, footprint.lead_at(own_place), is_central)


def sort_out_contacts(wiring: Wiring, parts: Sequence[Part]) -> None:
    """Look at each line that meets an item away from the example's leads."""
    inward: dict[int, dict[int, complex]] = defaultdict(dict)
    for node, item in wiring.contacts.items():
        if node in wiring.graph and contact_at(wiring, parts, node).lead is None:
            [neighbour] = wiring.graph.adj[node]
            inward[item][node] = -wiring.direction(node, neighbour)

    for item, directions in inward.items():
        for node in [node for node in directions if _is_side(wiring, parts[item], node, directions[node])]:
            del wiring.contacts[node], directions[node]
            wiring.sides.add(node)
        for one, two in combinations(directions, 2):
            are_open = one in wiring.contacts and two in wiring.contacts
            if are_open and _passes(wiring, parts[item], (one, two), directions):
                del wiring.contacts[one], wiring.contacts[two]
                wiring.graph.add_edge(one, two)


def _is_side(wiring: Wiring, part: Part, node: int, inward: complex) -> bool:
    """Tell whether a line goes on as a side of the item, as where terminals stand in a strip."""
    steps = (CONTACTS.depth + np.array([1j, -1j]) * CONTACTS.aside) * wiring.line_width
    left, right = part.footprint.encloses(part.in_footprint(as_points(wiring.places[node] + inward * steps)))
    along = wiring.places[node] + inward * np.arange(2 * CONTACTS.depth * wiring.line_width)
    return bool(left != right and wiring.is_inked(along).all())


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
