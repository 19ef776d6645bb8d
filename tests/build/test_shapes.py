import numpy as np
from PIL import Image, ImageDraw

from docgraph.build.drawing.drawing import analyse
from docgraph.build.drawing.shapes import COMPONENT, GROUP
from docgraph.build.drawing.tracing.ink import find_ink
from docgraph.build.drawing.vocabulary import fit_vocabulary
from docgraph.demo.drawings import draw_drawing
from docgraph.io.drawings.raster import as_raster


def wired_symbol():
    """A crossed box, with a long wire on each side."""
    image = Image.new("L", (600, 200), 255)
    pen = ImageDraw.Draw(image)
    pen.rectangle((280, 80, 320, 120), outline=0, width=3)
    for line in [(280, 80, 320, 120), (10, 100, 280, 100), (320, 100, 590, 100)]:
        pen.line(line, 0, 3)
    return image


def test_a_group_frees_a_symbol_from_its_wires():
    boxes = group_boxes(wired_symbol())
    assert np.abs(boxes - [280, 80, 320, 120]).max(1).min() < 4
    assert (boxes[:, 2] - boxes[:, 0]).max() < 50


def group_boxes(image):
    drawing = analyse(as_raster(image))
    return drawing.shapes.box[drawing.shapes.kind == GROUP] / drawing.sketch.scale


def test_cutting_the_wires_frees_a_symbol_that_has_no_face():
    image = Image.new("L", (600, 200), 255)
    zigzag = [(280, 100), (288, 82), (304, 118), (320, 82), (336, 118), (344, 100)]
    ImageDraw.Draw(image).line([(10, 100), *zigzag, (590, 100)], 0, 3)
    assert np.abs(group_boxes(image) - [280, 82, 344, 118]).max(1).min() < 5


def test_no_group_keeps_a_long_lead():
    """The lead is short enough to pass for part of the symbol, but it runs on round a corner."""
    image = Image.new("L", (600, 400), 255)
    pen = ImageDraw.Draw(image)
    pen.rectangle((280, 80, 320, 120), outline=0, width=3)
    pen.line([(320, 100), (380, 100), (380, 390), (10, 390)], 0, 3)
    boxes = group_boxes(image)
    round_the_symbol = boxes[boxes[:, 3] < 200]
    assert round_the_symbol[:, 2].max() < 325


def test_a_network_beside_its_captions_is_no_lettering():
    image = wired_symbol()
    pen = ImageDraw.Draw(image)
    for x in range(100, 200, 20):
        pen.line([(x, 20), (x, 40), (x + 12, 40)], 0, 3)
    pen.line([(10, 100), (10, 190), (590, 190), (590, 100)], 0, 3)
    shapes = analyse(as_raster(image)).shapes
    components = shapes[shapes.kind == COMPONENT]
    assert components.lettering[np.argsort(components.radius)].tolist() == [True] * 5 + [False]


def test_ink_is_the_same_in_a_negative_and_in_shade():
    grey = np.asarray(wired_symbol())
    ink = find_ink(grey).mask
    shaded = (grey * np.linspace(0.5, 1, grey.shape[1])).astype(np.uint8)
    assert np.array_equal(find_ink(255 - grey).mask, ink)
    assert np.array_equal(find_ink(shaded).mask, ink)


def test_wide_lines_are_reduced_to_the_working_width():
    ink = find_ink(np.asarray(wired_symbol()).repeat(3, 0).repeat(3, 1))
    assert 0.25 < ink.scale < 0.4 and 2.3 < ink.line_width <= 3.01


def test_a_shape_gets_the_nearest_labels_of_its_kind():
    shapes = analyse(as_raster(draw_drawing("circuits", 0)[0])).shapes
    vocabulary = fit_vocabulary(shapes, 0, 1)
    labels = vocabulary.label(shapes, 2)
    for row in range(0, len(shapes), 7):
        kind = shapes.kind[row]
        point = (np.sqrt(shapes.descriptor[row].astype(float)) - vocabulary.means[kind]) @ vocabulary.axes[kind]
        distances = np.where(vocabulary.kind == kind, np.linalg.norm(vocabulary.centres - point, axis=1), np.inf)
        chosen = labels[row][labels[row] >= 0]
        assert len(chosen) and np.allclose(distances[chosen], np.sort(distances)[: len(chosen)], atol=1e-3)
