import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont

import docgraph as dg
from docgraph.build.drawing.tracing.strokes import trace
from docgraph.core.box import Box, as_rows
from docgraph.core.linework import Label
from docgraph.io.drawings.raster import Raster
from docgraph.io.programs import has_tesseract
from docgraph.symbols.tags.anchors import ExampleTag
from docgraph.symbols.tags.candidates import Placed
from docgraph.symbols.tags.ocr.glyphs import ReadWord, describe_glyph, proofread
from docgraph.symbols.tags.ocr.words import read_lines, split_lines
from docgraph.symbols.tags.reading import read_tags


def item(x, y, symbol="part", side=20, **pose):
    return Placed(symbol, 1, Box(x - side / 2, y - side / 2, x + side / 2, y + side / 2), **pose)


def words(x, y, text, size=10):
    """Set a line of words, centred on a point."""
    letter = 0.6 * size
    left = x - len(text) * letter / 2
    labels = []
    for word in text.split():
        labels.append(Label(Box(left, y - size / 2, left + len(word) * letter, y + size / 2), word, size))
        left += (len(word) + 1) * letter
    return labels


def tags(items, lines, example=None, **options):
    """`example` is the tag of the first item."""
    examples = [ExampleTag(items[0].symbol, example, 1, items[0].box)] if example else []
    return read_tags(items, {1: [word for line in lines for word in words(*line)]}, examples, **options)


def row(texts, dx, dy, size=10):
    return [(200 * number + dx, dy, text, size) for number, text in enumerate(texts) if text]


ROW = [item(200 * number, 0) for number in range(4)]


@pytest.mark.parametrize(
    "texts",
    [
        ["R1", "R12", "R7", "R104"],
        ["-K3", "-K4", "-Q1", "-K12"],
        ["3-A16", "4-G8", "4-G8", "12-C2"],
        ["main pump", "fan", "BP left", "hoist_motor"],
        ["81", "7", "L1", "007"],
    ],
    ids=lambda texts: texts[0],
)
def test_tags_of_any_form_follow_the_example_and_not_a_nearer_word(texts):
    wire_numbers = row(["14", "15", "16", "17"], 0, 14, size=6)
    assert tags(ROW, [*row(texts, 0, -22), *wire_numbers], texts[0]) == texts


def test_the_example_tells_which_of_two_like_words_is_the_tag():
    above, below = ["A1", "A2", "A3", "A4"], ["A5", "A6", "A7", "A8"]
    lines = [*row(above, 0, -18), *row(below, 0, 18)]
    assert tags(ROW, lines, "A1") == above
    assert tags(ROW, lines, "A5") == below


@pytest.mark.parametrize(("pose", "dx", "dy"), [({"angle": 90}, 0, -22), ({"mirrored": True}, -22, 0)])
def test_a_tag_turns_with_its_symbol(pose, dx, dy):
    lines = [(22, 0, "A1"), (200 + dx, dy, "A2"), (200, 18, "A3")]
    assert tags([item(0, 0), item(200, 0, **pose)], lines, "A1") == ["A1", "A2"]


def test_neighbours_do_not_take_each_others_tags():
    items = [item(40 * number, 0) for number in range(5)]
    lines = [(40 * number + 22, 0, f"C{number}") for number in range(5)]  # each is nearer to the next item
    assert tags(items, lines) == ["C0", "C1", "C2", "C3", "C4"]


def test_an_item_with_no_tag_takes_no_other_kind_of_word():
    lines = [*row(["R1", "R2", "R3", ""], 0, -18), *row(["10k", "4k7", "1M", "22k"], 0, 18)]
    assert tags(ROW, lines, "R1") == tags(ROW, lines) == ["R1", "R2", "R3", None]


def test_a_symbol_that_has_only_a_caption_gets_no_tags():
    lines = [*row(["GND"] * 4, 0, 17), *row(["C1", "C2", "C3", "C4"], 12, -42)]
    assert tags(ROW, lines) == [None] * 4
    assert tags(ROW[:1], lines[:1]) == [None]


def test_a_doubtful_item_chooses_last():
    items = [item(0, 0), item(200, 0), item(225, 0, is_doubtful=True)]
    assert tags(items, [(0, -18, "R1"), (225, -18, "R2")], "R1") == ["R1", "R2", None]


@pytest.mark.parametrize("example", ["PI 101", None])
def test_the_two_lines_of_a_bubble_are_one_tag(example):
    bubbles = [item(200 * number, 0, side=40) for number in range(4)]
    lines = [*row(["PI", "FT", "TIC", "PI"], 0, -7), *row(["101", "102", "103A", "7"], 0, 7)]
    assert tags(bubbles, lines, example) == ["PI-101", "FT-102", "TIC-103A", "PI-7"]


def test_the_tag_of_a_crop_gives_the_form():
    labels = [word for line in [*row(["X1", "X2"], 0, -18), *row(["K8", "K9"], 0, 22)] for word in words(*line)]
    assert read_tags(ROW[:2], {1: labels}, [ExampleTag("part", "K1")]) == ["K8", "K9"]


def test_an_example_whose_tag_is_not_on_the_sheet_is_reported():
    with pytest.warns(dg.DocgraphWarning, match="'R9'"):
        assert tags(ROW[:2], row(["R1", "R2"], 0, -18), "R9") == ["R9", "R2"]


def test_only_words_from_ocr_are_mended_by_the_form_of_the_example():
    lines = row(["Q1", "Ql0", "0S", "Q2O"], 0, -18)
    assert tags(ROW, lines, "Q1", ocr_pages={1}) == ["Q1", "Q10", "Q5", "Q20"]
    assert "Q10" not in tags(ROW, lines, "Q1")


def test_a_misread_glyph_takes_the_reading_of_its_look_alikes():
    bar, ring = np.ones((20, 3), bool), np.pad(np.zeros((14, 8), bool), 3, constant_values=True)
    glyphs = np.array([describe_glyph(bar, 20), describe_glyph(ring, 20)])
    read = [ReadWord(Label(Box(0, 0, 1, 1), text, 1), 0.8, glyphs) for text in ["10"] * 5 + ["40", "410"]]
    assert [label.text for label in proofread([read])[0]] == ["10"] * 7


@pytest.mark.skipif(not has_tesseract(), reason="Tesseract is not installed")
def test_tags_are_read_from_a_scan_across_it_up_it_down_it_and_on_a_wire():
    page = Image.new("L", (1300, 400), 255)
    pen = ImageDraw.Draw(page)
    font = ImageFont.load_default(34)
    items = [item(x, 250, side=70) for x in (150, 400, 650, 900, 1150)]
    pen.line([20, 250, 1280, 250], 0, 3)
    for each, text, angle in zip(items, ["FV-234", "FV-56", "FV-72", "FV-368"], [0, 0, 90, 270]):
        lettering = Image.new("L", font.getbbox(text)[2:], 255)
        ImageDraw.Draw(lettering).text((0, 0), text, 0, font)
        turned = lettering.rotate(angle, expand=True)
        page.paste(turned, (int(each.box.x0), 200 - turned.height))
    pen.text((1010, 249), "FV-45", 0, font, anchor="ls")
    for each in items:
        pen.rectangle(each.box, 255, 0, 3)
    noisy = np.asarray(page) + np.random.default_rng(0).normal(0, 15, (400, 1300))
    sketch = trace(Raster(np.uint8(255) * (noisy > 150))).sketch

    near, _ = split_lines(sketch, as_rows(each.box for each in items))
    (labels,) = proofread([read_lines(near, sketch.scale, "eng", "scan")])
    found = read_tags(items, {1: labels}, [ExampleTag("part", "FV-234", 1, items[0].box)], ocr_pages={1})
    assert found == ["FV-234", "FV-56", "FV-72", "FV-368", "FV-45"]
