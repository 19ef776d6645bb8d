"""A query and a few parts of a sheet, compared by edit distance."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

from docgraph.core.graph import Graph, to_columns
from docgraph.match.costs import Attributes, EditCosts
from docgraph.match.edit import nearest_graphs
from docgraph.symbols.assemblies.circuit import Circuit
from docgraph.symbols.assemblies.settings import SETTINGS
from docgraph.symbols.assemblies.wiring import WiredSet

type _Node = tuple[str, int]  # "part" or "net", and its number
type _Edge = tuple[_Node, _Node, Attributes]

_FORBIDDEN = 1000.0


class Alignment(NamedTuple):
    """The parts and the nets of a sheet that stand for some of a query's, and the cost of the rest."""

    parts: dict[int, int]
    links: dict[int, int]
    distance: float = float("inf")


def align(
    circuit: Circuit, wiring: WiredSet, pinned: Alignment, additions: Sequence[Sequence[int]], in_reach: Collection[int]
) -> Alignment:
    """Find which of the `additions` to the `pinned` parts comes nearest to the query, and what stands for what.

    The query's parts that are not `in_reach` count as missing, or they would be matched by their symbols alone.
    """
    beyond = [part for part in range(len(circuit.symbols)) if part not in in_reach]
    cost_beyond = sum(SETTINGS.missing_part + SETTINGS.missing_pin * _n_edges(circuit, part) for part in beyond)
    query = _query_graph(circuit, sorted(in_reach), pinned)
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
    for number, sheet_net in counterparts["net"].items():
        on_sheet_net = {pin.part for pin in wiring.nets[sheet_net].pins}
        if sum(parts.get(part) in on_sheet_net for part in circuit.nets[number].parts) > 1:
            links[number] = sheet_net
    return Alignment(parts, links, round(edit.distance + cost_beyond, 3))


def _n_edges(circuit: Circuit, part: int) -> int:
    nets = [circuit.nets[number] for number, _ in circuit.pins_of(part)]
    return sum(len(net.supplies) + (not net.is_tie) for net in nets)


def _query_graph(circuit: Circuit, parts: Sequence[int], pinned: Alignment) -> Graph:
    nodes: dict[_Node, Attributes] = {}
    edges: list[_Edge] = []
    for part in parts:
        node = ("part", part)
        nodes[node] = {"kind": "part", "pinned_to": pinned.parts.get(part), "symbol": circuit.symbols[part]}
        nodes[node]["edges"] = _n_edges(circuit, part)
        for number, label in circuit.pins_of(part):
            net = circuit.nets[number]
            if not net.is_tie:
                nodes["net", number] = {"kind": "net", "pinned_to": pinned.links.get(number)}
                edges.append((node, ("net", number), {"terminal": label}))
            edges += [(node, node, {"terminal": label, "supply": supply}) for supply in net.supplies]
    return _graph(nodes, edges)


def _sheet_graph(wiring: WiredSet, pinned: Alignment, added: Sequence[int]) -> Graph:
    nodes: dict[_Node, Attributes] = {}
    edges: list[_Edge] = []
    pinned_nets = set(pinned.links.values())
    for part in [*pinned.parts.values(), *added]:
        node = ("part", part)
        nodes[node] = {"kind": "part", "pinned_to": None if part in added else part, "symbol": wiring.symbols[part]}
        for net, label in wiring.pins_of[part]:
            nodes["net", net] = {"kind": "net", "pinned_to": net if net in pinned_nets else None}
            edges.append((node, ("net", net), {"terminal": label}))
            edges += [(node, node, {"terminal": label, "supply": supply}) for supply in wiring.nets[net].supplies]
    return _graph(nodes, edges)


def _graph(nodes: Mapping[_Node, Attributes], edges: Sequence[_Edge]) -> Graph:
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
