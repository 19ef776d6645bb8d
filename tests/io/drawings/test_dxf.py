import ezdxf
import numpy as np
import pytest
from ezdxf.enums import TextEntityAlignment
from ezdxf.xclip import XClip

from docgraph.core.errors import DocgraphWarning, InputError
from docgraph.io.drawings.pages import read_drawings
from tests.io.drawings.files import CAD, only_page, words

POINTS_PER_MILLIMETRE = 72 / 25.4


@pytest.fixture
def document():
    """A drawing whose first line spans 200 by 100 millimetres."""
    document = ezdxf.new(units=ezdxf.units.MM)
    document.modelspace().add_line((0, 0), (200, 100))
    return document


@pytest.fixture
def model(document):
    return document.modelspace()


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.dxf"


@pytest.fixture
def read(document, path):
    def save_and_read(**options):
        document.saveas(path, **options)
        return only_page(path)

    return save_and_read


def in_model(page, boxes):
    """Take boxes back to the coordinates of the model."""
    left, _, _, bottom = page.boxes[0].astype(float)
    x0, y0, x1, y1 = np.transpose(boxes)
    sides = np.column_stack([x0 - left, bottom - y1, x1 - left, bottom - y0])
    return np.round(sides / POINTS_PER_MILLIMETRE, 1).tolist()


def boxes(page):
    return in_model(page, page.boxes[1:])


def test_mirrored_nested_and_arrayed_blocks_are_read_and_frozen_ones_are_not():
    page = only_page(CAD / "blocks.dxf")
    assert np.bincount(page.blocks[:, 2]).max() == 7
    assert len(page) == 7 * 4 + 1


def test_blocks_are_placed_as_ezdxf_explodes_them(document, model, read):
    document.blocks.new("inner", base_point=(1, 1)).add_line((1, 1), (5, 3))
    document.blocks.new("outer").add_blockref("inner", (3, 0), {"rotation": 90})
    placement = {"xscale": -2, "yscale": 2, "rotation": 30, "extrusion": (0, 0, -1)}
    insert = model.add_blockref("outer", (-100, 40), placement).grid(size=(2, 2), spacing=(10, 20))
    placed = boxes(read())
    for copy in list(insert.multi_insert()):
        model.add_entity(next(next(copy.virtual_entities()).virtual_entities()))
    insert.destroy()
    assert sorted(placed) == sorted(boxes(read()))


def test_layers_and_pens(document, model, read):
    document.linetypes.add("DASHED", [2, 1, -1])
    document.layers.add("red", color=1, lineweight=50, linetype="DASHED")
    document.layers.add("off").off()
    document.layers.add("frozen").freeze()
    block = document.blocks.new("b")
    block.add_line((0, 0), (1, 1))
    block.add_line((0, 0), (2, 2), {"layer": "RED", "color": 0})
    for layer in ("red", "off", "frozen"):
        model.add_blockref("b", (0, 0), {"layer": layer, "color": 5, "xscale": 3})
    page = read()
    assert page.stroke_colours[:, :3].tolist() == [[0, 0, 0], [255, 0, 0], [0, 0, 255], [0, 0, 255]]
    assert page.pen_widths / POINTS_PER_MILLIMETRE == pytest.approx([0.25, 0.5, 0.5, 0.5])
    assert page.is_dashed.tolist() == [False, True, True, True]


def test_shapes(document, model, read):
    model.add_circle((-20, 20), 5, {"extrusion": (0, 0, -1)})
    model.add_lwpolyline([(40, 20, 1), (60, 20, 0)], "xyb", dxfattribs={"const_width": 2})
    model.add_solid([(1, 1), (3, 1), (1, 3), (3, 3)])
    hatch = model.add_hatch()
    hatch.paths.add_polyline_path([(10, 10), (20, 10), (20, 20)])
    document.blocks.new("b").add_line((0, 0), (50, 0))
    XClip(model.add_blockref("b", (10, 50))).set_block_clipping_path([(-1, -1), (5, 1)])
    page = read()
    assert boxes(page) == [[15, 15, 25, 25], [40, 10, 60, 20], [1, 1, 3, 3], [10, 10, 20, 20], [10, 50, 15, 50]]
    assert page.fill_colours[1:, 3].tolist() == [0, 0, 255, 255, 0]
    assert page.pen_widths[2] == pytest.approx(2 * POINTS_PER_MILLIMETRE)
    assert page.line(1)[0].tolist() == page.line(1)[-1].tolist()


def test_hatch_patterns_and_dimensions(model, read):
    hatch = model.add_hatch()
    hatch.set_pattern_fill("LINES", definition=[[0, (0, 1), (0, 4), []]])
    hatch.paths.add_polyline_path([(10, 10), (20, 10), (20, 20), (10, 20)])
    model.add_linear_dim((50, 60), (50, 50), (90, 50), text="forty").render()
    page = read()
    assert boxes(page)[:2] == [[10, 13, 20, 13], [10, 17, 20, 17]]
    assert len(page) > 5
    assert words(page) == ["forty"]


def test_text_becomes_words(document, model, read):
    model.add_text("%%c20", height=7.2).set_placement((100, 50), align=TextEntityAlignment.RIGHT)
    model.add_mtext(r"{\fArial|b1;Main} pump\PP-1", {"insert": (20, 20), "char_height": 2, "rotation": 90})
    document.blocks.new("b").add_attdef("TAG", text="unset")
    insert = model.add_blockref("b", (0, 0))
    insert.add_attrib("TAG", "K1", (50, 80))
    insert.add_attrib("PRICE", "hidden", (50, 70)).is_invisible = True
    page = read()
    assert len(page) == 1
    assert words(page) == ["Ø20", "Main", "pump", "P-1", "K1"]
    assert in_model(page, [page.labels[0].box])[0][1:] == [47.8, 100, 57.5]
    assert [label.angle for label in page.labels] == [0, 90, 90, 90, 0]


@pytest.mark.parametrize("form", ["asc", "bin"])
def test_old_code_pages_as_text_and_binary(path, form):
    document = ezdxf.new("R2000")
    document.encoding = "cp1251"
    document.modelspace().add_text("Насос Ω1")
    document.modelspace().add_line((0, 0), (200, 100))
    document.saveas(path, fmt=form)
    assert words(only_page(path)) == ["Насос", "Ω1"]


@pytest.mark.parametrize(("line_end", "encoding"), [("  \n", "utf-8"), ("\r", "utf-8-sig"), ("\r\n", "utf-16")])
def test_ways_of_saving(path, line_end, encoding):
    path.write_bytes((CAD / "blocks.dxf").read_text().replace("\n", line_end).encode(encoding))
    assert len(only_page(path)) == 7 * 4 + 1


@pytest.mark.parametrize(("unit", "side", "millimetres"), [("IN", 10, 254), ("M", 50, 500), ("MM", 5, 500)])
def test_units_and_survey_coordinates(path, unit, side, millimetres):
    document = ezdxf.new(units=getattr(ezdxf.units, unit))
    for length in (side, side / 1000):
        document.modelspace().add_line((5e8, 5e8), (5e8 + length, 5e8))
    document.saveas(path)
    x0, _, x1, _ = only_page(path).boxes.T
    assert (x1 - x0) / POINTS_PER_MILLIMETRE == pytest.approx([millimetres, millimetres / 1000], rel=1e-3)


@pytest.mark.parametrize(("viewport_count", "lines"), [(0, [2, 1]), (1, [2]), (2, [2, 1])])
def test_the_model_is_on_the_pages_once(document, model, path, viewport_count, lines):
    document.layers.add("notes")
    model.add_circle((50, 50), 5, {"layer": "notes"})
    layout = document.layout("Layout1")
    layout.add_lwpolyline([(0, 0), (297, 0), (297, 210), (0, 210)], close=True)
    for _ in range(viewport_count):
        layout.add_viewport((150, 100), (200, 100), (100, 50), 200).frozen_layers = ["notes"]
    document.saveas(path)
    pages = list(read_drawings(path))
    assert [len(page) for page in pages] == lines
    if viewport_count == 1:
        assert np.ptp(pages[0].line(0), axis=0) / POINTS_PER_MILLIMETRE == pytest.approx([100, 50])
    else:
        assert [page.page for page in pages] == [1, 2]


def test_what_cannot_be_drawn_is_reported(document, model, read):
    model.add_xline((0, 0), (1, 0))
    model.add_xline((0, 0), (0, 1))
    model.add_blockref("missing", (0, 0))
    model.add_image(document.add_image_def("scan.png", (9, 9)), (0, 0), (9, 9))
    with pytest.warns(DocgraphWarning, match=r"a.dxf: .*XLINE \(2\), INSERT of a missing block \(1\), IMAGE \(1\)"):
        assert len(read()) == 1


def test_a_block_within_itself_is_refused(document, model, read):
    document.blocks.new("A").add_blockref("B", (0, 0))
    document.blocks.new("B").add_blockref("a", (0, 0))
    model.add_blockref("A", (0, 0))
    with pytest.raises(InputError, match="the block A refers to itself"):
        read()


def test_a_huge_array_is_refused_before_it_is_expanded(document, model, read):
    document.blocks.new("A").add_point((0, 0))
    model.add_blockref("A", (0, 0)).grid(size=(30_000, 30_000), spacing=(1, 1))
    with pytest.raises(InputError, match=r"900,000,000 copies .* --max-copies"):
        read()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"AC1032\0\0\0\0", "DWG .* save it as DXF"),
        (b"0\nSECTION\n2\nENTITIES\n0\nLINE\n", "cut off"),
        (b"AutoCAD Binary DXF\r\n\x1a\0\0\0SEC", "damaged"),
        (b"a shopping list", "not a DXF"),
    ],
)
def test_broken_files(path, content, cause):
    path.write_bytes(content)
    with pytest.raises(InputError, match=f"a.dxf: .*{cause}"):
        only_page(path)


def test_a_dense_hatch_is_read_as_its_outline(model, read):
    hatch = model.add_hatch()
    hatch.set_pattern_fill("LINES", definition=[[0, (0, 0), (0, 0.001), []]])
    hatch.paths.add_polyline_path([(10, 10), (90, 10), (90, 90)])
    with pytest.warns(DocgraphWarning, match="dense hatch"):
        assert boxes(read()) == [[10, 10, 90, 90]]


def test_a_file_with_a_misspelled_number_is_recovered(document, model, path):
    model.add_circle((50, 50), 12.5)
    document.saveas(path)
    path.write_text(path.read_text().replace("\n12.5\n", "\n12.5mm\n"))
    with pytest.warns(DocgraphWarning, match="faulty record"):
        assert len(only_page(path)) == 2
