"""Find the tables that have no rulings, among a page's regions of text: phrases that line up in rows and columns."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from docgraph.build.layout.grouping.lines import line_of
from docgraph.build.layout.tables.evidence import is_flowing, is_prose, is_unruled_table
from docgraph.build.layout.tables.phrases import CAPTION, NOTE, Phrase, TextLine, level_lines, text_lines
from docgraph.build.layout.tables.rulings import Rulings, joined_rulings
from docgraph.build.layout.tables.structure import build_table
from docgraph.core.box import Box, as_rows, shared_areas
from docgraph.core.document import RULES, Line, Page, Region, Word, joined_text


@dataclass(frozen=True)
class UnruledSettings:
    """Lengths are in ems. Wider gaps keep airy tables whole, and join more of the text round them."""

    column_gap: float = 0.9  # a line has two cells only where it has so wide a space
    row_gap: float = 2.2  # from one line down to the next
    lone_lines: int = 3  # so many lines with one phrase may follow each other, as headings or wrapped labels
    margin: float = 0.2  # round the text


UNRULED = UnruledSettings()


def with_unruled_tables(page: Page) -> Page:
    """Put a table in the place of the text that forms one. Regions that have a label stay as they are."""
    for table in _find_tables(page):
        page = _with_table(page, table)
    return page


def _find_tables(page: Page) -> Iterator[Region]:
    loose: list[Line] = []
    obstacles = []
    for region in page.regions:
        if region.type == "text" and not region.label and not _is_paragraph(region):
            loose += [line for line in region.lines if line.text and _is_level(line)]
        elif region.type not in RULES:
            obstacles.append(region.box)
    phrases = [phrase for line in loose for phrase in _phrases(line)]
    if len(phrases) < 6:
        return
    em = float(np.median([phrase.words[0].size for phrase in phrases]))
    rulings = joined_rulings(as_rows(region.box for region in page.regions if region.type in RULES), em)
    for run in _runs(level_lines(phrases, em), as_rows(obstacles), em):
        table = _table_of(run, rulings)
        if table:
            yield table


def _is_level(line: Line) -> bool:
    return bool(line.words) and line.box.height < 2 * max(word.size for word in line.words) * _units_per_size(line)


def _units_per_size(line: Line) -> float:
    return 1.0


def _is_paragraph(region: Region) -> bool:
    if len(region.lines) < 2 or not region.lines[0].words:
        return False
    em = region.lines[0].words[0].size
    n_prose = sum(is_prose(line, em) and len(_phrases(line)) == 1 for line in region.lines[:6])
    return n_prose >= max(1 + (len(region.lines) > 2), min(len(region.lines), 6) / 2) and is_flowing(region.lines) and (n_prose > 1 or region.box.width > 20 * em)


def _phrases(line: Line) -> list[Phrase]:
    runs = [[line.words[0]]]
    for word in line.words[1:]:
        if word.box.x0 - runs[-1][-1].box.x1 > UNRULED.column_gap * word.size:
            runs.append([])
        runs[-1].append(word)
    return [line] if len(runs) == 1 else [line_of(run) for run in runs]


def _runs(lines: Sequence[TextLine], obstacles: np.ndarray, em: float) -> list[list[TextLine]]:
    """Chain the lines that follow each other with nothing between. Text beside them cuts a line in two."""
    runs: list[list[TextLine]] = []
    for line in lines:
        for part in _parts(line, obstacles):
            box = Box.around(phrase.box for phrase in part)
            run = next((run for run in reversed(runs) if _is_next(run, box, obstacles, em)), None)
            if CAPTION.match(part[0].text) or NOTE.match(part[0].text):
                if run:
                    run.append([])  # closes it
            elif run:
                run.append(part)
            elif len(part) > 1:
                runs.append([part])
    trimmed = [_trimmed(run, em) for run in runs]
    return [run for run in trimmed if sum(len(line) > 1 for line in run) > 2]


def _parts(line: TextLine, obstacles: np.ndarray) -> list[TextLine]:
    """Cut a line where it leaves a column of the page: at the side of a paragraph or figure that is not over it."""
    if len(line) == 1 or not len(obstacles):
        return [line]
    parts = [[line[0]]]
    for phrase in line[1:]:
        before = parts[-1][-1].box
        gap = as_rows([(before.x1, before.y0, max(phrase.box.x0, before.x1), before.y1)])
        if shared_areas(gap, obstacles).any() or _is_gutter(before, phrase.box, obstacles):
            parts.append([])
        parts[-1].append(phrase)
    return parts


def _is_gutter(left: Box, right: Box, obstacles: np.ndarray) -> bool:
    """The nearest paragraph over or under one phrase stops short of the other, and the reverse."""
    distances = np.maximum(obstacles[:, 1] - left.y1, left.y0 - obstacles[:, 3])
    covers_left = (obstacles[:, 0] < left.x1) & (obstacles[:, 2] > left.x0)
    covers_right = (obstacles[:, 0] < right.x1) & (obstacles[:, 2] > right.x0)
    if not covers_left.any() or not covers_right.any():
        return False
    over_left = np.where(covers_left, distances, np.inf).argmin()
    over_right = np.where(covers_right, distances, np.inf).argmin()
    return not covers_right[over_left] and not covers_left[over_right]


def _is_next(run: Sequence[TextLine], box: Box, obstacles: np.ndarray, em: float) -> bool:
    if not run[-1] or not -em < box.y0 - run[-1][0].box.y1 < UNRULED.row_gap * em:
        return False
    last_lines = run[-UNRULED.lone_lines - 1 :]
    if all(len(line) == 1 for line in last_lines):
        return False
    above = Box.around(phrase.box for line in last_lines for phrase in line)
    between = as_rows([(max(above.x0, box.x0), above.y1, min(above.x1, box.x1), box.y0)])
    return min(above.x1, box.x1) > max(above.x0, box.x0) and not shared_areas(between, obstacles).any()


def _trimmed(run: list[TextLine], em: float) -> list[TextLine]:
    """A last line with one phrase stays only if it goes on with a wrapped cell."""
    end = max(number for number, line in enumerate(run) if len(line) > 1) + 1
    while end < len(run) and run[end] and run[end][0].text[:1].islower() and run[end][0].box.y0 - run[end - 1][0].box.y1 < em / 2:
        end += 1
    return run[:end]


def _table_of(run: Sequence[TextLine], rulings: Rulings) -> Region | None:
    words = [word for line in run for phrase in line for word in phrase.words]
    em = float(np.median([word.size for word in words]))
    margin = UNRULED.margin * em
    x0, y0, x1, y1 = Box.around(word.box for word in words)
    box = Box(x0 - margin, y0 - margin, x1 + margin, y1 + margin)
    table = build_table(text_lines(words, rulings.vertical, em), rulings, box, em)
    return table.region(em) if table and is_unruled_table(table, em) else None


def _with_table(page: Page, table: Region) -> Page:
    """The table gets the id, and the place in the order, of the first region that it takes words from."""
    parts_of: dict[str, list[Region]] = {}
    for region in page.in_order() or page.regions:
        parts = _parts_outside(region, table.box)
        if parts is not None:
            if not parts_of:
                n_above = sum(part.box.y0 < table.box.y0 for part in parts)
                parts.insert(n_above, table)
            parts_of[region.id] = [replace(part, id=region.id + "_" * bool(n) + str(n or "")) for n, part in enumerate(parts)]

    def renamed(ids: Sequence[str]) -> list[str]:
        return [new for old in ids for new in ([part.id for part in parts_of[old]] if old in parts_of else [old])]

    regions = [part for region in page.regions for part in parts_of.get(region.id, [region])]
    frames = [frame for frame in map(renamed, page.frames) if frame]
    return replace(page, regions=regions, order=renamed(page.order), frames=frames)


def _parts_outside(region: Region, box: Box) -> list[Region] | None:
    """Return what is left of a region above and below the box, or None if the box holds nothing of it."""
    if region.type in RULES:
        return [] if _holds(box, region.box) else None
    if region.type != "text" or region.label or _is_paragraph(region):
        return None
    is_held = [_holds(box, line.box) for line in region.lines]
    if not any(is_held):
        return None
    parts = []
    for is_in_table, pairs in groupby(zip(is_held, region.lines), key=lambda pair: pair[0]):
        lines = [line for _, line in pairs]
        if not is_in_table:
            text = joined_text([line.text for line in lines])
            parts.append(replace(region, box=Box.around(line.box for line in lines), text=text, lines=lines))
    return parts


def _holds(outer: Box, inner: Box) -> bool:
    return outer.x0 < (inner.x0 + inner.x1) / 2 < outer.x1 and outer.y0 < (inner.y0 + inner.y1) / 2 < outer.y1
