"""The order in which the pages of a large index are searched for a symbol."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from docgraph.build.drawing.drawing import analyse
from docgraph.io.drawings.raster import Raster
from docgraph.retrieval.visual.bag_space import BagSpace


@dataclass(frozen=True)
class QueueSettings:
    pages_per_round: int = 256  # more miss fewer copies, and take longer; an index of two rounds is searched whole
    guide_pages: int = 16  # the pages with the best hits, whose most similar pages are searched next


SETTINGS = QueueSettings()


class PageQueue:
    """First come the pages that have the crops' shapes, and then also those like the pages that had the best hits.

    Without `crops`, all pages come in one round.
    """

    def __init__(self, space: BagSpace, pages: list[int], crops: Sequence[Raster] | None) -> None:
        is_large = len(pages) > 2 * SETTINGS.pages_per_round
        self._space = space
        self._crops = crops if is_large else None
        self.waiting = pages
        self.searched: list[int] = []

    def next_round(self, best_pages: Sequence[int], own_pages: Sequence[int] = ()) -> list[int]:
        """Take the next pages. `best_pages` have had hits, best first, and the examples were boxed on `own_pages`."""
        if self._crops:
            ordered = self._likeliest_first(self._crops, best_pages)
            ordered.sort(key=lambda page: page not in own_pages)
            count = SETTINGS.pages_per_round
        else:
            ordered = self.waiting
            count = len(ordered)
        self.waiting = ordered[count:]
        self.searched = self.searched + ordered[:count]
        return ordered[:count]

    def likeliest(self, crops: Sequence[Raster], count: int) -> list[int]:
        """Name so many waiting pages, which are those most likely to show the crops, without taking them."""
        return self.waiting if len(self.waiting) <= count else self._likeliest_first(crops, [])[:count]

    def _likeliest_first(self, crops: Sequence[Raster], best_pages: Sequence[int]) -> list[int]:
        """Order the waiting pages by the better of their ranks under the two kinds of evidence."""
        evidence = [self._space.shape_evidence(self._shape_labels(crops))]
        if best_pages:
            guides = self._space.bags(best_pages[: SETTINGS.guide_pages])
            evidence.append(self._space.similarity(guides).max(axis=0))
        ranks = [np.argsort(np.argsort(-scores[self.waiting], kind="stable")) for scores in evidence]
        order = np.argsort(np.min(ranks, axis=0), kind="stable")
        return np.array(self.waiting)[order].tolist()

    def _shape_labels(self, crops: Sequence[Raster]) -> np.ndarray:
        codebook = self._space.codebook
        drawings = [analyse(crop, codebook.method, codebook.neighbourhood) for crop in crops]
        return np.concatenate([codebook.vocabulary.label(drawing.shapes) for drawing in drawings]).ravel()
