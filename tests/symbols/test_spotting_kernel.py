"""Flaws and poses of plain figures, whose answers are known from their geometry."""

from dataclasses import fields

import numpy as np
import pytest
from PIL import Image, ImageDraw

from docgraph.build.drawing.shapes import find_faces
from docgraph.build.drawing.tracing.strokes import trace
from docgraph.io.drawings.raster import as_raster
from docgraph.symbols.spotting import FlawWeights, Sheet, SpotSettings, template_of

SIDE = 48  # pixels: so small that all of its stroke points are sampled
BAR = [(0, SIDE // 2), (SIDE, SIDE // 2)]
FLAW_NAMES = [flaw.name for flaw in fields(FlawWeights)]


def square(margin, *lines):
    image = Image.new("L", (SIDE + 2 * margin + 1, SIDE + 2 * margin + 1), 255)
    pen = ImageDraw.Draw(image)
    for line in ([(0, 0), (SIDE, 0), (SIDE, SIDE), (0, SIDE), (0, 0), (SIDE, 0)], *lines):
        pen.line([(x + margin, y + margin) for x, y in line], 0, 3)
    return as_raster(image)


def sheet_of(raster):
    tracing = trace(raster)
    return Sheet(tracing.sketch, find_faces(tracing).faces())


def best_flaws(example, page):
    lenient = SpotSettings(misses=10)  # so that a poor fit is scored, and not dropped early
    hits = template_of(example, lenient).find(sheet_of(page), 0.3)
    return dict(zip(FLAW_NAMES, hits[0]["flaws"]))


def test_a_bar_that_only_the_example_has_is_missing():
    """The bar is a fifth of the strokes, and its ends lie near the frame."""
    flaws = best_flaws(square(10, BAR), square(100))
    assert flaws["missing"] == pytest.approx(0.2, abs=0.04)
    assert flaws["extra"] < 0.03


def test_a_bar_that_only_the_sheet_has_is_extra():
    flaws = best_flaws(square(10), square(100, BAR))
    assert flaws["extra"] == pytest.approx(0.2, abs=0.04)
    assert flaws["missing"] < 0.03


def test_a_rough_seed_is_pulled_onto_the_symbol():
    template = template_of(square(10))
    sheet = sheet_of(square(100))
    centre_in_example = template.sketch.joints.mean(0)
    centre_on_sheet = np.full(2, (100 + SIDE / 2 + 0.5) * sheet.scale)
    seed = [*centre_in_example, *(centre_on_sheet + [2, -2]), sheet.scale / template.sketch.scale]
    hits = template.find(sheet, 0.3, seeds=np.array([seed], np.float32))
    assert hits[0]["pose"][4:6] == pytest.approx(centre_on_sheet, abs=1)
