"""The closure of a mined pattern: all that every one of its occurrences has round it.

The miner stops at a few parts, and sees no rail. A circuit of forty parts that is drawn twice has millions of
sub-patterns, but only one closure.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from docgraph.symbols.assemblies.circuit import Circuit, CircuitNet, Embedding, Pin
from docgraph.symbols.assemblies.settings import SETTINGS
from docgraph.symbols.assemblies.wiring import WiredSet

_NEW = -1  # in the place of a part's or a net's number


class Repeat(NamedTuple):
    """A circuit, and its occurrences, which share no part."""

    circuit: Circuit
    occurrences: list[Embedding]

    @property
    def support(self) -> int:
        return len(self.occurrences)

    @property
    def places(self) -> int:
        """The support, in which the slices of one bank, which have all their links in common, count once."""
        links = [number for number, net in enumerate(self.circuit.nets) if not net.is_tie]
        if not links:
            return self.support
        return len({frozenset(each.nets[link] for link in links) for each in self.occurrences})

    @property
    def saving(self) -> int:
        """The number of symbols that need not be drawn if the circuit is drawn only once."""
        return max(self.places - 1, 0) * self.circuit.size


class _Step(NamedTuple):
    """From a pin with `label`, along `net`, to a pin of the part `other` or to a supply."""

    adds_part: bool  # it is first, so that steps among the parts that are there sort first
    label: str | None
    net: int
    other: int | None
    symbol: str
    other_label: str | None


type _Steps = Iterator[tuple[_Step, Embedding]]  # each with the embedding after it


def complete(
    circuit: Circuit, occurrences: Sequence[list[Embedding]], wiring: WiredSet, max_parts: int | None
) -> Repeat:
    """Add each part, net and supply that all the occurrences have. Each is given with all its symmetries."""
    closure = _Closure(circuit, occurrences, wiring, max_parts)
    part = 0
    while part < len(closure.symbols):
        closure.extend(part, closure.wiring_steps)
        part += 1
    for part in range(len(closure.symbols)):
        closure.extend(part, closure.supply_steps)
    nets = (
        CircuitNet(tuple(sorted(pins)), tuple(sorted(names))) for pins, names in zip(closure.pins, closure.supplies)
    )
    return Repeat(Circuit(tuple(closure.symbols), tuple(nets)), [ways[0] for ways in closure.occurrences])


class _Closure:
    """A growing circuit. Each occurrence keeps several embeddings, until a later step tells them apart."""

    def __init__(
        self, circuit: Circuit, occurrences: Sequence[list[Embedding]], wiring: WiredSet, max_parts: int | None
    ) -> None:
        self.symbols = list(circuit.symbols)
        self.pins = [set(net.pins) for net in circuit.nets]
        self.supplies: list[set[str]] = [set() for _ in circuit.nets]
        self.occurrences = [ways[: SETTINGS.embeddings] for ways in occurrences]
        self._wiring = wiring
        self._max_parts = max_parts

    def extend(self, part: int, steps_from: Callable[[int, Embedding], _Steps]) -> None:
        """Take steps from one part, as long as there is one that every occurrence can take."""
        while True:
            options = self._common_steps(part, steps_from)
            for step in sorted(options):
                extended = self._without_overlap(options[step]) if step.adds_part else options[step]
                if all(extended):
                    self._take(part, step)
                    self.occurrences = [ways[: SETTINGS.embeddings] for ways in extended]
                    break
            else:
                return

    def wiring_steps(self, part: int, embedding: Embedding) -> _Steps:
        wiring = self._wiring
        start = embedding.parts[part]
        has_room = self._max_parts is None or len(self.symbols) < self._max_parts
        for net, label in wiring.pins_of[start]:
            pins = self._pins_in_reach(net, start, embedding)
            if not pins:
                continue
            number = _place_of(net, embedding.nets)
            nets = (*embedding.nets, net) if number == _NEW else embedding.nets
            known = self.pins[number] if number != _NEW and (part, label) in self.pins[number] else ()
            for other, other_label in pins:
                other_number = _place_of(other, embedding.parts)
                adds_part = other_number == _NEW
                if (other_number, other_label) not in known and (has_room or not adds_part):
                    parts = (*embedding.parts, other) if adds_part else embedding.parts
                    step = _Step(adds_part, label, number, other_number, wiring.symbols[other], other_label)
                    yield step, Embedding(parts, nets)

    def supply_steps(self, part: int, embedding: Embedding) -> _Steps:
        known = {
            (embedding.nets[n], pin.label): n for n, pins in enumerate(self.pins) for pin in pins if pin[0] == part
        }
        for net, label in self._wiring.pins_of[embedding.parts[part]]:
            number = known.get((net, label), _NEW)
            after = Embedding(embedding.parts, (*embedding.nets, net)) if number == _NEW else embedding
            for supply in self._wiring.nets[net].supplies:
                if number == _NEW or supply not in self.supplies[number]:
                    yield _Step(False, label, number, None, supply, None), after

    def _pins_in_reach(self, net: int, start: int, embedding: Embedding) -> list[Pin]:
        """List the other parts' pins on a net. A rail leads to no further part, and the ground to none at all."""
        wiring = self._wiring
        if wiring.is_link[net]:
            return wiring.linked_pins(net, start)
        if wiring.is_rail[net] and not wiring.is_grounded[net]:
            others = (part for part in embedding.parts if part != start)
            return [Pin(part, label) for part in others for on, label in wiring.pins_of[part] if on == net]
        return []

    def _common_steps(
        self, part: int, steps_from: Callable[[int, Embedding], _Steps]
    ) -> dict[_Step, list[list[Embedding]]]:
        """Find the steps that all the occurrences have, each with their embeddings after it."""
        common: dict[_Step, list[list[Embedding]]] = {}
        for number, ways in enumerate(self.occurrences):
            found = defaultdict(list)
            for embedding in ways:
                for step, after in steps_from(part, embedding):
                    found[step].append(after)
            if number == 0:
                common = {step: [] for step in found}
            common = {step: earlier for step, earlier in common.items() if step in found}
            if not common:
                break
            for step, earlier in common.items():
                earlier.append(found[step])
        return common

    def _without_overlap(self, extended: list[list[Embedding]]) -> list[list[Embedding]]:
        """Drop the embeddings whose new part is another occurrence's. Those with the least choice go first."""
        owners = {part: number for number, ways in enumerate(self.occurrences) for way in ways for part in way.parts}
        kept: list[list[Embedding]] = [[] for _ in extended]
        for number in sorted(range(len(extended)), key=lambda number: len(extended[number])):
            for embedding in extended[number]:
                if owners.setdefault(embedding.parts[-1], number) == number:
                    kept[number].append(embedding)
        return kept

    def _take(self, part: int, step: _Step) -> None:
        if step.net == _NEW:
            self.pins.append(set())
            self.supplies.append(set())
        net = len(self.pins) - 1 if step.net == _NEW else step.net
        self.pins[net].add(Pin(part, step.label))
        if step.other is None:
            self.supplies[net].add(step.symbol)
        elif step.adds_part:
            self.pins[net].add(Pin(len(self.symbols), step.other_label))
            self.symbols.append(step.symbol)
        else:
            self.pins[net].add(Pin(step.other, step.other_label))


def _place_of(member: int, members: tuple[int, ...]) -> int:
    return members.index(member) if member in members else _NEW
