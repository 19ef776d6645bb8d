"""Scans that are turned, have oblong pixels, or lie in a PDF beside typed words."""

import ctypes
import shutil
from pathlib import Path

import matplotlib as mpl
import numpy as np
import pypdfium2 as pdfium
import pytest
from PIL import Image, ImageDraw, ImageFont

import docgraph as dg
from docgraph.build.layout.scans.orientation import orientation_by_shape
from docgraph.core.box import Box, as_rows, overlaps
from docgraph.io.drawings.raster import as_raster
from docgraph.io.programs import RecognisedWord
from tests.samples import program

CASES = Path(__file__).parents[1] / "cases" / "files"
FONT = Path(mpl.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf")
PROSE = ["Harbour dues are paid in the spring, it is said.", "Boats will hold two lit lamps behind the tiller."] * 2
RUSSIAN = ["Дорогу к пруду друзья нашли утром, у труб.", "Рыбу удят в пруду, у дуба, круглый год."] * 3


def printed(lines, size=(700, 300)):
    image = Image.new("L", size, 255)
    for number, line in enumerate(lines):
        ImageDraw.Draw(image).text((50, 50 + 36 * number), line, 0, ImageFont.truetype(FONT, 24))
    return image


def analysed(image, path, **saving):
    image.save(path, **saving)
    return dg.analyze(path, language=None).pages[0]


def ink_box(image):
    rows, columns = np.nonzero(np.asarray(image) < 128)
    return [columns.min(), rows.min(), columns.max(), rows.max()]


def fit(box, other):
    return overlaps(as_rows([box]), as_rows([other]))[0, 0]


def pdf_of(path, image, typed, strips=1, is_invisible=False):
    """The image fills a page of a third as many points. `typed` has a text, a left end and a baseline, in pixels."""
    with pdfium.PdfDocument.new() as document:
        page = document.new_page(image.width / 3, image.height / 3)
        height = image.height // strips
        for top in range(0, image.height, height):
            strip = pdfium.PdfImage.new(document)
            strip.set_bitmap(pdfium.PdfBitmap.from_pil(image.crop((0, top, image.width, top + height))))
            place = pdfium.PdfMatrix().scale(image.width, height).translate(0, image.height - top - height)
            strip.set_matrix(place.scale(1 / 3, 1 / 3))
            page.insert_obj(strip)
        for words, x, y in typed:
            text = pdfium.raw.FPDFPageObj_NewTextObj(document, b"Helvetica", 9)
            pdfium.raw.FPDFText_SetText(text, (ctypes.c_ushort * (len(words) + 1))(*map(ord, words)))
            pdfium.raw.FPDFTextObj_SetTextRenderMode(text, 3 * is_invisible)
            pdfium.raw.FPDFPageObj_Transform(text, 1, 0, 0, 1, x / 3, (image.height - y) / 3)
            pdfium.raw.FPDFPage_InsertObject(page, text)
        page.gen_content()
        document.save(path)
    return path


@pytest.fixture
def ocr(monkeypatch):
    """Stand in for Tesseract, which reads the words that are put into this list."""
    words = []
    monkeypatch.setattr("docgraph.build.layout.pages.has_tesseract", lambda: True)
    monkeypatch.setattr("docgraph.build.layout.scans.ocr.engine.recognise", lambda *_: words)
    monkeypatch.setattr("docgraph.build.layout.scans.ocr.engine.recognise_lines", lambda lines, *_: [[] for _ in lines])
    return words


@pytest.mark.parametrize(("degrees", "skew"), [(0, 0), (92, 92), (180, 180), (183, -177), (270, -90)])
def test_a_turned_page_is_found_without_ocr_and_keeps_its_own_pixels(tmp_path, degrees, skew):
    image = printed(PROSE).rotate(degrees, Image.Resampling.BICUBIC, expand=True, fillcolor=255)
    page = analysed(image, tmp_path / "a.png")
    assert (page.skew - skew + 1) % 360 == pytest.approx(1, abs=0.3) and -180 < page.skew <= 180
    assert (page.width, page.height) == image.size
    (region,) = page.regions
    assert len(region.lines) == 4 and fit(region.box, ink_box(image)) > 0.85


def test_a_script_whose_letters_hang_is_not_turned():
    assert orientation_by_shape((np.asarray(printed(RUSSIAN)) < 128).view(np.uint8)).turn == 0


def test_a_few_capitals_on_their_side_are_turned_by_reading_them(tmp_path):
    program("tesseract")
    printed(["BERTH SEVEN CLOSED"], (400, 120)).rotate(90, expand=True).save(tmp_path / "a.png")
    analysis = dg.analyze(tmp_path / "a.png")
    assert analysis.to_text().strip() == "BERTH SEVEN CLOSED"
    assert analysis.pages[0].skew == pytest.approx(90, abs=0.5)
    assert 'viewBox="0 0 400.0 120.0"' in analysis.save(tmp_path, "html")[0].read_text()


@pytest.mark.parametrize(("name", "size"), [("a.tif", (700, 150)), ("a.png", (350, 300)), ("a.jpg", (700, 150))])
def test_oblong_pixels_are_made_square_and_boxes_are_not(tmp_path, name, size):
    image = printed(PROSE).resize(size, Image.Resampling.BOX)
    page = analysed(image, tmp_path / name, dpi=(size[0] / 3.5, size[1] / 1.5))
    assert as_raster(tmp_path / name).grey.shape == (300, 700)
    assert (page.width, page.height) == size == page.picture().shape[::-1]
    assert fit(page.regions[0].box, ink_box(image)) > 0.85


def test_a_fax_is_spotted_in_its_own_pixels_even_after_a_refit(tmp_path):
    sheet = shutil.copy(CASES / "fax" / "sheet.tif", tmp_path)
    boxes = sorted(copy.box for copy in dg.symbols.spot(CASES / "fax" / "valve.png", sheet))
    assert len(boxes) == 3
    ink = ~np.asarray(Image.open(sheet))
    for x0, y0, x1, y1 in np.round(boxes).astype(int):
        assert ink[y0 - 1 : y0 + 2, x0:x1].any() and ink[y1 - 2 : y1 + 1, x0:x1].any()
    with dg.Index.build(sheet, tmp_path / "a.docgraph", jobs=1) as index:
        index.refit()
        spots = index.spot((sheet, np.add(boxes[0], [-3, -2, 3, 2]).tolist()))
        assert np.array(sorted(spot.box for spot in spots)) == pytest.approx(np.array(boxes), abs=4)
        assert max(index.graph(sheet).node_attrs["y1"]) < 240


@pytest.mark.parametrize("name", ["a.jp2", "a.j2k", "a.pgm"])
def test_images_of_sixteen_bits(tmp_path, name):
    grey = np.asarray(printed(PROSE[:1], (200, 90)))
    Image.fromarray(grey * np.uint16(257)).save(tmp_path / name)
    assert np.array_equal(as_raster(tmp_path / name).grey, grey)


@pytest.mark.parametrize("strips", [1, 60])
def test_a_scan_is_read_beside_its_stamp_and_no_word_comes_twice(tmp_path, ocr, strips):
    ocr += [
        RecognisedWord(Box(50, 54, 146, 74), "Harbour", 0.9),
        RecognisedWord(Box(400, 270, 490, 290), "ABC-O7", 0.9),
    ]
    path = pdf_of(tmp_path / "a.pdf", printed(PROSE), [("ABC-07", 400, 290)], strips)
    assert dg.analyze(path).to_text().split() == ["Harbour", "ABC-07"]
    assert as_raster(path).scale == pytest.approx(3)


def test_a_stamp_stays_readable_on_a_scan_that_is_upside_down(tmp_path):
    path = pdf_of(tmp_path / "a.pdf", printed(PROSE).rotate(180), [("Copy for review", 300, 25)])
    analysis = dg.analyze(path, language=None)
    stamp = analysis.pages[0].in_order()[-1]
    assert abs(analysis.pages[0].skew) > 179 and stamp.text == "Copy for review"
    assert (stamp.box.x0, stamp.box.y1) == pytest.approx((100, 10), abs=2)


@pytest.mark.parametrize("is_ocr_layer", [True, False])
def test_an_ocr_layer_or_a_background_is_not_read_again(tmp_path, is_ocr_layer):
    image = printed(PROSE) if is_ocr_layer else Image.effect_mandelbrot((700, 300), (-2, -1, 1, 1), 40)
    typed = [(line, 50, 73 + 36 * number) for number, line in enumerate(PROSE)]
    analysis = dg.analyze(pdf_of(tmp_path / "a.pdf", image, typed, is_invisible=is_ocr_layer))
    assert analysis.pages[0].spread is None and analysis.to_text().split() == " ".join(PROSE).split()


def test_a_line_of_outlined_text_is_read_as_a_scan(tmp_path):
    program("gs")
    path = tmp_path / "a.eps"
    drawing = "/Helvetica 12 selectfont 20 20 moveto (Harbour dues are paid) false charpath fill showpage"
    path.write_text(f"%!PS-Adobe-3.0 EPSF-3.0\n%%BoundingBox: 0 0 200 60\n{drawing}")
    assert [region.type for region in dg.analyze(path, language=None).pages[0].regions] == ["text"]


def test_a_word_that_only_ocr_found_is_kept(tmp_path, ocr):
    ocr.append(RecognisedWord(Box(300, 250, 380, 270), "faint", 0.9))
    printed(PROSE).save(tmp_path / "a.png")
    assert dg.analyze(tmp_path / "a.png").to_text().split() == ["faint"]


@pytest.mark.parametrize(
    ("text", "confidence", "message"),
    [("", 0, "found no text"), ("xq " * 12, 0.2, "unsure"), ("der Hafen und das Boot", 0.9, "--language deu")],
)
def test_a_bad_reading_is_reported(tmp_path, ocr, text, confidence, message):
    ocr += [RecognisedWord(Box(50, 54, 146, 74), word, confidence) for word in text.split()]
    printed(PROSE).save(tmp_path / "a.png")
    with pytest.warns(dg.DocgraphWarning, match=f"a.png.*{message}"):
        dg.analyze(tmp_path / "a.png")


def test_a_missing_language_is_named_with_its_package(tmp_path):
    program("tesseract")
    printed(["Harbour dues"], (250, 100)).save(tmp_path / "a.png")
    with pytest.raises(dg.InputError, match="apt-get install tesseract-ocr-no-such"):
        dg.analyze(tmp_path / "a.png", language="no_such")
    with pytest.warns(dg.DocgraphWarning, match="no data for the language 'no_such'"):
        assert "Harbour" in dg.analyze(tmp_path / "a.png", language="eng+no_such").to_text()
