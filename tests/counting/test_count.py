import shutil

import openpyxl
import pytest
from PIL import Image

import docgraph as dg
from docgraph.core.box import as_rows, overlaps
from docgraph.demo.pdf import write_pdf
from docgraph.io.programs import has_tesseract
from docgraph.retrieval.counting.legend import read_legend
from tests.counting.sheets import PUMPS, VALVES, box_at, draw_page, outline_text
from tests.stored.make import HERE

VALVE = "plant.pdf#1:100,104,140,136"
PUMP = "plant.pdf#1:100,200,140,240"
TOTALS = {"valve": 4, "pump": 3}


@pytest.fixture
def legend(tmp_path):
    path = tmp_path / "legend.csv"
    path.write_text(f'name,example,tag\nvalve,"{VALVE}",FV-101\npump,"{PUMP}",\n')
    return path


@pytest.fixture
def no_ocr(monkeypatch):
    monkeypatch.setattr("docgraph.retrieval.counting.tagging._recognise", lambda *_: ({}, {}))


def test_each_page_has_a_line_with_its_items_and_their_tags(cli, plant, legend):
    run = cli("count", plant.path, "--legend", legend, "--json")
    assert (run.status, run.err) == (0, "")
    assert [set(line) for line in run.lines] == [{"path", "page", "items", "doubtful"}] * 2
    for line, valves, pumps in zip(run.lines, VALVES, PUMPS):
        planted = [("valve", *valve) for valve in valves] + [("pump", *pump) for pump in pumps]
        assert len(line["items"]) == len(planted)
        for symbol, x, y, tag in planted:
            (item,) = [item for item in line["items"] if item["tag"] == tag]
            assert item["symbol"] == symbol
            assert overlaps(as_rows([item["box"]]), as_rows([box_at(x, y)]))[0, 0] > 0.4


@pytest.mark.skipif(not has_tesseract(), reason="Tesseract is not installed")
def test_tags_that_are_drawn_as_outlines_are_read_by_ocr(own_plant, tmp_path):
    valves = [(120, 120, "FV-234"), (260, 120, "FV-567")]
    page = draw_page([(x, y, "") for x, y, _ in valves], [])
    page.commands = [command for command in page.commands if not command.startswith("BT")]
    for x, y, tag in valves:
        outline_text(page, x - 15, y - 25, tag)
    own_plant.add(write_pdf(tmp_path / "outlines.pdf", [page]))
    counts = own_plant.count([("valve", VALVE, "FV-101")])
    assert [item.tag for item in counts if item.path.name == "outlines.pdf"] == ["FV-234", "FV-567"]


def test_rows_with_one_name_are_one_symbol(plant):
    counts = plant.count([("part", VALVE), ("part", ("plant.pdf#1", box_at(120, 220)), "P1")])
    assert counts.totals == {"part": 7}
    assert counts.table().to_dict() == {"plant.pdf, page 1": {"part": 5}, "plant.pdf, page 2": {"part": 2}}


def test_a_bad_row_is_named_and_the_others_are_counted(cli, plant, legend):
    Image.new("L", (40, 40), 255).save(legend.with_name("blank.png"))
    with open(legend, "a") as file:
        file.write(f'\na,,\nb,gone.png\nc,blank.png\nd,"other.pdf:1,1,9,9"\n,"{PUMP}"\ne,x.png,T1,surplus\n')
    run = cli("count", plant.path, "--legend", legend)
    assert run.status == 3
    assert run.out.split() == ["4", "valve", "3", "pump", "7", "in", "all"]
    causes = {
        "row 5 (a)": "the example is blank",
        "row 6 (b)": "gone.png: no such file",
        "row 7 (c)": "no strokes",
        "row 8 (d)": "other.pdf names no page",
        "row 9": "the name is blank",
        "row 10": "more cells than the header",
    }
    for row, cause in causes.items():
        (message,) = [line for line in run.err.splitlines() if f"{legend}: {row}" in line]
        assert cause in message


def test_a_legend_with_no_usable_row_is_an_error(cli, plant, legend):
    legend.write_text("name,example\nvalve,gone.png\n")
    run = cli("count", plant.path, "--legend", legend)
    assert (run.status, run.out) == (1, "")
    assert "none of its examples can be used" in run.err


@pytest.mark.parametrize(
    "text",
    [
        "name,example,tag\nvalve,a.pdf#2:1,2,3.5,4,V1\npump,crops\\p.png,\n",
        "Legend\n\nTag;Name;Example\nV1; valve ;a.pdf#2: 1, 2, 3.5, 4\n;;\n;pump;crops/p.png\n",
        None,
    ],
    ids=["box without quotes", "semicolons and a title", "xlsx"],
)
def test_a_legend_is_read_as_people_save_it(tmp_path, text):
    path = tmp_path / ("legend.csv" if text else "legend.xlsx")
    if text:
        path.write_text(text)
    else:
        workbook = openpyxl.Workbook()
        for row in (["name", "example", "tag"], ["valve", "a.pdf#2:1,2,3.5,4", "V1"], ["pump", "crops/p.png"]):
            workbook.active.append(row)
        workbook.save(path)
    rows = [(row.name, row.example, row.tag) for row in read_legend(path)]
    assert rows == [("valve", ("a.pdf#2", [1, 2, 3.5, 4]), "V1"), ("pump", tmp_path / "crops" / "p.png", None)]


def test_a_folder_of_crops_is_kept_and_outlasts_its_files(own_plant, tmp_path):
    folder = tmp_path / "crops"
    (folder / "pump").mkdir(parents=True)
    own_plant.image("plant.pdf", (100, 104, 140, 136)).save(folder / "valve.png")
    own_plant.image("plant.pdf", box_at(120, 220)).save(folder / "pump" / "first.png")
    counts = own_plant.count(folder, keep=True)
    assert counts.totals == TOTALS
    shutil.rmtree(folder)
    assert dg.Index(own_plant.path).count() == counts


def test_a_kept_legend_outlasts_add_refit_and_the_sheet_of_its_examples(cli, own_plant, legend, tmp_path):
    assert cli("count", own_plant.path, "--legend", legend, "--keep").status == 0
    own_plant.add(write_pdf(tmp_path / "annex.pdf", [draw_page([(200, 150, "FV-301")], [])]))
    own_plant.refit()
    assert own_plant.count().totals == {"valve": 5, "pump": 3}
    own_plant.remove(own_plant.documents[0].path)
    assert [(item.symbol, item.tag) for item in own_plant.count()] == [("valve", "FV-301")]


def test_an_index_of_the_first_format_keeps_a_legend(tmp_path, no_ocr):
    index = dg.Index(shutil.copy(HERE / "5a5c6ae" / "drawings.docgraph", tmp_path))
    counts = index.count({"valve": HERE / "5a5c6ae" / "valve.png"}, keep=True)
    assert counts.totals["valve"] >= 5
    assert index.count() == counts


def test_without_a_legend_the_discovered_symbols_count_each_piece_of_ink_once(no_ocr):
    index = dg.Index(HERE / "5a5c6ae" / "drawings.docgraph")
    counts = index.count()
    assert next(iter(counts.totals)) == "first"
    assert 0 < len(counts) < sum(len(symbol.occurrences) for symbol in index.symbols if not symbol.lettering)
    for entry in index.documents:
        boxes = as_rows(item.box for item in counts if item.document == entry)
        assert (overlaps(boxes, boxes) > 0.5).sum() == len(boxes)


@pytest.mark.parametrize(
    ("name", "flags", "message"),
    [
        ("drawings", ["--keep"], "no legend to keep"),
        ("drawings", ["-o", "a.pdf"], ".xlsx"),
        ("texts", [], "no drawings"),
    ],
)
def test_wrong_usage_is_refused(cli, name, flags, message):
    run = cli("count", HERE / "5a5c6ae" / f"{name}.docgraph", *flags)
    assert run.status == 2
    assert message in run.err


def test_a_missing_tesseract_is_told_once(cli, monkeypatch):
    monkeypatch.setattr("docgraph.retrieval.counting.tagging.has_tesseract", lambda: False)
    run = cli("count", HERE / "5a5c6ae" / "drawings.docgraph")
    assert run.status == 0
    assert run.err.count("Tesseract") == 1
