"""A damaged file is read, or gives a docgraph error that names it."""

import io
import warnings
from pathlib import Path
from random import Random

import networkx as nx
import openpyxl
import pytest
from PIL import Image

import docgraph as dg
from docgraph.io.drawings.pages import read_drawings
from docgraph.io.drawings.raster import as_raster
from docgraph.io.tables.texts import read_texts
from tests.io.mutations import SAMPLES, damaged_bytes, damaged_structure
from tests.samples import texts, write_lines

CASES = Path(__file__).parents[1] / "cases" / "files"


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
    refused = count_refusals(source, read, [damaged_bytes] * 40, tmp_path)
    assert refused or kind == "hocr"  # HTML has no syntax errors


def count_refusals(source, read, damages, folder):
    content = source.read_bytes()
    random = Random(0)
    refused = 0
    for number, damage in enumerate(damages):
        path = folder / f"damaged-{number}{source.suffix}"
        path.write_bytes(damage(content, random))
        try:
            with warnings.catch_warnings(action="ignore"):
                read(path)
        except dg.InputError as error:
            assert path.name in str(error)
            refused += 1
    return refused


def test_an_svg_copy_of_infinite_width_is_left_out(tmp_path):
    source = CASES / "cad" / "symbols.svg"
    path = tmp_path / "a.svg"
    path.write_text(source.read_text().replace('width="40"', 'width="1e999"', 1))
    with warnings.catch_warnings(action="ignore"):
        assert 0 < len(read_every_page(path)[0].boxes) < len(read_every_page(source)[0].boxes)


def analyze_and_export(path):
    analysis = dg.analyze(path)
    return [analysis.export(to) for to in ("page", "alto", "hocr", "html", "markdown", "json")]


def read_every_page(path):
    return list(read_drawings(path))


READERS = {
    **{SAMPLES / f"harbour.{suffix}": analyze_and_export for suffix in ("page.xml", "alto.xml", "hocr", "coco.json")},
    **{SAMPLES / name: dg.read_graphs for name in ("yed.graphml", "neo4j.graphml", "nested.gxl")},
    **{CASES / name: dg.read_graphs for name in ("adjacency.json", "d3-index.json")},
    **{CASES / name: read_texts for name in ("formats.xlsx", "tsv-quote.tsv", "authors-objects.jsonl")},
    **{CASES / "cad" / name: read_every_page for name in ("symbols.svg", "blocks.dxf")},
}


@pytest.mark.parametrize("source", READERS, ids=lambda path: path.name)
def test_damage_to_the_files_of_other_programs(source, tmp_path):
    damages = [damaged_bytes, damaged_structure, damaged_structure] * (4 if source.suffix == ".dxf" else 12)
    assert count_refusals(source, READERS[source], damages, tmp_path) < len(damages)
