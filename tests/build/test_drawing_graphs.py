import pickle

import pytest
from PIL import Image

import docgraph as dg
from docgraph.build import drawing_graphs
from docgraph.build.drawing import sampling


def contents(graph):
    columns = [*graph.node_attrs.items(), *graph.edge_attrs.items()]
    return graph.attrs, graph.edges.tolist(), [(name, column.dtype, column.tolist()) for name, column in columns]


@pytest.fixture(scope="module")
def files(truth, tmp_path_factory):
    """Three images, and a TIFF of two pages."""
    paths = list(truth)
    book = tmp_path_factory.mktemp("book") / "book.tif"
    with Image.open(paths[1]) as first, Image.open(paths[7]) as second:
        first.save(book, save_all=True, append_images=[second])
    return [paths[0], book, paths[6], paths[12]]


@pytest.fixture(scope="module")
def graphs(files):
    return drawing_graphs(files, method="paper", jobs=1)


def test_the_graphs_are_those_of_an_index(truth, index):
    expected = [contents(index.graph(document)) for document in index.documents]
    assert [contents(graph) for graph in drawing_graphs(list(truth))] == expected


def test_the_papers_graphs_are_those_of_an_index(files, tmp_path):
    options = {"method": "paper", "neighbourhood": "voronoi", "random_state": 3, "jobs": 1}
    with dg.Index.build(files, tmp_path / "paper.docgraph", **options) as index:
        expected = [contents(index.graph(document)) for document in index.documents]
    graphs = drawing_graphs(files, **options)
    assert [contents(graph) for graph in graphs] == expected
    assert [graph.attrs.get("page") for graph in graphs] == [None, 1, 2, None, None]


def test_files_outside_the_sample_are_labelled_and_keep_their_order(files, monkeypatch):
    monkeypatch.setattr(sampling, "SAMPLED_PAGES", 2)
    graphs = drawing_graphs(files, method="paper", jobs=1)
    assert [graph.attrs["path"] for graph in graphs] == [str(files[number]) for number in (0, 1, 1, 2, 3)]
    assert list(map(contents, drawing_graphs(files, like=graphs, jobs=1))) == list(map(contents, graphs))


def test_the_sample_is_that_of_the_released_indexes(monkeypatch):
    monkeypatch.setattr(sampling, "SAMPLED_PAGES", 3)
    sample = sampling.sample_pages("abcdef", lambda batch: {name: [name, name.upper()] for name in batch}, list, 0)
    assert (sample.pages, sample.unread) == (["C", "f", "F"], ["a", "b", "e"])


def test_like_keeps_the_vocabulary_through_a_slice_and_a_pickle(files, graphs):
    earlier = pickle.loads(pickle.dumps(graphs[:1]))
    assert contents(drawing_graphs(files[-1], like=earlier, jobs=1)[0]) == contents(graphs[-1])
    assert contents(drawing_graphs(files[-1], method="paper", jobs=1)[0]) != contents(graphs[-1])


def test_the_graphs_go_to_networkx_and_to_files(graphs, tmp_path):
    assert graphs[1].to_networkx().graph == graphs[1].attrs
    for suffix in ("graphml", "json", "gxl", "gspan"):
        dg.write_graphs(graphs, tmp_path / f"graphs.{suffix}")
        again = dg.read_graphs(tmp_path / f"graphs.{suffix}")
        assert [graph.edges.tolist() for graph in again] == [graph.edges.tolist() for graph in graphs]


def test_a_bad_file_is_named_and_skipped(files, graphs, tmp_path):
    broken = tmp_path / "broken.png"
    broken.write_bytes(b"no picture")
    with pytest.warns(dg.SkippedInputWarning, match=r"broken\.png"):
        assert len(drawing_graphs([broken, files[0]], method="paper", jobs=1)) == 1
    for like in (None, graphs):
        with pytest.warns(dg.SkippedInputWarning), pytest.raises(dg.DocgraphError, match="no input could be read"):
            drawing_graphs(broken, like=like, jobs=1)


@pytest.mark.parametrize("method", ["default", "paper"])
def test_a_blank_page_is_an_empty_graph(files, tmp_path, method):
    Image.new("L", (80, 80), 255).save(tmp_path / "blank.png")
    blank = drawing_graphs(tmp_path, method=method, jobs=1)
    assert [graph.n_nodes for graph in blank] == [0]
    assert set(drawing_graphs(files[0], like=blank, jobs=1)[0].node_attrs["label"]) == {-1}


def test_senseless_arguments_are_refused(files, graphs, tmp_path):
    for options in ({"method": "layout"}, {"like": list(graphs)}, {"like": graphs, "method": "default"}):
        with pytest.raises(ValueError, match=r"method|like"):
            drawing_graphs(files, **options)
    with pytest.raises(dg.DocgraphError, match="no image or PDF"):
        drawing_graphs(tmp_path)
