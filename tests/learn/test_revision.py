import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import docgraph as dg
from docgraph.core.edits import join_regions
from docgraph.demo.documents import write_documents
from docgraph.learn.induction.rectangles import iterated_discrimination
from docgraph.learn.model.regions.background import abduced, facts_of
from docgraph.learn.model.regions.describe import describe
from docgraph.learn.model.theory import Background
from tests.samples import notice, write_pages


def labels(page):
    return {region.id: region.label for region in page.regions}


@settings(max_examples=5)
@given(st.randoms(use_true_random=True), st.booleans())
def test_the_model_agrees_with_every_example_so_far(tmp_path_factory, random, is_learned_first):
    def noisy(page):
        regions = [replace(r, label=random.choice([r.label, r.label, "odd", None])) for r in page.regions]
        return replace(page, regions=regions, class_=random.choice("ab"))

    pages, folder = [noisy(notice(seed)) for seed in random.sample(range(99), 4)], tmp_path_factory.mktemp("pages")
    paths = write_pages(folder, pages)
    model = dg.learn(paths[0]) if is_learned_first else dg.Model()
    for count in range(1 + is_learned_first, 5):
        dg.revise(model, paths[count - 1])
        model.save(folder / "model.json")
        model = dg.Model.load(folder / "model.json")
        for path, page in zip(paths[:count], pages):
            done = dg.analyze(path, model)
            assert (done.class_, labels(done.pages[0]), done.pages[0].order) == (page.class_, labels(page), page.order)


def test_revise_says_what_changed_and_names_a_contradiction(cli, tmp_path):
    page, model = notice(0), tmp_path / "m.json"
    first, second = write_pages(
        tmp_path, [page, replace(page, regions=[replace(r, label="other") for r in page.regions])]
    )
    assert "note" in cli("revise", model, first).out
    assert "already agreed" in cli("revise", model, first).out
    assert "01.xml contradicts 00.xml" in cli("revise", model, second).err
    assert set(labels(dg.analyze(first, model).pages[0]).values()) == {"other"}


def test_a_new_class_at_any_time(unseen, tmp_path):
    model = dg.Model()
    for kind in ("letter", "invoice"):
        write_documents(tmp_path / kind, [kind], range(4))
        assert f"added the class {kind}" in dg.revise(model, tmp_path / kind, tmp_path / kind / "labels.csv")
    assert [dg.analyze(path, model).class_ for path in list(unseen)[:8]] == ["invoice"] * 4 + ["letter"] * 4


def test_a_later_page_teaches_its_class(tmp_path):
    first, second = notice(0), notice(1)
    second = replace(second, regions=[replace(r, label="sequel") for r in second.regions])
    pages = [replace(page, class_="notice", source=("gone.pdf", n)) for n, page in enumerate((first, second), 1)]
    for name, order in (("forward", pages), ("backward", pages[::-1])):
        model = dg.Model()
        for path in write_pages(tmp_path / name, order):
            dg.revise(model, path)
        assert model.labels == {"notice": ["body", "heading", "note", "sequel"]}


def test_deduction_and_abstraction(tmp_path):
    rules = [{"name": "aside", "if": {"nodes": [{"width_range": "slim"}]}}]
    (tmp_path / "known.json").write_text(json.dumps({"ranges": {"width": {"slim": [None, 0.25]}}, "rules": rules}))
    model = dg.learn(
        write_pages(tmp_path / "a", [notice(0)]), learner="incremental", background=tmp_path / "known.json"
    )
    model.save(tmp_path / "m.json")
    facts = facts_of([describe(page := notice(5))], dg.Model.load(tmp_path / "m.json")._theory.background)
    assert facts.numbers["is_aside"].tolist() == [region.id == "note" for region in page.regions]


def test_abduction_within_constraints():
    page, body = notice(0), dg.Pattern([{"bold": True}], directed=True)
    never_long = dg.Pattern([{"bold": True, "length": dg.Interval(150)}], directed=True)

    def assumed(background):
        return (abduced(body, facts_of([describe(page)], background), background)[:, 0] >= 0).tolist()

    assert not any(assumed(Background(abducibles=[]))) and all(assumed(Background()))
    assert assumed(Background(constraints=[never_long])) == [region.label != "body" for region in page.regions]


def test_a_rectangle_from_bags():
    random = np.random.default_rng(0)
    points = random.random((3000, 4))
    is_inside = (np.abs(points[:, :2] - 0.5) < 0.15).all(1)
    outside = points[~is_inside]
    bags = [np.vstack([own, outside[3 * n : 3 * n + 3]]) for n, own in enumerate(points[is_inside][:60])]
    bounds = iterated_discrimination(bags, outside[1000:])
    assert np.array([bounds[0], bounds[1]]) == pytest.approx(np.array([[0.35, 0.65]] * 2), abs=0.05)


def test_merges_are_learned_from_corrected_pages(tmp_path):
    def corrected(path):
        page = dg.analyze(path).pages[0]
        at = next(n for n, region in enumerate(page.in_order()) if region.text.startswith("Dear"))
        return replace(join_regions(page, [page.order[at + 1 : -1]]), source=(path.name, 1))

    pdfs = list(write_documents(tmp_path, ["letter"], range(12)))
    model, true = dg.learn(write_pages(tmp_path, [*map(corrected, pdfs[:8])])), [*map(corrected, pdfs[8:])]
    for own, agrees in ((None, False), (model, True)):
        said = [dg.analyze(path, own).pages[0] for path in pdfs[8:]]
        assert ([len(page.regions) for page in said] == [len(page.regions) for page in true]) == agrees
