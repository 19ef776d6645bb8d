"""Writes the files of the current formats that are not here yet: `python -m tests.stored.make`.

A file that is here stands for a release, and is never written again.
"""

import os
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

import docgraph as dg
from docgraph.demo.documents import write_documents
from docgraph.demo.drawings import draw_drawing
from docgraph.learn.model import storage
from docgraph.retrieval.storage import store
from tests.samples import texts, write_lines

HERE = Path(__file__).parent


def drawing(seed):
    return draw_drawing("piping", seed)[0].crop((0, 0, 600, 450))


def build(name, work, paths, **options):
    if (target := HERE / f"{name}-{store.FORMAT}.docgraph").exists():
        return
    with dg.Index.build(paths, target, **options) as index:
        if name == "drawings":
            index.name_symbol(0, "first")
    with closing(sqlite3.connect(target, isolation_level=None)) as connection:
        for table in ("files", "documents"):
            connection.execute(
                f"UPDATE {table} SET path = CAST('/samples' || substr(path, ?) AS BLOB)", [len(os.fsencode(work)) + 1]
            )
        connection.execute("VACUUM")


def main():
    with tempfile.TemporaryDirectory() as folder:
        pdfs = write_documents(work := Path(folder), ["invoice", "letter"], range(4))
        if not (model := HERE / f"model-{storage.FORMAT}.json").exists():
            dg.learn(work, work / "labels.csv").save(model)
        for seed in range(3):
            drawing(seed).save(work / f"{seed}.png")
        build("drawings", work, sorted(work.glob("*.png")))
        build("pages", work, list(pdfs)[3:6], model=model)
        build("texts", work, write_lines(work / "texts.jsonl", texts(range(12))))


if __name__ == "__main__":
    main()
