import json
from random import Random

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import docgraph as dg
from tests.reference import canonical, random_graph

CLEAN = "t # 0\nv 0 C\nv 1 Ö\ne 0 1 2\nt # 1\nv 0 C\nt # -1\n"
SUFFIXES = [".gspan", ".gxl", ".graphml", ".json"]


def names(graphs):
    return [canonical(dg.Pattern.from_graph(graph)) for graph in graphs]


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        CLEAN.replace("\n", "\r\n\r\n").encode(),
        CLEAN.replace("\n", "\r").encode(),
        CLEAN.replace(" ", "\t ").encode(),
        CLEAN.removesuffix("\nt # -1\n").encode(),
        "# made by us\nt # 7\nv 10 C\nv 4 Ö\ne 10 4 2\nt # 9\nv 1 C\n".encode(),
    ],
)
def test_gspan_as_people_save_it(tmp_path, content):
    (tmp_path / "g.txt").write_bytes(content)
    assert names(dg.read_graphs(tmp_path / "g.txt")) == [(("C", "Ö"), (((0, 1), 2),)), (("C",), ())]


@pytest.mark.parametrize("line", ["e 0 9 1", "v 0 C", "v 1", "hello"])
def test_a_bad_line_is_reported_by_its_number(tmp_path, line):
    (tmp_path / "g.gspan").write_text(f"t # 0\n\nv 0 C\n{line}\n")
    with pytest.raises(dg.InputError, match=r"g\.gspan: line 4"):
        dg.read_graphs(tmp_path / "g.gspan")


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_round_trip(tmp_path, suffix, encoding):
    random, path = Random(0), tmp_path / f"g{suffix}"
    graphs = [random_graph(random, directed=suffix != ".gspan", multi=True, labels=["<é>", "&"]) for _ in range(9)]
    dg.write_graphs(graphs, path)
    path.write_text(path.read_text("utf-8"), encoding)
    assert names(dg.read_graphs(path)) == names(graphs)


def test_networkx_reads_ours_and_we_read_its(tmp_path):
    graph = nx.Graph(title="x")
    graph.add_edge("a", "b", weight=1.5, seen=True)
    nx.write_graphml(graph, tmp_path / "theirs.graphml")
    (tmp_path / "theirs.json").write_text(json.dumps(nx.node_link_data(graph, edges="links")))
    assert [nx.utils.graphs_equal(read.to_networkx(), graph) for read in dg.read_graphs(tmp_path)] == [True, True]
    dg.write_graphs(graph, tmp_path / "ours.graphml")
    assert nx.read_graphml(tmp_path / "ours.graphml").adj == graph.adj


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ("[" * 5000, "--max-nesting"),
        ("<graphml>" + "<a>" * 300 + "</a>" * 300 + "</graphml>", "--max-nesting"),
        ('<!DOCTYPE g [<!ENTITY a "b">]><gxl>&a;</gxl>', "entities"),
        ('{"nodes": 3}', "node-link"),
    ],
)
def test_refusals(tmp_path, content, cause):
    (tmp_path / "g").write_text(content)
    with pytest.raises(dg.InputError, match=cause):
        dg.read_graphs(tmp_path / "g")


@pytest.mark.filterwarnings("ignore::docgraph.DocgraphWarning")
@pytest.mark.parametrize("suffix", SUFFIXES)
@given(at=st.integers(0, 400), length=st.integers(0, 30), junk=st.binary(max_size=3))
def test_damage_gives_an_error_that_names_the_file(tmp_path, suffix, at, length, junk):
    (path := tmp_path / f"g{suffix}").unlink(missing_ok=True)
    dg.write_graphs(dg.Graph(3, [(0, 1), (1, 2)], node_attrs={"label": [1, 2, 3]}), path)
    content = path.read_bytes()
    path.write_bytes(content[: at % len(content)] + junk + content[at % len(content) + length :])
    try:
        assert dg.read_graphs(path)
    except dg.InputError as error:
        assert error.path == str(path)
