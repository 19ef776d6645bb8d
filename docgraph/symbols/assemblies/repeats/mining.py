"""The circuits that repeat in a set."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from docgraph.core.graphset import GraphSet
from docgraph.core.pattern import Pattern
from docgraph.match.subgraph import find_matches
from docgraph.symbols.assemblies.circuit import Circuit, CircuitNet, Embedding, Pin
from docgraph.symbols.assemblies.graphs import NET_LABEL, link_graph
from docgraph.symbols.assemblies.packing import disjoint_groups
from docgraph.symbols.assemblies.repeats.completion import Repeat, complete
from docgraph.symbols.assemblies.repeats.patterns import closed_patterns
from docgraph.symbols.assemblies.repeats.ranking import ranked
from docgraph.symbols.assemblies.settings import SETTINGS
from docgraph.symbols.assemblies.wiring import WiredSet


def find_repeats(
    wiring: WiredSet, *, min_support: int, max_parts: int | None, max_patterns: int, jobs: int | None
) -> tuple[list[Repeat], str | None]:
    """Return the assemblies, best first, and the reason if a budget cut the search short."""
    linked = [part for part in range(len(wiring.items)) if wiring.n_links(part)]
    if not linked:
        return [], None
    hubs = {wiring.symbols[part] for part in linked if wiring.n_links(part) > SETTINGS.hub_links}
    graphs = GraphSet([link_graph(wiring, linked)])
    without_hubs = GraphSet([link_graph(wiring, [part for part in linked if wiring.symbols[part] not in hubs])])
    mined, partial = closed_patterns(graphs, without_hubs, min_support, max_patterns, jobs)

    seeds = []
    for pattern in dict.fromkeys(map(_without_open_nets, mined)):
        circuit = _as_circuit(pattern)
        if 2 <= len(circuit.symbols) <= (max_parts or len(linked)):
            occurrences = _occurrences(pattern, len(circuit.symbols), graphs, wiring)
            if len(occurrences) >= min_support:
                seeds.append((circuit, occurrences))

    most = max(round(SETTINGS.completed_share * max_patterns), SETTINGS.least_completed)
    if len(seeds) > most:
        reason = f"only the best {most:,} of {len(seeds):,} patterns were completed; --max-patterns raises the limit"
        partial = partial or reason
        seeds = heapq.nlargest(most, seeds, key=lambda seed: (len(seed[1]) - 1) * len(seed[0].symbols))
    return ranked(list(_closures(seeds, wiring, max_parts)), wiring), partial


def _without_open_nets(pattern: Pattern) -> Pattern:
    """Drop the nets that lead to no second part, and put the parts before the nets."""
    neighbours = defaultdict(set)
    for u, v, _ in pattern.edges:
        neighbours[u].add(v)
        neighbours[v].add(u)
    is_net = [conditions["label"] == NET_LABEL for conditions in pattern.nodes]
    parts = [node for node, net in enumerate(is_net) if not net]
    nets = [node for node, net in enumerate(is_net) if net and len(neighbours[node]) > 1]
    number_of = {node: number for number, node in enumerate(parts + nets)}
    edges = []
    for u, v, conditions in pattern.edges:
        if u in number_of and v in number_of:
            edges.append((*sorted((number_of[u], number_of[v])), conditions))
    return Pattern([pattern.nodes[node] for node in number_of], edges)


def _as_circuit(pattern: Pattern) -> Circuit:
    """The ties are left out. A loop does not say which of two equal pins it is on, and completion finds that."""
    symbols = tuple(conditions["label"] for conditions in pattern.nodes if conditions["label"] != NET_LABEL)
    nets = []
    for net in range(len(symbols), len(pattern.nodes)):
        nets.append(CircuitNet(tuple(Pin(u, conditions["label"]) for u, v, conditions in pattern.edges if v == net)))
    return Circuit(symbols, tuple(nets))


def _occurrences(pattern: Pattern, n_parts: int, graphs: GraphSet, wiring: WiredSet) -> list[list[Embedding]]:
    """Choose groups of parts that do not overlap, compact ones first. Each comes with all its embeddings."""
    [matches] = find_matches([pattern], graphs, jobs=1)
    rows = np.asarray(graphs.graphs[0].ids)[matches[:, 1:]]
    embeddings = defaultdict(list)
    for row in sorted(rows.tolist()):
        embeddings[frozenset(row[:n_parts])].append(Embedding(tuple(row[:n_parts]), tuple(row[n_parts:])))
    groups = sorted(embeddings, key=wiring.spread)
    return [embeddings[groups[place]] for place in disjoint_groups(groups)]


def _closures(
    seeds: Iterable[tuple[Circuit, list[list[Embedding]]]], wiring: WiredSet, max_parts: int | None
) -> Iterator[Repeat]:
    """Complete each seed, unless an earlier closure has the same support and holds all its occurrences."""
    holders: dict[tuple[int, int], set[tuple[int, int]]] = defaultdict(set)  # by support and part
    for number, (circuit, occurrences) in enumerate(sorted(seeds, key=lambda seed: -len(seed[0].symbols))):
        support = len(occurrences)
        held: Counter[int] = Counter()
        for ways in occurrences:
            places = set.intersection(*(holders[support, part] for part in ways[0].parts))
            held.update({closure for closure, _ in places})
        if support in held.values():
            continue
        repeat = complete(circuit, occurrences, wiring, max_parts)
        for place, occurrence in enumerate(repeat.occurrences):
            for part in occurrence.parts:
                holders[support, part].add((number, place))
        yield repeat
