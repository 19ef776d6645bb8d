"""Rules run on the graph that users get, and what the search caches of it is what the matcher finds."""

from dataclasses import replace

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

import docgraph as dg
from docgraph.core.document import Page, Region
from docgraph.learn.induction.clauses import Bindings, Clause, Link, Literal, body_of
from docgraph.learn.induction.consistent import written
from docgraph.learn.induction.language import deep_language
from docgraph.learn.induction.refinement import Goal, offers, refined
from docgraph.learn.model.regions.bodies import BodyReader, body_record
from docgraph.learn.model.regions.describe import describe
from docgraph.learn.model.regions.facts import Facts
from docgraph.learn.model.regions.relations import ADJACENT, UNIQUE
from docgraph.learn.model.theory import Background
from docgraph.learn.revision.operators import Surroundings

seeds = st.integers(0, 2**32 - 1)


def random_page(random):
    """Rows of regions of random widths, so that many have several neighbours on one side."""
    regions = []
    for row in range(5):
        cuts = np.sort(random.choice(np.arange(50, 600, 50), random.integers(4), replace=False)).tolist()
        for left, right in zip([0, *cuts], [*cuts, 600]):
            box = dg.Box(left, 100 * row, right - 10, 100 * row + int(random.integers(20, 90)))
            text = " ".join(random.choice(["oak", "elm", "ash"], 2))
            regions.append(Region(f"r{len(regions)}", box, str(random.choice(["text", "picture"])), text))
    return Page(600, 500, regions, [regions[number].id for number in random.permutation(len(regions))])


def random_facts(random):
    facts = Facts([describe(random_page(random)) for _ in range(2)])
    return facts, Clause(Bindings.of_regions(facts, np.arange(facts.count)))


def random_body(random):
    relations = (*UNIQUE, *ADJACENT, *ADJACENT)
    count = random.integers(1, 4)
    links = [Link(int(random.integers(node + 1)), relations[random.integers(len(relations))]) for node in range(count)]
    literals = [
        Literal(int(random.integers(count + 1)), "box_width", 0.2, np.inf),
        Literal(int(random.integers(count + 1)), "type=text", 1, 1),
        Literal(int(random.integers(1, count + 1)), "aligned_left", 0, 0, on_edge=True),
    ]
    return links, [literal for literal in literals if random.random() < 0.5]


@given(seeds)
def test_a_clauses_bindings_are_the_matches_in_the_users_graph(seed):
    random = np.random.default_rng(seed)
    page = random_page(random)
    page = replace(page, frames=[page.order[:3]])
    facts = Facts([describe(page)])
    empty = Clause(Bindings.of_regions(facts, np.arange(facts.count)))
    clause = written(empty, deep_language(facts), *random_body(random))
    bound = {tuple(page.regions[region].id for region in regions) for regions in clause.bindings.regions.T}
    assert bound == set(dg.match(clause.body, dg.layout_graph(page)))
    assert clause.covered.tolist() == np.flatnonzero(facts.covers(clause.body, facts.regions)).tolist()


@settings(max_examples=8)
@given(seeds, st.booleans())
def test_an_offer_is_counted_as_the_matcher_counts(seed, has_seed):
    """A flag's bins are exact. A number's are not, so its bound may only get better when it is placed."""
    random = np.random.default_rng(seed)
    facts, empty = random_facts(random)
    language = deep_language(facts)
    goal = Goal(random.random((facts.count, 2)), np.subtract, 0 if has_seed else None, price=0)
    clause = empty
    for _ in range(2):
        found = offers(clause, language, goal, 12)
        for offer in found:
            child = refined(offer, language, goal)
            if child is None:
                continue
            is_covered = facts.covers(child.body, facts.regions)
            assert child.covered.tolist() == np.flatnonzero(is_covered).tolist()
            assert is_covered[0] or not has_seed
            table = language.table(offer.site.on_edge)
            if table.is_flag[table.number_of[offer.name]]:
                assert np.isclose(offer.merit, np.subtract(*goal.weights[is_covered].sum(0)))
            clause = child


@settings(max_examples=10)
@given(seeds)
def test_the_revisers_surroundings_are_what_the_matcher_reaches(seed):
    random = np.random.default_rng(seed)
    facts, _ = random_facts(random)
    surroundings = Surroundings(facts, np.zeros(facts.count), Background())
    for (path, name), values in zip(surroundings.columns, surroundings.values):
        if name == "rows":
            links = [Link(node, relation) for node, relation in enumerate(path)]
            body = body_of(links, [Literal(len(path), name, 1, np.inf)])
            assert (values >= 1).tolist() == facts.covers(body, facts.regions).tolist()


@given(seeds)
def test_a_body_is_read_back_as_it_was_written(seed):
    body = body_of(*random_body(np.random.default_rng(seed)))
    assert BodyReader("model.json").body(body_record(body)) == body


def test_a_rule_finds_the_same_nearest_region_before_and_after_the_boxes_are_rounded():
    """Both lower regions have a nearer one above them, and rounding makes their gaps to the wide one equal."""
    boxes = {"wide": (0, 0, 100, 10), "first": (-50, 30.04, 10, 40), "second": (90, 30.01, 150, 40)}
    boxes |= {"over_first": (-50, 15, -10, 25), "over_second": (110, 15, 150, 25)}
    body = BodyReader("model.json").body({"nodes": [{}, {}], "edges": [[0, 1, {"relation": "below"}]]})
    for decimals in (2, 1):
        page = Page(200, 100, [Region(name, dg.Box(*np.round(box, decimals))) for name, box in boxes.items()])
        assert ("wide", "first") in set(dg.match(body, dg.layout_graph(page)))
