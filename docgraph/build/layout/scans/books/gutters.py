"""Find the edges of columns. A marginal note may stand closer to the text than its words do to each other."""

from dataclasses import dataclass

import numpy as np

from docgraph.build.layout.grouping.links import near_pairs
from docgraph.core.box import as_rows


@dataclass(frozen=True)
class GutterSettings:
    """Lengths are in x-heights. Looser bounds take spaces that happen to line up for gutters."""

    step: float = 0.125  # between the upright paths that are tried
    clearance: float = 0.08  # of a path from any letter
    narrowest: float = 0.35
    flush: float = 0.55  # a letter that begins or ends so near a path is flush with it
    row_distance: float = 1.1  # letters whose middles are further apart are in different rows
    min_rows: int = 9  # that are flush with one side of a path
    min_wide_rows: int = 5  # where the white on its other side is wide
    wide: float = 1.1
    max_gap: float = 9  # between two of them


GUTTERS = GutterSettings()


def find_gutters(letters: np.ndarray, x_height: float) -> np.ndarray:
    """Return, as thin boxes, the upright paths that cross no letter and that many rows begin or end at."""
    if not len(letters):
        return as_rows([])
    letters = letters[np.argsort(letters[:, 1] + letters[:, 3])] / x_height
    heights = letters[:, 3] - letters[:, 1]
    left, right = near_pairs(letters, up=-heights / 4, right=GUTTERS.narrowest, down=-heights / 4)
    left, right = (ends[letters[left, 2] < letters[right, 0]] for ends in (left, right))
    np.maximum.at(letters[:, 2], left, letters[right, 0])  # no path slips between the letters of a word
    middles = (letters[:, 1] + letters[:, 3]) / 2
    gutters = []
    for x in np.arange(letters[:, 0].min(), letters[:, 2].max(), GUTTERS.step):
        to_start = letters[:, 0] - x
        to_end = x - letters[:, 2]
        is_crossed = np.maximum(to_start, to_end) < GUTTERS.clearance
        for distances, behind in ((to_start, to_end), (to_end, to_start)):
            flush = middles[(distances >= GUTTERS.clearance) & (distances < GUTTERS.flush)]
            is_near = is_crossed | ((behind > 0) & (behind < GUTTERS.wide))
            stretches = _clear_stretches(flush, middles[is_crossed], GUTTERS.min_rows)
            stretches += _clear_stretches(flush, middles[is_near], GUTTERS.min_wide_rows)
            for top, bottom in stretches:
                gutters.append((x - GUTTERS.clearance / 2, top - 1, x + GUTTERS.clearance / 2, bottom + 1))
    return as_rows(gutters) * x_height


def _clear_stretches(flush: np.ndarray, crossings: np.ndarray, min_rows: int) -> list[tuple[float, float]]:
    """Return the first and the last height of each long run of flush rows that no crossing interrupts."""
    rows = flush[np.diff(flush, prepend=-np.inf) > GUTTERS.row_distance]
    is_interrupted = (np.diff(np.searchsorted(crossings, rows)) > 0) | (np.diff(rows) > GUTTERS.max_gap)
    bounds = np.concatenate([[0], np.flatnonzero(is_interrupted) + 1, [len(rows)]])
    return [(rows[bounds[run]], rows[bounds[run + 1] - 1]) for run in np.flatnonzero(np.diff(bounds) >= min_rows)]
