"""Cells reach every export, the page graph and the learners."""

import json

import lxml.html
import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image

import docgraph as dg
from docgraph.core.errors import UsageError
from docgraph.demo.pdf import PdfPage, write_pdf
from tests.build.tables.pages import BOATS, PROSE, analysed, draw_table, grids, stroke
from tests.samples import program

ROWS = [["Boat", "Trips", ""], ["<b>Tern</b>", "-1.5", ""], ["a|b", "$7", "2."]]


@pytest.fixture
def analysis(tmp_path):
    page = PdfPage()
    page.paragraph(60, 120, 480, PROSE)
    grid = draw_table(page, ROWS, "rows")
    xs, ys = grid.xs, grid.ys
    stroke(page, *((x, ys[x == xs[2]], x, ys[-1]) for x in xs))
    return analysed(page, tmp_path)


def test_json(analysis):
    text, table = sorted(
        json.loads(analysis.export("json")[0])["pages"][0]["regions"], key=lambda region: region["box"][1]
    )
    assert "cells" not in text
    assert table["text"] == "Boat\tTrips\t\n<b>Tern</b>\t-1.5\t\na|b\t$7\t2."
    assert len(table["cells"]) == 8
    expected = {"row": 0, "column": 1, "row_span": 1, "column_span": 2, "header": True, "text": "Trips"}
    assert table["cells"][1] == expected | {"box": pytest.approx([150, 200, 330, 219], abs=1)}


def test_markdown_escapes_only_markup(analysis):
    lines = analysis.to_markdown().strip().split("\n")[-4:]
    assert lines == [
        "| Boat | Trips |  |",
        "| --- | --- | --- |",
        r"| \<b\>Tern\</b\> | -1.5 |  |",
        r"| a\|b | $7 | 2. |",
    ]


@pytest.mark.parametrize(
    ("text", "written"),
    [
        ("7.5 tons", "7.5 tons"),
        ("2024. A year", r"2024\. A year"),
        ("- none", r"\- none"),
        ("-5 degrees", "-5 degrees"),
        ("# 1 and #2", r"\# 1 and #2"),
        ("$5 or $6, R&D &amp;", r"\$5 or $6, R&D \&amp;"),
    ],
)
def test_markdown_keeps_a_paragraph_one(text, written, tmp_path):
    page = PdfPage()
    page.text(60, 100, text)
    assert analysed(page, tmp_path).to_markdown().strip() == written


def test_html_has_a_real_table(analysis):
    (table,) = lxml.html.fromstring(analysis.export("html")[0]).iter("table")
    rows = [[(cell.tag, cell.text_content(), cell.get("colspan")) for cell in row] for row in table]
    assert rows[0] == [("th", "Boat", None), ("th", "Trips", "2")]
    assert rows[1] == [("td", "<b>Tern</b>", None), ("td", "-1.5", None), ("td", "", None)]


@pytest.mark.parametrize("to", ["page", "alto", "hocr"])
def test_cells_are_read_back(analysis, to, tmp_path):
    def cells(document):
        return [(c.row, c.column, c.column_span, c.is_header, c.text) for c in document.tables[0].cells]

    assert cells(dg.analyze(analysis.save(tmp_path / "out", to)[0])) == cells(analysis)


def test_a_data_frame(analysis):
    frame = analysis.tables[0].to_frame()
    assert (list(frame.columns), frame.to_numpy().tolist()) == (["Boat", "Trips", "Trips"], ROWS[1:])
    with pytest.raises(UsageError, match="no table"):
        analysis.pages[0].in_order()[0].to_frame()


def test_cells_are_nodes_of_the_page_graph(analysis):
    graph = dg.layout_graph(analysis.pages[0]).to_networkx()
    node_of = {data["text"]: node for node, data in graph.nodes(data=True) if data["level"] == "cell"}

    def edges(text):
        return {(data["label"], graph.nodes[end]["text"]) for _, end, data in graph.edges(node_of[text], data=True)}

    assert edges("Trips") == {("on_top", "-1.5"), ("on_top", ""), ("part_of", analysis.tables[0].text)}
    assert ("to_right", "2.") in edges("$7")
    assert graph.nodes[node_of["Trips"]]["header"] and graph.nodes[node_of["$7"]]["row"] == 2


def test_the_plot_outlines_each_cell(analysis):
    corners = {patch.get_xy() for patch in analysis.pages[0].plot(Figure().subplots()).patches}
    assert {cell.box[:2] for cell in analysis.tables[0].cells} <= corners


def test_a_value_is_learned_from_its_cell_and_the_table_stays_whole(tmp_path):
    labels = ["file,total"]
    for number in range(7):
        page = PdfPage()
        draw_table(page, BOATS, "grid", top=80)
        draw_table(page, [["Item", "Price"], ["Rope", f"{number}.50"], ["Total", f"{number + 20}.75"]], "grid")
        write_pdf(tmp_path / f"{number}.pdf", [page])
        labels.append(f"{number}.pdf,{number + 20}.75")
    (tmp_path / "labels.csv").write_text("\n".join(labels[:-1]))
    model = dg.learn([tmp_path / f"{number}.pdf" for number in range(6)], tmp_path / "labels.csv", jobs=1)
    analysis = dg.analyze(tmp_path / "6.pdf", model)
    assert analysis.fields == {"total": "26.75"}
    assert grids(analysis) == [BOATS, [["Item", "Price"], ["Rope", "6.50"], ["Total", "26.75"]]]


@pytest.mark.parametrize("style", ["grid", "stripes", "none"])
def test_a_skewed_scan(style, tmp_path):
    program("tesseract")
    rows = [["Boat", "Spring", "Summer"], ["Tern", "", "120"], ["Skua", "210", "225"], ["Puffin", "314", "326"]]
    page = PdfPage("/CropBox [30 490 360 630]")
    draw_table(page, rows, style)
    picture = Image.fromarray(analysed(page, tmp_path).pages[0].picture())
    picture.rotate(1.5, Image.Resampling.BICUBIC, fillcolor=255).save(tmp_path / "scan.png")
    assert grids(dg.analyze(tmp_path / "scan.png")) == [rows]
    if style == "grid":
        assert np.shape(grids(dg.analyze(tmp_path / "scan.png", language=None))) == (1, 4, 3)
