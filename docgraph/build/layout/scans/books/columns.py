"""Stack a book's lines into columns, and join what lies within another paragraph to it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from docgraph.build.layout.grouping.frames import gaps_between
from docgraph.build.layout.grouping.links import linked_groups, near_pairs
from docgraph.build.layout.scans.books.lines import PrintedLine, boxes_of, cores_of, joined
from docgraph.core.box import areas, as_rows, hull, shared_areas

type Stack = list[PrintedLine]  # from the top


@dataclass(frozen=True)
class ColumnSettings:
    """Lengths are in x-heights."""

    reach: float = 4.5  # lines that are further apart are in different columns; it grows with their type
    row_slack: float = 1.0  # between the baselines of one row
    shared_width: float = 0.5  # of the narrower line
    main_share: float = 0.75  # of the width of all the lines next to one, that its neighbour in the column has
    inner_share: float = 0.6  # of a paragraph's area, that lies within another of which it is a piece


COLUMNS = ColumnSettings()


def find_columns(lines: Sequence[PrintedLine], dividers: np.ndarray, x_height: float) -> list[Stack]:
    """Chain each line to the one below it, unless a rule or a figure lies between, or columns begin or end there."""
    cores = cores_of(lines)
    widths = cores[:, 2] - cores[:, 0]
    upper, lower = _next_below(cores, x_height)
    is_link = shared_areas(gaps_between(cores[upper], cores[lower]), dividers).sum(1) == 0
    for ends, neighbours in ((upper, lower), (lower, upper)):
        all_neighbours = np.bincount(ends, widths[neighbours], len(lines))
        is_link &= widths[neighbours] > COLUMNS.main_share * all_neighbours[ends]
    groups = linked_groups(len(lines), upper[is_link], lower[is_link])
    return [sorted((lines[line] for line in group), key=lambda line: line.baseline) for group in groups]


def without_inner_pieces(frames: Sequence[Sequence[Stack]]) -> list[list[Stack]]:
    """Join each paragraph that lies mostly within a larger one to that one."""
    copies = [[list(paragraph) for paragraph in frame] for frame in frames]
    paragraphs = [paragraph for frame in copies for paragraph in frame]
    boxes = as_rows(hull(boxes_of(paragraph)) for paragraph in paragraphs)
    sizes = areas(boxes)
    shares = shared_areas(boxes, boxes) / sizes[:, None] * (sizes > sizes[:, None])
    pieces = np.flatnonzero(shares.max(1, initial=0) > COLUMNS.inner_share)
    for piece in pieces[np.argsort(sizes[pieces], kind="stable")]:
        host = paragraphs[shares[piece].argmax()]
        host[:] = map(joined, rows_of(host + paragraphs[piece]))
        paragraphs[piece].clear()
    return [list(filter(None, frame)) for frame in copies if any(frame)]


def rows_of(lines: Sequence[PrintedLine]) -> list[list[PrintedLine]]:
    """Group the lines that share a baseline, from the top."""
    rows: list[list[PrintedLine]] = []
    for line in sorted(lines, key=lambda line: line.baseline):
        if not rows or line.baseline - rows[-1][0].baseline > COLUMNS.row_slack * line.x_height:
            rows.append([])
        rows[-1].append(line)
    return rows


def _next_below(cores: np.ndarray, x_height: float) -> tuple[np.ndarray, np.ndarray]:
    widths, heights = (cores[:, 2:] - cores[:, :2]).T
    reach = COLUMNS.reach / 2 * np.maximum(heights, x_height)
    upper, lower = near_pairs(cores, up=reach, down=reach)
    between = gaps_between(cores[upper], cores[lower])
    drops = cores[lower, 3] - cores[upper, 3]
    slack = COLUMNS.row_slack * x_height
    is_below = drops > slack
    is_below &= between[:, 2] - between[:, 0] > COLUMNS.shared_width * np.minimum(widths[upper], widths[lower])
    upper, lower, drops = upper[is_below], lower[is_below], drops[is_below]

    is_next = np.ones(len(upper), bool)
    for ends in (upper, lower):
        nearest = np.full(len(cores), np.inf)
        np.minimum.at(nearest, ends, drops)
        is_next &= drops < nearest[ends] + slack
    return upper[is_next], lower[is_next]
