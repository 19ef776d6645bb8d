"""Find the ruled and shaded tables on a level scan, and read their text without the rulings, which mislead OCR."""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from docgraph.build.layout.scans.letters import boxes_of_components
from docgraph.build.layout.scans.levelling import LevelScan
from docgraph.build.layout.scans.ocr.cuts import pixels_in, tightened
from docgraph.build.layout.scans.ocr.engine import Ocr
from docgraph.build.layout.scans.ocr.page_reading import better_words
from docgraph.build.layout.scans.ocr.transcript import is_plausible, not_typed
from docgraph.build.layout.scans.words import WORDS, find_words
from docgraph.build.layout.tables.ruled import find_ruled_tables
from docgraph.build.layout.tables.rulings import joined_rulings
from docgraph.core.box import Box, as_rows, holds_centre, shared_areas
from docgraph.core.document import Region, Word
from docgraph.io.drawings.raster import Raster
from docgraph.io.marks import Paint
from docgraph.io.programs import RecognisedWord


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
    edges_per_height: int = 3  # the step between two shadings is measured over this fraction of a text height
    fill_grain: float = 0.5  # the sides of shaded areas are rounded to this
    largest_letter: float = 4  # a mark that is larger both ways is a curve or a picture
    sign_reach: float = 0.7  # beside a line, a minus sign or a point may have been passed over as no letter
    margin: float = 0.5  # of paper round the text that is read
    line_pixels: float = 24  # the text height to which it is scaled
    noise_share: float = 0.35  # of the strongest contrast in a run; what is fainter is made white
    black_share: float = 0.9  # and what is stronger than this is made black
    held_share: float = 0.5  # of a word that was read on the page, which lies in its line
    line_reach: float = 0.6  # by which such a word's box grows at most, up or down, to be as high as its line
    sure: float = 0.75  # a line is read again if OCR had less confidence in one of its words
    widest_space: float = 1.5  # or if they leave a wider gap in it
    unread_end: float = 0.3  # or at one of its ends
    credible: float = 0.4  # the confidence that a word of letters needs to be taken from that reading
    word_margin: float = 0.12  # OCR's boxes end at the ink, and those of type a little beyond


SCANNED_TABLES = ScannedTableSettings()


def find_scanned_tables(
    raster: Raster, scan: LevelScan, ocr: Ocr | None, typed: Sequence[Word], page_words: Sequence[RecognisedWord]
) -> tuple[list[Region], list[RecognisedWord]]:
    """Return the tables, on the scan's canvas, and the words that were read in them.

    They are proposed from the ink alone. Their lines are read again where `page_words` leave a doubt.
    """
    text_height = scan.text_height
    if not _long_runs(scan.ink, SCANNED_TABLES.shortest_horizontal * text_height, axis=1).any():
        return [], []
    grey = scan.levelled(raster.grey)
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
    curves = _parts_larger_than(text_ink, SCANNED_TABLES.largest_letter * text_height)
    paint = Paint(fills, np.zeros(len(fills), int), curves)
    runs = [run._replace(size=em) for run in find_words(text_ink, text_height)]
    tables, _ = find_ruled_tables(runs, rulings, paint, em)
    if not tables or ocr is None:
        return tables, []
    read_words = not_typed(_cell_words(tables, page_words, contrast, text_height, ocr), typed)
    words = [Word(word.box, word.text, em) for word in read_words]
    return find_ruled_tables([*words, *typed], rulings, paint, em)[0], read_words


def ink_outside(scan: LevelScan, tables: Sequence[Region]) -> np.ndarray:
    """Take the tables off the scan's ink, with their outer rulings."""
    ink = scan.ink.copy()
    margins = SCANNED_TABLES.thickest * scan.text_height / 2 * np.array([-1, -1, 1, 1])
    for table in tables:
        x0, y0, x1, y1 = (table.box + margins).round().astype(int).clip(0)
        ink[y0:y1, x0:x1] = 0
    return ink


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
    _, _, widths, heights, pixel_counts = stats.T
    is_thin = pixel_counts / (widths if axis else heights).clip(1) < SCANNED_TABLES.thickest * text_height
    is_thin[0] = False  # the paper
    return boxes_of_components(stats[is_thin]), is_thin.view(np.uint8)[labels]


def _lines_both_ways(level: np.ndarray, upright: np.ndarray, text_height: float) -> tuple[np.ndarray, np.ndarray]:
    """Return the boxes and the pixels of the horizontal lines in one mask and the vertical ones in another."""
    horizontal, horizontal_pixels = _thin_parts(level.view(np.uint8), text_height, axis=1)
    vertical, vertical_pixels = _thin_parts(upright.view(np.uint8), text_height, axis=0)
    return np.vstack([horizontal, vertical]), horizontal_pixels | vertical_pixels


def _drawn_lines(contrast: np.ndarray, text_height: float) -> tuple[np.ndarray, np.ndarray]:
    is_marked = contrast > SCANNED_TABLES.faintest_ruling
    return _lines_both_ways(is_marked, is_marked, text_height)


def _shading_edges(shading: np.ndarray, text_height: float) -> tuple[np.ndarray, np.ndarray]:
    reach = int(text_height / SCANNED_TABLES.edges_per_height) // 2 * 2 + 3
    steps_down = cv2.morphologyEx(shading, cv2.MORPH_GRADIENT, np.ones((reach, 1), np.uint8))
    steps_across = cv2.morphologyEx(shading, cv2.MORPH_GRADIENT, np.ones((1, reach), np.uint8))
    faintest = SCANNED_TABLES.faintest_edge
    return _lines_both_ways(steps_down > faintest, steps_across > faintest, text_height)


def _fills(shading: np.ndarray, line_pixels: np.ndarray, text_height: float) -> np.ndarray:
    """Return the boxes of the shaded areas, so that a chart's bars can be told."""
    paper = np.median(shading[::8, ::8])
    is_shaded = (shading < paper - SCANNED_TABLES.faintest_edge) & (line_pixels == 0)
    boxes = _parts_larger_than(is_shaded.view(np.uint8), text_height)
    grain = SCANNED_TABLES.fill_grain * text_height
    return (boxes / grain).round() * grain


def _parts_larger_than(mask: np.ndarray, side: float) -> np.ndarray:
    """Return the boxes of the mask's connected parts that are both wider and higher than so many pixels."""
    boxes = boxes_of_components(cv2.connectedComponentsWithStats(mask)[2][1:])
    return boxes[(boxes[:, 2:] - boxes[:, :2]).min(1) > side]


def _black_on_white(contrast: np.ndarray) -> np.ndarray:
    """The grain of the paper makes OCR misread clear figures."""
    strongest = max(float(contrast.max()), 1)
    white_and_black = [SCANNED_TABLES.noise_share * strongest, SCANNED_TABLES.black_share * strongest]
    return np.interp(contrast, white_and_black, [255, 0]).astype(np.uint8)


def _cell_words(
    tables: Sequence[Region], page_words: Sequence[RecognisedWord], contrast: np.ndarray, text_height: float, ocr: Ocr
) -> list[RecognisedWord]:
    """Return the better reading of each word: the page's, or that of its line alone."""
    lines = [line.box for table in tables for cell in table.cells for line in cell.lines]
    crops = _crops(tables, text_height)
    held = [word for word in page_words if any(holds_centre(table.box, word.box) for table in tables)]
    # On the whole page, the edge of a shading may have been read as a bracket or a letter.
    held = [word for word in held if pixels_in(contrast, word.box).max(initial=0) > SCANNED_TABLES.faintest_ruling]
    held = [word._replace(box=tightened(contrast, word.box)) for word in held]
    words_of_crop: list[list[RecognisedWord]] = [[] for _ in crops]
    loose = []
    for word, shared in zip(held, shared_areas(as_rows(word.box for word in held), as_rows(crops))):
        if shared.max(initial=0) > SCANNED_TABLES.held_share * word.box.width * word.box.height:
            words_of_crop[shared.argmax()].append(word)
        elif is_plausible(word):
            loose.append(word)

    doubtful = [
        crop for crop, line, words in zip(crops, lines, words_of_crop) if not _is_read(line, words, text_height)
    ]
    first_words = [word for words in words_of_crop for word in words] + loose
    words = better_words(first_words, _read(doubtful, contrast, text_height, ocr), _is_credible)
    return [word._replace(box=_as_type(word.box, crops, text_height)) for word in words]


def _as_type(box: Box, lines: Sequence[Box], text_height: float) -> Box:
    """Grow the box of a word's ink to that of its type, which is as high as its line. Rows are found from those."""
    growth = SCANNED_TABLES.word_margin * text_height
    box = box._replace(x0=box.x0 - growth, x1=box.x1 + growth)
    shared = shared_areas(as_rows([box]), as_rows(lines))[0]
    if not shared.any():
        return box
    line = lines[shared.argmax()]
    reach = SCANNED_TABLES.line_reach * text_height
    top = np.clip(line.y0, box.y0 - reach, box.y0)
    bottom = np.clip(line.y1, box.y1, box.y1 + reach)
    return box._replace(y0=float(top), y1=float(bottom))


def _is_credible(word: RecognisedWord) -> bool:
    """In a cell, a doubtful figure is more likely to be misread than to be dirt."""
    return word.confidence > SCANNED_TABLES.credible or any(map(str.isdigit, word.text))


def _is_read(line: Box, words: Sequence[RecognisedWord], text_height: float) -> bool:
    """Tell whether sure words fill a line from end to end."""
    if not words or min(word.confidence for word in words) < SCANNED_TABLES.sure:
        return False
    boxes = as_rows(sorted(word.box for word in words))
    gaps = (np.append(boxes[:, 0], line.x1) - np.append(line.x0, boxes[:, 2])) / text_height
    return bool(gaps.max() < SCANNED_TABLES.widest_space and gaps[[0, -1]].max() < SCANNED_TABLES.unread_end)


def _crops(tables: Sequence[Region], text_height: float) -> list[Box]:
    """Return the box of each line of each cell, with room for a sign."""
    reach = SCANNED_TABLES.sign_reach * text_height
    crops = []
    for cell in (cell for table in tables for cell in table.cells):
        for line in cell.lines:
            x0 = min(line.box.x0, max(line.box.x0 - reach, cell.box.x0))
            x1 = max(line.box.x1, min(line.box.x1 + reach, cell.box.x1))
            crops.append(Box(*np.round([x0, line.box.y0, x1, line.box.y1]).clip(0).tolist()))
    return crops


def _read(crops: Sequence[Box], contrast: np.ndarray, text_height: float, ocr: Ocr) -> list[RecognisedWord]:
    """Read each line alone: on a whole page, OCR drops lone figures."""
    scale = SCANNED_TABLES.line_pixels / text_height
    padding = round(SCANNED_TABLES.margin * SCANNED_TABLES.line_pixels)
    pictures = []
    for x0, y0, x1, y1 in as_rows(crops).astype(int):
        picture = cv2.resize(
            contrast[y0 : y1 + 1, x0 : x1 + 1], None, fx=scale, fy=scale, interpolation=cv2.INTER_CUBIC
        )
        pictures.append(np.pad(_black_on_white(picture), padding, constant_values=255))

    words = []
    for crop, read_words in zip(crops, ocr.read_lines(pictures)):
        for word in read_words:
            x0, x1 = (crop.x0 + (np.array(word.box[::2]) - padding) / scale).clip(crop.x0, crop.x1).tolist()
            words.append(word._replace(box=tightened(contrast, Box(x0, crop.y0, x1, crop.y1))))
    return words
