"""Vector pages in an index."""

import shutil
from pathlib import Path

import numpy as np
import pytest

import docgraph as dg
from docgraph.symbols import spot
from tests.stored.make import RELEASES
from tests.symbols.sheets import twins


@pytest.fixture(scope="module")
def sheet():
    sheet = twins()
    sheet.words = [(480 + 385j, "PLANT")]
    sheet.lines.append([60 + 153j, 60 + 180j])  # a wire that ends on the first resistor's side
    return sheet


@pytest.fixture(scope="module")
def twin_index(sheet, tmp_path_factory):
    """The same sheet as PDF and as SVG, whose files are gone."""
    folder = tmp_path_factory.mktemp("twins")
    files = [sheet.pdf(folder / "a.pdf"), sheet.svg(folder / "a.svg")]
    index = dg.Index.build(files, folder / "a.docgraph", jobs=1)
    for file in files:
        file.unlink()
    return index


def test_a_page_counts_the_same_as_pdf_and_as_svg_before_and_after_a_refit(twin_index, sheet, tmp_path):
    index = dg.Index(shutil.copy(twin_index.path, tmp_path), jobs=1)
    legend = {name: ("a.pdf", boxes[1]) for name, boxes in sheet.planted.items() if "valve" in name}
    for _ in range(2):
        assert [len(index.spot(example)) for example in legend.values()] == [8, 8, 8]
        assert index.spot(legend["valve"]).counts()["count"].tolist() == [4, 4]
        assert index.search(text="plant")[0].document.name == "a.pdf"
        index.refit()


def test_a_picture_of_the_page_shows_its_words(twin_index):
    assert np.asarray(twin_index.image("a.svg", [478, 375, 520, 388])).min() < 128


def test_the_command_lists_doubtful_places_apart(cli, twin_index, sheet):
    example = "a.pdf:" + ",".join(f"{corner:.1f}" for corner in sheet.planted["resistor"][1])
    [line] = cli("spot", twin_index.path, example, "--json").lines
    assert (len(line["hits"]), len(line["doubtful"])) == (6, 2)
    assert "and 2 doubtful" in cli("spot", twin_index.path, example).out


def test_a_vector_page_raises_the_format_of_an_earlier_index(sheet, tmp_path):
    index = dg.Index(shutil.copy(RELEASES[0] / "drawings.docgraph", tmp_path), jobs=1)
    assert index.info()["format"] == 1
    index.add(sheet.svg(tmp_path / "a.svg"))
    assert index.info()["format"] == 2
    assert len(index.spot(("a.svg", sheet.planted["zener"][0]))) == 4


@pytest.mark.parametrize(("name", "pumps"), [("blocks.dxf", 7), ("symbols.svg", 3)])
def test_a_crop_finds_the_pumps_of_the_cad_cases(name, pumps):
    cases = next(Path(__file__).parents[1].rglob("blocks.dxf")).parent
    assert len(spot(cases / "pump.png", cases / name)) == pumps
