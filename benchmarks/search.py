"""Search by a drawing and by a piece of one, beside SIFT words and whole-image Zernike moments."""

import tempfile
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import numpy as np
from sklearn.metrics import adjusted_mutual_info_score, balanced_accuracy_score

import docgraph as dg
from benchmarks.image_peers import SiftWords, WholeImageZernike
from benchmarks.measures import data_folder, mean_precision, read_truth, report, short_name, timed
from benchmarks.processes import DOCGRAPH, measure

Ranker = Callable[[Path], list[Path]]

_CIRCUIT_QUERIES = 50  # more than of the other kinds, since they are scored on content too
_OTHER_QUERIES = 8
_CONTENT_DEPTH = 10  # nDCG at this rank
_FEW_SHOT_DRAWS = 5
_STORED_QUERIES = 20  # of each kind


class Judge:
    """Scores a way of ranking the drawings."""

    def __init__(self, data: Path) -> None:
        truth = read_truth(data)
        self.files = sorted(data.glob("drawings/*/*"))
        self.source_of = {data / piece["file"]: data / "drawings" / piece["source"] for piece in truth["part_queries"]}
        self._files_of: dict[str, list[Path]] = defaultdict(list)
        for file in self.files:
            self._files_of[file.parent.name].append(file)
        self._devices: dict[Path, Counter[str]] = defaultdict(Counter)
        for file in self._files_of["circuits"]:
            self._devices[file].update(symbol["label"] for symbol in truth["boxes"].get(short_name(file), []))

    def score(self, rank: Ranker) -> dict[str, float]:
        """Score the first few drawings of each kind, and the pieces, and time each query."""
        query_seconds = []

        def timed_rank(query: Path) -> list[Path]:
            ranking, seconds = timed(rank, query)
            query_seconds.append(seconds)
            return ranking

        queries = []
        for kind, members in self._files_of.items():
            queries += members[: _CIRCUIT_QUERIES if kind == "circuits" else _OTHER_QUERIES]
        return {
            **self.score_drawings(timed_rank, queries),
            "part": self.score_pieces(timed_rank),
            "median query seconds": np.median(query_seconds),
            "slowest": max(query_seconds[1:]),  # the first also loads the libraries
        }

    def score_drawings(self, rank: Ranker, queries: Sequence[Path]) -> dict[str, float]:
        precisions = defaultdict(list)
        gains = []
        for query in queries:
            ranking = [file for file in rank(query) if file != query]
            kind = query.parent.name
            is_right = [file.parent.name == kind for file in ranking]
            precisions[kind].append(mean_precision(is_right, len(self._files_of[kind]) - 1))
            if self._devices[query]:
                gains.append(self._normalised_gain(query, ranking[:_CONTENT_DEPTH]))
        return {"category": np.mean([np.mean(each) for each in precisions.values()]), "content": np.mean(gains)}

    def score_pieces(self, rank: Ranker) -> float:
        return np.mean([rank(piece)[:1] == [source] for piece, source in self.source_of.items()])

    def _normalised_gain(self, query: Path, ranking: list[Path]) -> float:
        relevance = partial(self._shared_devices, query)
        other_circuits = set(self._files_of["circuits"]) - {query}
        gains = list(map(relevance, ranking))
        ideal_gains = sorted(map(relevance, other_circuits), reverse=True)
        return _discounted_sum(gains) / _discounted_sum(ideal_gains)

    def _shared_devices(self, query: Path, hit: Path) -> float:
        in_both = self._devices[query] & self._devices[hit]
        in_either = self._devices[query] | self._devices[hit]
        return in_both.total() / in_either.total()


def _discounted_sum(gains: list[float]) -> float:
    return sum(gain / np.log2(rank + 1) for rank, gain in enumerate(gains[:_CONTENT_DEPTH], 1))


def few_shot_accuracy(index: dg.Index, kinds: np.ndarray, shots: int) -> float:
    entries = index.documents
    accuracies = []
    for seed in range(_FEW_SHOT_DRAWS):
        random = np.random.default_rng(seed)
        draws = [random.choice(np.flatnonzero(kinds == kind), shots, replace=False) for kind in np.unique(kinds)]
        examples = np.concatenate(draws)
        predicted = index.classify({entries[example]: kinds[example] for example in examples})["class"].fillna("")
        accuracies.append(balanced_accuracy_score(np.delete(kinds, examples), np.delete(predicted, examples)))
    return float(np.mean(accuracies))


def stored_category_score(rank: Callable[[int], list[int]], kinds: np.ndarray) -> float:
    """Score a ranking of the indexed drawings by one of their own, which needs no new look at an image."""
    scores = []
    for kind in np.unique(kinds):
        members = np.flatnonzero(kinds == kind)
        queries = members[:_STORED_QUERIES]
        scores.append(np.mean([mean_precision(kinds[rank(query)] == kind, len(members) - 1) for query in queries]))
    return float(np.mean(scores))


def sorting_quality(index: dg.Index) -> dict[str, float]:
    """Score clusters and few-shot classes against the folders, and the default measure against LSI."""
    kinds = np.array([entry.path.parent.name for entry in index.documents])
    clusters = index.cluster(len(set(kinds))).cluster
    latent = dg.LSI().fit_transform(index.bags())

    def by_default(query: int) -> list[int]:
        return [hit.document.id for hit in index.similar(query, top=len(kinds))]

    def by_lsi(query: int) -> list[int]:
        return [other for other in np.argsort(-latent @ latent[query]) if other != query]

    return {
        "clusters' mutual information": adjusted_mutual_info_score(kinds, clusters),
        "1-shot accuracy": few_shot_accuracy(index, kinds, 1),
        "2-shot accuracy": few_shot_accuracy(index, kinds, 2),
        "category by default": stored_category_score(by_default, kinds),
        "category by LSI": stored_category_score(by_lsi, kinds),
    }


def rank_by_index(index: dg.Index, query: Path) -> list[Path]:
    return [hit.path for hit in index.search(query, top=len(index))]


def main() -> None:
    data = data_folder(__doc__)
    judge = Judge(data)
    sift, sift_seconds = timed(SiftWords, judge.files)
    report("SIFT words", **judge.score(sift.rank), index_seconds=sift_seconds)
    zernike, seconds = timed(WholeImageZernike, judge.files)
    report("whole-image Zernike", **judge.score(zernike.rank), index_ratio=seconds / sift_seconds)

    for method in ("default", "paper"):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "index")
            command = [*DOCGRAPH, "index", data / "drawings", "-o", path, "--method", method]
            seconds, megabytes = measure(*command, every=0.3)
            with dg.Index(path) as index:
                figures = judge.score(partial(rank_by_index, index))
                report(f"docgraph, {method}", **figures, index_ratio=seconds / sift_seconds, gigabytes=megabytes / 1024)
                if method == "default":
                    report("sorting by kind", **sorting_quality(index))


if __name__ == "__main__":
    main()
