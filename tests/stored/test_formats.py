"""What any release stored opens whole: it answers as it did then, and it can still be changed."""

import json
import shutil

import pytest

import docgraph as dg
from docgraph.core.document import Box, Page, Region
from docgraph.demo.documents import write_documents
from tests.samples import texts, write_lines, write_pages
from tests.stored.make import RELEASES, drawing
from tests.stored.questions import INDEXES, ask_model


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request, tmp_path):
    """A copy of a release's folder."""
    return shutil.copytree(request.param, tmp_path / "release")


def roughly(answer):
    """Scores may differ in their last digits from one processor or library to the next."""
    if isinstance(answer, dict):
        return {key: roughly(value) for key, value in answer.items()}
    if isinstance(answer, list):
        return [roughly(item) for item in answer]
    return pytest.approx(answer, abs=2e-3) if isinstance(answer, float) else answer


def recorded(release, name):
    return roughly(json.loads((release / "answers.json").read_text())[name])


def assert_same_places(spots, earlier_spots):
    """A later release may score a copy otherwise, and fit its box a little better."""
    assert sorted(spot[0] for spot in spots) == sorted(spot[0] for spot in earlier_spots)
    for name, *box, _ in earlier_spots:
        assert any(spot[0] == name and spot[1:5] == pytest.approx(box, abs=4) for spot in spots)


def test_the_first_release_is_kept():
    assert "5a5c6ae" in [folder.name for folder in RELEASES]


@pytest.mark.parametrize("name", INDEXES)
def test_an_index_answers_as_it_did(release, name):
    with dg.Index(release / f"{name}.docgraph") as index:
        answers = INDEXES[name](index, release)
    expected = json.loads((release / "answers.json").read_text())[name]
    assert_same_places(answers.pop("valves", []), expected.pop("valves", []))
    assert answers == roughly(expected)


def test_a_model_answers_as_it_did(release):
    assert ask_model(dg.Model.load(release / "model.json"), release) == recorded(release, "model")


@pytest.mark.parametrize("name", ["drawings", "paper"])
def test_an_index_of_drawings_can_be_changed(release, name, tmp_path):
    index = dg.Index(release / f"{name}.docgraph")
    assert index.thumbnail(0).width == 256
    drawing(7).save(tmp_path / "new.png")
    assert index.add(tmp_path / "new.png") == 1
    assert index.remove("/samples/0.png") == 1
    assert index.search(drawing(7))[0].path.name == "new.png"


def test_an_index_of_pages_can_be_changed(release):
    index = dg.Index(release / "pages.docgraph")
    index.add(release / "invoice.pdf")
    index.refit()
    assert len(index) == 4
    assert index.fields("invoice.pdf") == recorded(release, "model")["fields"]


def test_an_index_of_texts_can_be_changed(release, tmp_path):
    index = dg.Index(release / "texts.docgraph")
    assert index.add(write_lines(tmp_path / "more.jsonl", texts([15])), update="svd") == 1
    assert {hit.id for hit in index.search(text="violin choir", top=4)} == {f"music-{n}" for n in (3, 7, 11, 15)}


def test_a_model_can_be_revised(release, tmp_path):
    model = dg.Model.load(release / "model.json")
    write_documents(tmp_path / "new", ["article"], range(2))
    dg.revise(model, tmp_path / "new", tmp_path / "new" / "labels.csv")
    assert model.classes == ["invoice", "letter", "article"]
    assert dg.analyze(release / "invoice.pdf", model).fields == recorded(release, "model")["fields"]


def test_only_a_new_model_gets_the_finer_regions(release, model, tmp_path):
    dg.Model.load(release / "model.json").save(saved := tmp_path / "saved.json")
    assert [json.loads(path.read_text())["format"] for path in (saved, model)] == [1, 2]
    assert [len(dg.analyze(release / "invoice.pdf", path).tables) for path in (saved, model)] == [0, 1]


def test_an_empty_label_keeps_its_meaning_in_format_1(tmp_path):
    regions = [Region(f"r{row}", Box(50, 100 * row, 300, 100 * row + 40), text="words") for row in range(3)]
    (path,) = write_pages(tmp_path, [Page(600, 800, regions)])
    under = {"nodes": [{}, {"label": ""}], "edges": [[0, 1, {"relation": "above"}]]}
    rules = [
        {"concept": "label", "label": "top", "weight": 9, "if": {"nodes": [{"top": [None, 0.01]}]}},
        {"concept": "label", "label": "under", "weight": 1, "layer": 2, "if": under},
    ]
    stored = {"type": "docgraph model", "format": 1, "classes": [{"name": None, "rules": rules}]}
    (tmp_path / "old.json").write_text(json.dumps(stored))
    dg.Model.load(tmp_path / "old.json").save(tmp_path / "saved.json")
    for model in ("old.json", "saved.json"):
        assert [r.label for r in dg.analyze(path, tmp_path / model).pages[0].regions] == ["top", "under", "under"]
