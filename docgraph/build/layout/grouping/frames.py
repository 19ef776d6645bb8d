"""Group lines into frames, which white space surrounds."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from docgraph.build.layout.grouping.lines import size_of
from docgraph.build.layout.grouping.links import linked_groups, near_pairs
from docgraph.build.layout.grouping.paragraphs import Paragraph, split_paragraphs
from docgraph.core.box import areas, as_rows, shared_areas
from docgraph.core.document import Line

type Frame = list[Paragraph]


@dataclass(frozen=True)
class FrameSettings:
    """Lengths are in ems. Wider gaps keep airy text together, and join more of what merely lies near it."""

    line_gap: float = 1.6  # lines further apart are in different frames
    min_drop: float = 0.4  # a line's middle lies at least so far below that of the line above
    drop_slack: float = 0.5  # a line that is only so much further down than the nearest is next below too
    body_percentile: float = 80  # of the lines' sizes: the body text's
    leading_percentile: float = 40  # of the gaps between lines: the usual one
    min_gaps: int = 4  # with fewer, the usual gap is taken to be the default
    default_leading: float = 0.35
    wide_gap: float = 0.15  # beyond the usual gap
    white_share: float = 0.5  # of a gap, which white rectangles must cover to part its two lines


FRAMES = FrameSettings()


def find_frames(lines: Sequence[Line], white: np.ndarray, forced: np.ndarray, rules: np.ndarray) -> list[Frame]:
    """Join the lines that neither a `white` rectangle nor a ruling line parts, and split them into paragraphs.

    The `forced` white rectangles, of further steps, part lines however close.
    """
    boxes = as_rows(line.box for line in lines)
    sizes = np.array([size_of(line) for line in lines])
    upper, lower = _stacked(boxes, sizes)
    gaps = gaps_between(boxes[upper], boxes[lower])
    heights = gaps[:, 3] - gaps[:, 1]
    leading = FRAMES.default_leading
    if len(gaps) >= FRAMES.min_gaps:
        leading = float(np.percentile(heights / sizes[upper], FRAMES.leading_percentile))

    # Widely spaced text has white rectangles between all its lines, and large type has wider gaps than the usual.
    is_wide = heights > (leading + FRAMES.wide_gap) * np.minimum(sizes[upper], sizes[lower])
    white_areas = shared_areas(gaps, white).sum(1) * is_wide + shared_areas(gaps, forced).sum(1)
    is_white = (white_areas > FRAMES.white_share * areas(gaps)) & (heights > 0)
    is_joined = ~is_white & ~shared_areas(gaps, rules).any(1)
    upper, lower = upper[is_joined], lower[is_joined]

    groups = linked_groups(len(lines), upper, lower)
    frame_of = {line: frame for frame, group in enumerate(groups) for line in group}
    body_size = float(np.percentile(sizes, FRAMES.body_percentile))
    frames: list[Frame] = [[] for _ in groups]
    for column in _columns(len(lines), upper, lower):
        column.sort(key=lambda line: boxes[line, 1])
        column_lines = [lines[line] for line in column]
        frames[frame_of[column[0]]] += split_paragraphs(column_lines, sizes[column].tolist(), leading, body_size)
    return frames


def _stacked(boxes: np.ndarray, sizes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the pairs of lines of which the second is next below the first."""
    upper, lower = near_pairs(boxes, down=FRAMES.line_gap * sizes)
    middles = (boxes[:, 1] + boxes[:, 3]) / 2
    is_below = middles[lower] - middles[upper] > FRAMES.min_drop * np.minimum(sizes[upper], sizes[lower])
    upper, lower = upper[is_below], lower[is_below]
    drops = middles[lower] - middles[upper]

    to_nearest_below = np.full(len(boxes), np.inf)
    to_nearest_above = np.full(len(boxes), np.inf)
    np.minimum.at(to_nearest_below, upper, drops)
    np.minimum.at(to_nearest_above, lower, drops)
    is_next = drops < to_nearest_below[upper] + FRAMES.drop_slack * sizes[upper]
    is_next &= drops < to_nearest_above[lower] + FRAMES.drop_slack * sizes[lower]
    return upper[is_next], lower[is_next]


def gaps_between(upper: np.ndarray, lower: np.ndarray) -> np.ndarray:
    """Return the box between each upper box and its lower one, as wide as both are."""
    left = np.maximum(upper[:, 0], lower[:, 0])
    right = np.minimum(upper[:, 2], lower[:, 2])
    return np.column_stack([left, upper[:, 3], right, lower[:, 1]])


def _columns(count: int, upper: np.ndarray, lower: np.ndarray) -> list[list[int]]:
    """Return the chains of lines. Where a line has two neighbours on one side, columns begin or end."""
    has_one_below = np.bincount(upper, minlength=count)[upper] == 1
    has_one_above = np.bincount(lower, minlength=count)[lower] == 1
    is_chain = has_one_below & has_one_above
    return linked_groups(count, upper[is_chain], lower[is_chain])
