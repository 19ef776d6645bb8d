"""A PDF's text is what a reader sees, however it is drawn."""

import math

import pytest

import docgraph as dg
from docgraph.core.document import joined_text
from docgraph.core.errors import DocgraphWarning
from docgraph.core.limits import LIMITS
from docgraph.io.pdf.document import open_pdf
from docgraph.io.programs import has_tesseract
from tests.io.drawings.files import form, stream
from tests.io.pdf.files import FONTS, PROSE, prose, show, texts, write

TEXT = " ".join(PROSE)
LAYERS = "/OCProperties << /OCGs [5 0 R 6 0 R] /D << /OFF [5 0 R] >> >>"
OFF_AND_ON = "<< /Type /OCG /Name (off) >>", "<< /Type /OCG /Name (on) >>"


@pytest.fixture
def read(tmp_path):
    return lambda *parts, **entries: texts(write(tmp_path, *parts, **entries))


def marks_of(path):
    with open_pdf(path, LIMITS) as pdf:
        return pdf.marks(0)


def typed(pieces, offsets, row=0):
    """Draw each piece of a line in Courier once for each offset, before going on to the next."""
    content = ""
    x = 10
    for piece in pieces:
        content += "".join(show(piece, x + dx, 70 - 11 * row + dy, 7, "C") for dx, dy in offsets if piece.strip())
        x += 4.2 * len(piece)
    return content


def turned(degrees, x, y):
    cosine, sine = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    return f"{cosine:.4f} {sine:.4f} {-sine:.4f} {cosine:.4f} {x} {y} Tm"


def by_word(line):
    return [f"{word} " for word in line.split()]


@pytest.mark.parametrize("offsets", [[(0, 0), (0.3, 0)], [(1.5, -1.5), (0, 0)], [(0, 0), (1, 0), (0, 1), (1, 1)]])
@pytest.mark.parametrize("cut", [list, by_word, lambda line: [line]], ids=["glyph", "word", "line"])
def test_text_that_is_drawn_again_comes_once(read, cut, offsets):
    assert read("".join(typed(cut(line), offsets, row) for row, line in enumerate(PROSE))) == [TEXT]


@pytest.mark.parametrize("again", [prose(2, -2), prose(before="1 Tr"), prose(0.5, before="3 Tr")])
def test_a_page_that_is_drawn_again_comes_once(read, again):
    spacers = "".join(show(str(number), 300, 10 * number) for number in range(6))  # PDFium looks only so far back
    assert read(prose() + spacers + again) == [TEXT]


def test_a_second_ocr_layer_may_be_cut_and_spelled_otherwise(read):
    first = "".join(typed([line], [(0, 0)], row) for row, line in enumerate(PROSE))
    second = "".join(typed(by_word(line.replace("w", "v")), [(0.5, 0.5)], row) for row, line in enumerate(PROSE))
    assert read(f"3 Tr {second} {first}") == [TEXT]


def test_narrow_letters_and_equal_figures_are_no_copies(read):
    letters = "".join(show(letter, x, 80, 10) for letter, x in zip("illiil", (10, 12.22, 14.44, 16.66, 18.88, 21.1)))
    assert read(letters + show("11", 10, 20) + show("11", 23, 20)) == ["illiil", "11 11"]


@pytest.mark.parametrize(
    "mark",
    [
        *(show("NOT VALID", 0, 0, 20, before=f"0.8 g {turned(angle, 60, 45)}") for angle in (10, 45, -30, 60, 135)),
        show("NOT VALID", 0, 0, 9, before=turned(30, 60, 35)),
        show("NOT VALID", 20, 45, 20, before="0.8 g"),
        show("NOT VALID", 20, 45, 20, before="/Faint gs"),
        show("NOT VALID", 20, 45, 20, before="1 Tr"),
        show("NOT VALID", 20, 45, 30, before="1 0 0 rg"),
        show("NOT VALID", 0, 0, 18, before=f"0.8 g {turned(90, 90, 0)}"),
        f"/Artifact << /Subtype /Watermark >> BDC {show('NOT VALID', 40, 56, 10)} EMC",
        "q /Faint gs /X5 Do Q",
    ],
    ids="10 45 -30 60 135 small pale transparent hollow red upright artifact form".split(),
)
def test_a_watermark_is_read_last(read, mark):
    assert read(f"{mark} {prose()}", form(show("NOT VALID", 20, 45, 20))) == [TEXT, "NOT VALID"]


def test_a_watermark_may_be_set_letter_by_letter(read):
    letters = [
        show(letter, 20 + 30 * place, 25 + 9 * place, 24, before="0.8 g") for place, letter in enumerate("DRAFT")
    ]
    assert read(prose() + "".join(letters)) == [TEXT, "DRAFT"]


def test_a_watermark_keeps_its_place_on_a_turned_page(tmp_path):
    path = write(tmp_path, prose() + show("VOID", 20, 45, 20, before="0.8 g"), page="/Rotate 90")
    assert dg.analyze(path).pages[0].in_order()[-1].box == pytest.approx((40.6, 20, 60, 69), abs=1)


def test_a_pale_title_is_no_watermark(tmp_path):
    assert not marks_of(write(tmp_path, show("Tides", 10, 80, 28, before="0.7 g") + prose(dy=-10))).watermarks


@pytest.mark.parametrize("degrees", [-8, 1, 4])
def test_a_skewed_page_is_read_line_by_line(tmp_path, degrees):
    path = write(tmp_path, turned(degrees, 0, 0).replace("Tm", "cm") + f" 3 Tr {prose()}")
    (region,) = dg.analyze(path).pages[0].regions
    assert region.text == TEXT
    assert region.lines[0].words[-1].box == pytest.approx(marks_of(path).words[0][7].box, abs=0.5)


@pytest.mark.parametrize(
    "hidden",
    [
        f"/OC /X5 BDC {show('draft', 10, 70)} 5 5 50 50 re f EMC",
        f"/OC /X7 BDC {show('draft', 10, 70)} EMC",
        "/OC /X5 BDC /X8 Do EMC",
        "/X9 Do",
        "q 200 0 0 100 0 0 cm /X10 Do Q",
        f"q 0 0 9 9 re W n {show('draft', 50, 70)} Q",
        "q 0 0 9 9 re W n /X8 Do Q",
    ],
    ids="marked membership marked-form form image clipped clipped-form".split(),
)
def test_what_is_hidden_is_not_read(tmp_path, hidden):
    objects = (
        *OFF_AND_ON,
        "<< /Type /OCMD /OCGs [5 0 R 6 0 R] /P /AllOn >>",
        form(show("draft", 50, 70)),
        form(show("draft", 50, 70), "/BBox [0 0 200 100] /OC 5 0 R"),
        stream("0", "/Subtype /Image /Width 1 /Height 1 /BitsPerComponent 8 /ColorSpace /DeviceGray /OC 5 0 R"),
    )
    shown = f"/OC /X6 BDC {show('draft', 10, 70)} {show('港', 10, 20, font='H')} EMC"
    marks = marks_of(write(tmp_path, f"{hidden} {shown}", *objects, catalog=LAYERS, page="/UserUnit 2"))
    assert [(word.text, word.box.x0) for word in marks.words[0]] == [("draft", 20), ("港", 20)]
    assert len(marks.paths) == len(marks.images) == 0


def with_map(tmp_path, shift, content=None):
    """Write a page whose font Q maps each letter to another character."""
    pairs = "".join(f"<{code:02x}> <{shift(code):04x}>\n" for code in range(97, 123))
    cmap = f"begincmap 1 begincodespacerange <00> <ff> endcodespacerange 26 beginbfchar\n{pairs}endbfchar endcmap"
    fonts = FONTS.replace("<<", "<< /Q << /Type /Font /Subtype /Type1 /BaseFont /Times-Roman /ToUnicode 5 0 R >>", 1)
    return write(tmp_path, content or prose(font="Q") + show("Berth 7", 10, 8), stream(cmap), fonts=fonts)


@pytest.mark.parametrize("shift", [0xE000, -94, -29, 1, 127], ids="private control glyphs letters accents".split())
def test_a_wrong_unicode_map_gives_no_text_without_ocr(tmp_path, shift):
    with pytest.warns(DocgraphWarning, match=r"a\.pdf: the text in Times-Roman has no usable Unicode map.*left out"):
        assert texts(with_map(tmp_path, lambda code: code + shift), language=None) == ["Berth 7"]


@pytest.mark.skipif(not has_tesseract(), reason="needs Tesseract")
def test_a_wrong_unicode_map_is_read_by_ocr(tmp_path):
    with pytest.warns(DocgraphWarning, match="read by OCR"):
        text = " ".join(texts(with_map(tmp_path, lambda code: code + 0xE000)))
    assert "walks along the shore" in text
    assert text.count("Berth 7") == 1


def test_a_few_unmapped_symbols_are_no_reason_for_ocr(tmp_path):
    symbols = "".join(show(letter, 10 + 20 * place, 8, font="Q") for place, letter in enumerate("abcdefg"))
    assert texts(with_map(tmp_path, lambda code: code + 0xE000, prose() + symbols))[0] == TEXT


COLUMNS = ["朝の港では、船が", "静かに並んでいた", "朝"]


def columns(font, pitch=9, right=150):
    if font == "V":
        return "".join(show(text, right - 13 * place, 80, font="V") for place, text in enumerate(COLUMNS))
    glyphs = [(glyph, column, row) for column, text in enumerate(COLUMNS) for row, glyph in enumerate(text)]
    return "".join(show(glyph, right - 13 * column, 75 - pitch * row, font="H") for glyph, column, row in glyphs)


@pytest.mark.parametrize("content", [columns("V"), columns("H"), columns("H", 10.5)], ids=["font", "glyphs", "spaced"])
def test_columns_are_read_from_the_right_after_their_heading(read, content):
    assert read(content + show("港の話", 120, 90, font="H")) == ["港の話", "".join(COLUMNS)]


def test_columns_beside_level_text_are_read_from_the_right(read):
    other = show("夜の町", 165, 80, font="V")
    assert read(prose(size=7) + other + show("朝の港", 190, 80, font="V")) == [TEXT, "朝の港", "夜の町"]


def test_a_latin_word_on_its_side_stays_in_its_column(read):
    content = show("朝の港", 150, 90, font="V") + show("Tern", 0, 0, before=turned(-90, 147, 60))
    assert read(content + show("が並ぶ", 150, 39, font="V")) == ["朝の港 Tern が並ぶ"]


def test_glyphs_that_are_set_wide_get_no_spaces(read):
    glyphs = "".join(show(glyph, 10 + 14 * place, 70, font="H") for place, glyph in enumerate("朝の港"))
    assert read(glyphs + show("山田 太郎", 10, 20, font="H")) == ["朝の港", "山田 太郎"]


@pytest.mark.parametrize(
    ("lines", "text"),
    [
        (["所有工", "作人员"], "所有工作人员"),
        (["ท่าเรือ", "เปิด"], "ท่าเรือเปิด"),
        (["共有12", "艘船。", "Tern"], "共有12艘船。Tern"),
        (["使用", "Python", "语言"], "使用 Python 语言"),
        (["항구의", "아침"], "항구의 아침"),
    ],
)
def test_lines_are_joined_as_their_script_is_spaced(lines, text):
    assert joined_text(lines) == text


def test_a_string_that_spans_two_cells_is_two_words(tmp_path):
    words = marks_of(write(tmp_path, show("12", 10, 50, before="40 Tc"))).words[0]
    assert [word.text for word in words] == ["1", "2"]


def test_letters_that_are_spaced_out_make_words(read):
    def spaced(text, y):
        return "".join(show(letter, 10 + 9 * place, y, font="C") for place, letter in enumerate(text) if letter != " ")

    assert read(spaced("HARBOUR OF HULL", 80) + spaced("ABCDE", 20)) == ["HARBOUR OF HULL", "A B C D E"]
