"""Labels for shapes, learned from a collection.

A vocabulary has two levels: bags and alignment want fine labels, while mining needs coarse ones to find any support.
"""

import warnings
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from threadpoolctl import ThreadpoolController

from docgraph.build.drawing.clusters import estimate_class_count, medoids
from docgraph.build.drawing.shapes import KINDS, REGION, Shapes
from docgraph.parallel.threads import thread_map

CHOICES = 3  # labels for each shape in a bag: one near a border between labels counts toward each
_BLOCK_ROWS = 512  # shapes that are labelled at a time


@dataclass(frozen=True)
class VocabularySettings:
    """More labels tell more shapes apart, but split the copies of one shape more often.

    A tuple has an entry for each of KINDS: component, face, stroke, disc, group, and in `quotas` a layout's region.
    """

    quotas: tuple[int, ...] = (60, 60, 30, 200, 80, 60)  # from one page, so that a dense sheet does not take over
    lettering_handicap: int = 2  # the higher, the less often lettering is sampled before graphics
    fine_labels: tuple[int, ...] = (384, 384, 64, 1536, 512)
    coarse_labels: tuple[int, ...] = (32, 24, 6, 48, 32)
    shapes_per_label: int = 8  # a small sample gets fewer fine labels
    dimensions: int = 32  # the principal axes that are kept
    whitening: float = 0.25  # an axis is divided by this power of its variance; 0.5 would whiten fully
    kmeans_rounds: int = 8
    max_careful_start: int = 64  # for more clusters, k-means++ is slow, and k-means starts from random points
    max_region_labels: int = 64


VOCABULARY = VocabularySettings()


@dataclass(frozen=True, eq=False)
class Vocabulary:
    """The centres of the shape classes, and the projection into their space. An index stores the fields by name."""

    kind: np.ndarray  # for each fine label
    centres: np.ndarray  # for each fine label
    coarse: np.ndarray  # for each fine label, its coarse one
    means: np.ndarray  # for each kind
    axes: np.ndarray  # for each kind
    power: float  # descriptors are first raised to this

    def __len__(self) -> int:
        return len(self.kind)

    def label(self, shapes: Shapes, choices: int = CHOICES) -> np.ndarray:
        """Return a row for each shape, with its nearest fine labels, best first; -1 where there are no more."""
        labels = np.full((len(shapes), choices), -1, np.int32)
        for kind in np.intersect1d(shapes.kind, self.kind):
            candidates = np.flatnonzero(self.kind == kind)
            centres = self.centres[candidates]
            count = min(choices, len(candidates))
            rows = np.flatnonzero(shapes.kind == kind)
            for block in np.array_split(rows, len(rows) // _BLOCK_ROWS + 1):
                descriptors = shapes.descriptor[block].astype(np.float32) ** self.power
                points = (descriptors - self.means[kind]) @ self.axes[kind]
                labels[block, :count] = candidates[_nearest_centres(points, centres, count)]
        return labels

    def coarse_of(self, fine: np.ndarray) -> np.ndarray:
        """Return the coarse label of each fine one. -1, which stands for none, stays -1."""
        lookup = np.concatenate([self.coarse, [-1]])
        return lookup[fine]


class _Classes(NamedTuple):
    """The part of a vocabulary for one kind of shape."""

    mean: np.ndarray
    axes: np.ndarray
    centres: np.ndarray
    coarse: np.ndarray


def sample_shapes(shapes: Shapes, factor: float, seed: int) -> Shapes:
    """Draw up to `factor` times each kind's quota of one page's shapes, with graphics likelier than lettering."""
    lots = np.random.default_rng(seed).random(len(shapes))
    order = np.argsort(lots * (1 + VOCABULARY.lettering_handicap * shapes.lettering))
    kinds = shapes.kind[order]
    chosen = [order[kinds == kind][: int(quota * factor)] for kind, quota in enumerate(VOCABULARY.quotas)]
    return shapes[np.concatenate(chosen)]


def fit_vocabulary(sample: Shapes, seed: int, jobs: int | None) -> Vocabulary:
    """Learn the default method's labels, by k-means within each kind on partly whitened descriptors."""
    kinds = np.unique(sample.kind).tolist()
    slowest_first = sorted(kinds, key=lambda kind: -VOCABULARY.fine_labels[kind])
    openmp = _load_kmeans()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Number of distinct clusters")  # exact copies are common in drawings
        fitted = thread_map(lambda kind: _fit_classes(sample, kind, seed, openmp), slowest_first, jobs)
        classes_of = dict(zip(slowest_first, fitted))

    width = sample.descriptor.shape[1]
    means = np.zeros((len(KINDS), width), np.float32)
    axes = np.zeros((len(KINDS), width, VOCABULARY.dimensions), np.float32)
    label_kinds = [np.zeros(0, np.uint8)]
    centres = [np.zeros((0, VOCABULARY.dimensions), np.float32)]
    coarse = [np.zeros(0, np.int32)]
    for kind in kinds:
        classes = classes_of[kind]
        means[kind] = classes.mean
        axes[kind] = classes.axes
        label_kinds.append(np.full(len(classes.centres), kind, np.uint8))
        centres.append(classes.centres)
        coarse.append(classes.coarse + sum(VOCABULARY.coarse_labels[:kind]))
    return Vocabulary(np.concatenate(label_kinds), np.concatenate(centres), np.concatenate(coarse), means, axes, 0.5)


def fit_medoid_vocabulary(sample: Shapes, seed: int) -> Vocabulary:
    """Learn one level of labels, which are medoids of the raw descriptors: the paper's method, also for layouts."""
    points = sample.descriptor
    kind = int(sample.kind.max(initial=0))
    if not len(points):
        centres = points
    elif kind == REGION:  # regions form no natural clusters to count
        count = min(len(np.unique(points, axis=0)), int(2 * np.sqrt(len(points))), VOCABULARY.max_region_labels)
        centres = medoids(points, count, seed)
    else:
        centres = medoids(points, estimate_class_count(points, random_state=seed), seed)
    width = points.shape[1]
    return Vocabulary(
        kind=np.full(len(centres), kind, np.uint8),
        centres=centres,
        coarse=np.arange(len(centres)),
        means=np.zeros((len(KINDS), width), np.float32),
        axes=np.eye(width, dtype=np.float32)[None].repeat(len(KINDS), 0),
        power=1.0,
    )


def _nearest_centres(points: np.ndarray, centres: np.ndarray, count: int) -> np.ndarray:
    # Minus half the squared distance, less a term that is the same for all centres.
    closeness = points @ centres.T
    closeness -= (centres**2).sum(1) / 2
    nearest = np.empty((len(points), count), int)
    for choice in range(count):
        nearest[:, choice] = closeness.argmax(1)
        closeness[np.arange(len(points)), nearest[:, choice]] = -np.inf
    return nearest


def _load_kmeans() -> ThreadpoolController:
    """Load all that k-means needs before any thread starts, and return the control of its OpenMP.

    threadpoolctl holds the loader's lock while it looks through the loaded libraries, and waits for the GIL.
    An import on another thread holds the GIL and waits for that lock, so the two would deadlock.
    """
    _kmeans(np.zeros((1, 1), np.float32), 1, 0)  # scikit-learn looks through them itself, on its first fit
    return ThreadpoolController().select(user_api="openmp")


def _fit_classes(sample: Shapes, kind: int, seed: int, openmp: ThreadpoolController) -> _Classes:
    points = np.sqrt(sample.descriptor[sample.kind == kind].astype(np.float32))
    mean = points.mean(0)
    points -= mean
    variances, directions = np.linalg.eigh(points.T @ points / len(points))
    scaled_directions = directions / (np.abs(variances) + 1e-6) ** VOCABULARY.whitening
    axes = np.ascontiguousarray(scaled_directions[:, ::-1][:, : VOCABULARY.dimensions])  # by falling variance

    n_fine = min(VOCABULARY.fine_labels[kind], len(points) // VOCABULARY.shapes_per_label)
    with openmp.limit(limits=1):  # a sum's order, and so the result, would depend on the threads
        centres, _ = _kmeans(points @ axes, n_fine, seed)
        centres = np.unique(centres, axis=0)
        _, coarse = _kmeans(centres, VOCABULARY.coarse_labels[kind], seed)
    return _Classes(mean, axes, centres, coarse)


def _kmeans(points: np.ndarray, count: int, seed: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the centres, and each point's cluster."""
    from sklearn.cluster import KMeans

    kmeans = KMeans(
        n_clusters=max(1, min(count, len(points))),
        init="random" if count > VOCABULARY.max_careful_start else "k-means++",
        n_init=1,
        max_iter=VOCABULARY.kmeans_rounds,
        random_state=seed,
    ).fit(points)
    return kmeans.cluster_centers_.astype(np.float32), kmeans.labels_
