"""The discovered symbols, as the legend of an index that has no other."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from docgraph.core.box import Box, areas, as_rows, intersecting
from docgraph.retrieval.counting.counts import Item
from docgraph.retrieval.storage.entries import Entry
from docgraph.retrieval.visual.symbols import Symbol

_SAME_INK = 0.5  # the share of the smaller box that two items must have in common, to be one piece of ink


def discovered_items(symbols: Sequence[Symbol]) -> tuple[list[str], list[Item]]:
    """List the names and the occurrences of the symbols that are not lettering.

    Ink that several symbols claim goes to a named one, or else to the most significant. A symbol that is then
    left with nothing is not listed.
    """
    graphics = [symbol for symbol in symbols if not symbol.lettering]
    graphics.sort(key=lambda symbol: symbol.name is None)
    names = _names(graphics)
    claims_by_page: dict[Entry, list[Item]] = defaultdict(list)
    for name, symbol in zip(names, graphics):
        for found in symbol.occurrences:
            item = Item(name, found.document, Box.rounded(found.box), round(found.score, 4))
            claims_by_page[found.document].append(item)
    items = [item for claims in claims_by_page.values() for item in _first_claims(claims)]
    counted = {item.symbol for item in items}
    return [name for name in names if name in counted], items


def _names(symbols: Sequence[Symbol]) -> list[str]:
    """A symbol without a name goes by its number, in a way that no other has taken as its name."""
    taken = {symbol.name for symbol in symbols}
    names = []
    for symbol in symbols:
        stand_in = f"symbol {symbol.id}"
        names.append(symbol.name or (str(symbol.id) if stand_in in taken else stand_in))
    return names


def _first_claims(claims: Sequence[Item]) -> list[Item]:
    """Drop each item whose ink an earlier one has taken."""
    boxes = as_rows(item.box for item in claims)
    sizes = areas(boxes)
    first, second, shared = intersecting(boxes)
    is_rival = (first < second) & (shared > _SAME_INK * np.minimum(sizes[first], sizes[second]))
    is_kept = np.ones(len(claims), bool)
    for earlier, later in sorted(zip(first[is_rival].tolist(), second[is_rival].tolist())):
        if is_kept[earlier]:
            is_kept[later] = False
    return [item for item, kept in zip(claims, is_kept) if kept]
