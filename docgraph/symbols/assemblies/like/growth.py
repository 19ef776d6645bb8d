"""From the match of a piece of the query to the parts round it that come nearest to the whole."""

from collections.abc import Iterator

from docgraph.symbols.assemblies.circuit import Circuit
from docgraph.symbols.assemblies.like.edits import Alignment, align
from docgraph.symbols.assemblies.settings import SETTINGS
from docgraph.symbols.assemblies.wiring import WiredSet


def grown(start: Alignment, query: Circuit, wiring: WiredSet, free: set[int]) -> Iterator[Alignment]:
    """Add `free` parts while the edit distance falls, and yield every stage, since the last may differ too much.

    It is tried twice if a part may be bridged by a wire, which puts the parts behind it in reach at once.
    """
    start = align(query, wiring, start, [()], start.parts)
    yield start
    neighbours = query.neighbours(start.parts)
    for in_reach in dict.fromkeys([neighbours, query.neighbours(neighbours)]):
        alignment = start
        while additions := list(dict.fromkeys(_additions(alignment, query, wiring, free))):
            larger = align(query, wiring, alignment, additions, in_reach)
            if len(larger.parts) == len(alignment.parts) or larger.distance >= alignment.distance:
                break
            alignment = larger
            in_reach = query.neighbours(alignment.parts)
            yield alignment


def _additions(alignment: Alignment, query: Circuit, wiring: WiredSet, free: set[int]) -> Iterator[tuple[int, ...]]:
    """Yield the parts where the query has one more: alone, or behind an extra part in series."""
    unused = free.difference(alignment.parts.values())
    missing = {symbol for part, symbol in enumerate(query.symbols) if part not in alignment.parts}
    for net, neighbour in _open_nets(alignment, query, wiring):
        nearest = dict.fromkeys(pin.part for pin in wiring.linked_pins(net, neighbour) if pin.part in unused)
        likeliest = sorted(nearest, key=lambda part: wiring.symbols[part] not in missing)
        for part in likeliest[: SETTINGS.stand_ins]:
            yield (part,)
            far_nets = [far for far, _ in wiring.pins_of[part] if far != net]
            if wiring.is_link[net] and len(far_nets) == 1 and wiring.is_link[far_nets[0]]:
                for behind, _ in wiring.linked_pins(far_nets[0], part):
                    if behind in unused and wiring.symbols[behind] in missing:
                        yield part, behind


def _open_nets(alignment: Alignment, query: Circuit, wiring: WiredSet) -> Iterator[tuple[int, int]]:
    """Yield the nets of the sheet that a missing part may be on, each with a part that is there."""
    taken = set(alignment.links.values())
    for number, net in enumerate(query.nets):
        present = [alignment.parts[part] for part in net.parts if part in alignment.parts]
        if not present or len(present) == len(net.parts):
            continue
        if number in alignment.links:
            yield alignment.links[number], present[0]
            continue
        for sheet_net, _ in wiring.pins_of[present[0]]:
            if sheet_net not in taken and (net.supplies or not wiring.is_grounded[sheet_net]):
                yield sheet_net, present[0]
