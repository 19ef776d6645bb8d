from collections import Counter

import numpy as np
import pytest
from PIL import Image, ImageDraw

from docgraph.build.drawing.drawing import analyse
from docgraph.build.drawing.relations import edge_name
from docgraph.build.drawing.shapes import COMPONENT, KINDS
from docgraph.build.drawing.tracing.strokes import trace
from docgraph.demo.drawings import draw_drawing
from docgraph.io.drawings.raster import as_raster


def window():
    """A square with a bar across it, a ring in one half, and a separate line."""
    image = Image.new("L", (400, 300), 255)
    pen = ImageDraw.Draw(image)
    pen.rectangle((40, 40, 240, 240), outline=0, width=3)
    pen.line([(140, 40), (140, 240)], 0, 3)
    pen.ellipse((55, 100, 125, 170), outline=0, width=3)
    pen.line([(300, 40), (300, 240)], 0, 3)
    return as_raster(image)


def test_strokes_are_cut_at_junctions_and_corners():
    sketch = trace(window()).sketch
    assert Counter(sketch.degrees.tolist()) == {2: 4, 3: 2, 1: 2}
    assert len(sketch.ends) == 9 and (sketch.ends < 0).sum() == 2


def test_nodes_and_edges():
    drawing = analyse(window())
    kinds = Counter(KINDS[kind] for kind in drawing.shapes.kind)
    assert (kinds["component"], kinds["face"], kinds["stroke"], kinds["disc"]) == (3, 3, 9, 16)
    assert {"touches-square-similar", "touches-straight-same", "touches-same"} <= set(
        map(edge_name, drawing.edge_labels)
    )
    assert sum(edge_name(label).startswith("inside") for label in drawing.edge_labels) == 4


@pytest.mark.parametrize(("neighbourhood", "pairs"), [("near", 3), ("voronoi", 2), ("adjacency", 0)])
def test_neighbourhoods(neighbourhood, pairs):
    drawing = analyse(window(), neighbourhood=neighbourhood)
    assert (drawing.shapes.kind[drawing.edges] == COMPONENT).all(1).sum() == pairs


def test_captions_are_lettering_and_wires_are_not():
    image, planted = draw_drawing("circuits", 0)
    shapes = analyse(as_raster(image)).shapes
    letters = shapes[(shapes.kind == COMPONENT) & shapes.lettering]
    assert 1.5 * len(planted) < len(letters) <= 3 * len(planted)


def test_a_hairline_stays_in_one_piece():
    image = Image.new("L", (200, 200), 255)
    ImageDraw.Draw(image).line([(10, 10), (150, 150), (190, 20)], 0, 1)
    assert (analyse(as_raster(image)).shapes.kind == COMPONENT).sum() == 1


@pytest.mark.parametrize("method", ["default", "paper"])
@pytest.mark.parametrize("size", [(1, 1), (1, 300), (2, 2), (60, 60), (300, 3)])
@pytest.mark.parametrize("density", [0, 0.05, 0.5, 1])
def test_degenerate_pages(method, size, density):
    pixels = np.where(np.random.default_rng(0).random(size) < density, 0, 255).astype(np.uint8)
    for neighbourhood in ("near", "voronoi", "adjacency"):
        drawing = analyse(as_raster(pixels), method, neighbourhood)
        assert np.isfinite(drawing.shapes.descriptor).all() and drawing.edges.max(initial=-1) < len(drawing.shapes)
