from dataclasses import astuple

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageOps

import docgraph as dg
from docgraph.core.box import overlaps
from docgraph.demo.drawings import draw_drawing, draw_symbol
from docgraph.symbols import spot
from docgraph.symbols.ranking import CANDIDATE, Candidates, rank


@pytest.mark.parametrize("enlargement", [1, 3])
def test_boxes_are_in_the_drawings_own_pixels(enlargement):
    drawing, planted = draw_drawing("piping", 1)
    drawing = drawing.resize((drawing.width * enlargement, drawing.height * enlargement))
    copies = spot(draw_symbol("valve"), np.asarray(drawing))
    true_boxes = np.array([symbol.box for symbol in planted if symbol.name == "valve"]) * enlargement
    assert len(copies) == len(true_boxes)
    assert overlaps(true_boxes, np.array([copy.box for copy in copies])).max(1).min() > 0.6
    assert [copy.score for copy in copies] == sorted((copy.score for copy in copies), reverse=True)


def test_the_pages_of_a_file_give_what_an_index_gives(tmp_path):
    first, *others = (draw_drawing("piping", seed)[0] for seed in range(3))
    first.save(tmp_path / "book.tif", save_all=True, append_images=others)
    examples = [draw_symbol("valve"), draw_symbol("pump")]
    options = {"unlike": [draw_symbol("closed valve")], "top": 30}
    with dg.Index.build(tmp_path / "book.tif", tmp_path / "book.docgraph", jobs=1) as index:
        hits = index.spot(*examples, **options)
    expected = [(hit.box, hit.score, hit.angle, hit.scale, hit.mirrored, hit.page) for hit in hits]
    copies = spot(examples, tmp_path / "book.tif", **options)
    assert [astuple(copy) for copy in copies] == expected
    assert {copy.page for copy in copies} == {1, 2, 3}


@pytest.mark.parametrize("mirrored", [False, True])
def test_a_copy_says_how_the_example_was_placed(mirrored):
    flag = Image.new("L", (160, 160), 255)
    ImageDraw.Draw(flag).line([(50, 130), (50, 30), (120, 45), (50, 80), (90, 105)], 0, 3)
    drawing = (ImageOps.mirror(flag) if mirrored else flag).resize((240, 240), Image.BICUBIC)
    [copy] = spot(flag, drawing.rotate(40, Image.BICUBIC, expand=True, fillcolor=255), top=1)
    assert copy.mirrored == mirrored
    assert (copy.angle, copy.scale) == (pytest.approx(40, abs=3), pytest.approx(1.5, abs=0.1))


def test_a_counter_example_takes_its_own_places():
    drawing, _ = draw_drawing("piping", 1)
    valve = draw_symbol("valve")
    struck_out = valve.copy()
    ImageDraw.Draw(struck_out).line([(valve.width // 2, 4), (valve.width // 2, valve.height - 4)], 0, 3)
    drawing = ImageOps.expand(drawing, (100, 0, 0, 0), 255)
    drawing.paste(struck_out, (10, 300))

    def copies_in_margin(**options):
        return sum(copy.box.x1 < 100 for copy in spot(valve, drawing, threshold=0.5, **options))

    assert copies_in_margin() == 1
    assert copies_in_margin(unlike=struck_out) == 0
    assert len(spot(valve, drawing, unlike=struck_out)) == 4


def test_feedback_favours_the_hits_that_look_like_the_best():
    records = np.zeros(60, CANDIDATE)
    records["score"] = [0.9] * 20 + [0.7] * 40
    portraits = np.array([[1, 0]] * 20 + [[0, 1]] * 20 + [[1, 0]] * 20, np.float16)
    records["page"] = range(60)
    hits = rank([Candidates(records, portraits)])
    assert hits["page"][hits["score"] >= 0.6].tolist() == [*range(20), *range(40, 60)]
    assert hits["score"][0] == pytest.approx(0.9, abs=1e-3)


def test_blank_and_senseless_input(tmp_path):
    blank = Image.new("L", (50, 50), 255)
    valve = draw_symbol("valve")
    assert spot(valve, blank) == []
    with pytest.raises(dg.InputError, match="no strokes"):
        spot(blank, valve)
    with pytest.raises(dg.InputError, match="missing"):
        spot(valve, tmp_path / "missing.png")
    for example, options in [([], {}), (3, {}), (valve, {"top": 0}), (valve, {"threshold": 75})]:
        with pytest.raises(ValueError, match=r"example|expected a path|top|threshold"):
            spot(example, blank, **options)
