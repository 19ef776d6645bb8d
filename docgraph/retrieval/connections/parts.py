"""Lay each counted item's example on its page, which tells the symbol's ink from the wires."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache, partial

import numpy as np

from docgraph.core.sketch import Sketch
from docgraph.retrieval.counting.counts import Item
from docgraph.retrieval.counting.discovered import CACHED_SKETCHES, best_boxes, clearest_box
from docgraph.retrieval.storage.pages import read_sketch
from docgraph.retrieval.storage.store import Store
from docgraph.symbols.hits import Posed
from docgraph.symbols.nets.fitting import fit_pose
from docgraph.symbols.nets.footprints import Footprint, Part
from docgraph.symbols.verdict.example import example_in, is_too_large

_USUAL_PERCENTILE = 75  # of the items' lengths; the median is often that of a ground or a terminal


class ItemPlacer:
    """`posed` is empty where the items are discovered symbols. A clear copy of each is then its example."""

    def __init__(self, store: Store, items: Sequence[Item], posed: Mapping[Item, Posed]) -> None:
        self._posed = posed
        self._footprints = {example: Footprint(example) for example in {each.example for each in posed.values()}}
        self._discovered = {} if posed else dict(_discovered_footprints(store, items))

        # Pages of one size are taken to be in one unit, and share what one with few items could not tell.
        by_size = defaultdict(list)
        for item in items:
            by_size[_size_class(item)].append(max(item.box.width, item.box.height))
        self._part_sizes = {size: float(np.percentile(each, _USUAL_PERCENTILE)) for size, each in by_size.items()}

    def part_size(self, item: Item) -> float:
        """Return the usual length of an item on pages like this one's, in their own units."""
        return self._part_sizes[_size_class(item)]

    def parts(self, items: Sequence[Item], sketch: Sketch) -> list[Part]:
        """Place the items of one page. A discovered symbol that shows too little, or too much, is left out."""
        parts = []
        for number, item in enumerate(items):
            box = np.multiply(item.box, sketch.box_scale)
            if item in self._posed:
                example, pose = self._posed[item]
                parts.append(Part(number, item.symbol, item.tag, self._footprints[example], pose, box))
            elif item.symbol in self._discovered:
                footprint, own_box = self._discovered[item.symbol]
                pose = fit_pose(footprint, own_box, box, sketch)
                parts.append(Part(number, item.symbol, item.tag, footprint, pose, box))
        return parts


def _size_class(item: Item) -> int:
    """Number the sizes of paper, so that A4 and A3 are a step apart."""
    return round(np.log2(item.document.width * item.document.height))


def _discovered_footprints(store: Store, items: Sequence[Item]) -> Iterator[tuple[str, tuple[Footprint, np.ndarray]]]:
    """Yield each symbol's name, with its footprint and the item's box in that."""
    copies = defaultdict(list)
    for item in sorted(items, key=lambda item: -item.score):
        copies[item.symbol].append(item)
    best = {symbol: best_boxes(each) for symbol, each in copies.items()}
    sketch_of = lru_cache(CACHED_SKETCHES)(partial(read_sketch, store))
    for symbol in sorted(best, key=lambda symbol: best[symbol][0].id):
        entry, boxes = best[symbol]
        sketch = sketch_of(entry.id)
        box = clearest_box(boxes, sketch) * sketch.box_scale
        example = None if is_too_large(sketch, box) else example_in(sketch, box)
        if example:
            without_pen = box - sketch.line_width * np.array([-1, -1, 1, 1])
            yield symbol, (Footprint(example), without_pen - np.tile(example.origin, 2))
