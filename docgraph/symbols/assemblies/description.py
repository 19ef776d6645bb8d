"""A circuit in one line."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from docgraph.symbols.assemblies.circuit import Circuit

_SERIES = " -- "
_PARALLEL = " || "
_LONGEST_CHAIN = 8  # branches; a longer one reads better as a list of parts


class _Branch(NamedTuple):
    """Parts in parallel, and their ends. An end is a net's number, or the name of a supply that they are tied to."""

    symbols: list[str]
    ends: tuple[int | str, ...]


def describe(circuit: Circuit) -> str:
    """Spell a chain as `+3V3 -- resistor -- (capacitor || diode) -- GND`, and any other circuit as a list of parts."""
    branches = _branches(circuit)
    return _as_chain(circuit, branches) or _as_list(circuit, branches)


def listing(words: Sequence[str]) -> str:
    """Join words as in "a, b and c"."""
    if len(words) < 2:
        return "".join(words)
    return f"{', '.join(words[:-1])} and {words[-1]}"


def _branches(circuit: Circuit) -> list[_Branch]:
    groups = defaultdict(list)
    for part, symbol in enumerate(circuit.symbols):
        ends: list[int | str] = []
        for number, _ in circuit.pins_of(part):
            net = circuit.nets[number]
            ends.append("/".join(net.supplies) if net.is_tie else number)
        is_open = len(ends) != 2  # then nothing says that it is parallel to another
        groups[tuple(sorted(ends, key=str)), part if is_open else None].append(symbol)
    return [_Branch(symbols, ends) for (ends, _), symbols in groups.items()]


def _as_chain(circuit: Circuit, branches: list[_Branch]) -> str | None:
    uses: Counter[int | str] = Counter(end for branch in branches for end in branch.ends if isinstance(end, int))
    has_fork = any(count > 2 for count in uses.values()) or any(len(branch.ends) > 2 for branch in branches)
    outer = [branch for branch in branches if sum(uses[end] == 2 for end in branch.ends) < 2]
    if has_fork or not outer or len(branches) > _LONGEST_CHAIN:
        return None

    branch = min(outer, key=lambda branch: sorted(branch.symbols))
    entries = [end for end in branch.ends if uses[end] != 2]
    entry = entries[0] if entries else None
    words = _supply_at(circuit, entry)
    left = list(branches)
    while True:
        left.remove(branch)
        words.append(_in_parallel(branch.symbols))
        exits = list(branch.ends)
        if entry is not None:
            exits.remove(entry)
        entry = exits[0] if exits else None
        words += _supply_at(circuit, entry)
        if not left:
            return _SERIES.join(words)
        branch = next(other for other in left if entry in other.ends)


def _supply_at(circuit: Circuit, end: int | str | None) -> list[str]:
    name = "/".join(circuit.nets[end].supplies) if isinstance(end, int) else end
    return [name] if name else []


def _in_parallel(symbols: list[str]) -> str:
    if len(symbols) == 1:
        return symbols[0]
    terms = _counted(sorted(symbols))
    return f"({_PARALLEL.join(terms)})" if len(terms) > 1 else f"({terms[0]} in parallel)"


def _as_list(circuit: Circuit, branches: list[_Branch]) -> str:
    """The parts with the most connections come first."""
    parts = []
    for branch in sorted(branches, key=lambda branch: (-len(branch.ends), branch.symbols)):
        ties = sorted({end for end in branch.ends if isinstance(end, str)})
        parts += [f"{symbol} to {'/'.join(ties)}" if ties else symbol for symbol in branch.symbols]
    links = [net for net in circuit.nets if not net.is_tie]
    text = listing(_counted(parts))
    if not links:
        return text
    text += ", on one net" if len(links) == 1 else f", on {len(links)} nets"
    supplies = sorted({supply for net in links for supply in net.supplies})
    return f"{text} with {listing(supplies)}" if supplies else text


def _counted(words: Iterable[str]) -> list[str]:
    return [word if count == 1 else f"{count} x {word}" for word, count in Counter(words).items()]
