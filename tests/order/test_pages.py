"""The order of drawn pages that have headings in the margin, hanging numbers, tints and ornaments."""

import pytest

from docgraph.demo.pdf import PdfPage
from tests.build.tables.pages import PROSE, analysed, stroke


def first_words(page, folder):
    regions = analysed(page, folder).pages[0].in_order()
    return [region.text.split()[0] if region.type == "text" else region.type for region in regions]


@pytest.mark.parametrize("side", ["left", "right"])
def test_a_heading_in_the_margin_comes_before_its_own_paragraph(side, tmp_path):
    page = PdfPage()
    text_x, margin_x = (170, 50) if side == "left" else (50, 470)
    for number, name in enumerate(["Alpha", "Bravo", "Charlie", "Delta"]):
        page.paragraph(text_x, 100 + 100 * number, 380, f"{name} {PROSE}")
    page.text(margin_x, 200, "Mooring", 11, "Times-Bold")
    page.paragraph(margin_x, 400, 60, "Repairs and fuel", 11, "Times-Bold")
    assert first_words(page, tmp_path) == ["Alpha", "Mooring", "Bravo", "Charlie", "Repairs", "Delta"]


def test_a_sidebar_is_no_heading(tmp_path):
    page = PdfPage()
    for number, name in enumerate(["Alpha", "Bravo"]):
        page.paragraph(200, 100 + 100 * number, 350, f"{name} {PROSE}")
    page.text(50, 100, "Notes", 10, "Times-Bold")
    page.paragraph(50, 130, 110, f"Aside {PROSE}")
    assert first_words(page, tmp_path) == ["Notes", "Aside", "Alpha", "Bravo"]


@pytest.mark.parametrize("number", ["12", "4.10.2", "A.1", "IV."])
def test_a_hanging_number_stays_with_its_title(number, tmp_path):
    page = PdfPage()
    for y in (100, 220):
        page.text(50, y, number, 10, "Times-Bold")
        page.text(110, y, "Checking the hull", 10, "Times-Bold")
        page.paragraph(110, y + 20, 400, PROSE)
    assert analysed(page, tmp_path).to_text().count(f"{number} Checking the hull\n") == 2


def test_text_on_a_tint_is_text(tmp_path):
    page = PdfPage()
    page.fill(0, 0, 612, 90, 0.8)
    page.text(50, 60, "Harbour Notes", 20)
    page.paragraph(50, 130, 240, f"Alpha {PROSE}")
    page.fill(320, 110, 260, 600, 0.9)
    page.paragraph(330, 130, 240, f"Bravo {PROSE}")
    page.commands.append("400 400 m 450 500 l 500 400 l f")
    assert first_words(page, tmp_path) == ["Harbour", "Alpha", "Bravo", "graphic"]


def test_an_ornament_takes_no_text(tmp_path):
    page = PdfPage()
    page.commands.append("20 770 m 20 400 20 400 500 300 c S")
    stroke(page, (10, 40, 600, 40), (560, 10, 560, 500))
    page.paragraph(60, 100, 450, f"Alpha {PROSE}")
    page.paragraph(60, 200, 450, f"Bravo {PROSE}")
    assert first_words(page, tmp_path) == ["Alpha", "Bravo"]


def test_facing_pages_with_running_heads(tmp_path):
    page = PdfPage("/MediaBox [0 0 1224 792]")
    for x, names in ((0, ["Left", "Alpha", "Bravo"]), (612, ["Right", "Charlie", "Delta"])):
        page.text(x + 60, 40, names[0], 8)
        page.paragraph(x + 60, 100, 480, f"{names[1]} {PROSE}")
        page.paragraph(x + 60, 650, 480, f"{names[2]} {PROSE}")
    assert first_words(page, tmp_path) == ["Left", "Alpha", "Bravo", "Right", "Charlie", "Delta"]
