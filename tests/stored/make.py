"""Writes what a release stores, with its answers: `python -m tests.stored.make COMMIT`, with that commit installed.

A release's folder is never written again.
"""

import json
import os
import shutil
import sqlite3
import sys
import tempfile
from contextlib import closing
from pathlib import Path

import numpy as np

import docgraph as dg
from docgraph.demo.documents import SUBJECTS, prose, write_documents
from docgraph.demo.drawings import draw_drawing, draw_symbol
from tests.stored.questions import INDEXES, ask_model

HERE = Path(__file__).parent
RELEASES = sorted(path.parent for path in HERE.glob("*/answers.json"))


def drawing(seed):
    image, _ = draw_drawing("piping", seed)
    return image.crop((0, 0, 600, 450))


def write_texts(path):
    with open(path, "w") as file:
        for seed in range(12):
            subject = list(SUBJECTS)[seed % len(SUBJECTS)]
            text = prose(subject, 40, np.random.default_rng(seed))
            print(json.dumps({"id": f"{subject}-{seed}", "text": text}), file=file)
    return path


def write_stored_files(release, work):
    pdfs = list(write_documents(work, ["invoice", "letter"], range(4)))
    dg.learn(work, work / "labels.csv").save(release / "model.json")
    drawings = [work / f"{seed}.png" for seed in range(3)]
    for seed, path in enumerate(drawings):
        drawing(seed).save(path)
    for name, method in (("drawings", "default"), ("paper", "paper")):
        with dg.Index.build(drawings, release / f"{name}.docgraph", method=method) as index:
            index.name_symbol(0, "first")
    dg.Index.build(pdfs[3:6], release / "pages.docgraph", model=release / "model.json").close()
    dg.Index.build(write_texts(work / "texts.jsonl"), release / "texts.docgraph").close()
    for name in INDEXES:
        move_sources(release / f"{name}.docgraph", work)


def move_sources(index_path, work):
    """The sources are said to lie in /samples, so that the index names no folder of this machine."""
    with closing(sqlite3.connect(index_path, isolation_level=None)) as connection:
        for table in ("files", "documents"):
            statement = f"UPDATE {table} SET path = CAST('/samples' || substr(path, ?) AS BLOB)"
            connection.execute(statement, [len(os.fsencode(work)) + 1])
        connection.execute("VACUUM")


def write_queries(release, work):
    drawing(1).rotate(90, expand=True).save(release / "piece.png")
    draw_symbol("valve").save(release / "valve.png")
    (invoice,) = write_documents(work / "new", ["invoice"], [10])
    shutil.copy(invoice, release / "invoice.pdf")


def write_answers(release):
    answers = {"model": ask_model(dg.Model.load(release / "model.json"), release)}
    for name, ask in INDEXES.items():
        with dg.Index(release / f"{name}.docgraph") as index:
            answers[name] = ask(index, release)
    lines = [f" {json.dumps(name)}: {json.dumps(file_answers)}" for name, file_answers in answers.items()]
    (release / "answers.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


def main(commit):
    release = HERE / commit
    release.mkdir()
    with tempfile.TemporaryDirectory() as folder:
        write_stored_files(release, Path(folder))
        write_queries(release, Path(folder))
    write_answers(release)
    shutil.copytree(HERE.parent.parent / "notebooks", release / "notebooks")
    shutil.copy(HERE.parent / "surface.txt", release)


if __name__ == "__main__":
    main(*sys.argv[1:])
