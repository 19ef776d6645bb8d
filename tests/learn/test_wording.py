"""Rules in English and in Prolog, from their spelling in a model file."""

import pytest

from docgraph.core.pattern import Interval
from docgraph.learn.model.prolog import prolog
from docgraph.learn.model.regions.bodies import BodyReader
from docgraph.learn.model.regions.describe import ORDER_ATTRIBUTES, PAIR_ATTRIBUTES, numeric_attributes
from docgraph.learn.model.regions.phrases import phrase
from docgraph.learn.model.regions.wording import plain_words
from docgraph.learn.model.theory import Rule, Style


def rule(nodes, edges=(), absent=(), concept="label"):
    def record(nodes, edges):
        return {"nodes": nodes, "edges": [[u, v, {"relation": name, **more}] for u, v, name, more in edges]}

    body = BodyReader("model.json").body(record(nodes, edges) | {"absent": [record(*part) for part in absent]})
    return Rule(concept, body, label="heading" if concept == "label" else None), Style("notice")


@pytest.mark.parametrize(
    ("parts", "words"),
    [
        ([[{}]], "heading: any region"),
        (
            [[{"bold": True, "lines": [None, 2.5]}, {"label": "body"}], [(0, 1, "below", {})]],
            "heading: a bold region of at most 2 lines, directly above a region labelled 'body'",
        ),
        (
            [[{}, {}, {"has:total": True}], [(0, 1, "left", {}), (1, 2, "above", {"aligned_left": True})]],
            "heading: a region directly to the right of a region, which is directly below (aligned on the left) "
            "a region with the word 'total'",
        ),
        (
            [[{"width": [0.5, None]}, *[{"type": "picture"}] * 2], [(0, 1, "any_below", {}), (0, 2, "any_below", {})]],
            "heading: a region at least 50% as wide as the page, above two pictures",
        ),
        (
            [[{"font=Times": False}], [], [([{"type": "table"}], [(0, 1, "next", {})])]],
            "heading: a region not in the font 'Times', not followed by a table",
        ),
        (
            [[{"label": "title"}, {"lines": 1}], [(0, 1, "pair", {"step": [0.5, 1.5]})], [], "succ"],
            "read next: after a region labelled 'title' comes a region of 1 line and 1 step on in the untrained order",
        ),
        ([[{"has:dear": True}], [], [], "class"], "class notice: a page with a region with the word 'dear'"),
    ],
)
def test_plain_words(parts, words):
    assert plain_words(*rule(*parts)) == words


def test_every_attribute_has_its_own_words():
    for name in (*numeric_attributes(), *ORDER_ATTRIBUTES, *PAIR_ATTRIBUTES):
        is_flag = name == "bold" or name.startswith(("is_", "any_"))
        words = phrase(name, True if is_flag else Interval(2, 3))
        assert "_" not in words and not words.startswith(("whose", "that is '"))


def test_prolog_names_the_graphs_edges():
    nodes = [{"digits": [1e-5, None]}, {"label": "It's"}]
    parts = rule(nodes, [(0, 1, "above", {})], [([{"has:sum": True}], [(1, 2, "any_right", {})])])
    assert prolog(*parts) == (
        "label(A, heading) :- on_top(B, A), nearest_above(B, A), digits(A, V1), V1 >= 1.0e-05, label(B, 'It\\'s'), "
        "\\+ (to_right(B, C), has_word(C, sum))."
    )
