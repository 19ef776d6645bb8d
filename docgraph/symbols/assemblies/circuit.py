"""A circuit apart from any sheet: parts, and the nets that their terminals are on."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from docgraph.core.pattern import Conditions, Pattern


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
        return [(number, pin.label) for number, net in enumerate(self.nets) for pin in net.pins if pin.part == part]

    def groups(self, parts: Iterable[int] | None = None) -> list[list[int]]:
        """Divide some parts, or all, into those that are wired to each other. The largest group comes first."""
        group_of = {part: {part} for part in (range(len(self.symbols)) if parts is None else parts)}
        for net in self.nets:
            joined = set().union(*(group_of.get(part, ()) for part in net.parts))
            group_of.update(dict.fromkeys(joined, joined))
        groups = [sorted(group) for part, group in group_of.items() if part == min(group)]
        return sorted(groups, key=lambda group: (-len(group), group))

    def wiring_of(self, parts: Sequence[int]) -> tuple["Circuit", list[int]]:
        """Take some parts, with the nets among them and no supplies. Return that circuit, and its nets' numbers."""
        number_of = {part: number for number, part in enumerate(parts)}
        nets = {}
        for number, net in enumerate(self.nets):
            pins = tuple(Pin(number_of[part], label) for part, label in net.pins if part in number_of)
            if len(pins) > 1:
                nets[number] = CircuitNet(pins)
        return Circuit(tuple(self.symbols[part] for part in parts), tuple(nets.values())), list(nets)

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
