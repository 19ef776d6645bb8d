"""Affine maps of the plane, as 3 by 3 matrices that act on columns: `outer @ inner` applies `inner` first."""

import numpy as np

IDENTITY = np.eye(3)


def affine(a: float, b: float, c: float, d: float, e: float, f: float) -> np.ndarray:
    """Make a matrix from its six numbers, in the order in which PDF and SVG write them."""
    return np.array([[a, c, e], [b, d, f], [0, 0, 1]], float)


def translation(x: float, y: float) -> np.ndarray:
    return affine(1, 0, 0, 1, x, y)


def scaling(x: float, y: float) -> np.ndarray:
    return affine(x, 0, 0, y, 0, 0)


def rotation(degrees: float) -> np.ndarray:
    """Turn the x axis toward the y axis."""
    cosine = np.cos(np.radians(degrees))
    sine = np.sin(np.radians(degrees))
    return affine(cosine, sine, -sine, cosine, 0, 0)


def transformed(points: np.ndarray, matrix: np.ndarray) -> np.ndarray:
    """Map points by one matrix, or each point by its own."""
    return points[..., :1] * matrix[..., :2, 0] + points[..., 1:] * matrix[..., :2, 1] + matrix[..., :2, 2]


def magnification(matrix: np.ndarray) -> np.ndarray:
    """Measure how much a matrix, or each of several, enlarges lengths on average."""
    determinant = matrix[..., 0, 0] * matrix[..., 1, 1] - matrix[..., 0, 1] * matrix[..., 1, 0]
    return np.sqrt(np.abs(determinant))


def corners(boxes: np.ndarray) -> np.ndarray:
    """List the four corners of a box, or of each of several, in order around it."""
    return np.asarray(boxes, float)[..., [[0, 1], [2, 1], [2, 3], [0, 3]]]


def bounds(points: np.ndarray) -> np.ndarray:
    """Find the bounding box of the points along the last axis but one."""
    return np.concatenate([points.min(axis=-2), points.max(axis=-2)], axis=-1)
