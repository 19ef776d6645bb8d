import csv
import shutil

import numpy as np
import pytest
from PIL import Image, ImageDraw

import docgraph as dg
from docgraph.parallel.workers import Workers
from docgraph.retrieval.counting.legend import read_legend
from tests.symbols.vector.sheets import Line, as_pdf, as_sets, as_svg, box_of, line, lines_of, planted, truth_of

FIRST = planted(["resistor", "pump"])
SECOND = planted(["pump", "hand valve"], shift=20 + 200j)
SCAN_SCALE = 3


@pytest.fixture(scope="module", autouse=True)
def _in_this_process():
    """Starting the workers would take longer than all else."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Workers, "attempts", lambda _self, _stage, work, items: map(work, items))
        yield


@pytest.fixture(scope="module")
def sheets(tmp_path_factory):
    folder = tmp_path_factory.mktemp("vector")
    pdf = as_pdf(folder / "set.pdf", lines_of(FIRST), lines_of(SECOND))
    return dg.Index.build([pdf], folder / "set.docgraph", jobs=1)


@pytest.fixture
def own(sheets, tmp_path):
    return dg.Index(shutil.copy(sheets.path, tmp_path), jobs=1)


def as_scan(path, lines):
    image = Image.new("L", (560 * SCAN_SCALE, 320 * SCAN_SCALE), 255)
    for points, _ in lines:
        ImageDraw.Draw(image).line([(point.real, point.imag) for point in points * SCAN_SCALE], 0, 3)
    image.save(path)
    return path


def boxes_by_symbol(index):
    return as_sets([found.box for found in symbol.occurrences] for symbol in index.symbols)


def counts_in(index, suffix):
    return [sum(found.path.suffix == suffix for found in symbol.occurrences) for symbol in index.symbols]


def test_an_index_lists_each_symbol_with_all_its_copies(sheets):
    assert boxes_by_symbol(sheets) == truth_of(FIRST + SECOND)
    assert [symbol.support for symbol in sheets.symbols] == [2, 1, 1]


def test_an_added_sheet_has_the_known_symbols_and_a_refit_finds_its_own(own, tmp_path):
    third = planted(["resistor", "capacitor"], shift=31 + 400j)
    own.name_symbol(0, "pump")
    own.add([as_svg(tmp_path / "third.svg", lines_of(third))])
    assert boxes_by_symbol(own) == truth_of(FIRST + SECOND + third[:4])
    own.refit()
    assert boxes_by_symbol(own) == truth_of(FIRST + SECOND + third)
    assert [len(symbol.occurrences) for symbol in own.symbols if symbol.name == "pump"] == [8]


@pytest.mark.parametrize(("write", "name"), [(as_svg, "query.svg"), (as_scan, "screenshot.png")])
def test_a_query_shares_its_symbols_with_the_page_that_shows_them(sheets, tmp_path, write, name):
    best = sheets.search(write(tmp_path / name, lines_of(planted(["pump", "resistor"]))))[0]
    on_first_page = {symbol.id for symbol in sheets.symbols if any(found.page == 1 for found in symbol.occurrences)}
    assert (best.document.page, set(best.shared)) == (1, on_first_page)


def test_a_scan_among_vector_pages_shows_their_symbols_and_its_own(tmp_path):
    vector = as_svg(tmp_path / "a.svg", lines_of(planted(["pump", "capacitor"])))
    scan = as_scan(tmp_path / "b.png", lines_of(planted(["pump", "hand valve"])))
    index = dg.Index.build([vector, scan], tmp_path / "mixed.docgraph", jobs=1)
    assert list(zip(counts_in(index, ".svg"), counts_in(index, ".png")))[:3] == [(4, 4), (4, 0), (0, 4)]


def test_freehand_copies_are_found_as_on_a_scan(tmp_path):
    random = np.random.default_rng(0)
    lines = []
    for points, _ in lines_of(planted(["valve"])):
        corners = points[:-1] + random.uniform(-0.9, 0.9, (4, 2)) @ np.array([1, 1j])
        lines.append(Line(np.append(corners, corners[0])))
    index = dg.Index.build([as_svg(tmp_path / "a.svg", lines)], tmp_path / "a.docgraph", jobs=1)
    assert counts_in(index, ".svg")[0] == 4


def test_the_symbols_are_written_as_a_legend_that_count_takes(own, cli, tmp_path, monkeypatch):
    legend = tmp_path / "legend.csv"
    assert cli("symbols", own.path, "--name", "0=pump", "--top", 2, "-o", legend).status == 0
    rows = list(csv.DictReader(legend.read_text(encoding="utf-8-sig").splitlines()))
    assert [row["name"] for row in rows] == ["pump", "symbol 1"]
    assert rows[0]["example"].startswith("set.pdf#1:")

    monkeypatch.setenv("PATH", "")  # there are no tags, so OCR would only cost time
    pages = cli("count", own.path, "--legend", legend, "--json", "--jobs", 1).lines
    assert sorted(item["symbol"] for page in pages for item in page["items"]) == ["pump"] * 8 + ["symbol 1"] * 4

    legend.write_text("name,example\nedited,pump.png\n")
    assert "--force" in cli("symbols", own.path, "-o", legend).err


def test_an_example_is_taken_where_nothing_crosses_the_symbol(cli, tmp_path):
    pumps = [lines for _, lines in planted(["pump"])]
    crossings = [
        line(x0 + (y0 + y1) / 2 * 1j, x0 + 60 + 9 * x1 / y1 + y1 * 1j) for x0, y0, x1, y1 in map(box_of, pumps[:2])
    ]
    pdf = as_pdf(tmp_path / "set.pdf", pumps[0] + crossings[:1], [*pumps[1], *pumps[2], *pumps[3], crossings[1]])
    index = dg.Index.build([pdf], tmp_path / "set.docgraph", jobs=1)
    cli("symbols", index.path, "-o", tmp_path / "legend.csv")
    (row,) = read_legend(tmp_path / "legend.csv")
    assert row.example in [("set.pdf#2", pytest.approx(box_of(lines), abs=1)) for lines in pumps[2:]]


def test_no_legend_is_written_where_nothing_recurs(cli, tmp_path):
    sheet = as_svg(tmp_path / "a.svg", [line(100 + 100j, 300 + 200j, 100 + 300j)])
    index = dg.Index.build([sheet], tmp_path / "a.docgraph", jobs=1)
    assert "no symbol was discovered" in cli("symbols", index.path, "-o", tmp_path / "legend.csv").err
    assert not (tmp_path / "legend.csv").exists()
