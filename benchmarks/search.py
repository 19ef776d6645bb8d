"""Search by a drawing and by a piece of one, beside SIFT words and whole-image Zernike moments."""

import tempfile
from collections import Counter, defaultdict
from collections.abc import Callable
from pathlib import Path

import numpy as np
from sklearn.metrics import adjusted_mutual_info_score, balanced_accuracy_score

import docgraph as dg
from benchmarks.image_peers import SiftWords, WholeImageZernike
from benchmarks.measures import data_folder, mean_precision, read_truth, report, short_name, timed
from benchmarks.processes import DOCGRAPH, measure


def quality(rank: Callable[[Path], list[Path]], files: list[Path], data: Path) -> dict[str, float]:
    truth, kinds, seconds = read_truth(data), defaultdict(list), []
    for file in files:
        kinds[file.parent.name].append(file)
    stock = {file: Counter(s["label"] for s in truth["boxes"].get(short_name(file), [])) for file in kinds["circuits"]}

    def ranked(query: Path) -> list[Path]:
        found, took = timed(rank, query)
        seconds.append(took)
        return [file for file in found if file != query]

    def worth(query: Path, order: list[Path]) -> float:
        pairs = [(stock[query], stock.get(file, Counter())) for file in order]
        return sum((a & b).total() / (a | b).total() / np.log2(place) for place, (a, b) in enumerate(pairs, 2))

    category, content = [], []
    for kind, own in kinds.items():
        orders = {query: ranked(query) for query in own[: 50 if kind == "circuits" else 8]}
        category.append(np.mean([mean_precision((f in own for f in order), len(own) - 1) for order in orders.values()]))
        for query in filter(stock.get, orders):
            ideal = sorted(set(own) - {query}, key=lambda file, query=query: -worth(query, [file]))
            content.append(worth(query, orders[query][:10]) / worth(query, ideal[:10]))
    part = [ranked(data / p["file"])[:1] == [data / "drawings" / p["source"]] for p in truth["part_queries"]]
    times = {"median query seconds": np.median(seconds), "slowest": max(seconds[1:])}
    return {"category": np.mean(category), "content": np.mean(content), "part": np.mean(part)} | times


def sorting_quality(index: dg.Index) -> dict[str, float]:
    """Clusters and few-shot classes against the folders; and the default measure against LSI, on the stored bags."""
    entries = index.documents
    kinds, latent = np.array([entry.path.parent.name for entry in entries]), dg.LSI().fit_transform(index.bags())
    figures = {
        "clusters' mutual information": adjusted_mutual_info_score(kinds, index.cluster(len(set(kinds))).cluster)
    }
    for shots in (1, 2):
        scores = []
        for random in map(np.random.default_rng, range(5)):
            known = np.concatenate(
                [random.choice(np.flatnonzero(kinds == kind), shots, False) for kind in np.unique(kinds)]
            )
            said = index.classify({entries[i]: kinds[i] for i in known})["class"].fillna("")
            scores.append(balanced_accuracy_score(np.delete(kinds, known), np.delete(said, known)))
        figures[f"{shots}-shot accuracy"] = np.mean(scores)
    rankings = {
        "default": lambda n: [hit.document.id for hit in index.similar(n, top=len(entries))],
        "LSI": lambda n: [other for other in np.argsort(-latent @ latent[n]) if other != n],
    }
    for name, rank in rankings.items():
        groups = (np.flatnonzero(kinds == kind) for kind in np.unique(kinds))
        precisions = [[mean_precision(kinds[rank(n)] == kinds[n], len(own) - 1) for n in own[:20]] for own in groups]
        figures[f"category by {name}"] = np.mean([*map(np.mean, precisions)])
    return figures


def main() -> None:
    data = data_folder(__doc__)
    files = sorted(data.glob("drawings/*/*"))
    sift, sift_seconds = timed(SiftWords, files)
    report("SIFT words", **quality(sift.rank, files, data), index_seconds=sift_seconds)
    zernike, seconds = timed(WholeImageZernike, files)
    report("whole-image Zernike", **quality(zernike.rank, files, data), index_ratio=seconds / sift_seconds)
    for method in ("default", "paper"):
        with tempfile.TemporaryDirectory() as folder:
            seconds, megabytes = measure(
                *DOCGRAPH, "index", data / "drawings", "-o", f"{folder}/i", "--method", method, every=0.3
            )
            index = dg.Index(f"{folder}/i")
            sorting = sorting_quality(index)
            figures = quality(
                lambda query, index=index: [hit.path for hit in index.search(query, top=len(files))], files, data
            )
        report(f"docgraph, {method}", **figures, index_ratio=seconds / sift_seconds, gigabytes=megabytes / 1024)
        if method == "default":
            report("sorting by kind", **sorting)


if __name__ == "__main__":
    main()
