"""Graph files as editors, databases and other libraries write them."""

import json

import networkx as nx
import pytest

import docgraph as dg
from tests.io.mutations import SAMPLES

NODES = [{"id": "a", "name": "A"}, {"id": "b", "name": "B"}]


def read_sample(name):
    (graph,) = dg.read_graphs(SAMPLES / name)
    return graph.to_networkx()


def read_json(folder, content):
    (folder / "a.json").write_text(json.dumps(content))
    (graph,) = dg.read_graphs(folder / "a.json")
    return graph.to_networkx()


def test_yed_labels_of_groups_nodes_and_edges():
    graph = read_sample("yed.graphml")
    assert dict(graph.nodes(data="label")) == {"g": "skid", "g::a": "gate\nvalve", "b": "fuel pump"}
    assert list(graph.edges(data=True)) == [("g::a", "b", {"weight": 2.5, "label": "pipe"})]
    assert graph.nodes["g::a"]["weight"] == 1


def test_neo4j_labels_lists_and_shared_keys():
    graph = read_sample("neo4j.graphml")
    assert graph.nodes["n0"] == {"label": "Pump", "labels": ":Pump", "size": 3, "ports": "[1,2]"}
    assert graph.nodes["n1"]["label"] == "Valve:Spare"
    assert graph.edges["n0", "n1"] == {"label": "FEEDS", "size": "DN50"}


def test_gxl_with_a_nested_graph_and_its_own_edge_direction():
    graph = read_sample("nested.gxl")
    assert dict(graph.nodes(data="label")) == {"a": "skid", "b": "pump"}
    assert not graph.is_directed()


@pytest.mark.parametrize(
    "content",
    [
        {"nodes": NODES, "links": [{"source": 0, "target": 1}]},
        {"nodes": NODES, "links": [{"source": "A", "target": "B"}]},
        {"nodes": NODES, "links": [{"source": NODES[0], "target": NODES[1]}]},
        {"nodes": NODES, "edges": [{"from": "a", "to": "b"}]},
        {"elements": [{"data": item} for item in [*NODES, {"source": "a", "target": "b"}]]},
    ],
)
def test_the_ways_in_which_json_names_an_edge(tmp_path, content):
    assert list(read_json(tmp_path, content).edges) == [("a", "b")]


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_adjacency_json(tmp_path, kind):
    graph = kind([(0, 1, {"label": "x"}), (1, 0, {"label": "y"}), (1, 1, {"label": "z"})], name="loop")
    assert nx.utils.graphs_equal(read_json(tmp_path, nx.adjacency_data(graph)), graph)


def test_edges_under_an_unknown_name_are_reported(tmp_path):
    with pytest.warns(dg.DocgraphWarning, match="'arcs' is not read"):
        read_json(tmp_path, {"nodes": NODES, "arcs": [[0, 1]]})


def test_any_label_goes_through_gspan_text_and_back(tmp_path):
    labels = ["gate valve", "two\nlines", "C  ", "", '"quoted"', "a\u00a0b"]
    dg.write_graphs(dg.Graph(len(labels), [], node_attrs={"label": labels}), tmp_path / "a.gspan")
    assert dg.read_graphs(tmp_path / "a.gspan")[0].node_attrs["label"].tolist() == labels
