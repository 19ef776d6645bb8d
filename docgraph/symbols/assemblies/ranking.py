"""Ranking assemblies by how much they explain, without near copies."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from docgraph.symbols.assemblies.completion import Repeat
from docgraph.symbols.assemblies.settings import SETTINGS
from docgraph.symbols.assemblies.wiring import Wiring


def ranked(repeats: Sequence[Repeat], wiring: Wiring) -> list[Repeat]:
    """Sort by saving, and leave out near copies. A lone part with its fittings comes after every real group."""
    has_tags = any(item.tag for item in wiring.items)

    def rank(repeat: Repeat) -> tuple[int, ...]:
        is_lone_part = has_tags and _is_lone_part(repeat, wiring)
        return is_lone_part, -repeat.saving, -repeat.support, -repeat.circuit.n_pins

    return _without_explained(sorted(_without_fragments(repeats), key=rank))


def _is_lone_part(repeat: Repeat, wiring: Wiring) -> bool:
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


def _without_explained(repeats: Sequence[Repeat]) -> list[Repeat]:
    """Drop each assembly whose terminals the earlier ones nearly all explain.

    A small assembly that is much more frequent than the larger one round it is a unit of that, and is kept.
    """
    listed = []
    support_of: dict[tuple[int, int], int] = {}  # the highest of a listed assembly, for each part and net
    for repeat in repeats:
        terminals = _terminals(repeat)
        places = repeat.places
        new = sum(places >= SETTINGS.unit_support * support_of.get(terminal, 0) for terminal in terminals)
        if new >= SETTINGS.new_share * len(terminals):
            listed.append(repeat)
            for terminal in terminals:
                support_of[terminal] = max(places, support_of.get(terminal, 0))
    return listed


def _terminals(repeat: Repeat) -> list[tuple[int, int]]:
    pins = [(pin.part, number) for number, net in enumerate(repeat.circuit.nets) for pin in net.pins]
    return [(each.parts[part], each.nets[net]) for each in repeat.occurrences for part, net in pins]
