"""PAGE, ALTO and hOCR as other programs write them, and their round trips."""

import warnings
from dataclasses import replace
from pathlib import Path
from random import Random

import pytest
from lxml import etree

import docgraph as dg
from docgraph.analysis.document import Analysis
from docgraph.build import layout_graph
from docgraph.core.box import Box
from docgraph.core.document import Cell, Line, Page, Region, Word, table_text
from tests.io.mutations import SAMPLES, damaged_structure

FORMATS = {"page": "harbour.page.xml", "alto": "harbour.alto.xml", "hocr": "harbour.hocr"}


def regions_of(name):
    return {region.id: region for page in dg.analyze(SAMPLES / name).pages for region in page.regions}


def grid(table):
    return [(cell.row, cell.column, cell.row_span, cell.column_span, cell.is_header, cell.text) for cell in table.cells]


@pytest.fixture
def analyze_text(tmp_path):
    def analyze(text, encoding="utf-8"):
        (tmp_path / "a.xml").write_text(text, encoding)
        return dg.analyze(tmp_path / "a.xml")

    return analyze


def page_file(regions):
    return f'<PcGts><Page imageWidth="100" imageHeight="100">{regions}</Page></PcGts>'


def test_page_outlines_come_from_children_baselines_and_parents():
    regions = regions_of(FORMATS["page"])
    assert regions["swapped"].box == (0, 20, 400, 92)
    assert regions["swapped"].lines[0].words == [Word(Box(10, 20, 40, 50), "Har¬", 30, "", True)]
    assert regions["inner"].box == regions["outer"].box
    assert regions["transkribus"].box == (100, 1000, 500, 1040)
    assert "nothing" not in regions


def test_page_gives_each_text_once_in_its_stated_order():
    (page,) = dg.analyze(SAMPLES / FORMATS["page"]).pages
    assert page.order[:5] == ["roles", "outer", "inner", "twice", "twice_2"]
    assert [region.text for region in page.in_order()[1:5]] == ["turn twice", "Tides", "Tern", "Skua"]
    assert (page.regions[0].text, page.regions[0].label) == ("Harbour dues", "note a")


def test_page_cells_come_from_roles_from_transkribus_or_from_their_boxes():
    regions = regions_of(FORMATS["page"])
    assert grid(regions["roles"]) == [
        (0, 0, 1, 2, True, "Boats"),
        (1, 0, 2, 1, False, "Puffin II"),
        (1, 1, 1, 1, False, ""),
        (2, 1, 1, 1, False, "12"),
    ]
    assert regions["roles"].text == "Boats\t\nPuffin II\t\n\t12"
    assert regions["caption"].text == "Table 1"
    assert regions["boxes"].text == "a\tb\n\td"
    assert regions["transkribus"].text == "\tBerth"


@pytest.mark.parametrize(
    "place", ['row="99999999" col="0"', 'row="-1" col="0"', 'row="0"', 'row="0" col="0" colSpan="9999"']
)
def test_an_absurd_cell_is_refused(analyze_text, place):
    with pytest.raises(dg.InputError, match="row, column or span"):
        analyze_text(page_file(f"<TableRegion><TableCell {place}/></TableRegion>"))


def test_an_unordered_group_states_no_order(analyze_text):
    order = '<UnorderedGroup><RegionRef regionRef="low"/><RegionRef regionRef="high"/></UnorderedGroup>'
    low = '<TextRegion id="low"><Coords points="0,50 90,90"/></TextRegion>'
    high = '<TextRegion id="high"><Coords points="0,0 90,40"/></TextRegion>'
    (page,) = analyze_text(page_file(f"<ReadingOrder>{order}</ReadingOrder>{low}{high}")).pages
    assert page.order == ["high", "low"]


def test_lines_with_no_index_follow_their_regions_text(analyze_text):
    text = "<TextEquiv><Unicode>{}</Unicode></TextEquiv>".format
    lines = "".join(f"<TextLine>{text(word)}</TextLine>" for word in ("last", "first"))
    region = f'<TextRegion><Coords points="0,0 9,9"/>{lines}{text("first&#10;last")}</TextRegion>'
    assert [line.text for line in analyze_text(page_file(region)).pages[0].regions[0].lines] == ["first", "last"]


def test_text_with_no_position_is_kept_with_a_warning(analyze_text):
    with pytest.warns(dg.DocgraphWarning, match="no position for 1 regions"):
        analysis = analyze_text(page_file("<TextRegion><TextEquiv><Unicode>Tern</Unicode></TextEquiv></TextRegion>"))
    assert analysis.to_text().strip() == "Tern"


@pytest.mark.parametrize(
    "points", [["5,5", "5,5"], ["0,0", "0,9 50,20"], ["0,9 50,20", "9,90 60,90"], ["3,0 3,90"] * 3]
)
def test_flat_regions_are_ordered_graphed_and_exported(analyze_text, points):
    regions = "".join(f'<TextRegion><Coords points="{outline}"/></TextRegion>' for outline in points)
    analysis = analyze_text(page_file(regions))
    assert len(analysis.pages[0].order) == len(points)
    assert layout_graph(analysis.pages[0]).n_nodes > len(points)
    assert all(analysis.export(to)[0] for to in ("page", "alto", "hocr", "html", "xml", "json"))


def test_alto_follows_a_circle_of_links_and_mends_words_across_blocks():
    page = dg.analyze(SAMPLES / FORMATS["alto"]).pages[0]
    assert [region.text for region in page.in_order()] == ["Der Zucker,", "HAFEN", "Ende", "7"]
    assert [line.text for line in page.in_order()[1].lines] == ["ker, HA-", "FEN"]
    assert (page.unit, page.source) == ("inch1200", ("harbour.tif", 1))


def test_alto_shapes_styles_tags_and_types():
    regions = regions_of(FORMATS["alto"])
    assert (regions["a"].box, regions["a"].label) == ((100, 100, 400, 200), "Main")
    assert regions["a"].style() == ("Fraktur", 40, True)
    assert regions["b"].box == (100, 300, 400, 342)
    assert (regions["figure"].box, regions["figure"].text) == ((100, 100, 300, 340), "")
    types = [regions[name].type for name in ("figure", "caption", "rule", "frame")]
    assert types == ["picture", "text", "horizontal-line", "graphic"]
    assert regions["table"].text == "Boats\t\nTern\t12"


def test_an_alto_reading_order_may_name_lines(analyze_text):
    lines = [f'<TextLine ID="{name}"><String CONTENT="{name}"/></TextLine>' for name in "abc"]
    box = 'HPOS="0" WIDTH="90" HEIGHT="20"'
    analysis = analyze_text(
        '<alto><ReadingOrder><OrderedGroup><ElementRef REF="c b"/><ElementRef REF="a"/></OrderedGroup></ReadingOrder>'
        f'<Layout><Page><TextBlock {box} VPOS="0">{lines[0]}</TextBlock>'
        f'<TextBlock {box} VPOS="50">{lines[1]}{lines[2]}</TextBlock></Page></Layout></alto>'
    )
    assert analysis.to_text().split() == ["c", "b", "a"]


def test_alto_lines_that_stand_in_no_block_are_kept(analyze_text):
    line = '<TextLine HPOS="0" VPOS="0" WIDTH="9" HEIGHT="5"><String CONTENT="Tern"/></TextLine>'
    analysis = analyze_text(f"<alto><Layout><Page><PrintSpace>{line}</PrintSpace></Page></Layout></alto>")
    assert analysis.to_text().strip() == "Tern"


def test_a_pdfs_points_are_written_in_a_true_unit_and_read_back(tmp_path):
    analysis = dg.analyze(Path(__file__).parents[1] / "cases" / "files" / "round" / "r0.pdf")
    (path,) = analysis.save(tmp_path, "alto")
    root = etree.parse(path)
    assert root.findtext(".//{*}MeasurementUnit") == "inch1200"
    assert float(root.find(".//{*}Page").get("WIDTH")) / 1200 == pytest.approx(analysis.pages[0].width / 72, 1e-4)
    assert dg.analyze(path).pages[0].regions[0].box == pytest.approx(analysis.pages[0].regions[0].box, abs=0.01)


def test_hocr_gives_only_the_main_reading_of_each_block():
    first, second = dg.analyze(SAMPLES / FORMATS["hocr"]).pages
    texts = [(region.id, region.text) for region in first.in_order()]
    assert texts == [("choices", "Up river"), ("block", "No paragraph"), ("photo", ""), ("caption", "A buoy")]
    assert first.regions[0].box == (100, 100, 600, 140)
    assert first.regions[0].lines[0].words[0] == Word(Box(100, 100, 200, 140), "Up", 40, "Times", True)
    assert (first.width, first.source) == (1000, ("bbox 1; 2.png", 1))
    assert [region.text for region in second.in_order()] == ["Boats\t\nTern\t\n\t12", "Table 1"]
    assert grid(second.regions[0])[:2] == [(0, 0, 1, 2, True, "Boats"), (1, 0, 2, 1, False, "Tern")]


@pytest.mark.parametrize(
    ("head", "encoding"),
    [("", "utf-8"), ('<meta charset="koi8-r">', "koi8-r"), ('<?xml version="1.0" encoding="cp1251"?>', "utf-8")],
)
def test_an_hocr_fragment_in_any_encoding(analyze_text, head, encoding):
    analysis = analyze_text(f"{head}<span class='ocr_line' title='bbox 1 2 30 9'>причал</span>", encoding)
    assert analysis.to_text().strip() == "причал"


def test_a_cut_off_hocr_file_is_reported(analyze_text):
    with pytest.warns(dg.DocgraphWarning, match="cut off"):
        analyze_text((SAMPLES / FORMATS["hocr"]).read_text("utf-8")[:700])


def test_coco_ids_of_any_type_and_polygons():
    regions = regions_of("harbour.coco.json")
    assert (regions["r1"].type, regions["r2"].box) == ("table", (5, 50, 60, 80))


def content_of(analysis):
    """An id that XML forbids, or that two pages share, has to change, so regions are compared by their order."""
    pages = []
    for page in analysis.pages:
        rules = [region for region in page.regions if region.id not in page.order]
        regions = [replace(region, id="") for region in page.in_order() + rules]
        pages.append((page.width, page.height, page.unit, regions))
    return pages


@pytest.mark.parametrize("to", FORMATS)
def test_a_round_trip_keeps_everything(tmp_path, to):
    analysis = dg.analyze(SAMPLES / FORMATS[to])
    back = dg.analyze(analysis.save(tmp_path, to)[0])
    assert content_of(back) == content_of(analysis)
    assert [(page.order, page.source) for page in back.pages] == [(page.order, page.source) for page in analysis.pages]


@pytest.mark.parametrize("to", FORMATS)
def test_a_round_trip_keeps_all_that_was_read_from_an_odd_file(tmp_path, to):
    random = Random(1)
    n_compared = 0
    for number in range(25):
        path = tmp_path / f"{number}.xml"
        path.write_bytes(damaged_structure((SAMPLES / FORMATS[to]).read_bytes(), random))
        try:
            with warnings.catch_warnings(action="ignore"):
                analysis = dg.analyze(path)
        except dg.InputError:
            continue
        assert content_of(dg.analyze(analysis.save(tmp_path / "out", to)[0])) == content_of(analysis)
        n_compared += 1
    assert n_compared > 10


def random_table(random):
    n_rows = random.randint(1, 4)
    n_columns = random.randint(1, 4)
    free = [(row, column) for row in range(n_rows) for column in range(n_columns)]
    cells = []
    while free:
        row, column = free[0]
        width = 1 + ((row, column + 1) in free and random.random() < 0.3)
        height = 1 + (row + 1 < n_rows and random.random() < 0.3)
        free = [place for place in free if not (place[0] < row + height and column <= place[1] < column + width)]
        box = Box(50 * column, 20 * row, 50 * (column + width), 20 * (row + height))
        text = random.choice(["", "7.5", "<b>&", "=1"])
        lines = [Line(box, text, [Word(box, text, box.height)])] if text else []
        cells.append(Cell(row, column, box, text, height, width, row == 0, lines))
    box = Box.around(cell.box for cell in cells)
    return Region("t", box, "table", table_text(cells), [Line(box, "a whole row")], cells=cells)


@pytest.mark.parametrize("to", FORMATS)
def test_cells_are_written_and_read_back(tmp_path, to):
    random = Random(0)
    for number in range(15):
        table = random_table(random)
        (path,) = Analysis(Path(f"{number}.png"), [Page(600, 800, [table], ["t"])]).save(tmp_path, to)
        (back,) = dg.analyze(path).pages[0].regions
        assert (back.text, back.cells) == (table.text, table.cells)
        assert "a whole row" not in path.read_text("utf-8")
