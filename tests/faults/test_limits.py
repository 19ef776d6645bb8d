import os
import struct
import subprocess
import sys
import zlib
from pathlib import Path

import networkx as nx
import pytest

import docgraph as dg
from docgraph.demo.pdf import PdfPage, write_pdf
from docgraph.parallel.files import each_file
from docgraph.parallel.workers import Workers
from tests.faults.decoders import decode


def test_a_crash_or_a_hang_costs_one_file():
    with pytest.warns(dg.SkippedInputWarning) as caught:
        done = list(each_file(decode, [*map(Path, ["a", "crash", "hang", "b"])], Workers(2, timeout=2), "Reading"))
    assert [result for _, result in done] == ["A", "B"]
    crash, hang = (str(warning.message) for warning in caught)
    assert "crash: " in crash and "SIGSEGV" in crash and "hang: " in hang and "--max-seconds" in hang


@pytest.mark.parametrize("status", [0, 1, 2])
def test_a_worker_that_exits_is_not_called_slow(status):
    files = [Path(f"exit{status}"), Path("a")]
    with pytest.warns(dg.SkippedInputWarning, match=f"exit status {status}") as caught:
        done = list(each_file(decode, files, Workers(1, timeout=600), "Reading"))
    assert done == [(Path("a"), "A")]
    assert "seconds" not in str(caught[0].message)


def capped(folder, *arguments):
    """With 2 GB of address space, for the command and for each of its workers."""
    start = "import resource as r; r.setrlimit(r.RLIMIT_AS, (2**31, 2**31)); from docgraph.cli import main; main()"
    threads = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
    done = subprocess.run(
        [sys.executable, "-c", start, *arguments, "--jobs", "1"],
        cwd=folder,
        capture_output=True,
        text=True,
        timeout=120,
        env=os.environ | threads,
    )
    assert "Traceback" not in done.stderr
    return done


def test_what_is_past_a_limit_is_refused(tmp_path):
    def chunk(content):
        return struct.pack(">I", len(content) - 4) + content + struct.pack(">I", zlib.crc32(content))

    header = b"IHDR" + struct.pack(">IIBBBBB", 200_000, 200_000, 8, 0, 0, 0, 0)
    (tmp_path / "huge.png").write_bytes(b"\x89PNG\r\n\x1a\n" + chunk(header) + chunk(b"IDAT" + zlib.compress(b"\0")))
    entities = "".join(f'<!ENTITY e{n} "{f"&e{n - 1};" * 10 if n else "ha"}">' for n in range(12))
    (tmp_path / "laughs.xml").write_text(f"<!DOCTYPE PcGts [{entities}]><PcGts>&e11;</PcGts>")
    (tmp_path / "deep.xml").write_text("<PcGts>" * 100_000)
    (tmp_path / "deep.json").write_text('{"a":' * 1_000_000)
    write_pdf(tmp_path / "long.pdf", [PdfPage()] * 10_001)
    causes = {
        "huge.png": "--max-pixels",
        "laughs.xml": "entit",
        "deep.xml": "--max-nesting",
        "deep.json": "--max-nesting",
        "long.pdf": "--max-pages",
    }
    done = capped(tmp_path, "analyze", *causes)
    assert done.returncode == 1
    for (name, cause), line in zip(causes.items(), done.stderr.splitlines()):
        assert name in line and cause in line


def test_graphs_past_a_limit(tmp_path):
    nx.set_node_attributes(dense := nx.complete_graph(40), 0, "label")
    dg.write_graphs([dense], tmp_path / "dense.gspan")
    done = capped(tmp_path, "mine", "dense.gspan", "--min-support", "1", "--count")
    assert done.returncode == 3 and "partial" in done.stderr and "--max-" in done.stderr
    assert "--max-nodes" in capped(tmp_path, "mine", "dense.gspan", "--min-support", "1", "--max-nodes", "9").stderr
