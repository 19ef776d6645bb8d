"""Spotting from one crop, beside template matching on three of the crops; and discovery with no crop."""

import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

import docgraph as dg
from benchmarks.image_peers import TemplateGrid, TemplateMatching
from benchmarks.measures import Place, data_folder, judged, mean_precision, read_truth, report, short_name, timed

Query = dict[str, Any]

# The intersection over union that a hit must have with a true box.
_MIN_OVERLAP = {"floorplans": 0.5, "piping": 0.4, "circuits": 0.3}
_TEMPLATE_GRIDS = {
    "floorplans": TemplateGrid(reduction=0.125, scales=list(np.geomspace(0.6, 1.7, 9)), angle_step=15),
    "piping": TemplateGrid(reduction=0.5, scales=list(np.geomspace(0.5, 2, 9)), angle_step=90),
    "circuits": TemplateGrid(reduction=0.6, scales=list(np.geomspace(0.6, 1.6, 5)), angle_step=90),
}
_HITS = 3000  # for each crop
_DISCOVERED_SYMBOLS = 200


def places_of(truth: dict[str, Any], category: str, label: str) -> list[Place]:
    places = []
    for name, symbols in truth["boxes"].items():
        if name.startswith(category):
            places += [(name, symbol["box"]) for symbol in symbols if symbol["label"] == label]
    return places


def precision(found: list[Place], query: Query, wanted: list[Place], own_sheet: bool = False) -> float:
    """Measure average precision. The place that the crop was cut from neither helps nor harms."""
    min_overlap = _MIN_OVERLAP[query["category"]]
    source = query["source"]
    origin = (source, query["box"])

    def is_origin(place: Place) -> bool:
        return place[0] == source and judged([place], [origin], min_overlap)[0]

    if source:
        found = [place for place in found if not is_origin(place)]
        wanted = [place for place in wanted if place != origin]
    if own_sheet:
        found = [(name, box) for name, box in found if name == source]
        wanted = [(name, box) for name, box in wanted if name == source]
    if not wanted:
        return np.nan
    return mean_precision(judged(found, wanted, min_overlap), len(wanted))


def as_places(hits: Iterable[Any]) -> list[Place]:
    return [(short_name(hit.path), hit.box) for hit in hits]


class Collection:
    """One kind of drawing, with its crops and their true places."""

    def __init__(self, data: Path, category: str) -> None:
        truth = read_truth(data)
        self.name = category
        self.queries = [query for query in truth["symbol_queries"] if query["category"] == category]
        self.true_places = {query["label"]: places_of(truth, category, query["label"]) for query in self.queries}
        self._data = data

    def crops(self, queries: Sequence[Query]) -> list[Path]:
        return [self._data / query["file"] for query in queries]

    def score(self, queries: Sequence[Query], results: Iterable[list[Place]], own_sheet: bool = False) -> float:
        precisions = []
        for query, found in zip(queries, results):
            precisions.append(precision(found, query, self.true_places[query["label"]], own_sheet))
        return float(np.nanmean(precisions))


def discovery_score(collection: Collection, index: dg.Index) -> float:
    """Take the F1 of the best discovered symbol for each true kind of symbol, and average them."""
    discovered = [as_places(symbol.occurrences) for symbol in index.symbols[:_DISCOVERED_SYMBOLS]]

    def f1(found: list[Place], wanted: list[Place]) -> float:
        right = sum(judged(found, wanted, _MIN_OVERLAP[collection.name]))
        return 2 * right / (len(found) + len(wanted))

    kinds = [wanted for wanted in collection.true_places.values() if wanted]
    return float(np.mean([max(f1(found, wanted) for found in discovered) for wanted in kinds]))


def all_crops(collection: Collection, index: dg.Index) -> None:
    queries = collection.queries
    spots, seconds = timed(index.spot_each, collection.crops(queries), top=_HITS)
    results = list(map(as_places, spots))
    figures = {"mAP": collection.score(queries, results)}
    if collection.name == "circuits":
        figures["own sheet"] = collection.score(queries, results, own_sheet=True)
    figures["discovery"] = discovery_score(collection, index)
    report(collection.name, **figures, seconds_a_crop=seconds / len(queries))


def against_template_matching(collection: Collection, index: dg.Index, index_seconds: float) -> None:
    """Give both sides the same three crops, one at a time. Only docgraph needs an index first."""
    queries = collection.queries[1::5][:3]
    crops = collection.crops(queries)
    peer = TemplateMatching([entry.path for entry in index.documents], _TEMPLATE_GRIDS[collection.name])
    theirs, their_seconds = timed(lambda: [peer.spot(crop)[:_HITS] for crop in crops])
    ours, seconds = timed(lambda: [as_places(index.spot(crop, top=_HITS)) for crop in crops])
    report(
        f"{collection.name}, three crops",
        docgraph=collection.score(queries, ours),
        template_matching=collection.score(queries, theirs),
        speed_up=their_seconds / seconds,
        speed_up_with_indexing=their_seconds / (index_seconds + seconds),
    )


def main() -> None:
    data = data_folder(__doc__)
    for category in _MIN_OVERLAP:
        collection = Collection(data, category)
        with tempfile.TemporaryDirectory() as folder:
            index, index_seconds = timed(dg.Index.build, data / "drawings" / category, Path(folder, "index"))
            with index:
                all_crops(collection, index)
                against_template_matching(collection, index, index_seconds)


if __name__ == "__main__":
    main()
