"""What any release stored opens whole: it answers, and it can still be changed."""

import shutil

import pytest

import docgraph as dg
from docgraph.demo.documents import write_documents
from docgraph.demo.drawings import draw_symbol
from docgraph.learn.model import storage
from docgraph.retrieval.storage import store
from tests.samples import texts, write_lines
from tests.stored.make import HERE, drawing


@pytest.fixture(params=range(1, store.FORMAT + 1))
def opened(request, tmp_path):
    return lambda name: dg.Index(shutil.copy(HERE / f"{name}-{request.param}.docgraph", tmp_path))


def test_an_index_of_drawings(opened, tmp_path):
    index = opened("drawings")
    assert index.search(drawing(1).rotate(90, expand=True))[0].path.name == "1.png"
    assert index.symbols[0].name == "first" and index.search(symbols=["first"]) and index.spot(draw_symbol("valve"))
    assert index.graph(0).n_edges and index.thumbnail(0).width == 256 and len(index.map().points) == 3
    drawing(7).save(tmp_path / "new.png")
    assert index.add(tmp_path / "new.png") == index.remove("/samples/0.png") == 1
    assert index.search(drawing(7))[0].path.name == "new.png"


def test_an_index_of_pages(opened, unseen):
    index, invoice = opened("pages"), next(iter(unseen))
    assert index.search(invoice)[0].document.class_ == "invoice"
    assert index.search(text="society for botany")[0].path.name == "letter-01-botany.pdf"
    index.add(invoice)
    index.refit()
    assert len(index) == 4 and index.fields(invoice)["total"] == unseen[invoice]["total"]


def test_an_index_of_texts(opened, tmp_path):
    index = opened("texts")
    assert index.add(write_lines(tmp_path / "more.jsonl", texts([15])), update="svd") == 1
    assert {hit.id for hit in index.search(text="violin choir", top=4)} == {f"music-{n}" for n in (3, 7, 11, 15)}


@pytest.mark.parametrize("version", range(1, storage.FORMAT + 1))
def test_a_model(version, unseen, tmp_path):
    model, invoice = dg.Model.load(HERE / f"model-{version}.json"), next(iter(unseen))
    write_documents(tmp_path, ["article"], range(2))
    dg.revise(model, tmp_path, tmp_path / "labels.csv")
    done = dg.analyze(invoice, model)
    assert {"class": done.class_, **done.fields} == unseen[invoice] and len(model.classes) == 3
