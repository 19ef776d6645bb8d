"""A scanned page's layout. It comes from the pixels; OCR fills in the text, and the words that they missed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from docgraph.build.layout.compose import Layout, assembled, text_frames, turned_text_frames
from docgraph.build.layout.grouping.figures import find_figures
from docgraph.build.layout.joins import Joins
from docgraph.build.layout.scans.blocks import FEATURES, BlockTyper, find_blocks, type_blocks
from docgraph.build.layout.scans.levelling import LevelScan, level_scan
from docgraph.build.layout.scans.ocr import Ocr
from docgraph.build.layout.scans.orientation import is_legible, orientation_by_shape, turn_by_reading
from docgraph.build.layout.scans.preprocess import binarise
from docgraph.build.layout.scans.tables import find_scanned_tables, ink_outside
from docgraph.build.layout.scans.transcript import not_typed, stray_words, unscaled, with_text
from docgraph.build.layout.scans.words import WORDS, find_words
from docgraph.core.box import Box, as_rows, holds_centre
from docgraph.core.document import Line, Region, Word, moved
from docgraph.io.drawings.raster import Raster
from docgraph.io.programs import RecognisedWord


@dataclass(frozen=True)
class MarkSettings:
    """What a scan's marks are taken for. Lengths are in text heights, unless a comment says otherwise."""

    longest_dash: float = 3  # a shorter horizontal line is text
    rule_thickness: float = 0.2  # a line is drawn this thin, however ragged its block
    widest_dirt: float = 0.45  # a narrower text region is dropped
    logo_size: float = 5.0  # ems: the type of a logo is larger
    logo_aspects: tuple[float, float] = (1.5, 4)  # a drop capital is narrower against its height, and a headline wider


MARKS = MarkSettings()


def scan_layout(
    raster: Raster,
    ocr: Ocr | None,
    typed: Mapping[int, list[Word]],
    steps: int = 0,
    typer: BlockTyper | None = None,
    joins: Joins | None = None,
    *,
    legacy: bool = False,
) -> Layout:
    """Level the page, type its blocks, group their words as on a PDF, and fill in what `ocr` reads.

    `typed` has the words that the file holds as text, as in `Marks`. They are kept, and none is read a second time.
    """
    scan, read_words = _upright_and_read(raster, ocr)
    typed = _on_canvas(typed, scan)
    read_words = not_typed(read_words, [word for words in typed.values() for word in words])

    tables = [] if legacy else find_scanned_tables(raster, scan, ocr, typed.get(0, []))
    read_words = [word for word in read_words if not _is_in_table(word.box, tables)]

    words, paths, pictures = _find_marks(ink_outside(scan, tables), scan, typer or type_blocks)
    em = WORDS.em * scan.text_height
    words += [word for word in typed.get(0, []) if not _is_in_table(word.box, tables)]
    words += stray_words(read_words, words, paths, em)
    figures, words = find_figures(paths, pictures, words, np.inf, em, legacy=legacy)  # no mark is a mere background
    frames = _without_dirt(text_frames(words, figures + tables, steps, joins, legacy=legacy), scan.text_height)
    frames += [[figure] for figure in figures]

    page = assembled(*scan.pose.size, frames + [[table] for table in tables] + turned_text_frames(typed, 0))
    n_unread = sum(map(len, frames))
    asides = page.regions[n_unread + len(tables) :]
    regions = with_text(page.regions[:n_unread], read_words, scan.scale)
    regions += [_in_own_sizes(region, scan.scale) for region in page.regions[n_unread:]]
    regions = [moved(region, scan.on_page) for region in regions]
    page = replace(page, regions=regions, skew=scan.pose.skew, spread=round(scan.spread, 2))
    layout = Layout(page, scan.pose.as_given, frozenset(region.id for region in asides), raster.size)
    return layout if legacy else layout.with_unruled_tables()


def blocks_as_given(raster: Raster, skew: float) -> tuple[np.ndarray, np.ndarray]:
    """Return the boxes of the blocks of a scan with this skew, as they lie in the input, and their features."""
    scan = level_scan(raster, *binarise(raster.grey), turn=round(skew / 90) % 4)
    blocks = find_blocks(scan.ink, scan.text_height, scan.spread)
    return as_rows(scan.pose.as_given(scan.on_page(Box(*corners))) for corners in blocks.boxes), blocks.features


def _upright_and_read(raster: Raster, ocr: Ocr | None) -> tuple[LevelScan, list[RecognisedWord]]:
    """The page is read as its letters say that it lies. Only if that goes badly are the other turns tried."""
    dark, ink = binarise(raster.grey)
    orientation = orientation_by_shape(ink)
    scan = level_scan(raster, dark, ink, orientation.turn)
    if not ocr or not ink.any():
        return scan, []
    words = ocr.read_page(255 - scan.dark)
    is_plainly_upright = orientation.is_clear and not orientation.turn
    if not is_plainly_upright and not is_legible(words):
        turn = (orientation.turn + turn_by_reading(255 - scan.dark, scan.ink, ocr.read_lines)) % 4
        if turn != orientation.turn:
            scan = level_scan(raster, dark, ink, turn)
            words = ocr.read_page(255 - scan.dark)
    ocr.report(words)
    return scan, words


def _on_canvas(typed: Mapping[int, list[Word]], scan: LevelScan) -> dict[int, list[Word]]:
    """Move typed words to the scan's pixels, and key them by their turn against its text."""
    moved_words = {}
    for turn, words in typed.items():
        on_canvas = [word._replace(box=scan.on_canvas(word.box), size=word.size * scan.scale) for word in words]
        moved_words[(turn - scan.pose.turn) % 4] = on_canvas
    return moved_words


def _in_own_sizes(region: Region, scale: float) -> Region:
    def resized(lines: Sequence[Line]) -> list[Line]:
        return [line._replace(words=[unscaled(word, scale) for word in line.words]) for line in lines]

    cells = [replace(cell, lines=resized(cell.lines)) for cell in region.cells]
    return replace(region, lines=resized(region.lines), cells=cells)


def _is_in_table(box: Box, tables: Sequence[Region]) -> bool:
    return any(holds_centre(table.box, box) for table in tables)


def _find_marks(ink: np.ndarray, scan: LevelScan, typer: BlockTyper) -> tuple[list[Word], np.ndarray, np.ndarray]:
    """Sort the ink into words with no text yet, the boxes of lines and graphics, and those of pictures."""
    blocks = find_blocks(ink, scan.text_height, scan.spread)
    types = np.array(typer(blocks.features), object)
    is_dash = (types == "horizontal-line") & (blocks.features[:, FEATURES.index("width")] < MARKS.longest_dash)
    types[is_dash] = "text"
    is_text_pixel = np.append(False, types == "text")[blocks.labels]
    words = find_words(ink & is_text_pixel, scan.text_height)

    logos = _logos(words, WORDS.em * scan.text_height)
    boxes = _with_thin_lines(blocks.boxes, types, scan.text_height)
    paths = boxes[(types != "text") & (types != "picture")]
    pictures = np.vstack([boxes[types == "picture"], as_rows(logo.box for logo in logos)])
    return [word for word in words if word not in logos], paths, pictures


def _without_dirt(frames: Sequence[Sequence[Region]], text_height: float) -> list[list[Region]]:
    kept = [[region for region in frame if region.box.width >= MARKS.widest_dirt * text_height] for frame in frames]
    return [frame for frame in kept if frame]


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
