"""The words of a scan: each is read once, with a true box, a confidence, a size and a weight, and again close up."""

import pickle
from pathlib import Path

import matplotlib as mpl
import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont

from docgraph.build.layout.layout import Layout
from docgraph.build.layout.pages import ReadOptions, read_layouts
from docgraph.build.layout.scans.close_up import CLOSE_UP, Reading, best_reading, read_close_up
from docgraph.build.layout.scans.ocr.cuts import cut_line
from docgraph.build.layout.scans.ocr.page_reading import better_words
from docgraph.build.layout.scans.ocr.rulings import without_rulings
from docgraph.build.layout.scans.ocr.word_boxes import with_true_boxes
from docgraph.core.box import Box, as_rows, overlaps
from docgraph.core.document import Line, Page, Word
from docgraph.io.programs import RecognisedWord
from tests.samples import program

FONTS = Path(mpl.get_data_path(), "fonts", "ttf")
ITEMS = [("Mooring", "48.50"), ("Diesel", "112.75"), ("Fresh water", "6.20"), ("Total", "167.45")]


class Paper:
    """`boxes` has the box of the ink of each word that was written."""

    def __init__(self, width, height):
        self.image = Image.new("L", (width, height), 255)
        self.pen = ImageDraw.Draw(self.image)
        self.boxes = {}

    def write(self, x, y, text, size=24, *, bold=False, grey=0):
        font = ImageFont.truetype(FONTS / ("DejaVuSans-Bold.ttf" if bold else "DejaVuSans.ttf"), size)
        for word in text.split():
            self.pen.text((x, y), word, grey, font, "ls")
            self.boxes[word] = Box(*self.pen.textbbox((x, y), word, font, "ls"))
            x += font.getlength(word + " ")
        return x

    @property
    def dark(self):
        return 255 - np.asarray(self.image)


def receipt():
    """Its amounts stand alone between dashed rules, and the last row has faded."""
    paper = Paper(520, 400)
    paper.write(40, 60, "Harbour office, north pier, berth eight")
    for row, (item, amount) in enumerate(ITEMS):
        grey = 170 if item == "Total" else 0
        paper.write(40, 130 + 56 * row, item, grey=grey)
        paper.write(380, 130 + 56 * row, amount, grey=grey)
        for x in range(330, 490, 12):
            paper.pen.rectangle((x, 142 + 56 * row, x + 7, 143 + 56 * row), 0)
    return paper


def read(image, path, options=None, **saving):
    program("tesseract")
    image.save(path, **saving)
    return next(read_layouts(path, options or ReadOptions()))


def words_of(layout):
    return [word for region in layout.page.regions for line in region.lines for word in line.words if word.text]


@pytest.fixture(scope="module")
def read_receipt(tmp_path_factory):
    return read(receipt().image, tmp_path_factory.mktemp("receipt") / "a.png")


def test_each_word_of_a_faded_receipt_is_read_once_in_its_place(read_receipt):
    boxes = receipt().boxes
    words = words_of(read_receipt)
    assert sorted(word.text for word in words) == sorted(boxes)
    fits = overlaps(as_rows(word.box for word in words), as_rows(boxes[word.text] for word in words))
    assert fits.diagonal().min() > 0.55


def test_each_word_keeps_its_confidence(read_receipt):
    watermark = Line(Box(0, 380, 50, 395), "COPY", [Word(Box(0, 380, 50, 395), "COPY", 15)])
    layout = pickle.loads(pickle.dumps(read_receipt.with_unruled_tables().with_watermarks([watermark])))
    assert any(region.type == "table" for region in layout.page.regions)  # which gives its words other boxes
    assert set(layout.confidences) == {word.box for word in words_of(layout) if word.text != "COPY"}
    assert all(0.5 < confidence <= 1 for confidence in layout.confidences.values())


def test_lines_that_the_first_reading_passed_over_are_read(tmp_path, monkeypatch):
    monkeypatch.setattr("docgraph.build.layout.scans.ocr.engine.recognise", lambda *_: [])
    layout = read(receipt().image, tmp_path / "a.png")
    assert {amount for _, amount in ITEMS} <= {word.text for word in words_of(layout)}


def test_the_more_confident_reading_of_the_same_ink_is_kept():
    def word(text, x0, x1, confidence):
        return RecognisedWord(Box(x0, 0, x1, 20), text, confidence)

    first = [word("Tota", 0, 40, 0.3), word("|", 42, 50, 0.3), word("12.50", 100, 160, 0.8)]
    second = [word("Total", 0, 50, 0.9), word("50", 135, 160, 0.95), word("x", 200, 210, 0.2)]
    kept = better_words(first, second, lambda word: word.confidence > 0.5)
    assert sorted(word.text for word in kept) == ["12.50", "Total"]


def test_rulings_go_and_the_letters_that_they_cross_stay():
    paper = Paper(400, 120)
    paper.write(20, 50, "Quay by jetty")
    letters = paper.dark > 128
    paper.pen.rectangle((5, 52, 395, 53), 0)
    paper.pen.rectangle((300, 2, 301, 118), 0)
    left = without_rulings(paper.dark, 15) > 128
    assert left[letters].mean() > 0.93
    assert not left[:, 200:].any()


def test_a_box_that_ends_within_a_letter_or_takes_in_a_speck_is_mended():
    paper = Paper(400, 80)
    paper.write(20, 50, "BERTH DUES")
    paper.pen.rectangle((300, 40, 301, 41), 0)
    first, second = paper.boxes.values()
    misplaced = [first._replace(x1=first.x1 - 9), second._replace(x0=first.x1 - 6, x1=303)]
    words = with_true_boxes([RecognisedWord(box, "", 1) for box in misplaced], paper.dark)
    assert as_rows(word.box for word in words) == pytest.approx(as_rows([first, second]), abs=3)


def test_a_cut_takes_in_nothing_of_the_lines_around_it():
    alone = Paper(200, 100)
    alone.write(20, 55, "Halibut")
    crowded = Paper(200, 100)
    for y, text in ((31, "gypsy jpg"), (55, "Halibut 12"), (76, "Thill")):
        crowded.write(20, y, text)
    box = Box(*np.add(alone.boxes["Halibut"], [-2, -2, 2, 2]))
    assert cut_line(crowded.dark, box).dark.sum() == pytest.approx(cut_line(alone.dark, box).dark.sum(), rel=0.03)


@pytest.mark.parametrize(
    ("name", "degrees", "dpi"), [("a.png", 93, (200, 200)), ("a.tif", -3, (200, 130)), ("a.pdf", 182, (200, 200))]
)
def test_values_are_read_close_up_however_the_page_lies(tmp_path, name, degrees, dpi):
    image = receipt().image.rotate(degrees, Image.Resampling.BICUBIC, expand=True, fillcolor=255)
    image = image.resize((image.width, image.height * dpi[1] // dpi[0]), Image.Resampling.BOX)
    layout = read(image, tmp_path / name, dpi=dpi)
    boxes = {word.text: word.box for word in words_of(layout)}
    blank = Box(0, 0, boxes["Diesel"].height, boxes["Diesel"].height)
    amount, nothing, item = read_close_up(layout, [boxes["112.75"], blank, boxes["Mooring"]], "eng", name)
    assert len(amount) == len(CLOSE_UP.ways)
    assert [best_reading(readings).text for readings in (amount, nothing, item)] == ["112.75", "", "Mooring"]


def test_a_page_with_no_picture_has_no_close_up():
    assert read_close_up(Layout(Page(100, 100, [])), [Box(0, 0, 50, 10)], "eng", "a.xml") == [[]]


def test_the_vote_finds_a_text_that_no_reading_has():
    readings = [Reading("1Z/03/2020", 0.8), Reading("12/03/202O.", 0.8), Reading("1203/2020", 0.9), Reading("", 0)]
    best = best_reading(readings)
    assert best.text == "12/03/2020"
    assert 0 < best.confidence < best_reading([Reading("12/03/2020", 0.8)] * 3).confidence


def test_bold_and_size_are_estimated_except_for_old_models(tmp_path):
    paper = Paper(900, 340)
    paper.write(40, 60, "Harbour Dues", 36, bold=True)
    after_heading = paper.write(40, 120, "Small boats.", bold=True)
    paper.write(after_heading, 120, "They pay their dues in the spring, it is said,")
    paper.write(40, 156, "and will hold two lit lamps behind the tiller at all times, while")
    paper.write(40, 192, "larger vessels are piloted through the channel by daylight.")
    paper.write(40, 280, "Printed locally", 19)
    words = {word.text: word for word in words_of(read(paper.image, tmp_path / "a.png"))}
    assert {text for text, word in words.items() if word.bold} == {"Harbour", "Dues", "Small", "boats."}
    sizes = [words[text].size / words["lamps"].size for text in ("Harbour", "Small", "Printed")]
    assert sizes == pytest.approx([36 / 24, 1, 19 / 24], rel=0.07)
    old = read(paper.image, tmp_path / "a.png", ReadOptions(legacy=True))
    assert not any(word.bold for word in words_of(old))
