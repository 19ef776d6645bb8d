import signal
import threading
from itertools import islice, product
from random import Random

import networkx as nx
import pytest
from sklearn.base import clone
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline

import docgraph as dg
from tests.reference import SUPPORTS, brute_force, canonical, random_graph

KINDS = ["frequent", "closed", "maximal"]


def mined(*arguments, **options):
    found = dg.mine(*arguments, **options)
    supports = {canonical(result.pattern): result.support for result in found}
    assert len(supports) == len(found), "a pattern came twice"
    return supports


def endless():
    """A graph with far too many patterns to finish."""
    graph = nx.complete_graph(14)
    nx.set_node_attributes(graph, {node: node for node in graph}, "label")
    return graph


@pytest.mark.parametrize(
    ("kind", "support", "directed", "multi"), list(product(KINDS, SUPPORTS, [False, True], [False, True]))
)
def test_equals_brute_force(kind, support, directed, multi):
    random, total = Random(f"{kind}{support}{directed}{multi}"), 0
    for _ in range(25):
        labels = random.choice(["a", "ab"])
        graphs = [random_graph(random, directed=directed, multi=multi, labels=labels) for _ in range(3)]
        bounds = random.choice([{}, {}, {"max_edges": 2}, {"max_nodes": 3}])
        threshold = random.choice([1, 2, 2])
        expected = brute_force(graphs, threshold, kind, support, **bounds)
        assert mined(graphs, threshold, kind=kind, support=support, **bounds) == expected
        total += len(expected)
    assert total > 10


@pytest.mark.parametrize("kind", KINDS)
def test_denser_graphs_with_twin_leaves_equal_brute_force(kind):
    random = Random(kind)
    for _ in range(6):
        graphs = [
            random_graph(random, directed=False, multi=False, most_nodes=6, most_edges=11, labels="aab")
            for _ in range(2)
        ]
        graphs.append(
            dg.Graph(
                6,
                [(0, 1), (0, 2), (0, 3), (3, 4), (3, 5)],
                node_attrs={"label": list("abbabb")},
                edge_attrs={"label": [0] * 5},
            )
        )
        for threshold in (1, 2):
            assert mined(graphs, threshold, kind=kind) == brute_force(graphs, threshold, kind, "graphs")


@pytest.mark.parametrize("edges", [[(0, 1), (1, 2)], [(0, 1), (1, 2), (2, 0)]], ids=["path", "cycle"])
def test_directed_patterns_with_labels_out_of_order(edges):
    graph = dg.Graph(3, edges, node_attrs={"label": list("cab")}, directed=True)
    assert mined([graph, graph], 2, kind="maximal") == {canonical(dg.Pattern.from_graph(graph)): 2}


def test_labels_of_any_hashable_type_come_back():
    graph = nx.Graph()
    graph.add_nodes_from([("p", {"label": (1, "x")}), ("q", {"label": frozenset("y")})])
    graph.add_edge("p", "q", label=2.5)
    (found,) = dg.mine(graph, 1)
    assert nx.is_isomorphic(found.to_networkx(), graph, node_match=dict.__eq__, edge_match=dict.__eq__)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("k", [1, 7, 1000])
def test_top_k(kind, k):
    random = Random(3)
    graphs = [random_graph(random, directed=False, multi=True) for _ in range(12)]
    everything = sorted(dg.mine(graphs, 1, kind=kind), key=lambda found: -found.support)
    assert list(dg.mine(graphs, top_k=k, kind=kind)) == everything[:k]


def test_order_does_not_depend_on_threads():
    graphs = [nx.gnm_random_graph(11, 17, seed) for seed in range(12)]
    one = list(dg.mine(graphs, 3, max_edges=9, jobs=1))
    assert len(one) > 500
    assert all(list(dg.mine(graphs, 3, max_edges=9, jobs=jobs)) == one for jobs in (2, 7))


def test_graphs_embeddings_shares_and_single_nodes():
    graphs = [nx.path_graph(2), nx.empty_graph(1), nx.path_graph(3)]
    node, edge = dg.mine(graphs, 0.5, min_edges=0, with_graphs=True, with_embeddings=True)
    assert (node.support, edge.graphs) == (3, (0, 2))
    assert edge.embeddings[:, 0].tolist() == [0, 0, 2, 2, 2, 2]
    assert dg.mine(graphs, 2).to_frame()[["support", "edges"]].values.tolist() == [[2, 1]]


@pytest.mark.parametrize(
    ("budget", "flag"), [({"max_patterns": 50}, "--max-patterns"), ({"max_seconds": 0.05}, "--max-seconds")]
)
def test_a_budget_says_that_the_result_is_partial(budget, flag):
    with pytest.warns(dg.PartialResultWarning, match=flag):
        assert flag in dg.mine(endless(), 1, **budget).partial
    with pytest.warns(dg.PartialResultWarning, match=flag):
        dg.count_patterns(endless(), 1, **budget)


def test_the_memory_budget_stops_a_dense_graph():
    with pytest.warns(dg.PartialResultWarning, match="--max-megabytes"):
        dg.mine(nx.complete_graph(30), 1, max_megabytes=5)


def test_results_stream():
    assert len(list(islice(dg.iter_patterns(endless(), 1, max_patterns=2**60), 100))) == 100


@pytest.mark.parametrize(
    "work",
    [
        lambda: dg.count_patterns(endless(), 1, max_patterns=2**60),
        lambda: dg.count_matches([nx.path_graph(25)] * 2, nx.complete_graph(40)),
        lambda: dg.edit_distance(nx.gnm_random_graph(40, 300, 1), nx.gnm_random_graph(40, 300, 2), exact_nodes=40),
    ],
)
def test_ctrl_c_stops_endless_work(work):
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's background job starts with it ignored
    threading.Timer(0.3, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        work()


def test_warnings():
    with pytest.warns(dg.DocgraphWarning, match="above the number of graphs"):
        assert not dg.mine([nx.path_graph(2)], 10**30)
    with pytest.warns(dg.DocgraphWarning, match="1 edges repeat"):
        dg.mine(nx.MultiGraph([(0, 1), (0, 1)]), 1)


@pytest.mark.parametrize(
    ("support", "options"),
    [
        (0, {}),
        (1.5, {}),
        (float("nan"), {}),
        (None, {}),
        (1, {"kind": "x"}),
        (1, {"max_edges": -1}),
        (1, {"node_label": "x"}),
    ],
)
def test_senseless_arguments_are_refused(support, options):
    with pytest.raises(dg.DocgraphError):
        dg.mine(nx.path_graph(2), support, **options)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("bounds", [{}, {"max_edges": 2}, {"max_nodes": 3}])
def test_gspan_mining_gives_the_same_patterns(kind, bounds):
    random = Random(5)
    graphs = [random_graph(random, directed=False, multi=False, most_edges=9) for _ in range(15)]
    assert mined(graphs, 2, kind=kind, engine="gspan-mining", **bounds) == mined(graphs, 2, kind=kind, **bounds) != {}


def test_vectorizer_works_in_a_pipeline():
    graphs = [make(size) for size in range(4, 9) for make in (nx.wheel_graph, nx.path_graph)]
    model = clone(make_pipeline(dg.PatternVectorizer(3, max_edges=3, binary=True), LogisticRegression()))
    assert model.fit(graphs, [1, 0] * 5).predict([nx.wheel_graph(11), nx.path_graph(11)]).tolist() == [1, 0]


@pytest.mark.parametrize("k", [1, 2, 3, 4])
def test_top_k_with_distinct_supports_names_the_right_labels(k):
    counts = {"a": 3, "b": 1, "c": 2, "d": 4}
    graphs = [dg.Graph(2, [(0, 1)], edge_attrs={"label": [label]}) for label in counts for _ in range(counts[label])]
    best = [(result.pattern.edges[0][2]["label"], result.support) for result in dg.mine(graphs, top_k=k)]
    assert best == [("d", 4), ("a", 3), ("c", 2), ("b", 1)][:k]


def test_a_spare_edge_on_a_cycle_does_not_prune_a_closed_pattern():
    """In the square, a path can reach the far node of its spare edge from the other side. In the chain it cannot."""
    square = dg.Graph(4, [(0, 3), (0, 2), (1, 2), (1, 3)], node_attrs={"label": list("bcab")})
    chain = dg.Graph(5, [(0, 4), (0, 1), (1, 3), (2, 4)], node_attrs={"label": list("cbbba")})
    lone_node = dg.Graph(1, node_attrs={"label": ["a"]})  # it makes "c" the rarest label, where the search starts
    found = dg.mine([square, chain, lone_node], 2, kind="closed")
    paths = {"".join(sorted(node["label"] for node in result.pattern.nodes)) for result in found}
    assert len(found) == 2 and paths == {"abbc"}
