"""Join words into fragments, and fragments into lines, but never across a gutter."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from docgraph.build.layout.grouping.links import linked_groups, near_pairs
from docgraph.core.box import Box, as_rows, shared_areas
from docgraph.core.document import Line, Word
from docgraph.core.scripts import RIGHT_TO_LEFT, UNSPACED, are_unspaced

LIST_MARKER = re.compile(r"[•◦▪■●○‣·*∗†‡–\uf0b7]+\)?|-|\[\w{1,4}\]|\(?(\d{1,2}|[a-z]|[ivx]{1,4})[.)]")
SECTION_NUMBER = re.compile(r"(\d{1,2}|[A-Z]|[IVX]{1,4})(\.\d{1,2})*\.?")
_FAR = 1e9  # beyond any page
_HAIR = 0.1  # page units: half the height of the box that stands for a gap between two fragments


@dataclass(frozen=True)
class LineSettings:
    """Lengths are in ems. Wider gaps keep justified lines whole, and risk joining two columns."""

    word_gap: float = 0.8  # words closer than this are in one line, whatever else
    narrowest_space: float = 0.18  # in a script that needs none
    widest_gap: float = 2.6  # words further apart never are
    trim: float = 0.2  # of a box's height, ignored at its top and its bottom
    shared_height: float = 0.45  # of the lower box's height, which two boxes in one line share
    height_ratio: float = 2.4  # a drop capital is so much taller, and must not join the lines beside it
    marker_width: float = 2.2  # a narrower fragment may be a bullet, or a heading's number
    widest_tab: float = 6  # from a section's number to its title
    size_slack: float = 0.1  # the share by which their sizes may differ

    # A white rectangle is a gutter if it is tall enough, and is also very tall, wide, or has text flush with it.
    gutter_height: float = 2.6
    longest_river: float = 7.0  # spaces that happen to line up in justified text run no further
    widest_river: float = 2
    flush: float = 0.08  # a fragment that begins so near its right side is flush with it
    roomy_gutter: float = 1.2  # a wider one needs two flush fragments, and a narrower one three
    # A gutter is prolonged in three strips.
    strip_width: float = 0.6
    left_strip: float = 0.1  # from the gutter's left side to where that strip begins
    right_strip: float = 0.7  # from its right side, likewise
    strip_gap: float = 1.15  # a strip parts only fragments that are further apart


LINES = LineSettings()


def line_of(words: Sequence[Word]) -> Line:
    """Make a line with its words from left to right, and its text as it is read."""
    if len(words) == 1:
        return Line(words[0].box, words[0].text, list(words))
    words = sorted(words, key=lambda word: word.box.x0)
    texts = [word.text for word in words if word.text]
    letters = "".join(texts)
    if not letters.isascii() and 2 * len(RIGHT_TO_LEFT.findall(letters)) > len(letters):
        texts.reverse()
    text = " ".join(texts) if letters.isascii() or not UNSPACED.search(letters) else _unspaced_text(words)
    return Line(Box.around(word.box for word in words), text, words)


def _unspaced_text(words: Sequence[Word]) -> str:
    """Chinese, Japanese and Thai get a space only where the page shows one."""
    words = [word for word in words if word.text]
    text = words[0].text
    for before, after in zip(words, words[1:]):
        is_touching = after.box.x0 - before.box.x1 < LINES.narrowest_space * after.size
        if not (is_touching and are_unspaced(before.text[-1], after.text[0])):
            text += " "
        text += after.text
    return text


def merged_line(pieces: Sequence[Line]) -> Line:
    """Make one line of the words of several."""
    if len(pieces) == 1:
        return pieces[0]
    return line_of([word for piece in pieces for word in piece.words])


def size_of(line: Line) -> float:
    """Return the size of the type that covers most of the line: the median, weighted by the words' widths."""
    words = sorted(line.words, key=lambda word: word.size)
    if words[0].size == words[-1].size:
        return words[0].size
    to_middle = sum(word.box.width for word in words) / 2
    for word in words:
        to_middle -= word.box.width
        if to_middle <= 0:
            return word.size
    return words[-1].size


def rows_of(pieces: Sequence[Line]) -> list[list[Line]]:
    """Group the pieces that stand at one height, from the top and from the left."""
    rows: list[list[Line]] = []
    for piece in sorted(pieces, key=lambda piece: piece.box.y0 + piece.box.y1):
        middle = (piece.box.y0 + piece.box.y1) / 2
        if not rows or middle > rows[-1][0].box.y1:
            rows.append([])
        rows[-1].append(piece)
    return [sorted(row, key=lambda piece: piece.box.x0) for row in rows]


def fragments(words: Sequence[Word]) -> list[Line]:
    """Return the runs of words so close that no gutter can lie between them."""
    if not words:
        return []
    boxes = as_rows(word.box for word in words)
    sizes = np.array([word.size for word in words])
    left, right = side_by_side(boxes, LINES.word_gap * sizes)
    return [line_of([words[word] for word in run]) for run in linked_groups(len(words), left, right)]


def join_fragments(
    pieces: Sequence[Line], white: np.ndarray, rules: np.ndarray, em: float, *, hanging_numbers: bool = True
) -> list[Line]:
    """Join fragments across wide spaces, but never across a gutter among the `white` rectangles, or a ruling line."""
    boxes = as_rows(piece.box for piece in pieces)
    sizes = np.array([size_of(piece) for piece in pieces])
    left, right = side_by_side(boxes, LINES.widest_gap * sizes)
    middles = (boxes[left, 1] + boxes[left, 3]) / 2
    gaps = np.column_stack([boxes[left, 2], middles - _HAIR, boxes[right, 0], middles + _HAIR])

    gutters = _gutters(white, boxes, em)
    crosses_gutter = shared_areas(gaps, gutters).any(1)
    crosses_strip = shared_areas(gaps, _prolonged(gutters, boxes, em)).any(1)
    is_wide = gaps[:, 2] - gaps[:, 0] > LINES.strip_gap * np.maximum(sizes[left], sizes[right])
    # A heading's number stands under the white beside indented text.
    is_number = boxes[left, 2] - boxes[left, 0] < LINES.marker_width * em
    is_parted = crosses_gutter | (crosses_strip & is_wide & ~is_number)
    is_marker = np.array([_is_list_marker(piece, em) for piece in pieces], bool)
    is_joined = (is_marker[left] | ~is_parted) & ~shared_areas(gaps, rules).any(1)

    links = np.column_stack([left, right])[is_joined]
    if hanging_numbers:
        links = np.vstack([links, _hanging_numbers(pieces, boxes, sizes, rules)])
    rows = linked_groups(len(pieces), *links.T)
    return [merged_line([pieces[piece] for piece in row]) for row in rows]


def _hanging_numbers(pieces: Sequence[Line], boxes: np.ndarray, sizes: np.ndarray, rules: np.ndarray) -> np.ndarray:
    """Pair the number of each section or clause with the text that follows it after a tab."""
    pairs = []
    middles = (boxes[:, 1] + boxes[:, 3]) / 2
    for number, piece in enumerate(pieces):
        if not SECTION_NUMBER.fullmatch(piece.text):
            continue
        reach = LINES.widest_tab * sizes[number]
        is_near = (boxes[:, 0] < piece.box.x1 + reach) & (boxes[:, 2] > piece.box.x0 - reach)
        row = np.flatnonzero(is_near & (np.abs(middles - middles[number]) < LINES.trim * sizes[number]))
        row = row[np.argsort(boxes[row, 0])]
        if len(row) < 2 or row[0] != number or not _is_numbered_by(piece, pieces[row[1]]):
            continue
        gap = as_rows([(piece.box.x1, middles[number] - _HAIR, boxes[row[1], 0], middles[number] + _HAIR)])
        if not shared_areas(gap, rules).any():
            pairs.append((number, row[1]))
    return np.array(pairs, int).reshape(-1, 2)


def _is_numbered_by(number: Line, text: Line) -> bool:
    """A plain number may count the lines, so it must stand before a heading, in the same type."""
    mark = number.words[0]
    first = text.words[0]
    if not first.text[:1].isalpha() or first.text[0].islower() or abs(mark.size / first.size - 1) > LINES.size_slack:
        return False
    return "." in mark.text or (mark.font == first.font and (mark.bold or text.text.isupper()))


def _is_list_marker(piece: Line, em: float) -> bool:
    """A bullet hangs in white space of its own. On a scan only its width tells."""
    if piece.text:
        return bool(LIST_MARKER.fullmatch(piece.text))
    return piece.box.width < LINES.marker_width * em


def side_by_side(boxes: np.ndarray, reach: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the pairs of boxes at one height, of which the second begins within the first's `reach` to the right."""
    heights = boxes[:, 3] - boxes[:, 1]
    left, right = near_pairs(boxes, up=-LINES.trim * heights, right=reach, down=-LINES.trim * heights)
    shared = np.minimum(boxes[left, 3], boxes[right, 3]) - np.maximum(boxes[left, 1], boxes[right, 1])
    lower = np.minimum(heights[left], heights[right])
    taller = np.maximum(heights[left], heights[right])
    is_level = (shared > LINES.shared_height * lower) & (taller < LINES.height_ratio * lower)
    is_kept = is_level & (boxes[left, 0] <= boxes[right, 0])
    return left[is_kept], right[is_kept]


def _gutters(white: np.ndarray, pieces: np.ndarray, em: float) -> np.ndarray:
    """Spaces that happen to line up in justified text are short, and the words after them do not begin flush."""
    white = white[white[:, 3] - white[:, 1] > LINES.gutter_height * em]
    widths, heights = (white[:, 2:] - white[:, :2]).T / em
    _, top, right, bottom = white.T[:, :, None]
    middles = (pieces[:, 1] + pieces[:, 3]) / 2
    is_flush = (np.abs(pieces[:, 0] - right) < LINES.flush * em) & (middles > top) & (middles < bottom)
    has_flush_text = is_flush.sum(1) >= np.where(widths > LINES.roomy_gutter, 2, 3)
    return white[(heights > LINES.longest_river) | (widths > LINES.widest_river) | has_flush_text]


def _prolonged(gutters: np.ndarray, pieces: np.ndarray, em: float) -> np.ndarray:
    """A gutter runs on up and down to the first text in its way, also where its white is too small to be found.

    It does so in three strips, as the text on either side may reach into it further on.
    """
    narrow = gutters[gutters[:, 2] - gutters[:, 0] < 2 * LINES.widest_gap * em]
    left_strips = narrow[:, 0] + LINES.left_strip * em
    middle_strips = narrow[:, [0, 2]].mean(1) - LINES.strip_width / 2 * em
    right_strips = narrow[:, 2] - LINES.right_strip * em
    x0 = np.concatenate([left_strips, middle_strips, right_strips])[:, None]
    x1 = x0 + LINES.strip_width * em
    y0 = np.tile(narrow[:, 1], 3)[:, None]
    y1 = np.tile(narrow[:, 3], 3)[:, None]
    is_in_the_way = (pieces[:, 0] < x1) & (pieces[:, 2] > x0)
    top = np.where(is_in_the_way & (pieces[:, 1] < y0), pieces[:, 3], -_FAR).max(1, initial=-_FAR)
    bottom = np.where(is_in_the_way & (pieces[:, 3] > y1), pieces[:, 1], _FAR).min(1, initial=_FAR)
    return np.column_stack([x0, top, x1, bottom])
