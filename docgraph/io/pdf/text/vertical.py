"""Chinese, Japanese and Korean that run down the page, whether by a vertical font or glyph by glyph."""

from dataclasses import dataclass

from docgraph.core.box import Box
from docgraph.core.scripts import FULL_WIDTH
from docgraph.io.marks import DOWNWARD
from docgraph.io.pdf.text.words import PdfWord, joined_word


@dataclass(frozen=True)
class _ColumnSettings:
    """Lengths are shares of the font size."""

    widest: float = 1.4  # of a glyph, or of a few digits that stand upright in a column
    max_shift: float = 0.75  # sideways; a comma is moved to the corner of its square
    max_overlap: float = 0.75
    max_gap: float = 0.2  # between the glyphs of a column; the rows of a table are further apart
    max_spaced_gap: float = 0.8  # in a column that is long, or on a page of columns
    min_glyphs: int = 2
    min_spaced_glyphs: int = 6
    space: float = 0.25  # a gap that is so much wider than the column's usual one parts two words


_SETTINGS = _ColumnSettings()


def with_columns(words: list[PdfWord]) -> list[PdfWord]:
    """Turn each column of upright glyphs into words that run downward. The words are in the order of drawing."""
    runs: list[list[PdfWord]] = []
    for word in words:
        if not runs or not _is_below(runs[-1][-1], word):
            runs.append([])
        runs[-1].append(word)
    are_columns = list(map(_is_column, runs))
    counts = [_count_glyphs(run) for run in runs]
    n_vertical = sum(count for count, is_column in zip(counts, are_columns) if is_column)
    is_vertical_page = 2 * n_vertical > sum(counts)

    turned = []
    for run, count, is_column in zip(runs, counts, are_columns):
        # The last column of a paragraph may have a single glyph.
        is_short_column = is_vertical_page and count > 0 and all(map(_fits_column, run))
        turned += _downward_words(run) if is_column or is_short_column else run
    return turned


def _fits_column(word: PdfWord) -> bool:
    return word.turn == DOWNWARD or (word.turn == 0 and word.word.box.width < _SETTINGS.widest * word.word.size)


def _is_below(above: PdfWord, below: PdfWord) -> bool:
    if not _fits_column(above) or not _fits_column(below):
        return False
    first = above.word.box
    second = below.word.box
    size = max(above.word.size, below.word.size)
    is_in_line = abs(first.x0 + first.x1 - second.x0 - second.x1) / 2 < _SETTINGS.max_shift * size
    return is_in_line and -_SETTINGS.max_overlap * size < second.y0 - first.y1 < _SETTINGS.max_spaced_gap * size


def _count_glyphs(run: list[PdfWord]) -> int:
    return sum(len(FULL_WIDTH.findall(word.word.text)) for word in run if word.turn == 0)


def _gaps(run: list[PdfWord]) -> list[float]:
    return [(below.word.box.y0 - above.word.box.y1) / below.word.size for above, below in zip(run, run[1:])]


def _usual_gap(run: list[PdfWord]) -> float:
    gaps = sorted(_gaps(run))
    return gaps[(len(gaps) - 1) // 2] if gaps else 0


def _is_column(run: list[PdfWord]) -> bool:
    if len(run) < _SETTINGS.min_glyphs or _count_glyphs(run) < _SETTINGS.min_glyphs:
        return False
    # A table's column of marks or of single signs repeats itself.
    is_long = len({word.word.text for word in run}) >= _SETTINGS.min_spaced_glyphs
    return is_long or _usual_gap(run) < _SETTINGS.max_gap


def _downward_words(column: list[PdfWord]) -> list[PdfWord]:
    """Glyphs that follow closely make one word. A word on its side stays apart, and so keeps its spaces."""
    widest = _usual_gap(column) + _SETTINGS.space
    runs = [[column[0]]]
    for above, below, gap in zip(column, column[1:], _gaps(column)):
        is_after_comma = not above.word.text.isalnum()
        if DOWNWARD in (above.turn, below.turn) or (gap > widest and not is_after_comma):
            runs.append([])
        runs[-1].append(below)

    middle = sorted(word.word.box.x0 + word.word.box.x1 for word in column)[(len(column) - 1) // 2] / 2
    words = []
    for joined in map(joined_word, runs):
        word = joined.word
        box = Box(middle - word.size / 2, word.box.y0, middle + word.size / 2, word.box.y1)
        words.append(joined._replace(word=word._replace(box=box), turn=DOWNWARD))
    return words
