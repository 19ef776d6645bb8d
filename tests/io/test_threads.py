"""PDFium is not thread-safe. A crash would end the test run, so the threads run in a process of their own."""

import subprocess
import sys

from docgraph.demo.documents import write_documents

READ_IN_THREADS = """
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import docgraph as dg
from docgraph.io.drawings.raster import as_raster

def read(path):
    analysis = dg.analyze(path)
    return analysis.to_dict(), int(analysis.pages[0].picture().sum()), int(as_raster(path).grey.sum())

paths = sorted(Path(sys.argv[1]).glob("*.pdf"))
alone = [read(path) for path in paths]
sys.setswitchinterval(1e-5)
with ThreadPoolExecutor(8) as pool:
    together = list(pool.map(read, paths * 10))
assert together == alone * 10
print(len(together))
"""


def test_pdfs_are_read_alike_from_many_threads(tmp_path):
    write_documents(tmp_path, seeds=range(3))
    done = subprocess.run(
        [sys.executable, "-c", READ_IN_THREADS, tmp_path], capture_output=True, text=True, timeout=200
    )
    assert (done.returncode, done.stdout) == (0, "90\n"), done.stderr[-2000:]
