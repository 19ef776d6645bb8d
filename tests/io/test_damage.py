"""A damaged file is read, or gives a docgraph error that names it."""

import io
import warnings

import networkx as nx
import numpy as np
import openpyxl
import pytest
from PIL import Image

import docgraph as dg
from docgraph.io.drawings.raster import as_raster
from docgraph.io.tables.texts import read_texts
from tests.samples import texts, write_lines


def damaged(content, random):
    at, span = int(random.integers(len(content))), int(random.integers(1, 30))
    patches = [b"", random.bytes(span), content[at : at + span] * 2, b"-1", b"9" * 30, b"null", b'"', b"nan"]
    patch = patches[random.integers(len(patches))]
    return (
        content[:at]
        if random.random() < 0.15
        else content[:at] + patch + content[at + int(random.choice([1, len(patch)])) :]
    )


def ask_everything(path):
    with dg.Index(path) as index:
        return index.info(), index.search(text="valve"), index.documents


def make(kind, folder, pdf, model):
    path = folder / f"a.{kind}"
    if kind in ("page", "alto", "hocr"):
        return dg.analyze(pdf).save(folder, kind)[0], dg.analyze
    if kind in ("gspan", "gxl", "graphml", "json"):
        nx.set_node_attributes(graph := nx.cycle_graph(4), 1, "label")
        dg.write_graphs([graph], path)
        return path, dg.read_graphs
    if kind in ("png", "jpg", "tiff", "jp2", "j2k", "pgm"):
        Image.effect_mandelbrot((40, 40), (-2, -2, 2, 2), 9).save(path)
        return path, as_raster
    if kind == "xlsx":
        book = openpyxl.Workbook()
        for row in (["id", "text"], [1, "a"]):
            book.active.append(row)
        book.save(file := io.BytesIO())
        path.write_bytes(file.getvalue())
    elif kind == "csv":
        path.write_text('id,text\n1,"a, b"\n2,c\n')
    elif kind in ("jsonl", "index"):
        write_lines(path := folder / "a.jsonl", texts(range(4)))
    if kind == "index":
        return dg.Index.build(path, folder / "i").path, ask_everything
    return {"pdf": (pdf, dg.analyze), "model": (model, dg.Model.load)}.get(kind, (path, read_texts))


@pytest.mark.parametrize(
    "kind", "page alto hocr gspan gxl graphml json png jpg tiff jp2 j2k pgm pdf csv xlsx jsonl model index".split()
)
def test_damage(kind, unseen, model, tmp_path):
    source, read = make(kind, tmp_path, next(iter(unseen)), model)
    content, random, refused = source.read_bytes(), np.random.default_rng(0), 0
    for number in range(40):
        (path := tmp_path / f"damaged-{number}{source.suffix}").write_bytes(damaged(content, random))
        try:
            with warnings.catch_warnings(action="ignore"):
                read(path)
        except dg.InputError as error:
            assert path.name in str(error)
            refused += 1
    assert refused
