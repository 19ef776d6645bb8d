import numpy as np
import pytest
from mahotas.features import zernike_moments

from docgraph.build.drawing.zernike import line_moments, zernike_magnitudes
from docgraph.core.runs import offsets_of


@pytest.mark.parametrize("degree", [0, 6, 7, 12])
def test_equals_mahotas(degree):
    random = np.random.default_rng(degree)
    images = [random.random((31, 25)) < 0.3 for _ in range(10)]
    pixels = [np.argwhere(image).astype(float) for image in images]
    centres = np.array([points.mean(0) for points in pixels])
    radii = random.uniform(8, 22, 10)
    offsets = offsets_of([len(points) for points in pixels])
    ours = zernike_magnitudes(np.vstack(pixels), offsets, centres, radii, degree)
    assert ours == pytest.approx(np.array([zernike_moments(i, r, degree) for i, r in zip(images, radii)]), abs=1e-6)


def test_line_moments_ignore_turn_scale_and_mirror():
    def magnitudes(points, tangents, radius):
        xy = [np.column_stack([z.real, z.imag]) for z in (points + 100 + 100j, tangents)]
        return np.abs(line_moments(*xy, np.array([[100.0, 100.0]]), np.array([radius]), 7))

    random = np.random.default_rng(0)
    turn = np.exp(0.8j)
    points = random.normal(0, 3, 50) + 1j * random.normal(0, 2, 50)
    tangents = np.exp(6j * random.random(50))
    plain = magnitudes(points, tangents, 10.0)
    assert magnitudes(2 * turn * points.conj(), turn * tangents.conj(), 20.0) == pytest.approx(plain, abs=1e-3)
    assert magnitudes(points.real + 2j * points.imag, tangents, 10.0) != pytest.approx(plain, abs=1e-2)
