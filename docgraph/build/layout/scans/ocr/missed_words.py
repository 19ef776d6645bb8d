"""Make room on a page for the words that OCR read where no line was found."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from docgraph.build.layout.compose import text_frames
from docgraph.core.box import Box, as_rows, centres, hull, shared_areas
from docgraph.core.document import RULES, Line, Region, Word
from docgraph.io.programs import RecognisedWord


@dataclass(frozen=True)
class MissedWordSettings:
    """Tesseract reads stains, the book's edges and the facing page too, so a word that stands alone must be sure."""

    reach: float = 1.0  # line heights from the end of the line that a word belongs to
    confidence: float = 0.8
    min_letters: int = 3
    edge: float = 2  # of its own heights: beside the print, a word so near the image's side is of the facing page


MISSED_WORDS = MissedWordSettings()


def with_missed_words(
    frames: Sequence[Sequence[Region]], read_words: Sequence[RecognisedWord], page_width: int
) -> list[list[Region]]:
    """Lengthen the lines that such words continue. The others get lines in their regions, or regions of their own."""
    line_boxes = as_rows(line.box for frame in frames for region in frame for line in region.lines)
    has_line = shared_areas(as_rows(word.box for word in read_words), line_boxes).sum(1) > 0
    missed = [word for word, is_placed in zip(read_words, has_line) if not is_placed]
    longer_frames = [[_take_words(region, missed) for region in frame] for frame in frames]

    left, _, right, _ = hull(line_boxes) if len(line_boxes) else (0, 0, page_width, 0)
    loose = []
    for word in filter(_is_sure, missed):
        is_at_edge = min(word.box.x0, page_width - word.box.x1) < MISSED_WORDS.edge * word.box.height
        if not is_at_edge or left < word.box.x0 < right:
            loose.append(Word(word.box, "", word.box.height))
    return longer_frames + text_frames(loose, [])


def _is_sure(word: RecognisedWord) -> bool:
    return word.confidence > MISSED_WORDS.confidence and sum(map(str.isalnum, word.text)) >= MISSED_WORDS.min_letters


def _take_words(region: Region, missed: list[RecognisedWord]) -> Region:
    """Take the words that belong to this region off the list."""
    if region.type in RULES:
        return region
    lines = []
    for line in region.lines:
        reach = MISSED_WORDS.reach * line.box.height
        beside = _take_within(line.box._replace(x0=line.box.x0 - reach, x1=line.box.x1 + reach), missed)
        ends = [line.box._replace(x0=word.box.x0, x1=word.box.x1) for word in beside]
        lines.append(line._replace(box=Box.around([line.box, *ends])))
    for word in _take_within(region.box, missed):
        lines.append(Line(word.box, "", [Word(word.box, "", word.box.height)]))
    lines.sort(key=lambda line: line.box.y0 + line.box.y1)
    return replace(region, box=Box.around([region.box, *(line.box for line in lines)]), lines=lines)


def _take_within(box: Box, missed: list[RecognisedWord]) -> list[RecognisedWord]:
    """Take the words whose middles lie in the box off the list."""
    middles = centres(as_rows(word.box for word in missed))
    is_inside = np.all((middles > box[:2]) & (middles < box[2:]), axis=1)
    taken = [missed[number] for number in np.flatnonzero(is_inside)]
    missed[:] = [word for word in missed if word not in taken]
    return taken
