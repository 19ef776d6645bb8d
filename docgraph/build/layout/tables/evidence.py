"""Tell a table from prose in columns, a list, a table of contents, a formula or a chart."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from docgraph.build.layout.grouping.lines import LIST_MARKER
from docgraph.build.layout.tables.phrases import BULLET, Phrase, is_bold, is_figure
from docgraph.build.layout.tables.rulings import RULINGS, Rulings, places_of
from docgraph.build.layout.tables.structure import Table
from docgraph.core.box import areas, as_rows, centres, shared_areas
from docgraph.core.document import Cell
from docgraph.io.marks import WHITE, Paint

_SECTION_NUMBER = re.compile(r"\(?(\d{1,3}|[A-Z]|[IVX]{1,5})(\.\d{1,2})*[.):]?")
_MATHS_FONT = re.compile(r"cmmi|cmsy|cmex|math|mtmi|mtsy|txmi|txsy|pxmi", re.IGNORECASE)
_MATHS_SIGN = re.compile(r"[=←→∈∑∏∫∀∂∇]")


@dataclass(frozen=True)
class EvidenceSettings:
    """Lengths are in ems. Looser bounds find more tables, and take more of what is none for one."""

    prose_words: int = 5  # a line of prose has so many words, or in a script without spaces three times the letters
    prose_width: float = 11
    narrowest_prose: float = 9  # a newspaper's column
    flowing_share: float = 0.35  # of the lines of prose, that begin with a small letter
    ruled_share: float = 0.4  # of the inner sides of a grid's slots
    sparsest_grid: float = 0.15  # the share of a grid's cells that have text
    filled_rows: float = 0.7  # and of its rows, down to the last with any
    sparsest: float = 0.45  # and of any other table's
    curve_share: float = 0.1  # of a chart, that the boxes of its curves cover
    largest_icon: float = 2  # smaller curves may be ticks in cells
    fewest_bars: int = 3
    bar_grain: float = 0.1  # lengths are rounded to this
    fully_ruled: float = 0.7  # a grid with such a share is a table even if it has bars in it
    full_share: float = 0.8  # of a table's width, that the ruling under its header covers
    most_junctions: int = 2  # small shapes on its rulings, such as dots and arrowheads
    most_loose: float = 0.3  # of the vertical rulings, that end at no horizontal one
    least_text: float = 0.015  # of its area
    most_struck: float = 0.2  # of the phrases, that a ruling runs through
    figure_share: float = 0.6  # of the cells in a column of figures
    most_maths: float = 0.3  # of the cells
    fewest_rows: int = 3  # of a table with no rulings; one more if it has two columns, or no figures
    flush: float = 0.3  # the cells of a column line up within this
    flush_share: float = 0.7


EVIDENCE = EvidenceSettings()


def is_prose(phrase: Phrase, em: float) -> bool:
    is_unspaced = len(phrase.text) >= 3 * EVIDENCE.prose_words and phrase.text[len(phrase.text) // 2] >= "\u2e80"
    is_long = len(phrase.words) >= EVIDENCE.prose_words or is_unspaced or not phrase.text
    return is_long and phrase.box.width > EVIDENCE.prose_width * em and not is_figure(phrase.text)


def is_flowing(lines: Sequence[Phrase]) -> bool:
    """Tell lines that read on from one to the next. In a script with no capitals, or unread on a scan, any may."""
    goes_on = [not line.text or (line.text[0].isalpha() and not line.text[0].isupper()) for line in lines[1:]]
    return len(lines) > 1 and sum(goes_on) >= EVIDENCE.flowing_share * len(goes_on)


def is_ruled_table(table: Table, rulings: Rulings, paint: Paint, em: float) -> bool:
    """Judge an area that rulings or shading mark out."""
    if _is_chart(table, paint, em) or _is_diagram(table, rulings, paint, em):
        return False
    if table.ruled_columns < EVIDENCE.ruled_share and _holds_paragraph(table, em):
        return False
    filled = [cell for cell in table.cells if cell.lines]
    if len({cell.row for cell in filled}) < 2 or len({cell.column for cell in filled}) < 2:
        return False
    is_grid = table.ruled_columns >= EVIDENCE.ruled_share and table.ruled_rows > 0
    if is_grid and table.ruled_rows >= EVIDENCE.ruled_share:
        return len(filled) > 2 and (_is_dense(table) or _is_sparse_grid(table)) and not _is_all_prose(table, em)
    if not (is_grid or _has_inner_ruling(table, rulings, em)):
        return is_unruled_table(table, em)
    columns = _columns(table)
    return _is_dense(table) and not (_is_all_prose(table, em) or _is_list(columns) or _is_formula(columns))


def is_unruled_table(table: Table, em: float) -> bool:
    """Judge text that only lines up."""
    columns = _columns(table)
    if not all(columns) or not _is_dense(table):
        return False
    has_figures = any(map(_is_of_figures, columns[1:]))
    rows = [cell.row for cell in table.cells if cell.lines]
    n_full_rows = int((np.bincount(rows) > table.n_columns / 2).sum())
    if n_full_rows < EVIDENCE.fewest_rows + (table.n_columns == 2 or not has_figures):
        return False
    if _is_list(columns) or _is_contents(columns) or _is_form(columns) or _is_formula(columns):
        return False
    if has_figures:
        return all(_is_flush(column, em) for column in columns[1:]) and not _is_prose_column(columns[0], em)
    has_heading = all(is_bold(column[0].lines[0]) and not is_bold(column[-1].lines[0]) for column in columns)
    is_set_left = _lines_up([cell.lines[0].box.x0 for cell in columns[0]], em)  # authors' names are centred
    if not is_set_left or _is_all_prose(table, em) or _is_addresses(columns):
        return False
    is_flush = all(_is_flush(column, em) for column in columns)
    return is_flush and (has_heading or (table.n_columns > 2 and not _is_word_list(columns)))


def _columns(table: Table) -> list[list[Cell]]:
    """List each column's cells that have text and do not span."""
    columns: list[list[Cell]] = [[] for _ in range(table.n_columns)]
    for cell in table.cells:
        if cell.lines and cell.column_span == 1:
            columns[cell.column].append(cell)
    return columns


def _share(flags: Sequence[object]) -> float:
    return sum(map(bool, flags)) / max(len(flags), 1)


def _is_dense(table: Table) -> bool:
    return _share([cell.lines for cell in table.cells]) >= EVIDENCE.sparsest


def _is_sparse_grid(table: Table) -> bool:
    """A table may be mostly empty if it is fully ruled. A chart's grid has empty rows between its labels."""
    rows = {cell.row for cell in table.cells if cell.lines}
    is_ruled = min(table.ruled_columns, table.ruled_rows) > EVIDENCE.fully_ruled
    has_text = _share([cell.lines for cell in table.cells]) >= EVIDENCE.sparsest_grid
    return is_ruled and has_text and len(rows) > EVIDENCE.filled_rows * (max(rows) + 1)


def _is_of_figures(column: Sequence[Cell]) -> bool:
    return _share([is_figure(cell.text) for cell in column if not cell.is_header]) >= EVIDENCE.figure_share


def _is_prose_column(column: Sequence[Cell], em: float) -> bool:
    lines = [line for cell in column for line in cell.lines]
    return _share([is_prose(line, em) for line in lines]) > 0.5 and is_flowing(lines)


def _holds_paragraph(table: Table, em: float) -> bool:
    """A frame round a page has lines of prose, each alone in its row, that run across the columns of what follows."""
    n_filled = np.bincount([cell.row for cell in table.cells if cell.lines])
    lone = [cell for cell in table.cells if cell.lines and n_filled[cell.row] == 1 and cell.column_span > 1]
    lines = [line for cell in lone for line in cell.lines if is_prose(line, em)]
    return len(lines) > 2 and is_flowing(lines)


def _is_all_prose(table: Table, em: float) -> bool:
    """Even in narrow columns, prose has several words in a line and reads on."""
    for column in _columns(table):
        lines = [line for cell in column for line in cell.lines]
        is_wide = [line.box.width > EVIDENCE.narrowest_prose * em for line in lines]
        if lines and not (_share(is_wide) > 0.5 and is_flowing(lines)):
            return False
    return True


def _is_list(columns: Sequence[Sequence[Cell]]) -> bool:
    """A list, in one column or several, has a marker or a number before each text."""

    def is_of_markers(column: Sequence[Cell]) -> bool:
        return (
            _share([LIST_MARKER.fullmatch(cell.text) or _SECTION_NUMBER.fullmatch(cell.text) for cell in column]) > 0.8
        )

    def is_of_items(column: Sequence[Cell]) -> bool:
        firsts = [cell.text.partition(" ")[0] for cell in column if " " in cell.text]
        return sum(bool(LIST_MARKER.fullmatch(first) or BULLET.match(first)) for first in firsts) > 0.6 * len(column)

    if all(map(is_of_items, columns)):
        return True
    is_in_pairs = len(columns) % 2 == 0 and all(map(is_of_markers, columns[::2]))
    return is_in_pairs and not any(map(_is_of_figures, columns[1::2]))


def _is_contents(columns: Sequence[Sequence[Cell]]) -> bool:
    """A table of contents ends in page numbers, which never fall."""
    pages = [int(cell.text) for cell in columns[-1] if cell.text.isdecimal() and len(cell.text) < 5]
    is_rising = len(pages) >= max(2, len(columns[-1]) - 2) and pages == sorted(pages)
    has_heading = columns[-1][0].is_header and not columns[-1][0].text.lower().startswith(("page", "seite"))
    is_headed = has_heading and not is_figure(columns[-1][0].text)
    return is_rising and len(columns) <= 3 and not _is_of_figures(columns[-2]) and not is_headed


def _is_form(columns: Sequence[Sequence[Cell]]) -> bool:
    """A form has a colon after each label."""
    return any(_share([cell.text.endswith(":") for cell in column]) > 0.5 for column in columns[:-1])


def _is_formula(columns: Sequence[Sequence[Cell]]) -> bool:
    cells = [cell for column in columns for cell in column if not is_figure(cell.text)]
    is_maths = [_MATHS_SIGN.search(cell.text) or _MATHS_FONT.search(cell.lines[0].words[0].font) for cell in cells]
    n_cells = sum(map(len, columns))
    return sum(map(bool, is_maths)) > EVIDENCE.most_maths * n_cells


def _is_word_list(columns: Sequence[Sequence[Cell]]) -> bool:
    """An index or a list of names runs on from one column into the next, by the alphabet."""
    texts = [cell.text.casefold() for column in columns for cell in column]
    return _share([first <= second for first, second in pairwise(texts)]) > 0.85


def _is_addresses(columns: Sequence[Sequence[Cell]]) -> bool:
    """Authors stand side by side, each over an address."""
    return sum(any("@" in cell.text for cell in column) for column in columns) > 1


def _lines_up(places: Sequence[float], em: float) -> bool:
    is_near = np.abs(np.subtract.outer(places, places)) < EVIDENCE.flush * em
    return bool(is_near.mean(1).max() >= EVIDENCE.flush_share)


def _is_flush(column: Sequence[Cell], em: float) -> bool:
    """Figures that line up at their decimal points still share a place."""
    boxes = as_rows(cell.lines[0].box for cell in column[column[0].is_header and len(column) > 1 :])
    if any(_lines_up(places.tolist(), em) for places in (boxes[:, 0], boxes[:, 2], centres(boxes)[:, 0])):
        return True
    return _is_of_figures(column) and boxes[:, 0].max() < boxes[:, 2].min() + em


def _has_inner_ruling(table: Table, rulings: Rulings, em: float) -> bool:
    horizontal = rulings.horizontal
    long = horizontal[horizontal[:, 2] - horizontal[:, 1] > EVIDENCE.full_share * table.box.width]
    return len(places_of(long, table.box.y0, table.box.y1, em)) > 2


def _is_diagram(table: Table, rulings: Rulings, paint: Paint, em: float) -> bool:
    """A diagram's lines end in the open, run through its labels, or carry dots and arrowheads."""
    texts = as_rows(line.box for cell in table.cells for line in cell.lines)
    if areas(texts).sum() < EVIDENCE.least_text * table.box.width * table.box.height:
        return True
    lines = rulings.boxes()
    cores = texts + np.array([1, 1, -1, -1]) * EVIDENCE.flush * em
    if _are_crossed(cores, lines).mean() > EVIDENCE.most_struck:
        return True

    small = paint.curves[(paint.curves[:, 2:] - paint.curves[:, :2]).max(1, initial=0) < EVIDENCE.largest_icon * em]
    box = np.array(table.box)
    from_corner = np.minimum(np.abs(centres(small) - box[:2]), np.abs(centres(small) - box[2:])).max(1, initial=0)
    is_near = ((small[:, :2] < box[2:] + em) & (small[:, 2:] > box[:2] - em)).all(1)
    shapes = small[is_near & (from_corner > em)]  # corners may be round
    if _are_crossed(shapes + np.array([-1, -1, 1, 1]) * RULINGS.probe * em, lines).sum() > EVIDENCE.most_junctions:
        return True

    places = np.append(rulings.horizontal[:, 0], box[1::2])
    ends = rulings.vertical[:, 1:].clip(box[1], box[3])
    is_loose = (np.abs(ends[..., None] - places).min(2) > em).any(1)
    return bool(is_loose.sum() > max(1, EVIDENCE.most_loose * len(is_loose)))


def _are_crossed(boxes: np.ndarray, lines: np.ndarray) -> np.ndarray:
    meets = (lines[:, :2] < boxes[:, None, 2:]) & (lines[:, 2:] > boxes[:, None, :2])
    return np.any(meets[..., 0] & meets[..., 1], axis=1)


def _is_chart(table: Table, paint: Paint, em: float) -> bool:
    """A chart has large curves, or bars."""
    box = as_rows([table.box])
    curves = paint.curves[areas(paint.curves) < areas(box)]
    is_large = (curves[:, 2:] - curves[:, :2]).max(1, initial=0) > EVIDENCE.largest_icon * em
    if shared_areas(curves[is_large], box).sum() > EVIDENCE.curve_share * areas(box)[0]:
        return True
    if min(table.ruled_columns, table.ruled_rows) > EVIDENCE.fully_ruled:
        return False
    is_fill = (paint.rectangles[:, 2:] - paint.rectangles[:, :2]).min(1) > RULINGS.thickest * em
    is_inside = shared_areas(paint.rectangles, box)[:, 0] > areas(paint.rectangles) / 2
    fills = paint.rectangles[is_fill & is_inside & (paint.colours != WHITE)]
    return _are_bars(fills, em) or _are_bars(-fills[:, [3, 2, 1, 0]], em)


def _are_bars(fills: np.ndarray, em: float) -> bool:
    """Bars begin at one line and are equally thick, but differ in length."""
    x0, y0, x1, y1 = (fills / (EVIDENCE.bar_grain * em)).T
    lengths_of: dict[tuple[int, int], list[int]] = {}
    for start, thickness, length in np.column_stack([x0, y1 - y0, x1 - x0]).round().astype(int).tolist():
        lengths_of.setdefault((start, thickness), []).append(length)
    return any(len(set(lengths)) >= max(EVIDENCE.fewest_bars, len(lengths) * 0.6) for lengths in lengths_of.values())
