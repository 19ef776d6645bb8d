"""Turning a box on a sheet, a pattern or a graph into the circuit to look for."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Sequence
from typing import Any

from docgraph.core.errors import UsageError
from docgraph.core.graph import Graph, as_graph, to_records
from docgraph.core.pattern import Pattern, PatternLike
from docgraph.symbols.assemblies.circuit import Circuit, CircuitNet, Pin
from docgraph.symbols.assemblies.description import listing
from docgraph.symbols.assemblies.wiring import WiredSet

_MOST_NAMES = 12  # in a message


def boxed_circuit(items: Collection[int], wiring: WiredSet) -> tuple[Circuit, list[int]]:
    """Return the circuit of some items of a sheet, and its parts. A supply counts if its symbol is among them."""
    parts = sorted(item for item in items if wiring.symbols[item] not in wiring.supplies)
    number_of = {part: number for number, part in enumerate(parts)}
    nets = []
    for number in sorted({net for part in parts for net, _ in wiring.pins_of[part]}):
        net = wiring.nets[number]
        pins = tuple(Pin(number_of[part], label) for part, label in net.pins if part in number_of)
        supplies = tuple(name for name, symbols in net.supplies.items() if any(item in items for item in symbols))
        nets.append(CircuitNet(pins, supplies))
    circuit = Circuit(tuple(wiring.symbols[part] for part in parts), tuple(nets))
    return _checked(circuit, [wiring.name(part) for part in parts], wiring), parts


def given_circuit(query: PatternLike, wiring: WiredSet) -> Circuit:
    """Read a graph of symbols and nets. An edge between two symbols is a net of its own."""
    if isinstance(query, Pattern) and query.absent:
        raise UsageError("a query for assemblies cannot have absent parts")
    graph = query.to_graph() if isinstance(query, Pattern) else as_graph(query)
    symbols = _node_symbols(graph, set(wiring.symbols))
    parts = [node for node, symbol in enumerate(symbols) if symbol is not None and symbol not in wiring.supplies]
    number_of = {node: number for number, node in enumerate(parts)}

    pins = defaultdict(list)
    supplies = defaultdict(set)
    for edge, (ends, attributes) in enumerate(zip(graph.edges.tolist(), to_records(graph.edge_attrs, graph.n_edges))):
        net_nodes = [node for node in ends if symbols[node] is None]
        if len(net_nodes) == 2:
            names = listing([repr(graph.ids[node]) for node in ends])
            raise UsageError(f"the query joins {names}, which are both nets; give a part its symbol as `label`")
        net = net_nodes[0] if net_nodes else graph.n_nodes + edge
        for node in ends:
            symbol = symbols[node]
            if symbol is None:
                continue
            if symbol in wiring.supplies:
                supplies[net].add(symbol)
            else:
                label = _terminal_label(symbol, attributes, wiring) if net_nodes else None
                pins[net].append(Pin(number_of[node], label))
    nets = (CircuitNet(tuple(dict.fromkeys(pins[net])), tuple(sorted(supplies[net]))) for net in pins)
    circuit = Circuit(tuple(str(symbols[node]) for node in parts), tuple(nets))
    return _checked(circuit, [f"{symbols[node]} {graph.ids[node]!r}" for node in parts], wiring)


def _node_symbols(graph: Graph, known: Collection[str]) -> list[str | None]:
    """Give each node's symbol, or None for a net."""
    records = to_records(graph.node_attrs, graph.n_nodes)
    symbols = [_node_symbol(name, attributes, known) for name, attributes in zip(graph.ids, records)]
    unknown = sorted({repr(symbol) for symbol in symbols if symbol is not None and symbol not in known})
    if unknown:
        found = _shortened(sorted(known)) or "none"
        raise UsageError(f"the query names {listing(unknown)}, which no sheet has; the symbols on them are {found}")
    return symbols


def _node_symbol(name: Hashable, attributes: dict[str, Any], known: Collection[str]) -> str | None:
    kind = attributes.get("kind")
    label = attributes.get("label")
    if kind == "net":
        return None
    if label is None:
        return str(name) if kind == "symbol" or name in known else None
    if label == "net" and kind != "symbol" and label not in known:
        return None
    return str(label)


def _terminal_label(symbol: str, attributes: dict[str, Any], wiring: WiredSet) -> str | None:
    """A terminal may be named by its class or by its own number."""
    given = attributes.get("label", attributes.get("terminal"))
    if given is None:
        return None
    labels = wiring.terminal_labels[symbol]
    if str(given) in labels.values():
        return str(given)
    if str(given) not in labels:
        wired = _shortened(sorted(labels, key=int)) or "none"
        raise UsageError(f"the query names terminal {given!r} of {symbol}, whose wired terminals are {wired}")
    return labels[str(given)]


def _checked(circuit: Circuit, names: Sequence[str], wiring: WiredSet) -> Circuit:
    if not circuit.symbols:
        raise UsageError("the query holds no part; supply symbols and nets alone are no circuit")
    groups = circuit.groups()
    if len(groups) > 1:
        apart = _shortened([names[part] for group in groups[1:] for part in group])
        rest = _shortened([names[part] for part in groups[0]])
        raise UsageError(f"the parts of the query must be wired together, but no wire joins {apart} to {rest}")
    return _with_ties(circuit, wiring)


def _with_ties(circuit: Circuit, wiring: WiredSet) -> Circuit:
    """Make the circuit independent of how its supplies are drawn, and drop the nets that lead out of it.

    A supply's net becomes a tie for each pin, unless nothing else holds the parts together. The ground goes first.
    """
    nets = [net for net in circuit.nets if len(net.pins) > 1 or net.supplies]
    shared = [net for net in nets if net.supplies and not net.is_tie]
    for net in sorted(shared, key=lambda net: -max(wiring.supplied_pins[supply] for supply in net.supplies)):
        others = [other for other in nets if other is not net]
        if len(Circuit(circuit.symbols, tuple(others)).groups()) == 1:
            nets = others + [CircuitNet((pin,), net.supplies) for pin in net.pins]
    links = [net for net in nets if not net.is_tie]
    ties = dict.fromkeys(net for net in nets if net.is_tie)  # a sheet may have two equal pins on one net
    return Circuit(circuit.symbols, (*links, *ties))


def _shortened(names: Sequence[str]) -> str:
    if len(names) <= _MOST_NAMES:
        return listing(names)
    return listing([*names[:_MOST_NAMES], f"{len(names) - _MOST_NAMES} more"])
