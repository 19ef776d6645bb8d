"""The graphs that the miner and the matcher get: some parts and their nets, with their own numbers as `ids`.

A pin on a supply is a loop at its part. So it looks the same whether it has a supply symbol of its own or shares one,
and the symbols add no nodes.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from docgraph.core.graph import Graph, to_columns
from docgraph.symbols.assemblies.settings import SETTINGS
from docgraph.symbols.assemblies.wiring import WiredSet

NET_LABEL = 0  # of every net's node. A symbol's name is text, so none can be taken for it.

type _Edge = tuple[int | None, dict[str, Any]]  # the net, or None for a loop, and the attributes


def link_graph(wiring: WiredSet, parts: Sequence[int]) -> Graph:
    """Make the graph to mine. Every edge doubles the patterns, so it has no more than it takes to start from."""
    return _graph(wiring, parts, (_link_edges(wiring, part) for part in parts))


def full_graph(wiring: WiredSet, parts: Sequence[int]) -> Graph:
    """Make the graph to search, with every pin."""
    return _graph(wiring, parts, (_all_edges(wiring, part) for part in parts))


def _link_edges(wiring: WiredSet, part: int) -> Iterator[_Edge]:
    lowest_labels: dict[int, str | None] = {}
    ties = set()
    for net, label in wiring.pins_of[part]:
        if wiring.is_link[net]:
            lowest_labels.setdefault(net, label)
        if supplies := wiring.nets[net].supplies:
            ties.add(f"{label} {max(supplies, key=wiring.supplied_pins.__getitem__)}")
    for net, label in lowest_labels.items():
        yield net, {"label": label}
    for tie in sorted(ties)[: SETTINGS.mined_ties]:
        yield None, {"label": tie}


def _all_edges(wiring: WiredSet, part: int) -> Iterator[_Edge]:
    for net, label in wiring.pins_of[part]:
        yield net, {"terminal": label}
    for supply in sorted({supply for net, _ in wiring.pins_of[part] for supply in wiring.nets[net].supplies}):
        yield None, {"supply": supply}


def _graph(wiring: WiredSet, parts: Sequence[int], edges_by_part: Iterable[Iterable[_Edge]]) -> Graph:
    node_of_net: dict[int, int] = {}
    ends = []
    records = []
    for node, edges in enumerate(edges_by_part):
        for net, attributes in edges:
            other = node if net is None else node_of_net.setdefault(net, len(parts) + len(node_of_net))
            ends.append((node, other))
            records.append(attributes)
    labels = [*(wiring.symbols[part] for part in parts), *[NET_LABEL] * len(node_of_net)]
    ids = [*parts, *node_of_net]
    return Graph(len(ids), ends, node_attrs={"label": labels}, edge_attrs=to_columns(records), ids=ids)
