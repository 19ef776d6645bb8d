import os
import shutil
import stat
from pathlib import Path

import pytest
import typer

import docgraph as dg
from docgraph.cli import app
from docgraph.io.output import replacing, write_text

BOX = "circuits-00.png:280,100,340,160"

# The file that is in the way, and the command that wants to write it. Capitals stand for the `inputs`.
WRITERS = [
    ("new.docgraph", "index DRAWING -o new.docgraph --method paper"),
    ("hits.png", "search INDEX DRAWING -o hits.png"),
    ("hits.csv", f"spot INDEX {BOX} --top 1 -o hits.csv"),
    ("hits.json", f"spot INDEX {BOX} --top 1 -o hits.json"),
    ("marked/circuits-00-0-marked.png", f"spot INDEX {BOX} --top 1 --marked marked"),
    ("counts.csv", "count INDEX -o counts.csv"),
    ("counts.xlsx", "count INDEX -o counts.xlsx"),
    ("marked/circuits-00-marked.png", "count INDEX --marked marked"),
    ("nets.csv", "connect INDEX -o nets.csv"),
    ("nets.graphml", "connect INDEX -o nets.graphml"),
    ("assemblies.csv", "assemblies INDEX --top 2 -o assemblies.csv"),
    ("symbols.png", "symbols INDEX --top 2 -o symbols.png"),
    ("map.png", "map INDEX -o map.png"),
    ("map.html", "map INDEX -o map.html"),
    ("clusters.csv", "cluster INDEX -o clusters.csv"),
    ("classes.csv", "classify INDEX examples.csv -o classes.csv"),
    ("topics.csv", "topics LIBRARY --count 2 -o topics.csv"),
    ("page.graphml", "graph export.pdf --graph layout -o page.graphml"),
    ("patterns.gspan", "mine bond.gspan --min-support 1 -o patterns.gspan"),
    ("export.txt", "analyze export.pdf --to text -o ."),
    ("fields.csv", "analyze export.pdf --to csv -o ."),
    ("model.json", "learn TAUGHT --labels LABELS -o model.json"),
    ("pairs.csv", "assign LIBRARY people.csv --per-paper 1 -o pairs.csv"),
    ("scores.csv", "assign LIBRARY people.csv --scores-only --scores scores.csv"),
    ("demo/valve.png", "demo demo"),
]

posix_only = pytest.mark.skipif(os.name != "posix", reason="other systems have no modes")


@pytest.fixture
def inputs(index, library, truth, unseen, taught, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("docgraph.demo.tour.draw_collection", lambda folder, force: truth)  # these are drawn already
    monkeypatch.setattr("docgraph.retrieval.counting.tagging._recognise", lambda *_: ({}, {}))  # OCR is slow
    shutil.copy(next(iter(unseen)), "export.pdf")
    Path("examples.csv").write_text("file,class\ncircuits-00.png,circuit\npiping-00.png,piping\n")
    Path("people.csv").write_text("reviewer,topics\nAda,invoice; letter; galaxy\n")
    Path("bond.gspan").write_text("t # 0\nv 0 C\nv 1 O\ne 0 1 1\n")
    return {
        "INDEX": index.path,
        "LIBRARY": library.path,
        "DRAWING": next(iter(truth)),
        "TAUGHT": taught,
        "LABELS": taught / "labels.csv",
    }


def mode(path):
    return stat.S_IMODE(path.stat().st_mode)


@pytest.mark.parametrize(("name", "command"), WRITERS, ids=[name for name, _ in WRITERS])
def test_a_command_overwrites_a_file_only_with_force(cli, inputs, name, command):
    arguments = [inputs.get(word, word) for word in command.split()]
    path = Path(name)
    path.parent.mkdir(exist_ok=True)
    path.write_text("years of work")
    path.chmod(0o600)
    private_mode = mode(path)

    refused = cli(*arguments)
    assert refused.status == 1
    assert path.name in refused.err
    assert "pass --force" in refused.err
    assert path.read_text() == "years of work"

    assert cli(*arguments, "--force").status == 0
    assert path.read_bytes() != b"years of work"
    assert mode(path) == private_mode


def test_every_command_with_an_output_has_force_and_is_tried_above():
    tried = {command.split()[0] for _, command in WRITERS}
    for name, command in typer.main.get_command(app).commands.items():
        flags = {flag for parameter in command.params for flag in parameter.opts}
        if "--output" in flags:
            assert "--force" in flags, name
        assert ("--force" in flags) == (name in tried), name


def test_only_an_unedited_result_is_replaced(tmp_path):
    path = tmp_path / "a.txt"
    write_text(path, "first")
    write_text(path, "second")
    assert path.read_text() == "second"

    path.write_text("second, with notes")
    with pytest.raises(dg.InputError, match="--force"):
        write_text(path, "third")
    assert path.read_text() == "second, with notes"
    assert list(tmp_path.iterdir()) == [path]


def test_a_copy_that_lost_its_time_is_replaced_by_the_same_result_or_by_force(tmp_path):
    path = tmp_path / "a.txt"
    write_text(path, "first")
    os.utime(path, (1e9, 1e9))
    write_text(path, "first")

    os.utime(path, (1e9, 1e9))
    with pytest.raises(dg.InputError, match="--force"):
        write_text(path, "second")
    write_text(path, "second", force=True)
    assert path.read_text() == "second"


def test_force_does_not_replace_a_folder(tmp_path):
    (tmp_path / "a.txt").mkdir()
    with pytest.raises(dg.InputError, match="not a regular file"):
        write_text(tmp_path / "a.txt", "text", force=True)


@posix_only
@pytest.mark.parametrize("permissions", [0o600, 0o640, 0o666])
def test_a_revised_model_keeps_its_permissions(cli, model, taught, tmp_path, permissions):
    path = Path(shutil.copy(model, tmp_path))
    path.chmod(permissions)
    inode = path.stat().st_ino
    assert cli("revise", path, taught, "--labels", taught / "labels.csv").status == 0
    assert path.stat().st_ino != inode  # so it was replaced
    assert mode(path) == permissions


@posix_only
def test_the_draft_of_a_private_file_is_private_too(tmp_path):
    path = tmp_path / "model.json"
    path.write_text("private")
    path.chmod(0o600)
    with replacing(path) as draft:
        draft.write_text("still private")
        assert mode(draft) == 0o600
