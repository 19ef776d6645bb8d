import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFilter

from docgraph.build.drawing.shapes import find_faces
from docgraph.build.drawing.tracing.strokes import trace
from docgraph.demo.drawings import draw_symbol
from docgraph.io.drawings.raster import as_raster
from docgraph.symbols.spotting import Sheet, template_of
from docgraph.symbols.verdict.judge import THRESHOLD


def best_score(name, page):
    tracing = trace(as_raster(page))
    hits = template_of(as_raster(draw_symbol(name, 40))).find(Sheet(tracing.sketch, find_faces(tracing).faces()), 0.3)
    return np.max(hits["score"], initial=0)


def page_with(name, radius=30, angle=0):
    """The symbol, with a wire on each side."""
    page = Image.new("L", (300, 300), 255)
    symbol = draw_symbol(name, radius)
    page.paste(symbol, (150 - symbol.width // 2, 150 - symbol.height // 2))
    for side in (-1, 1):
        ImageDraw.Draw(page).line([(150 + side * radius, 150), (150 + side * 145, 150)], 0, 3)
    return page.rotate(angle, Image.BICUBIC, fillcolor=255)


@pytest.mark.parametrize("name", ["valve", "pump", "resistor", "closed valve"])
@pytest.mark.parametrize(("radius", "angle"), [(30, 37), (20, 90), (80, 200)])
def test_any_size_and_angle(name, radius, angle):
    assert best_score(name, page_with(name, radius, angle)) > THRESHOLD


def test_another_line_weight_and_a_crossing_line():
    assert best_score("pump", page_with("pump", 50).filter(ImageFilter.MinFilter(3))) > THRESHOLD
    crossed = page_with("pump", 40)
    ImageDraw.Draw(crossed).line([(0, 60), (300, 220)], 0, 3)
    assert best_score("pump", crossed) > THRESHOLD


@pytest.mark.parametrize(("asked", "drawn"), [("valve", "closed valve"), ("closed valve", "valve"), ("pump", "lamp")])
def test_other_symbols_stay_below_the_threshold(asked, drawn):
    assert best_score(asked, page_with(drawn)) < THRESHOLD


def test_blank_sheets_and_crops():
    blank = Image.new("L", (50, 50), 255)
    assert best_score("valve", blank) == 0
    assert template_of(as_raster(blank)) is None
