"""Files as other programs write them, with known answers. A round trip through our own writers meets none of these."""

import json

import pytest

import docgraph as dg
from docgraph.core.limits import LIMITS
from docgraph.io.layouts.formats import read_layout


@pytest.fixture
def write(tmp_path):
    def write_file(name, text):
        path = tmp_path / name
        path.write_text(text, "utf-8")
        return path

    return write_file


def test_a_graphml_default_fills_in_only_its_own_kind_of_element(write):
    text = """<graphml>
      <key id="c" for="node" attr.name="colour" attr.type="string"><default>grey</default></key>
      <graph edgedefault="undirected">
        <node id="a"/><node id="b"><data key="c">red</data></node><edge source="a" target="b"/>
      </graph>
    </graphml>"""
    (graph,) = dg.read_graphs(write("a.graphml", text))
    assert graph.node_attrs["colour"].tolist() == ["grey", "red"]
    assert "colour" not in graph.edge_attrs


def test_a_long_gspan_file_loses_no_line(write):
    """The reader splits its text in blocks of 65,536 characters, and this file has three."""
    count = 15_000
    text = "t # 0\n" + "".join(f"v {node} {node % 7}\n" for node in range(count))
    (graph,) = dg.read_graphs(write("a.gspan", text))
    assert graph.node_attrs["label"].tolist() == [node % 7 for node in range(count)]


def test_a_gspan_label_may_have_several_words(write):
    (graph,) = dg.read_graphs(write("a.gspan", "t # 0\nv 0 gate valve\nv 1 pump\ne 0 1 steel pipe\n"))
    assert graph.node_attrs["label"].tolist() == ["gate valve", "pump"]
    assert graph.edge_attrs["label"].tolist() == ["steel pipe"]


@pytest.mark.parametrize(
    ("attribute", "directed"),
    [("", True), ('edgemode="defaultdirected"', True), ('edgemode="defaultundirected"', False)],
)
def test_the_edge_modes_of_gxl(write, attribute, directed):
    text = f'<gxl><graph {attribute}><node id="a"/><node id="b"/><edge from="b" to="a"/></graph></gxl>'
    (graph,) = dg.read_graphs(write("a.gxl", text))
    assert graph.directed == directed


def test_a_node_link_multigraph_keeps_its_keys(write):
    content = {
        "multigraph": True,
        "nodes": [{"id": "a"}, {"id": "b"}],
        "edges": [{"source": "a", "target": "b", "key": key} for key in ("supply", "return")],
    }
    (graph,) = dg.read_graphs(write("a.json", json.dumps(content)))
    assert list(graph.keys) == ["supply", "return"]


def test_a_hyphen_in_alto_joins_the_word(write):
    text = """<alto><Layout><Page WIDTH="100" HEIGHT="100"><PrintSpace>
      <TextBlock ID="b" HPOS="10" VPOS="20" WIDTH="50" HEIGHT="30">
        <TextLine HPOS="10" VPOS="20" WIDTH="50" HEIGHT="10"><String CONTENT="docu"/><HYP CONTENT="-"/></TextLine>
        <TextLine HPOS="10" VPOS="40" WIDTH="50" HEIGHT="10"><String CONTENT="ment"/></TextLine>
      </TextBlock>
    </PrintSpace></Page></Layout></alto>"""
    (page,) = read_layout(write("a.xml", text), LIMITS)
    (region,) = page.regions
    assert region.box == (10, 20, 60, 50)
    assert region.text == "document"


def test_each_coco_box_goes_to_its_image(write):
    content = {
        "images": [{"id": 7, "width": 100, "height": 100}, {"id": 3, "width": 200, "height": 100}],
        "annotations": [{"id": 1, "image_id": 3, "bbox": [10, 20, 30, 40]}],
    }
    first, second = read_layout(write("a.json", json.dumps(content)), LIMITS)
    assert not first.regions
    assert second.width == 200
    assert [region.box for region in second.regions] == [(10, 20, 40, 60)]


def test_hocr_as_tesseract_nests_it(write):
    text = """<html><body><div class="ocr_page" title="bbox 0 0 100 100">
      <div class="ocr_carea" id="area" title="bbox 0 0 90 50">
        <p class="ocr_par" id="title" title="bbox 0 0 90 20">
          <span class="ocr_header" title="bbox 0 0 90 20">Report</span>
        </p>
        <p class="ocr_par" id="body" title="bbox 0 30 90 50">
          <span class="ocr_line" title="bbox 0 30 90 50">All is well</span>
        </p>
      </div>
    </div></body></html>"""
    (page,) = read_layout(write("a.hocr", text), LIMITS)
    lines_by_region = {region.id: [line.text for line in region.lines] for region in page.regions}
    assert lines_by_region == {"title": ["Report"], "body": ["All is well"]}


def page_file(regions):
    return f'<PcGts><Page imageWidth="100" imageHeight="100">{regions}</Page></PcGts>'


def test_a_page_polygon_may_start_at_any_corner(write):
    region = '<TextRegion id="a"><Coords points="50,40 30,70 10,45 25,5"/></TextRegion>'
    (page,) = read_layout(write("a.xml", page_file(region)), LIMITS)
    assert page.regions[0].box == (10, 5, 50, 70)


def test_a_custom_reading_order_is_sorted_as_numbers(write):
    regions = "".join(
        f'<TextRegion id="r{index}" custom="readingOrder {{index:{index};}}"><Coords points="0,0 9,9"/></TextRegion>'
        for index in (10, 9, 2)
    )
    (page,) = read_layout(write("a.xml", page_file(regions)), LIMITS)
    assert list(page.order) == ["r2", "r9", "r10"]
