"""Sort a scan's typed blocks into figures and words, which are then grouped as on a PDF."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from docgraph.build.layout.grouping.figures import find_figures
from docgraph.build.layout.grouping.lines import fragments
from docgraph.build.layout.scans.blocks import FEATURES, BlockTyper, find_blocks
from docgraph.build.layout.scans.levelling import LevelScan
from docgraph.build.layout.scans.ocr.transcript import is_sure, stray_words
from docgraph.build.layout.scans.words import WORDS, find_words
from docgraph.core.box import Box, as_rows, holds_centre, shared_areas
from docgraph.core.document import RULES, Region, Word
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


def figures_and_words(
    scan: LevelScan, typed: Sequence[Word], read_words: Sequence[RecognisedWord], typer: BlockTyper, *, legacy: bool
) -> tuple[list[Region], list[Word]]:
    """Return the regions that are not text, and the words outside them: those in the ink, typed, or only read."""
    words, paths, pictures = _find_marks(scan, typer)
    em = WORDS.em * scan.text_height
    words += typed
    strays = stray_words(read_words, words, paths, em)
    # A logo is read as one large word, round which its picture would seem a mere frame.
    lettering = [word for word in strays if any(holds_centre(Box(*picture), word.box) for picture in pictures)]
    words += [word for word in strays if word not in lettering]
    figures, words = find_figures(paths, pictures, words, np.inf, em, legacy=legacy)  # no mark is a mere background
    return [_with_lettering(figure, lettering) for figure in figures], words


def _with_lettering(figure: Region, lettering: Sequence[Word]) -> Region:
    held = [word for word in lettering if holds_centre(figure.box, word.box)]
    if not held or figure.type in RULES:
        return figure
    lines = [*figure.lines, *fragments(held)]
    return replace(figure, lines=sorted(lines, key=lambda line: line.box.y0))


def _find_marks(scan: LevelScan, typer: BlockTyper) -> tuple[list[Word], np.ndarray, np.ndarray]:
    """Sort the ink into words with no text yet, the boxes of lines and graphics, and those of pictures."""
    blocks = find_blocks(scan.ink, scan.text_height, scan.spread)
    types = np.array(typer(blocks.features), object)
    is_dash = (types == "horizontal-line") & (blocks.features[:, FEATURES.index("width")] < MARKS.longest_dash)
    types[is_dash] = "text"
    is_text_pixel = np.append(False, types == "text")[blocks.labels]
    words = find_words(scan.ink & is_text_pixel, scan.text_height)

    logos = _logos(words, WORDS.em * scan.text_height)
    boxes = _with_thin_lines(blocks.boxes, types, scan.text_height)
    paths = boxes[(types != "text") & (types != "picture")]
    pictures = np.vstack([boxes[types == "picture"], as_rows(logo.box for logo in logos)])
    return [word for word in words if word not in logos], paths, pictures


def without_dirt(
    frames: Sequence[Sequence[Region]], read_words: Sequence[RecognisedWord], text_height: float
) -> list[list[Region]]:
    """Drop the narrowest regions, unless they hold a word, such as "1" or "I"."""
    read_boxes = as_rows(word.box for word in read_words if is_sure(word))

    def is_print(region: Region) -> bool:
        is_wide = region.box.width >= MARKS.widest_dirt * text_height
        return bool(is_wide or region.text or shared_areas(as_rows([region.box]), read_boxes).any())

    kept = [list(filter(is_print, frame)) for frame in frames]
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
