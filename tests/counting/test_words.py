import pytest

import docgraph as dg
from docgraph.demo.pdf import write_pdf
from tests.counting.sheets import draw_page
from tests.stored.make import HERE


@pytest.mark.parametrize(
    ("query", "pages"),
    [("FV-101", [1]), ("fv201", [2]), ("FV 201", [2, 1]), ("P1", [1]), ("P12", [2]), ("DN50 P12", [2, 1]), ("-", [])],
)
def test_a_tag_finds_its_sheets(plant, query, pages):
    assert [hit.page for hit in plant.search(text=query)] == pages


def test_a_hit_shows_the_tag(cli, plant):
    (hit,) = cli("search", plant.path, "--text", "hv7", "--json").lines[0]["hits"]
    assert "HV-7" in hit["snippet"]


def test_the_text_of_a_drawing_has_all_its_pages(plant):
    first, second = plant.text("plant.pdf#2").split("\f")
    assert "FV-102" in first.split()
    assert "P12" in second.split()


def test_words_follow_add_refit_and_remove(own_plant, tmp_path):
    annex = write_pdf(tmp_path / "annex.pdf", [draw_page([(200, 150, "Vanne à bille")], [])])
    assert not own_plant.search(text="vanne a")
    own_plant.add(annex)
    own_plant.refit()
    assert [(hit.path, hit.score) for hit in own_plant.search(text="vanne a")] == [(annex, 1)]
    own_plant.remove(annex)
    assert not own_plant.search(text="vanne a")


def test_an_index_with_no_words_says_why(cli):
    run = cli("search", HERE / "5a5c6ae" / "drawings.docgraph", "--text", "R12")
    assert run.status == 2
    assert "scans" in run.err


def test_drawings_have_no_topics(plant):
    with pytest.raises(dg.DocgraphError, match="--graph layout"):
        plant.topics(2)
