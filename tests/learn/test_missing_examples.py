"""A model's `examples` may be emptied. Revising it must then say so, and lose nothing that it knew."""

import json
from dataclasses import replace

import pytest

import docgraph as dg
from docgraph.demo.documents import write_documents
from tests.samples import notice, write_pages


def without_examples(model, path, keep=0):
    model.save(path)
    stored = json.loads(path.read_text("utf-8"))
    stored["examples"] = stored["examples"][:keep]
    path.write_text(json.dumps(stored), "utf-8")
    return dg.Model.load(path)


def bodies(model):
    return set(model.rules.to_frame()["prolog"])


def answers(path, model):
    analysis = dg.analyze(path, model)
    return {"class": analysis.class_, **analysis.fields}


@pytest.mark.parametrize("keep", [0, 2])
def test_a_class_is_not_relearned_from_the_new_pages_alone(model, unseen, tmp_path, keep):
    emptied = without_examples(dg.Model.load(model), tmp_path / "m.json", keep)
    known_rules = bodies(emptied)
    known_labels = emptied.labels
    for seed in (30, 31):  # the second time, the model has an example again
        folder = tmp_path / str(seed)
        (invoice,) = write_documents(folder, ["invoice"], [seed])
        (folder / "class.csv").write_text(f"file,class\n{invoice.name},invoice\n")
        with pytest.warns(dg.DocgraphWarning, match="examples.*invoice.*are missing"):
            changes = dg.revise(emptied, folder, folder / "class.csv")
        emptied.save(tmp_path / "m.json")
        emptied = dg.Model.load(tmp_path / "m.json")
        assert not any("relearned" in change for change in changes)
        assert known_rules <= bodies(emptied)
        assert emptied.labels == known_labels
    assert {path: answers(path, emptied) for path in unseen} == unseen


def test_strict_rules_are_kept_and_the_new_page_is_still_learned(tmp_path):
    learned = dg.learn(write_pages(tmp_path / "old", [notice(seed) for seed in range(6)]), learner="incremental")
    emptied = without_examples(learned, tmp_path / "m.json")
    known_rules = bodies(emptied)
    for seed in (20, 21):
        page = notice(seed)
        swapped = {"heading": "note", "note": "heading", "body": "body"}
        page = replace(page, regions=[replace(region, label=swapped[region.label]) for region in page.regions])
        (path,) = write_pages(tmp_path / str(seed), [page])
        with pytest.warns(dg.DocgraphWarning, match="are missing"):
            dg.revise(emptied, path)
        emptied.save(tmp_path / "m.json")
        emptied = dg.Model.load(tmp_path / "m.json")
        assert known_rules <= bodies(emptied)
        given = {region.id: region.label for region in dg.analyze(path, emptied).pages[0].regions}
        assert given == {region.id: region.label for region in page.regions}


@pytest.mark.filterwarnings("ignore:.*contradicts")
def test_an_example_that_moves_to_another_class_is_not_missing(tmp_path):
    first, second = (replace(notice(seed), class_="a") for seed in range(2))
    model = dg.learn(write_pages(tmp_path / "1", [first]))
    dg.revise(model, write_pages(tmp_path / "2", [replace(first, class_="b")]))
    assert "relearned the class a" in dg.revise(model, write_pages(tmp_path / "3", [second]))
