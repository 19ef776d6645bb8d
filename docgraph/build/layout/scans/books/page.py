"""A book's page, from its ink to its regions, which are cut as in the ground truth of OCR-D."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from docgraph.build.layout.scans.books.columns import Stack, find_columns, without_inner_pieces
from docgraph.build.layout.scans.books.figures import join_figures, lines_in
from docgraph.build.layout.scans.books.furniture import take_furniture
from docgraph.build.layout.scans.books.gutters import cut_at_margins, find_gutters
from docgraph.build.layout.scans.books.lines import PrintedLine, boxes_of, find_lines, with_markers, with_points
from docgraph.build.layout.scans.books.marks import (
    BookMarks,
    find_book_marks,
    letters_in_words,
    lies_within,
    x_height_of,
)
from docgraph.build.layout.scans.books.paragraphs import page_type, split_column
from docgraph.build.layout.scans.books.print_area import SortedLines, is_dirt, sort_lines
from docgraph.build.layout.scans.books.recognition import count_rows, has_aged_paper, is_narrow
from docgraph.build.layout.scans.letters import mark_boxes
from docgraph.build.layout.scans.levelling import LevelScan
from docgraph.core.box import Box, as_rows, hull
from docgraph.core.document import Line, Region, RegionType, Word
from docgraph.io.layouts.boxes import rule_type


@dataclass(frozen=True)
class BookPageSettings:
    """Lengths are in x-heights."""

    min_letters: int = 10  # in words; a page with fewer has no type to measure
    figure_reach: tuple[float, float] = (2, 40)  # to the side of the print, and above and below it
    em: float = 2.1
    padding: float = 0.33  # round a word's ink
    ascent: float = 1.6  # a word reaches at least so far above its baseline
    descent: float = 0.5  # and below it
    word_letters: int = 3  # a line with fewer may be a number, which keeps the height of its ink
    picture_fill: float = 0.5  # a figure with more of its box inked is a picture, and not a graphic


BOOK_PAGE = BookPageSettings()


class BookPage(NamedTuple):
    frames: list[list[Region]]  # with no text yet
    may_hold_table: bool


def book_page(scan: LevelScan, grey: np.ndarray) -> BookPage | None:
    """Find the regions of a book's page. Return None for another kind of page.

    `grey` is the page as it was scanned, which shows its paper.
    """
    boxes = mark_boxes(scan.ink)
    letters = boxes[letters_in_words(boxes)]
    if len(letters) < BOOK_PAGE.min_letters:
        return None
    x_height = x_height_of(letters)
    if not is_narrow(letters, x_height):
        return None

    marks = find_book_marks(scan.dark, scan.ink, x_height)
    barriers = np.vstack([find_gutters(marks.letters, marks.initials, x_height), marks.rules, marks.initials])
    lines = cut_at_margins(find_lines(marks.letters, barriers, x_height), x_height)
    found = sort_lines(lines, scan.ink, x_height)
    if not found:
        return None
    rows = count_rows(found.text, found.area, x_height)
    if not rows.are_of_book(is_aged=has_aged_paper(grey)):
        return None
    return BookPage(_frames(found, _near_print(marks, found.area), scan.ink), rows.may_hold_table())


def _frames(found: SortedLines, marks: BookMarks, ink: np.ndarray) -> list[list[Region]]:
    """Return the frames of text, and then one for each figure and each ruling line."""
    x_height = marks.x_height
    ornaments = boxes_of(found.ornaments)
    ornaments = ornaments[lies_within(ornaments, _surroundings(found.area, x_height))]
    figures = join_figures(np.vstack([marks.pictures, ornaments]), found.text, x_height)
    lines = found.text
    figure_frames = []
    for figure in figures:
        labels = lines_in(figure, lines, x_height)
        lines = [line for line in lines if line not in labels]
        figure_frames.append([_figure(Box(*figure.tolist()), labels, ink, x_height)])

    frames = _text_frames(lines, marks, figures, found.area)
    text_frames = [[_text_region(paragraph, x_height) for paragraph in frame] for frame in frames]
    rules = [Box(*corners) for corners in marks.rules[~lies_within(marks.rules, figures)].tolist()]
    return text_frames + figure_frames + [[Region("", rule, rule_type(rule))] for rule in rules]


def _text_frames(lines: Sequence[PrintedLine], marks: BookMarks, figures: np.ndarray, area: Box) -> list[list[Stack]]:
    x_height = marks.x_height
    lines = with_markers(lines, area, x_height)
    furniture, lines = take_furniture(lines, area, x_height)
    lines = with_points(lines, marks.points, x_height)
    columns = find_columns(lines, np.vstack([marks.rules, figures]), x_height)
    usual = page_type(columns, x_height)
    frames = without_inner_pieces([split_column(column, lines, marks.initials, usual) for column in columns])
    frames = [[paragraph for paragraph in frame if not is_dirt(paragraph, area, x_height)] for frame in frames]
    initials = [PrintedLine([initial[None]]) for initial in marks.initials]
    return [[[line]] for line in initials] + list(filter(None, frames)) + [[[piece]] for piece in furniture]


def _surroundings(area: Box, x_height: float) -> np.ndarray:
    across, down = BOOK_PAGE.figure_reach
    return as_rows([area]) + x_height * np.array([-across, -down, across, down])


def _near_print(marks: BookMarks, area: Box) -> BookMarks:
    """Drop the large marks beside the print, which are the book's edges and its fold."""
    surroundings = _surroundings(area, marks.x_height)
    initials, rules, pictures = (
        boxes[lies_within(boxes, surroundings)] for boxes in (marks.initials, marks.rules, marks.pictures)
    )
    return marks._replace(initials=initials, rules=rules, pictures=pictures)


def _figure(box: Box, labels: Sequence[PrintedLine], ink: np.ndarray, x_height: float) -> Region:
    x0, y0, x1, y1 = map(round, box)
    kind: RegionType = "picture" if ink[y0:y1, x0:x1].mean() > BOOK_PAGE.picture_fill else "graphic"
    lines = [_line(label, x_height) for label in sorted(labels, key=lambda label: label.baseline)]
    return Region("", Box.around([box, *(line.box for line in lines)]), kind, "", lines)


def _text_region(paragraph: Stack, x_height: float) -> Region:
    lines = [_line(line, x_height) for line in paragraph]
    return Region("", Box.around(line.box for line in lines), "text", "", lines)


def _line(line: PrintedLine, x_height: float) -> Line:
    padding = BOOK_PAGE.padding * x_height * np.array([-1, -1, 1, 1])
    words = [Word(Box(*(hull(word) + padding).tolist()), "", BOOK_PAGE.em * line.x_height) for word in line.words]
    box = Box.around(word.box for word in words)
    if len(line.letters) >= BOOK_PAGE.word_letters and not line.has_dashes_round_it:
        size = min(line.x_height, x_height)
        body = box._replace(y0=line.baseline - BOOK_PAGE.ascent * size, y1=line.baseline + BOOK_PAGE.descent * size)
        box = Box.around([box, body])
    return Line(box, "", words)
