"""What is overwritten, who may read what is written, and what must work on Windows."""

import gc
import os
import shutil
import sqlite3
import stat
from contextlib import closing
from pathlib import Path, PureWindowsPath

import pytest

import docgraph as dg
from docgraph.demo.documents import write_documents, write_profiles
from docgraph.demo.drawings import draw_symbol
from docgraph.retrieval.storage import creation, store
from docgraph.view import save
from docgraph.view.marked import save_marked
from tests.samples import dump, texts, write_lines

needs_modes = pytest.mark.skipif(os.name == "nt", reason="Windows has no file modes")


@pytest.fixture
def table(tmp_path):
    return write_lines(tmp_path / "a.jsonl", texts(range(8)))


@pytest.fixture
def usual_umask():
    before = os.umask(0o022)
    yield
    os.umask(before)


def mode_of(path):
    return stat.S_IMODE(path.stat().st_mode)


def test_force_replaces_what_is_refused_without_it(index, table, tmp_path):
    spots = index.spot(draw_symbol("valve"), top=1)
    drawing_map = index.map()
    assignment = dg.assign(table, write_profiles(tmp_path / "profiles.csv"))
    marked_name = f"{spots[0].path.stem}-{spots[0].document.id}-marked.png"
    writers = {
        "i.docgraph": lambda path, **force: dg.Index.build(table, path, **force).close(),
        "spots.csv": spots.to_csv,
        "spots.json": spots.to_coco,
        "map.svg": drawing_map.save,
        "map.html": drawing_map.save,
        "assignment.csv": assignment.to_csv,
        "spots.png": lambda path, **force: save(spots, path, **force),
        marked_name: lambda path, **force: save_marked([spots], path.parent, **force),
    }
    for name, write in writers.items():
        path = tmp_path / name
        path.write_bytes(b"years of work")
        with pytest.raises(dg.InputError, match="--force"):
            write(path)
        assert path.read_bytes() == b"years of work"
        write(path, force=True)
        assert path.read_bytes() != b"years of work"
    assert len(dg.Index(tmp_path / "i.docgraph")) == 8


@needs_modes
def test_a_private_index_stays_private(table, tmp_path, usual_umask):
    index = dg.Index.build(table, tmp_path / "i")
    assert mode_of(index.path) == 0o644  # the private work folder leaves no mark on a new index
    index.path.chmod(0o600)
    more = write_lines(tmp_path / "b.jsonl", texts([20]))
    for change in (lambda: dg.Index.build(table, index.path), lambda: index.add(more), index.refit):
        change()
        assert mode_of(index.path) == 0o600
    assert len(index) == 9


@needs_modes
@pytest.mark.parametrize("was_left_open", [False, True])
def test_others_cannot_read_the_work_folder(tmp_path, usual_umask, was_left_open):
    folder = tmp_path / ".i.work"
    if was_left_open:
        folder.mkdir(mode=0o755)

    def interrupt(stage, *_):
        if stage == "Learning shapes":
            raise KeyboardInterrupt

    letters = write_documents(tmp_path, ["letter"], range(1))
    with pytest.raises(KeyboardInterrupt):
        dg.Index.build(letters, tmp_path / "i", graph="layout", progress=interrupt)
    assert mode_of(folder) == 0o700
    assert [mode_of(path) for path in folder.iterdir()] == [0o600]


def test_an_open_index_is_rebuilt_where_it_cannot_be_renamed_over(table, tmp_path, monkeypatch):
    """Windows refuses to replace a file that is open."""
    expected = dg.Index.build(table, tmp_path / "expected")
    monkeypatch.setattr(creation, "IS_WINDOWS", True)
    index = dg.Index.build(write_lines(tmp_path / "b.jsonl", texts(range(20, 60))), tmp_path / "i")
    assert len(index.documents) == 40
    replace = os.replace

    def replace_unless_open(source, target):
        if Path(target).name == "i":
            raise PermissionError(13, "Access is denied")
        replace(source, target)

    monkeypatch.setattr(os, "replace", replace_unless_open)
    dg.Index.build(table, index.path)
    assert len(index.documents) == 8 and dump(index.path) == dump(expected.path)
    index.remove("music-3")
    index.refit()
    assert [entry.id for entry in index.documents] == list(range(7))
    assert not list(tmp_path.glob(".*part*")) and not (tmp_path / ".i.work").exists()


def test_a_refused_file_is_left_closed(table, monkeypatch):
    connections = []
    connect = store._connect

    def recording(*arguments):
        connections.append(connect(*arguments))
        return connections[-1]

    monkeypatch.setattr(store, "_connect", recording)
    with pytest.raises(dg.InputError, match="not a docgraph index"):
        dg.Index(table)
    with pytest.raises(sqlite3.ProgrammingError, match="closed"):
        connections[0].cursor()


def test_an_index_with_the_paths_of_windows(table, tmp_path):
    other_table = write_lines(tmp_path / "b.jsonl", texts([20]))
    dg.Index.build([table, other_table], tmp_path / "built").close()
    path = shutil.copy(tmp_path / "built", tmp_path / "i")
    stored_paths = {table: rb"C:\Notes\Old\a.jsonl", other_table: rb"D:\b.jsonl"}
    with closing(sqlite3.connect(path, isolation_level=None)) as connection:
        for name in ("files", "documents"):
            for source, stored in stored_paths.items():
                connection.execute(f"UPDATE {name} SET path = ? WHERE path = ?", [stored, os.fsencode(source)])
    index = dg.Index(path)
    index.refit()
    assert index.documents[0].path.as_posix() == "C:/Notes/Old/a.jsonl"
    assert len(set(index.map().groups)) == 2
    with pytest.warns(dg.SkippedInputWarning):
        assert index.remove(r"C:\Not") == 0
    assert index.remove("c:/notes/") == 8 and len(index) == 1


def test_the_address_of_an_index_on_a_network_share():
    assert store.sqlite_uri(PureWindowsPath(r"\\server\share\a b")) == "file:////server/share/a%20b"
    assert store.sqlite_uri(PureWindowsPath(r"C:\a")) == "file:///C:/a"


def test_an_index_that_is_dropped_unclosed_gives_no_warning(table, tmp_path, recwarn):
    dg.Index.build(table, tmp_path / "i").close()
    gc.collect()
    recwarn.clear()
    assert len(dg.Index(tmp_path / "i")) == 8
    gc.collect()
    assert [str(warning.message) for warning in recwarn] == []
