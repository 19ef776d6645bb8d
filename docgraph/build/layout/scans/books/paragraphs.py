"""Cut a column of a book into paragraphs, headings, stanzas and footnotes.

A scan shows no full stops, and its lines lose letters at their ends. So one weak sign never ends a paragraph.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from docgraph.build.layout.scans.books.columns import Stack
from docgraph.build.layout.scans.books.lines import PrintedLine, boxes_of
from docgraph.core.box import Box


@dataclass(frozen=True)
class BookParagraphSettings:
    """Lengths are in x-heights, unless a comment says otherwise."""

    window: int = 4  # lines on either side, which show a line's margins and pitch
    flush: float = 0.9  # ends that are closer are in line
    justified_slack: float = 1.3
    justified_share: float = 0.4  # of those lines, that end at the margin
    prose_share: float = 0.55  # likewise, where a short line ends a paragraph with no indent after it
    narrowest_prose: float = 15  # a narrower column is a marginal note, whose lines end anywhere

    # A line's shortfall at the right margin, and the next one's indent, are each enough from these lengths on.
    plainly_short: float = 3.5
    plain_indent: float = 1.5
    short: float = 1.2  # and together from this shortfall and an indent that is not flush

    inset: float = 3  # a centred line has so much white on both sides
    off_centre: float = 3.2  # and the two differ by less than this
    off_centre_share: float = 0.25  # or than this share of both
    large: float = 1.3  # the x-height of a heading's type
    display_gap: float = 1.15  # the white within a heading, in heights of the taller line
    least_display_gap: float = 2

    default_pitch: float = 2.4
    pitch_percentile: float = 35  # of the pitches in the window: the usual one
    widest_pitch: float = 1.2  # times the page's, for type of the same size
    gap: float = 1.35  # times the usual pitch
    slight_gap: float = 1.15  # which is enough where the type changes too
    size_change: float = 1.45  # a ratio of the x-heights of two lines
    note_ratio: float = 1.18  # of the text to its footnotes: that of their sizes times that of their pitches
    measurable_letters: int = 8
    text_before_notes: int = 5  # lines


BOOK_PARAGRAPHS = BookParagraphSettings()


class PageType(NamedTuple):
    """The main text's measures, in pixels."""

    x_height: float
    pitch: float


def page_type(columns: Sequence[Stack], x_height: float) -> PageType:
    pairs = [pair for column in columns for pair in zip(column, column[1:])]
    if not pairs:
        return PageType(x_height, BOOK_PARAGRAPHS.default_pitch * x_height)
    pitches = [below.baseline - above.baseline for above, below in pairs]
    weights = [min(len(above.letters), len(below.letters)) for above, below in pairs]
    return PageType(x_height, float(np.percentile(pitches, 50, weights=weights, method="inverted_cdf")))


def split_column(lines: Stack, page_lines: Sequence[PrintedLine], initials: np.ndarray, usual: PageType) -> list[Stack]:
    """Cut one column of a page into its paragraphs."""
    column = _Column(lines, initials, usual)
    first_note = column.first_note(page_lines)
    paragraphs = [[lines[0]]]
    for line in range(1, len(lines)):
        if line > first_note:
            is_first = column.begins_note(line)
        else:
            is_first = line == first_note or column.begins_paragraph(line, len(paragraphs[-1]))
        if is_first:
            paragraphs.append([])
        paragraphs[-1].append(lines[line])
    return paragraphs


class _Column:
    """The measures of a column's lines, in x-heights. Lines go by their numbers."""

    def __init__(self, lines: Stack, initials: np.ndarray, usual: PageType) -> None:
        self._lines = lines
        self._page_pitch = usual.pitch / usual.x_height
        boxes = boxes_of(lines) / usual.x_height
        self._initial_of = _reach_over_initials(boxes, initials / usual.x_height)
        self._starts, self._tops, self._ends, self._bottoms = boxes.T
        self._pitches = np.diff([line.baseline for line in lines]) / usual.x_height
        self._sizes = np.array([line.x_height for line in lines]) / usual.x_height

        reach = BOOK_PARAGRAPHS.window
        self._windows = [slice(max(line - reach, 0), line + reach + 1) for line in range(len(lines))]
        self._indents = self._starts - [_margin(self._starts[window]) for window in self._windows]
        self._shortfalls = -self._ends - [_margin(-self._ends[window]) for window in self._windows]

    def begins_paragraph(self, line: int, n_before: int) -> bool:
        """`n_before` counts the lines of the paragraph so far."""
        above = line - 1
        if self._initial_of[line] >= 0:
            return bool(self._initial_of[above] != self._initial_of[line])
        if np.ptp([self._starts, self._ends]) < BOOK_PARAGRAPHS.narrowest_prose:
            return self._has_gap(line, BOOK_PARAGRAPHS.gap)
        if self._are_one_display(above, line):
            tallest = (self._bottoms - self._tops)[above : line + 1].max()
            widest = max(BOOK_PARAGRAPHS.display_gap * tallest, BOOK_PARAGRAPHS.least_display_gap)
            return bool(self._tops[line] - self._bottoms[above] > widest)
        if self._has_gap(line, BOOK_PARAGRAPHS.gap) or self._changes_size(line):
            return True
        if self._is_centred(line) != self._is_centred(above):
            return True
        return self._share_at_margin(line) >= BOOK_PARAGRAPHS.justified_share and self._breaks_margins(line, n_before)

    def begins_note(self, line: int) -> bool:
        """Notes hang from their marks or are indented by turns, and stay together unless all signs agree."""
        if self._is_centred(line) != self._is_centred(line - 1) and self._has_gap(line, BOOK_PARAGRAPHS.slight_gap):
            return True
        is_indented = self._starts[line] - self._starts[line - 1] > BOOK_PARAGRAPHS.flush
        follows_last_line = (
            self._shortfalls[line - 1] > BOOK_PARAGRAPHS.short and self._indents[line - 1] < BOOK_PARAGRAPHS.flush
        )
        return bool(is_indented and follows_last_line and self._has_gap(line, BOOK_PARAGRAPHS.slight_gap))

    def first_note(self, page_lines: Sequence[PrintedLine]) -> int:
        """Find where smaller type begins, below a gap and the main text, to fill the rest of the column."""
        for line in range(len(self._lines)):
            is_apart = not line or self._has_gap(line, BOOK_PARAGRAPHS.slight_gap)
            if is_apart and _are_notes(self._lines[line:], page_lines):
                return line
        return len(self._lines)

    def _breaks_margins(self, line: int, n_before: int) -> bool:
        above = line - 1
        step = self._starts[line] - self._starts[above]
        is_short = self._shortfalls > BOOK_PARAGRAPHS.plainly_short
        if is_short[above]:
            if abs(step) > BOOK_PARAGRAPHS.flush:
                return True
            is_verse = is_short[line] and (n_before == 1 or is_short[above - 1])
            return not is_verse and self._share_at_margin(line) >= BOOK_PARAGRAPHS.prose_share
        if self._initial_of[above] >= 0:
            return False
        if self._shortfalls[above] > BOOK_PARAGRAPHS.short and abs(step) > BOOK_PARAGRAPHS.flush and n_before > 1:
            return True
        if n_before == 1:
            return False
        if step > BOOK_PARAGRAPHS.plain_indent:
            return line + 1 == len(self._lines) or self._starts[line] - self._starts[line + 1] > BOOK_PARAGRAPHS.flush
        was_hanging = abs(self._starts[above] - self._starts[above - 1]) < BOOK_PARAGRAPHS.flush
        return bool(step < -BOOK_PARAGRAPHS.plain_indent and was_hanging)

    def _share_at_margin(self, line: int) -> float:
        """Return the share of the lines round this one that end at the right margin."""
        return float(np.mean(np.abs(self._shortfalls[self._windows[line]]) < BOOK_PARAGRAPHS.justified_slack))

    def _is_centred(self, line: int) -> bool:
        indent, shortfall = self._indents[line], self._shortfalls[line]
        slack = max(BOOK_PARAGRAPHS.off_centre, BOOK_PARAGRAPHS.off_centre_share * (indent + shortfall))
        is_first_line = line + 1 < len(self._lines) and shortfall < BOOK_PARAGRAPHS.plainly_short
        return bool(
            min(indent, shortfall) > BOOK_PARAGRAPHS.inset and abs(indent - shortfall) < slack and not is_first_line
        )

    def _are_one_display(self, above: int, line: int) -> bool:
        """The lines of a heading are in large type, or share their middle but not their ends."""
        is_large = self._sizes > BOOK_PARAGRAPHS.large
        stands_out = [is_large[each] or self._is_centred(each) for each in (above, line)]
        if all(stands_out):
            return True
        left = self._starts[line] - self._starts[above]
        right = self._ends[above] - self._ends[line]
        if abs(left - right) > BOOK_PARAGRAPHS.off_centre or min(abs(left), abs(right)) < BOOK_PARAGRAPHS.flush:
            return False
        wider, beyond = (above, above - 1) if left > 0 else (line, line + 1)
        return bool(is_large[wider]) or not self._are_prose(wider, beyond)

    def _are_prose(self, line: int, neighbour: int) -> bool:
        if not 0 <= neighbour < len(self._lines):
            return False
        return any(abs(sides[line] - sides[neighbour]) < BOOK_PARAGRAPHS.flush for sides in (self._starts, self._ends))

    def _has_gap(self, line: int, ratio: float) -> bool:
        """Tell whether a line is further from the one above it than `ratio` times the usual pitch."""
        size = max(self._sizes[line - 1 : line + 1].min(), 1)
        nearby = np.percentile(self._pitches[self._windows[line - 1]], BOOK_PARAGRAPHS.pitch_percentile)
        usual = min(nearby, BOOK_PARAGRAPHS.widest_pitch * self._page_pitch * size)
        return bool(self._pitches[line - 1] > ratio * usual)

    def _changes_size(self, line: int) -> bool:
        pair = slice(line - 1, line + 1)
        above, below = self._sizes[pair]
        if min(len(each.letters) for each in self._lines[pair]) < BOOK_PARAGRAPHS.measurable_letters:
            return False
        if max(np.ptp(self._starts[pair]), np.ptp(self._ends[pair])) < BOOK_PARAGRAPHS.flush:
            return False  # an opening line is often set larger, and a line of capitals seems so
        return bool(max(above, below) > BOOK_PARAGRAPHS.size_change * min(above, below))


def _are_notes(lines: Stack, page_lines: Sequence[PrintedLine]) -> bool:
    """Compare lines with the long ones above them. Footnotes have smaller type, and most are set closer."""
    box = Box.around(line.box for line in lines)
    middle = (box.x0 + box.x1) / 2
    above = [line for line in page_lines if line.baseline < box.y0 and line.box.x0 < middle < line.box.x1]
    text = [line for line in above if line.box.width > box.width / 2]
    if len(text) < BOOK_PARAGRAPHS.text_before_notes:
        return False
    size_ratio = np.median([line.x_height for line in text]) / np.median([line.x_height for line in lines])
    pitch_ratio = _pitch_of(text) / _pitch_of(lines) if len(lines) > 1 else 1
    return bool(size_ratio > 1 and size_ratio * max(pitch_ratio, 1) > BOOK_PARAGRAPHS.note_ratio)


def _pitch_of(lines: Sequence[PrintedLine]) -> float:
    return float(np.percentile(np.diff(sorted(line.baseline for line in lines)), BOOK_PARAGRAPHS.pitch_percentile))


def _reach_over_initials(boxes: np.ndarray, initials: np.ndarray) -> np.ndarray:
    """Make the lines beside a drop capital begin where it does. Return each line's capital, or -1."""
    initial_of = np.full(len(boxes), -1)
    middles = boxes[:, 1::2].mean(1)
    for number, (x0, y0, x1, y1) in enumerate(initials):
        is_beside = (middles > y0 - BOOK_PARAGRAPHS.flush) & (middles < y1 + BOOK_PARAGRAPHS.flush)
        is_beside &= np.abs(boxes[:, 0] - x1) < BOOK_PARAGRAPHS.plainly_short
        boxes[is_beside, 0] = x0
        initial_of[is_beside] = number
    return initial_of


def _margin(starts: np.ndarray) -> float:
    """Return the least value that another shares, or else the least of all."""
    ordered = np.sort(starts)
    shared = ordered[:-1][np.diff(ordered) < BOOK_PARAGRAPHS.flush]
    return float(shared[0] if len(shared) else ordered[0])
