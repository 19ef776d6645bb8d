"""From a page's words and figures to its regions and frames. PDFs and scans meet here."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from docgraph.build.layout.grouping.axes import take_axis_titles
from docgraph.build.layout.grouping.contents import take_entries
from docgraph.build.layout.grouping.fields import with_labels_joined
from docgraph.build.layout.grouping.figures import find_figures, outside
from docgraph.build.layout.grouping.formulas import merge_formulas
from docgraph.build.layout.grouping.frames import Frame, find_frames
from docgraph.build.layout.grouping.lines import fragments, join_fragments
from docgraph.build.layout.grouping.whitespace import white_rectangles
from docgraph.build.layout.joins import Joins, learned_lines
from docgraph.build.layout.layout import Aside, Layout
from docgraph.build.layout.skew import skewed, without_skew
from docgraph.build.layout.tables.ruled import find_ruled_tables
from docgraph.build.layout.tables.rulings import rulings_of, without_lettering
from docgraph.build.layout.turns import levelled_words, turned_box, turned_rows
from docgraph.core.box import Box, as_rows, holds_centre
from docgraph.core.document import RULES, Page, Region, Word, moved, text_region
from docgraph.core.scripts import FULL_WIDTH
from docgraph.io.marks import DOWNWARD, Marks, Paint

_DEFAULT_EM = 10.0  # points, on a page with no words
_MIN_SKEW = 0.3  # degrees: a line across the page then climbs by a quarter of its height
_RULE_MARGIN = 0.01  # ems by which a ruling line is grown, as one with no thickness would overlap nothing


def born_digital_layout(marks: Marks, steps: int = 0, joins: Joins | None = None, *, legacy: bool = False) -> Layout:
    """Lay out a page of a PDF, turned so that most of its words are level. `legacy` is as in `ReadOptions`."""
    if abs(marks.skew) >= _MIN_SKEW and not legacy:
        return _skewed_layout(marks, steps, joins)
    main_turn = max(marks.words, key=lambda turn: _count_words(marks.words[turn]), default=0)
    words = levelled_words(marks.words, main_turn)
    em = _usual_size(words)
    images = turned_rows(marks.images, main_turn)
    paint = _levelled_paint(marks, main_turn, words)
    turned_frames = turned_text_frames(marks.words, main_turn)

    tables: list[Region] = []
    if not legacy:
        turned_lines = [line for frame in turned_frames for region in frame for line in region.lines]
        tables, words = find_ruled_tables(words, rulings_of(paint, images, em), paint, em, turned_lines)
        turned_frames = _outside_tables(turned_frames, tables)
    paths = outside(turned_rows(marks.paths, main_turn), tables, em)
    images = outside(images, tables, em)
    page_area = marks.width * marks.height
    figures, words = find_figures(paths, images, words, page_area, em, curves=paint.curves, legacy=legacy)
    figures = tables + figures

    fields = [turned_box(box, main_turn) for box in marks.fields]
    frames = text_frames(words, figures, steps, joins, fields=fields, legacy=legacy)
    figures, frames = take_axis_titles(figures, frames, em)
    figures, turned_frames = take_axis_titles(figures, turned_frames, em, are_turned=True)
    frames += [[figure] for figure in figures]

    page = assembled(marks.width, marks.height, frames + turned_frames)
    n_level_regions = sum(map(len, frames))
    asides = frozenset(region.id for region in page.regions[n_level_regions:])
    restore = partial(turned_box, quarters=-main_turn) if main_turn else None
    reading = _vertical_reading(page.regions[:n_level_regions], page.regions[n_level_regions:], main_turn)
    layout = Layout(page, restore, asides, reading=reading)
    return layout if legacy else layout.with_unruled_tables()


def text_frames(
    words: Sequence[Word],
    figures: Sequence[Region],
    steps: int = 0,
    joins: Joins | None = None,
    *,
    fields: Sequence[Box] = (),
    legacy: bool = False,
) -> list[list[Region]]:
    """Group level words into frames of text regions, round the figures.

    `steps` takes more white rectangles, or fewer. With `joins`, that learned rule makes the lines.
    `fields` are the places where a form is filled in.
    """
    if not words:
        return []
    em = _usual_size(words)
    pieces = learned_lines(words, joins) if joins else fragments(words)
    if fields:
        pieces = with_labels_joined(pieces, fields, em)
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


def _skewed_layout(marks: Marks, steps: int, joins: Joins | None) -> Layout:
    level = born_digital_layout(without_skew(marks), steps, joins)
    restore = partial(_turned_and_skewed, turn=level.restore, skew=marks.skew, size=(marks.width, marks.height))
    return replace(level, restore=restore)


def _turned_and_skewed(box: Box, turn: Callable[[Box], Box] | None, skew: float, size: tuple[float, float]) -> Box:
    return skewed(turn(box) if turn else box, skew, size)


def _count_words(words: Sequence[Word]) -> float:
    """A Chinese or Japanese line is a single run, which has a word for every two glyphs or so."""
    return len(words) + len(FULL_WIDTH.findall("".join(word.text for word in words))) / 2


def _is_vertical(regions: Sequence[Region]) -> bool:
    """Tell whether turned text is in a script that may be set in columns."""
    text = "".join(region.text for region in regions)
    return 2 * len(FULL_WIDTH.findall(text)) > len(text)


def _vertical_reading(main: Sequence[Region], asides: Sequence[Region], main_turn: int) -> dict[str, Aside]:
    """Columns beside level text are read from the right. Level text above the columns of a page is its heading."""
    if not asides:
        return {}
    if main_turn == DOWNWARD and _is_vertical(main):
        start = min(region.box.x0 for region in main if region.text)
        return {region.id: Aside(-1 if region.box.x1 <= start else 1, -DOWNWARD) for region in asides}
    return {region.id: Aside(1, DOWNWARD - main_turn) for region in asides if _is_vertical([region])}


def _levelled_paint(marks: Marks, turn: int, words: Sequence[Word]) -> Paint:
    paint = marks.paint
    paint = Paint(turned_rows(paint.rectangles, turn), paint.colours, turned_rows(paint.curves, turn))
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


def turned_text_frames(words_by_turn: Mapping[int, list[Word]], main_turn: int) -> list[list[Region]]:
    """Lay out the text of each other direction on its own, and place it on the levelled page."""
    frames = []
    for turn in sorted(set(words_by_turn) - {main_turn}):
        onto_page = partial(turned_box, quarters=main_turn - turn)
        for frame in text_frames(levelled_words(words_by_turn, turn), []):
            frames.append([moved(region, onto_page) for region in frame])
    return frames
