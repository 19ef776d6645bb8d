import json

import pandas as pd
import pytest
from PIL import Image, ImageOps

import docgraph as dg
from docgraph.demo.drawings import draw_symbol
from tests.reference import f1


@pytest.mark.parametrize("name", ["valve", "closed valve", "resistor", "filter", "pump", "bed", "table"])
def test_the_default_threshold_gives_the_count(index, truth, name):
    assert f1(index.spot(draw_symbol(name, 36)), truth, name) > 0.9


def test_a_box_on_an_indexed_drawing(index, truth):
    path, box = next((path, s.box) for path, own in truth.items() for s in own if s.name == "sofa")
    spots = index.spot((path.name, box))
    assert f1(spots, truth, "sofa") > 0.9
    assert spots.counts()["count"].tolist() == [sum(s.name == "sofa" for s in own) for own in truth.values()]


def test_several_examples_and_counter_examples(index, truth):
    valve, closed = draw_symbol("valve"), draw_symbol("closed valve")
    assert len(index.spot(valve, closed)) == len(index.spot(valve)) + len(index.spot(closed))
    diode, planted = draw_symbol("diode"), sum(s.name == "diode" for own in truth.values() for s in own)
    loose = index.spot(diode, threshold=0.6)  # other symbols hold triangles too
    refined = index.spot(diode, unlike=[(loose[planted].document, loose[planted].box)], threshold=0.6)
    assert f1(refined, truth, "diode") > f1(loose, truth, "diode")
    assert f1(refined[:planted], truth, "diode") == 1


@pytest.mark.parametrize("mirrored", [False, True])
def test_angle_scale_and_mirror(tmp_path, mirrored):
    large, page = draw_symbol("bed", 90), Image.new("L", (400, 400), 255)
    page.paste((ImageOps.mirror(large) if mirrored else large).rotate(40, Image.BICUBIC, True, fillcolor=255), (50, 50))
    page.save(tmp_path / "a.png")
    (spot,) = dg.Index.build(tmp_path / "a.png", tmp_path / "i").spot(draw_symbol("bed", 45))
    assert (spot.angle, spot.scale, spot.mirrored) == (pytest.approx(40, abs=2), pytest.approx(2, abs=0.06), mirrored)


def test_the_command_and_its_exports(cli, index, tmp_path):
    crop = tmp_path / "valve.png"
    draw_symbol("valve").save(crop)
    (line,) = cli("spot", index.path, crop, "--json", "-o", tmp_path / "a.csv", "--marked", tmp_path / "marked").lines
    assert pd.read_csv(tmp_path / "a.csv")["x0"].tolist() == [hit["box"][0] for hit in line["hits"]] != []
    assert len(list((tmp_path / "marked").iterdir())) == len({hit["path"] for hit in line["hits"]})
    done = cli("spot", index.path, crop, tmp_path / "gone.png", "--top", 3, "--json", "-o", tmp_path / "a.json")
    assert done.status == 3 and "gone.png" in done.err
    annotations = json.loads((tmp_path / "a.json").read_text())["annotations"]
    assert [each["score"] for each in annotations] == [hit["score"] for hit in done.lines[0]["hits"]]
    assert len(annotations) == 3
    assert cli("spot", index.path, "plans-00.png:5000,0,5100,9").status == 2
