"""Group strokes, fills and images into ruling lines, graphics and pictures."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from docgraph.build.layout.grouping.axes import AXES, axis_labels
from docgraph.build.layout.grouping.decoration import backdrops
from docgraph.build.layout.grouping.legacy import LEGACY_TABLES, is_grid_table, tabular_bands
from docgraph.build.layout.grouping.lines import fragments, merged_line, rows_of
from docgraph.build.layout.grouping.links import linked_groups, near_pairs, pairs_within
from docgraph.core.box import Box, areas, as_rows, centres, hull
from docgraph.core.document import Region, RegionType, Word, joined_text
from docgraph.io.layouts.boxes import rule_type

_MAX_MARKS = 3000  # more than this are first merged on a grid
_GRID_GAPS = 3  # the side of that grid's cells, in gaps between figures


@dataclass(frozen=True)
class FigureSettings:
    """Lengths are in ems. Looser bounds give more figures, which take words away from the text."""

    background_share: float = 0.7  # of the page; a larger mark is its background
    gap: float = 0.8  # marks that lie closer are one figure
    smallest: float = 1.5  # a figure's longer side; a cluster of lines with a shorter short side is ruling
    picture_share: float = 0.5  # of a picture, that images cover
    densest: float = 0.3  # a box with more of its area in words is a frame round text
    max_frame_marks: int = 5  # so are this few lines

    rule_thickness: float = 0.4
    rule_aspect: float = 30  # a mark up to one em thick is a line too, if it is so many times as long
    shortest_rule: float = 3  # shorter lines underline, or divide fractions


FIGURES = FigureSettings()


class _FreeWords:
    """A page's words, of which each figure takes those that it holds."""

    def __init__(self, words: Sequence[Word]) -> None:
        self.boxes = as_rows(word.box for word in words)
        self._words = words
        self._centres = centres(self.boxes)
        self._is_free = np.ones(len(words), bool)

    def within(self, box: np.ndarray, margin: float = 0) -> np.ndarray:
        """Return the numbers of the free words whose centres lie in the box."""
        is_inside = (self._centres > box[:2] - margin).all(1) & (self._centres < box[2:] + margin).all(1)
        return np.flatnonzero(self._is_free & is_inside)

    def words(self, numbers: np.ndarray) -> list[Word]:
        return [self._words[number] for number in numbers]

    def remaining(self) -> list[Word]:
        return self.words(np.flatnonzero(self._is_free))

    def take(self, numbers: np.ndarray, box: np.ndarray, kind: RegionType) -> Region:
        """Make a region of the box and these words, which are then no longer free."""
        self._is_free[numbers] = False
        rows = rows_of(fragments(self.words(numbers)))
        lines = [merged_line(row) for row in rows]
        if kind == "table":
            text = "\n".join("\t".join(piece.text for piece in row) for row in rows)
        else:
            text = joined_text([line.text for line in lines])
        whole = hull(np.vstack([box, self.boxes[numbers]]))
        return Region("", Box(*whole.tolist()), kind, text, lines)


def find_figures(
    paths: np.ndarray,
    images: np.ndarray,
    words: Sequence[Word],
    page_area: float,
    em: float,
    *,
    curves: np.ndarray | None = None,
    legacy: bool = False,
) -> tuple[list[Region], list[Word]]:
    """Return the regions that are not text, with the words that they hold, and the words that are left.

    `curves` has the boxes of the paths that are no rectangles. Where that is known, decoration is told from figures.
    With `legacy` it is not, and tables are found here.
    """
    marks = np.vstack([paths, images])
    if words:
        marks = marks[areas(marks) < FIGURES.background_share * page_area]
    free = _FreeWords(words)
    regions = []
    loose_lines = [np.zeros((0, 4))]
    clusters = deque(_clusters(marks, FIGURES.gap * em))
    while clusters:
        cluster = clusters.popleft()
        box = hull(cluster)
        sides = box[2:] - box[:2]
        is_line = _is_line(cluster, em)
        if is_line.all() and sides.min() < FIGURES.smallest * em:
            loose_lines.append(box[None] if _is_line(box[None], em)[0] else cluster)
            continue
        held = free.within(box)
        if legacy and is_grid_table(box, is_line, free.words(held), em):
            regions.append(free.take(held, box, "table"))
            continue
        is_border = is_line.all() and len(cluster) <= FIGURES.max_frame_marks
        if is_border or areas(free.boxes[held]).sum() > FIGURES.densest * areas(box):
            loose_lines.append(cluster[is_line])
            continue
        is_behind = None
        if curves is not None and not legacy:
            is_behind = backdrops(cluster, free.words(held), np.vstack([curves, images]), page_area)
        if is_behind is not None:
            loose_lines.append(cluster[is_line])
            rest = cluster[~is_line & ~is_behind]
            if len(rest) < len(cluster):  # or else it is a border of small ornaments
                clusters += _clusters(rest, FIGURES.gap * em)
        elif sides.max() > FIGURES.smallest * em:
            regions.append(_take_figure(free, held, box, images, em))

    rules = np.vstack(loose_lines)
    rules = rules[(rules[:, 2:] - rules[:, :2]).max(1, initial=0) > FIGURES.shortest_rule * em]
    if legacy:
        bands = tabular_bands(rules, lambda band: free.words(free.within(band)), em)
        for box in map(hull, _clusters(bands, LEGACY_TABLES.band_gap * em)):
            regions.append(free.take(free.within(box), box, "table"))
            rules = rules[~((centres(rules) >= box[:2]) & (centres(rules) <= box[2:])).all(1)]
    for corners in rules.tolist():
        rule = Box(*corners)
        regions.append(Region("", rule, rule_type(rule)))
    return regions, free.remaining()


def outside(marks: np.ndarray, tables: Sequence[Region], em: float) -> np.ndarray:
    """Keep the marks that are no part of a table."""
    for table in tables:
        is_inside = (marks[:, :2] > np.subtract(table.box[:2], em)) & (marks[:, 2:] < np.add(table.box[2:], em))
        marks = marks[~is_inside.all(1)]
    return marks


def _clusters(boxes: np.ndarray, gap: float) -> list[np.ndarray]:
    """Group the boxes that lie within `gap` of each other, and then the groups that overlap."""
    if len(boxes) > _MAX_MARKS:
        on_grid = np.round(boxes / (_GRID_GAPS * gap))
        boxes = boxes[np.unique(on_grid, axis=0, return_index=True)[1]]
    groups = [boxes[group] for group in linked_groups(len(boxes), *pairs_within(boxes, gap))]
    hulls = as_rows(map(hull, groups))
    overlapping = linked_groups(len(hulls), *near_pairs(hulls))
    return [np.vstack([groups[member] for member in members]) for members in overlapping]


def _is_line(boxes: np.ndarray, em: float) -> np.ndarray:
    short, long = np.sort(boxes[:, 2:] - boxes[:, :2], 1).T
    return (short < FIGURES.rule_thickness * em) | ((short < em) & (long > FIGURES.rule_aspect * short))


def _take_figure(free: _FreeWords, held: np.ndarray, box: np.ndarray, images: np.ndarray, em: float) -> Region:
    """Make a picture or a graphic, with the words that it holds and the labels of its axes."""
    is_inside = (centres(images) > box[:2]).all(1) & (centres(images) < box[2:]).all(1)
    is_picture = areas(images[is_inside]).sum() > FIGURES.picture_share * areas(box)
    nearby = free.within(box, AXES.search_margin * em)
    labels = nearby[axis_labels(free.words(nearby), box, em)]
    return free.take(np.union1d(held, labels), box, "picture" if is_picture else "graphic")
