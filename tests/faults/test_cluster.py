"""A real scheduler and two workers. They run in another folder, so they cannot open the relative paths given."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

import networkx as nx
import pytest

import docgraph as dg
from docgraph.parallel.cluster import _packed
from docgraph.retrieval.ingest.work_folder import WorkFolder
from tests.samples import dump


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    from distributed import Client

    folder, dask = tmp_path_factory.mktemp("cluster"), Path(sys.executable).with_name("dask")

    def start(*arguments):
        quiet = [
            "--host",
            "127.0.0.1",
            "--no-dashboard",
            "--dashboard-address",
            "127.0.0.1:0",
            "--scheduler-file",
            "address.json",
        ]
        return subprocess.Popen([dask, *arguments, *quiet], cwd=folder, stderr=subprocess.DEVNULL)

    processes = [
        start("scheduler", "--port", "0"),
        *(start("worker", "--nthreads", "1", "--no-nanny") for _ in range(2)),
    ]
    try:
        for _ in range(600):
            if (file := folder / "address.json").exists() and file.read_text().endswith("}"):
                break
            time.sleep(0.1)
        with Client(address := json.loads(file.read_text())["address"], set_as_default=False) as client:
            client.wait_for_workers(2, timeout=60)
        yield address, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_analyze(cli, cluster, unseen, model, monkeypatch):
    monkeypatch.chdir(next(iter(unseen)).parent)
    here, there = (
        cli("analyze", ".", "--model", model, "--json", *flags) for flags in ([], ["--scheduler", cluster[0]])
    )
    assert there.lines == here.lines and len(here.lines) == 12


@pytest.mark.parametrize("options", [{}, {"kind": "closed", "min_edges": 0}, {"max_edges": 3, "with_graphs": True}])
def test_mine(cluster, options):
    graphs = [nx.gnm_random_graph(8, 10, seed) for seed in range(12)]
    for graph in graphs:
        nx.set_node_attributes(graph, {node: node % 3 for node in graph}, "label")
    here = list(dg.mine(graphs, 3, **options))
    assert list(dg.mine(graphs, 3, scheduler=cluster[0], **options)) == here and len(here) > 30


def test_index_while_a_worker_is_killed(cluster, truth, tmp_path):
    def kill_one(stage, done, _):
        if (stage, done) == ("Reading", 1):
            cluster[1][0].kill()

    paths = [os.path.relpath(path) for path in list(truth)[::3]]
    dg.Index.build(paths, tmp_path / "here")
    dg.Index.build(paths, tmp_path / "there", scheduler=cluster[0], progress=kill_one)
    assert cluster[1][0].poll() is not None and dump(tmp_path / "there") == dump(tmp_path / "here")


def test_no_path_of_the_work_folder_travels(tmp_path):
    folder = WorkFolder(tmp_path)
    archive = folder.put("key", [("name", b"content")])
    packed = _packed((folder, archive))
    assert os.fsencode(tmp_path.name) not in packed and b"content" in packed
