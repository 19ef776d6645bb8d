"""Clusters and few-shot classes, from the similarities between an index's documents."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from sklearn.cluster import KMeans
from sklearn.metrics import silhouette_score
from sklearn.neighbors import KNeighborsClassifier
from sklearn.utils.extmath import randomized_svd

from docgraph.core.errors import UsageError
from docgraph.retrieval.storage.entries import Entry, entry_frame
from docgraph.retrieval.weights import unit_rows

# Given the positions of some entries, it returns a row of each one's similarities to all.
type Similarities = Callable[[np.ndarray], np.ndarray]

_MIN_DISTANCE = 1e-9  # between two documents, so that an example is nearer to itself than to its duplicate


@dataclass(frozen=True)
class ClusterSettings:
    """More of any of the first four takes longer."""

    landmarks: int = 800  # documents that all the others are compared with
    dimensions: int = 32  # principal axes that are kept; more keep finer distinctions, and more noise
    max_clusters: int = 16  # that are tried where no number is given
    restarts: int = 5  # of k-means
    decimals: int = 5  # points are rounded, so that duplicate documents count as one


SETTINGS = ClusterSettings()


def cluster(entries: Sequence[Entry], similarities: Similarities, count: int | None) -> pd.DataFrame:
    """Run k-means on the principal axes of each document's similarities to a bounded set of landmarks."""
    if count is not None and not 1 <= count <= len(entries):
        raise UsageError(f"the number of clusters must be from 1 to {len(entries)}, not {count}")
    landmarks = np.sort(np.random.default_rng(0).permutation(len(entries))[: SETTINGS.landmarks])
    points = _principal_points(similarities(landmarks).T)
    n_distinct = len(np.unique(points[landmarks], axis=0))
    if count is None:
        count = _count_by_silhouette(points[landmarks], n_distinct)
    labels = _kmeans(points, min(count, n_distinct))
    largest_first = np.argsort(-np.bincount(labels), kind="stable")
    rank_by_size = np.argsort(largest_first)
    return entry_frame(entries).assign(cluster=rank_by_size[labels])


def _principal_points(features: np.ndarray) -> np.ndarray:
    centred = features - features.mean(axis=0)
    coordinates, singular_values, _ = randomized_svd(centred, SETTINGS.dimensions, random_state=0)
    return unit_rows(coordinates * singular_values).round(SETTINGS.decimals)


def _count_by_silhouette(points: np.ndarray, n_distinct: int) -> int:
    counts = range(2, min(SETTINGS.max_clusters, n_distinct - 1) + 1)
    return max(counts, key=lambda count: silhouette_score(points, _kmeans(points, count)), default=1)


def _kmeans(points: np.ndarray, count: int) -> np.ndarray:
    return KMeans(count, n_init=SETTINGS.restarts, random_state=0).fit_predict(points)


def classify(entries: Sequence[Entry], similarities: Similarities, classes: Sequence[str]) -> pd.DataFrame:
    """Give each entry the class of its nearest example, if they have anything in common.

    `classes` has each entry's known class, or "" where the entry is no example.
    """
    examples = np.flatnonzero([bool(name) for name in classes])
    if not len(examples):
        raise UsageError("no example is a document of the index")
    distances = np.maximum(1 - similarities(examples).T, _MIN_DISTANCE)
    distances[examples, np.arange(len(examples))] = 0
    classifier = KNeighborsClassifier(1, metric="precomputed")
    classifier.fit(distances[examples], [classes[example] for example in examples.tolist()])
    neighbour_distances, neighbours = classifier.kneighbors(distances)
    nearest_distances = neighbour_distances[:, 0]

    answers = np.full((len(entries), 2), None)
    for row in np.flatnonzero(nearest_distances < 1):
        example = examples[neighbours[row, 0]]
        answers[row] = (classes[example], entries[example].name)
    frame = entry_frame(entries)
    frame[["class", "like"]] = answers
    return frame.assign(score=np.maximum(1 - nearest_distances, 0).astype(float).round(4))
