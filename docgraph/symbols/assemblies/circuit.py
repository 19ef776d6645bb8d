"""A circuit apart from any sheet: parts, and the nets that their terminals are on."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from docgraph.core.pattern import Conditions, Pattern

ANY_SYMBOL = ""  # no symbol of a legend has a blank name


class Pin(NamedTuple):
    """A terminal of a part. `label` is its class of interchangeable terminals, or in a query None for any."""

    part: int
    label: str | None


class CircuitNet(NamedTuple):
    """Pins that are joined, and the names of the supply symbols on them."""

    pins: tuple[Pin, ...]
    supplies: tuple[str, ...] = ()

    @property
    def parts(self) -> list[int]:
        return sorted({pin.part for pin in self.pins})

    @property
    def is_tie(self) -> bool:
        """A tie takes one pin to a supply. Two ties may be one net on a sheet, or each have a symbol of its own."""
        return len(self.pins) == 1 and bool(self.supplies)


class Embedding(NamedTuple):
    """The part and the net of the sheets that each one of a circuit stands for."""

    parts: tuple[int, ...]
    nets: tuple[int, ...]


@dataclass(frozen=True)
class Circuit:
    """`symbols` has the name of each part's symbol."""

    symbols: tuple[str, ...]
    nets: tuple[CircuitNet, ...]

    @property
    def supplies(self) -> list[str]:
        return sorted({supply for net in self.nets for supply in net.supplies})

    @property
    def size(self) -> int:
        """The number of symbols that it takes to draw it, with each supply once."""
        return len(self.symbols) + len(self.supplies)

    @property
    def n_pins(self) -> int:
        return sum(len(net.pins) for net in self.nets)

    def pins_of(self, part: int) -> list[tuple[int, str | None]]:
        """List the net and the label of each of a part's pins."""
        return self._pins_by_part[part]

    @cached_property
    def _pins_by_part(self) -> list[list[tuple[int, str | None]]]:
        pins: list[list[tuple[int, str | None]]] = [[] for _ in self.symbols]
        for number, net in enumerate(self.nets):
            for part, label in net.pins:
                pins[part].append((number, label))
        return pins

    def neighbours(self, parts: Iterable[int]) -> frozenset[int]:
        """Gather some parts, and all that share a net with one of them."""
        found = set(parts)
        nets = {net for part in found for net, _ in self.pins_of(part)}
        return frozenset(found.union(*(self.nets[net].parts for net in nets)))

    def groups(self, parts: Iterable[int] | None = None) -> list[list[int]]:
        """Divide some parts, or all, into those that are wired to each other. The largest group comes first."""
        group_of = {part: {part} for part in (range(len(self.symbols)) if parts is None else parts)}
        for net in self.nets:
            joined = set().union(*(group_of.get(part, ()) for part in net.parts))
            group_of.update(dict.fromkeys(joined, joined))
        groups = [sorted(group) for part, group in group_of.items() if part == min(group)]
        return sorted(groups, key=lambda group: (-len(group), group))

    def to_pattern(self) -> Pattern:
        """Spell it as a connections graph is: the parts, then the nets, then a symbol for each supply of a net."""
        nodes: list[Conditions] = [{"kind": "symbol", "label": symbol} for symbol in self.symbols]
        nodes += [{"kind": "net", "label": "net"} for _ in self.nets]
        edges: list[tuple[int, int, Conditions]] = []
        for node, net in enumerate(self.nets, len(self.symbols)):
            for part, label in net.pins:
                edges.append((part, node, {} if label is None else {"label": label}))
            for supply in net.supplies:
                edges.append((len(nodes), node, {}))
                nodes.append({"kind": "symbol", "label": supply})
        return Pattern(nodes, edges)
