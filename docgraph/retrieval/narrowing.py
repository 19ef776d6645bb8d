"""Which pages of a large index are worth searching for a symbol."""

from collections.abc import Sequence

import numpy as np

from docgraph.build.drawing.drawing import analyse
from docgraph.io.drawings.raster import Raster
from docgraph.retrieval.bag_space import BagSpace

_ROUND = 256  # pages; an index of no more than two rounds is searched whole
_GUIDES = 16


class Narrowing:
    """First come the pages that have the crops' shapes; then also those like the pages that had the best hits.

    Without `crops`, all pages come at once.
    """

    def __init__(self, space: BagSpace, pages: list[int], crops: Sequence[Raster] | None) -> None:
        self._space, self._crops = space, crops if len(pages) > 2 * _ROUND else None
        self.waiting, self.searched = pages, list[int]()

    def next_round(self, best_pages: Sequence[int]) -> list[int]:
        if not self._crops:
            order, count = self.waiting, len(self.waiting)
        else:
            model = self._space.model
            shapes = [
                model.vocabulary.label(analyse(crop, model.method, model.neighbourhood).shapes) for crop in self._crops
            ]
            evidence = [self._space.surprise(np.concatenate(shapes).ravel())]
            if best_pages:
                evidence.append(self._space.likeness(self._space.bags(best_pages[:_GUIDES])).max(0))
            ranks = np.min([np.argsort(np.argsort(-values[self.waiting], kind="stable")) for values in evidence], 0)
            order = np.array(self.waiting)[np.argsort(ranks, kind="stable")].tolist()
            count = _ROUND
        self.waiting, self.searched = order[count:], self.searched + order[:count]
        return order[:count]
