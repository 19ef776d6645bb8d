"""Strokes, fills and images into ruling lines, graphics, pictures and tables."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from docgraph.build.layout.lines import fragments, line_of, rows_of, size_of
from docgraph.build.layout.links import linked_groups, near_pairs
from docgraph.build.layout.settings import SETTINGS
from docgraph.core.box import Box, areas, as_rows, centres, hull
from docgraph.core.document import Line, Region, RegionType, Word, joined_text
from docgraph.io.layouts.boxes import rule_type

_DENSEST_FIGURE = 0.3  # a box with more of its area in words is a frame round text
_MOST_MARKS = 3000  # more than this are first merged on a grid


def _clusters(boxes: np.ndarray, gap: float) -> list[np.ndarray]:
    if len(boxes) > _MOST_MARKS:
        boxes = boxes[np.unique(np.round(boxes / (3 * gap)), axis=0, return_index=True)[1]]
    groups = [boxes[group] for group in linked_groups(len(boxes), *near_pairs(boxes, *[gap / 2] * 4))]
    hulls = as_rows(map(hull, groups))
    return [np.vstack([groups[i] for i in own]) for own in linked_groups(len(hulls), *near_pairs(hulls, 0, 0, 0, 0))]


def _is_thin(boxes: np.ndarray, em: float) -> np.ndarray:
    short, long = np.sort(boxes[:, 2:] - boxes[:, :2], 1).T
    return (short < SETTINGS.rule_thickness * em) | ((short < em) & (long > 30 * short))


def _rows(words: Sequence[Word]) -> list[list[Line]]:
    return rows_of(fragments(words)) if words else []


def _is_tabular(rows: list[list[Line]], width: float, em: float) -> bool:
    """Most rows have several short cells, unlike two columns of prose, and share a gap."""
    cells = as_rows(cell.box for row in rows for cell in row)
    if 2 * sum(len(row) > 1 for row in rows) <= len(rows) or np.median(cells[:, 2] - cells[:, 0]) > min(
        width / 3, 14 * em
    ):
        return False
    gaps = np.array([(a.box.x1, b.box.x0) for row in rows for a, b in zip(row, row[1:])])
    crossing = ((gaps[:, 0] <= gaps[:300, :1]) & (gaps[:, 1] > gaps[:300, :1])).sum(1)
    return bool(2 * crossing.max() > len(rows))


def _region(box: np.ndarray, kind: RegionType, words: Sequence[Word]) -> Region:
    rows = _rows(words)
    lines = [line_of([word for cell in row for word in cell.words]) for row in rows]
    table = "\n".join("\t".join(cell.text for cell in row) for row in rows)
    return Region(
        "", Box(*box.tolist()), kind, table if kind == "table" else joined_text([line.text for line in lines]), lines
    )


def find_figures(
    paths: np.ndarray, images: np.ndarray, words: Sequence[Word], page_area: float, em: float
) -> tuple[list[Region], list[Word]]:
    """The regions that are not text, with the words that they hold; and the words that are left."""
    boxes = as_rows(word.box for word in words)
    middles, is_free, regions, thin = centres(boxes), np.ones(len(words), bool), [], [np.zeros((0, 4))]

    def within(box: np.ndarray, margin: float = 0) -> np.ndarray:
        return np.flatnonzero(is_free & (middles > box[:2] - margin).all(1) & (middles < box[2:] + margin).all(1))

    def claim(box: np.ndarray, kind: RegionType, held: np.ndarray) -> None:
        is_free[held] = False
        regions.append(_region(hull(np.vstack([box, boxes[held]])), kind, [words[i] for i in held]))

    marks = np.vstack([paths, images])
    marks = marks[(areas(marks) < 0.7 * page_area) | (len(words) == 0)]  # a larger one is the background
    for cluster in _clusters(marks, SETTINGS.figure_gap * em):
        box, is_thin = hull(cluster), _is_thin(cluster, em)
        held, size = within(box), box[2:] - box[:2]
        if is_thin.all() and size.min() < 1.5 * em:
            thin.append(box[None] if _is_thin(box[None], em)[0] else cluster)
        elif (
            is_thin.mean() > 0.5
            and len(held) > 3
            and areas(boxes[held]).sum() > 0.08 * areas(box)
            and _is_tabular(_rows([words[i] for i in held]), size[0], em)
        ):
            claim(box, "table", held)
        elif areas(boxes[held]).sum() > _DENSEST_FIGURE * areas(box) or (is_thin.all() and len(cluster) < 6):
            thin.append(cluster[is_thin])
        elif size.max() > 1.5 * em:
            pictured = areas(images[(centres(images) > box[:2]).all(1) & (centres(images) < box[2:]).all(1)]).sum()
            labels = _axis_labels(words, within(box, 8 * em), box, em)
            claim(box, "picture" if pictured > 0.5 * areas(box) else "graphic", np.union1d(held, np.array(labels, int)))
    rules = np.vstack(thin)
    rules = rules[
        (rules[:, 2:] - rules[:, :2]).max(1, initial=0) > 3 * em
    ]  # shorter ones underline, or divide fractions
    for box in _open_tables(
        rules, em, lambda band: _is_tabular(_rows([words[i] for i in within(band)]), band[2] - band[0], em)
    ):
        claim(box, "table", within(box))
        rules = rules[~((centres(rules) >= box[:2]).all(1) & (centres(rules) <= box[2:]).all(1))]
    regions += [Region("", own, rule_type(own)) for own in (Box(*rule) for rule in rules.tolist())]
    return regions, [word for word, free in zip(words, is_free.tolist()) if free]


def _axis_labels(words: Sequence[Word], nearby: np.ndarray, box: np.ndarray, em: float) -> list[int]:
    """Short runs of words that lie wholly beside a figure. A caption is longer, or further off."""
    number = {id(words[i]): i for i in nearby}
    return [
        number[id(word)]
        for piece in (fragments([words[i] for i in nearby]) if len(nearby) else [])
        if (
            np.abs(np.clip(piece.box, np.tile(box[:2], 2), np.tile(box[2:], 2)) - piece.box) < [3 * em, 2 * em] * 2
        ).all()
        and (piece.box.width < 3 * em or size_of(piece) < 0.85 * em)
        for word in piece.words
    ]


def take_axis_titles(
    figures: Sequence[Region], frames: Sequence[Sequence[Region]], em: float, *, are_turned: bool = False
) -> tuple[list[Region], list[list[Region]]]:
    """Graphics take in the few words that are centred right against them. A caption has a number, and stays out."""
    taken, along, across = set[int](), int(are_turned), int(not are_turned)
    titles = [
        region
        for frame in frames
        for region in frame
        if len(region.lines) == 1
        and (are_turned or (len(region.text.split()) < 4 and not any(map(str.isdigit, region.text))))
    ]

    def belongs(title: Box, figure: Box) -> bool:
        gap = max(title[across] - figure[across + 2], figure[across] - title[across + 2])
        shift = abs(title[along] + title[along + 2] - figure[along] - figure[along + 2]) / 2
        length, room = (box[along + 2] - box[along] for box in (title, figure))
        return gap < (1.5 if are_turned else 0.6) * em and shift < 0.2 * room and length < room

    def grown(figure: Region) -> Region:
        own = [title for title in titles if id(title) not in taken and belongs(title.box, figure.box)]
        taken.update(map(id, own))
        return replace(
            figure,
            box=Box.around(region.box for region in (figure, *own)),
            text=" ".join(region.text for region in (figure, *own) if region.text),
            lines=[line for region in (figure, *own) for line in region.lines],
        )

    figures = [grown(figure) if figure.type == "graphic" else figure for figure in figures]
    return figures, [left for frame in frames if (left := [region for region in frame if id(region) not in taken])]


def _open_tables(rules: np.ndarray, em: float, is_tabular: Callable[[np.ndarray], bool]) -> list[np.ndarray]:
    """Tables that have only horizontal lines: tabular text between rules of one length."""
    level = rules[rules[:, 2] - rules[:, 0] > 8 * em]
    level = level[np.argsort(level[:, 1])]
    bands = []
    for i, rule in enumerate(level):
        below = level[i + 1 :][(np.abs(level[i + 1 :, ::2] - rule[::2]) < em).all(1)]
        if len(below) and is_tabular(band := hull(np.stack([rule, below[0]]))):
            bands.append(band)
    return [hull(cluster) for cluster in _clusters(as_rows(bands), 0.1 * em)]
