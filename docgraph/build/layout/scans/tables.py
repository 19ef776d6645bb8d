"""Find the ruled and shaded tables on a level scan, and read their text without the rulings, which mislead OCR."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import cv2
import numpy as np

from docgraph.build.layout.scans.words import WORDS, find_words
from docgraph.build.layout.tables.ruled import find_ruled_tables
from docgraph.build.layout.tables.rulings import joined_rulings
from docgraph.core.box import Box
from docgraph.core.document import Region, Word
from docgraph.io.marks import Paint
from docgraph.io.programs import RecognisedWord

LineReader: TypeAlias = Callable[[Sequence[np.ndarray]], list[list[RecognisedWord]]]


@dataclass(frozen=True)
class ScannedTableSettings:
    """Lengths are in text heights. Shorter rulings complete more grids, and take more strokes out of letters."""

    shortest_horizontal: float = 3.5
    shortest_vertical: float = 2.2
    thickest: float = 0.7
    shading_window: float = 2  # the side of the square whose median grey is the shading's
    shading_pixels: float = 8  # the text height to which the image is reduced for that
    faintest_ruling: int = 35  # grey levels from the shading
    faintest_edge: int = 18  # grey levels between two shadings
    fill_grain: float = 0.5  # the sides of shaded areas are rounded to this
    largest_letter: float = 4  # a mark that is larger both ways is a curve or a picture
    margin: float = 0.5  # of paper round the text that is read
    line_pixels: float = 24  # the text height to which it is scaled
    noise_share: float = 0.35  # of the strongest contrast in a run; what is fainter is made white
    word_margin: float = 0.12  # OCR's boxes end at the ink, and those of type a little beyond


SCANNED_TABLES = ScannedTableSettings()


def find_scanned_tables(
    grey: np.ndarray, ink: np.ndarray, text_height: float, read_lines: LineReader | None
) -> list[Region]:
    """Return the tables, in pixels. They are proposed from the ink alone, so that only they are read."""
    if not _long_runs(ink, SCANNED_TABLES.shortest_horizontal * text_height, axis=1).any():
        return []
    shading = _shading(grey, text_height)
    contrast = cv2.absdiff(grey, shading)
    lines, line_pixels = _drawn_lines(contrast, text_height)
    edges, edge_pixels = _shading_edges(shading, text_height)
    contrast[cv2.dilate(line_pixels | edge_pixels, np.ones((3, 3), np.uint8)) > 0] = 0
    level = cv2.threshold(contrast[::2, ::2].copy(), 0, 1, cv2.THRESH_OTSU)[0]
    text_ink = (contrast > max(level, SCANNED_TABLES.faintest_ruling)).view(np.uint8)

    em = WORDS.em * text_height
    rulings = joined_rulings(np.vstack([lines, edges]), em)
    fills = _fills(shading, line_pixels, text_height)
    paint = Paint(fills, np.zeros(len(fills), int), _curves(text_ink, text_height))
    runs = [run._replace(size=em) for run in find_words(text_ink, text_height)]
    tables, _ = find_ruled_tables(runs, rulings, paint, em)
    if not tables or read_lines is None:
        return tables
    held = [Word(line.box, "", em) for table in tables for cell in table.cells for line in cell.lines]
    return find_ruled_tables(_read(held, contrast, text_height, read_lines), rulings, paint, em)[0]


def _shading(grey: np.ndarray, text_height: float) -> np.ndarray:
    """Give each pixel the grey of what lies behind the print, which may be darker than the print is."""
    scale = min(SCANNED_TABLES.shading_pixels / text_height, 1)
    window = int(SCANNED_TABLES.shading_window * text_height * scale) // 2 * 2 + 1
    reduced = cv2.resize(grey, None, fx=scale, fy=scale, interpolation=cv2.INTER_NEAREST)
    return cv2.resize(cv2.medianBlur(reduced, max(window, 3)), grey.shape[::-1], interpolation=cv2.INTER_NEAREST)


def _long_runs(mask: np.ndarray, length: float, axis: int) -> np.ndarray:
    """Keep the runs of pixels along an axis that have this length."""
    odd_length = int(length) // 2 * 2 + 1
    kernel = np.ones((1, odd_length) if axis else (odd_length, 1), np.uint8)
    return cv2.morphologyEx(mask, cv2.MORPH_OPEN, kernel)


def _thin_parts(mask: np.ndarray, text_height: float, axis: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the boxes and the pixels of the mask's lines along an axis."""
    shortest = SCANNED_TABLES.shortest_horizontal if axis else SCANNED_TABLES.shortest_vertical
    runs = _long_runs(mask, shortest * text_height, axis)
    _, labels, stats, _ = cv2.connectedComponentsWithStats(runs)
    x, y, widths, heights, pixel_counts = stats.T
    is_thin = pixel_counts / (widths if axis else heights).clip(1) < SCANNED_TABLES.thickest * text_height
    is_thin[0] = False  # the paper
    boxes = np.column_stack([x, y, x + widths, y + heights])[is_thin].astype(float)
    return boxes, is_thin.view(np.uint8)[labels]


def _drawn_lines(contrast: np.ndarray, text_height: float) -> tuple[np.ndarray, np.ndarray]:
    marked = (contrast > SCANNED_TABLES.faintest_ruling).view(np.uint8)
    horizontal, horizontal_pixels = _thin_parts(marked, text_height, axis=1)
    vertical, vertical_pixels = _thin_parts(marked, text_height, axis=0)
    return np.vstack([horizontal, vertical]), horizontal_pixels | vertical_pixels


def _shading_edges(shading: np.ndarray, text_height: float) -> tuple[np.ndarray, np.ndarray]:
    reach = int(text_height / 3) // 2 * 2 + 3
    steps_down = cv2.morphologyEx(shading, cv2.MORPH_GRADIENT, np.ones((reach, 1), np.uint8))
    steps_across = cv2.morphologyEx(shading, cv2.MORPH_GRADIENT, np.ones((1, reach), np.uint8))
    horizontal, horizontal_pixels = _thin_parts((steps_down > SCANNED_TABLES.faintest_edge).view(np.uint8), text_height, axis=1)
    vertical, vertical_pixels = _thin_parts((steps_across > SCANNED_TABLES.faintest_edge).view(np.uint8), text_height, axis=0)
    return np.vstack([horizontal, vertical]), horizontal_pixels | vertical_pixels


def _fills(shading: np.ndarray, line_pixels: np.ndarray, text_height: float) -> np.ndarray:
    """Return the boxes of the shaded areas, so that a chart's bars can be told."""
    is_shaded = shading < np.median(shading[::8, ::8]) - SCANNED_TABLES.faintest_edge
    x, y, widths, heights, _ = cv2.connectedComponentsWithStats((is_shaded & (line_pixels == 0)).view(np.uint8))[2][1:].T
    boxes = np.column_stack([x, y, x + widths, y + heights])[np.minimum(widths, heights) > text_height]
    grain = SCANNED_TABLES.fill_grain * text_height
    return (boxes / grain).round() * grain


def _curves(text_ink: np.ndarray, text_height: float) -> np.ndarray:
    x, y, widths, heights, _ = cv2.connectedComponentsWithStats(text_ink)[2][1:].T
    is_large = np.minimum(widths, heights) > SCANNED_TABLES.largest_letter * text_height
    return np.column_stack([x, y, x + widths, y + heights])[is_large].astype(float)


def _black_on_white(contrast: np.ndarray) -> np.ndarray:
    """The grain of the paper makes OCR misread clear figures."""
    strongest = max(float(contrast.max()), 1)
    return np.interp(contrast, [SCANNED_TABLES.noise_share * strongest, 0.9 * strongest], [255, 0]).astype(np.uint8)


def _read(runs: Sequence[Word], contrast: np.ndarray, text_height: float, read_lines: LineReader) -> list[Word]:
    """Read each line of each cell alone: on a whole page, OCR drops lone figures."""
    scale = SCANNED_TABLES.line_pixels / text_height
    margin = SCANNED_TABLES.margin * text_height
    growth = SCANNED_TABLES.word_margin * text_height
    padding = round(margin * scale)
    lefts = []
    pictures = []
    for run in runs:
        x0, y0, x1, y1 = np.add(run.box, [-growth, 0, growth, 1]).round().astype(int).clip(0).tolist()
        picture = cv2.resize(contrast[y0:y1, x0:x1], None, fx=scale, fy=scale, interpolation=cv2.INTER_CUBIC)
        pictures.append(np.pad(_black_on_white(picture), padding, constant_values=255))
        lefts.append(x0 - margin)

    words = []
    for run, left, read_words in zip(runs, lefts, read_lines(pictures)):
        for word in read_words:
            x0, x1 = np.clip([left + word.box.x0 / scale, left + word.box.x1 / scale], run.box.x0, run.box.x1).tolist()
            words.append(Word(Box(x0 - growth, run.box.y0, x1 + growth, run.box.y1), word.text, run.size))
    return words
