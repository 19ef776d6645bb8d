"""From drawn sheets to assemblies, in Python and on the command line."""

import csv

import networkx as nx
import pytest
from matplotlib.figure import Figure

import docgraph as dg
from docgraph.core.errors import UsageError
from tests.assemblies.netlists import connections, groups
from tests.assemblies.sheets import FILTER, FILTERS


@pytest.fixture
def quick_cli(cli, traced, monkeypatch):
    """The sheets are traced only once."""
    monkeypatch.setattr(dg.Index, "connections", lambda *_, **__: traced)
    return cli


def test_one_circuit_in_three_layouts_is_one_assembly(cli, board):
    done = cli("assemblies", board.path, "--json", "--jobs", 1)
    assert (done.status, done.err) == (0, "")
    summary = [(line["support"], line["pattern"]) for line in done.lines]
    assert summary == [(5, "ground -- capacitor -- resistor"), (3, "ground -- (capacitor || diode) -- resistor")]
    clamp = done.lines[1]
    assert [" ".join(sorted(each["tags"])) for each in clamp["occurrences"]] == FILTERS
    assert [each["page"] for each in clamp["occurrences"]] == [1, 1, 2]
    assert clamp["occurrences"][0]["box"] == pytest.approx([42, 56, 169, 140], abs=3)


def test_a_box_finds_its_circuit_in_every_layout_and_says_what_differs(quick_cli, board):
    [line] = quick_cli("assemblies", board.path, "--like", FILTER, "--json").lines
    assert [" ".join(sorted(each["tags"])) for each in line["occurrences"]] == FILTERS
    assert [each["differences"] for each in line["near_misses"]] == [
        ["D4 is reversed"],
        ["no diode from R5/C5 to ground"],
    ]


def test_a_printed_place_serves_as_a_query(quick_cli, board):
    out = quick_cli("assemblies", board.path, "--like", FILTER).out
    assert "2  near misses" in out
    place = out.splitlines()[3].split()[0]
    assert "#2:" in place
    assert quick_cli("assemblies", board.path, "--like", place, "--json").lines[0]["support"] == 3


def test_a_piece_of_a_connections_graph_is_a_query(board, traced):
    graph = traced[1].to_networkx()
    [resistor] = [node for node, tag in graph.nodes(data="tag") if tag == "R3"]
    [found] = board.assemblies(traced, like=graph.subgraph(nx.node_connected_component(graph, resistor)))
    assert groups(found.occurrences) == FILTERS
    assert board.assemblies(traced, like=found.pattern)[0].occurrences == found.occurrences


@pytest.mark.parametrize(
    ("like", "message"),
    [
        ("board.pdf#1:480,300,500,350", "holds no symbol of the legend on board.pdf, page 1"),
        ("board.pdf#7:30,30,190,150", "names no page"),
        ("board.pdf#1:190,150,30,30", "from its top left to its bottom right"),
        ("crop.png", "is no box on an indexed page"),
        ("board.pdf#1:30,30,500,80", "no wire joins R2 to R1"),
        ("board.pdf#1:90,120,190,150", "holds no part"),
    ],
)
def test_a_useless_box_is_refused_with_the_reason(quick_cli, board, like, message):
    done = quick_cli("assemblies", board.path, "--like", like)
    assert done.status == 2
    assert message in done.err


@pytest.mark.parametrize("keywords", [{"min_support": 1}, {"max_parts": 1}, {"top": 0}, {"like": 3}])
def test_senseless_arguments_are_refused(board, traced, keywords):
    with pytest.raises(UsageError, match=next(iter(keywords))):
        board.assemblies(traced, **keywords)


def test_a_budget_that_runs_out_sets_the_exit_status(quick_cli, board):
    done = quick_cli("assemblies", board.path, "--max-patterns", 1)
    assert done.status == 3
    assert "--max-patterns raises the limit" in done.err


def test_an_empty_result_says_so(quick_cli, board):
    done = quick_cli("assemblies", board.path, "--min-support", 9)
    assert (done.status, done.out) == (0, "")
    assert "no group of connected parts occurs 9 times" in done.err


def test_the_command_writes_a_table_and_pictures(quick_cli, board, tmp_path):
    table = tmp_path / "found.csv"
    picture = tmp_path / "found.png"
    assert quick_cli("assemblies", board.path, "--like", FILTER, "-o", table, "-o", picture).status == 0
    rows = list(csv.DictReader(table.read_text("utf-8-sig").splitlines()))
    assert [row["differences"] for row in rows] == ["", "", "", "D4 is reversed", "no diode from R5/C5 to ground"]
    assert picture.read_bytes().startswith(b"\x89PNG")
    assert quick_cli("assemblies", board.path, "-o", tmp_path / "found.doc").status == 2


def test_tags_stay_text_in_a_table(board, tmp_path):
    typed = connections(board, "R1 a b, X1 b c, X2 c d, R2 e f, X3 f g, X4 g h")
    for place, tag in ((0, "007"), (3, "-K3")):
        object.__setattr__(typed[0].items[place], "tag", tag)
    found = board.assemblies(typed, top=1)
    found.to_csv(path := tmp_path / "found.csv")
    assert [row["tags"] for row in csv.DictReader(path.read_text("utf-8-sig").splitlines())] == ["'007", "'-K3"]
    assert found.to_frame()["tags"].tolist() == ["007", "-K3"]


def test_a_picture_marks_the_parts_and_wires_of_an_occurrence(board, traced):
    [found] = board.assemblies(traced, like=FILTER)
    frames = [cell.child_axes[0] for cell in found.plot(Figure().subplots()).child_axes]
    assert len(frames) == 5
    assert len(frames[0].patches) == 5  # three parts, and two ground symbols
    assert frames[0].collections[0].get_segments()
    assert "R1" in frames[0].get_title()
    assert "D4 is reversed" in frames[3].get_title()


@pytest.mark.parametrize("min_support", [2, 9])
def test_assemblies_draw_themselves_in_a_notebook(board, traced, min_support):
    assert board.assemblies(traced, min_support=min_support)._repr_png_().startswith(b"\x89PNG")
