"""Ranking assemblies by how much they explain, without near copies."""

from collections.abc import Sequence

from docgraph.symbols.assemblies.circuit import Circuit
from docgraph.symbols.assemblies.completion import Repeat
from docgraph.symbols.assemblies.settings import SETTINGS


def saving(circuit: Circuit, support: int) -> int:
    """Count the symbols that need not be drawn if a circuit is drawn only once."""
    return max(support - 1, 0) * circuit.size


def ranked(repeats: Sequence[Repeat]) -> list[Repeat]:
    """Sort by saving, and leave out each assembly whose terminals the higher ones nearly all explain.

    A small assembly that is much more frequent than the larger one round it is a unit of that, and is kept.
    """
    listed = []
    support_of: dict[tuple[int, int], int] = {}  # the highest of a listed assembly, for each part and net
    for repeat in sorted(repeats, key=_rank):
        support = len(repeat.occurrences)
        terminals = _terminals(repeat)
        new = sum(support >= SETTINGS.unit_support * support_of.get(terminal, 0) for terminal in terminals)
        if new >= SETTINGS.new_share * len(terminals):
            listed.append(repeat)
            for terminal in terminals:
                support_of[terminal] = max(support, support_of.get(terminal, 0))
    return listed


def _rank(repeat: Repeat) -> tuple[int, int, int]:
    support = len(repeat.occurrences)
    n_pins = sum(len(net.pins) for net in repeat.circuit.nets)
    return -saving(repeat.circuit, support), -support, -n_pins


def _terminals(repeat: Repeat) -> list[tuple[int, int]]:
    pins = [(pin.part, number) for number, net in enumerate(repeat.circuit.nets) for pin in net.pins]
    return [(each.parts[part], each.nets[net]) for each in repeat.occurrences for part, net in pins]
