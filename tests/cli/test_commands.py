import subprocess
import sys

import networkx as nx
import pytest

import docgraph as dg


@pytest.fixture
def molecules(tmp_path):
    path = tmp_path / "m.gspan"
    path.write_text("t # 0\nv 0 C\nv 1 O\nv 2 H\ne 0 1 1\ne 1 2 1\nt # 1\nv 0 O\nv 1 C\ne 0 1 1\n")
    return path


def test_mine(cli, molecules, tmp_path):
    assert cli("mine", molecules, "--min-support", "50%", "--count").out == "3\n"
    assert cli("mine", molecules, "--min-support", 2, "--directed", "--count").out == "0\n"
    (line,) = cli("mine", molecules, "--min-support", 2, "--json").lines
    assert (line["support"], line["graphs"], len(line["pattern"]["nodes"])) == (2, [0, 1], 2)
    assert "above the number of graphs" in cli("mine", molecules, "--min-support", 3).err
    partial = cli("mine", molecules, "--min-support", 1, "--max-patterns", 1)
    assert partial.status == 3 and "partial" in partial.err
    assert cli("mine", molecules, "--min-support", "many").status == 2
    assert cli("mine", tmp_path / "gone", "--min-support", 1).status == 1


def test_gspan_mining_reads_the_output(cli, molecules, tmp_path):
    from gspan_mining.gspan import gSpan

    (tmp_path / "out").write_text(cli("mine", molecules, "--min-support", 1).out)
    theirs = gSpan(str(tmp_path / "out"))
    theirs._read_graphs()
    assert sorted(graph.get_num_vertices() for graph in theirs.graphs.values()) == [2, 2, 3]


def test_match(cli, molecules, tmp_path):
    dg.write_graphs(dg.Graph(2, [(0, 1)], node_attrs={"label": "HO"}, edge_attrs={"label": [1]}), tmp_path / "q.gxl")
    (line,) = cli("match", tmp_path / "q.gxl", "--against", molecules, "--subgraph", "--json").lines
    assert line["hits"] == [{"path": str(molecules), "graph": 0, "distance": 0, "mapping": [["0", 2], ["1", 1]]}]
    lines = cli("match", molecules, "--against", molecules, "--json").lines
    assert [[hit["graph"] for hit in line["hits"]] for line in lines] == [[0, 1], [1, 0]]


def test_search_symbols_map_and_graph(cli, index, truth, tmp_path):
    queries = [str(path) for path in list(truth)[:2]]
    lines = cli("search", index.path, *queries, "--top", 2, "--json").lines
    assert [(line["query"], line["hits"][0]["path"]) for line in lines] == list(zip(queries, queries))
    assert cli("search", index.path).status == cli("search", index.path, "--symbols", "a").status == 2
    (first,) = cli("symbols", index.path, "--top", 1, "--json").lines
    assert first["support"] == len({each["path"] for each in first["occurrences"]})
    for suffix, start in ((".svg", b"<?xml"), (".pdf", b"%PDF"), (".html", b"<!doctype")):
        cli("map", index.path, "-o", tmp_path / f"map{suffix}", "--thumbnails")
        assert (tmp_path / f"map{suffix}").read_bytes().startswith(start)
    cli("graph", queries[0], "-o", tmp_path / "g.graphml")
    assert len(nx.read_graphml(tmp_path / "g.graphml")) == index.graph(0).n_nodes


@pytest.mark.parametrize("arguments", [["--help"], ["mine", "m.gspan", "--min-support", "1"]])
def test_light_commands_stay_light(molecules, arguments):
    command = [sys.executable, "-X", "importtime", "-m", "docgraph", *arguments]
    loaded = subprocess.run(command, capture_output=True, text=True, check=True, cwd=molecules.parent).stderr
    assert "typer" in loaded and not any(name in loaded for name in ("sklearn", "matplotlib", "scipy", "pandas"))
