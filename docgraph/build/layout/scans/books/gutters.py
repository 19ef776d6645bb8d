"""Find the edges of columns. A marginal note may stand closer to the text than its words do to each other."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from docgraph.build.layout.grouping.links import near_pairs
from docgraph.build.layout.scans.books.lines import PrintedLine, boxes_of
from docgraph.build.layout.scans.books.marks import lies_within
from docgraph.core.box import as_rows


@dataclass(frozen=True)
class GutterSettings:
    """Lengths are in x-heights. Looser bounds take spaces that happen to line up for gutters."""

    step: float = 0.125  # between the upright paths that are tried
    clearance: float = 0.08  # of a path from any letter
    narrowest: float = 0.28
    flush: float = 0.55  # a letter that begins or ends so near a path is flush with it
    row_distance: float = 1.1  # letters whose middles are further apart are in different rows
    min_rows: int = 9  # that are flush with one side of a path
    min_wide_rows: int = 5  # where the white on its other side is wide
    wide: float = 1.1
    wider_than_spaces: float = 1.4  # and so many times the usual space between words
    widest_space: float = 3
    max_gap: float = 9  # between two of them

    margin_reach: float = 24  # up and down, to the lines that show a column's margins
    margin_slack: float = 0.9
    narrowest_column: float = 15
    overrun: float = 2.5  # a line that stands out less has hanging punctuation, or a number


GUTTERS = GutterSettings()


def find_gutters(letters: np.ndarray, initials: np.ndarray, x_height: float) -> np.ndarray:
    """Return, as thin boxes, the upright paths that cross no letter and that many rows begin or end at."""
    if not len(letters):
        return as_rows([])
    letters = letters[np.argsort(letters[:, 1] + letters[:, 3])] / x_height
    heights = letters[:, 3] - letters[:, 1]
    left, right = near_pairs(letters, up=-heights / 4, right=GUTTERS.narrowest, down=-heights / 4)
    left, right = (ends[letters[left, 2] < letters[right, 0]] for ends in (left, right))
    np.maximum.at(letters[:, 2], left, letters[right, 0])  # no path slips between the letters of a word
    middles = (letters[:, 1] + letters[:, 3]) / 2
    wide = max(GUTTERS.wide, GUTTERS.wider_than_spaces * _usual_space(letters))
    gutters = []
    for x in np.arange(letters[:, 0].min(), letters[:, 2].max(), GUTTERS.step):
        to_start = letters[:, 0] - x
        to_end = x - letters[:, 2]
        is_crossed = np.maximum(to_start, to_end) < GUTTERS.clearance
        for distances, behind in ((to_start, to_end), (to_end, to_start)):
            flush = middles[(distances >= GUTTERS.clearance) & (distances < GUTTERS.flush)]
            is_near = is_crossed | ((behind > 0) & (behind < wide))
            stretches = _clear_stretches(flush, middles[is_crossed], GUTTERS.min_rows)
            stretches += _clear_stretches(flush, middles[is_near], GUTTERS.min_wide_rows)
            for top, bottom in stretches:
                gutters.append((x - GUTTERS.clearance / 2, top - 1, x + GUTTERS.clearance / 2, bottom + 1))
    found = as_rows(gutters) * x_height
    # The lines beside a drop capital begin flush too, and a space in the line below would prolong their edge.
    return found[~lies_within(found, initials + GUTTERS.overrun * x_height * np.array([0, 0, 1, 0]))]


def cut_at_margins(lines: Sequence[PrintedLine], x_height: float) -> list[PrintedLine]:
    """Cut a line where it runs on, into a note or the next column, past the margin of the lines above and below it."""
    boxes = boxes_of(lines) / x_height
    pieces = []
    for line, box in zip(lines, boxes):
        margins = [_margin_passed(box, boxes, side) for side in (0, 2)]
        ends = np.array([word[:, 2].max() for word in line.words[:-1]])
        cuts = set()
        for margin in filter(None, margins):
            distances = np.maximum(ends - margin * x_height, margin * x_height - ends - line.spaces)
            if distances.min(initial=np.inf) < GUTTERS.margin_slack * x_height:
                cuts.add(int(distances.argmin()) + 1)
        pieces += line.cut_before(sorted(cuts))
    return pieces


def _margin_passed(box: np.ndarray, boxes: np.ndarray, side: int) -> float | None:
    """Return the margin on one side, 0 or 2, of the column that a line is flush with on its other side."""
    outwards = side - 1
    drops = boxes[:, 3] - box[3]
    is_near = (np.abs(drops) < GUTTERS.margin_reach) & (
        np.abs(boxes[:, 2 - side] - box[2 - side]) < GUTTERS.margin_slack
    )
    is_near &= boxes[:, 2] - boxes[:, 0] > GUTTERS.narrowest_column
    if not is_near.any():
        return None
    margin = float(np.median(boxes[is_near, side]))
    is_flush = is_near & (np.abs(boxes[:, side] - margin) < GUTTERS.margin_slack)
    is_column = is_flush.sum() >= GUTTERS.min_wide_rows and drops[is_flush].min() < 0 < drops[is_flush].max()
    return margin if is_column and outwards * (box[side] - margin) > GUTTERS.overrun else None


def _usual_space(words: np.ndarray) -> float:
    heights = words[:, 3] - words[:, 1]
    left, right = near_pairs(words, up=-heights / 4, right=GUTTERS.widest_space, down=-heights / 4)
    is_after = words[right, 0] > words[left, 0]
    spaces = np.full(len(words), np.inf)
    np.minimum.at(spaces, left[is_after], words[right[is_after], 0] - words[left[is_after], 2])
    spaces = spaces[(spaces > GUTTERS.narrowest) & np.isfinite(spaces)]
    return float(np.median(spaces)) if len(spaces) else 0.0


def _clear_stretches(flush: np.ndarray, crossings: np.ndarray, min_rows: int) -> list[tuple[float, float]]:
    """Return the first and the last height of each long run of flush rows that no crossing interrupts."""
    rows = flush[np.diff(flush, prepend=-np.inf) > GUTTERS.row_distance]
    is_interrupted = (np.diff(np.searchsorted(crossings, rows)) > 0) | (np.diff(rows) > GUTTERS.max_gap)
    bounds = np.concatenate([[0], np.flatnonzero(is_interrupted) + 1, [len(rows)]])
    return [(rows[bounds[run]], rows[bounds[run + 1] - 1]) for run in np.flatnonzero(np.diff(bounds) >= min_rows)]
