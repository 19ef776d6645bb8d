import numpy as np
import pytest

from docgraph.core.errors import DocgraphWarning, InputError
from docgraph.core.limits import Limits
from docgraph.core.linework import Linework
from docgraph.io.drawings.raster import Raster, as_raster
from tests.io.drawings.files import boxes, form, only_page, stream, words, write_pdf

LINE = "10 10 m 50 10 l S "
MANY_LINES = LINE * 60
ARC = "10 0 m 10 5.523 5.523 10 0 10 c S"
IMAGE = stream("00>", "/Subtype /Image /Width 1 /Height 1 /BitsPerComponent 8 /ColorSpace /DeviceGray /Filter /AHx")


@pytest.fixture
def read(tmp_path):
    return lambda *parts, **entries: only_page(write_pdf(tmp_path / "a.pdf", *parts, **entries))


@pytest.mark.parametrize("turn", [0, 90, 180, 270])
def test_lines_lie_where_the_page_shows_them(tmp_path, turn):
    page = f"/Rotate {turn} /CropBox [10 20 190 90] /UserUnit 2"
    path = write_pdf(tmp_path / "a.pdf", "2 0 0 1 5 0 cm 10 30 20 15 re f", page=page)
    raster = as_raster(path)
    rows, columns = np.nonzero(raster.grey < 128)
    shown = np.array([columns.min(), rows.min(), columns.max(), rows.max()]) / raster.scale
    assert only_page(path).boxes[0] == pytest.approx(shown, abs=1)


def test_a_turned_and_rescaled_curve_has_the_same_points(read):
    page = read(f"q 1 0 0 1 20 20 cm {ARC} Q 0 5 -5 0 150 20 cm {ARC}")
    small, large = (page.line(number) @ [1, 1j] for number in (0, 1))
    assert len(small) == 10
    assert large - large[0] == pytest.approx((small - small[0]) * -5j, abs=1e-3)


def test_paint(read):
    content = f"q 2 0 0 2 0 0 cm 1 0 0 RG 1.5 w [2 1] 0 d /G gs {LINE} Q 1 g 5 5 m 9 5 l 9 9 l f"
    page = read(content, resources="/ExtGState << /G << /CA 0.2 >> >>")
    assert page.pen_widths.tolist() == [3, 0]
    assert page.is_dashed.tolist() == [True, False]
    assert page.stroke_colours.tolist() == [[255, 0, 0, 51], [0, 0, 0, 0]]
    assert page.fill_colours.tolist() == [[0, 0, 0, 0], [255, 255, 255, 255]]
    assert page.line(1)[0].tolist() == page.line(1)[-1].tolist()


@pytest.mark.parametrize(("operator", "paths"), [("f*", [0, 0]), ("f", [0, 1])])
def test_outlines_that_run_one_way_make_a_hole_only_by_the_even_odd_rule(read, operator, paths):
    assert read(f"10 10 50 50 re 20 20 10 10 re {operator}").path.tolist() == paths


def test_clips_cut_lines_and_fills_but_add_no_stroke(read):
    page = read("q 0 0 m 100 0 l 0 100 l W n 0 50 m 200 50 l S 90 90 5 5 re S Q 20 0 20 100 re W n 30 10 40 10 re B")
    assert boxes(page) == [[0, 50, 50, 50], [30, 80, 40, 90], [30, 80, 40, 90]]
    assert page.fill_colours[:, 3].tolist() == [0, 255, 0]
    assert len(page.line(2)) == 4


def test_forms_nest_and_equal_ones_share_a_definition(read):
    inner = form("0 0 m 50 0 l S", "/BBox [0 -1 10 1] /Matrix [2 0 0 2 0 0]")
    outer = form("0 0 5 5 re S 1 0 0 1 0 10 cm /X5 Do")
    page = read("1 0 0 1 10 10 cm /X5 Do 1 0 0 1 50 0 cm /X6 Do", inner, outer)
    assert boxes(page) == [[10, 90, 30, 90], [60, 85, 65, 90], [60, 80, 80, 80]]
    assert page.blocks.tolist() == [[0, 1, 0], [1, 3, 1], [2, 3, 0]]


def test_layers_that_are_off_are_left_out(read):
    text = "BT /F 10 Tf 3 Tr 20 {} Td ({}) Tj ET"
    content = f"/OC /X5 BDC {LINE} {text.format(50, 'on')} EMC /OC /X6 BDC 0 0 9 9 re S {text.format(70, 'off')} EMC"
    page = read(
        content + " /X7 Do /X8 Do",
        "<< /Type /OCG /Name (on) >>",
        "<< /Type /OCG /Name (off) >>",
        form("70 10 5 5 re S", "/BBox [0 0 200 100] /OC 6 0 R"),
        form("80 10 5 5 re S", "/BBox [0 0 200 100] /OC 5 0 R"),
        catalog="/OCProperties << /OCGs [5 0 R 6 0 R] /D << /OFF [6 0 R] >> >>",
    )
    assert boxes(page) == [[10, 90, 50, 90], [80, 85, 85, 90]]
    assert words(page) == ["on"]


@pytest.mark.parametrize("angle", [0, 30, 90, 180, 270])
def test_letters_that_are_placed_one_by_one_make_a_word(read, angle):
    cosine, sine = np.cos(np.radians(angle)), np.sin(np.radians(angle))
    letters = " ".join(f"BT /F 10 Tf {x} 0 Td ({letter}) Tj ET" for x, letter in zip([0, 5.56, 11.12, 25], "1234"))
    page = read(f"{LINE} {cosine:f} {sine:f} {-sine:f} {cosine:f} 100 50 cm {letters}")
    assert words(page) == ["123", "4"]
    label = page.labels[0]
    centre = 100 + 50j + (8.34 - 2.65j) * complex(cosine, -sine)
    assert np.reshape(label.box, (2, 2)).mean(axis=0) == pytest.approx([centre.real, centre.imag], abs=0.3)
    assert (label.size, label.angle) == (10, angle)


def test_text_that_is_clipped_away_is_dropped(read):
    assert words(read(LINE + "0 0 50 100 re W n BT /F 10 Tf 10 50 Td (in) Tj 80 0 Td (out) Tj ET")) == ["in"]


def test_autocad_comments_on_stroked_lettering_are_words(read):
    comments = "<< /Subtype /Square /Rect [10 80 60 90] /T ({}) /Contents (P1 P2) >>"
    page = read(LINE, page=f"/Annots [{comments.format('AutoCAD SHX Text')} {comments.format('Ann')}]")
    assert [(label.text, label.box) for label in page.labels] == [("P1", (10, 10, 30, 20)), ("P2", (40, 10, 60, 20))]


def images(*placements):
    return " ".join(f"q {width} 0 0 {height} {x} {y} cm /X5 Do Q" for x, y, width, height in placements)


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        (MANY_LINES + images((0, 0, 100, 100)), Raster),
        (MANY_LINES + images(*[(0, y, 200, 1) for y in range(100)]), Raster),
        (LINE + images((0, 0, 40, 40)), Raster),
        ("", Raster),
        (LINE + images((0, 0, 30, 15)), Linework),
        (LINE + images(*[(x, y, 5, 5) for x in range(0, 200, 5) for y in range(0, 50, 5)]), Linework),
    ],
    ids=["mixed", "strips", "framed", "text", "logo", "tiles"],
)
def test_scans_come_as_pixels_with_their_words(read, content, kind):
    page = read(content + " BT /F 10 Tf 120 50 Td (K1) Tj ET", IMAGE)
    assert isinstance(page, kind)
    assert words(page) == ["K1"]


def test_an_image_that_is_left_out_is_reported(read):
    with pytest.warns(DocgraphWarning, match=r"a.pdf: .* image among the lines \(1\)"):
        read(MANY_LINES + images((0, 0, 40, 40)), IMAGE)


@pytest.mark.parametrize("name", ["paths", "copies", "block_depth"])
def test_limits(tmp_path, name):
    path = write_pdf(tmp_path / "a.pdf", "/X6 Do", form(LINE * 2), form("/X5 Do"))
    assert len(only_page(path, Limits(**{name: 2}))) == 2
    with pytest.raises(InputError, match="--max-" + name.replace("_", "-")):
        only_page(path, Limits(**{name: 1}))


def test_a_form_of_ocr_text_that_could_leave_no_mark_is_not_taken_for_hidden(read):
    text = form("/G gs BT /F 10 Tf 3 Tr 20 50 Td (K1) Tj ET")
    assert words(read("/X5 Do", text, resources="/ExtGState << /G << /ca 0 >> >>")) == ["K1"]
