"""Each learning algorithm on an input so small that its answer can be worked out on paper."""

import numpy as np
import pytest

import docgraph as dg
from docgraph.core.document import Page, Region
from docgraph.learn import transduction
from docgraph.learn.induction.covering import plain
from docgraph.learn.induction.search import grow
from docgraph.learn.induction.table import SELF, Literal, Table
from docgraph.learn.revision.reviser import _conjoined
from tests.samples import write_pages


def test_the_tree_cuts_midway_on_the_feature_that_separates():
    tree = dg.IncrementalTree(prune=False).fit([[0, 1], [1, 2], [0, 6], [1, 7]], list("aabb")).to_dict()
    assert tree["feature"] == [1, None, None]
    assert tree["threshold"][0] == 4


@pytest.mark.parametrize(("labels", "nodes"), [("aaaaab", 1), ("aaaabb", 3)])
def test_a_split_survives_pruning_only_if_it_puts_two_examples_right(labels, nodes):
    tree = dg.IncrementalTree().fit([[x] for x in range(6)], list(labels))
    assert len(tree.to_dict()["feature"]) == nodes


def table_of(**columns):
    values = np.array(list(columns.values()), float)
    rows = np.arange(values.shape[1])
    return Table(rows[:, None], [(SELF, name) for name in columns], values, {SELF: rows})


def search_rule(table, is_positive, **options):
    """Grow one rule from the first example, scored by its positives less its negatives."""
    is_positive = np.array(is_positive, bool)
    weights = np.column_stack([is_positive, ~is_positive]).astype(float)
    rows = np.arange(len(is_positive))
    return grow(table, rows, 0, weights, np.arange(len(table.columns)), np.subtract, **options)


def test_a_condition_cuts_midway_and_leaves_its_other_end_open():
    clause = search_rule(table_of(size=[10, 12, 2, 4]), [1, 1, 0, 0])
    assert clause.literals == (Literal(0, 7, np.inf),)


def test_the_beam_keeps_the_best_condition():
    """`width` rules out one of the two negatives, and `size` both."""
    table = table_of(width=[9, 9, 9, 1], size=[9, 9, 1, 1])
    clause = search_rule(table, [1, 1, 0, 0], beam=1, longest=1)
    assert clause.rows.tolist() == [0, 1]


def test_covering_makes_one_rule_for_each_group_of_positives():
    table = table_of(size=[1, 2, 3, 9, 10, 11, 21, 22, 23])
    is_positive = np.array([1, 1, 1, 0, 0, 0, 1, 1, 1], bool)
    scores = np.zeros(9)
    _, *rules = plain(table, np.arange(9), is_positive, scores)
    assert [body.nodes[0]["size"] for body, _ in rules] == [dg.Interval(high=6), dg.Interval(low=16)]
    assert (scores > 0).tolist() == is_positive.tolist()


def page_with_stamp(left, label="stamp"):
    """Only the stamp's place differs between pages. The body is there since a page with no label teaches nothing."""
    stamp = Region("stamp", dg.Box(left, 100, left + 40, 120), "text", "paid", (), label)
    body = Region("body", dg.Box(10, 400, 590, 700), "text", "some words " * 50, (), "body")
    return Page(600, 800, [stamp, body], ["stamp", "body"])


def revise_with_each(tmp_path, pages):
    """Teach the pages one at a time. Return the model, and what the last page changed in it."""
    model = dg.Model()
    for path in write_pages(tmp_path / "taught", pages):
        changes = dg.revise(model, path)
    return model, changes


def label_at(left, model, tmp_path):
    (path,) = write_pages(tmp_path / "asked", [page_with_stamp(left, None)])
    return dg.analyze(path, model).pages[0].in_order()[0].label


def test_a_wrongly_covered_region_specialises_the_rule(tmp_path):
    model, changes = revise_with_each(tmp_path, [page_with_stamp(20), page_with_stamp(500, None)])
    assert any(change.startswith("specialised rule") for change in changes), str(changes)
    assert not any("exception" in change for change in changes)
    assert [label_at(left, model, tmp_path) for left in (22, 490)] == ["stamp", None]


def test_an_uncovered_region_generalises_the_rule_and_keeps_its_old_examples(tmp_path):
    """Negatives stand on both sides, so a rule made for the last stamp alone would not reach the first."""
    pages = [page_with_stamp(400), page_with_stamp(20, None), page_with_stamp(540, None), page_with_stamp(80)]
    model, changes = revise_with_each(tmp_path, pages)
    assert any(change.startswith("generalised rule") for change in changes), str(changes)
    assert not any("exception" in change for change in changes)
    assert [label_at(left, model, tmp_path) for left in (82, 240, 398, 538)] == ["stamp", "stamp", "stamp", None]


def test_specialising_an_interval_keeps_its_other_bound():
    rule = dg.Pattern([{"left": dg.Interval(low=2)}], directed=True)
    condition = dg.Pattern([{"left": dg.Interval(high=5)}], directed=True)
    assert _conjoined(rule, condition).nodes[0]["left"] == dg.Interval(2, 5)


def test_transduction_draws_in_the_most_confident_regions_first_under_their_best_label(tmp_path, monkeypatch):
    """Twenty unlabelled regions follow two labelled ones. The miner is replaced by one with known patterns.

    Each label's patterns cover its labelled region and ten others, of which a later one has a higher score.
    """
    members_by_round = {0: [], 1: []}

    def known_patterns(table, rows, is_member, *_):
        members = rows[is_member].tolist()
        labelled = members[0]
        members_by_round[labelled].append(members[1:])
        candidates = np.arange(10) + 2 + 10 * labelled
        return [([], 1.0, np.isin(np.arange(22), [labelled, *candidates[start:]])) for start in range(10)]

    def page(labels):
        regions = [
            Region(f"r{row:02}", dg.Box(50, 30 * row, 550, 30 * row + 20), "text", "words", (), label)
            for row, label in enumerate(labels)
        ]
        return Page(600, 800, regions)

    monkeypatch.setattr(transduction, "_mine", known_patterns)
    given = write_pages(tmp_path / "given", [page(["a", "b"])])
    unlabelled = write_pages(tmp_path / "unlabelled", [page([None] * 20)])
    dg.learn(given, learner="patterns", unlabelled=unlabelled)
    assert members_by_round[0][:3] == [[], [10, 11], [8, 9, 10, 11]]
    assert members_by_round[1][:3] == [[], [20, 21], [18, 19, 20, 21]]
