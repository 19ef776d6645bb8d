"""Multidimensional scaling (MDS), by which Barbu et al. show a collection in two dimensions (their section 5).

Only the distances to a bounded set of landmarks are used, so the cost grows in step with the collection. Up to that
bound every item is a landmark, and this is plain metric MDS.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist


@dataclass(frozen=True)
class MdsSettings:
    """More of any of them lowers the stress, and takes longer."""

    landmarks: int = 800
    landmark_steps: int = 120  # of Guttman's transform, among the landmarks
    placing_steps: int = 20  # of the same, for the other items, while the landmarks stand still


SETTINGS = MdsSettings()


class Embedding(NamedTuple):
    """A point in the plane for each item, and Kruskal's stress over the distances to the landmarks."""

    points: np.ndarray
    stress: float


def embed(n_items: int, distances_from: Callable[[np.ndarray], np.ndarray]) -> Embedding:
    """Place items in the plane. Given some items, `distances_from` returns a row of each one's distances to all."""
    landmarks = np.sort(np.random.default_rng(0).permutation(n_items)[: SETTINGS.landmarks])
    others = np.setdiff1d(np.arange(n_items), landmarks)
    distances = np.maximum(distances_from(landmarks).T, 0).astype(np.float32)  # a column for each landmark
    distances[landmarks, np.arange(len(landmarks))] = 0

    points = _classical_scaling(distances, landmarks)
    for _ in range(SETTINGS.landmark_steps):
        points[landmarks] = _guttman_transform(points[landmarks], points[landmarks], distances[landmarks])
    for _ in range(SETTINGS.placing_steps):
        points[others] = _guttman_transform(points[others], points[landmarks], distances[others])
    return Embedding(points, _stress(cdist(points, points[landmarks]), distances))


def _classical_scaling(distances: np.ndarray, landmarks: np.ndarray) -> np.ndarray:
    """Find the landmarks' two principal axes, and triangulate every item on them (de Silva and Tenenbaum)."""
    squares = distances[landmarks].astype(float) ** 2
    mean_squares = squares.mean(axis=0)
    double_centred = -(squares - mean_squares - squares.mean(axis=1)[:, None] + squares.mean()) / 2
    eigenvalues, eigenvectors = np.linalg.eigh(double_centred)  # in rising order
    points = np.zeros((len(distances), 2))
    for dimension in range(min(2, len(landmarks))):
        eigenvalue = eigenvalues[-1 - dimension]
        axis = eigenvectors[:, -1 - dimension]
        if eigenvalue > 1e-12:
            sign = np.sign(axis[np.abs(axis).argmax()])  # an eigenvector's own sign is arbitrary
            points[:, dimension] = (mean_squares - distances**2) @ axis * sign / (2 * np.sqrt(eigenvalue))
    return points


def _guttman_transform(points: np.ndarray, anchors: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """Move `points` one step toward having the `wanted` distances to `anchors`."""
    actual = cdist(points, anchors)
    ratios = np.divide(wanted, actual, out=np.zeros_like(actual), where=actual > 1e-9)
    return anchors.mean(axis=0) + (points * ratios.sum(axis=1)[:, None] - ratios @ anchors) / len(anchors)


def _stress(actual: np.ndarray, wanted: np.ndarray) -> float:
    squared_error = ((actual - wanted) ** 2).sum()
    return float(np.sqrt(squared_error / max(float((wanted**2).sum()), 1e-12)))
