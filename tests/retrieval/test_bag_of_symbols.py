import pickle
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.metrics.pairwise import cosine_distances, cosine_similarity
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.svm import LinearSVC

import docgraph as dg
from docgraph.build import drawing_graphs
from docgraph.retrieval import BagOfSymbols, bag_of_symbols
from docgraph.retrieval.visual import paper


def chains(*words, attribute="label"):
    """Make one graph with a connected part for each word: a path whose nodes are labelled by its letters."""
    graph = nx.disjoint_union_all([nx.path_graph(len(word)) for word in words])
    nx.set_node_attributes(graph, dict(enumerate("".join(words))), attribute)
    return graph


def spelled(symbol):
    return "".join(sorted(node["label"] for node in symbol.nodes))


def test_the_papers_counts_and_weights_by_hand(monkeypatch):
    monkeypatch.setattr(bag_of_symbols, "_GRAPHS_PER_BATCH", 2)
    graphs = [chains("abc", "abc", "abc"), chains("abc", "d"), chains("dd")]
    counter = BagOfSymbols(weighting="counts").fit(graphs)
    assert counter.labels_ == ["a", "b", "c", "d"]
    assert [spelled(symbol) for symbol in counter.symbols_] == ["abc"]  # "ab" and "bc" are not maximal
    assert counter.transform(graphs).toarray().tolist() == [[3, 3, 3, 0, 3], [1, 1, 1, 1, 1], [0, 0, 0, 2, 0]]

    weight = 1 + (0.75 * np.log(0.75) + 0.25 * np.log(0.25)) / np.log(3)
    bags = BagOfSymbols().fit_transform(graphs).toarray()
    assert bags[:, -1] == pytest.approx([np.log(4) * weight, np.log(2) * weight, 0])


def test_connected_parts_are_the_transactions_and_occurrences_do_not_overlap():
    vectorizer = BagOfSymbols(weighting="counts").fit(chains("ab", "ab"))
    assert vectorizer.n_transactions_ == 2 and len(vectorizer.symbols_) == 1
    assert vectorizer.transform([chains("aba"), chains("abab", "z")]).toarray().tolist() == [[2, 1, 1], [2, 2, 2]]


def test_it_equals_an_index_of_the_papers_method(truth, tmp_path):
    paths = list(truth)[::2]
    index = dg.Index.build(paths, tmp_path / "i", method="paper")
    graphs = drawing_graphs(paths, method="paper")
    vectorizer = BagOfSymbols(weighting="counts").fit(graphs)
    assert vectorizer.symbols_ == [symbol.graph for symbol in index.symbols] != []

    stored = index.bags().toarray()
    columns = [*vectorizer.labels_, *range(2 * len(index.shapes), stored.shape[1])]
    assert np.array_equal(vectorizer.transform(graphs).toarray(), stored[:, columns])
    assert stored[:, columns].sum() == stored.sum()

    bags = BagOfSymbols().fit_transform(graphs)
    similarities = cosine_similarity(bags)
    for entry in index.documents:
        hits = index.similar(entry, top=len(index))
        assert hits
        expected = [similarities[entry.id, hit.document.id] for hit in hits]
        assert [hit.score for hit in hits] == pytest.approx(expected, abs=1e-5)
    assert dg.Map.from_distances(cosine_distances(bags)).points == pytest.approx(index.map().points, abs=1e-3)


def test_default_graphs_lose_the_edges_that_an_index_ignores(index):
    """With the index's own patterns, it must count what the index finds."""
    graphs = [index.graph(entry) for entry in index.documents[::3]]
    codebook = index._codebook
    vectorizer = BagOfSymbols()
    vectorizer._patterns = codebook.patterns
    counts = vectorizer._count_symbols([vectorizer._prepared(graph, directed=False) for graph in graphs])
    drawings = [index._read_query(entry.path, 1) for entry in index.documents[::3]]
    bags = np.array([replace(codebook, counts_patterns=True).terms_of(drawing).bag for drawing in drawings])
    assert counts.any() and np.array_equal(counts, bags[:, codebook.first_pattern_term :][:, : counts.shape[1]])


def test_default_graphs_are_nearest_to_their_own_kind(index):
    kinds = np.array([entry.path.parent.name for entry in index.documents])
    bags = BagOfSymbols().fit_transform(map(index.graph, index.documents))
    nearest = (cosine_distances(bags) + 9 * np.eye(len(kinds))).argmin(axis=1)
    assert kinds[nearest].tolist() == kinds.tolist()


def test_it_is_a_scikit_learn_transformer():
    graphs = [chains("ab", "cd"), chains("ad", "cb")] * 6  # only the symbols tell the two classes apart
    vectorizer = BagOfSymbols(2, kind="closed")
    with pytest.raises(NotFittedError):
        vectorizer.transform(graphs)
    with pytest.raises(NotFittedError):
        vectorizer.get_feature_names_out()
    assert clone(vectorizer).get_params() == vectorizer.get_params()
    assert cross_val_score(make_pipeline(vectorizer, LinearSVC()), graphs, [0, 1] * 6, cv=2).min() == 1

    bags = vectorizer.fit_transform(dg.GraphSet(graphs))
    restored = pickle.loads(pickle.dumps(vectorizer))
    assert np.array_equal(restored.transform(graphs).toarray(), bags.toarray())
    names = restored.get_feature_names_out()
    assert len(set(names)) == bags.shape[1] == 8 and names[0] == "node a"


def test_symbols_match_the_users_own_attributes():
    graphs = [chains("CO", "CO", attribute="element"), chains("CO", "CN", attribute="element")]
    vectorizer = BagOfSymbols(node_label="element").fit(graphs)
    assert dg.count_matches(vectorizer.symbols_, graphs).tolist() == [[2, 1]]
    with pytest.raises(dg.DocgraphError, match="no node has the attribute 'elment'; the attributes are: element"):
        BagOfSymbols(node_label="elment").fit(graphs)


def test_direction_and_edge_labels_tell_symbols_apart():
    def arrow(tail, head, bond):
        return dg.Graph(2, [(0, 1)], node_attrs={"label": [tail, head]}, edge_attrs={"label": [bond]}, directed=True)

    vectorizer = BagOfSymbols(weighting="counts").fit([arrow("a", "b", 1)] * 2)
    bags = vectorizer.transform([arrow("a", "b", 1), arrow("b", "a", 1), arrow("a", "b", 2)])
    assert bags.toarray()[:, -1].tolist() == [1, 0, 0]


def test_graphs_without_labels_are_told_apart_by_structure():
    graphs = [nx.cycle_graph(3), nx.cycle_graph(3), nx.path_graph(3)]
    vectorizer = BagOfSymbols(weighting="counts")
    assert vectorizer.fit_transform(graphs).toarray().tolist() == [[3, 1], [3, 1], [3, 0]]
    assert vectorizer.labels_ == [None]


def test_a_support_that_nothing_can_reach():
    with pytest.warns(dg.DocgraphWarning, match="no pattern can reach it"):
        assert BagOfSymbols(5).fit([chains("ab"), chains("ab")]).symbols_ == []


def test_little_or_nothing_to_learn_from():
    vectorizer = BagOfSymbols(weighting="counts")
    assert vectorizer.fit_transform([chains("ab")]).toarray().tolist() == [[1, 1]]
    assert vectorizer.fit_transform([chains("a"), chains("b")]).toarray().tolist() == [[1, 0], [0, 1]]
    bags = vectorizer.fit_transform([chains("ab"), nx.Graph(), chains("cc")])
    assert bags.toarray().tolist() == [[1, 1, 0], [0, 0, 0], [0, 0, 2]] and vectorizer.symbols_ == []
    assert vectorizer.transform([]).shape == (0, 3)
    assert vectorizer.transform([nx.Graph()]).toarray().tolist() == [[0, 0, 0]]
    for graphs in ([], [nx.Graph()]):
        with pytest.raises(dg.DocgraphError, match="nothing to learn from"):
            vectorizer.fit(graphs)
    with pytest.raises(dg.DocgraphError, match="not str"):
        vectorizer.fit(["drawing.png"])


def test_only_a_sample_is_mined_but_every_graph_is_counted(monkeypatch):
    monkeypatch.setattr(paper, "SAMPLE", paper.SampleSettings(pages=3, nodes_per_page=4))
    vectorizer = BagOfSymbols(weighting="counts")
    bags = vectorizer.fit_transform([chains("ab", "ab", "ab")] * 5)
    assert vectorizer.n_transactions_ == 3 * 2
    assert bags.toarray().tolist() == [[3, 3, 3]] * 5
