"""Pages of old books, drawn here with their kinds of trouble."""

import cv2
import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont

import docgraph as dg
from docgraph.build.layout.scans.books.page import book_page
from docgraph.build.layout.scans.levelling import level_scan
from docgraph.build.layout.scans.preprocess import binarise
from docgraph.core.box import as_rows, overlaps
from docgraph.io.drawings.raster import as_raster
from docgraph.io.programs import RecognisedWord
from tests.build.test_scans import FONT

WORDS = "the keeper walks along that shore at dawn and notes how high water stands on every post".split()
LEFT, RIGHT, PITCH = 160, 620, 24


class Leaf:
    """`regions` has the box of each part that was drawn, by its name."""

    def __init__(self):
        self.image = Image.new("L", (800, 760), 0)
        self.regions = {}
        self._pen = ImageDraw.Draw(self.image)
        self._random = np.random.default_rng(0)

    def text(self, name, x, y, words, size=20, anchor="ls"):
        font = ImageFont.truetype(FONT, size)
        self._pen.text((x, y), words, 255, font, anchor)
        box = self._pen.textbbox((x, y), words, font, anchor)
        self.regions[name] = dg.Box.around([self.regions.get(name, box), box])

    def paragraph(self, name, y, indents, last=0.5):
        """Set a justified line for each indent. The last is so much of a line."""
        font = ImageFont.truetype(FONT, 20)
        for number, indent in enumerate(indents, 1):
            width = (RIGHT - LEFT - indent) * (last if number == len(indents) else 1)
            words = []
            while font.getlength(" ".join(words)) < width - 75:
                words.append(WORDS[self._random.integers(len(WORDS))])
            space = (width - sum(map(font.getlength, words))) / (len(words) - 1)
            x = LEFT + indent
            for word in words:
                self.text(name, x, y, word)
                x += font.getlength(word) + space
            y += PITCH

    def scan(self):
        """Print it on stained paper, through which its back shows."""
        ink = np.asarray(self.image) / 255
        back = cv2.GaussianBlur(np.roll(ink[:, ::-1], 60, axis=0), None, 1.5)
        stains = cv2.circle(np.zeros(ink.shape), (400, 720), 14, 1, cv2.FILLED)
        grey = 205 * (1 - 0.85 * ink) * (1 - 0.45 * back) * (1 - 0.6 * cv2.GaussianBlur(stains, None, 4))
        grey[300:309, 60:66] = 40
        return grey.astype(np.uint8)


@pytest.fixture(scope="module")
def leaf():
    leaf = Leaf()
    leaf.text("number", LEFT, 50, "48")
    leaf.text("head", 390, 50, "Of the harbour", anchor="ms")
    leaf.text("heading", 390, 115, "The Second Book", 36, "ms")
    leaf.text("heading", 390, 148, "of tides and lamps", anchor="ms")
    leaf.text("initial", LEFT - 7, 248, "D", 88)
    leaf.paragraph("first", 200, [66, 66, 66, 0, 0, 0, 0])
    leaf.paragraph("second", 368, [30, 0, 0, 0, 0, 0, 0], last=1)
    for y, words in ((272, "Tables of"), (289, "the tides"), (306, "at noon")):
        leaf.text("note", RIGHT + 6, y, words, 15)
    leaf.text("signature", 370, 536, "B iij")
    leaf.text("catchword", RIGHT, 536, "boats", anchor="rs")
    for y in range(200, 500, PITCH):
        leaf.text("facing", 788, y, "harbour")
    del leaf.regions["facing"]
    return leaf


def names_in_order(leaf, grey, path):
    """Name each region for the part that it matches."""
    Image.fromarray(grey).save(path)
    page = dg.analyze(path, language=None).pages[0]
    fits = overlaps(as_rows(region.box for region in page.in_order()), as_rows(leaf.regions.values()))
    return [list(leaf.regions)[row.argmax()] if row.max() > 0.4 else "?" for row in fits]


def test_each_part_of_a_page_is_a_region_and_no_dirt_is(leaf, tmp_path):
    names = names_in_order(leaf, leaf.scan(), tmp_path / "a.png")
    assert sorted(names) == sorted(leaf.regions)
    main_text = ["heading", "initial", "first", "second"]
    assert [name for name in names if name in main_text] == main_text


def test_a_page_on_a_wide_dark_background_is_no_negative(leaf, tmp_path):
    grey = np.pad(leaf.scan(), ((0, 400), (0, 500)), constant_values=30)
    assert sorted(names_in_order(leaf, grey, tmp_path / "a.png")) == sorted(leaf.regions)


def test_a_row_of_flowers_is_a_graphic(tmp_path):
    leaf = Leaf()
    leaf.text("flowers", LEFT, 100, "❦" * 18, 30)
    leaf.paragraph("text", 150, [30, 0, 0, 0])
    Image.fromarray(leaf.scan()).save(tmp_path / "a.png")
    regions = dg.analyze(tmp_path / "a.png", language=None).pages[0].in_order()
    assert [region.type for region in regions] == ["graphic", "text"]


def test_words_that_only_ocr_found_are_kept_but_not_the_facing_page(leaf, tmp_path, monkeypatch):
    places = {"beside": (395, 330), "stamp": (300, 650), "facing": (760, 400)}
    words = [RecognisedWord(dg.Box(x, y, x + 38, y + 16), text, 0.9) for text, (x, y) in places.items()]
    monkeypatch.setattr("docgraph.build.layout.pages.has_tesseract", lambda: True)
    monkeypatch.setattr("docgraph.build.layout.scans.ocr.engine.recognise", lambda *_: words)
    monkeypatch.setattr("docgraph.build.layout.scans.ocr.engine.recognise_lines", lambda lines, *_: [[] for _ in lines])
    Image.fromarray(leaf.scan()).save(tmp_path / "a.png")
    assert dg.analyze(tmp_path / "a.png").to_text().split() == ["beside", "stamp"]


@pytest.mark.parametrize(("n_words", "is_book"), [(10, True), (30, False)])
def test_a_grey_copy_of_an_article_is_no_book(n_words, is_book):
    picture = Image.new("L", (2000, 500), 200)
    for row in range(10):
        words = " ".join(np.random.default_rng(row).choice(WORDS, n_words))
        ImageDraw.Draw(picture).text((50, 40 + 24 * row), words, 20, ImageFont.truetype(FONT, 18))
    raster = as_raster(picture)
    assert bool(book_page(level_scan(raster, *binarise(raster.grey), 0), raster.grey)) == is_book
