"""What tells a group of parts from the query, in words."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace

from docgraph.symbols.assemblies.circuit import Circuit
from docgraph.symbols.assemblies.description import listing
from docgraph.symbols.assemblies.like.occurrences import seated_pins
from docgraph.symbols.assemblies.wiring import WiredSet

_MOST_NAMES = 3  # of the parts that stand for a net


class Comparison:
    """A query, and the parts and nets of a sheet that stand for some of its own.

    `sentences` has the differences, `between` the extra parts that they name, and `nets` the sheet's nets that are as
    the query has them. `kept` counts the query's symbols that are there.
    """

    def __init__(self, circuit: Circuit, wiring: WiredSet, parts: Mapping[int, int], links: Mapping[int, int]) -> None:
        self.parts = parts
        self.between: list[int] = []
        self.nets: set[int] = set()
        self._circuit = circuit
        # A link's missing supply is one difference, and not one for each pin on it.
        bare_nets = (net if net.is_tie else net._replace(supplies=()) for net in circuit.nets)
        self._bare = replace(circuit, nets=tuple(bare_nets))
        self._wiring = wiring
        self._links = links
        self._kept_supplies: set[str] = set()
        self._broken_links: set[frozenset[int]] = set()

        sentences = [sentence for part in range(len(circuit.symbols)) for sentence in self._of_part(part)]
        sentences += self._of_supplied_links()
        self.count = len(sentences)
        self.sentences = [text if n == 1 else f"{text} ({n} times)" for text, n in Counter(sentences).items()]
        same_parts = sum(circuit.symbols[part] == wiring.symbols[counterpart] for part, counterpart in parts.items())
        self.kept = same_parts + len(self._kept_supplies)

    def _of_part(self, part: int) -> Iterator[str]:
        symbol = self._circuit.symbols[part]
        if part not in self.parts:
            yield f"no {symbol}{self._place_of_missing(part)}"
            return
        counterpart = self.parts[part]
        name = self._wiring.name(counterpart)
        pins = [(net, label) for net, label in self._circuit.pins_of(part) if self._has_other_end(net, part)]
        unlabelled = [(net, None) for net, _ in pins]
        seats = seated_pins(self._bare, unlabelled, self._wiring, counterpart, self._links)
        labelled_seats = seated_pins(self._bare, pins, self._wiring, counterpart, self._links)
        self.nets.update(seats.values())

        if self._wiring.symbols[counterpart] != symbol:
            yield f"{self._symbol_and_tag(counterpart)} in place of {symbol}"
        else:
            moved = [net for net, label in pins if (net, None) in seats and (net, label) not in labelled_seats]
            if moved and len(self._wiring.terminal_labels[symbol]) == 2:
                yield f"{name} is reversed"
            elif moved:
                yield f"{name} is wired to {listing([self._end(net, part) for net in moved])} by another terminal"

        spare = [net for net, _ in self._wiring.pins_of[counterpart] if net not in seats.values()]
        for net, _ in pins:
            wanted = self._circuit.nets[net]
            if (net, None) in seats:
                self._kept_supplies.update(wanted.supplies if wanted.is_tie else ())
            elif wanted.is_tie:
                yield from self._broken_tie(name, net, spare)
            else:
                yield from self._broken_link(part, net, spare)

    def _broken_tie(self, name: str, net: int, spare: list[int]) -> Iterator[str]:
        wanted = "/".join(self._circuit.nets[net].supplies)
        found = sorted({supply for sheet_net in spare for supply in self._wiring.nets[sheet_net].supplies})
        if found and len(spare) == 1:
            self.nets.update(spare)
            yield f"{name} goes to {'/'.join(found)}, not to {wanted}"
        else:
            yield f"{name} is not wired to {wanted}"

    def _broken_link(self, part: int, net: int, spare: list[int]) -> Iterator[str]:
        wiring = self._wiring
        ends = frozenset(other for other in self._circuit.nets[net].parts if other in self.parts)
        if net not in self._links:  # then each of its parts would say the same
            if ends in self._broken_links:
                return
            self._broken_links.add(ends)
        name = wiring.name(self.parts[part])
        others = [self.parts[other] for other in ends if other != part]
        series = self._part_in_series(spare, {sheet_net for other in others for sheet_net, _ in wiring.pins_of[other]})
        if series is None:
            yield f"{name} is not wired to {self._end(net, part)}"
        else:
            self.between.append(series)
            self.nets.update(sheet_net for sheet_net, _ in wiring.pins_of[series])
            yield f"an extra {self._symbol_and_tag(series)} between {name} and {self._end(net, part)}"

    def _part_in_series(self, near_nets: Iterable[int], far_nets: Collection[int]) -> int | None:
        """Find a further part with two pins that leads from one of some nets to one of some others."""
        wiring = self._wiring
        for near in near_nets:
            for part, _ in wiring.nets[near].pins if wiring.is_link[near] else ():
                far = [net for net, _ in wiring.pins_of[part] if net != near]
                if len(far) == 1 and far[0] in far_nets and wiring.is_link[far[0]] and part not in self.parts.values():
                    return part
        return None

    def _symbol_and_tag(self, part: int) -> str:
        item = self._wiring.items[part]
        return f"{item.symbol} {item.tag}" if item.tag else item.symbol

    def _of_supplied_links(self) -> Iterator[str]:
        for number, sheet_net in self._links.items():
            net = self._circuit.nets[number]
            for supply in net.supplies:
                if supply in self._wiring.nets[sheet_net].supplies:
                    self._kept_supplies.add(supply)
                elif names := self._names_on(number, None):
                    yield f"no {supply} at {names}"

    def _has_other_end(self, number: int, part: int) -> bool:
        net = self._circuit.nets[number]
        return net.is_tie or any(other != part and other in self.parts for other in net.parts)

    def _place_of_missing(self, part: int) -> str:
        ends = [end for net, _ in self._circuit.pins_of(part) if (end := self._end(net, part))]
        ends = list(dict.fromkeys(ends))
        if len(ends) == 2:
            return f" from {ends[0]} to {ends[1]}"
        return f" at {listing(ends)}" if ends else ""

    def _end(self, number: int, part: int) -> str:
        """Name what a part's pin leads to: a supply, or else the other parts there."""
        return "/".join(self._circuit.nets[number].supplies) or self._names_on(number, part)

    def _names_on(self, number: int, without: int | None) -> str:
        others = [part for part in self._circuit.nets[number].parts if part != without and part in self.parts]
        return "/".join(self._wiring.name(self.parts[part]) for part in others[:_MOST_NAMES])
