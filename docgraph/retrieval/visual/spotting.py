"""Finding every copy of a symbol in an index."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from docgraph.core.box import Box, areas, shared_areas
from docgraph.io.drawings.raster import Raster
from docgraph.parallel.progress import reported
from docgraph.parallel.threads import thread_map
from docgraph.parallel.workers import Workers
from docgraph.retrieval.spot import THRESHOLD, Spot, Spots
from docgraph.retrieval.storage.entries import Entry, read_entries
from docgraph.retrieval.storage.pages import read_shapes, read_sketch
from docgraph.retrieval.storage.protocol import IndexLike
from docgraph.retrieval.storage.store import Store
from docgraph.retrieval.visual.bag_space import BagSpace
from docgraph.retrieval.visual.feedback import rescore_by_feedback
from docgraph.retrieval.visual.page_queue import PageQueue
from docgraph.symbols.spotting import Sheet, Template

# `rotation` is a complex factor that also scales, from the example's own units to the page's.
_MATCH = np.dtype(
    [("page", "i4"), ("example", "i4"), ("score", "f4"), ("box", "f4", 4), ("rotation", "c8"), ("mirrored", "?")]
)


@dataclass(frozen=True)
class SpottingSettings:
    min_fit: float = 0.48  # the lowest score that is worth ranking; lower costs time and memory
    min_improvement: float = 0.03  # by which a new hit must beat the last of the `top`, for the search to go on
    same_place: float = 0.5  # the share of the smaller box that two matches of one place have in common


SETTINGS = SpottingSettings()


@dataclass(frozen=True)
class SymbolQuery:
    """One symbol to look for. `crops` are the pictures that `examples` were made from."""

    name: str
    examples: list[Template]
    counter_examples: list[Template]
    crops: list[Raster]


class _PageMatches(NamedTuple):
    """Records of type `_MATCH`, and a small picture of each for relevance feedback."""

    matches: np.ndarray
    patches: np.ndarray


class _SymbolSearch:
    """One query's search, as far as it has come. `best` holds its hits so far, best first."""

    def __init__(self, query: SymbolQuery, queue: PageQueue, top: int | None, threshold: float) -> None:
        self.query = query
        self.queue = queue
        self.candidates: list[_PageMatches] = []
        self.best = np.zeros(0, _MATCH)
        self._top = top
        self._threshold = threshold
        self._earlier_pages: list[int] = []

    def next_pages(self) -> list[int]:
        best_pages = list(dict.fromkeys(self.best["page"].tolist()))
        return self.queue.next_round(best_pages)

    def finish_round(self) -> bool:
        """Rank all the candidates so far, and tell whether the round was worth its while.

        It was if it found a hit; and once there are `top`, if it found one that fits clearly better than the last.
        """
        if not self.candidates:
            return False
        matches = np.concatenate([page.matches for page in self.candidates])
        patches = np.concatenate([page.patches for page in self.candidates])
        fits = matches["score"].copy()  # feedback shifts from round to round, so it cannot tell a gain
        for example in range(len(self.query.examples)):
            rows = np.flatnonzero(matches["example"] == example)
            matches["score"][rows] = rescore_by_feedback(matches["score"][rows], patches[rows])
        ranked = np.argsort(-matches["score"], kind="stable")[: self._top]
        ranked = ranked[matches["score"][ranked] >= self._threshold]
        self.best = matches[ranked]

        is_first_round = not self._earlier_pages
        is_new = ~np.isin(self.best["page"], self._earlier_pages)
        self._earlier_pages = self.queue.searched
        fit_to_beat = 0
        if len(ranked) == self._top:
            fit_to_beat = np.sort(fits)[-len(ranked)] + SETTINGS.min_improvement
        return is_first_round or bool((fits[ranked[is_new]] > fit_to_beat).any())


def spot_symbols(
    index: IndexLike,
    space: BagSpace,
    queries: Sequence[SymbolQuery],
    *,
    top: int | None,
    threshold: float | None,
    exhaustive: bool,
    workers: Workers,
) -> list[Spots]:
    """Search the pages in rounds, for each query until a round adds nothing."""
    if threshold is None:
        threshold = THRESHOLD if top is None else 0
    entries = {entry.id: entry for entry in index.documents}
    searches = []
    for query in queries:
        queue = PageQueue(space, list(entries), None if exhaustive else query.crops)
        searches.append(_SymbolSearch(query, queue, top, threshold))

    store = index._store
    unfinished = searches
    while unfinished:
        _run_round(store, unfinished, workers)
        fruitful = [search for search in unfinished if search.finish_round()]
        unfinished = [search for search in fruitful if search.queue.waiting]

    results = []
    for search in searches:
        spots = [_as_spot(entries[match["page"]], match) for match in search.best]
        results.append(Spots(spots, index, search.query.name, unsearched=search.queue.waiting))
    return results


def _run_round(store: Store, searches: Sequence[_SymbolSearch], workers: Workers) -> None:
    """Search each query's next pages. A page is prepared once for all the queries that ask for it."""
    searches_by_page = defaultdict(list)
    for search in searches:
        for page in search.next_pages():
            searches_by_page[page].append(search)
    pages = sorted(searches_by_page)
    results = thread_map(partial(_search_page, store, searches_by_page), pages, workers.jobs)
    for page_results, page in zip(reported(results, "Spotting", len(pages), workers.progress), pages):
        for search, matches in zip(searches_by_page[page], page_results):
            search.candidates.append(matches)


def _search_page(store: Store, searches_by_page: dict[int, list[_SymbolSearch]], page: int) -> list[_PageMatches]:
    with store.snapshot():
        if not read_entries(store, [page]):  # it was removed meanwhile
            return []
        sketch = read_sketch(store, page)
        faces = read_shapes(store, page).shapes.faces()
    sheet = Sheet(sketch, faces)
    return [_match_query(search.query, sheet, page) for search in searches_by_page[page]]


def _match_query(query: SymbolQuery, sheet: Sheet, page: int) -> _PageMatches:
    """Give each place to the example that fits it best, and drop it where that is a counter-example."""
    templates = query.examples + query.counter_examples
    hits_by_template = [template.find(sheet, SETTINGS.min_fit) for template in templates]
    all_matches = []
    all_patches = []
    for example, template in enumerate(query.examples):
        hits = _unbeaten_hits(hits_by_template, example)
        pose = hits["pose"]
        matches = np.zeros(len(hits), _MATCH)
        matches["page"] = page
        matches["example"] = example
        matches["score"] = hits["score"]
        matches["box"] = hits["box"] / sheet.scale
        matches["rotation"] = (pose[:, 0] + 1j * pose[:, 1]) * template.sketch.scale / sheet.scale
        matches["mirrored"] = pose[:, 6] > 0
        all_matches.append(matches)
        all_patches.append(template.portraits(sheet, hits).astype(np.float16))
    return _PageMatches(np.concatenate(all_matches), np.concatenate(all_patches))


def _unbeaten_hits(hits_by_template: Sequence[np.ndarray], template: int) -> np.ndarray:
    """Keep one template's hits where no other fits the same place better. A tie goes to the earlier template."""
    hits = hits_by_template[template]
    for rival, rival_hits in enumerate(hits_by_template):
        if rival == template:
            continue
        beats = np.greater_equal if rival < template else np.greater
        is_better = beats(rival_hits["score"], hits["score"][:, None])
        is_beaten = (_is_same_place(hits["box"], rival_hits["box"]) & is_better).any(axis=1)
        hits = hits[~is_beaten]
    return hits


def _is_same_place(boxes: np.ndarray, other_boxes: np.ndarray) -> np.ndarray:
    smaller_areas = np.minimum(areas(boxes)[:, None], areas(other_boxes))
    return shared_areas(boxes, other_boxes) > SETTINGS.same_place * smaller_areas


def _as_spot(entry: Entry, match: np.void) -> Spot:
    mirrored = bool(match["mirrored"])
    # The kernel's y runs down the page, and it mirrors top to bottom, which is left to right and half a turn.
    degrees = -float(np.degrees(np.angle(match["rotation"])))
    if mirrored:
        degrees += 180
    page_corner = [entry.width, entry.height]
    return Spot(
        document=entry,
        box=Box.rounded(np.clip(match["box"], 0, page_corner + page_corner)),
        score=round(float(match["score"]), 4),
        angle=round(degrees % 360, 1) % 360,  # rounding can reach 360
        scale=round(float(abs(match["rotation"])), 3),
        mirrored=mirrored,
    )
