"""From a page's words and figures to its regions and frames. PDFs and scans meet here."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from docgraph.build.layout.grouping.axes import take_axis_titles
from docgraph.build.layout.grouping.contents import take_entries
from docgraph.build.layout.grouping.figures import find_figures, outside
from docgraph.build.layout.grouping.formulas import merge_formulas
from docgraph.build.layout.grouping.frames import Frame, find_frames
from docgraph.build.layout.grouping.lines import fragments, join_fragments
from docgraph.build.layout.grouping.whitespace import white_rectangles
from docgraph.build.layout.joins import Joins, learned_lines
from docgraph.build.layout.tables.ruled import find_ruled_tables
from docgraph.build.layout.tables.rulings import rulings_of, without_lettering
from docgraph.build.layout.tables.unruled import with_unruled_tables
from docgraph.core.box import Box, as_rows, holds_centre
from docgraph.core.document import RULES, Page, Region, Word, moved, text_region
from docgraph.io.marks import Marks, Paint

_DEFAULT_EM = 10.0  # points, on a page with no words
_RULE_MARGIN = 0.01  # ems by which a ruling line is grown, as one with no thickness would overlap nothing


@dataclass(frozen=True)
class Layout:
    """A page as it lies when its text is level. `restore` takes a box back to the page as it was given.

    The regions named in `asides` are set at another angle than the others, and are read last.
    """

    page: Page
    restore: Callable[[Box], Box] | None = None
    asides: frozenset[str] = frozenset()
    given_size: tuple[float, float] | None = None  # of a scan, which may lie on its side or have oblong pixels

    def with_unruled_tables(self) -> "Layout":
        """Put a table in the place of any level text that lines up as one."""
        return replace(self, page=with_unruled_tables(self.page, self.asides))

    def as_given(self) -> Page:
        """Return the page with every box where it lies in the input."""
        if self.restore is None:
            return self.page
        width, height = self.given_size or (self.page.width, self.page.height)
        regions = [moved(region, self.restore) for region in self.page.regions]
        return replace(self.page, width=width, height=height, regions=regions)


def born_digital_layout(marks: Marks, steps: int = 0, joins: Joins | None = None, *, legacy: bool = False) -> Layout:
    """Lay out a page of a PDF, turned so that most of its words are level. `legacy` is as in `ReadOptions`."""
    main_turn = max(marks.words, key=lambda turn: len(marks.words[turn]), default=0)
    words = _levelled_words(marks.words, main_turn)
    em = _usual_size(words)
    images = _turned_rows(marks.images, main_turn)
    paint = _levelled_paint(marks, main_turn, words)
    turned_frames = turned_text_frames(marks.words, main_turn)

    tables: list[Region] = []
    if not legacy:
        turned_lines = [line for frame in turned_frames for region in frame for line in region.lines]
        tables, words = find_ruled_tables(words, rulings_of(paint, images, em), paint, em, turned_lines)
        turned_frames = _outside_tables(turned_frames, tables)
    paths = outside(_turned_rows(marks.paths, main_turn), tables, em)
    images = outside(images, tables, em)
    page_area = marks.width * marks.height
    figures, words = find_figures(paths, images, words, page_area, em, curves=paint.curves, legacy=legacy)
    figures = tables + figures

    figures, frames = take_axis_titles(figures, text_frames(words, figures, steps, joins, legacy=legacy), em)
    figures, turned_frames = take_axis_titles(figures, turned_frames, em, are_turned=True)
    frames += [[figure] for figure in figures]

    page = assembled(marks.width, marks.height, frames + turned_frames)
    n_level_regions = sum(map(len, frames))
    asides = frozenset(region.id for region in page.regions[n_level_regions:])
    restore = partial(_turned, quarters=-main_turn) if main_turn else None
    layout = Layout(page, restore, asides)
    return layout if legacy else layout.with_unruled_tables()


def text_frames(
    words: Sequence[Word],
    figures: Sequence[Region],
    steps: int = 0,
    joins: Joins | None = None,
    *,
    legacy: bool = False,
) -> list[list[Region]]:
    """Group level words into frames of text regions, round the figures.

    `steps` takes more white rectangles, or fewer. With `joins`, that learned rule makes the lines.
    """
    if not words:
        return []
    em = _usual_size(words)
    pieces = learned_lines(words, joins) if joins else fragments(words)
    rules = as_rows(figure.box for figure in figures if figure.type in RULES)
    rules += np.array([-1, -1, 1, 1]) * _RULE_MARGIN * em
    obstacles = as_rows([piece.box for piece in pieces] + [fig.box for fig in figures if fig.type not in RULES])
    white = white_rectangles(obstacles, em)
    lines = pieces if joins else join_fragments(pieces, white, rules, em, hanging_numbers=not legacy)
    entries, lines = take_entries(lines, em)

    frames: list[Frame] = []
    if lines:
        stepped = white_rectangles(obstacles, em, steps) if steps else white
        frames = find_frames(lines, stepped[: len(white)], stepped[len(white) :], rules)
        frames = merge_formulas(frames, em)
    if entries:
        frames.append([[entry] for entry in entries])
    return [[text_region(paragraph) for paragraph in frame] for frame in frames]


def assembled(width: float, height: float, frames: Sequence[Sequence[Region]]) -> Page:
    """Make a page of the frames. Regions get their ids here, frame by frame."""
    regions: list[Region] = []
    frame_ids = []
    for frame in frames:
        named = [replace(region, id=f"r{number}") for number, region in enumerate(frame, len(regions) + 1)]
        regions += named
        frame_ids.append([region.id for region in named])
    return Page(width, height, regions, frames=frame_ids)


def _levelled_paint(marks: Marks, turn: int, words: Sequence[Word]) -> Paint:
    paint = marks.paint
    paint = Paint(_turned_rows(paint.rectangles, turn), paint.colours, _turned_rows(paint.curves, turn))
    return without_lettering(paint, words)


def _outside_tables(frames: Sequence[Sequence[Region]], tables: Sequence[Region]) -> list[list[Region]]:
    """Drop the turned lines that cells have taken."""
    kept_frames = []
    for frame in frames:
        kept = []
        for region in frame:
            lines = [line for line in region.lines if not any(holds_centre(table.box, line.box) for table in tables)]
            if lines:
                kept.append(region if len(lines) == len(region.lines) else text_region(lines))
        if kept:
            kept_frames.append(kept)
    return kept_frames


def _usual_size(words: Sequence[Word]) -> float:
    return float(np.median([word.size for word in words])) if words else _DEFAULT_EM


def _turned(box: Box, quarters: int) -> Box:
    """Turn a box clockwise about the origin, which levels text that runs so many quarter turns counter-clockwise."""
    for _ in range(quarters % 4):
        box = Box(-box.y1, box.x0, -box.y0, box.x1)
    return box


def _turned_rows(boxes: np.ndarray, quarters: int) -> np.ndarray:
    if not quarters:
        return boxes
    return as_rows(_turned(Box(*corners), quarters) for corners in boxes)


def _levelled_words(words_by_turn: Mapping[int, list[Word]], turn: int) -> list[Word]:
    """Return the words that are set at this turn, as they lie once they are level."""
    words = words_by_turn.get(turn, [])
    if not turn:
        return words
    return [word._replace(box=_turned(word.box, turn)) for word in words]


def turned_text_frames(words_by_turn: Mapping[int, list[Word]], main_turn: int) -> list[list[Region]]:
    """Lay out the text of each other direction on its own, and place it on the levelled page."""
    frames = []
    for turn in sorted(set(words_by_turn) - {main_turn}):
        onto_page = partial(_turned, quarters=main_turn - turn)
        for frame in text_frames(_levelled_words(words_by_turn, turn), []):
            frames.append([moved(region, onto_page) for region in frame])
    return frames
