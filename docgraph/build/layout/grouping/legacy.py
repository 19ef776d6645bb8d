"""Tables as models of format 1 know them: rows of text in a grid or between two rulings, with no cells.

Their rules speak of these regions, so pages are still cut this way for them. `build.layout.tables` serves all else.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from docgraph.build.layout.grouping.lines import fragments, rows_of
from docgraph.core.box import areas, as_rows, hull
from docgraph.core.document import Word

_MAX_GAPS_TRIED = 300  # as the place of a column's border; each is compared with all the others


@dataclass(frozen=True)
class LegacyTableSettings:
    """Lengths are in ems. A change would change the answers of stored models."""

    min_columns: int = 3  # the usual cell is so narrow that this many would fit across the table
    widest_cell: float = 14  # and no wider than this
    line_share: float = 0.5  # more of a grid's marks are lines
    min_words: int = 4
    density: float = 0.08  # more of its area is in words
    shortest_rule: float = 8  # of a table that has only horizontal lines
    band_gap: float = 0.1  # the bands between such lines are one table where they are closer


LEGACY_TABLES = LegacyTableSettings()


def is_grid_table(box: np.ndarray, is_line: np.ndarray, words: Sequence[Word], em: float) -> bool:
    """Judge a group of marks by its box, which of them are lines, and the words that it holds."""
    if is_line.mean() <= LEGACY_TABLES.line_share or len(words) < LEGACY_TABLES.min_words:
        return False
    is_filled = areas(as_rows(word.box for word in words)).sum() > LEGACY_TABLES.density * areas(box)
    return bool(is_filled) and _is_tabular(words, box[2] - box[0], em)


def tabular_bands(rules: np.ndarray, words_in: Callable[[np.ndarray], list[Word]], em: float) -> np.ndarray:
    """Find the boxes of tabular text between horizontal rules of one length."""
    horizontal = rules[rules[:, 2] - rules[:, 0] > LEGACY_TABLES.shortest_rule * em]
    horizontal = horizontal[np.argsort(horizontal[:, 1])]
    bands = []
    for number, rule in enumerate(horizontal):
        below = horizontal[number + 1 :]
        has_same_ends = (np.abs(below[:, ::2] - rule[::2]) < em).all(1)
        if not has_same_ends.any():
            continue
        band = hull(np.stack([rule, below[has_same_ends.argmax()]]))
        if _is_tabular(words_in(band), band[2] - band[0], em):
            bands.append(band)
    return as_rows(bands)


def _is_tabular(words: Sequence[Word], width: float, em: float) -> bool:
    """In a table, most rows have several short cells, unlike two columns of prose, and share a gap."""
    rows = rows_of(fragments(words))
    if 2 * sum(len(row) > 1 for row in rows) <= len(rows):
        return False
    cells = as_rows(cell.box for row in rows for cell in row)
    if np.median(cells[:, 2] - cells[:, 0]) > min(width / LEGACY_TABLES.min_columns, LEGACY_TABLES.widest_cell * em):
        return False
    starts, ends = np.array([(left.box.x1, right.box.x0) for row in rows for left, right in zip(row, row[1:])]).T
    borders = starts[:_MAX_GAPS_TRIED, None]
    gaps_at_border = ((starts <= borders) & (ends > borders)).sum(1)
    return bool(2 * gaps_at_border.max() > len(rows))
