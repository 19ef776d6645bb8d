import multiprocessing
import os
import shutil
import signal

import numpy as np
import pytest

import docgraph as dg
from docgraph.demo.documents import write_documents
from docgraph.parallel.workers import Workers
from docgraph.retrieval.visual.source import PageSource
from tests.faults import victims
from tests.samples import dump, notice, write_pages

KILLS = int(os.environ.get("DOCGRAPH_KILLS", "50"))  # a command with fewer moments is killed at each one
CONTEXT = multiprocessing.get_context("forkserver")
CONTEXT.set_forkserver_preload(
    [
        "tests.faults.victims",
        "docgraph.retrieval.index",
        "docgraph.retrieval.ingest.writer",
        "docgraph.retrieval.lsi",
        "docgraph.analysis.learners",
        "filelock",
        "kmedoids.kmedoids",
        "sklearn.cluster",
        "sklearn.feature_extraction.text",
    ]
)


def run(*arguments, **fault):
    steps = CONTEXT.Value("i", 0, lock=False)
    (process := CONTEXT.Process(target=victims.run, args=(arguments, steps), kwargs=fault)).start()
    process.join(120)
    return process.exitcode, steps.value


@pytest.fixture(params=["index", "add", "refit", "revise"])
def case(request, cli, tmp_path, monkeypatch):
    """The command's arguments, the file that it changes, and a view of that file."""
    monkeypatch.setattr(Workers, "_on_processes", victims.inline)
    (target := tmp_path / "out" / "target").parent.mkdir()
    if request.param == "revise":
        first, *rest = write_pages(tmp_path, [notice(seed) for seed in range(3)])
        cli("revise", target, first)
        return ["revise", target, *rest], target, lambda: (repr(dg.Model.load(target)), target.read_text("utf-8"))
    first, *rest = write_documents(tmp_path, ["letter"], range(3))
    index = dg.Index.build(first, target, graph="layout")
    if request.param == "refit":
        index.add(rest)
    arguments = {
        "index": ["index", *rest, "-o", target, "--graph", "layout"],
        "add": ["add", target, *rest],
        "refit": ["refit", target],
    }
    return arguments[request.param], target, lambda: (dg.Index(target).info(), dump(target))


def suffer(case, cli, faults):
    """The exit status of each fault. After each, the file is as before or after, and the command can finish."""
    arguments, target, view = case
    before, saved, statuses = view(), target.read_bytes(), []
    status, steps = run(*arguments)
    after = view()
    assert status == 0 and after != before
    for fault in faults(steps, target.stat().st_size):
        shutil.rmtree(target.parent)
        target.parent.mkdir()
        target.write_bytes(saved)
        statuses.append(run(*arguments, **fault)[0])
        state = view()
        assert state in (before, after)
        if state == before:
            assert cli(*arguments).status == 0 and view() == after
            assert [path.name for path in target.parent.iterdir() if ".part" not in path.name] == ["target"]
    return set(statuses)


def test_kills(case, cli):
    def faults(steps, _):
        return ({"kill_at": int(moment)} for moment in np.random.default_rng(0).permutation(steps + 1)[:KILLS])

    assert suffer(case, cli, faults) == {-signal.SIGKILL}


def test_a_full_disk(case, cli):
    assert suffer(case, cli, lambda _, size: ({"most_bytes": int(size * share)} for share in (0, 0.03, 0.9))) == {1}


@pytest.mark.parametrize("command", ["build", "add"])
def test_finished_files_are_not_read_again(tmp_path, monkeypatch, command):
    monkeypatch.setattr(Workers, "_on_processes", victims.inline)
    first, *rest = write_documents(tmp_path, ["letter"], range(5))
    index, read, pages = dg.Index.build(first, tmp_path / "i", graph="layout"), [], PageSource.pages

    def recorded(source, path):
        read.append(path)
        if len(read) == 3:
            raise KeyboardInterrupt
        return pages(source, path)

    def work():
        return index.add(rest) if command == "add" else dg.Index.build(rest, index.path, graph="layout")

    monkeypatch.setattr(PageSource, "pages", recorded)
    with pytest.raises(KeyboardInterrupt):
        work()
    work()
    assert read == [*rest[:3], *rest[2:]] and len(index) == 4 + (command == "add")
