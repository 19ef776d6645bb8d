"""The pieces of a query, of which a near miss has at least one as it is."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from docgraph.symbols.assemblies.circuit import ANY_SYMBOL, Circuit, CircuitNet, Pin
from docgraph.symbols.assemblies.like.occurrences import twin_classes
from docgraph.symbols.assemblies.settings import SETTINGS


class Piece(NamedTuple):
    """A connected circuit, with the numbers that its parts and its links have in the query."""

    circuit: Circuit
    parts: tuple[int, ...]
    links: tuple[int, ...]


def query_pieces(query: Circuit) -> list[list[Piece]]:
    """List the pieces in two rounds: those for one difference, and then those for two."""
    classes = twin_classes(query)
    firsts = [twins[0] for twins in classes]
    large = dict.fromkeys(_pieces(query, [(), *((part,) for part in firsts)], min_parts=1))
    pairs: list[Collection[int]] = []
    if len(classes) <= SETTINGS.pair_parts:
        pairs = [*combinations(firsts, 2), *(twins[:2] for twins in classes)]
    small = dict.fromkeys(_pieces(query, pairs, min_parts=(len(query.symbols) - 2) // 2))
    return [list(large), [piece for piece in small if piece not in large]]


def _pieces(query: Circuit, suspects: Iterable[Collection[int]], min_parts: int) -> Iterator[Piece]:
    """Leave each group of suspects out. Where that cuts the query apart, also let any part stand in for them."""
    everything = range(len(query.symbols))
    for omitted in suspects:
        groups = query.groups(part for part in everything if part not in omitted)
        if len(groups) > 1:
            bridges = [part for part in omitted if len(query.groups(set(everything) - {part})) > 1] or list(omitted)
            parts = [part for part in everything if part in bridges or part not in omitted]
            yield _piece(query, query.groups(parts)[0], bridges)
        if groups and len(groups[0]) >= min_parts:
            yield _piece(query, groups[0], ())


def _piece(query: Circuit, parts: Sequence[int], wildcards: Collection[int]) -> Piece:
    """The supplies of the links are dropped, since no part would be the suspect for their absence."""
    number_of = {part: number for number, part in enumerate(parts)}
    links = {}
    ties = []
    for number, net in enumerate(query.nets):
        pins = [
            Pin(number_of[part], None if part in wildcards else label) for part, label in net.pins if part in number_of
        ]
        if len(pins) > 1:
            links[number] = CircuitNet(tuple(dict.fromkeys(pins)))
        elif pins and net.is_tie and net.pins[0].part not in wildcards:
            ties.append(CircuitNet(tuple(pins), net.supplies))
    symbols = tuple(ANY_SYMBOL if part in wildcards else query.symbols[part] for part in parts)
    return Piece(Circuit(symbols, (*links.values(), *ties)), tuple(parts), tuple(links))
