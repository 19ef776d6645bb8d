"""The lower part of the page graph: words and lines. docs/pages.md lists their attributes and relations."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from docgraph.build.layout.graph.kinds import kind_of, word_key
from docgraph.build.layout.graph.lines import TextLine, are_touching
from docgraph.core.box import as_rows
from docgraph.core.graph import Columns, Graph
from docgraph.core.runs import offsets_of


@dataclass(frozen=True)
class RelationSettings:
    """Lengths are in ems of the page's body text."""

    reach: float = 6.0  # up and down, within which a neighbour is looked for
    no_neighbour: float = 99.0  # the gap on a side that has none
    aligned: float = 0.4
    overlap_bonus: float = 0.2  # by so much a box that overlaps fully counts as nearer
    near_words: int = 12  # so many words of text round each word may be its caption
    near_reach: float = 4.5  # up and down
    across: float = 8.0  # so far to the side is as near as one em up or down
    along_row: float = 25.0  # and so far within the row, as a total may stand a page's width from its caption
    block: int = 64  # boxes that are compared with their surroundings at a time


RELATIONS = RelationSettings()
EDGE_LABELS = ("word_to_right", "word_on_top", "line_to_right", "line_on_top", "near", "next_word", "part_of")
NODE_ATTRIBUTES = (
    *("level", "text", "key", "kind", "form", "opening", "ending", "length", "size", "bold"),
    *("starts_line", "ends_line", "is_joined", "words", "capitalised", "figures", "in_picture", "starts_block"),
    *("x", "y", "width", "height", "left", "right", "top", "lines_higher"),
    *("gap_left", "gap_right", "gap_above", "gap_below"),
)
EDGE_ATTRIBUTES = ("label", "dx", "dy", "same_row", "same_column", "aligned_left", "aligned_centre", "aligned_right")
NOBODY = -1


class Neighbours(NamedTuple):
    """For each box, the number of the nearest on each side, or NOBODY."""

    left: np.ndarray
    right: np.ndarray
    above: np.ndarray
    below: np.ndarray


class WordGraph(NamedTuple):
    """The nodes of `graph` are the words in reading order, and then the lines. The arrays have a row for each node."""

    graph: Graph
    boxes: np.ndarray
    neighbours: Neighbours
    em: float


def word_graph(lines: Sequence[TextLine], width: float, height: float) -> WordGraph:
    """Build the graph of some `text_lines`, at least one, on a page of this size."""
    words = [word for line in lines for word in line.words]
    starts = offsets_of([len(line.words) for line in lines])[:-1]
    word_boxes = as_rows(word.box for word in words)
    corners = [np.minimum.reduceat(word_boxes[:, :2], starts), np.maximum.reduceat(word_boxes[:, 2:], starts)]
    line_boxes = np.hstack(corners)
    boxes = np.vstack([word_boxes, line_boxes])

    word_columns = _word_columns(lines, starts)
    em = _body_size(word_columns["size"], word_columns["length"])
    columns = _stacked(word_columns, _line_columns(lines, starts, word_columns))
    columns["size"] /= em

    word_neighbours = nearest_boxes(word_boxes / em)
    line_neighbours = nearest_boxes(line_boxes / em)
    moved = [np.where(side == NOBODY, NOBODY, side + len(words)) for side in line_neighbours]
    neighbours = Neighbours(*map(np.concatenate, zip(word_neighbours, moved)))
    columns |= _places(boxes, line_boxes[~columns["in_picture"][len(words) :]], width, height) | _gaps(
        boxes / em, neighbours
    )

    numbers = np.arange(len(words))
    line_of_word = len(words) + np.cumsum(word_columns["starts_line"]) - 1
    is_text = word_columns["kind"] == "text"
    pairs = [
        _facing_pairs(word_neighbours.left, word_neighbours.right),
        _facing_pairs(word_neighbours.above, word_neighbours.below),
        _facing_pairs(line_neighbours.left, line_neighbours.right) + len(words),
        _facing_pairs(line_neighbours.above, line_neighbours.below) + len(words),
        _near_pairs(word_boxes / em, is_text, word_neighbours.above),
        np.column_stack([numbers[:-1], numbers[1:]]),
        np.column_stack([numbers, line_of_word]),
    ]
    edges = np.vstack(pairs).astype(np.int32)
    labels = np.repeat(np.array(EDGE_LABELS, object), [len(part) for part in pairs])
    edge_columns = {"label": labels} | _offsets(boxes[edges[:, 0]] / em, boxes[edges[:, 1]] / em)
    graph = Graph(len(boxes), edges, node_attrs=columns, edge_attrs=edge_columns, directed=True)
    return WordGraph(graph, boxes, neighbours, em)


# Attributes


def _objects(values: Sequence[object]) -> np.ndarray:
    return np.fromiter(values, object, len(values))


@lru_cache(maxsize=50_000)
def _spelling(text: str) -> tuple[str, str, str, str, str]:
    """Give a word's key, kind, form, opening and ending."""
    signs = ("A" if c.isupper() else "a" if c.isalpha() else "0" if c.isdigit() else c for c in text)
    form = re.sub(r"(.)\1+", r"\1", "".join(signs))
    return word_key(text), kind_of(text), form, form[0], form[-1]


def _word_columns(lines: Sequence[TextLine], starts: np.ndarray) -> Columns:
    words = [word for line in lines for word in line.words]
    keys, kinds, forms, openings, endings = map(_objects, zip(*(_spelling(word.text) for word in words)))
    starts_line = np.zeros(len(words), bool)
    starts_line[starts] = True
    is_joined = np.array([False, *(are_touching(before, word) for before, word in pairwise(words))])
    return {
        "level": np.full(len(words), "word", object),
        "text": _objects([word.text for word in words]),
        "key": keys,
        "kind": kinds,
        "form": forms,
        "opening": openings,
        "ending": endings,
        "length": np.array([len(word.text) for word in words], float),
        "size": np.array([word.size for word in words], float),
        "bold": np.array([word.bold for word in words], bool),
        "starts_line": starts_line,
        "ends_line": np.roll(starts_line, -1),
        "is_joined": is_joined & ~starts_line,
    }


def _line_columns(lines: Sequence[TextLine], starts: np.ndarray, words: Columns) -> Columns:
    counts = np.diff(starts, append=len(words["text"]))
    lengths = np.add.reduceat(words["length"], starts)
    blocks = np.array([line.block for line in lines])

    def mean(values: np.ndarray) -> np.ndarray:
        return np.add.reduceat(values * words["length"], starts) / lengths

    return {
        "level": np.full(len(lines), "line", object),
        "text": _objects([" ".join(word.text for word in line.words) for line in lines]),
        "opening": words["opening"][starts],
        "ending": words["ending"][starts + counts - 1],
        "length": lengths + counts - 1,
        "size": mean(words["size"]),
        "bold": mean(words["bold"]) > 0.5,
        "words": counts.astype(float),
        "capitalised": mean(words["opening"] == "A"),
        "figures": mean(words["kind"] != "text"),
        "in_picture": np.array([line.region.type == "picture" for line in lines]),
        "starts_block": np.diff(blocks, prepend=-1) > 0,
    }


def _body_size(sizes: np.ndarray, lengths: np.ndarray) -> float:
    by_size = np.argsort(sizes)
    letters = np.cumsum(lengths[by_size])
    return float(sizes[by_size[np.searchsorted(letters, letters[-1] / 2)]]) or 1.0


def _stacked(words: Columns, lines: Columns) -> Columns:
    """What a level lacks is NaN in a column of numbers, False in one of flags, and None in any other."""
    columns = {}
    for name, known in (words | lines).items():
        blank = {"f": np.nan, "b": False}.get(known.dtype.kind)
        parts = [level.get(name, np.full(len(level["level"]), blank, known.dtype)) for level in (words, lines)]
        columns[name] = np.concatenate(parts)
    return columns


def _places(boxes: np.ndarray, line_boxes: np.ndarray, width: float, height: float) -> Columns:
    """The lines of a logo are left out of `line_boxes`, as only OCR finds them."""
    left, top, right, bottom = (boxes / [width or 1, height or 1, width or 1, height or 1]).T
    line_middles = np.sort(line_boxes[:, 1] + line_boxes[:, 3]) / 2
    return {
        "x": (left + right) / 2,
        "y": (top + bottom) / 2,
        "width": right - left,
        "height": bottom - top,
        "left": left,
        "right": right,
        "top": top,
        "lines_higher": np.searchsorted(line_middles, boxes[:, 1]).astype(float),
    }


def _gaps(boxes: np.ndarray, neighbours: Neighbours) -> Columns:
    x0, y0, x1, y1 = boxes.T
    left, right, above, below = neighbours
    gaps = {"left": x0 - x1[left], "right": x0[right] - x1, "above": y0 - y1[above], "below": y0[below] - y1}
    sides = zip(gaps.items(), neighbours)
    return {f"gap_{name}": np.where(side == NOBODY, RELATIONS.no_neighbour, gap) for (name, gap), side in sides}


def _offsets(first: np.ndarray, second: np.ndarray) -> Columns:
    """Describe where the second end of each edge lies from its first."""
    x0, y0, x1, y1 = (second - first).T
    return {
        "dx": x0,
        "dy": (y0 + y1) / 2,
        "same_row": _share_row(first, second),
        "same_column": _overlap(first, second, axis=0) > 0,
        "aligned_left": np.abs(x0) <= RELATIONS.aligned,
        "aligned_centre": np.abs(x0 + x1) / 2 <= RELATIONS.aligned,
        "aligned_right": np.abs(x1) <= RELATIONS.aligned,
    }


# Relations


def _overlap(first: np.ndarray, second: np.ndarray, axis: int) -> np.ndarray:
    """Negative where there is a gap."""
    return np.minimum(first[..., axis + 2], second[..., axis + 2]) - np.maximum(first[..., axis], second[..., axis])


def _share_row(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    lower = np.minimum(first[..., 3] - first[..., 1], second[..., 3] - second[..., 1])
    return _overlap(first, second, axis=1) > lower / 2


def _surroundings(boxes: np.ndarray, reach: float) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Yield a few boxes at a time, with all that lie within `reach` above or below them. No table is then large."""
    middles = (boxes[:, 1] + boxes[:, 3]) / 2
    from_top = np.argsort(middles, kind="stable")
    middles = middles[from_top]
    for start in range(0, len(boxes), RELATIONS.block):
        block = slice(start, start + RELATIONS.block)
        first = np.searchsorted(middles, middles[block][0] - reach, "left")
        last = np.searchsorted(middles, middles[block][-1] + reach, "right")
        yield from_top[block], from_top[first:last]


def nearest_boxes(boxes: np.ndarray) -> Neighbours:
    """Find each box's neighbours in its row and in its column. The boxes are in ems."""
    nearest = np.full((len(Neighbours._fields), len(boxes)), NOBODY)
    middles = (boxes[:, :2] + boxes[:, 2:]) / 2
    for rows, others in _surroundings(boxes, RELATIONS.reach):
        first, second = boxes[rows, None], boxes[others]
        dx = middles[others, 0] - middles[rows, 0, None]
        dy = middles[others, 1] - middles[rows, 1, None]
        in_row = _share_row(first, second)
        shared_width = _overlap(first, second, axis=0)
        in_column = (shared_width > 0) & ~in_row & (np.abs(dy) <= RELATIONS.reach)
        # Of several boxes in one row above or below, the one that overlaps most is the nearest.
        column_gaps = np.abs(dy) - RELATIONS.overlap_bonus * shared_width / (first[..., 2] - first[..., 0] + 1e-6)
        sides = [
            (in_row & (dx < 0), -shared_width),
            (in_row & (dx > 0), -shared_width),
            (in_column & (dy < 0), column_gaps),
            (in_column & (dy > 0), column_gaps),
        ]
        for side, (is_candidate, gaps) in zip(nearest, sides):
            best = np.where(is_candidate, gaps, np.inf).argmin(1)
            side[rows] = np.where(is_candidate.any(1), others[best], NOBODY)
    return Neighbours(*nearest)


def _facing_pairs(behind: np.ndarray, ahead: np.ndarray) -> np.ndarray:
    """Pair the boxes of which either is the other's nearest, the upper or the left one first."""
    has_ahead = np.flatnonzero(ahead != NOBODY)
    is_one_sided = (behind != NOBODY) & (ahead[behind] != np.arange(len(ahead)))
    has_behind = np.flatnonzero(is_one_sided)
    firsts = np.concatenate([has_ahead, behind[has_behind]])
    return np.column_stack([firsts, np.concatenate([ahead[has_ahead], has_behind])])


def _near_pairs(boxes: np.ndarray, is_text: np.ndarray, above: np.ndarray) -> np.ndarray:
    """Pair each word with the words of text round it, and a figure also with the heading of its column."""
    pairs = [_heading_pairs(boxes, is_text, above)]
    middles = (boxes[:, 1] + boxes[:, 3]) / 2
    for rows, others in _surroundings(boxes, RELATIONS.near_reach):
        others = others[is_text[others]]
        first, second = boxes[rows, None], boxes[others]
        dy = np.abs(middles[others] - middles[rows, None])
        gaps = np.maximum(-_overlap(first, second, axis=0), 0)
        is_before = _share_row(first, second) & (second[:, 0] < first[..., 0])
        distances = np.where(is_before, gaps / RELATIONS.along_row, dy + gaps / RELATIONS.across)
        distances[(dy > RELATIONS.near_reach) | (rows[:, None] == others)] = np.inf
        closest = np.argsort(distances, axis=1, kind="stable")[:, : RELATIONS.near_words]
        row, rank = np.nonzero(np.isfinite(np.take_along_axis(distances, closest, 1)))
        pairs.append(np.column_stack([rows[row], others[closest[row, rank]]]))
    codes = np.unique(np.vstack(pairs) @ [len(boxes), 1])
    return np.column_stack(np.divmod(codes, len(boxes)))


def _heading_pairs(boxes: np.ndarray, is_text: np.ndarray, above: np.ndarray) -> np.ndarray:
    headings = np.full(len(boxes), NOBODY)
    for word in np.argsort(boxes[:, 1] + boxes[:, 3]).tolist():
        upper = above[word]
        if upper != NOBODY and not is_text[word]:
            headings[word] = upper if is_text[upper] else headings[upper]
    figures = np.flatnonzero(headings != NOBODY)
    return np.column_stack([figures, headings[figures]])
