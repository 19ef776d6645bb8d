"""The steps of a search for symbols, which are the same on one drawing and in an index.

Crops are first `anchor`ed. Then `search_page` looks at one page, `decide` weighs all pages together, and
`listed` gives what the user asked for.
"""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from docgraph.core.box import box_factors
from docgraph.symbols.query import Anchored, GivenExample, SymbolQuery, anchored
from docgraph.symbols.ranking import CANDIDATE, Candidates, rank, same_place, search_sheet
from docgraph.symbols.verdict import poses as affine
from docgraph.symbols.verdict.comparison import Comparison
from docgraph.symbols.verdict.example import Example
from docgraph.symbols.verdict.judge import THRESHOLD, Verdicts, compete, judge
from docgraph.symbols.verdict.neighbours import excuse_neighbours
from docgraph.symbols.verdict.page import SearchedPage
from docgraph.symbols.verdict.places import PLACE, boxes_of, places_on

# On a judged page, a place that is only similar scores below every copy:
# its similarity, up to 1, is pressed into this range.
_PRESSED_SCORES = (0.6, 0.745)


class PageFindings(NamedTuple):
    """One page's places for one symbol, and its similar places where those were asked for."""

    number: int
    is_judged: bool
    places: np.ndarray
    similar: Candidates | None
    aspect: float  # of the page's units; places are in square ones until they are listed


class Listing(NamedTuple):
    """Records of type `CANDIDATE`, best first."""

    hits: np.ndarray
    doubtful: np.ndarray


class Posed(NamedTuple):
    """An example, and the matrix of 2 by 3 that lays its window on a copy, in that page's working pixels."""

    example: Example
    pose: np.ndarray


class Request(NamedTuple):
    """How much the user asks for."""

    top: int | None = None
    threshold: float | None = None

    @property
    def wants_similar(self) -> bool:
        """Whether places are wanted that are no copies."""
        return self.top is not None if self.threshold is None else self.threshold < THRESHOLD

    def wants_verdict(self, page: SearchedPage) -> bool:
        """`top` alone asks for a ranking. On scans, which come in many styles, similarity gives the better one."""
        return page.traced.is_exact or self.top is None or self.threshold is not None


def crops_of(queries: Sequence[SymbolQuery]) -> list[GivenExample]:
    return [given for query in queries for given in query.all_examples if given.page is None]


def find_crops(
    crops: Sequence[GivenExample], page: SearchedPage, number: int, request: Request
) -> dict[GivenExample, Anchored]:
    """Look for the places on one page that the crops were cut from."""
    found = {crop: anchored(crop, page, number) for crop in crops if request.wants_verdict(page)}
    return {crop: origin for crop, origin in found.items() if origin}


def anchor(queries: Sequence[SymbolQuery], pages: Iterable[dict[GivenExample, Anchored]]) -> list[SymbolQuery]:
    """Put the best of the places that `find_crops` gave in the stead of each crop."""
    best: dict[GivenExample, Anchored] = {}
    for found in pages:
        for crop, origin in found.items():
            if crop not in best or origin.mismatch < best[crop].mismatch:
                best[crop] = origin
    return [query.changed(lambda given: best[given].given if given in best else given) for query in queries]


def search_page(query: SymbolQuery, page: SearchedPage, number: int, request: Request) -> PageFindings:
    is_judged = request.wants_verdict(page)
    places = [np.zeros(0, PLACE)]
    for place, given in enumerate(query.all_examples if is_judged else []):
        own_pose = given.own_pose if given.page == number else None
        places.append(places_on(Comparison(given.example, page), number, place, own_pose))

    similar = None
    if request.wants_similar:
        templates = [given.template for given in query.examples]
        counter_templates = [given.template for given in query.counter_examples]
        similar = search_sheet(templates, counter_templates, page.sheet, number)
    return PageFindings(number, is_judged, np.concatenate(places), similar, page.traced.aspect)


def excuse_other_symbols(queries: Sequence[SymbolQuery], page: SearchedPage, findings: Sequence[PageFindings]) -> None:
    """Where symbols compete, do not hold one against another that it stands in or beside."""
    by_example = []
    for query, found in zip(queries, findings):
        bounds = np.searchsorted(found.places["example"], np.arange(len(query.examples) + 1))
        for given, (start, stop) in zip(query.examples, pairwise(bounds)):
            by_example.append((Comparison(given.example, page), found.places[start:stop]))  # a view, which is changed
    excuse_neighbours(page, by_example)


def decide(query: SymbolQuery, findings: Sequence[PageFindings]) -> Verdicts:
    places = np.concatenate([np.zeros(0, PLACE), *(page.places for page in findings)])
    return judge(places, _examples(query), len(query.counter_examples))


def settle_rivals(queries: Sequence[SymbolQuery], verdicts: Sequence[Verdicts]) -> list[Verdicts]:
    """Let the symbols compete, so that each piece of ink is counted once."""
    return compete(verdicts, [_examples(query) for query in queries])


def listed(query: SymbolQuery, verdicts: Verdicts, findings: Sequence[PageFindings], request: Request) -> Listing:
    """List the copies, and the similar places where the request lets those in."""
    judged = _as_candidates(verdicts, query)
    is_copy = verdicts.costs <= verdicts.cut
    hits = judged[is_copy]
    doubtful = judged[~is_copy]
    if request.wants_similar and findings:
        others = _apart_from(hits, _similar_places(findings))
        hits = np.concatenate([hits, others, _apart_from(others, doubtful)])
        hits = hits[np.argsort(-hits["score"], kind="stable")]
    if request.threshold is not None:
        hits = hits[hits["score"] >= request.threshold]
    hits = hits[: request.top]
    if request.wants_similar:
        doubtful = _apart_from(hits, doubtful)
    return Listing(_in_own_units(hits, findings), _in_own_units(doubtful, findings))


def posed(query: SymbolQuery, verdicts: Verdicts) -> list[Posed]:
    """Tell how an example lies on each copy, and then on each doubtful place, in the order in which they are listed."""
    examples = _examples(query)
    places = verdicts.places[np.argsort(verdicts.costs > verdicts.cut, kind="stable")]
    return [Posed(examples[place["example"]], place["pose"]) for place in places]


def _in_own_units(records: np.ndarray, findings: Sequence[PageFindings]) -> np.ndarray:
    records = records.copy()
    for page in findings:
        if page.aspect != 1:
            records["box"][records["page"] == page.number] /= box_factors(1, page.aspect)
    return records


def _similar_places(findings: Sequence[PageFindings]) -> np.ndarray:
    records = rank([page.similar for page in findings if page.similar is not None])
    is_judged = np.isin(records["page"], [page.number for page in findings if page.is_judged])
    start, stop = _PRESSED_SCORES
    records["score"][is_judged] = np.interp(records["score"][is_judged], [0, start, 1], [0, start, stop])
    return records


def _examples(query: SymbolQuery) -> list[Example]:
    return [given.example for given in query.all_examples]


def _as_candidates(verdicts: Verdicts, query: SymbolQuery) -> np.ndarray:
    places = verdicts.places
    to_examples = np.array([given.to_example for given in query.all_examples])[places["example"]]
    linear = places["pose"][:, :, :2] @ to_examples
    records = np.zeros(len(places), CANDIDATE)
    records["page"] = places["page"]
    records["example"] = places["example"]
    records["score"] = verdicts.scores
    records["box"] = boxes_of(places, _examples(query))
    records["turn"] = affine.turns_of(linear) / places["page_scale"]
    records["mirrored"] = affine.is_mirrored(linear)
    return records


def _apart_from(taken: np.ndarray, records: np.ndarray) -> np.ndarray:
    """Drop the records that stand at one of the taken places."""
    is_free = np.ones(len(records), bool)
    for page in np.unique(taken["page"]):
        rows = np.flatnonzero(records["page"] == page)
        is_free[rows] = ~same_place(records["box"][rows], taken["box"][taken["page"] == page]).any(1)
    return records[is_free]
