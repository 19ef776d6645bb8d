"""Find the tables that have no rulings, among a page's regions of text: phrases that line up in rows and columns."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from docgraph.build.layout.grouping.lines import line_of
from docgraph.build.layout.tables.evidence import EVIDENCE, is_unruled_table
from docgraph.build.layout.tables.lookalikes import has_page_references, is_flowing, is_formula, is_prose
from docgraph.build.layout.tables.phrases import (
    Phrase,
    TextLine,
    is_caption,
    is_figure,
    level_lines,
    share_columns,
    text_lines,
)
from docgraph.build.layout.tables.rulings import joined_rulings
from docgraph.build.layout.tables.structure import build_table
from docgraph.core.box import Box, as_rows, holds_centre, shared_areas
from docgraph.core.document import RULES, Line, Page, Region, Word, text_region

type Run = list[TextLine]


@dataclass(frozen=True)
class UnruledSettings:
    """Lengths are in ems. Wider gaps keep airy tables whole, and join more of the text round them."""

    column_gap: float = 0.9  # a line has two cells only where it has so wide a space
    row_gap: float = 3  # from one line down to the next
    wrap_gap: float = 0.5  # between the lines of one cell
    lone_lines: int = 3  # so many lines with one phrase may follow each other, as headings or wrapped labels
    blank_line: float = 0.8  # more than the usual gap between the lines
    opening_lines: int = 6  # of a region, by which it is told whether it is a paragraph
    intrusion: float = 6  # square ems of a paragraph or figure, that show it to stand beside a table
    blocked_share: float = 0.7  # of the width between two lines; what is narrower may stand beside the table
    margin: float = 0.2  # round the text


UNRULED = UnruledSettings()


def with_unruled_tables(page: Page, turned_ids: Collection[str]) -> Page:
    """Put a table in the place of the text that forms one. The regions in `turned_ids` run up or down the page."""
    for box in _find_areas(page, _loose_regions(_level_texts(page, turned_ids))):
        texts = _level_texts(page, turned_ids)
        table = _table_in(box, texts, as_rows(region.box for region in page.regions if region.type in RULES))
        if table:
            page = _with_table(page, table, {region.id for region in texts})
    return page


def _level_texts(page: Page, turned_ids: Collection[str]) -> list[Region]:
    return [region for region in page.regions if region.type == "text" and region.text and region.id not in turned_ids]


def _find_areas(page: Page, loose: Sequence[Region]) -> Iterator[Box]:
    phrases = [phrase for region in loose for line in region.lines if line.text for phrase in _phrases(line)]
    if not phrases:
        return
    loose_ids = {region.id for region in loose}
    obstacles = [region.box for region in page.regions if region.id not in loose_ids and region.type not in RULES]
    em = float(np.median([phrase.words[0].size for phrase in phrases]))
    margin = UNRULED.margin * em
    for run in _runs(level_lines(phrases, em), as_rows(obstacles), em):
        if _may_be_table(run):
            x0, y0, x1, y1 = Box.around(phrase.box for line in run for phrase in line)
            yield Box(x0 - margin, y0 - margin, x1 + margin, y1 + margin)


def _may_be_table(run: Run) -> bool:
    """A quick test, which spares most pages the building of cells."""
    rows = [line for line in run if len(line) > 1]
    if is_formula(phrase for line in run for phrase in line) or has_page_references(rows):
        return False
    if any(is_figure(phrase.text) for line in rows for phrase in line[1:]):
        return len(rows) >= EVIDENCE.rows_of_amounts
    return len(rows) >= EVIDENCE.rows_of_words


def _loose_regions(texts: Sequence[Region]) -> list[Region]:
    """Keep the regions that are no paragraphs of the running text."""
    loose = []
    paragraphs = []
    for region in texts:
        if _is_paragraph(region):
            paragraphs.append(region)
        else:
            loose.append(region)
    boxes = as_rows(phrase.box for region in loose for line in region.lines for phrase in _phrases(line))
    return loose + [paragraph for paragraph in paragraphs if _ends_rows(paragraph, boxes)]


def _is_paragraph(region: Region) -> bool:
    opening = region.lines[: UNRULED.opening_lines]
    n_prose = sum(is_prose(line, line.words[0].size) and len(_phrases(line)) == 1 for line in opening)
    return n_prose >= min(len(opening) - 1, UNRULED.opening_lines / 2) and n_prose > 0 and is_flowing(region.lines)


def _ends_rows(paragraph: Region, phrases: np.ndarray) -> bool:
    """Tell a column of descriptions: each begins level with two cells on its left, and has none beside the rest."""
    on_left = phrases[phrases[:, 2] < paragraph.box.x0]
    if len(on_left) < 2:
        return False
    em = paragraph.lines[0].words[0].size
    bottoms = np.array([line.box.y1 for line in paragraph.lines])
    offsets = np.abs(bottoms[:, None] - on_left[:, 3])
    begins_row = (offsets < UNRULED.margin * em).sum(1) > 1
    goes_on = np.array([line.text[:1].islower() for line in paragraph.lines])
    return bool(begins_row[0] and not ((offsets < em / 2).sum(1)[goes_on] > 1).any())


def _level_words(line: Line) -> Sequence[Word]:
    """OCR's boxes are only as high as the letters, so its words get their line's height."""
    if line.words[0].font:
        return line.words
    return [word._replace(box=word.box._replace(y0=line.box.y0, y1=line.box.y1)) for word in line.words]


def _phrases(line: Line) -> list[Phrase]:
    words = _level_words(line)
    runs = [[words[0]]]
    for word in words[1:]:
        if word.box.x0 - runs[-1][-1].box.x1 > UNRULED.column_gap * word.size:
            runs.append([])
        runs[-1].append(word)
    return [line._replace(words=words)] if len(runs) == 1 else [line_of(run) for run in runs]


def _runs(lines: Sequence[TextLine], obstacles: np.ndarray, em: float) -> Iterator[Run]:
    """Yield the runs of lines that may be rows. Where a paragraph or figure stands in one, its column is left out."""
    for run in _chains(lines, obstacles, em):
        if not _may_be_table(run):
            continue
        box = as_rows([Box.around(phrase.box for line in run for phrase in line)])
        intrusions = shared_areas(obstacles, box)[:, 0]
        if intrusions.max(initial=0) < UNRULED.intrusion * em**2:
            yield from _blocks(run, em)
            continue
        left, _, right, _ = obstacles[intrusions.argmax()]
        on_left = [[phrase for phrase in line if phrase.box.x1 < left] for line in run]
        on_right = [[phrase for phrase in line if phrase.box.x0 > right] for line in run]
        for side in (on_left, on_right):
            yield from _runs([line for line in side if line], obstacles, em)


def _chains(lines: Sequence[TextLine], obstacles: np.ndarray, em: float) -> list[Run]:
    """Chain the lines that follow each other with nothing between. A caption ends a chain."""
    chains: list[Run] = []
    open_chains: list[Run] = []
    for previous, line in pairwise([[], *lines]):
        open_chains = [chain for chain in open_chains if _gap(chain[-1], line) < UNRULED.row_gap * em]
        chain = next((chain for chain in reversed(open_chains) if _is_next(chain, line, obstacles)), None)
        if is_caption(line):
            open_chains = [other for other in open_chains if other is not chain]
        elif chain:
            chain.append(line)
        elif len(line) > 1:
            chains.append([previous, line] if _is_heading_over(previous, line, em) else [line])
            open_chains.append(chains[-1])
    return [_trimmed(chain, em) for chain in chains]


def _is_heading_over(upper: TextLine, line: TextLine, em: float) -> bool:
    """Tell a lone phrase that stands right over the line, and not over its first column."""
    if len(upper) != 1 or is_caption(upper) or _gap(upper, line) > UNRULED.wrap_gap * em:
        return False
    return line[0].box.x1 < upper[0].box.x0 and upper[0].box.x1 < line[-1].box.x1 + em


def _gap(upper: TextLine, lower: TextLine) -> float:
    return lower[0].box.y0 - upper[0].box.y1


def _is_next(chain: Run, line: TextLine, obstacles: np.ndarray) -> bool:
    last_lines = chain[-UNRULED.lone_lines - 1 :]
    if all(len(last) == 1 for last in last_lines):
        return False
    above = Box.around(phrase.box for last in last_lines for phrase in last)
    between = Box(max(above.x0, line[0].box.x0), above.y1, min(above.x1, line[-1].box.x1), line[0].box.y0)
    is_blocking = shared_areas(as_rows([between]), obstacles)[0] > 0
    blocked_widths = np.minimum(obstacles[:, 2], between.x1) - np.maximum(obstacles[:, 0], between.x0)
    return between.width > 0 and not (is_blocking & (blocked_widths > UNRULED.blocked_share * between.width)).any()


def _blocks(run: Run, em: float) -> Iterator[Run]:
    """Cut a run at each blank line after which the columns are others."""
    gaps = [_gap(upper, lower) for upper, lower in pairwise(run)]
    widest = float(np.median(gaps)) + UNRULED.blank_line * em
    start = 0
    for place, gap in enumerate(gaps, 1):
        if gap <= widest:
            continue
        above = [line for line in run[start:place] if len(line) > 1]
        below = next((line for line in run[place:] if len(line) > 1), None)
        if above and below and not any(share_columns(line, below) for line in above[-UNRULED.lone_lines :]):
            yield _trimmed(run[start:place], em)
            start = place
    yield _trimmed(run[start:], em)


def _trimmed(run: Run, em: float) -> Run:
    """Drop the lines with one phrase from both ends, unless they are parts of cells."""
    places = [place for place, line in enumerate(run) if len(line) > 1]
    fullest = max(run, key=len)
    end = 1 + next(place for place in reversed(places) if _may_be_last_row(run[place], fullest))
    while end < len(run) and run[end][0].text[:1].islower() and _gap(run[end - 1], run[end]) < UNRULED.wrap_gap * em:
        end += 1
    start = places[0]
    if start and _is_heading_over(run[start - 1], run[start], em):
        start -= 1
    return run[start:end]


def _may_be_last_row(line: TextLine, fullest: TextLine) -> bool:
    """A note has a mark and a text, and a line of totals ends in a figure."""
    return 2 * len(line) > len(fullest) or is_figure(line[-1].text)


def _table_in(box: Box, texts: Sequence[Region], rules: np.ndarray) -> Region | None:
    lines = [line for region in texts for line in region.lines if line.box.y1 > box.y0 and line.box.y0 < box.y1]
    words = [word for line in lines for word in _level_words(line) if holds_centre(box, word.box)]
    if not words:
        return None
    em = float(np.median([word.size for word in words]))
    rulings = joined_rulings(rules, em)
    table = build_table(text_lines(words, rulings.vertical, em), rulings, box, em)
    return table.region(em) if table and is_unruled_table(table, em) else None


def _with_table(page: Page, table: Region, text_ids: Collection[str]) -> Page:
    """What is left of a region keeps its id and its frame. New regions are numbered on, each in a frame of its own."""
    kept = []
    added = [table]
    for region in page.regions:
        if region.id in text_ids:
            parts = _parts_outside(region, table.box)
            kept += parts[:1]
            added += parts[1:]
        elif region.type not in RULES or not holds_centre(table.box, region.box):
            kept.append(region)
    last_number = max(int(region.id.removeprefix("r")) for region in page.regions)
    added = [replace(region, id=f"r{number}") for number, region in enumerate(added, last_number + 1)]
    kept_ids = {region.id for region in kept}
    frames = [[region_id for region_id in frame if region_id in kept_ids] for frame in page.frames]
    frames += [[region.id] for region in added]
    return replace(page, regions=kept + added, frames=[frame for frame in frames if frame])


def _parts_outside(region: Region, box: Box) -> list[Region]:
    """Return what is left of a region above the box, and what is left beside and below it."""
    above: list[Line] = []
    rest: list[Line] = []
    is_cut = False
    for line in region.lines:
        outside = [word for word in _level_words(line) if not holds_centre(box, word.box)]
        if len(outside) < len(line.words):
            is_cut = True
            rest += [line_of(outside)] if outside else []
        elif is_cut:
            rest.append(line)
        else:
            above.append(line)
    if not is_cut:
        return [region]
    return [replace(text_region(lines), id=region.id) for lines in (above, rest) if lines]
