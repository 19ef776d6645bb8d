"""Every copy of a symbol in an index."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from docgraph.core.box import Box, areas, shared_areas
from docgraph.core.display import Drawable
from docgraph.core.parallel import Progress, reported, thread_map
from docgraph.io.coco import write_coco
from docgraph.io.files import PathLike
from docgraph.io.table import write_csv
from docgraph.match.spotting import Sheet, Template
from docgraph.retrieval.records import Entry, read_shapes, read_sketch
from docgraph.retrieval.store import Store

if TYPE_CHECKING:
    import pandas as pd

    from docgraph.retrieval.index import Index

THRESHOLD = 0.75
_FLOOR = 0.48  # the poorest fit that is worth ranking
_POOL = 4000  # the best hits, among which likeness to the very best is judged
_FEEDBACK = 0.3
_TRUSTED = 20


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
    """The copies of the symbol called `name`, best first."""

    def __init__(self, spots: Sequence[Spot], index: "Index", name: str) -> None:
        super().__init__(spots)
        self.collection, self.name = index, name

    def __repr__(self) -> str:
        return f"<Spots: {len(self)} of {self.name} on {len({spot.document for spot in self})} pages>"

    def counts(self) -> "pd.DataFrame":
        """How many there are on each page of the index, with the pages that have none."""
        import pandas as pd

        tally = Counter(spot.document for spot in self)
        rows = [(entry.path, entry.page, tally[entry]) for entry in self.collection.documents]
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
    images = [(entry.path, entry.page, entry.width, entry.height) for entry in results[0].collection.documents]
    write_coco(path, images, [(own.name, [(s.document.id, s.box, s.score) for s in own]) for own in results])


@dataclass(frozen=True)
class Query:
    name: str
    examples: list[Template]
    counter_examples: list[Template]


_FOUND = np.dtype(
    [("page", "i4"), ("example", "i4"), ("score", "f4"), ("box", "f4", 4), ("turn", "c8"), ("mirrored", "?")]
)


def spot_all(
    index: "Index",
    store: Store,
    queries: Sequence[Query],
    top: int | None,
    threshold: float | None,
    jobs: int | None,
    progress: Progress | None,
) -> list[Spots]:
    """Each page is made ready once, for all the queries."""
    least = threshold if threshold is not None else THRESHOLD if top is None else 0

    def search(entry: Entry) -> list[tuple[np.ndarray, np.ndarray]]:
        sheet = Sheet(read_sketch(store, entry.id), read_shapes(store, entry.id)[0].faces())
        return [_on_sheet(query, sheet, entry.id) for query in queries]

    pools: list[list[tuple[np.ndarray, np.ndarray]]] = [[] for _ in queries]
    for found in reported(thread_map(search, index.documents, jobs), "Spotting", len(index), progress):
        for pool, own in zip(pools, found):
            pool.append(own)
    results = []
    for query, pool in zip(queries, pools):
        hits, portraits = map(np.concatenate, zip(*pool))
        for example in range(len(query.examples)):
            rows = np.flatnonzero(hits["example"] == example)
            hits["score"][rows] = _with_feedback(hits["score"][rows], portraits[rows])
        hits = hits[np.argsort(-hits["score"], kind="stable")][:top]
        results.append(Spots([_spot(index, hit) for hit in hits[hits["score"] >= least]], index, query.name))
    return results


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


def _spot(index: "Index", hit: np.void) -> Spot:
    entry, mirrored = index.documents[hit["page"]], bool(hit["mirrored"])
    # The kernel mirrors top to bottom, and its y runs down the page.
    angle = (180 * mirrored - float(np.degrees(np.angle(hit["turn"])))) % 360
    box = Box.rounded(np.clip(hit["box"], 0, [entry.width, entry.height] * 2))
    return Spot(
        entry, box, round(float(hit["score"]), 4), round(angle, 1) % 360, round(float(abs(hit["turn"])), 3), mirrored
    )
