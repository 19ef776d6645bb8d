"""What only looks like a table stays what it is."""

import pytest

from docgraph.demo.pdf import PdfPage
from tests.build.tables.pages import PROSE, Grid, analysed, draw_table, stroke

WORDS = "Anchor Beam Bilge Boom Cleat Deck Galley Hatch Helm Hull Jib Keel Mast Oar Port Rudder".split()
TITLES = ["Checking the hull", "Raising the mast", "Bending on sails", "Leaving the berth", "Coming home"]
TEXTS = {
    "bullets": [[f"• {word}" for word in WORDS[n::4][::-1]] for n in range(4)],
    "index": [WORDS[n::4] for n in range(4)],
    "steps": [[f"{n}.", title] for n, title in enumerate(TITLES, 1)],
    "clauses": [[f"4.{n}", title] for n, title in enumerate(TITLES, 1)],
    "contents": [[title, str(page)] for title, page in zip(TITLES, (3, 7, 8, 15, 22))],
    "sections": [[f"{n // 2 + 1}.{n}", "", title, str(3 * n + 2)] for n, title in enumerate(TITLES)],
    "entries": [[f"{word} {'.' * 18}", str(page)] for word, page in zip(WORDS, (31, 7, 18, 5, 22))],
    "form": [["Name:", "Tern"], ["Berth:", "17"], ["Length:", "12"], ["Beam:", "4"], ["Crew:", "3"]],
    "formula": [[f"x{n} = a{n} + b", f"y{n} = {n} c", f"({n})"] for n in range(1, 6)],
    "authors": [
        ["Ann Lee", "Bo Wu", "Cy Day"],
        ["Harbour", "Docks", "Yard"],
        ["Leith", "Hull", "Cork"],
        ["a@b.example"] * 3,
    ],
}


@pytest.mark.parametrize("name", TEXTS)
def test_text_in_columns(name, tmp_path):
    page = PdfPage()
    draw_table(page, TEXTS[name], "none", width=120, bold=False)
    analysis = analysed(page, tmp_path)
    assert {region.type for region in analysis.pages[0].regions} == {"text"}


@pytest.mark.parametrize("style", ["none", "rows", "grid"])
@pytest.mark.parametrize("n_columns", [2, 4])
def test_prose_in_columns(style, n_columns, tmp_path):
    page = PdfPage()
    width = 520 / n_columns
    for column in range(n_columns):
        page.text(45 + column * width, 92, WORDS[column], 10, "Times-Bold")
        page.paragraph(45 + column * width, 115, width - 20, PROSE)
    Grid([40 + width * n for n in range(n_columns + 1)], [80, 100, 400]).draw(page, style)
    analysis = analysed(page, tmp_path)
    assert not analysis.tables
    assert analysis.to_text().count(PROSE.strip()) == n_columns


@pytest.mark.parametrize("kind", ["bars", "columns", "curve"])
def test_a_chart_with_grid_lines_and_labels(kind, tmp_path):
    page = PdfPage()
    Grid([100, 200, 300, 400, 500], [100, 140, 180, 220, 260]).draw(page, "rows" if kind == "columns" else "grid")
    for number, value in enumerate((120, 310, 200, 260)):
        if kind == "bars":
            page.fill(100, 110 + 40 * number, value, 20, 0.6)
        elif kind == "columns":
            page.fill(120 + 100 * number, 260 - value / 2.5, 50, value / 2.5, 0.6)
        for column in range(3):
            page.text(125 + 100 * column, 124 + 40 * number, str(value + column))
    if kind == "curve":
        page.commands.append("100 540 m 200 650 l 300 580 l 500 680 l S")
    analysis = analysed(page, tmp_path)
    assert [region.type for region in analysis.pages[0].in_order()] == ["graphic"]


def test_wires_with_junction_dots(tmp_path):
    page = PdfPage()
    stroke(page, (100, 100, 340, 100), (100, 130, 340, 130), (100, 160, 340, 160))
    for number, x in enumerate(range(100, 341, 60)):
        stroke(page, (x, 100, x, 160))
        page.commands.append(f"{x - 3} 662 m {x} 665 l {x + 3} 662 l {x} 659 l f")
        page.text(x + 8, 120, f"C{number}")
        page.text(x + 8, 150, "10u")
    assert not analysed(page, tmp_path).tables
