"""Every copy of a symbol in an index."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from docgraph.core.box import Box, areas, shared_areas
from docgraph.core.display import Drawable
from docgraph.io.drawings.raster import Raster
from docgraph.io.files import PathLike
from docgraph.io.layouts.coco import write_coco
from docgraph.io.tables.table import write_csv
from docgraph.parallel.progress import reported
from docgraph.parallel.threads import thread_map
from docgraph.parallel.workers import Workers
from docgraph.retrieval.narrowing import Narrowing
from docgraph.retrieval.records import Entry, read_entries, read_shapes, read_sketch
from docgraph.symbols.spotting import Sheet, Template

if TYPE_CHECKING:
    import pandas as pd

    from docgraph.retrieval.reader import Reader

THRESHOLD = 0.75
_FLOOR = 0.48  # the poorest fit that is worth ranking
_POOL = 4000  # the best hits, among which likeness to the very best is judged
_FEEDBACK = 0.3
_TRUSTED = 20
_CLEARLY = 0.03


@dataclass(frozen=True)
class Spot:
    """One copy. The example was mirrored left to right if `mirrored`, then turned `angle` degrees counter-clockwise."""

    document: Entry
    box: Box
    score: float
    angle: float
    scale: float
    mirrored: bool

    @property
    def path(self) -> Path:
        return self.document.path

    @property
    def page(self) -> int | None:
        return self.document.page


class Spots(Drawable, list[Spot]):
    """The copies of the symbol called `name`, best first. `unsearched` has the ids of the pages that were left out."""

    def __init__(self, spots: Sequence[Spot], index: "Reader", name: str, unsearched: Collection[int] = ()) -> None:
        super().__init__(spots)
        self.collection, self.name, self.unsearched = index, name, frozenset(unsearched)

    def __repr__(self) -> str:
        return f"<Spots: {len(self)} of {self.name} on {len({spot.document for spot in self})} pages>"

    def counts(self) -> "pd.DataFrame":
        """How many there are on each page that was searched, with the pages that have none."""
        import pandas as pd

        tally = Counter(spot.document for spot in self)
        rows = [
            (entry.path, entry.page, tally[entry])
            for entry in self.collection.documents
            if entry.id not in self.unsearched
        ]
        return pd.DataFrame(rows, columns=["path", "page", "count"])

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd

        return pd.DataFrame(_rows([self]), columns=_COLUMNS)

    def to_csv(self, path: PathLike) -> None:
        save_csv([self], path)

    def to_coco(self, path: PathLike) -> None:
        save_coco([self], path)


_COLUMNS = ["query", "path", "page", *Box._fields, "score", "angle", "scale", "mirrored"]


def _rows(results: Sequence[Spots]) -> list[list[object]]:
    return [
        [own.name, str(s.path), s.page, *s.box, s.score, s.angle, s.scale, s.mirrored] for own in results for s in own
    ]


def save_csv(results: Sequence[Spots], path: PathLike) -> None:
    write_csv(path, _COLUMNS, _rows(results))


def save_coco(results: Sequence[Spots], path: PathLike) -> None:
    """Each query is a category."""
    entries = results[0].collection.documents
    images, numbers = [(e.path, e.page, e.width, e.height) for e in entries], {e.id: n for n, e in enumerate(entries)}
    write_coco(path, images, [(own.name, [(numbers[s.document.id], s.box, s.score) for s in own]) for own in results])


@dataclass(frozen=True)
class Query:
    name: str
    examples: list[Template]
    counter_examples: list[Template]
    crops: list[Raster]


_FOUND = np.dtype(
    [("page", "i4"), ("example", "i4"), ("score", "f4"), ("box", "f4", 4), ("turn", "c8"), ("mirrored", "?")]
)


def spot_all(
    index: "Reader", queries: Sequence[Query], top: int | None, threshold: float | None, workers: Workers, narrow: bool
) -> list[Spots]:
    """In rounds, until a round adds nothing. In each, a page is made ready once for all the queries that ask for it."""
    least = threshold if threshold is not None else THRESHOLD if top is None else 0
    entries, store = {entry.id: entry for entry in index.documents}, index._store
    hunts = [
        _Hunt(query, Narrowing(index._searcher.space, list(entries), query.crops if narrow else None))
        for query in queries
    ]

    def search(job: tuple[int, list[_Hunt]]) -> list[tuple[np.ndarray, np.ndarray]]:
        with store.snapshot():
            if not read_entries(store, [page := job[0]]):  # removed meanwhile
                return []
            sketch, faces = read_sketch(store, page), read_shapes(store, page)[0].faces()
        sheet = Sheet(sketch, faces)
        return [_on_sheet(hunt.query, sheet, page) for hunt in job[1]]

    going = hunts
    while going:
        asked: dict[int, list[_Hunt]] = defaultdict(list)
        for hunt in going:
            for page in hunt.pages.next_round(hunt.best_pages):
                asked[page].append(hunt)
        jobs = sorted(asked.items())
        for found, (_, own) in zip(
            reported(thread_map(search, jobs, workers.jobs), "Spotting", len(jobs), workers.progress), jobs
        ):
            for hunt, hits in zip(own, found):
                hunt.pool.append(hits)
        going = [hunt for hunt in going if hunt.ends_round(top, least) and hunt.pages.waiting]
    return [
        Spots([_spot(entries[hit["page"]], hit) for hit in hunt.hits], index, hunt.query.name, hunt.pages.waiting)
        for hunt in hunts
    ]


class _Hunt:
    """One query's hits so far."""

    def __init__(self, query: Query, pages: Narrowing) -> None:
        self.query, self.pages, self.hits = query, pages, np.zeros(0, _FOUND)
        self.pool: list[tuple[np.ndarray, np.ndarray]] = []
        self._seen: list[int] = []

    @property
    def best_pages(self) -> list[int]:
        return list(dict.fromkeys(self.hits["page"].tolist()))

    def ends_round(self, top: int | None, least: float) -> bool:
        """Whether the round found a hit; and once there are `top`, one that fits clearly better than the last."""
        if not self.pool:
            return False
        hits, portraits = map(np.concatenate, zip(*self.pool))
        fits = hits["score"].copy()  # feedback shifts from round to round, so it cannot tell a gain
        for example in range(len(self.query.examples)):
            rows = np.flatnonzero(hits["example"] == example)
            hits["score"][rows] = _with_feedback(hits["score"][rows], portraits[rows])
        rows = np.argsort(-hits["score"], kind="stable")[:top]
        rows, is_first = rows[hits["score"][rows] >= least], not self._seen
        gains = fits[rows[~np.isin(hits["page"][rows], self._seen)]]
        self.hits, self._seen = hits[rows], self.pages.searched
        return is_first or bool((gains > (np.sort(fits)[-len(rows)] + _CLEARLY if len(rows) == top else 0)).any())


def _same_place(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return shared_areas(first, second) > 0.5 * np.minimum(areas(first)[:, None], areas(second))


def _on_sheet(query: Query, sheet: Sheet, page: int) -> tuple[np.ndarray, np.ndarray]:
    """Each place goes to the example that fits it best, and is dropped where that is a counter-example."""
    templates = query.examples + query.counter_examples
    raw = [template.find(sheet, _FLOOR) for template in templates]
    found, portraits = [], []
    for number, (template, hits) in enumerate(zip(query.examples, raw)):
        for other, rivals in enumerate(raw):
            if other != number:
                beats = np.greater_equal if other < number else np.greater
                hits = hits[
                    ~(_same_place(hits["box"], rivals["box"]) & beats(rivals["score"], hits["score"][:, None])).any(1)
                ]
        own = np.zeros(len(hits), _FOUND)
        own["page"], own["example"], own["score"], own["box"] = page, number, hits["score"], hits["box"] / sheet.scale
        own["turn"] = (hits["pose"][:, 0] + 1j * hits["pose"][:, 1]) * template.sketch.scale / sheet.scale
        own["mirrored"] = hits["pose"][:, 6] > 0
        found.append(own)
        portraits.append(template.portraits(sheet, hits).astype(np.float16))
    return np.concatenate(found), np.concatenate(portraits)


def _with_feedback(scores: np.ndarray, portraits: np.ndarray) -> np.ndarray:
    """Raise the hits that look like the best ones, and lower those that do not.

    A crop shows one drawing's style and nothing of its surroundings. The best hits show what copies have in common.
    """
    pool = np.argsort(-scores, kind="stable")[:_POOL]
    if len(pool) < 2 * _TRUSTED:
        return scores
    looks = portraits[pool].astype(np.float32)
    looks -= looks.mean(0)
    looks /= np.linalg.norm(looks, axis=1, keepdims=True) + 1e-9
    fit = mixed = scores[pool]
    for _ in range(2):
        best = np.argsort(-mixed, kind="stable")[:_TRUSTED]
        trust = np.exp(np.minimum(mixed[best] - mixed[best[2]], 0) / 0.05)
        likeness = looks @ (trust @ looks[best]) / trust.sum()
        usual = trust @ likeness[best] / trust.sum()
        mixed = fit + _FEEDBACK * (likeness - usual)
    # The best hits keep their fit on average, so the threshold means the same with feedback as without.
    adjusted = np.clip(scores - _FEEDBACK * (1 + usual), 0.01, 1)
    adjusted[pool] = np.clip(mixed, 0.01, 1)
    return adjusted


def _spot(entry: Entry, hit: np.void) -> Spot:
    mirrored = bool(hit["mirrored"])
    # The kernel mirrors top to bottom, and its y runs down the page.
    angle = (180 * mirrored - float(np.degrees(np.angle(hit["turn"])))) % 360
    box = Box.rounded(np.clip(hit["box"], 0, [entry.width, entry.height] * 2))
    return Spot(
        entry, box, round(float(hit["score"]), 4), round(angle, 1) % 360, round(float(abs(hit["turn"])), 3), mirrored
    )
