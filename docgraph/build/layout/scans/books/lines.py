"""Link a book's letters into words and lines. Each link is to the next neighbour only, so a line may be curved."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from docgraph.build.layout.grouping.links import linked_groups, near_pairs
from docgraph.build.layout.scans.books.marks import x_height_of
from docgraph.core.box import Box, areas, as_rows, centres, hull, shared_areas


@dataclass(frozen=True)
class BookLineSettings:
    """Lengths are in x-heights: those of the words in question, or the page's if that is larger."""

    letter_gap: float = 0.45
    word_gap: float = 3.8
    dash_gap: float = 6  # from a page number to the dash beside it
    widest_gap: float = 12  # a gap is bridged up to this width where a line runs on above or below it
    bridge_reach: float = 3.8  # how far its baseline may be
    shared_height: float = 0.55  # of the lower of two letters or words
    height_ratio: float = 3.2
    flat: float = 0.5  # a lower mark is a dash
    marker_width: float = 4.5
    point_reach: float = 0.8
    max_points: int = 3  # in a row
    baseline_slack: float = 0.2
    fragment_letters: int = 6  # a line of no more may be accents or broken pieces of another
    fragment_share: float = 0.35  # of its area, that then lies in the other's box


BOOK_LINES = BookLineSettings()


@dataclass(frozen=True, eq=False)
class PrintedLine:
    """The words of a line from the left, each as the boxes of its letters."""

    words: Sequence[np.ndarray]

    @cached_property
    def letters(self) -> np.ndarray:
        return np.vstack(self.words)

    @cached_property
    def box(self) -> Box:
        return Box(*hull(self.letters).tolist())

    @cached_property
    def x_height(self) -> float:
        return x_height_of(self._full_letters)

    @cached_property
    def baseline(self) -> float:
        return float(np.median(self._full_letters[:, 3]))

    @cached_property
    def n_level_letters(self) -> int:
        """How many letters stand on the same baseline as the one before. Few do in dirt, or in an ornament."""
        steps = np.abs(np.diff(self._full_letters[:, 3]))
        return int(np.count_nonzero(steps < BOOK_LINES.baseline_slack * self.x_height))

    @property
    def baseline_share(self) -> float:
        """The share of its marks that stand on its baseline."""
        return float(np.mean(np.abs(self.letters[:, 3] - self.baseline) < BOOK_LINES.baseline_slack * self.x_height))

    @property
    def has_dashes_round_it(self) -> bool:
        """As a page number often has."""
        ends = self.letters[[0, -1]]
        return bool((ends[:, 3] - ends[:, 1] < BOOK_LINES.flat * (ends[:, 2] - ends[:, 0])).all())

    @property
    def spaces(self) -> np.ndarray:
        """The white between each word and the next."""
        boxes = as_rows(map(hull, self.words))
        return boxes[1:, 0] - np.maximum.accumulate(boxes[:-1, 2])

    def split(self, gap: float) -> list[PrintedLine]:
        """Cut the line at each space that is wider than `gap`."""
        return self.cut_before((np.flatnonzero(self.spaces > gap) + 1).tolist())

    def cut_before(self, words: Sequence[int]) -> list[PrintedLine]:
        """Cut the line before each of these words."""
        bounds = [0, *words, len(self.words)]
        return [PrintedLine(self.words[start:stop]) for start, stop in zip(bounds, bounds[1:])]

    @cached_property
    def _full_letters(self) -> np.ndarray:
        heights = self.letters[:, 3] - self.letters[:, 1]
        return self.letters[heights >= BOOK_LINES.flat * np.percentile(heights, 75)]


def find_lines(letters: np.ndarray, barriers: np.ndarray, x_height: float) -> list[PrintedLine]:
    """Group letters into lines that cross none of the `barriers`, which are gutters, rules and initials."""
    letters = letters[np.argsort(letters[:, 0], kind="stable")]
    sizes = np.maximum((letters[:, 3] - letters[:, 1]) / 2, x_height)
    left, right = _level_pairs(letters, BOOK_LINES.letter_gap * sizes, barriers, x_height)
    words = [letters[group] for group in linked_groups(len(letters), left, right)]

    cores = as_rows(map(_core, words))
    sizes = np.maximum(cores[:, 3] - cores[:, 1], x_height)
    left, right = _nearest(cores, *_level_pairs(cores, BOOK_LINES.word_gap * sizes, barriers, x_height))
    lines = [PrintedLine([words[word] for word in group]) for group in linked_groups(len(words), left, right)]
    return _bridged(_without_fragments(lines), barriers, x_height)


def with_markers(lines: Sequence[PrintedLine], area: Box, x_height: float) -> list[PrintedLine]:
    """Give a line back the number or the star that hangs before it, beyond the edge of its column."""
    boxes = boxes_of(lines)
    left, right = _nearest(
        boxes, *_level_pairs(boxes, np.full(len(lines), BOOK_LINES.word_gap * x_height), as_rows([]), x_height)
    )
    is_marker = (boxes[left, 2] - boxes[left, 0] < BOOK_LINES.marker_width * x_height) & (boxes[left, 2] > area.x0)
    groups = linked_groups(len(lines), left[is_marker], right[is_marker])
    return [joined([lines[line] for line in group]) for group in groups]


def with_points(lines: Sequence[PrintedLine], points: np.ndarray, x_height: float) -> list[PrintedLine]:
    """Add the punctuation at either end of each line, without which it would seem indented or short."""
    x, y = centres(points).T
    reach = BOOK_LINES.point_reach * x_height
    longer_lines = []
    for line in lines:
        is_level = (y > line.box.y0) & (y < line.box.y1)
        start, end = line.box.x0, line.box.x1
        for _ in range(BOOK_LINES.max_points):
            is_near = is_level & (points[:, 2] > start - reach) & (points[:, 0] < end + reach)
            start, end = points[is_near, 0].min(initial=start), points[is_near, 2].max(initial=end)
        before, after = points[is_near & (x < line.box.x0)], points[is_near & (x > line.box.x1)]
        longer_lines.append(PrintedLine([word for word in (before, *line.words, after) if len(word)]))
    return longer_lines


def boxes_of(lines: Sequence[PrintedLine]) -> np.ndarray:
    return as_rows(line.box for line in lines)


def cores_of(lines: Sequence[PrintedLine]) -> np.ndarray:
    """Return each line's box without its ascenders and descenders."""
    return as_rows((line.box.x0, line.baseline - line.x_height, line.box.x1, line.baseline) for line in lines)


def joined(lines: Sequence[PrintedLine]) -> PrintedLine:
    return PrintedLine(sorted((word for line in lines for word in line.words), key=lambda word: word[0, 0]))


def _core(word: np.ndarray) -> list[float]:
    top, bottom = np.median(word[:, 1::2], axis=0)
    return [word[:, 0].min(), top, word[:, 2].max(), bottom]


def _level_pairs(
    boxes: np.ndarray, reach: np.ndarray, barriers: np.ndarray, x_height: float
) -> tuple[np.ndarray, np.ndarray]:
    """Return the pairs of boxes in one row, of which the second begins within the first's reach to the right."""
    left, right = near_pairs(boxes, right=reach)
    heights = boxes[:, 3] - boxes[:, 1]
    tops = np.maximum(boxes[left, 1], boxes[right, 1])
    bottoms = np.minimum(boxes[left, 3], boxes[right, 3])
    lower = np.minimum(heights[left], heights[right])
    is_pair = (boxes[left, 0] <= boxes[right, 0]) & (bottoms - tops > BOOK_LINES.shared_height * lower)
    is_pair &= np.maximum(heights[left], heights[right]) < BOOK_LINES.height_ratio * np.maximum(lower, x_height)
    gaps = np.column_stack([boxes[left, 2], tops, boxes[right, 0], bottoms])
    is_pair[is_pair] = ~shared_areas(gaps[is_pair], barriers).any(1)
    return left[is_pair], right[is_pair]


def _nearest(boxes: np.ndarray, left: np.ndarray, right: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Keep each box's nearest link on either side."""
    order = np.argsort(boxes[right, 0] - boxes[left, 2], kind="stable")
    kept = order[
        np.union1d(np.unique(left[order], return_index=True)[1], np.unique(right[order], return_index=True)[1])
    ]
    return left[kept], right[kept]


def _without_fragments(lines: list[PrintedLine]) -> list[PrintedLine]:
    boxes = boxes_of(lines)
    counts = np.array([len(line.letters) for line in lines])
    shares = shared_areas(boxes, boxes) / areas(boxes)[:, None]
    in_longer = (shares * (counts > counts[:, None])).sum(1)
    is_fragment = (counts <= BOOK_LINES.fragment_letters) & (in_longer > BOOK_LINES.fragment_share)
    hosts = np.where(counts > counts[:, None], shares, 0).argmax(1) if lines else counts
    groups = linked_groups(len(lines), np.flatnonzero(is_fragment), hosts[is_fragment])
    return [joined([lines[line] for line in group]) for group in groups]


def _bridged(lines: list[PrintedLine], barriers: np.ndarray, x_height: float) -> list[PrintedLine]:
    """Join the parts of a line that a wide space, or letters too faint to be found, have parted within a paragraph."""
    cores = cores_of(lines)
    reach = np.full(len(lines), BOOK_LINES.widest_gap * x_height)
    left, right = _nearest(cores, *_level_pairs(cores, reach, barriers, x_height))
    gap_start, gap_stop = cores[left, 2, None], cores[right, 0, None]
    spans_gap = (cores[:, 0] < gap_start) & (cores[:, 2] > gap_stop)
    is_near = spans_gap & (np.abs(cores[:, 3] - cores[left, 3, None]) < BOOK_LINES.bridge_reach * x_height)
    is_bridged = is_near.any(1)
    is_dash = cores[:, 3] - cores[:, 1] < BOOK_LINES.flat * x_height
    widest = np.where(is_dash[left] | is_dash[right], BOOK_LINES.dash_gap, BOOK_LINES.word_gap)
    is_bridged |= (gap_stop - gap_start)[:, 0] < widest * x_height
    groups = linked_groups(len(lines), left[is_bridged], right[is_bridged])
    return [joined([lines[line] for line in group]) for group in groups]
