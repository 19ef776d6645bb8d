"""Where a given circuit is on a sheet."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import islice
from typing import Any, cast

from docgraph.core.graph import Graph
from docgraph.core.pattern import Conditions, Pattern
from docgraph.match.subgraph import match
from docgraph.symbols.assemblies.circuit import ANY_SYMBOL, Circuit, Embedding
from docgraph.symbols.assemblies.graphs import NET_LABEL, full_graph
from docgraph.symbols.assemblies.packing import disjoint_groups
from docgraph.symbols.assemblies.settings import SETTINGS
from docgraph.symbols.assemblies.wiring import WiredSet


class Finder:
    """Finds one circuit, whose links come before its ties. `gave_up` tells whether it left a sheet unfinished.

    Of parts that are wired alike, as in a bank of capacitors, only the first is matched. The nearest ones that fit
    are then added, since n of them would have n! matches.
    """

    def __init__(self, circuit: Circuit, wiring: WiredSet) -> None:
        self.gave_up = False
        self._circuit = circuit
        self._wiring = wiring
        self._needed = Counter(symbol for symbol in circuit.symbols if symbol != ANY_SYMBOL)

    def may_occur(self, available: Counter[str]) -> bool:
        """Tell whether there are enough parts of each symbol. The matcher would try every way to find that out."""
        return self._needed <= available

    def disjoint(self, parts: Sequence[int]) -> list[Embedding]:
        """Find occurrences among some parts of one sheet that share no part, compact ones first."""
        found: list[Embedding] = []
        free = list(parts)
        while self.may_occur(Counter(self._wiring.symbols[part] for part in free)):
            embeddings = self.embeddings(full_graph(self._wiring, free), set(free))
            by_parts = {frozenset(each.parts): each for each in islice(embeddings, SETTINGS.batch)}
            if not by_parts:
                break
            groups = sorted(by_parts, key=self._wiring.spread)
            chosen = [groups[place] for place in disjoint_groups(groups)]
            found += [by_parts[group] for group in chosen]
            taken = set().union(*chosen)
            free = [part for part in free if part not in taken]
        return found

    def embeddings(self, graph: Graph, free: Collection[int]) -> Iterator[Embedding]:
        """Yield the embeddings in the graph of the `free` parts."""
        for number, row in enumerate(match(self._pattern, graph)):
            if number == SETTINGS.matches:
                self.gave_up = True
                return
            embedding = self._filled(cast("tuple[int, ...]", row), free)
            if embedding:
                yield embedding

    @cached_property
    def _twins(self) -> list[list[int]]:
        return twin_classes(self._circuit)

    @cached_property
    def _pattern(self) -> Pattern:
        """The first of each class of twins, and then the links."""
        circuit = self._circuit
        firsts = [twins[0] for twins in self._twins]
        symbols = [circuit.symbols[part] for part in firsts]
        nodes: list[Conditions] = [{} if symbol == ANY_SYMBOL else {"label": symbol} for symbol in symbols]
        nodes += [{"label": NET_LABEL} for net in circuit.nets if not net.is_tie]
        edges: list[tuple[int, int, Conditions]] = []
        for node, part in enumerate(firsts):
            supplies: set[str] = set()
            for net, label in circuit.pins_of(part):
                supplies.update(circuit.nets[net].supplies)
                if not circuit.nets[net].is_tie:
                    edges.append((node, len(firsts) + net, {} if label is None else {"terminal": label}))
            edges += [(node, node, {"supply": supply}) for supply in sorted(supplies)]
        return Pattern(nodes, edges)

    def _filled(self, row: tuple[int, ...], free: Collection[int]) -> Embedding | None:
        """Add the twins and the ties to a match, if the sheet has them."""
        firsts = row[: len(self._twins)]
        nets = dict(enumerate(row[len(self._twins) :]))
        parts: dict[int, int] = {}
        for twins, first in zip(self._twins, firsts):
            if not self._place(twins[0], first, parts, nets):
                return None
            candidates = iter(self._others(twins, first, nets, free, {*firsts, *parts.values()}))
            for twin in twins[1:]:
                if not any(self._place(twin, candidate, parts, nets) for candidate in candidates):
                    return None
        return Embedding(_in_order(parts), _in_order(nets))

    def _place(self, part: int, candidate: int, parts: dict[int, int], nets: dict[int, int]) -> bool:
        """If a sheet's part is wired as the circuit's is, enter it in `parts`, and its ties in `nets`."""
        pins = self._circuit.pins_of(part)
        seats = seated_pins(self._circuit, pins, self._wiring, candidate, nets)
        if len(seats) < len(pins):
            return False
        parts[part] = candidate
        nets.update((net, sheet_net) for (net, _), sheet_net in seats.items())
        return True

    def _others(
        self, twins: list[int], first: int, nets: Mapping[int, int], free: Collection[int], used: set[int]
    ) -> list[int]:
        """List the parts that may be the twins of `first`, nearest first."""
        if len(twins) == 1:
            return []
        wiring = self._wiring
        link, _ = self._circuit.pins_of(twins[0])[0]
        on_link = {pin.part for pin in wiring.nets[nets[link]].pins} - used
        alike = [part for part in on_link if part in free and wiring.symbols[part] == wiring.symbols[first]]
        return sorted(alike, key=lambda part: (wiring.distance(first, part), part))


def twin_classes(circuit: Circuit) -> list[list[int]]:
    """Group the parts that have the same symbol, links and ties."""
    classes: dict[Any, list[int]] = defaultdict(list)
    for part, symbol in enumerate(circuit.symbols):
        ends = []
        for number, label in circuit.pins_of(part):
            net = circuit.nets[number]
            ends.append((net.supplies if net.is_tie else number, label))
        classes[symbol, frozenset(ends)].append(part)
    return list(classes.values())


def seated_pins(
    circuit: Circuit, pins: Sequence[tuple[int, str | None]], wiring: WiredSet, part: int, nets: Mapping[int, int]
) -> dict[tuple[int, str | None], int]:
    """Give as many as possible of a circuit's `pins` a terminal of its own on a sheet's `part`, and return their nets.

    `nets` has the sheet's net for each link. A tie takes any net with its supplies.
    """
    unused = list(wiring.pins_of[part])
    seats = {}
    for net, label in sorted(pins, key=lambda pin: (circuit.nets[pin[0]].is_tie, pin[1] is None)):
        wanted = circuit.nets[net]
        for sheet_net, sheet_label in unused:
            is_on_net = wanted.is_tie or nets.get(net) == sheet_net
            is_supplied = all(supply in wiring.nets[sheet_net].supplies for supply in wanted.supplies)
            if is_on_net and is_supplied and label in (None, sheet_label):
                seats[net, label] = sheet_net
                unused.remove((sheet_net, sheet_label))
                break
    return seats


def _in_order(by_number: Mapping[int, int]) -> tuple[int, ...]:
    return tuple(by_number[number] for number in range(len(by_number)))
