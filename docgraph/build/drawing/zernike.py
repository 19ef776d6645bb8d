"""Zernike moments of many shapes at once (Khotanzad and Hong)."""

from functools import cache
from math import factorial

import numpy as np

from docgraph.core.native import native
from docgraph.core.runs import owners

CHANNELS = 3  # of `line_moments`


def orders(degree: int) -> list[tuple[int, int]]:
    """List each moment's degree n and repetition m, in the order that mahotas uses."""
    return [(n, m) for n in range(degree + 1) for m in range(n % 2, n + 1, 2)]


def zernike_magnitudes(
    points: np.ndarray, offsets: np.ndarray, centres: np.ndarray, radii: np.ndarray, degree: int
) -> np.ndarray:
    """For each run of pixels, return what `mahotas.features.zernike_moments` gives on that centre and radius."""
    shape_of_point = owners(offsets)
    in_unit_disc = (points - centres.take(shape_of_point, 0)) / radii[shape_of_point, None]
    sums = native.point_sums(in_unit_disc, offsets, degree).view(np.complex128)
    masses = np.maximum(sums[:, :1].real, 1e-12)
    return np.abs(sums @ _power_sums_to_moments(degree)) / masses


def line_moments(
    points: np.ndarray,
    tangents: np.ndarray,
    centres: np.ndarray,
    radii: np.ndarray,
    degree: int,
    runs: tuple[np.ndarray, np.ndarray] | None = None,
) -> np.ndarray:
    """Return the complex moments of lines, indexed by shape, channel and moment.

    The channels weigh each point by 1, and by the cosine and the sine of twice its line's angle to the radius,
    so their magnitudes change with neither a turn nor a mirror. `runs` gives each shape's points, by number
    and offsets. Without it a shape is every point in its disc, faded toward the edge.
    """
    nothing = np.zeros(0, np.int32)
    members, offsets = runs or (nothing, nothing)
    matrix = _power_sums_to_moments(degree).astype(np.complex64)
    sums = native.line_sums(points, tangents, centres, radii, members, offsets, degree).view(np.complex64)
    moments = (sums.reshape(-1, len(matrix)) @ matrix).reshape(len(centres), CHANNELS, len(matrix))
    masses = np.maximum(sums[:, :1, None].real, 1e-6)
    return moments / masses


@cache
def _power_sums_to_moments(degree: int) -> np.ndarray:
    """A moment is a fixed sum of the kernel's power sums, with its radial polynomial's coefficients."""
    powers = [(n, m) for m in range(degree + 1) for n in range(m, degree + 1, 2)]
    matrix = np.zeros((len(powers), len(powers)))
    for column, (n, m) in enumerate(orders(degree)):
        for s in range((n - m) // 2 + 1):
            divisor = factorial(s) * factorial((n + m) // 2 - s) * factorial((n - m) // 2 - s)
            coefficient = (-1) ** s * factorial(n - s) / divisor
            matrix[powers.index((n - 2 * s, m)), column] = coefficient * (n + 1) / np.pi
    return matrix
