"""Geometric verification: how much of a query lies in a drawing, under one rotation, scale and shift.

Points are complex numbers here, so that a rotation with a change of scale is one product.
"""

from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np

from docgraph.build.drawing.shapes import STROKE, Shapes
from docgraph.core.native import native
from docgraph.core.runs import equal_pairs
from docgraph.core.sketch import Sketch


@dataclass(frozen=True)
class AlignmentSettings:
    """Each of the counts trades time against the chance of missing a true alignment."""

    max_pairs: int = 6000  # of a query's shape and a drawing's shape with the same label
    max_hypotheses: int = 150  # the least ambiguous pairs, each of which proposes a pose
    choice_penalty: int = 2  # a shape's n-th label, from 0, is 1 + n times this more ambiguous than its best
    tolerance: float = 12.0  # working pixels, or about four line widths, within which two shapes coincide
    max_scale: float = 8  # a pose that enlarges or reduces by this factor or more is rejected
    stroke_samples: int = 600  # points of the query's strokes that are tested against the drawing's ink
    hull_samples: int = 2000  # points of the query's strokes that its convex hull is made from
    probe_radii: tuple[float, ...] = (0.4, 0.8)  # line widths around a point within which ink counts as met
    chance_shift: float = 4  # line widths by which points are pushed aside, to measure chance
    chance_angles: tuple[float, ...] = (0.7, 2.6, 4.3)  # radians: the directions in which they are pushed
    min_headroom: float = 0.2  # the least that chance is taken to leave, so that dense ink does not inflate noise


SETTINGS = AlignmentSettings()
_EIGHT_DIRECTIONS = np.exp(0.25j * np.pi * np.arange(8))
_PROBES = np.append(0, np.outer(SETTINGS.probe_radii, _EIGHT_DIRECTIONS))


@dataclass(frozen=True, eq=False)
class Keypoints:
    """Labelled shapes. `axes` are vectors as long as their radii. `labels` has a column for each choice, best first."""

    centres: np.ndarray
    axes: np.ndarray
    labels: np.ndarray


class Alignment(NamedTuple):
    """A query's point z goes to `rotation * z + shift`, whose `rotation` also scales. `inliers` shapes coincide."""

    inliers: int
    rotation: complex
    shift: complex


def keypoints_of(shapes: Shapes, labels: np.ndarray) -> Keypoints:
    """Choose the shapes to align by. Strokes are left out: most are straight, and so look like any other."""
    rows = np.flatnonzero(shapes.kind != STROKE)
    angles = shapes.angle[rows]
    axes = np.column_stack([np.cos(angles), np.sin(angles)]) * shapes.radius[rows, None]
    return Keypoints(shapes.centre[rows], axes, labels[rows])


def align(query: Keypoints, drawing: Keypoints) -> Alignment:
    """Find the pose that lays the most of the query's shapes on shapes with the same label."""
    pairs, ambiguity = _candidate_pairs(query, drawing)
    hypotheses = np.argsort(ambiguity, kind="stable")[: SETTINGS.max_hypotheses].astype(np.int32)
    inliers, *pose = native.align(
        query.centres, query.axes, drawing.centres, drawing.axes, pairs, hypotheses, SETTINGS.tolerance
    )
    return Alignment(inliers, rotation=complex(*pose[:2]), shift=complex(*pose[2:]))


def _candidate_pairs(query: Keypoints, drawing: Keypoints) -> tuple[np.ndarray, np.ndarray]:
    """Pair the query's shapes with the drawing's shapes of the same label, and say how ambiguous each pair is."""
    query_labels = query.labels.ravel()  # a slot for each shape and choice
    drawing_labels = drawing.labels[:, 0]
    # Labels are counted one place up, since -1 stands for none.
    drawing_counts = np.bincount(drawing_labels + 1, minlength=query_labels.max(initial=0) + 2)
    query_counts = np.bincount(query_labels + 1)
    partners = drawing_counts[query_labels + 1] * (query_labels >= 0)

    # Common labels give many pairs and little evidence, so they are dropped first where there are too many.
    rarest_first = np.argsort(partners, kind="stable")
    is_within_budget = np.cumsum(partners[rarest_first]) <= SETTINGS.max_pairs
    kept_slots = np.sort(rarest_first[is_within_budget & (partners[rarest_first] > 0)])

    pairs = equal_pairs(query_labels[kept_slots], drawing_labels)
    slots = kept_slots[pairs[:, 0]]
    query_shapes, choices = np.divmod(slots, query.labels.shape[1])
    pairs[:, 0] = query_shapes
    ambiguity = partners[slots] * query_counts[query_labels[slots] + 1] * (1 + SETTINGS.choice_penalty * choices)
    return pairs, ambiguity


def agreement(query: Sketch, drawing: Sketch, alignment: Alignment) -> float:
    """Measure, from 0 to 1, how much better than by chance the strokes of each lie on the other's, once aligned."""
    query_points = _as_complex(query.points)
    drawing_points = _as_complex(drawing.points)
    scale = abs(alignment.rotation)
    if not len(query_points) or not len(drawing_points) or not 1 / SETTINGS.max_scale < scale < SETTINGS.max_scale:
        return 0.0
    line_width = max(query.line_width * scale, drawing.line_width)

    query_in_drawing = _thinned(query_points, SETTINGS.stroke_samples) * alignment.rotation + alignment.shift
    forward = _overlap_beyond_chance(query_in_drawing, drawing.ink, line_width)

    # Only the part of the drawing that the query shows can be held against it.
    drawing_in_query = _sample_within(query, (drawing_points - alignment.shift) / alignment.rotation)
    backward = _overlap_beyond_chance(drawing_in_query, query.ink, line_width / scale)
    return float(np.sqrt(forward * backward))


def _as_complex(points: np.ndarray) -> np.ndarray:
    return points.view(np.complex64).ravel()


def _thinned(points: np.ndarray, most: int) -> np.ndarray:
    return points[:: len(points) // most + 1]


def _sample_within(sketch: Sketch, points: np.ndarray) -> np.ndarray:
    """Sample the `points` that lie within the convex hull of a sketch's strokes."""
    height, width = sketch.ink.shape
    is_on_image = (points.real > 0) & (points.imag > 0) & (points.real < width) & (points.imag < height)
    points = _thinned(points[is_on_image], 2 * SETTINGS.stroke_samples)
    corners = _as_complex(cv2.convexHull(_thinned(sketch.points, SETTINGS.hull_samples).copy()))
    sides = np.roll(corners, -1) - corners
    cross_products = ((points[:, None] - corners) * np.conj(sides)).imag
    return points[cross_products.min(axis=1, initial=0) >= 0]


def _overlap_beyond_chance(points: np.ndarray, ink: np.ndarray, line_width: float) -> float:
    """Chance is what the same points score when they are pushed a little aside."""
    if not len(points):
        return 0.0
    shifts = [SETTINGS.chance_shift * line_width * np.exp(1j * angle) for angle in SETTINGS.chance_angles]
    chance = float(np.mean([_share_on_ink(points + shift, ink, line_width) for shift in shifts]))
    excess = max(_share_on_ink(points, ink, line_width) - chance, 0)
    return excess / max(1 - chance, SETTINGS.min_headroom)


def _share_on_ink(points: np.ndarray, ink: np.ndarray, line_width: float) -> float:
    probes = points[:, None] + line_width * _PROBES
    x = np.floor(probes.real).astype(int)
    y = np.floor(probes.imag).astype(int)
    is_on_image = (x >= 0) & (y >= 0) & (x < ink.shape[1]) & (y < ink.shape[0])
    meets_ink = ink[y * is_on_image, x * is_on_image] & is_on_image  # a probe off the image reads pixel (0, 0)
    return float(meets_ink.any(axis=1).mean())
