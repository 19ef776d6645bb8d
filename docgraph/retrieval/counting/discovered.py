"""The discovered symbols, as the legend of an index that has no other, and as a legend to edit."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import lru_cache, partial

import numpy as np

from docgraph.core.box import Box, areas, as_rows, diagonals, intersecting
from docgraph.core.errors import UsageError
from docgraph.core.sketch import Sketch
from docgraph.io.files import PathLike
from docgraph.io.tables.table import write_csv
from docgraph.retrieval.counting.counts import Item
from docgraph.retrieval.storage.entries import Entry
from docgraph.retrieval.storage.pages import read_sketch
from docgraph.retrieval.visual.symbols import Occurrence, Symbol

_SAME_INK = 0.5  # the share of the smaller box that two items must have in common, to be one piece of ink
_INK_QUANTILE = 0.25  # of a good example among the occurrences; the one with least ink may be partly hidden
CACHED_SKETCHES = 4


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


def save_as_legend(symbols: Sequence[Symbol], path: PathLike, *, force: bool = False) -> None:
    """Write a table with the name and one example of each symbol that is not lettering."""
    graphics = [symbol for symbol in symbols if not symbol.lettering and symbol.occurrences]
    if not graphics:
        raise UsageError(f"no symbol was discovered, so there is no legend to write to {path}")
    index = graphics[0].index
    file_counts = Counter(file.name for file in {entry.path for entry in index.documents})
    sketch_of = lru_cache(CACHED_SKETCHES)(partial(read_sketch, index._store))
    rows = []
    for name, symbol in zip(_names(graphics), graphics):
        entry, boxes = best_boxes(symbol.occurrences)
        file = entry.path.name if file_counts[entry.path.name] == 1 else str(entry.path)
        page = f"#{entry.page}" if entry.page else ""
        corners = ",".join(f"{corner:.1f}" for corner in clearest_box(boxes, sketch_of(entry.id)))
        rows.append([name, f"{file}{page}:{corners}"])
    write_csv(path, ["name", "example"], rows, force=force)


def best_boxes(copies: Sequence[Occurrence | Item]) -> tuple[Entry, np.ndarray]:
    """Find the page with the most copies of the highest score, and their boxes. The best copy comes first."""
    best = [found for found in copies if found.score == copies[0].score]
    entry = Counter(found.document for found in best).most_common(1)[0][0]
    return entry, as_rows(found.box for found in best if found.document == entry)


def clearest_box(boxes: np.ndarray, sketch: Sketch) -> np.ndarray:
    """Choose a box that little else crosses, and leave room in it for the pen."""
    boxes = boxes * sketch.box_scale + sketch.line_width * np.array([-1, -1, 1, 1])
    boxes = np.clip(boxes, 0, sketch.ink.shape[::-1] * 2)
    inks = [sketch.ink[y0:y1, x0:x1].sum() for x0, y0, x1, y1 in boxes.astype(int)]
    order = np.argsort(inks / diagonals(boxes), kind="stable")
    return boxes[order[int(_INK_QUANTILE * len(order))]] / sketch.box_scale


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
