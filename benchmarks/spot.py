"""Spotting from one crop, beside template matching on three of the crops; and discovery with no crop."""

import tempfile
from pathlib import Path
from typing import Any

import numpy as np

import docgraph as dg
from benchmarks.image_peers import TemplateMatching
from benchmarks.measures import Place, data_folder, judged, mean_precision, read_truth, report, short_name, timed

LEAST_OVERLAP = {"floorplans": 0.5, "piping": 0.4, "circuits": 0.3}
TEMPLATE_GRIDS = {
    "floorplans": (0.125, list(np.geomspace(0.6, 1.7, 9)), 15),
    "piping": (0.5, list(np.geomspace(0.5, 2, 9)), 90),
    "circuits": (0.6, list(np.geomspace(0.6, 1.6, 5)), 90),
}


def places_of(truth: dict[str, Any], category: str, label: str) -> list[Place]:
    own = ((name, boxes) for name, boxes in truth["boxes"].items() if name.startswith(category))
    return [(name, symbol["box"]) for name, boxes in own for symbol in boxes if symbol["label"] == label]


def precision(found: list[Place], query: dict[str, Any], wanted: list[Place], own_sheet: bool = False) -> float:
    """The place that the crop was cut from neither helps nor harms."""
    least, origin = LEAST_OVERLAP[query["category"]], (query["source"], query["box"])
    if query["source"]:
        found = [place for place in found if place[0] != origin[0] or not judged([place], [origin], least)[0]]
        wanted = [place for place in wanted if place != origin]
    if own_sheet:
        found, wanted = ([place for place in places if place[0] == origin[0]] for places in (found, wanted))
    return mean_precision(judged(found, wanted, least), len(wanted)) if wanted else np.nan


def as_places(found: Any) -> list[Place]:
    return [(short_name(each.path), each.box) for each in found]


def run(data: Path, category: str, index: dg.Index) -> None:
    truth, least = read_truth(data), LEAST_OVERLAP[category]
    queries = [query for query in truth["symbol_queries"] if query["category"] == category]
    wanted = {query["label"]: places_of(truth, category, query["label"]) for query in queries}
    results, seconds = timed(index.spot_each, [data / query["file"] for query in queries], top=3000)
    figures = {
        name: np.nanmean([precision(as_places(own), q, wanted[q["label"]], flag) for q, own in zip(queries, results)])
        for name, flag in [("mAP", False), ("own sheet", True)][: 1 + (category == "circuits")]
    }
    symbols = [as_places(symbol.occurrences) for symbol in index.symbols[:200]]
    best = [
        max(2 * sum(judged(s, own, least)) / (len(s) + len(own)) for s in symbols) for own in wanted.values() if own
    ]
    report(category, **figures, discovery=np.mean(best), seconds_a_crop=seconds / len(queries))

    peer, three = (
        TemplateMatching([entry.path for entry in index.documents], *TEMPLATE_GRIDS[category]),
        queries[1::5][:3],
    )
    theirs, peer_seconds = timed(lambda: [peer.spot(data / query["file"])[:3000] for query in three])
    alone = timed(lambda: [index.spot(data / query["file"], top=3000) for query in three])[1]
    peer_score = np.nanmean([precision(own, query, wanted[query["label"]]) for query, own in zip(three, theirs)])
    ratios = {"speed-up in a batch": peer_seconds / 3 / (seconds / len(queries)), "one at a time": peer_seconds / alone}
    report(f"{category}, template matching", mAP_of_three=peer_score, **ratios)


def main() -> None:
    data = data_folder(__doc__)
    for category in LEAST_OVERLAP:
        with tempfile.TemporaryDirectory() as folder:
            run(data, category, dg.Index.build(data / "drawings" / category, Path(folder, "index")))


if __name__ == "__main__":
    main()
