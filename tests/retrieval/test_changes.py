import shutil
import threading

import numpy as np
import pytest
from scipy import sparse

import docgraph as dg
from docgraph.demo.drawings import draw_drawing, draw_symbol
from docgraph.io import locks
from docgraph.retrieval.storage.creation import creating_store
from docgraph.retrieval.storage.postings import Postings, in_blocks
from docgraph.retrieval.visual import page_queue
from tests.reference import f1


def drawn(path, kind="piping", seed=50):
    path.parent.mkdir(exist_ok=True)
    draw_drawing(kind, seed)[0].save(path)
    return path


def test_files_are_known_by_their_content(own_index, truth, tmp_path):
    path = drawn(tmp_path / "new" / "a.png")
    assert own_index.add([*truth, path]) == 1 and own_index.search(path)[0].path == path
    path.touch()
    assert own_index.add(path) == 0
    path = path.rename(path.with_name("moved.png"))
    assert own_index.add(path.parent) == 0 and own_index.search(path)[0].path == path
    assert own_index.add(drawn(path, "plans")) == 1 and len(own_index) == 19
    assert own_index.search(path)[1].path.parent.name == "plans"


def test_removing(cli, own_index, index, truth, tmp_path):
    query = next(iter(truth))
    before = [(hit.path, hit.score) for hit in index.search(query, top=18)]
    own_index.search(query)
    done = cli("remove", own_index.path, query.parent.with_name("piping"), query.parent.with_name("pl"))
    assert done.status == 3 and "pl: it names nothing" in done.err and "refit` is due" in done.err
    assert [(hit.path, hit.score) for hit in own_index.search(query, top=18)] == [
        own for own in before if "piping" not in own[0].name
    ]
    assert len(own_index.map().points) == 12 and not own_index.spot(draw_symbol("valve"))
    assert all("piping" not in each.path.name for symbol in own_index.symbols for each in symbol.occurrences)
    own_index.remove(query.parent.parent)
    assert own_index.search(query) == [] and own_index.add(query) == 1 and own_index.search(query)[0].path == query


def test_refit_needs_no_sources_and_keeps_names(truth, tmp_path):
    folder = shutil.copytree(next(iter(truth)).parent.with_name("piping"), tmp_path / "piping")
    index = dg.Index.build(folder, tmp_path / "i")
    index.add(shutil.copytree(next(iter(truth)).parent.with_name("plans"), folder / "plans"))
    here = {next(folder.rglob(path.name)): own for path, own in truth.items() if "circuits" not in path.name}
    index.name_symbol(max(index.symbols, key=lambda symbol: f1(symbol.occurrences, here, "valve")).id, "valve")
    furniture = next(own for path, own in here.items() if "plans" in path.name)[0].name
    before = max(f1(symbol.occurrences, here, furniture) for symbol in index.symbols)
    shutil.rmtree(folder)
    index.refit()
    assert before < 0.7 < max(f1(symbol.occurrences, here, furniture) for symbol in index.symbols)
    assert f1(next(symbol for symbol in index.symbols if symbol.name == "valve").occurrences, here, "valve") > 0.8
    assert index.search(symbols=["valve"])[0].path.parent == folder and len(index) == 12


def test_searches_go_on_and_a_second_writer_is_told(cli, own_index, truth, tmp_path, monkeypatch):
    monkeypatch.setattr(locks, "TIMEOUT", 0.2)
    is_busy, may_finish = threading.Event(), threading.Event()

    def pause(stage, *_):
        if stage == "Indexing":
            is_busy.set()
            may_finish.wait(60)

    path = drawn(tmp_path / "a.png")
    (writer := threading.Thread(target=lambda: dg.Index(own_index.path).add(path, progress=pause))).start()
    assert is_busy.wait(60)
    during, second = own_index.search(path), cli("remove", own_index.path, next(iter(truth)))
    may_finish.set()
    writer.join()
    assert during[0].path != path == own_index.search(path)[0].path
    assert second.status == 1 and "another docgraph is still writing it" in second.err and len(own_index) == 19


def test_postings_across_blocks(tmp_path):
    dense = sparse.random_array((2500, 6), density=0.2, dtype=np.float32, random_state=0).toarray()
    with creating_store(tmp_path / "i") as store:
        postings = Postings(store, "bag")
        for block in (*in_blocks(range(1500)), *in_blocks(range(1500, 2500))):
            postings.add(block, dense[block])
        postings.remove(range(900, 2100, 2))
        dense[900:2100:2] = 0
        assert np.array_equal(postings.read([1, 4, 5], 2500).toarray(), dense[:, [1, 4, 5]].T)


def test_spotting_narrows_a_large_index(index, monkeypatch):
    whole = index.spot(draw_symbol("valve"))
    monkeypatch.setattr(page_queue, "SETTINGS", page_queue.QueueSettings(pages_per_round=4))
    narrowed = index.spot(draw_symbol("valve"))
    assert {(s.path, s.box) for s in narrowed} == {(s.path, s.box) for s in whole} and whole
    assert len(narrowed.counts()) == 18 - len(narrowed.unsearched) <= 12
    assert not index.spot(draw_symbol("valve"), exhaustive=True).unsearched
    assert len(index.spot(draw_symbol("valve"), top=2).unsearched) == 18 - 2 * 4


def test_clusters_and_few_shot_classes(cli, index, tmp_path):
    kinds = [entry.path.parent.name for entry in index.documents]
    assert len(set(zip(index.cluster(3).cluster, kinds))) == 3
    assert len({line["cluster"] for line in cli("cluster", index.path, "--json").lines}) >= 3
    (tmp_path / "few.csv").write_text("file,class\n" + "".join(f"{kind}-00.png,{kind}\n" for kind in set(kinds)))
    lines = cli("classify", index.path, tmp_path / "few.csv", "--json").lines
    assert [(line["class"], line["like"]) for line in lines] == [(kind, f"{kind}-00.png") for kind in kinds]
    assert index.bags().shape[0] == 18


def test_names_are_checked(own_index):
    own_index.name_symbol(0, "valve")
    for symbol, name, cause in (
        (1, "valve", "already named"),
        (1, "12", "cannot be a number"),
        (999, "a", "no symbol 999"),
    ):
        with pytest.raises(dg.DocgraphError, match=cause):
            own_index.name_symbol(symbol, name)
