"""Finding the lines of text in a drawing's ink, across the page and up it, even where they touch a wire."""

from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from docgraph.core.box import areas, hull, intersecting


@dataclass(frozen=True)
class TextLineSettings:
    """Lengths are in letter heights unless they say otherwise. They were chosen on simulated photocopies."""

    letter_sizes: tuple[float, float] = (3.5, 30)  # line widths: the smallest and the largest letter
    tallest_letter: float = 2.5  # of the page's usual height
    longest_run: float = 6  # likewise, for letters that have run together
    wire: float = 1.5  # likewise: a straight run so long, in a large component, is no part of a letter
    roomy_symbol: float = 3  # likewise: in a narrower symbol, what is left of its strokes is no text
    freed_letters: int = 3  # that a line must have, if all of them were cut from wires
    lead: float = 0.8  # a piece with more than this share on a wire is a stub between a symbol and a bend
    solid: float = 0.65  # the share of its box that a dot fills, and a letter does not
    largest_point: float = 0.6  # of the page's usual height, for a dot that touches no wire
    bar: float = 0.4  # a bar is at most so wide for its height
    gap: float = 0.7  # between two letters of a line
    overlap: float = 0.6  # the share of the lower one's height that two letters have in common
    height_ratio: float = 1.7  # between two letters, such as "a" and "b"
    freed_ratio: float = 1.3  # likewise, where one of them was cut from a wire
    mark_gap: float = 0.5  # between a letter and a hyphen, a point or an underscore
    mark_margin: float = 0.35  # by which such a mark may stand above or below the letter
    upright_bias: float = 0.15  # in the logarithm of the letters' aspect; most text runs across the page


TEXT_LINES = TextLineSettings()


class TextLine(NamedTuple):
    """`ink` has only the line's own letters, as they lie on the page. All lengths are in pixels."""

    box: np.ndarray
    ink: np.ndarray
    height: float  # of a capital
    is_vertical: bool
    is_one_piece: bool


class _Pieces(NamedTuple):
    """The components that may be letters. Piece i is where `labels` is `numbers[i]`."""

    labels: np.ndarray
    numbers: np.ndarray
    boxes: np.ndarray
    is_freed: np.ndarray  # it was part of a larger component, until the wires were taken away
    is_dot: np.ndarray


class _Group(NamedTuple):
    members: np.ndarray
    letters: np.ndarray  # the members that are not marks
    is_vertical: bool
    uprightness: float  # above 0 where the letters are taller than wide, as this line would be read


def find_text_lines(ink: np.ndarray, line_width: float, symbols: np.ndarray) -> list[TextLine]:
    """Group the small components of `ink`, which is 0 or 1, into lines. `symbols` are the boxes of known symbols."""
    pieces = _find_pieces(ink, line_width, symbols)
    if pieces is None or not len(pieces.boxes):
        return []
    smallest = TEXT_LINES.letter_sizes[0] * line_width
    groups = _groups(pieces, smallest, is_vertical=False) + _groups(pieces, smallest, is_vertical=True)

    # Lines that stand one above the other also look like lines that run up the page. The better reading comes first.
    is_taken = np.zeros(len(pieces.boxes), bool)
    lines = []
    for group in sorted(groups, key=_rank):
        if is_taken[group.letters].mean() < 0.5:
            is_taken[group.letters] = True
            lines.append(_cut_out(pieces, group))
    return lines


def _rank(group: _Group) -> tuple[bool, float]:
    is_weak = len(group.letters) == 1 or group.uprightness < 0
    return is_weak, -group.uprightness * len(group.letters)


def _components(ink: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the image of labels, and the box and the area of each label from 1."""
    _, labels, statistics, _ = cv2.connectedComponentsWithStats(ink, connectivity=8)
    corners, sizes, pixels = statistics[1:, :2], statistics[1:, 2:4], statistics[1:, 4]
    return labels, np.hstack([corners, corners + sizes]), pixels


def _find_pieces(ink: np.ndarray, line_width: float, symbols: np.ndarray) -> _Pieces | None:
    labels, boxes, _ = _components(ink)
    short, long = np.sort(boxes[:, 2:] - boxes[:, :2]).T
    smallest, largest = np.multiply(TEXT_LINES.letter_sizes, line_width)
    is_likely = (long >= smallest) & (long <= largest) & (short > TEXT_LINES.bar * long)
    if not is_likely.any():
        return None
    height = float(np.median(long[is_likely]))

    def fit_in_text(boxes: np.ndarray) -> np.ndarray:
        short, long = np.sort(boxes[:, 2:] - boxes[:, :2]).T
        is_run = (short < TEXT_LINES.wire * height) & (long < TEXT_LINES.longest_run * height)
        return is_run | (long < TEXT_LINES.tallest_letter * height)

    graphics = np.append(False, ~fit_in_text(boxes)).view(np.uint8)[labels]
    del labels
    wire_length = round(TEXT_LINES.wire * height)
    in_symbols = graphics & _small_symbols(symbols, TEXT_LINES.roomy_symbol * height, ink.shape)
    labels, boxes, pixels = _components(ink & ~in_symbols & ~_wires(graphics & ~in_symbols, wire_length))

    def share_in(mask: np.ndarray) -> np.ndarray:
        return np.bincount(labels[mask.view(bool)], minlength=len(boxes) + 1)[1:] / pixels

    is_freed = share_in(graphics) > 0
    is_lead = share_in(_wires(graphics, wire_length)) > TEXT_LINES.lead
    short, long = np.sort(boxes[:, 2:] - boxes[:, :2]).T
    is_dot = (pixels > TEXT_LINES.solid * areas(boxes)) & (short > TEXT_LINES.bar * long)
    is_dot &= is_freed | (long < TEXT_LINES.largest_point * height)  # a bold letter is as solid as a dot
    kept = np.flatnonzero(fit_in_text(boxes) & (pixels >= line_width**2 / 2) & ~is_lead)
    return _Pieces(labels, kept + 1, boxes[kept], is_freed[kept], is_dot[kept])


def _small_symbols(symbols: np.ndarray, side: float, shape: tuple[int, ...]) -> np.ndarray:
    """Mark the boxes of the symbols that are narrower than `side`."""
    is_small = (symbols[:, 2:] - symbols[:, :2]).min(axis=1) < side
    covered = np.zeros(shape, np.uint8)
    for x0, y0, x1, y1 in symbols[is_small].round().clip(0).astype(int):
        covered[y0:y1, x0:x1] = 1
    return covered


def _wires(graphics: np.ndarray, length: int) -> np.ndarray:
    """Mark the long horizontal and vertical runs, with the ragged edges that a scanner gives them."""
    length |= 1  # an even kernel would shift the result
    across = cv2.morphologyEx(graphics, cv2.MORPH_OPEN, np.ones((1, length), np.uint8))
    down = cv2.morphologyEx(graphics, cv2.MORPH_OPEN, np.ones((length, 1), np.uint8))
    return cv2.dilate(across | down, np.ones((3, 3), np.uint8)) & graphics


def _groups(pieces: _Pieces, smallest: float, *, is_vertical: bool) -> list[_Group]:
    """Chain the pieces into lines of one direction."""
    boxes = pieces.boxes[:, [1, 0, 3, 2]] if is_vertical else pieces.boxes
    widths, heights = (boxes[:, 2:] - boxes[:, :2]).T
    is_letter = (heights >= smallest) & ~pieces.is_dot
    first, second = _links(boxes, is_letter, pieces.is_freed)
    links = sparse.coo_array((np.ones(len(first)), (first, second)), shape=(len(boxes), len(boxes)))
    _, line_of = connected_components(links, directed=False)

    order = np.argsort(line_of, kind="stable")
    groups = []
    for members in np.split(order, np.flatnonzero(np.diff(line_of[order])) + 1):
        letters = members[is_letter[members]]
        if pieces.is_freed[letters].all() and len(letters) < TEXT_LINES.freed_letters:
            continue
        aspects = np.clip(np.log(heights[letters] / widths[letters]), -0.5, 0.5)
        uprightness = float(aspects.mean()) + (0 if is_vertical else TEXT_LINES.upright_bias)
        groups.append(_Group(members, letters, is_vertical, uprightness))
    return groups


def _links(boxes: np.ndarray, is_letter: np.ndarray, is_freed: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Pair each letter with the letters and the marks beside it, on a line that runs along x."""
    heights = boxes[:, 3] - boxes[:, 1]
    margins = (heights * is_letter)[:, None] * [TEXT_LINES.gap, TEXT_LINES.mark_margin]
    first, second, _ = intersecting(boxes + np.hstack([-margins, margins]))
    is_led = is_letter[first] & (heights[first] >= heights[second])
    first, second = first[is_led], second[is_led]

    tall, low = boxes[first], boxes[second]
    gap = (np.maximum(tall[:, 0], low[:, 0]) - np.minimum(tall[:, 2], low[:, 2])) / heights[first]
    shared = np.minimum(tall[:, 3], low[:, 3]) - np.maximum(tall[:, 1], low[:, 1])
    ratio = heights[first] / heights[second]
    has_freed = is_freed[first] | is_freed[second]
    is_alike = is_letter[second] & (ratio <= np.where(has_freed, TEXT_LINES.freed_ratio, TEXT_LINES.height_ratio))
    joins_letter = is_alike & (gap <= TEXT_LINES.gap) & (shared >= TEXT_LINES.overlap * heights[second])

    overhang = np.maximum(tall[:, 1] - low[:, 1], low[:, 3] - tall[:, 3]) / heights[first]
    is_mark = ~is_letter[second] & ~is_freed[second] & (ratio > TEXT_LINES.height_ratio)
    is_mark &= low[:, 2] - low[:, 0] <= heights[first]
    joins_mark = is_mark & (gap <= TEXT_LINES.mark_gap) & (overhang <= TEXT_LINES.mark_margin)
    joins_mark &= low[:, 3] > tall[:, 1]  # a mark above a letter, as on an "i", would tie its line to the one above
    # What was cut from a wire may be a bubble's arc, which must not take the broken strokes of the letters in it.
    is_hyphen = (low[:, 2] - low[:, 0] > heights[second]) & (gap >= 0)
    joins_mark &= is_hyphen | ~is_freed[first]
    is_link = joins_letter | joins_mark
    return first[is_link], second[is_link]


def _cut_out(pieces: _Pieces, group: _Group) -> TextLine:
    x0, y0, x1, y1 = box = hull(pieces.boxes[group.members])
    ink = np.isin(pieces.labels[y0:y1, x0:x1], pieces.numbers[group.members])
    sizes = pieces.boxes[group.letters, 2:] - pieces.boxes[group.letters, :2]
    height = float(sizes[:, 0 if group.is_vertical else 1].max())
    return TextLine(box, ink, height, group.is_vertical, len(group.letters) == 1)
