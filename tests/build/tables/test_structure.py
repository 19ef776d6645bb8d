"""Tables get their rows, columns, spans and headers, however they are drawn."""

import numpy as np
import pytest

from docgraph.demo.pdf import PdfPage
from tests.build.tables.pages import BOATS, PROSE, STYLES, analysed, draw_table, grids, stroke

NAMES = ["Tern", "Skua", "Little auk", "Gannet", "Fulmar", "Shag", "Eider", "Grey heron"]
HEADINGS = ["Boat", "Spring", "Summer", "Autumn", "Crew"]


def random_rows(random):
    n_columns = random.integers(3, 6)
    rows = [HEADINGS[:n_columns]]
    for name in random.permutation(NAMES)[: random.integers(3, 9)].tolist():
        figures = [str(random.integers(10 ** random.integers(1, 5))) for _ in range(n_columns - 1)]
        if len(rows) % 2 == 0:
            figures[random.integers(len(figures))] = ""
        rows.append([name, *figures])
    if random.random() < 0.5:
        rows[0][1] = "Trips in\nspring"
    if random.random() < 0.5:
        rows[random.integers(1, len(rows))][0] = "Petrel of the\nouter isles"
    return rows


@pytest.mark.parametrize("style", STYLES)
def test_any_table_is_read_as_it_was_drawn(style, tmp_path, seeds=range(5)):
    for seed in seeds:
        random = np.random.default_rng(seed)
        rows = random_rows(random)
        page = PdfPage()
        page.paragraph(60, 120, 480, PROSE)
        grid = draw_table(page, rows, style, size=random.integers(8, 12), right_aligned=random.random() < 0.5)
        page.paragraph(60, grid.ys[-1] + 24, 480, PROSE)
        analysis = analysed(page, tmp_path)
        assert grids(analysis) == [[[cell.replace("\n", " ") for cell in row] for row in rows]], seed
        assert [region.type for region in analysis.pages[0].in_order()] == ["text", "table", "text"], seed
        assert {cell.row for cell in analysis.tables[0].cells if cell.is_header} == {0}, seed


def spans(table):
    return {cell.text: (cell.row, cell.column, cell.row_span, cell.column_span) for cell in table.cells}


def test_a_cell_spans_where_a_ruling_is_left_out(tmp_path):
    page = PdfPage()
    rows = [
        ["Boat", "Trips", ""],
        ["", "Spring", "Summer"],
        ["Tern", "11", "12"],
        ["", "13", "14"],
        ["Skua", "Laid up", ""],
    ]
    grid = draw_table(page, rows, "none")
    xs, ys = grid.xs, grid.ys
    stroke(page, *((xs[n in (1, 3)], y, xs[3], y) for n, y in enumerate(ys)))
    stroke(page, *((x, ys[0], x, ys[5]) for x in (xs[0], xs[1], xs[3])), (xs[2], ys[1], xs[2], ys[4]))
    (table,) = analysed(page, tmp_path).tables
    expected = {"Boat": (0, 0, 2, 1), "Trips": (0, 1, 1, 2), "Tern": (2, 0, 2, 1), "Laid up": (4, 1, 1, 2)}
    assert expected.items() <= spans(table).items()
    assert table.text.split("\n")[:2] == ["Boat\tTrips\t", "\tSpring\tSummer"]
    frame = table.to_frame()
    assert list(frame.columns) == [("Boat", "Boat"), ("Trips", "Spring"), ("Trips", "Summer")]
    assert frame.to_numpy().tolist() == [["Tern", "11", "12"], ["Tern", "13", "14"], ["Skua", "Laid up", ""]]


@pytest.mark.parametrize("underlined", [True, False])
def test_a_heading_spans_the_columns_under_it(underlined, tmp_path):
    page = PdfPage()
    rows = [["Boat", *["Out", "Back", "Lost"] * 2], *([name, *"123456"] for name in NAMES[:3])]
    draw_table(page, rows, "none", width=60)
    for left, year in ((125, "North"), (305, "South")):
        page.text(left + 58, 195, year, 10, "Helvetica-Bold")
        if underlined:
            stroke(page, (left, 199, left + 150, 199))
    (table,) = analysed(page, tmp_path).tables
    assert {"Boat": (0, 0, 2, 1), "North": (0, 1, 1, 3), "South": (0, 4, 1, 3)}.items() <= spans(table).items()


def test_a_table_beside_a_column_of_prose(tmp_path):
    page = PdfPage()
    page.paragraph(40, 100, 220, PROSE)
    page.text(40, 231.5, "Tides", 10, "Times-Bold")
    page.paragraph(40, 245, 220, PROSE)
    draw_table(page, BOATS, "none", left=300)
    assert grids(analysed(page, tmp_path)) == [BOATS]


@pytest.mark.parametrize("style", ["grid", "three rules", "none"])
def test_two_tables_with_a_caption_between_stay_apart(style, tmp_path):
    page = PdfPage()
    bottom = draw_table(page, BOATS, style).ys[-1]
    page.text(60, bottom + 16, "Table 2. Trips")
    draw_table(page, BOATS, style, top=bottom + 24)
    assert grids(analysed(page, tmp_path)) == [BOATS, BOATS]


def test_words_alone_make_a_table_if_they_are_headed(tmp_path):
    rows = [
        ["Flag", "Default", "Effect"],
        ["depth", "Low", "Sets how far the search goes into the folder\nand all that lies below it in any archive"],
        ["quiet", "Off", "Prints nothing"],
        ["force", "Off", "Writes over a file that is there already and\nkeeps no copy of what it held before that"],
        ["seed", "None", "Fixes the order"],
    ]
    page = PdfPage()
    draw_table(page, rows, "none", width=60)
    assert grids(analysed(page, tmp_path)) == [[[cell.replace("\n", " ") for cell in row] for row in rows]]


def test_rulings_that_end_within_the_last_column(tmp_path):
    rows = [["Boat", "Crew", "Distance"], *([name, "3", "1234567.89"] for name in NAMES[:3])]
    page = PdfPage()
    grid = draw_table(page, rows, "none")
    stroke(page, *((60, y, 255, y) for y in grid.ys))
    assert grids(analysed(page, tmp_path)) == [rows]


def test_leaders_and_currency_signs_make_no_columns(tmp_path):
    page = PdfPage()
    for number, (label, amount) in enumerate([("Rope", "12.50"), ("Tar", "7.25"), ("Oars", "80.00")]):
        y = 200 + 14 * number
        page.text(60, y, label + " " + "." * 40)
        page.text(230, y, "$")
        page.text(270, y, amount)
    assert grids(analysed(page, tmp_path)) == [[["Rope", "$ 12.50"], ["Tar", "$ 7.25"], ["Oars", "$ 80.00"]]]


def test_turned_headings_are_in_their_cells(tmp_path):
    page = PdfPage()
    grid = draw_table(page, [["Boat\n\n", "", ""], *BOATS[1:]], "grid")
    for x, heading in zip(grid.xs[1:], BOATS[0][1:]):
        page.text(x + 20, grid.ys[1] - 3, heading, turned=True)
    analysis = analysed(page, tmp_path)
    assert grids(analysis) == [BOATS]
    assert len(analysis.pages[0].regions) == 1


def test_a_table_on_a_page_that_lies_on_its_side(tmp_path):
    page = PdfPage("/Rotate 90")
    draw_table(page, BOATS, "grid")
    analysis = analysed(page, tmp_path)
    assert grids(analysis) == [BOATS]
    assert analysis.tables[0].cells[0].box == pytest.approx((573, 60, 592, 150), abs=1)


def test_no_word_is_lost_or_doubled(tmp_path):
    for seed in range(25):
        random = np.random.default_rng(seed)
        page = PdfPage()
        places = [(x, y) for x in range(60, 500, 55) for y in range(100, 300, 14) if random.random() < 0.7]
        words = [f"{number}" if random.random() < 0.7 else f"w{number}" for number in range(len(places))]
        for (x, y), word in zip(places, words):
            page.text(x + random.integers(4), y, word)
        for _ in range(random.integers(10)):
            x, y = 55 + 55 * random.integers(4), 89 + 14 * random.integers(14)
            stroke(page, (x, y, 500, y) if random.random() < 0.7 else (x, 89, x, y))
        regions = analysed(page, tmp_path).pages[0].regions
        assert sorted(word for region in regions for word in region.text.split()) == sorted(words), seed
