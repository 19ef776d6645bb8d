import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import docgraph as dg

VALUES = st.one_of(
    st.integers(), st.floats(allow_nan=False), st.booleans(), st.none(), st.text(), st.tuples(st.integers())
)
ATTRIBUTES = st.dictionaries(st.sampled_from("pqr"), VALUES)
NODES = st.sampled_from([0, 5, "a", (1, 2)])


@given(
    st.sampled_from([nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph]),
    st.lists(st.tuples(NODES, ATTRIBUTES)),
    st.lists(st.tuples(NODES, NODES, ATTRIBUTES)),
    ATTRIBUTES,
)
def test_networkx_round_trip_loses_nothing(kind, nodes, edges, own):
    graph = kind(**own)
    graph.add_nodes_from(nodes)
    graph.add_edges_from(edges)
    back = dg.Graph.from_networkx(graph).to_networkx()
    assert type(back) is kind and nx.utils.graphs_equal(back, graph)
    assert all(
        type(back.nodes[node][name]) is type(value) for node in graph for name, value in graph.nodes[node].items()
    )


@pytest.mark.parametrize(
    "arguments", [{"edges": [(0, 2)]}, {"edges": [(0.5, 1)]}, {"node_attrs": {"a": [1]}}, {"ids": "abc"}]
)
def test_inconsistent_graphs_are_refused(arguments):
    with pytest.raises(dg.DocgraphError):
        dg.Graph(2, **arguments)
