"""A scanned page's layout. It comes from the pixels; OCR fills in the text, and the words that they missed."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from docgraph.build.layout.compose import assembled, text_frames, turned_text_frames
from docgraph.build.layout.joins import Joins
from docgraph.build.layout.layout import Layout, confidences_on
from docgraph.build.layout.scans.blocks import BlockTyper, find_blocks, type_blocks
from docgraph.build.layout.scans.books.page import book_page
from docgraph.build.layout.scans.figures import figures_and_words, without_dirt
from docgraph.build.layout.scans.levelling import LevelScan, level_scan
from docgraph.build.layout.scans.ocr.engine import Ocr
from docgraph.build.layout.scans.ocr.missed_words import with_missed_words
from docgraph.build.layout.scans.ocr.page_reading import completed, read_as_it_is, read_whole
from docgraph.build.layout.scans.ocr.transcript import is_plausible, not_typed, unscaled, with_text
from docgraph.build.layout.scans.orientation import is_legible, orientation_by_shape, turn_by_reading
from docgraph.build.layout.scans.preprocess import binarise
from docgraph.build.layout.scans.tables import find_scanned_tables, ink_outside
from docgraph.build.layout.scans.type_styles import with_type_styles
from docgraph.core.box import Box, as_rows, holds_centre
from docgraph.core.document import Line, Region, Word, moved
from docgraph.io.drawings.raster import Raster
from docgraph.io.programs import RecognisedWord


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
    """Level the page, find its regions as in a book or else as on a PDF, and fill in what `ocr` reads.

    `typed` has the words that the file holds as text, as in `Marks`. They are kept, and none is read a second time.
    """
    scan, read_words = _upright_and_read(raster, ocr, legacy=legacy)
    typed = _on_canvas(typed, scan)
    read_words = not_typed(read_words, [word for words in typed.values() for word in words])

    # What a user has asked or taught about segmentation concerns blocks and white rectangles.
    is_adjusted = legacy or steps or joins or typer not in (None, type_blocks)
    book = None if is_adjusted else book_page(scan, raster.grey)
    # A book's edges and rules would pass for the rulings of a table.
    may_hold_table = book.may_hold_table if book else not legacy
    tables: list[Region] = []
    cell_words: list[RecognisedWord] = []
    if may_hold_table:
        tables, cell_words = find_scanned_tables(raster, scan, ocr, typed.get(0, []), read_words)
    read_words = [word for word in read_words if not _is_in_table(word.box, tables)]
    level_typed = [word for word in typed.get(0, []) if not _is_in_table(word.box, tables)]
    rest = replace(scan, ink=ink_outside(scan, tables))
    if book and tables:
        book = book_page(rest, raster.grey)

    if book:
        frames = with_missed_words(book.frames, read_words, scan.ink.shape[1]) + text_frames(level_typed, [])
    else:
        evidence = [] if legacy else read_words  # the regions that an old model knows come from the ink alone
        figures, words = figures_and_words(rest, level_typed, evidence, typer or type_blocks, legacy=legacy)
        frames = text_frames(words, figures + tables, steps, joins, legacy=legacy)
        frames = without_dirt(frames, evidence, scan.text_height) + [[figure] for figure in figures]
        if not legacy:
            frames = with_missed_words(frames, list(filter(is_plausible, read_words)), scan.ink.shape[1])

    page = assembled(*scan.pose.size, frames + [[table] for table in tables] + turned_text_frames(typed, 0))
    n_unread = sum(map(len, frames))
    asides = page.regions[n_unread + len(tables) :]
    regions = with_text(page.regions[:n_unread], read_words, scan.scale, legacy=legacy)
    if not legacy:
        regions = with_type_styles(regions, scan.dark, scan.scale, {word.box for word in read_words})
    regions += [_in_own_sizes(region, scan.scale) for region in page.regions[n_unread:]]
    regions = [moved(region, scan.on_page) for region in regions]
    page = replace(page, regions=regions, skew=scan.pose.skew, spread=round(scan.spread, 2))
    confidences = {scan.on_page(word.box): word.confidence for word in [*read_words, *cell_words]}
    aside_ids = frozenset(region.id for region in asides)
    layout = Layout(page, scan.pose.as_given, aside_ids, raster.size, confidences=confidences_on(page, confidences))
    return layout.with_unruled_tables() if may_hold_table else layout


def blocks_as_given(raster: Raster, skew: float) -> tuple[np.ndarray, np.ndarray]:
    """Return the boxes of the blocks of a scan with this skew, as they lie in the input, and their features."""
    scan = level_scan(raster, *binarise(raster.grey), turn=round(skew / 90) % 4)
    blocks = find_blocks(scan.ink, scan.text_height, scan.spread)
    return as_rows(scan.pose.as_given(scan.on_page(Box(*corners))) for corners in blocks.boxes), blocks.features


def _upright_and_read(raster: Raster, ocr: Ocr | None, *, legacy: bool) -> tuple[LevelScan, list[RecognisedWord]]:
    """The page is read as its letters say that it lies. Only if that goes badly are the other turns tried."""
    dark, ink = binarise(raster.grey)
    orientation = orientation_by_shape(ink)
    scan = level_scan(raster, dark, ink, orientation.turn)
    if not ocr or not ink.any():
        return scan, []
    read = read_as_it_is if legacy else read_whole
    first = read(scan, ocr)
    is_plainly_upright = orientation.is_clear and not orientation.turn
    if not is_plainly_upright and not is_legible(first.words):
        turn = (orientation.turn + turn_by_reading(255 - scan.dark, scan.ink, ocr.read_lines)) % 4
        if turn != orientation.turn:
            scan = level_scan(raster, dark, ink, turn)
            first = read(scan, ocr)
    words = first.words if legacy else completed(first, scan.text_height, ocr)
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
