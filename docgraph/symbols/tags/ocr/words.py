"""Reading the words near some boxes from a page's ink, by Tesseract."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np

from docgraph.core.box import Box
from docgraph.core.linework import Label
from docgraph.core.sketch import Sketch
from docgraph.io.files import PathLike
from docgraph.io.programs import RecognisedWord, recognise_lines
from docgraph.symbols.tags.candidates import gaps
from docgraph.symbols.tags.ocr.glyphs import ReadWord, describe_glyph
from docgraph.symbols.tags.ocr.text_lines import TextLine, find_text_lines


@dataclass(frozen=True)
class OcrSettings:
    """They were chosen on simulated photocopies."""

    capital_height: float = 0.72  # font sizes
    reach: float = 3.0  # font sizes: text that is farther from every box is not read
    letter_pixels: int = 30  # the height at which a line is shown to Tesseract
    margin_pixels: int = 10
    blur: float = 0.6  # pixels of the page; it smooths a scan's ragged edges
    unsure: float = 0.6  # the confidence below which a vertical line is also read down the page
    downward_margin: float = 0.25  # by which that reading must be more confident
    horizontal_margin: float = -0.05  # likewise, for one piece of ink that is read across the page


OCR = OcrSettings()


class _Reading(NamedTuple):
    """The words of a line, once it was turned clockwise by `quarter_turns`."""

    line: TextLine
    quarter_turns: int
    words: list[RecognisedWord]

    @property
    def confidence(self) -> float:
        return float(np.mean([word.confidence for word in self.words])) if self.words else 0


def split_lines(sketch: Sketch, boxes: np.ndarray) -> tuple[list[TextLine], list[TextLine]]:
    """Find a page's lines of text: those near the boxes, which are in its own units, and then the others."""
    pixel_boxes = boxes * sketch.scale
    near: list[TextLine] = []
    others: list[TextLine] = []
    for line in find_text_lines(sketch.ink.view(np.uint8), sketch.line_width, pixel_boxes):
        group = near if is_within(line, pixel_boxes, OCR.reach) else others
        group.append(line)
    return near, others


def is_within(line: TextLine, pixel_boxes: np.ndarray, font_sizes: float) -> bool:
    return bool(gaps(pixel_boxes, line.box).min(initial=np.inf) <= font_sizes * line.height / OCR.capital_height)


def read_lines(lines: Sequence[TextLine], scale: float, language: str, path: PathLike) -> list[ReadWord]:
    """The words are in the page's own units, each of which is `scale` pixels. `path` only names it in an error."""
    readings = _read([(line, int(line.is_vertical)) for line in lines], language, path)
    retries = [(number, *retry) for number, reading in enumerate(readings) for retry in _other_ways(reading)]
    second_readings = _read([(line, turns) for _, line, turns, _ in retries], language, path)
    for (number, _, _, margin), second in zip(retries, second_readings):
        if second.confidence > readings[number].confidence + margin:
            readings[number] = second
    return [word for reading in readings for word in _words_on_page(reading, scale)]


def _other_ways(reading: _Reading) -> Iterator[tuple[TextLine, int, float]]:
    """Yield how else a vertical line may be meant: the line, its quarter turns, and the margin by which to win."""
    line = reading.line
    if not line.is_vertical:
        return
    if line.is_one_piece:  # letters that have run together look like one letter on its side
        yield line._replace(is_vertical=False, height=float(line.ink.shape[0])), 0, OCR.horizontal_margin
    if reading.confidence < OCR.unsure:
        yield line, 3, OCR.downward_margin


def _read(turned_lines: Sequence[tuple[TextLine, int]], language: str, path: PathLike) -> list[_Reading]:
    pictures = [_picture(line, quarter_turns) for line, quarter_turns in turned_lines]
    words = recognise_lines(pictures, language, path)
    return [_Reading(line, quarter_turns, found) for (line, quarter_turns), found in zip(turned_lines, words)]


def _picture(line: TextLine, quarter_turns: int) -> np.ndarray:
    zoom = OCR.letter_pixels / line.height
    darkness = np.pad(np.rot90(line.ink, -quarter_turns), round(OCR.margin_pixels / zoom)) * np.uint8(255)
    darkness = cv2.GaussianBlur(darkness, None, OCR.blur)
    interpolation = cv2.INTER_CUBIC if zoom > 1 else cv2.INTER_AREA
    return 255 - cv2.resize(darkness, None, fx=zoom, fy=zoom, interpolation=interpolation)


def _words_on_page(reading: _Reading, scale: float) -> Iterator[ReadWord]:
    """Cut a line into its words at the widest gaps, which is more exact than Tesseract's own boxes."""
    line = reading.line
    upright = np.rot90(line.ink, -reading.quarter_turns)
    spans = np.flatnonzero(np.diff(upright.any(axis=0), prepend=False, append=False)).reshape(-1, 2)
    words = reading.words
    if len(words) > len(spans):
        words = [words[0]._replace(text="".join(word.text for word in words))]
    widest_gaps = np.argsort(spans[:-1, 1] - spans[1:, 0], kind="stable")[: len(words) - 1]

    along = 1 if line.is_vertical else 0
    for word, glyph_spans in zip(words, np.split(spans, np.sort(widest_gaps) + 1)):
        extent = np.array([glyph_spans[0, 0], glyph_spans[-1, 1]])
        if reading.quarter_turns == 1:  # it reads up the page
            extent = upright.shape[1] - extent[::-1]
        box = line.box.copy()
        box[[along, along + 2]] = line.box[along] + extent
        size = line.height / OCR.capital_height / scale
        label = Label(Box(*(box / scale).tolist()), word.text, size, 90 * reading.quarter_turns)
        glyphs = [describe_glyph(upright[:, start:end], line.height) for start, end in glyph_spans]
        yield ReadWord(label, word.confidence, np.array(glyphs))
