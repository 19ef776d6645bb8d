"""Put the words that OCR read, and those that a PDF has typed on its scan, into the regions that the ink gave."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from rapidfuzz.fuzz import partial_ratio

from docgraph.core.box import Box, areas, as_rows, overlaps, shared_areas
from docgraph.core.document import Line, Region, Word, joined_text
from docgraph.core.scripts import RIGHT_TO_LEFT
from docgraph.io.programs import RecognisedWord


@dataclass(frozen=True)
class TranscriptSettings:
    """When a word that was read is one that is typed too, and when one that lies in no line is dirt."""

    same_box: float = 0.6  # intersection over union, whatever was read
    shared_area: float = 0.5  # of the word that was read, if it is also spelled alike
    same_spelling: float = 60  # out of 100
    stray_confidence: float = 0.6  # Tesseract reads stains and the edges of a book as words, but less surely
    long_word: int = 4  # letters and digits
    long_word_confidence: float = 0.25  # such a word needs less
    stray_reach: float = 0.7  # ems from a word of its line


TRANSCRIPT = TranscriptSettings()


def not_typed(read_words: Sequence[RecognisedWord], typed: Sequence[Word]) -> list[RecognisedWord]:
    """Drop the words that are typed as well."""
    read_boxes = as_rows(word.box for word in read_words)
    typed_boxes = as_rows(word.box for word in typed)
    is_typed: np.ndarray = np.any(overlaps(read_boxes, typed_boxes) > TRANSCRIPT.same_box, 1)
    is_within = shared_areas(read_boxes, typed_boxes) > TRANSCRIPT.shared_area * areas(read_boxes)[:, None]
    for read, other in np.argwhere(is_within):
        is_typed[read] |= partial_ratio(read_words[read].text, typed[other].text) > TRANSCRIPT.same_spelling
    return [word for word, is_dropped in zip(read_words, is_typed) if not is_dropped]


def stray_words(
    read_words: Sequence[RecognisedWord], found: Sequence[Word], graphics: np.ndarray, em: float
) -> list[Word]:
    """Return, as words with no text yet, what OCR read where no word was found in the ink.

    A doubtful one is left out only if it stands alone: neither beside a word, nor in a graphic such as a table's grid.
    """
    read_boxes = as_rows(word.box for word in read_words)
    found_boxes = as_rows(word.box for word in found)
    surroundings = np.vstack([found_boxes + TRANSCRIPT.stray_reach * em * np.array([-1, 0, 1, 0]), graphics])
    is_stray = shared_areas(read_boxes, found_boxes).sum(1) == 0
    has_company = shared_areas(read_boxes, surroundings).sum(1) > 0
    is_kept = is_stray & (has_company | np.array([is_plausible(word) for word in read_words], bool))
    return [_stand_in(word.box, em) for word, kept in zip(read_words, is_kept) if kept]


def is_sure(word: RecognisedWord) -> bool:
    return word.confidence > TRANSCRIPT.stray_confidence and any(map(str.isalnum, word.text))


def is_plausible(word: RecognisedWord) -> bool:
    """Tell a word that is likely to be print, even if it is misread: a sure one, or a long one."""
    is_long = sum(map(str.isalnum, word.text)) >= TRANSCRIPT.long_word
    return is_sure(word) or (is_long and word.confidence > TRANSCRIPT.long_word_confidence)


def _stand_in(box: Box, em: float) -> Word:
    return Word(box, "", max(em, min(box.height, box.width)))


def with_text(
    regions: Sequence[Region], read_words: Sequence[RecognisedWord], scale: float, *, legacy: bool
) -> list[Region]:
    """Give each word that was read to the line that it overlaps most. Sizes go into the input's own units."""
    lines = [line for region in regions for line in region.lines]
    words_of_line: list[list[RecognisedWord]] = [[] for _ in lines]
    if lines and read_words:
        shared = shared_areas(as_rows(word.box for word in read_words), as_rows(line.box for line in lines))
        for word, with_each_line in zip(read_words, shared):
            if with_each_line.any():
                words_of_line[with_each_line.argmax()].append(word)

    filled_lines = (_filled_line(line, words, scale, legacy=legacy) for line, words in zip(lines, words_of_line))
    filled_regions = []
    for region in regions:
        region_lines = [next(filled_lines) for _ in region.lines]
        texts = [line.text for line in region_lines]
        text = "\n".join(texts) if region.type == "table" else joined_text(texts)
        filled_regions.append(replace(region, lines=region_lines, text=text.strip()))
    return filled_regions


def unscaled(word: Word, scale: float) -> Word:
    """Give a typed word its size in the input's own units again."""
    return word._replace(size=round(word.size / scale, 2))


def _in_writing_order(words: Sequence[Word]) -> list[Word]:
    """Sort the words of several readings. Tesseract's own order stays where a script runs from the right, or down."""
    if not words or any(RIGHT_TO_LEFT.search(word.text) for word in words):
        return list(words)
    whole = Box.around(word.box for word in words)
    if whole.height > whole.width:
        return list(words)
    return sorted(words, key=lambda word: word.box.x0)


def _filled_line(line: Line, read_words: Sequence[RecognisedWord], scale: float, *, legacy: bool) -> Line:
    size = round(float(np.median([word.size for word in line.words])) / scale, 2)
    words = [Word(word.box, word.text, size) for word in read_words]
    typed = [unscaled(word, scale) for word in line.words if word.text]
    if typed:
        words = sorted(words + typed, key=lambda word: word.box.x0)
    elif not legacy:
        words = _in_writing_order(words)
    if not words:
        return Line(line.box, "", [word._replace(size=size) for word in line.words])
    return Line(line.box, " ".join(word.text for word in words), words)
