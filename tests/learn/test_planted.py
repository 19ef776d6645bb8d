"""Concepts that no table of a region and its nearest neighbours can express are learned exactly."""

from dataclasses import replace
from functools import partial

import pytest

import docgraph as dg
from tests.learn.planted import chain, three_hops, two_hops, two_neighbours
from tests.samples import write_pages

LEARNERS = {
    "rules": {},
    "no-boost": {"boost": False},
    "incremental": {"learner": "incremental"},
    "patterns": {"learner": "patterns"},
}
long_chain = partial(chain, longest=10)


def wrong_regions(model, pages, folder):
    """Save and load the model, and list what it gets wrong on pages whose labels it is not shown."""
    model.save(folder / "model.json")
    model = dg.Model.load(folder / "model.json")
    blanks = [replace(page, regions=[replace(region, label=None) for region in page.regions]) for page in pages]
    wrong = []
    for path, page in zip(write_pages(folder / "fresh", blanks), pages):
        said = {region.id: region.label for region in dg.analyze(path, model).pages[0].regions}
        wrong += [(path.name, region.id) for region in page.regions if said[region.id] != region.label]
    return wrong


def labelled_pages(concept, count=10):
    pages = (concept(seed) for seed in range(count))
    return [page for page in pages if any(region.label for region in page.regions)]


@pytest.mark.parametrize("learner", LEARNERS)
@pytest.mark.parametrize(("concept", "label"), [(two_hops, "sum"), (three_hops, "sum"), (two_neighbours, "banner")])
def test_one_rule_holds_on_fresh_pages(tmp_path, concept, label, learner):
    model = dg.learn(write_pages(tmp_path / "train", labelled_pages(concept)), **LEARNERS[learner])
    assert wrong_regions(model, [concept(seed) for seed in range(100, 106)], tmp_path) == []
    assert len(model.rules[label].splitlines()) == 1
    assert len(model.rules.to_frame()) <= 2


@pytest.mark.parametrize("learner", ["rules", "no-boost", "incremental"])
def test_a_recursive_theory_holds_on_longer_chains(tmp_path, learner):
    model = dg.learn(write_pages(tmp_path / "train", labelled_pages(chain)), **LEARNERS[learner])
    assert wrong_regions(model, [long_chain(seed) for seed in range(100, 106)], tmp_path) == []
    assert sorted(model.rules["item"].splitlines()) == [
        "item: a region with the word 'begin'",
        "item: a region without the word 'stop', directly below a region labelled 'item'",
    ]
    assert "labelled 'item'" in model.rules["end"]
    assert len(model.rules.to_frame()) == 4


def test_revision_arrives_at_the_recursive_theory_page_by_page(tmp_path):
    model = dg.Model()
    for path in write_pages(tmp_path / "train", labelled_pages(chain, 7)):
        dg.revise(model, path)
    assert wrong_regions(model, [long_chain(seed) for seed in range(100, 106)], tmp_path) == []
    assert len(model.rules.to_frame()) == 4


@pytest.mark.parametrize(("concept", "label"), [(two_neighbours, "banner"), (chain, "item")])
def test_a_relational_theory_is_revised_to_agree_with_a_page_that_breaks_it(tmp_path, concept, label):
    pages = labelled_pages(concept)
    model = dg.learn(write_pages(tmp_path / "train", pages))
    page = concept(100)
    lost = next(region.id for region in page.regions if region.label == label)
    gained = next(region.id for region in page.regions if region.label != label)
    changed = {lost: None, gained: label}
    odd = replace(
        page, regions=[replace(region, label=changed.get(region.id, region.label)) for region in page.regions]
    )
    assert wrong_regions(model, [odd], tmp_path)
    dg.revise(model, write_pages(tmp_path / "odd", [odd]))
    assert wrong_regions(model, [*pages, odd], tmp_path) == []


def test_a_long_walk_is_found_in_spite_of_wrong_labels(tmp_path):
    pages = labelled_pages(three_hops, 12)
    for number, (old, new) in enumerate([("sum", "other"), ("other", "sum")] * 2):
        page = pages[number]
        slip = next((region for region in page.regions if region.label == old), None)
        pages[number] = replace(page, regions=[replace(r, label=new) if r is slip else r for r in page.regions])
    model = dg.learn(write_pages(tmp_path / "train", pages))
    assert model.rules.to_frame()["weight"].notna().all()
    strongest = model.rules["sum"].splitlines()[0]
    assert strongest.count("directly") >= 3 and "'price'" in strongest and "'total'" in strongest
