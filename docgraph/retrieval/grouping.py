"""Clusters and few-shot classes, from how alike an index's documents are."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd
from sklearn.cluster import KMeans
from sklearn.metrics import silhouette_score
from sklearn.neighbors import KNeighborsClassifier
from sklearn.utils.extmath import randomized_svd

from docgraph.core.errors import UsageError
from docgraph.retrieval.records import Entry
from docgraph.retrieval.weights import unit_rows

Likeness = Callable[[np.ndarray], np.ndarray]
_LANDMARKS = 800
_DIMENSIONS = 32
_MOST_CLUSTERS = 16  # that are tried


def entry_frame(entries: Sequence[Entry]) -> pd.DataFrame:
    ids, pages = (
        [entry.key or str(entry.path) for entry in entries],
        pd.array([entry.page for entry in entries], "Int64"),
    )
    return pd.DataFrame({"id": ids, "page": pages}, index=pd.Index([entry.id for entry in entries], name="document"))


def cluster(entries: Sequence[Entry], likeness: Likeness, count: int | None) -> pd.DataFrame:
    """k-means on the principal axes of each document's likeness to a bounded set of others."""
    if count is not None and not 1 <= count <= len(entries):
        raise UsageError(f"the number of clusters must be from 1 to {len(entries)}, not {count}")
    marks = np.sort(np.random.default_rng(0).permutation(len(entries))[:_LANDMARKS])
    rows = likeness(marks).T
    axes, values, _ = randomized_svd(rows - rows.mean(0), _DIMENSIONS, random_state=0)
    points = unit_rows(axes * values).round(5)
    distinct = len(np.unique(points[marks], axis=0))

    def labels(clusters: int, chosen: np.ndarray) -> np.ndarray:
        return KMeans(min(clusters, distinct), n_init=5, random_state=0).fit_predict(chosen)

    if count is None:
        tried = range(2, min(_MOST_CLUSTERS, distinct - 1) + 1)
        count = max(tried, key=lambda k: silhouette_score(points[marks], labels(k, points[marks])), default=1)
    found = labels(count, points)
    return entry_frame(entries).assign(cluster=np.argsort(np.argsort(-np.bincount(found), kind="stable"))[found])


def classify(entries: Sequence[Entry], likeness: Likeness, classes: Sequence[str]) -> pd.DataFrame:
    """Each takes the class of its nearest example, if it has anything in common with one. "" marks no example."""
    if not len(known := np.flatnonzero([bool(name) for name in classes])):
        raise UsageError("no example is a document of the index")
    distances = np.maximum(1 - likeness(known).T, 1e-9)
    distances[known, np.arange(len(known))] = 0
    nearest = KNeighborsClassifier(1, metric="precomputed").fit(distances[known], [classes[i] for i in known.tolist()])
    gaps, places = (column[:, 0] for column in nearest.kneighbors(distances))
    answers = [(classes[i], entries[i].name) if gap < 1 else (None, None) for i, gap in zip(known[places], gaps)]
    frame = entry_frame(entries)
    frame[["class", "like"]] = np.array(answers, object)
    return frame.assign(score=np.maximum(1 - gaps, 0).astype(float).round(4))
