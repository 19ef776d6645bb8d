"""Tell the lines of a page's own text from dirt, ornaments, the book's edges and the facing page."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from docgraph.build.layout.scans.books.lines import PrintedLine, boxes_of
from docgraph.core.box import Box, hull


@dataclass(frozen=True)
class PrintAreaSettings:
    """Lengths are in x-heights. Looser bounds keep more page numbers and notes, and more dirt."""

    sure_letters: int = 6  # level with their neighbours, in a line that surely is text
    word_letters: int = 2  # likewise, in one that is text if it stands where text may
    long_line: float = 0.45  # of the longest lines' width: these lines give the area its sides
    edge: float = 1.5  # a line that comes so near the image's side was cut off there

    side_slack: float = 1.5  # by which a short line may stand out of the area
    note_reach: float = 5  # from the area to a marginal note
    head_reach: float = 16  # from the area up to a page number
    foot_reach: float = 10  # and down to a catchword
    lone_height: tuple[float, float] = (0.75, 5)  # of a mark or two that may be a number or a signature
    lone_aspect: float = 4  # its height over its width, at most
    place_slack: float = 3  # from the middle, a corner or the last line

    ornament_width: float = 6  # at least
    widest_number: float = 20  # with the dashes round it
    stroke_aspect: float = 8  # of the marks of a flourish, which are wider than any word
    ornament_marks: int = 10  # fewer may be uneven by chance
    level_share: float = 0.36  # of its marks; an ornament has fewer that are level with the one before
    baseline_share: float = 0.45  # and fewer that stand on one baseline
    min_period: float = 0.5  # line heights: the narrowest flower of a border
    min_periods: int = 6
    repetition: float = 0.62  # the correlation of a row of flowers with itself, one flower on


PRINT_AREA = PrintAreaSettings()


class SortedLines(NamedTuple):
    area: Box  # of the main text, without notes and page numbers
    text: list[PrintedLine]
    ornaments: list[PrintedLine]


def sort_lines(lines: Sequence[PrintedLine], ink: np.ndarray, x_height: float) -> SortedLines | None:
    """Return None where no line surely is text."""
    ornaments = [line for line in lines if _is_ornament(line, ink, x_height)]
    lines = [line for line in lines if line not in ornaments]
    sure = boxes_of([line for line in lines if line.n_level_letters >= PRINT_AREA.sure_letters])
    if not len(sure):
        return None
    widths = sure[:, 2] - sure[:, 0]
    left, _, right, _ = hull(sure[widths >= PRINT_AREA.long_line * np.percentile(widths, 90)])
    area = Box(*hull(sure[(sure[:, 2] > left) & (sure[:, 0] < right)]).tolist())._replace(x0=left, x1=right)
    text = [line for line in lines if _belongs(line, area, ink.shape[1], x_height)]
    return SortedLines(area, text, ornaments)


def is_dirt(paragraph: Sequence[PrintedLine], area: Box, x_height: float) -> bool:
    """Tell a mark or two that have joined no paragraph, and stand where no number would."""
    if any(line.n_level_letters >= PRINT_AREA.word_letters for line in paragraph):
        return False
    return not any(_is_placed(line.box, area, x_height) for line in paragraph)


def _belongs(line: PrintedLine, area: Box, page_width: int, x_height: float) -> bool:
    box = line.box
    is_sure = line.n_level_letters >= PRINT_AREA.sure_letters
    is_word = line.n_level_letters >= PRINT_AREA.word_letters
    is_within_reach = area.y0 - box.y1 < PRINT_AREA.head_reach * x_height
    is_within_reach &= box.y0 - area.y1 < PRINT_AREA.foot_reach * x_height
    lowest, highest = PRINT_AREA.lone_height
    is_letter_sized = lowest < box.height / x_height < highest and box.height < PRINT_AREA.lone_aspect * box.width
    if is_within_reach and is_letter_sized and _is_placed(box, area, x_height):
        return True
    outside = max(area.x0 - box.x1, box.x0 - area.x1) / x_height
    if outside > 0 or max(area.x0 - box.x0, box.x1 - area.x1) > max(box.width / 2, PRINT_AREA.side_slack * x_height):
        is_cut_off = min(box.x0, page_width - box.x1) < PRINT_AREA.edge * x_height
        is_note = is_word and is_within_reach and outside < PRINT_AREA.note_reach
        return (is_sure or is_note) and not (is_cut_off and outside > PRINT_AREA.edge)
    return is_sure or (is_within_reach and is_word) or (is_letter_sized and area.y0 < box.y0 < area.y1)


def _is_placed(box: Box, area: Box, x_height: float) -> bool:
    """A mark or two are print if they are centred, in a corner above the text, or just below it."""
    slack = PRINT_AREA.place_slack * x_height
    if abs(box.x0 + box.x1 - area.x0 - area.x1) / 2 < slack:
        return True
    if box.y0 < area.y0 + x_height:
        return min(abs(box.x0 - area.x0), abs(area.x1 - box.x1)) < slack
    return area.y1 - 2 * x_height < box.y0 < area.y1 + slack and area.x0 < box.x0 < area.x1


def _is_ornament(line: PrintedLine, ink: np.ndarray, x_height: float) -> bool:
    if line.box.width < PRINT_AREA.ornament_width * x_height:
        return False
    widths, heights = (line.letters[:, 2:] - line.letters[:, :2]).T
    is_stroke = widths > PRINT_AREA.stroke_aspect * heights
    is_page_number = line.has_dashes_round_it and line.box.width < PRINT_AREA.widest_number * x_height
    is_flourish = widths[is_stroke].sum() > line.box.width / 2 and not is_page_number
    n_marks = len(widths)
    is_jumbled = n_marks > PRINT_AREA.ornament_marks and line.n_level_letters < PRINT_AREA.level_share * n_marks
    is_jumbled &= line.baseline_share < PRINT_AREA.baseline_share
    return bool(is_flourish or is_jumbled) or _repeats(ink, line.box)


def _repeats(ink: np.ndarray, box: Box) -> bool:
    """A border is set from one flower over and over."""
    x0, y0, x1, y1 = map(round, box)
    shortest = round(PRINT_AREA.min_period * box.height)
    longest = (x1 - x0) // PRINT_AREA.min_periods
    if longest <= shortest:
        return False
    rows = ink[y0:y1:2, x0:x1].astype(np.float32)
    power = np.square(np.abs(np.fft.rfft(rows - rows.mean(1, keepdims=True), 2 * (x1 - x0)))).sum(0)
    correlations = np.fft.irfft(power)
    return bool(correlations[shortest:longest].max() > PRINT_AREA.repetition * correlations[0])
