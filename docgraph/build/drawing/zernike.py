"""Zernike moments of many shapes at once (Khotanzad and Hong)."""

from functools import cache
from math import factorial

import numpy as np

from docgraph.core.native import native
from docgraph.core.runs import owners


def orders(degree: int) -> list[tuple[int, int]]:
    """Each moment's degree n and repetition m, in the order that mahotas uses."""
    return [(n, m) for n in range(degree + 1) for m in range(n % 2, n + 1, 2)]


@cache
def _from_power_sums(degree: int) -> np.ndarray:
    """A moment is a fixed sum of the kernel's power sums, with its radial polynomial's coefficients."""
    powers = [(n, m) for m in range(degree + 1) for n in range(m, degree + 1, 2)]
    matrix = np.zeros((len(powers), len(powers)))
    for column, (n, m) in enumerate(orders(degree)):
        for s in range((n - m) // 2 + 1):
            divisor = factorial(s) * factorial((n + m) // 2 - s) * factorial((n - m) // 2 - s)
            matrix[powers.index((n - 2 * s, m)), column] = (-1) ** s * factorial(n - s) / divisor * (n + 1) / np.pi
    return matrix


def zernike_magnitudes(
    points: np.ndarray, offsets: np.ndarray, centres: np.ndarray, radii: np.ndarray, degree: int
) -> np.ndarray:
    """For each run of pixels, what `mahotas.features.zernike_moments` gives on the disc of that centre and radius."""
    shape = owners(offsets)
    scaled = (points - centres.take(shape, 0)) / radii[shape, None]
    sums = native.point_sums(scaled, offsets, degree).view(np.complex128)
    return np.abs(sums @ _from_power_sums(degree)) / np.maximum(sums[:, :1].real, 1e-12)


def line_moments(
    points: np.ndarray,
    tangents: np.ndarray,
    centres: np.ndarray,
    radii: np.ndarray,
    degree: int,
    runs: tuple[np.ndarray, np.ndarray] | None = None,
) -> np.ndarray:
    """Complex moments of lines, as (shape, channel, moment).

    The channels weigh each point by 1, and by the cosine and the sine of twice its line's angle to the radius,
    so their magnitudes change with neither a turn nor a mirror. `runs` gives each shape's points, by number
    and offsets. Without it a shape is every point in its disc, faded toward the edge.
    """
    members, offsets = runs or (np.zeros(0, np.int32),) * 2
    matrix = _from_power_sums(degree).astype(np.complex64)
    sums = native.line_sums(points, tangents, centres, radii, members, offsets, degree).view(np.complex64)
    moments = (sums.reshape(-1, len(matrix)) @ matrix).reshape(len(centres), 3, len(matrix))
    return moments / np.maximum(sums[:, :1, None].real, 1e-6)
