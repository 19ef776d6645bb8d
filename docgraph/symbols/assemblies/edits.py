"""A query and a few parts of a sheet, compared by edit distance."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from docgraph.core.graph import Graph, to_columns
from docgraph.match.costs import Attributes, EditCosts
from docgraph.match.edit import nearest_graphs
from docgraph.symbols.assemblies.circuit import Circuit
from docgraph.symbols.assemblies.settings import SETTINGS
from docgraph.symbols.assemblies.wiring import Wiring

_FORBIDDEN = 1000.0


class Alignment(NamedTuple):
    """The parts and the nets of a sheet that stand for some of a query's, and the cost of the rest."""

    parts: dict[int, int]
    links: dict[int, int]
    distance: float = float("inf")


def align(circuit: Circuit, wiring: Wiring, pinned: Alignment, additions: Sequence[Sequence[int]]) -> Alignment:
    """Find which of the `additions` to the `pinned` parts comes nearest to the query, and what stands for what."""
    query = _query_graph(circuit, pinned)
    candidates = [_sheet_graph(wiring, pinned, added) for added in additions]
    [[edit]] = nearest_graphs([query], candidates, _COSTS, top=1, exact_nodes=SETTINGS.exact_nodes, jobs=1)
    mapping: Mapping[Any, Any] = edit.mapping
    counterparts: dict[str, dict[int, int]] = {"part": {}, "net": {}}
    for (kind, number), counterpart in mapping.items():
        if counterpart is not None:
            counterparts[kind][number] = counterpart[1]
    parts = counterparts["part"]
    # A net with one part on it could be any of that part's, and must not be pinned.
    links = {}
    for number, host_net in counterparts["net"].items():
        on_host_net = {pin.part for pin in wiring.nets[host_net].pins}
        if sum(parts.get(part) in on_host_net for part in circuit.nets[number].parts) > 1:
            links[number] = host_net
    return Alignment(parts, links, round(edit.distance, 3))


def _query_graph(circuit: Circuit, pinned: Alignment) -> Graph:
    nodes: dict[tuple[str, int], Attributes] = {}
    edges = []
    for part, symbol in enumerate(circuit.symbols):
        pins = circuit.pins_of(part)
        n_edges = 0
        for number, label in pins:
            net = circuit.nets[number]
            if not net.is_tie:
                nodes["net", number] = {"kind": "net", "pinned_to": pinned.links.get(number)}
                edges.append((("part", part), ("net", number), {"terminal": label}))
            edges += [(("part", part), ("part", part), {"terminal": label, "supply": name}) for name in net.supplies]
            n_edges += len(net.supplies) + (not net.is_tie)
        nodes["part", part] = {"kind": "part", "pinned_to": pinned.parts.get(part), "symbol": symbol, "edges": n_edges}
    return _graph(nodes, edges)


def _sheet_graph(wiring: Wiring, pinned: Alignment, added: Sequence[int]) -> Graph:
    nodes: dict[tuple[str, int], Attributes] = {}
    edges = []
    pinned_nets = set(pinned.links.values())
    for part in [*pinned.parts.values(), *added]:
        nodes["part", part] = {
            "kind": "part",
            "pinned_to": None if part in added else part,
            "symbol": wiring.symbols[part],
        }
        for net, label in wiring.pins_of[part]:
            nodes["net", net] = {"kind": "net", "pinned_to": net if net in pinned_nets else None}
            edges.append((("part", part), ("net", net), {"terminal": label}))
            for supply in wiring.nets[net].supplies:
                edges.append((("part", part), ("part", part), {"terminal": label, "supply": supply}))
    return _graph(nodes, edges)


def _graph(nodes: Mapping[tuple[str, int], Attributes], edges: Sequence[tuple[Any, Any, Attributes]]) -> Graph:
    number_of = {name: number for number, name in enumerate(nodes)}
    return Graph(
        len(nodes),
        [(number_of[u], number_of[v]) for u, v, _ in edges],
        node_attrs=to_columns(list(nodes.values())),
        edge_attrs=to_columns([attributes for _, _, attributes in edges]),
        ids=list(nodes),
    )


def _node_substitution(wanted: Attributes, found: Attributes) -> float:
    if wanted["kind"] != found["kind"] or wanted.get("pinned_to") != found.get("pinned_to"):
        return _FORBIDDEN
    if wanted.get("symbol") == found.get("symbol"):
        return 0
    # Just under the cost of a missing part, so another symbol stands in only if it has every connection.
    return SETTINGS.missing_part + SETTINGS.missing_pin * (wanted.get("edges", 0) - 0.5)


def _edge_substitution(wanted: Attributes, found: Attributes) -> float:
    if wanted.get("supply") != found.get("supply"):
        return SETTINGS.missing_pin
    return 0 if wanted.get("terminal") in (None, found.get("terminal")) else SETTINGS.other_terminal


def _node_removal(node: Attributes, part_cost: float) -> float:
    if "pinned_to" in node:
        return _FORBIDDEN
    return part_cost if node["kind"] == "part" else 0


# A sheet's further nets and pins are free: they lead out of the circuit.
_COSTS = EditCosts(
    node_substitution=_node_substitution,
    node_deletion=lambda node: _node_removal(node, SETTINGS.missing_part),
    node_insertion=lambda node: _node_removal(node, SETTINGS.extra_part),
    edge_substitution=_edge_substitution,
    edge_deletion=SETTINGS.missing_pin,
    edge_insertion=0,
)
