"""Emerging patterns from the miner, and the transductive loop round them."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest

import docgraph as dg
from docgraph.core.document import Page, Region
from docgraph.learn import transduction
from docgraph.learn.induction.emerging import Neighbourhood, emerging_patterns, frequent_bodies
from docgraph.learn.model.regions.describe import describe
from docgraph.learn.model.regions.facts import Facts
from tests.samples import notice, write_pages

ANY_REGION = dg.Pattern([{}], directed=True)


def column_of(labels, texts=None):
    texts = texts or ["words"] * len(labels)
    regions = [
        Region(f"r{row:02}", dg.Box(50, 30 * row, 550, 30 * row + 20), "text", text, (), label)
        for row, (label, text) in enumerate(zip(labels, texts))
    ]
    return Page(600, 800, regions)


def test_the_frequent_bodies_hold_the_head_and_turn_leaves_into_conditions():
    bold, picture, on_top = ("bold", True), ("type", "picture"), (("label", "on_top"),)
    over_two = Neighbourhood([[bold], [picture], [picture]], [(0, 1, on_top), (0, 2, on_top)])
    over_one = Neighbourhood([[], [picture]], [(0, 1, on_top)])
    assert [str(body) for body in frequent_bodies([over_two, over_one], 1.0, 5)] == [
        "0(), 1(); 0->1(on_top)",
        "0(), 1(type=picture); 0->1(on_top)",
    ]
    largest = frequent_bodies([over_two, over_one], 0.5, 5)[-1]
    assert str(largest) == "0(bold=True), 1(type=picture), 2(type=picture); 0->1(on_top), 0->2(on_top)"


def test_two_words_emerge_together_more_than_either_does():
    facts = Facts([describe(column_of([None] * 4, ["oak elm", "oak elm", "oak", "elm"]))])
    is_member = np.array([True, True, False, False])
    bodies = [dg.Pattern([dict.fromkeys(words, True)]) for words in (["has:oak"], ["has:elm"], ["has:oak", "has:elm"])]

    def emerging(min_growth):
        patterns = emerging_patterns(bodies, facts, is_member, ~is_member, 0.5, min_growth)
        return [(pattern.support, pattern.growth) for pattern in patterns]

    assert emerging(2) == [(1, 2), (1, 2), (1, math.inf)]
    assert emerging(3) == [(1, math.inf)]


def test_every_pattern_keeps_the_least_support_and_growth(tmp_path):
    pages = [replace(notice(seed), order=()) for seed in range(2)]
    model = dg.learn(write_pages(tmp_path, pages), learner="patterns", min_support=0.6, min_growth=4)
    labels = [region.label for page in pages for region in page.regions]
    rules = model.rules.to_frame().query("concept == 'label'")
    members = rules["label"].map(labels.count)
    assert set(rules["label"]) == set(labels)
    assert (rules["right"] / members >= 0.6).all()
    assert (rules["right"] / members >= 4 * rules["wrong"] / (len(labels) - members)).all()


def test_each_member_of_a_family_gets_the_same_share_of_its_patterns(tmp_path, monkeypatch):
    """Every label is given one pattern of weight 1 for itself, and one of weight 1 for its family."""
    page = notice(0)
    page = replace(page, regions=[replace(r, label="first" if r.id == "body0" else r.label) for r in page.regions])
    family = ["body", "first", "heading"]
    (tmp_path / "known.json").write_text(json.dumps({"hierarchy": {"main": family}}))
    monkeypatch.setattr(transduction, "_votes", lambda _, __, members, ___: [transduction.Vote(ANY_REGION, 1, members)])
    model = dg.learn(write_pages(tmp_path / "pages", [page]), learner="patterns", background=tmp_path / "known.json")
    rules = model.rules.to_frame()
    for label in family:
        label_weight, family_weight = rules[rules["label"] == label]["weight"]
        assert family_weight / label_weight == pytest.approx(0.3, abs=0.001)


def test_transduction_draws_in_the_most_confident_regions_first_under_their_best_label(tmp_path, monkeypatch):
    """Twenty unlabelled regions follow two labelled ones. The miner is replaced by one with known patterns.

    Each label's patterns cover its labelled region and ten others, of which a later one has a higher score.
    """
    members_by_round = {0: [], 1: []}

    def known_patterns(empty, language, is_member, thresholds):
        labelled, *drawn_in = np.flatnonzero(is_member).tolist()
        members_by_round[labelled].append(drawn_in)
        candidates = np.arange(10) + 2 + 10 * labelled
        covers = [np.isin(np.arange(22), [labelled, *candidates[start:]]) for start in range(10)]
        return [transduction.Vote(ANY_REGION, 1.0, cover) for cover in covers]

    monkeypatch.setattr(transduction, "_votes", known_patterns)
    given = write_pages(tmp_path / "given", [column_of(["a", "b"])])
    unlabelled = write_pages(tmp_path / "unlabelled", [column_of([None] * 20)])
    dg.learn(given, learner="patterns", unlabelled=unlabelled)
    assert members_by_round[0][:3] == [[], [10, 11], [8, 9, 10, 11]]
    assert members_by_round[1][:3] == [[], [20, 21], [18, 19, 20, 21]]
