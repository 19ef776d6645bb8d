import re
import subprocess

import numpy as np
import pytest

import docgraph as dg
from docgraph.build.layout.scans.preprocess import binarise
from docgraph.core.box import Box
from docgraph.core.document import Page, Region, joined_text
from docgraph.demo.pdf import PdfPage, write_pdf
from tests.samples import program, scan, write_pages


def column(sheet, x, y, name, lines=8, width=7):
    """Every word names its column."""
    for line in range(lines):
        sheet.text(x, y + 12 * line, " ".join([f"col{name}zz"] * width))


def two_short_lines(sheet):
    for y in (100, 112):
        column(sheet, 60, y, "A", 1, 4)
        column(sheet, 330, y, "B", 1, 4)


def title_and_figure(sheet):
    sheet.text(150, 70, "colAzz colAzz colAzz colAzz", 22, "Helvetica-Bold")
    sheet.fill(60, 100, 500, 150, 0.5)
    column(sheet, 60, 290, "B")
    column(sheet, 330, 290, "C")


def lone_heading(sheet):
    sheet.text(60, 100, "colAzz", 13, "Helvetica-Bold")
    column(sheet, 60, 130, "A")
    column(sheet, 330, 100, "B", 11)


def column_split_lower_down(sheet):
    column(sheet, 60, 100, "A", 20)
    column(sheet, 330, 100, "B", 6)
    column(sheet, 330, 200, "C", 10, 3)
    column(sheet, 460, 200, "D", 10, 3)


def line_numbers(sheet):
    for line in range(20):
        sheet.text(25, 100 + 12 * line, str(line + 1), 7)
    column(sheet, 60, 100, "A", 20)
    column(sheet, 330, 100, "B", 20)


def line_numbers_on_the_right(sheet):
    for line in range(20):
        sheet.text(580, 100 + 12 * line, str(101 + line + (line > 12)), 7)
    column(sheet, 60, 100, "A", 20)
    column(sheet, 330, 100, "B", 20)


def turned_stamp(sheet):
    sheet.text(35, 330, "Received 12 March 2020", 18, turned=True)
    column(sheet, 60, 100, "A", 20)
    column(sheet, 330, 100, "B", 20)


def abstract_clear_of_a_heading(sheet):
    column(sheet, 150, 100, "A", 4, 10)
    for x, name in ((60, "B"), (330, "C")):
        sheet.text(x, 190, f"col{name}zz", 13, "Helvetica-Bold")
        column(sheet, x, 220, name)


def footnote_wider_than_its_column(sheet):
    column(sheet, 60, 100, "A", 40)
    column(sheet, 322, 100, "B", 43)
    for y in (592, 604):
        column(sheet, 76, y, "A", 1)


def analysed(tmp_path, draw, entries="", **options):
    sheet = PdfPage(entries)
    draw(sheet)
    return dg.analyze(write_pdf(tmp_path / "a.pdf", [sheet]), **options)


@pytest.mark.parametrize(
    "draw",
    [
        two_short_lines,
        title_and_figure,
        lone_heading,
        column_split_lower_down,
        line_numbers,
        line_numbers_on_the_right,
        turned_stamp,
        abstract_clear_of_a_heading,
        footnote_wider_than_its_column,
    ],
)
def test_columns_are_never_read_across(tmp_path, draw):
    regions = analysed(tmp_path, draw).pages[0].in_order()
    read = re.findall("col(.)zz", " ".join(region.text for region in regions))
    assert read == sorted(read) and len(set(read)) > 1
    for region in (region for region in regions if "zz" in region.text):
        assert len(set(region.text.split())) == 1


@pytest.mark.parametrize("draw", [line_numbers, line_numbers_on_the_right, turned_stamp])
def test_the_margin_does_not_break_into_the_body(tmp_path, draw):
    assert re.fullmatch(r"[\d\s]*(col.zz\s+)+[^z]*", analysed(tmp_path, draw).to_text())


def test_contents_are_read_by_rows(tmp_path):
    entries = [
        ("1", "Scope", "2"),
        ("2", "Terms", "2"),
        ("2.1", "Valves", "5"),
        ("3", "Tests", "6"),
        ("4", "Marks", "9"),
    ]

    def draw(sheet):
        for row, entry in enumerate(entries):
            for x, text in zip((60, 90, 500), entry):
                sheet.text(x, 100 + 20 * row, text)

    assert [region.text for region in analysed(tmp_path, draw).pages[0].in_order()] == list(map(" ".join, entries))


def test_a_formula_keeps_its_limits(tmp_path):
    def draw(sheet):
        column(sheet, 60, 100, "A")
        sheet.text(120, 230, "total = Sum of all the parts")
        sheet.text(156, 240, "i=1", 6)
        column(sheet, 60, 270, "B")

    assert analysed(tmp_path, draw).pages[0].in_order()[1].text == "total = Sum of all the parts i=1"


def test_a_graphic_takes_its_axis_titles_but_not_its_caption(tmp_path):
    def draw(sheet):
        sheet.fill(120, 100, 200, 150, 0.5)
        sheet.text(112, 200, "Pressure", turned=True)
        sheet.text(190, 261, "Elapsed time")
        sheet.text(180, 96, "Figure 1: Leaks")
        column(sheet, 60, 320, "A")

    caption, graphic, _ = analysed(tmp_path, draw).pages[0].in_order()
    assert (caption.text, graphic.type, graphic.text) == ("Figure 1: Leaks", "graphic", "Elapsed time Pressure")


def test_right_to_left(tmp_path):
    assert analysed(tmp_path, lone_heading, right_to_left=True).to_text().startswith("colBzz")


def test_rotation_and_crop_box(tmp_path):
    def draw(sheet):
        sheet.text(200, 600, "Upright once turned", turned=True)
        sheet.text(20, 600, "Cropped away", turned=True)

    page = analysed(tmp_path, draw, "/Rotate 90 /CropBox [100 100 500 700]").pages[0]
    assert (page.width, page.height) == (600, 400)
    assert [region.text for region in page.regions] == ["Upright once turned"]
    assert page.regions[0].box[:2] == pytest.approx((92, 92), abs=4)


def test_words_are_mended(tmp_path):
    def draw(sheet):
        sheet.text(60, 100, "A café for the whole neigh-")
        sheet.text(60, 112, "bourhood")

    assert analysed(tmp_path, draw).to_text().strip() == "A café for the whole neighbourhood"
    assert joined_text(["Baden-", "Baden"]) == "Baden-Baden"


def test_postscript_with_a_ligature(tmp_path):
    program("gs")
    path = tmp_path / "a.ps"
    path.write_text("%!PS\n/Times-Roman 12 selectfont 72 700 moveto (An of) show /fi glyphshow (ce) show showpage")
    assert dg.analyze(path).to_text().strip() == "An office"


def test_a_password(cli, unseen, tmp_path):
    locking = ["-sDEVICE=pdfwrite", "-sOwnerPassword=o", "-sUserPassword=secret", "-dEncryptionR=3", "-dKeyLength=128"]
    subprocess.run([program("gs"), "-q", *locking, "-o", tmp_path / "a.pdf", next(iter(unseen))], check=True)
    assert "--password" in cli("analyze", tmp_path / "a.pdf").err
    assert "INVOICE" in cli("analyze", tmp_path / "a.pdf", "--password", "secret").out


def test_bad_files_are_named_and_the_rest_go_on(cli, unseen, tmp_path):
    good = next(iter(unseen))
    (tmp_path / "cut.pdf").write_bytes(good.read_bytes()[:300])
    (tmp_path / "empty.pdf").touch()
    run = cli("analyze", tmp_path, good, "--json")
    assert run.status == 3 and "cut.pdf: " in run.err and "empty.pdf: the file is empty" in run.err
    assert [line["path"] for line in run.lines] == [str(good)]


def test_a_skewed_scan_without_tesseract(cli, unseen, tmp_path, monkeypatch):
    images = [scan(list(unseen)[-1], tmp_path / f"{angle}.png", angle) for angle in (-2.5, 1.2)]
    monkeypatch.setenv("PATH", str(tmp_path))
    run = cli("analyze", *images, "--json")
    assert run.status == 0 and run.err.count("Tesseract is not installed") == 1
    pages = [line["pages"][0] for line in run.lines]
    assert [page["skew"] for page in pages] == pytest.approx([-2.5, 1.2], abs=0.15)
    assert all(8 <= len(page["regions"]) <= 25 and {r["type"] for r in page["regions"]} == {"text"} for page in pages)


@pytest.mark.parametrize(("dots", "are_wiped"), [(5, False), (70, True)])
def test_dots_are_hidden_from_ocr_only_where_they_outnumber_the_letters(dots, are_wiped):
    page = np.full((800, 800), 255, np.uint8)
    for x in range(100, 700, 20):
        page[100:124, x : x + 4] = 0
    for x in range(50, 50 + 10 * dots, 10):
        page[400:402, x : x + 2] = 0
    dark, ink = binarise(page)
    assert ink[400].sum() == 2 * dots
    assert np.count_nonzero(dark[400] > 128) == (0 if are_wiped else 2 * dots)
    assert np.count_nonzero(dark[110] > 128) == 4 * 30


def test_steps_merge_frames(unseen):
    counts = [len(dg.analyze(list(unseen)[-1], steps=steps).pages[0].frames) for steps in (-50, 0, 50)]
    assert counts[0] < counts[1] <= counts[2]


def test_the_graph_of_2000_regions_is_sparse(tmp_path):
    regions = [Region(f"r{x}-{y}", Box(50 * x, 30 * y, 50 * x + 40, 30 * y + 20)) for x in range(40) for y in range(50)]
    page = dg.analyze(write_pages(tmp_path, [Page(2000, 1500, regions)])[0]).pages[0]
    graph = dg.layout_graph(page)
    assert len(page.order) == 2000 and graph.n_edges < 5 * 2000
    assert set(graph.edge_attrs["label"]) == {"on_top", "to_right", "part_of", "next"}


@pytest.mark.parametrize("level", ["words", "lines", "regions", "frames"])
def test_a_page_draws_each_level(unseen, level):
    from matplotlib.figure import Figure

    page = dg.analyze(list(unseen)[-1]).pages[0]
    lines = [line for region in page.regions for line in region.lines]
    parts = {
        "words": [word for line in lines for word in line.words],
        "lines": lines,
        "regions": page.regions,
        "frames": page.frames,
    }
    assert len(page.plot(Figure().subplots(), level=level, edges=True).patches) == 1 + len(parts[level])
