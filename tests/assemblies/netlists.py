"""Connections that are typed in, and not traced.

A part is a tag and its nets, as in "R1 in out". The tag's letters give the symbol. A net is on a supply if its name is
the supply's, perhaps with a suffix, so that "GND" and "GND.2" are two nets that each have a GND symbol.
"""

import random
from collections import defaultdict
from pathlib import Path

from docgraph.core.box import Box
from docgraph.retrieval.connections.connections import Connections
from docgraph.retrieval.connections.graph import ConnectionGraph
from docgraph.retrieval.counting.counts import Counts, Item
from docgraph.retrieval.storage.entries import Entry
from docgraph.symbols.nets.netlist import Net, Terminal

SYMBOLS = {"R": "resistor", "C": "capacitor", "D": "diode", "S": "switch", "K": "coil", "U": "chip", "N": "net"}
SYMBOLS |= {"X": "terminal"}  # these have no tags
SYMMETRIC = ("resistor", "capacitor", "switch", "net", "terminal")
SUPPLIES = ("GND", "VCC")


def connections(index, *sheets):
    """Each sheet is a text with commas between its parts, or a list of parts. They stand in a row, in that order."""
    graphs = [_graph(index, page, parts) for page, parts in enumerate(sheets, 1)]
    return Connections(graphs, Counts([], [], index, {}))


def copies(parts, count, first=1):
    """Repeat some parts, with a number in the place of each #."""
    return ", ".join(parts.replace("#", str(number)) for number in range(first, first + count))


def groups(occurrences):
    return sorted(" ".join(sorted(occurrence.tags)) for occurrence in occurrences)


def _graph(index, page, parts):
    entry = Entry(page, Path("typed.pdf"), page, 10_000, 100)
    items = []
    terminals = defaultdict(list)

    def place(symbol, tag, nets):
        x = 20.0 * len(items)
        for number, net in enumerate(nets, 1):
            terminals[net].append(Terminal(len(items), number, "1" if symbol in SYMMETRIC else str(number), x, 0))
        items.append(Item(symbol, entry, Box(x, 0, x + 10, 10), 1, tag))

    for part in parts.split(",") if isinstance(parts, str) else parts:
        tag, *nets = part.split()
        place(SYMBOLS[tag[0]], None if tag[0] == "X" else tag, nets)
    for net in list(terminals):
        if net.partition(".")[0] in SUPPLIES:
            place(net.partition(".")[0], None, [net])
    return ConnectionGraph(entry, items, [Net(tuple(each)) for each in terminals.values()], [], index)


def random_parts(seed, count):
    """Wire parts at random. Each is joined to an earlier one, so that they make one circuit."""
    draw = random.Random(seed)
    nets = ["n0"]
    parts = []
    for number in range(count):
        first = draw.choice(nets[-4:])
        second = draw.choice([f"GND.{number}", f"VCC.{number}", draw.choice(nets), f"n{number + 1}", f"n{number + 1}"])
        if second == first or second == f"n{number + 1}":
            second = f"n{number + 1}"
            nets.append(second)
        parts.append(" ".join([f"{draw.choice('RRCCDSK')}{number}", *draw.sample([first, second], 2)]))
    return parts
