"""Each learning algorithm on an input so small that its answer can be worked out on paper."""

import numpy as np
import pytest

import docgraph as dg
from docgraph.core.document import Page, Region
from docgraph.learn.induction.clauses import Bindings, Clause, Literal
from docgraph.learn.induction.covering import Weighted, separate_and_conquer, with_rules
from docgraph.learn.induction.language import Language
from docgraph.learn.induction.pruning import pruned
from docgraph.learn.induction.refinement import Goal
from docgraph.learn.induction.search import grow, purity
from docgraph.learn.induction.table import Table
from docgraph.learn.model.regions.facts import Facts
from docgraph.learn.revision.operators import conjoined
from tests.samples import write_pages


def test_the_tree_cuts_midway_on_the_feature_that_separates():
    tree = dg.IncrementalTree(prune=False).fit([[0, 1], [1, 2], [0, 6], [1, 7]], list("aabb")).to_dict()
    assert tree["feature"] == [1, None, None]
    assert tree["threshold"][0] == 4


@pytest.mark.parametrize(("labels", "nodes"), [("aaaaab", 1), ("aaaabb", 3)])
def test_a_split_survives_pruning_only_if_it_puts_two_examples_right(labels, nodes):
    tree = dg.IncrementalTree().fit([[x] for x in range(6)], list(labels))
    assert len(tree.to_dict()["feature"]) == nodes


def examples_with(**columns):
    """Return the empty clause over some regions, and a language that may ask for these attributes of theirs."""
    table = Table({name: np.array(values, float) for name, values in columns.items()})
    empty = Clause(Bindings.of_regions(Facts([]), np.arange(table.codes.shape[1])))
    return empty, Language(table, table, table.numbers(columns))


def search_rule(examples, is_positive, merit=np.subtract, seed=0, beam=2, longest=4):
    """Grow one rule from a seed example, by default scored by its positives less its negatives."""
    is_positive = np.array(is_positive, bool)
    goal = Goal(np.column_stack([is_positive, ~is_positive]).astype(float), merit, seed, price=0)
    return grow(*examples, goal, is_positive, beam=beam, longest=longest), goal


def test_a_condition_cuts_midway_and_leaves_its_other_end_open():
    clause, _ = search_rule(examples_with(size=[10, 12, 2, 4]), [1, 1, 0, 0])
    assert clause.literals == (Literal(0, "size", 7, np.inf),)


def test_the_interval_of_wisdoms_worked_example():
    values = np.array([0.5, 0.7, 0.9, 1, 1.5, 1.5, 1.5, 1.7, 2.5, 2.5])
    clause, goal = search_rule(examples_with(span=values), [1, 0, 0, 0, 0, 0, 1, 1, 0, 1], purity, seed=6, longest=1)
    assert (values[clause.covered].min(), values[clause.covered].max()) == (1.5, 2.5)
    assert goal.judge(clause) == pytest.approx(-1.0, abs=1e-4)


def test_the_beam_keeps_the_best_condition():
    """`span` rules out one of the two negatives, and `size` both."""
    clause, _ = search_rule(examples_with(span=[9, 9, 9, 1], size=[9, 9, 1, 1]), [1, 1, 0, 0], beam=1, longest=1)
    assert clause.covered.tolist() == [0, 1]


def test_covering_makes_one_rule_for_each_group_of_positives():
    is_positive = np.array([1, 1, 1, 0, 0, 0, 1, 1, 1], bool)
    rules = separate_and_conquer(*examples_with(size=[1, 2, 3, 9, 10, 11, 21, 22, 23]), is_positive)
    assert [clause.body.nodes[0]["size"] for clause, _ in rules[1:]] == [dg.Interval(high=6), dg.Interval(low=16)]
    assert (with_rules(np.zeros(9), rules) > 0).tolist() == is_positive.tolist()


def test_pruning_gives_a_dropped_rules_weight_to_the_one_that_says_the_same():
    empty, _ = examples_with(size=range(400))
    half, same_half, one = (Clause(empty.bindings.where(empty.covered < count)) for count in (200, 200, 1))
    rules = [Weighted(empty, -2), Weighted(half, 2), Weighted(same_half, 2), Weighted(one, 0.1)]
    scores = np.zeros(400)
    kept = pruned(rules, scores, with_rules(scores, rules), np.ones(400), least_benefit=5)
    assert [len(clause.covered) for clause, _ in kept] == [400, 200]
    assert [weight for _, weight in kept] == pytest.approx([-2, 4], abs=0.2)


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
    assert conjoined(rule, (), {"left": dg.Interval(high=5)}).nodes[0]["left"] == dg.Interval(2, 5)
