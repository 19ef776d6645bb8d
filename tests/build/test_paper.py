import numpy as np
import pytest
from mahotas.features import zernike_moments
from PIL import Image, ImageDraw
from sklearn.metrics import calinski_harabasz_score

from docgraph.build.drawing.clusters import calinski_harabasz
from docgraph.build.drawing.drawing import analyse
from docgraph.build.drawing.paper import proximity_edges, proximity_threshold, zernike_features
from docgraph.io.drawings.raster import as_raster

CORNERS = [(20, 20), (80, 20), (300, 200)]


def three_rings():
    """Two square rings side by side, and far off a third with a bar across it."""
    image = Image.new("L", (400, 300), 255)
    pen = ImageDraw.Draw(image)
    for x, y in CORNERS:
        pen.rectangle((x, y, x + 39, y + 39), outline=0, width=3)
    pen.line([(320, 200), (320, 239)], 0, 3)
    return image


def test_components_have_their_boxes_and_mahotas_magnitudes():
    shapes = analyse(as_raster(three_rings()), "paper").shapes
    shapes = shapes[np.argsort(shapes.centre[:, 0])]
    assert shapes.box.tolist() == [[x, y, x + 40, y + 40] for x, y in CORNERS]
    for (x, y), descriptor in zip(CORNERS, shapes.descriptor):
        pixels = np.asarray(three_rings())[y : y + 40, x : x + 40] == 0
        inked = np.argwhere(pixels)
        radius = np.linalg.norm(inked - inked.mean(0), axis=1).max() + 1
        assert descriptor == pytest.approx(zernike_moments(pixels, radius, 6), abs=1e-6)


def test_pixels_that_touch_at_a_corner_are_one_component():
    image = three_rings()
    ImageDraw.Draw(image).rectangle((120, 60, 159, 99), outline=0, width=3)
    assert [80, 20, 160, 100] in analyse(as_raster(image), "paper").shapes.box.tolist()


def test_only_close_centres_are_joined():
    drawing = analyse(as_raster(three_rings()), "paper")
    assert np.sort(drawing.shapes.centre[drawing.edges, 0]).tolist() == [[40, 100]]


def test_a_crowd_lowers_the_threshold():
    row = np.column_stack([100.0 * np.arange(30), np.zeros(30)])
    assert proximity_threshold(row) == 160
    crowd = np.column_stack([np.arange(20.0), np.full(20, 1000)])
    points = np.vstack([row, crowd])
    assert np.bincount(proximity_edges(points, proximity_threshold(points)).ravel()).max() == 12


def test_magnitudes_ignore_a_turn_and_the_size_of_a_large_component():
    letter = np.zeros((48, 32), bool)
    letter[:, :8] = letter[-8:] = True
    assert zernike_features(np.rot90(letter)) == pytest.approx(zernike_features(letter), abs=1e-6)
    assert zernike_features(letter.repeat(4, 0).repeat(4, 1)) == pytest.approx(zernike_features(letter), abs=1e-6)


def test_the_stopping_criterion_is_scikit_learns():
    random = np.random.default_rng(0)
    points = random.normal(size=(50, 3))
    classes = random.integers(1, 5, 50)
    assert calinski_harabasz(points, classes) == pytest.approx(calinski_harabasz_score(points, classes))
