"""From a page's traces to its nets. Traces that meet at one terminal are one net."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import networkx as nx
import numpy as np

from docgraph.symbols.nets.footprints import Part, as_points
from docgraph.symbols.nets.names import Name, without_named_ends
from docgraph.symbols.nets.netlist import LooseEnd, Net, Terminal
from docgraph.symbols.nets.terminals import Terminals
from docgraph.symbols.nets.tracing import Trace
from docgraph.symbols.nets.wires.contacts import Contact


class TracedPage(NamedTuple):
    """`names` has those of each trace, and `scale` the working pixels in a unit across the page and down it."""

    parts: Sequence[Part]
    traces: Sequence[Trace]
    names: Sequence[Sequence[Name]]
    scale: np.ndarray


def learn_terminals(pages: Sequence[TracedPage]) -> dict[str, Terminals]:
    """Find each symbol's terminals, from its examples and from all the wires that meet its copies."""
    footprints: dict[str, dict] = {}
    for page in pages:
        for part in page.parts:
            footprints.setdefault(part.symbol, {})[part.footprint] = None
    terminals = {symbol: Terminals(list(each)) for symbol, each in footprints.items()}
    for page in pages:
        for trace in page.traces:
            for contact in trace.contacts:
                part = page.parts[contact.part]
                terminals[part.symbol].learn(part.footprint, contact)
    return terminals


def find_nets(page: TracedPage, terminals: Mapping[str, Terminals]) -> tuple[list[Net], list[LooseEnd]]:
    """List a page's nets in the order of their first terminals, and the ends that reach nothing."""
    links = nx.Graph()
    on_trace: dict[int, list[Terminal]] = {}
    for number, (trace, names) in enumerate(zip(page.traces, page.names)):
        if names or not trace.is_bare_lead:
            on_trace[number] = [_terminal(page, contact, terminals) for contact in trace.contacts]
            links.add_edges_from((number, terminal[:2]) for terminal in on_trace[number])
    groups = [sorted(on_trace.keys() & nodes) for nodes in nx.connected_components(links)]
    groups.sort(key=lambda group: min(min(on_trace[number]) for number in group))

    nets: list[Net] = []
    loose_ends = []
    for group in groups:
        distinct = {terminal[:2]: terminal for number in group for terminal in on_trace[number]}
        best_name = min((name for number in group for name in page.names[number]), default=None)
        wires = [as_points(line) / page.scale for number in group for line in page.traces[number].lines]
        for number in group:
            ends = without_named_ends(page.traces[number], page.names[number]).ends
            loose_ends += [LooseEnd(len(nets), *_in_units(page, end.place)) for end in ends if end.is_loose]
        nets.append(Net(tuple(sorted(distinct.values())), best_name.text if best_name else None, tuple(wires)))
    return nets, loose_ends


def _terminal(page: TracedPage, contact: Contact, terminals: Mapping[str, Terminals]) -> Terminal:
    part = page.parts[contact.part]
    number = terminals[part.symbol].number(part.footprint, contact)
    return Terminal(part.item, number, terminals[part.symbol].labels[number - 1], *_in_units(page, contact.place))


def _in_units(page: TracedPage, place: complex) -> tuple[float, float]:
    x, y = (as_points(np.array(place)) / page.scale).round(2).tolist()
    return x, y


def joined_by_name(nets: Sequence[Net], loose_ends: Sequence[LooseEnd]) -> tuple[list[Net], list[LooseEnd]]:
    """Make one net of those that have one name."""
    namesakes: dict[str | int, list[int]] = {}
    for place, net in enumerate(nets):
        namesakes.setdefault(net.name or place, []).append(place)
    joined: list[Net] = []
    new_places: dict[int, int] = {}
    for places in namesakes.values():
        new_places |= dict.fromkeys(places, len(joined))
        terminals = sorted(terminal for place in places for terminal in nets[place].terminals)
        wires = tuple(wire for place in places for wire in nets[place].wires)
        joined.append(Net(tuple(terminals), nets[places[0]].name, wires))
    return joined, [end._replace(net=new_places[end.net]) for end in loose_ends]
