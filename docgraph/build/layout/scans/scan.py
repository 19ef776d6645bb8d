"""A scanned page's layout. It comes from the pixels alone; OCR only fills in the text."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple, TypeAlias

import cv2
import numpy as np

from docgraph.build.layout.compose import Layout, assembled, text_frames
from docgraph.build.layout.grouping.figures import find_figures
from docgraph.build.layout.joins import Joins
from docgraph.build.layout.scans.blocks import FEATURES, Blocks, BlockTyper, find_blocks, type_blocks
from docgraph.build.layout.scans.preprocess import binarise, estimate_skew, spread_factor, text_height
from docgraph.build.layout.scans.words import WORDS, find_words
from docgraph.core.box import Box, as_rows, shared_areas
from docgraph.core.document import Line, Region, Word, joined_text, moved
from docgraph.io.drawings.raster import Raster

ReadWords: TypeAlias = list[tuple[Box, str]]
Recogniser: TypeAlias = Callable[[np.ndarray], ReadWords]


@dataclass(frozen=True)
class MarkSettings:
    """What a scan's marks are taken for. Lengths are in text heights, unless a comment says otherwise."""

    longest_dash: float = 3  # a shorter horizontal line is text
    rule_thickness: float = 0.2  # a line is drawn this thin, however ragged its block
    widest_dirt: float = 0.45  # a narrower text region is dropped
    logo_size: float = 5.0  # ems: the type of a logo is larger
    logo_aspects: tuple[float, float] = (1.5, 4)  # a drop capital is narrower against its height, and a headline wider


MARKS = MarkSettings()


class _LevelScan(NamedTuple):
    """A scan turned level, on a canvas that has grown to hold its corners. Lengths are in pixels."""

    dark: np.ndarray
    ink: np.ndarray
    margins: np.ndarray  # the canvas's gain on the left and at the top, as x, y, x, y, to subtract from a box
    skew: float
    text_height: float
    spread: float
    blocks: Blocks


def scan_layout(
    raster: Raster,
    recognise: Recogniser | None,
    steps: int = 0,
    typer: BlockTyper | None = None,
    joins: Joins | None = None,
) -> Layout:
    """Level the page, type its blocks, group their words as on a PDF, and fill in what `recognise` reads."""
    scan = _level_scan(raster.grey)
    frames = _find_frames(scan, typer or type_blocks, steps, joins)
    height, width = np.divide(raster.grey.shape, raster.scale).tolist()
    page = assembled(width, height, frames)
    read_words = recognise(255 - scan.dark) if recognise and scan.ink.any() else []
    regions = _with_text(page.regions, read_words, raster.scale)

    margins = scan.margins.tolist()

    def in_page_units(box: Box) -> Box:
        return Box(*((corner - margin) / raster.scale for corner, margin in zip(box, margins)))

    regions = [moved(region, in_page_units) for region in regions]
    page = replace(page, regions=regions, skew=scan.skew, spread=round(scan.spread, 2))
    return Layout(page, partial(turned_box, degrees=scan.skew, size=(width, height)))


def blocks_as_given(raster: Raster) -> tuple[np.ndarray, np.ndarray]:
    """Return the boxes of a scan's blocks as they lie in the input, in its own units, and their features."""
    scan = _level_scan(raster.grey)
    height, width = raster.grey.shape
    level_boxes = scan.blocks.boxes - scan.margins
    boxes = as_rows(turned_box(Box(*corners), scan.skew, (width, height)) for corners in level_boxes)
    return boxes / raster.scale, scan.blocks.features


def turned_box(box: Box, degrees: float, size: tuple[float, float]) -> Box:
    """Return the box round one that is turned counter-clockwise about the middle of a page of this size."""
    width, height = size
    matrix = cv2.getRotationMatrix2D((width / 2, height / 2), degrees, 1)
    corners = np.array([[x, y, 1] for x in (box.x0, box.x1) for y in (box.y0, box.y1)]) @ matrix.T
    around = np.append(corners.min(0), corners.max(0))
    return Box(*around.clip(0, (width, height, width, height)).tolist())


def _level_scan(grey: np.ndarray) -> _LevelScan:
    dark, ink = binarise(grey)
    skew = estimate_skew(ink)
    if skew:
        dark = _turned_image(dark, -skew)
        ink = (_turned_image(ink * np.uint8(255), -skew) > 127).view(np.uint8)
    growth = np.subtract(ink.shape, grey.shape)[::-1]
    height = text_height(ink)
    spread = spread_factor(ink)
    return _LevelScan(dark, ink, np.tile(growth / 2, 2), skew, height, spread, find_blocks(ink, height, spread))


def _turned_image(image: np.ndarray, degrees: float) -> np.ndarray:
    size = np.array(image.shape[::-1])
    matrix = cv2.getRotationMatrix2D((size / 2).tolist(), degrees, 1)
    grown_size = np.ceil(np.abs(matrix[:, :2]) @ size).astype(int)
    matrix[:, 2] += (grown_size - size) / 2
    return cv2.warpAffine(image, matrix, grown_size.tolist())


def _find_frames(scan: _LevelScan, typer: BlockTyper, steps: int, joins: Joins | None) -> list[list[Region]]:
    """Return the frames of text, and then a frame for each figure."""
    blocks = scan.blocks
    types = np.array(typer(blocks.features), object)
    is_dash = (types == "horizontal-line") & (blocks.features[:, FEATURES.index("width")] < MARKS.longest_dash)
    types[is_dash] = "text"
    is_text_pixel = np.append(False, types == "text")[blocks.labels]
    words = find_words(scan.ink & is_text_pixel, scan.text_height)

    em = WORDS.em * scan.text_height
    logos = _logos(words, em)
    words = [word for word in words if word not in logos]
    boxes = _with_thin_lines(blocks.boxes, types, scan.text_height)
    paths = boxes[(types != "text") & (types != "picture")]
    pictures = np.vstack([boxes[types == "picture"], as_rows(logo.box for logo in logos)])
    figures, words = find_figures(paths, pictures, words, np.inf, em)  # on a scan, no mark is a mere background

    frames = []
    for frame in text_frames(words, figures, steps, joins):
        regions = [region for region in frame if region.box.width >= MARKS.widest_dirt * scan.text_height]
        if regions:
            frames.append(regions)
    return frames + [[figure] for figure in figures]


def _with_thin_lines(boxes: np.ndarray, types: np.ndarray, text_height: float) -> np.ndarray:
    boxes = boxes.copy()
    for kind, axis in (("horizontal-line", 1), ("vertical-line", 0)):
        middles = boxes[types == kind, axis::2].mean(1, keepdims=True)
        boxes[types == kind, axis::2] = middles + np.array([-0.5, 0.5]) * MARKS.rule_thickness * text_height
    return boxes


def _logos(words: Sequence[Word], em: float) -> list[Word]:
    """Find one huge word, even in pieces. A headline has more, and a drop capital is no wider than it is high."""
    huge = [word for word in words if word.size > MARKS.logo_size * em]
    if not huge:
        return []
    whole = Box.around(word.box for word in huge)
    narrowest, widest = MARKS.logo_aspects
    is_one_line = whole.height < 1.5 * max(word.box.height for word in huge)
    if is_one_line and narrowest * whole.height < whole.width < widest * whole.height:
        return huge
    return []


def _with_text(regions: Sequence[Region], read_words: ReadWords, scale: float) -> list[Region]:
    """Give each word that was read to the line that it overlaps most. Sizes go into the input's own units."""
    lines = [line for region in regions for line in region.lines]
    words_of_line: list[ReadWords] = [[] for _ in lines]
    if lines and read_words:
        overlaps = shared_areas(as_rows(box for box, _ in read_words), as_rows(line.box for line in lines))
        for word, with_each_line in zip(read_words, overlaps):
            if with_each_line.any():
                words_of_line[with_each_line.argmax()].append(word)

    filled_lines = (_filled_line(line, words, scale) for line, words in zip(lines, words_of_line))
    filled_regions = []
    for region in regions:
        region_lines = [next(filled_lines) for _ in region.lines]
        texts = [line.text for line in region_lines]
        text = "\n".join(texts) if region.type == "table" else joined_text(texts)
        filled_regions.append(replace(region, lines=region_lines, text=text.strip()))
    return filled_regions


def _filled_line(line: Line, read_words: ReadWords, scale: float) -> Line:
    size = round(float(np.median([word.size for word in line.words])) / scale, 2)
    if read_words:
        words = [Word(box, text, size) for box, text in read_words]
    else:
        words = [word._replace(size=size) for word in line.words]
    return Line(line.box, " ".join(text for _, text in read_words), words)
