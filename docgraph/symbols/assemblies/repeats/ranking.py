"""Ranking assemblies by how much they explain, without near copies."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from docgraph.symbols.assemblies.repeats.completion import Repeat
from docgraph.symbols.assemblies.settings import SETTINGS
from docgraph.symbols.assemblies.wiring import WiredSet


def ranked(repeats: Sequence[Repeat], wiring: WiredSet) -> list[Repeat]:
    """Sort by saving, and leave out near copies. A lone part with its fittings comes after every real group."""
    has_tags = any(item.tag for item in wiring.items)

    def rank(repeat: Repeat) -> tuple[int, ...]:
        is_lone_part = has_tags and _is_lone_part(repeat, wiring)
        return is_lone_part, -repeat.saving, -repeat.support, -repeat.circuit.n_pins

    return _without_near_copies(sorted(_without_fragments(repeats), key=rank))


def _is_lone_part(repeat: Repeat, wiring: WiredSet) -> bool:
    """Tell whether it has only one tagged part and hardly more, as a contact between two terminals does."""
    tags = sum(wiring.items[part].tag is not None for each in repeat.occurrences for part in each.parts)
    return len(repeat.circuit.symbols) <= 1 + SETTINGS.fittings and round(tags / repeat.support) < 2


def _without_fragments(repeats: Sequence[Repeat]) -> list[Repeat]:
    """Drop each assembly that is barely closed: one at least as large holds nearly all its occurrences, one each."""
    kept: list[Repeat] = []
    holders: dict[int, set[tuple[int, int]]] = defaultdict(set)  # the kept assemblies and occurrences, by part
    for repeat in sorted(repeats, key=lambda each: (-len(each.circuit.symbols), -each.circuit.n_pins, -each.support)):
        places = set()
        for occurrence in repeat.occurrences:
            places |= set.intersection(*(holders[part] for part in occurrence.parts))
        held = Counter(larger for larger, _ in places)
        if max(held.values(), default=0) < SETTINGS.fragment_share * repeat.support:
            for place, occurrence in enumerate(repeat.occurrences):
                for part in occurrence.parts:
                    holders[part].add((len(kept), place))
            kept.append(repeat)
    return kept


def _without_near_copies(repeats: Sequence[Repeat]) -> list[Repeat]:
    listed: list[_Coverage] = []
    holders: dict[int, list[int]] = defaultdict(list)  # places in `listed`, by part
    for coverage in map(_Coverage, repeats):
        rivals = {place for part in coverage.parts for place in holders[part]}
        if not any(coverage.is_near_copy_of(listed[place]) for place in rivals):
            for part in coverage.parts:
                holders[part].append(len(listed))
            listed.append(coverage)
    return [coverage.repeat for coverage in listed]


class _Coverage:
    """The parts of the sheets that an assembly explains, and their terminals, each as a part and a net."""

    def __init__(self, repeat: Repeat) -> None:
        pins = [(pin.part, number) for number, net in enumerate(repeat.circuit.nets) for pin in net.pins]
        self.repeat = repeat
        self.places = repeat.places
        self.parts = {part for each in repeat.occurrences for part in each.parts}
        self.terminals = {(each.parts[part], each.nets[net]) for each in repeat.occurrences for part, net in pins}

    def is_near_copy_of(self, higher: _Coverage) -> bool:
        if self.places >= SETTINGS.unit_support * higher.places:  # it is a unit that the higher one is built of
            return False
        symbols = self.repeat.circuit.symbols
        higher_symbols = higher.repeat.circuit.symbols
        if set(symbols) == set(higher_symbols) and len(symbols) >= 2 * len(higher_symbols):
            # Several steps of a ladder have the terminals between the steps too, but no further parts.
            return len(self.parts & higher.parts) > SETTINGS.copy_share * len(self.parts)
        return len(self.terminals & higher.terminals) > SETTINGS.copy_share * len(self.terminals)
