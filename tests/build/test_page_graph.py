import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

import docgraph as dg
from docgraph.build.layout.graph.words import EDGE_ATTRIBUTES, NODE_ATTRIBUTES
from docgraph.core.document import Box, Line, Page, Region, Word
from docgraph.learn.model.values.literals import STEPS, Literal, Step, body_of, literals_of
from docgraph.learn.values.facts import WordFacts
from docgraph.learn.values.transcript import page_of, transcribe


def page_of_rows(*rows):
    """Each row is a region of one line, in a font whose letters and spaces are 4 wide."""
    regions = []
    for number, row in enumerate(rows):
        words, x, top = [], 10, 10 + 12 * number
        for text in row.split(" "):
            words += [Word(Box(x, top, x + 4 * len(text), top + 10), text, 10, "Mono")] * bool(text)
            x += 4 * len(text) + 4
        box = Box.around(word.box for word in words)
        regions.append(Region(f"r{number}", box, "text", row, [Line(box, row, words)]))
    return Page(600, 800, regions, [region.id for region in regions])


def nodes_of(graph, level):
    return [attributes for _, attributes in graph.to_networkx().nodes(data=True) if attributes["level"] == level]


def test_each_word_means_one_thing():
    page = page_of_rows(
        "Date:Mar 5, 2020 No.12", "1/2/20-3/4/20 USD12.00", "Total : $ 1 200,50 CR", "1, 2 and 3 - 4.00"
    )
    words = [(word["text"], word["kind"]) for word in nodes_of(dg.layout_graph(page), "word")]
    assert words[:4] == [("Date:", "text"), ("Mar 5, 2020", "date"), ("No.", "text"), ("12", "number")]
    assert words[4:9] == [("1/2/20", "date"), ("-", "text"), ("3/4/20", "date"), ("USD", "text"), ("12.00", "amount")]
    assert words[9:11] == [("Total :", "text"), ("$ 1 200,50 CR", "amount")]
    assert [text for text, _ in words[11:]] == ["1,", "2", "and", "3", "-", "4.00"]


def test_the_levels_nest_and_the_reading_order_is_a_path():
    graph = dg.layout_graph(page_of_rows("Net Total          12.00", "Paid               9.00")).to_networkx()

    def edges(label):
        return {first: second for first, second, name in graph.edges(data="label") if name == label}

    parent = edges("part_of")
    assert [parent["_word3"], parent["_line2"], parent["r0"]] == ["_line2", "r0", "_page"]
    path = ["_word1"]
    while path[-1] in edges("next_word"):
        path.append(edges("next_word")[path[-1]])
    assert [graph.nodes[word]["text"] for word in path] == ["Net", "Total", "12.00", "Paid", "9.00"]
    assert (edges("word_to_right")["_word2"], edges("word_on_top")["_word3"]) == ("_word3", "_word5")
    (spatial,) = [edge for edge in graph["_word3"]["_word5"].values() if edge["label"] == "word_on_top"]
    assert spatial["aligned_left"] and spatial["plane_23"] and not spatial["plane_3"]


def test_the_upper_part_is_the_same_with_and_without_words(unseen, tmp_path):
    page = dg.analyze(next(iter(unseen))).pages[0]
    whole, upper = dg.layout_graph(page), dg.layout_graph(page, words=False)
    part = whole.subgraph([whole.ids.index(name) for name in upper.ids])
    assert part.edges.tolist() == upper.edges.tolist() and whole.ids[-1] == "_page"
    assert dict(part.to_networkx().nodes(data=True)) == dict(upper.to_networkx().nodes(data=True))
    assert {"word", "line", "cell", "region", "frame", "page"} == set(whole.node_attrs["level"])
    assert {*NODE_ATTRIBUTES} <= {*whole.node_attrs} and {*EDGE_ATTRIBUTES} <= {*whole.edge_attrs}
    dg.write_graphs([whole], tmp_path / "page.graphml")
    assert dg.read_graphs(tmp_path / "page.graphml")[0].n_edges == whole.n_edges


def test_the_command_adds_words_when_asked(cli, unseen, tmp_path):
    for flags in ((), ("--words",)):
        cli("graph", next(iter(unseen)), "--graph", "layout", "-o", tmp_path / "g.json", *flags)
        assert ("word" in set(dg.read_graphs(tmp_path / "g.json")[0].node_attrs["level"])) == bool(flags)


ROWS = st.lists(
    st.lists(st.sampled_from(["total", "net", "1.50", "7", "     x"]), min_size=1, max_size=5), min_size=1, max_size=5
)
TESTS = st.sampled_from([(), (("key", "total"),), (("kind", "amount"),), (("left", dg.Interval(high=0.05)),)])
WALKS = st.lists(
    st.builds(Step, st.sampled_from(["left", "right", "above", "below", "near"]), TESTS, st.just(())), max_size=3
)


@settings(max_examples=40)
@given(
    ROWS, st.lists(WALKS, min_size=1, max_size=2), st.sampled_from([way for way in STEPS if way.startswith("line_")])
)
def test_rules_cover_on_stored_examples_what_they_match_on_the_page_graph(rows, walks, line_way):
    page = page_of_rows(*map(" ".join, rows))
    facts = WordFacts([[page_of(transcribe(page))]] * 2)
    words = facts.words_of(1)
    graph = dg.layout_graph(page)
    by_words = body_of([Literal((("level", "word"),), tuple(walk)) for walk in walks])
    by_lines = body_of([Literal((), (Step("line"), Step(line_way), Step("word", (("key", "net"),))))])
    for body in filter(None, [by_words, by_lines]):
        covered = {f"_word{number + 1}" for number in np.flatnonzero(facts.covers([body], words)[0])}
        assert covered == {match[0] for match in dg.match(body, graph)}
        assert np.array_equal(facts.covers([body_of(literals_of(body))], words), facts.covers([body], words))
