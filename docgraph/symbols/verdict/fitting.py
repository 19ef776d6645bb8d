"""Fit poses to a page's strokes, by iterated closest points from points to lines."""

from dataclasses import dataclass

import numpy as np

from docgraph.symbols.verdict.comparison import Comparison
from docgraph.symbols.verdict.poses import moved, scales_of


@dataclass(frozen=True)
class FittingSettings:
    samples: int = 48  # of the example's points
    reaches: tuple[float, ...] = (2.5, 1.5)  # tolerances: each step heeds only the lines that are so near
    agreement: float = 0.7  # a squared cosine: a line at over 33 degrees to a sample is another line
    past_end: float = 0.8  # pixels along a line from its nearest point, beyond which a sample has run off its end
    damping: float = 0.003  # for each sample: keeps a pose still where the strokes leave it free


FITTING = FittingSettings()

# The changes of a pose that are allowed, each as a matrix of 2 by 3 that acts on a place and a 1.
_ANY_CHANGE = np.eye(6).reshape(6, 2, 3)
_RIGID_CHANGE = np.array([[[0, -1, 0], [1, 0, 0]], [[0, 0, 1], [0, 0, 0]], [[0, 0, 0], [0, 0, 1]]], float)


def fitted(comparison: Comparison, poses: np.ndarray, *, is_rigid: bool) -> np.ndarray:
    """Move each pose onto the nearest strokes. A rigid fit keeps the size and the proportions."""
    changes = _RIGID_CHANGE if is_rigid else _ANY_CHANGE
    for reach in FITTING.reaches if len(poses) else ():
        poses = _step(comparison, poses, reach, changes)
    return poses


def _step(comparison: Comparison, poses: np.ndarray, reach: float, changes: np.ndarray) -> np.ndarray:
    own = comparison.example.sketch
    page = comparison.page
    stride = max(1, len(own.points) // FITTING.samples)
    scales = scales_of(poses)
    places = moved(own.points[::stride], poses)
    directions = own.tangents[::stride] @ poses[:, :, :2].swapaxes(1, 2) / scales[:, None, None]

    limits = reach * comparison.tolerances(scales)[:, None] + 1
    nearest, gaps = page.nearest(places, limits.max())
    lines = page.sketch.tangents.take(nearest, 0)
    distances = np.hypot(gaps[..., 0], gaps[..., 1])
    is_past_end = np.abs((gaps * lines).sum(2)) > FITTING.past_end
    normals = np.where(
        is_past_end[..., None], gaps / np.maximum(distances, 1e-6)[..., None], lines[..., ::-1] * [-1, 1]
    )

    agrees = (directions * lines).sum(2) ** 2 > FITTING.agreement
    weights = np.maximum(1 - (distances / limits) ** 2, 0) * agrees

    middles = places.mean(1)
    radii = comparison.example.radius * scales
    in_radii = np.dstack([(places - middles[:, None]) / radii[:, None, None], np.ones(distances.shape)])
    rows = (normals[..., None] * in_radii[:, :, None]).reshape(*distances.shape, 6) @ changes.reshape(-1, 6).T
    weighted = (rows * weights[..., None]).swapaxes(1, 2)
    damping = FITTING.damping * distances.shape[1] * np.eye(len(changes))
    amounts = np.linalg.solve(weighted @ rows + damping, weighted @ (gaps * normals).sum(2)[..., None])

    change = (amounts[..., 0] @ changes.reshape(-1, 6)).reshape(-1, 2, 3)
    about_middles = poses.copy()
    about_middles[:, :, 2] -= middles
    new_poses = poses + change[:, :, :2] @ about_middles / radii[:, None, None]
    new_poses[:, :, 2] += change[:, :, 2]
    return new_poses
