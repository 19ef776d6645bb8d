import numpy as np
import pytest

from docgraph.build import layout_graph
from docgraph.build.layout.compose import text_frames
from docgraph.build.layout.joins import learned_lines
from docgraph.build.layout.scans.blocks import FEATURES, find_blocks
from docgraph.core.box import Box
from docgraph.core.document import Page, Region, Word


def word(x, y, text="word", width=40):
    return Word(Box(x, y, x + width, y + 10), text, 10, "Times")


def test_an_indent_begins_a_paragraph():
    indents = [15, 0, 0, 15, 0, 0]
    words = [word(indent, 12 * line, width=200 - indent) for line, indent in enumerate(indents)]
    [frame] = text_frames(words, [])
    assert [len(region.lines) for region in frame] == [3, 3]


def test_a_narrow_gutter_parts_lines_but_a_wide_space_does_not():
    def line_widths(rows):
        words = [word(x, 12 * row, width=100) for row in range(rows) for x in (0, 115)]
        return {line.box.width for frame in text_frames(words, []) for region in frame for line in region.lines}

    assert line_widths(1) == {215}
    assert line_widths(10) == {100}


def test_a_learned_rule_joins_the_gaps_in_its_interval():
    words = [word(0, 0, "a"), word(70, 0, "b"), word(170, 0, "c")]
    assert [line.text for line in learned_lines(words, {"gap": (0, 4)})] == ["a b", "c"]


def test_smoothing_makes_a_block_of_a_line_of_letters():
    ink = np.zeros((100, 300), np.uint8)
    for x in range(20, 220, 10):
        ink[40:50, x : x + 5] = 1
    blocks = find_blocks(ink, 10, 1)
    assert blocks.boxes.tolist() == [[20, 40, 215, 50]]
    features = dict(zip(FEATURES, blocks.features[0]))
    assert [features[name] for name in ("height", "black", "transitions", "mean_run")] == [1, 10, 20, 0.5]


def test_what_ink_encloses_both_ways_joins_its_block():
    ink = np.zeros((100, 100), np.uint8)
    ink[20:80, 20:80] = 1
    ink[30:70, 30:70] = 0
    ink[45:55, 45:55] = 1
    assert find_blocks(ink, 10, 1).boxes.tolist() == [[20, 20, 80, 80]]


def test_spatial_edges_carry_their_direction_alignments_and_planes():
    boxes = {"title": Box(10, 10, 50, 20), "body": Box(10, 30, 40, 90), "note": Box(60, 40, 90, 90)}
    graph = layout_graph(Page(100, 100, [Region(name, box) for name, box in boxes.items()])).to_networkx()

    def relation(first, second):
        attributes = graph.edges[first, second]
        return attributes["label"], [name for name, value in attributes.items() if value is True]

    assert relation("title", "body") == (
        "on_top",
        ["aligned_left", "plane_22", "plane_23", "nearest_above", "nearest_below"],
    )
    assert relation("body", "note") == (
        "to_right",
        ["aligned_bottom", "plane_15", "plane_20", "nearest_left", "nearest_right"],
    )
    assert graph.number_of_edges() == 2 + 3


def test_a_layout_graph_needs_a_page():
    with pytest.raises(ValueError, match="one page"):
        layout_graph("report.pdf")
