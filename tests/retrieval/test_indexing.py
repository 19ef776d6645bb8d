import shutil
import sqlite3
from contextlib import closing

import pytest
from PIL import Image

import docgraph as dg
from tests.reference import f1
from tests.samples import dump


def test_the_result_does_not_depend_on_jobs(truth, tmp_path):
    for jobs in (1, 2):
        dg.Index.build(list(truth)[::4], tmp_path / f"{jobs}.docgraph", jobs=jobs).close()
    assert dump(tmp_path / "1.docgraph") == dump(tmp_path / "2.docgraph")


def test_planted_symbols_are_discovered(index, truth):
    names = {symbol.name for own in truth.values() for symbol in own}
    scores = [max(f1(symbol.occurrences, truth, name) for symbol in index.symbols[:30]) for name in names]
    assert sum(scores) / len(scores) > 0.85
    flags = [symbol.lettering for symbol in index.symbols]
    assert flags == sorted(flags) and any(flags)
    assert index.symbols[0].graph.to_networkx().number_of_edges() > 2


@pytest.mark.parametrize("patterns", ["frequent", "closed", "maximal"])
def test_the_papers_method(truth, tmp_path, patterns):
    index = dg.Index.build(list(truth)[::2], tmp_path / "i", method="paper", patterns=patterns)
    assert 2 <= len(index.shapes) <= 40 and index.info()["transactions"] > len(index)
    first = index.search(next(iter(truth)))[0]
    assert first.document.id == 0 and first.score == pytest.approx(1, abs=1e-4) and first.shared
    assert len(index.symbols[0].occurrences) >= index.info()["support"]


def test_an_untidy_folder(cli, truth, tmp_path):
    folder, images = tmp_path / "in", [Image.open(path) for path in list(truth)[::6]]
    folder.mkdir()
    images[0].save(folder / "Plan d'été 1.PNG")
    images[1].save(folder / "two.tiff", save_all=True, append_images=[images[2]])
    Image.new("L", (80, 80), 255).save(folder / "blank.png")
    (folder / "cut.png").write_bytes(next(iter(truth)).read_bytes()[:300])
    (folder / "empty.jpg").touch()
    for name in ("Thumbs.db", "._two.tiff", "broken.pdf"):
        (folder / name).write_bytes(b"%PDF-1.4 junk")
    done = cli("index", folder, "-o", tmp_path / "i")
    skipped = [
        line.rpartition("/")[2].partition(":")[0] for line in done.err.splitlines() if line.startswith("skipped")
    ]
    assert done.status == 3 and skipped == ["broken.pdf", "cut.png", "empty.jpg"]
    shutil.rmtree(folder)
    moved = dg.Index((tmp_path / "i").rename(tmp_path / "moved #1?.docgraph"))
    assert [entry.name for entry in moved.documents] == [
        "Plan d'été 1.PNG",
        "blank.png",
        "two.tiff, page 1",
        "two.tiff, page 2",
    ]
    assert moved.search(images[2])[0].page == 2
    assert moved.search(Image.new("L", (9, 9))) == []


@pytest.mark.parametrize("method", ["default", "paper"])
@pytest.mark.parametrize("is_blank", [False, True])
def test_a_collection_of_one(truth, tmp_path, method, is_blank):
    (Image.new("L", (99, 99), 255) if is_blank else Image.open(next(iter(truth)))).save(tmp_path / "a.png")
    index = dg.Index.build(tmp_path / "a.png", tmp_path / "i", method=method)
    assert len(index.search(next(iter(truth)))) == (not is_blank)
    index.map().save(tmp_path / "map.png")
    assert (tmp_path / "map.png").stat().st_size


def test_refusals(cli, index, truth, tmp_path):
    drawing, other = next(iter(truth)), tmp_path / "thesis.txt"
    other.write_text("years of work")
    assert "--force" in cli("index", drawing, "-o", other).err and other.read_text() == "years of work"
    assert "not a docgraph index" in cli("info", other).err
    too_large = cli("index", drawing, "-o", tmp_path / "i", "--max-pixels", 1000)
    assert too_large.status == 1 and "--max-pixels" in too_large.err
    assert [path.name for path in tmp_path.iterdir()] == ["thesis.txt"]
    shutil.copy(index.path, tmp_path / "newer")
    with closing(sqlite3.connect(tmp_path / "newer")) as connection:
        connection.execute("PRAGMA user_version = 99")
    assert "format 99" in cli("info", tmp_path / "newer").err
    (tmp_path / "cut").write_bytes(index.path.read_bytes()[:9000])
    assert "damaged" in cli("info", tmp_path / "cut").err
