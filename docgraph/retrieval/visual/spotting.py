"""Finding every copy of a symbol in an index."""

from collections import defaultdict
from collections.abc import Sequence
from functools import partial

import numpy as np

from docgraph.parallel.progress import reported
from docgraph.parallel.threads import thread_map
from docgraph.parallel.workers import Workers
from docgraph.retrieval.spot import Spot, Spots
from docgraph.retrieval.storage.entries import Entry, read_entries
from docgraph.retrieval.storage.labels import read_labels
from docgraph.retrieval.storage.pages import read_shapes, read_sketch
from docgraph.retrieval.storage.protocol import IndexLike
from docgraph.retrieval.storage.store import Store
from docgraph.retrieval.visual.bag_space import BagSpace
from docgraph.retrieval.visual.page_queue import PageQueue
from docgraph.symbols.hits import (
    Listing,
    PageFindings,
    Request,
    anchor,
    crops_of,
    decide,
    excuse_other_symbols,
    find_crops,
    listed,
    posed,
    search_page,
    settle_rivals,
)
from docgraph.symbols.query import Anchored, GivenExample, SymbolQuery
from docgraph.symbols.ranking import placement
from docgraph.symbols.verdict.page import SearchedPage

_ORIGIN_PAGES = 48  # on which a crop's own place is looked for; more cost as much as the search itself
_MIN_IMPROVEMENT = 0.03  # by which a new hit's score must beat the last of the `top`, for the search to go on


class _SymbolSearch:
    """One query's search, as far as it has come."""

    def __init__(self, query: SymbolQuery, queue: PageQueue, request: Request) -> None:
        self.query = query
        self.queue = queue
        self.request = request
        self.findings: list[PageFindings] = []
        self.verdicts = decide(query, [])
        self._best = self.listing().hits
        self._earlier_pages: list[int] = []

    def next_pages(self) -> list[int]:
        own_pages = [given.page for given in self.query.examples if given.page is not None]
        best_pages = list(dict.fromkeys(self._best["page"].tolist()))
        return self.queue.next_round(best_pages, own_pages)

    def listing(self) -> Listing:
        return listed(self.query, self.verdicts, self.findings, self.request)

    def finish_round(self) -> bool:
        """Judge all the places so far, and tell whether another round is worth its while.

        It is if this one found a hit; and once there are `top`, if it found one that is clearly better than the last.
        """
        self.verdicts = decide(self.query, self.findings)
        if not self.queue.waiting:
            return False
        self._best = self.listing().hits
        is_first_round = not self._earlier_pages
        new_pages = np.setdiff1d(self._best["page"], self._earlier_pages)
        self._earlier_pages = self.queue.searched
        if is_first_round or len(self._best) != self.request.top:
            return is_first_round or bool(len(new_pages))

        # Feedback shifts the scores of similar places from round to round, so only their plain fits can tell a gain.
        similar = [page.similar.records for page in self.findings if page.similar and not page.is_judged]
        judged_pages = [page.number for page in self.findings if page.is_judged]
        fits = np.concatenate([self._best[np.isin(self._best["page"], judged_pages)], *similar])
        fit_to_beat = np.sort(fits["score"])[-len(self._best)] + _MIN_IMPROVEMENT
        return bool((fits["score"][np.isin(fits["page"], new_pages)] > fit_to_beat).any())


def spot_symbols(
    index: IndexLike,
    space: BagSpace,
    queries: Sequence[SymbolQuery],
    request: Request,
    *,
    exhaustive: bool,
    compete: bool,
    workers: Workers,
) -> list[Spots]:
    """Search the pages in rounds, for each query until a round adds nothing."""
    entries = {entry.id: entry for entry in index.documents}
    queries = _anchored(index._store, space, list(entries), queries, request, workers)
    searches = []
    for query in queries:
        crops = None if exhaustive else [given.crop for given in query.examples]
        searches.append(_SymbolSearch(query, PageQueue(space, list(entries), crops), request))

    unfinished = searches
    while unfinished:
        _run_round(index._store, unfinished, compete, workers)
        unfinished = [search for search in unfinished if search.finish_round()]
    if compete:
        for search, verdicts in zip(searches, settle_rivals(queries, [search.verdicts for search in searches])):
            search.verdicts = verdicts

    results = []
    for search in searches:
        hits, doubtful = search.listing()
        spots = Spots(_as_spots(hits, entries), index, search.query.name, unsearched=search.queue.waiting)
        spots.doubtful = _as_spots(doubtful, entries)
        if compete:
            spots._posed = posed(search.query, search.verdicts)
        results.append(spots)
    return results


def _anchored(
    store: Store, space: BagSpace, pages: list[int], queries: Sequence[SymbolQuery], request: Request, workers: Workers
) -> list[SymbolQuery]:
    """Look for the places that the crops were cut from, on the likeliest pages."""
    crops_by_page = defaultdict(list)
    for crop in crops_of(queries):
        for page in PageQueue(space, pages, None).likeliest([crop.crop], _ORIGIN_PAGES):
            crops_by_page[page].append(crop)

    def search(number: int) -> dict[GivenExample, Anchored]:
        page = _read_page(store, number)
        return find_crops(crops_by_page[number], page, number, request) if page else {}

    return anchor(queries, thread_map(search, sorted(crops_by_page), workers.jobs))


def _run_round(store: Store, searches: Sequence[_SymbolSearch], compete: bool, workers: Workers) -> None:
    """Search each query's next pages. A page is prepared once for all the queries that ask for it."""
    searches_by_page = defaultdict(list)
    for search in searches:
        for page in search.next_pages():
            searches_by_page[page].append(search)
    pages = sorted(searches_by_page)
    results = thread_map(partial(_search_page, store, searches_by_page, compete), pages, workers.jobs)
    for page_results, page in zip(reported(results, "Spotting", len(pages), workers.progress), pages):
        for search, findings in zip(searches_by_page[page], page_results):
            search.findings.append(findings)


def _search_page(
    store: Store, searches_by_page: dict[int, list[_SymbolSearch]], compete: bool, number: int
) -> list[PageFindings]:
    page = _read_page(store, number)
    if page is None:
        return []
    searches = searches_by_page[number]
    findings = [search_page(search.query, page, number, search.request) for search in searches]
    if compete:
        excuse_other_symbols([search.query for search in searches], page, findings)
    return findings


def _read_page(store: Store, number: int) -> SearchedPage | None:
    """Return None for a page that was removed meanwhile."""
    with store.snapshot():
        if not read_entries(store, [number]):
            return None
        sketch = read_sketch(store, number)
        faces = read_shapes(store, number).shapes.faces()
        labels = read_labels(store, number)
    return SearchedPage(sketch, faces, labels)


def _as_spots(records: np.ndarray, entries: dict[int, Entry]) -> list[Spot]:
    spots = []
    for record in records:
        entry = entries[record["page"]]
        spots.append(Spot(entry, *placement(record, entry.width, entry.height)))
    return spots
