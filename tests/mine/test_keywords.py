import inspect
from dataclasses import asdict

import networkx as nx
import pytest

from docgraph.mine import count_patterns, frequent, iter_patterns, mine
from docgraph.mine.options import Options

UNUSUAL = Options(
    kind="closed",
    support="disjoint",
    top_k=2,
    min_edges=3,
    max_edges=4,
    max_nodes=5,
    node_label="element",
    edge_label="bond",
    with_graphs=True,
    with_embeddings=True,
    max_patterns=6,
    max_seconds=7,
    max_megabytes=8,
    engine="gspan-mining",
    jobs=9,
    scheduler="never contacted",
)


@pytest.mark.parametrize("function", [mine, iter_patterns, count_patterns])
def test_every_option_is_a_keyword_that_reaches_the_run(function, monkeypatch):
    parameters = inspect.signature(function).parameters.values()
    assert {p.name: p.default for p in parameters if p.kind is p.KEYWORD_ONLY} == asdict(Options())

    received = []
    prepare = frequent._prepare

    def record(graphs, min_support, options):
        received.append(options)
        return prepare(graphs, min_support, Options())

    monkeypatch.setattr(frequent, "_prepare", record)
    function([nx.path_graph(2)], 1, **asdict(UNUSUAL))
    assert received == [UNUSUAL]
