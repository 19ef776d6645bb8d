"""The parts and nets of a whole set, with its supplies and rails told apart."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple, Protocol

from docgraph.core.box import Box
from docgraph.symbols.assemblies.circuit import Pin
from docgraph.symbols.assemblies.settings import SETTINGS
from docgraph.symbols.nets.netlist import Net


class ItemLike(Protocol):
    @property
    def symbol(self) -> str: ...

    @property
    def box(self) -> Box: ...

    @property
    def tag(self) -> str | None: ...


class SheetLike(Protocol):
    @property
    def items(self) -> Sequence[ItemLike]: ...

    @property
    def nets(self) -> Sequence[Net]: ...


class WiredNet(NamedTuple):
    """The pins of the parts on a net, and its supply symbols' items by name."""

    pins: list[Pin]
    supplies: dict[str, list[int]]


class WiredSet:
    """Items and nets are numbered across the sheets.

    A *supply* is a symbol with one terminal and no tag, such as GND, and every other item is a *part*. The *ground* is
    the supply that most parts are on. A *link* is a net that says that its parts belong together: one that joins a
    few, and is not on the ground.
    """

    def __init__(self, sheets: Sequence[SheetLike]) -> None:
        self.n_sheets = len(sheets)
        self.items = [item for sheet in sheets for item in sheet.items]
        self.first_items = [0, *accumulate(len(sheet.items) for sheet in sheets)]
        self.symbols = [item.symbol for item in self.items]
        self.supplies = _supply_symbols(sheets)
        self.terminal_labels: dict[str, dict[str, str]] = defaultdict(dict)  # by symbol and terminal number
        self.nets = [self._wired(net, first) for sheet, first in zip(sheets, self.first_items) for net in sheet.nets]
        self.pins_of: list[list[tuple[int, str | None]]] = [[] for _ in self.items]  # each with its net and label
        for number, net in enumerate(self.nets):
            for part, label in net.pins:
                self.pins_of[part].append((number, label))
        self._linked_pins: dict[tuple[int, int], list[Pin]] = {}
        self._centres = [((item.box.x0 + item.box.x1) / 2, (item.box.y0 + item.box.y1) / 2) for item in self.items]

    def _wired(self, net: Net, first_item: int) -> WiredNet:
        pins = set()
        supplies = defaultdict(list)
        for terminal in net.terminals:
            item = first_item + terminal.item
            symbol = self.symbols[item]
            self.terminal_labels[symbol][str(terminal.number)] = terminal.label
            if symbol in self.supplies:
                supplies[symbol].append(item)
            else:
                pins.add(Pin(item, terminal.label))
        return WiredNet(sorted(pins), dict(sorted(supplies.items())))

    @cached_property
    def supplied_pins(self) -> Counter[str]:
        """How many pins each supply is wired to."""
        return Counter(supply for net in self.nets for supply in net.supplies for _ in net.pins)

    @cached_property
    def is_grounded(self) -> list[bool]:
        ground = max(sorted(self.supplied_pins), key=self.supplied_pins.__getitem__, default=None)
        return [ground in net.supplies for net in self.nets]

    @cached_property
    def is_rail(self) -> list[bool]:
        return [len({pin.part for pin in net.pins}) > SETTINGS.link_parts for net in self.nets]

    @cached_property
    def is_link(self) -> list[bool]:
        is_shared = [len({pin.part for pin in net.pins}) > 1 for net in self.nets]
        kinds = zip(is_shared, self.is_rail, self.is_grounded)
        return [shared and not rail and not grounded for shared, rail, grounded in kinds]

    def parts_on(self, sheet: int) -> list[int]:
        items = range(self.first_items[sheet], self.first_items[sheet + 1])
        return [item for item in items if self.symbols[item] not in self.supplies]

    def n_links(self, part: int) -> int:
        return len({net for net, _ in self.pins_of[part] if self.is_link[net]})

    def linked_pins(self, net: int, part: int) -> list[Pin]:
        """List the pins that share a net with a part, nearest first."""
        if (net, part) not in self._linked_pins:
            others = [pin for pin in self.nets[net].pins if pin.part != part]
            self._linked_pins[net, part] = sorted(others, key=lambda pin: self.distance(part, pin.part))
        return self._linked_pins[net, part]

    def distance(self, first: int, second: int) -> float:
        return math.dist(self._centres[first], self._centres[second])

    def spread(self, parts: Iterable[int]) -> float:
        """Measure how far apart some parts stand: the width and the height of their centres together."""
        xs, ys = zip(*(self._centres[part] for part in parts))
        return max(xs) - min(xs) + max(ys) - min(ys)

    def name(self, part: int) -> str:
        return self.items[part].tag or f"the {self.symbols[part]}"


def _supply_symbols(sheets: Sequence[SheetLike]) -> set[str]:
    wired: Counter[str] = Counter()
    supply_like: Counter[str] = Counter()
    for sheet in sheets:
        terminal_counts = Counter(terminal.item for net in sheet.nets for terminal in net.terminals)
        for place, count in terminal_counts.items():
            item = sheet.items[place]
            wired[item.symbol] += 1
            supply_like[item.symbol] += count == 1 and item.tag is None
    return {symbol for symbol, count in wired.items() if supply_like[symbol] >= SETTINGS.supply_share * count}
