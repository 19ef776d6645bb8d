import shutil

import pytest

import docgraph as dg
from docgraph.explorer.opening import open_session
from tests.samples import notice, write_pages


@pytest.fixture
def act(unseen, model, tmp_path):
    session = open_session(list(unseen)[-4:], shutil.copy(model, tmp_path), None)

    def ask(action, **values):
        reply = session.answer({"action": action, "values": {"file": 0, "number": 1} | values})
        assert "error" not in reply, reply
        return reply["result"]

    ask.session = session
    return ask


def test_each_correction_is_saved_and_undone(act, model, tmp_path):
    first = act("page")
    order = first["order"]
    assert "title: the text that begins" in next(
        region["reason"] for region in first["regions"] if region["label"] == "title"
    )
    assert act("move", id=order[0], by=1)["order"][:2] == order[1::-1]
    assert len(act("merge", ids=order[4:6])["regions"]) == len(order) - 1
    assert len(act("split", id=order[4], line=2)["regions"]) == len(order)
    act("retype", ids=order[-1:], name="table")
    last = act("classify", name="report")
    (saved,) = (tmp_path / "corrections").iterdir()
    page = dg.analyze(saved).pages[0]
    assert (page.class_, page.order, page.in_order()[-1].type) == ("report", last["order"], "table")
    assert "report" in dg.Model.load(tmp_path / "model.json").classes
    assert len(act("step", by=-40)["regions"]) <= len(order)
    for _ in range(6):
        back = act("undo")
    assert back["regions"] == first["regions"] and not saved.exists()
    assert (tmp_path / "model.json").read_bytes() == model.read_bytes()


def test_the_least_certain_page_is_one_of_an_unknown_style(unseen, model, tmp_path):
    (strange,) = write_pages(tmp_path, [notice(0)])
    session = open_session(
        [*list(unseen)[:3], strange, list(unseen)[4]], dg.Model.load(model), tmp_path / "corrections"
    )
    assert session.least_certain()["file"] == 3
    session.accept(3, 1)
    assert session.least_certain()["file"] != 3


def test_a_model_that_changed_meanwhile_is_left_alone(act, tmp_path):
    dg.Model().save(tmp_path / "model.json")
    reply = act.session.answer({"action": "accept", "values": {"file": 0, "number": 1}})
    assert "something else has changed it" in reply["error"]
    assert not dg.Model.load(tmp_path / "model.json").classes
