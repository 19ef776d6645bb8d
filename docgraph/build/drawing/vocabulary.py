"""Labels for shapes, learned from a collection.

It has two levels: bags and alignment want fine labels, while mining needs coarse ones to find any support.
"""

import warnings
from dataclasses import dataclass

import numpy as np

from docgraph.build.drawing.clusters import estimate_class_count, medoids
from docgraph.build.drawing.shapes import KINDS, REGION, Shapes
from docgraph.parallel.threads import thread_map

# For each kind: component, face, stroke, disc, group; and for sampling, a layout's region.
_FINE = (384, 384, 64, 1536, 512)
_COARSE = (32, 24, 6, 48, 32)
SAMPLE_EACH = (60, 60, 30, 200, 80, 60)  # from one drawing, so that a dense sheet does not take over
_SHAPES_A_LABEL = 8
_REGION_CLASSES = 64
_DIMENSIONS = 32
CHOICES = 3  # a shape near a border between labels counts toward each


@dataclass(frozen=True, eq=False)
class Vocabulary:
    """`kind`, `centres` and `coarse` have a row for each fine label; `means` and `axes` one for each kind."""

    kind: np.ndarray
    centres: np.ndarray
    coarse: np.ndarray
    means: np.ndarray
    axes: np.ndarray
    power: float  # descriptors are raised to this

    def __len__(self) -> int:
        return len(self.kind)

    def label(self, shapes: Shapes, choices: int = CHOICES) -> np.ndarray:
        """Each shape's nearest fine labels, best first; -1 where there are no more."""
        labels = np.full((len(shapes), choices), -1, np.int32)
        for kind in np.intersect1d(shapes.kind, self.kind):
            own, rows = np.flatnonzero(self.kind == kind), np.flatnonzero(shapes.kind == kind)
            centres = self.centres[own]
            for block in np.array_split(rows, len(rows) // 512 + 1):
                points = (shapes.descriptor[block].astype(np.float32) ** self.power - self.means[kind]) @ self.axes[
                    kind
                ]
                closeness = points @ centres.T
                closeness -= (centres**2).sum(1) / 2
                for choice in range(min(choices, len(own))):
                    best = closeness.argmax(1)
                    labels[block, choice], closeness[np.arange(len(block)), best] = own[best], -np.inf
        return labels


def sample_shapes(shapes: Shapes, factor: float, seed: int) -> Shapes:
    """Up to `factor` times the usual number of each kind, with graphics before lettering."""
    order = np.argsort(np.random.default_rng(seed).random(len(shapes)) * (1 + 2 * shapes.lettering))
    chosen = [order[shapes.kind[order] == kind][: int(most * factor)] for kind, most in enumerate(SAMPLE_EACH)]
    return shapes[np.concatenate(chosen)]


def _kmeans(points: np.ndarray, count: int, seed: int) -> tuple[np.ndarray, np.ndarray]:
    from sklearn.cluster import KMeans

    start = "random" if count > 64 else "k-means++"
    fitted = KMeans(max(1, min(count, len(points))), init=start, n_init=1, max_iter=8, random_state=seed).fit(points)
    return fitted.cluster_centers_.astype(np.float32), fitted.labels_


def fit_vocabulary(sample: Shapes, seed: int, jobs: int | None) -> Vocabulary:
    """k-means within each kind, on partly whitened descriptors."""
    from threadpoolctl import threadpool_limits

    width = sample.descriptor.shape[1]
    means, axes = np.zeros((len(KINDS), width), np.float32), np.zeros((len(KINDS), width, _DIMENSIONS), np.float32)

    def fit(kind: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        points = np.sqrt(sample.descriptor[sample.kind == kind].astype(np.float32))
        means[kind] = points.mean(0)
        points -= means[kind]
        variances, directions = np.linalg.eigh(points.T @ points / len(points))
        axes[kind] = (directions / (np.abs(variances) + 1e-6) ** 0.25)[:, : -_DIMENSIONS - 1 : -1]
        with threadpool_limits(1, "openmp"):  # a sum's order, and so the result, would depend on the threads
            centres = _kmeans(points @ axes[kind], min(_FINE[kind], len(points) // _SHAPES_A_LABEL), seed)[0]
            centres = np.unique(centres, axis=0)
            coarse = _kmeans(centres, _COARSE[kind], seed)[1]
        return np.full(len(centres), kind, np.uint8), centres, coarse + sum(_COARSE[:kind])

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Number of distinct clusters")  # exact copies are common in drawings
        kinds = sorted(np.unique(sample.kind).tolist(), key=lambda kind: -_FINE[kind])  # the slowest starts first
        parts = [part for _, part in sorted(zip(kinds, thread_map(fit, kinds, jobs)), key=lambda pair: pair[0])]
    nothing = np.zeros(0, np.uint8), np.zeros((0, _DIMENSIONS), np.float32), np.zeros(0, np.int32)
    kind, centres, coarse = (np.concatenate(column) for column in zip(nothing, *parts))
    return Vocabulary(kind, centres, coarse, means, axes, 0.5)


def fit_medoid_vocabulary(sample: Shapes, seed: int) -> Vocabulary:
    """One level, whose labels are the medoids of the raw descriptors. Regions form no natural clusters to count."""
    centres = points = sample.descriptor
    kind = int(sample.kind.max(initial=0))
    if len(points):
        by_size = min(len(np.unique(points, axis=0)), int(2 * np.sqrt(len(points))), _REGION_CLASSES)
        centres = medoids(points, by_size if kind == REGION else estimate_class_count(points, random_state=seed), seed)
    same = np.eye(points.shape[1], dtype=np.float32)[None].repeat(len(KINDS), 0)
    return Vocabulary(
        np.full(len(centres), kind, np.uint8), centres, np.arange(len(centres)), same[:, 0] * 0, same, 1.0
    )
