"""Words into lines."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from docgraph.build.layout.links import linked_groups, near_pairs
from docgraph.build.layout.settings import SETTINGS
from docgraph.core.box import Box, as_rows, shared_areas
from docgraph.core.document import Line, Word

LIST_MARKER = re.compile(r"[•◦▪■●○‣·*∗†‡–\uf0b7]+\)?|-|\[\w{1,4}\]|\(?(\d{1,2}|[a-z]|[ivx]{1,4})[.)]")
_RIGHT_TO_LEFT = re.compile("[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc]")


def line_of(words: Sequence[Word]) -> Line:
    """The words from left to right; the text as it is read, with a space wherever the page has one."""
    words = sorted(words, key=lambda word: word.box.x0)
    texts = [word.text for word in words]
    if _RIGHT_TO_LEFT.search(whole := "".join(texts)) and 2 * len(_RIGHT_TO_LEFT.findall(whole)) > len(whole):
        texts.reverse()
    return Line(Box.around(word.box for word in words), " ".join(filter(None, texts)), words)


def size_of(line: Line) -> float:
    """The size of the type that covers most of the line."""
    words = sorted(line.words, key=lambda word: word.size)
    if words[0].size == words[-1].size:
        return words[0].size
    half = sum(word.box.width for word in words) / 2
    for word in words:
        if (half := half - word.box.width) <= 0:
            break
    return word.size


def rows_of(pieces: Sequence[Line]) -> list[list[Line]]:
    """The pieces that stand at one height, from the top and from the left."""
    rows: list[list[Line]] = []
    for piece in sorted(pieces, key=lambda piece: piece.box.y0 + piece.box.y1):
        if not rows or (piece.box.y0 + piece.box.y1) / 2 > rows[-1][0].box.y1:
            rows.append([])
        rows[-1].append(piece)
    return [sorted(row, key=lambda piece: piece.box.x0) for row in rows]


def in_rows(pieces: Sequence[Line]) -> list[Line]:
    return [
        row[0] if len(row) == 1 else line_of([word for piece in row for word in piece.words]) for row in rows_of(pieces)
    ]


def _rows(
    boxes: np.ndarray, sizes: np.ndarray, reach: float, allowed: Callable[..., np.ndarray] | None = None
) -> list[list[int]]:
    heights = boxes[:, 3] - boxes[:, 1]
    left, right = near_pairs(boxes, 0, -0.2 * heights, reach * sizes, -0.2 * heights)
    shared = np.minimum(boxes[left, 3], boxes[right, 3]) - np.maximum(boxes[left, 1], boxes[right, 1])
    low, high = np.minimum(heights[left], heights[right]), np.maximum(heights[left], heights[right])
    # A drop capital stands beside several lines, and must not join them.
    kept = (boxes[left, 0] <= boxes[right, 0]) & (shared > 0.45 * low) & (high < 2.4 * low)
    left, right = left[kept], right[kept]
    kept = allowed(left, right) if allowed else np.ones(len(left), bool)
    return linked_groups(len(boxes), left[kept], right[kept])


def fragments(words: Sequence[Word]) -> list[Line]:
    """Runs of words so close that no gutter can lie between them."""
    boxes, sizes = as_rows(word.box for word in words), np.array([word.size for word in words])
    return [line_of([words[i] for i in row]) for row in _rows(boxes, sizes, SETTINGS.word_gap)]


def _gutters(white: np.ndarray, pieces: np.ndarray, em: float) -> np.ndarray:
    """Spaces that happen to line up in justified text are short, and the words after them do not begin flush."""
    white = white[white[:, 3] - white[:, 1] > SETTINGS.gutter_height * em]
    middles, (width, height) = (pieces[:, 1] + pieces[:, 3]) / 2, (white[:, 2:] - white[:, :2]).T / em
    is_flush = (np.abs(pieces[:, 0] - white[:, 2:3]) < 0.08 * em) & (middles > white[:, 1:2]) & (middles < white[:, 3:])
    return white[(height > SETTINGS.longest_river) | (width > 2) | (is_flush.sum(1) >= np.where(width > 1.2, 2, 3))]


def _prolonged(gutters: np.ndarray, pieces: np.ndarray, em: float) -> np.ndarray:
    """A gutter runs on up and down to the first text in its way, also where its white is too small to be found."""
    narrow = gutters[gutters[:, 2] - gutters[:, 0] < 2 * SETTINGS.widest_gap * em]
    # Strips of it, as the text on either side may reach into it further on.
    x0 = np.concatenate([narrow[:, 0] + 0.1 * em, narrow[:, [0, 2]].mean(1) - 0.3 * em, narrow[:, 2] - 0.7 * em])[
        :, None
    ]
    y0, y1 = (np.tile(narrow[:, side], 3)[:, None] for side in (1, 3))
    is_across = (pieces[:, 0] < x0 + 0.6 * em) & (pieces[:, 2] > x0)
    top = np.where(is_across & (pieces[:, 1] < y0), pieces[:, 3], -1e9).max(1, initial=-1e9)
    bottom = np.where(is_across & (pieces[:, 3] > y1), pieces[:, 1], 1e9).min(1, initial=1e9)
    return np.column_stack([x0, top, x0 + 0.6 * em, bottom])


def join_fragments(pieces: Sequence[Line], white: np.ndarray, rules: np.ndarray, em: float) -> list[Line]:
    """Across wide spaces, but never across a gutter or a ruling line."""
    boxes, sizes = as_rows(piece.box for piece in pieces), np.array([size_of(piece) for piece in pieces])
    gutters = _gutters(white, boxes, em)
    strips = _prolonged(gutters, boxes, em)
    # A bullet hangs in white space of its own. On a scan only its width tells.
    is_marker = np.array([LIST_MARKER.fullmatch(p.text) if p.text else p.box.width < 2.2 * em for p in pieces], bool)

    def allowed(left: np.ndarray, right: np.ndarray) -> np.ndarray:
        middle = (boxes[left, 1] + boxes[left, 3]) / 2
        gaps = np.column_stack([boxes[left, 2], middle - 0.1, boxes[right, 0], middle + 0.1])
        is_number = boxes[left, 2] - boxes[left, 0] < 2.2 * em  # of a heading, under the white beside indented text
        is_wide = gaps[:, 2] - gaps[:, 0] > 1.15 * np.maximum(sizes[left], sizes[right])
        is_parted = shared_areas(gaps, gutters).any(1) | (shared_areas(gaps, strips).any(1) & is_wide & ~is_number)
        return (is_marker[left] | ~is_parted) & ~shared_areas(gaps, rules).any(1)

    rows = _rows(boxes, sizes, SETTINGS.widest_gap, allowed)
    return [
        pieces[row[0]] if len(row) == 1 else line_of([word for i in row for word in pieces[i].words]) for row in rows
    ]
