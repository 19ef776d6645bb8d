"""Sort the ink of a book's page into letters, initials, ruling lines and pictures, and leave out what is not print."""

from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np

from docgraph.build.layout.grouping.links import linked_groups, near_pairs
from docgraph.build.layout.scans.letters import boxes_of_components, letter_chains, letter_pairs
from docgraph.core.box import areas, as_rows, centres, hull, shared_areas


@dataclass(frozen=True)
class BookMarkSettings:
    """Lengths are in x-heights, unless a comment says otherwise. They were chosen on simulated and real scans."""

    x_percentile: float = 35  # of the heights of the letters in words

    local_share: float = 0.5  # ink is so dark against the darkest nearby, which frees letters from stains
    local_reach: float = 0.4
    edge_reach: float = 0.06  # the distance over which the steepness of a mark's edge is measured
    print_percentile: float = 75  # of the letters' steepness: that of print
    faintest: float = 0.5  # of that steepness; stains, and print that shows through the leaf, are softer

    rule_length: float = 7
    rule_thickness: float = 0.45  # of its ink, on average
    rule_aspect: float = 12  # of its box, which is thicker where it bends
    dash_width: float = 0.9  # at least
    letter_height: float = 0.5  # at least
    letter_area: float = 0.07  # at least, in square x-heights
    point_area: float = 0.03  # likewise
    picture_side: float = 8  # a mark that is taller is no letter, even of a title
    ornament_width: float = 9  # nor is one that is wider, and taller than a line
    ornament_aspect: float = 4
    line_height: float = 2.4
    picture_fill: float = 0.06  # of its box; a mark with less ink is no initial

    initial_size: tuple[float, float] = (1.9, 2.9)  # the least width and height of a drop capital
    largest_initial: float = 22
    initial_aspect: float = 1.7  # its width over its height, at most
    plain_initial: float = 4.5  # a lower one must have white on its left, or may be letters of two lines that touch
    neighbourhood: float = 2.5  # how far to the side a mark's neighbours are looked for
    small_neighbour: float = 0.62  # of the mark's height
    row_distance: float = 1.4  # heights of the neighbours: two whose middles are further apart are in two rows
    pitch: float = 2.1  # likewise: about the distance between rows
    piece_height: float = 0.7  # of a row's share, for each piece of a mark that is cut into rows


BOOK_MARKS = BookMarkSettings()


class BookMarks(NamedTuple):
    """Rows of boxes, in pixels. Dashes are among the letters."""

    x_height: float
    letters: np.ndarray
    points: np.ndarray  # stops, hyphens and quotation marks, and dirt of their size
    initials: np.ndarray
    rules: np.ndarray
    pictures: np.ndarray


def letters_in_words(marks: np.ndarray) -> np.ndarray:
    """Return the numbers of the marks that surely are letters."""
    return np.array([mark for chain in letter_chains(marks) for mark in chain], int)


def x_height_of(letters: np.ndarray) -> float:
    return float(np.percentile(letters[:, 3] - letters[:, 1], BOOK_MARKS.x_percentile))


def find_book_marks(dark: np.ndarray, ink: np.ndarray, x_height: float) -> BookMarks:
    """Sort the marks of a level page, whose small letters are `x_height` pixels high."""
    darkest_nearby = cv2.dilate(dark, _square(BOOK_MARKS.local_reach * x_height))
    ink = ink & (dark > cv2.convertScaleAbs(darkest_nearby, alpha=BOOK_MARKS.local_share))
    boxes, ink_areas = _printed_marks(dark, ink, x_height)
    widths, heights = (boxes[:, 2:] - boxes[:, :2]).T / x_height
    ink_areas = ink_areas / x_height**2

    lengths = np.maximum(widths, heights)
    is_rule = (lengths > BOOK_MARKS.rule_length) & (ink_areas < BOOK_MARKS.rule_thickness * lengths)
    is_rule &= lengths > BOOK_MARKS.rule_aspect * np.minimum(widths, heights)
    is_large = heights > BOOK_MARKS.picture_side
    is_large |= (
        (widths > BOOK_MARKS.ornament_width)
        & (heights > BOOK_MARKS.line_height)
        & (widths > BOOK_MARKS.ornament_aspect * heights)
    )
    pairs = letter_pairs(boxes)
    is_in_title = np.isin(np.arange(len(boxes)), [pairs.left, pairs.right]) & (
        widths < BOOK_MARKS.initial_aspect * heights
    )
    is_large &= ~is_rule & ~(is_in_title & (heights < BOOK_MARKS.largest_initial))
    is_solid = ink_areas > BOOK_MARKS.picture_fill * widths * heights
    is_letter = (heights > BOOK_MARKS.letter_height) | (widths > BOOK_MARKS.dash_width)
    is_letter &= ink_areas > BOOK_MARKS.letter_area
    is_letter[letters_in_words(boxes)] = True  # small print
    is_letter &= ~is_rule & ~is_large

    is_initial = np.zeros(len(boxes), bool)
    least_width, least_height = BOOK_MARKS.initial_size
    may_be_initial = (widths > least_width) & (heights > least_height) & (heights < BOOK_MARKS.largest_initial)
    for mark in np.flatnonzero(may_be_initial & is_solid & (widths < BOOK_MARKS.initial_aspect * heights)):
        is_initial[mark] = _is_initial(boxes[mark], boxes[is_letter], x_height)
    initials = _merged(boxes[is_initial])
    pictures = boxes[is_large & ~is_initial & (np.minimum(widths, heights) > BOOK_MARKS.line_height)]
    points = boxes[~is_letter & (lengths < BOOK_MARKS.dash_width) & (ink_areas > BOOK_MARKS.point_area)]
    letters = boxes[is_letter & ~is_initial]
    letters = letters[~lies_within(letters, initials)]
    return BookMarks(x_height, _cut_into_rows(letters, x_height), points, initials, boxes[is_rule], pictures)


def lies_within(boxes: np.ndarray, others: np.ndarray) -> np.ndarray:
    """Flag the boxes of which more than half lies in one of the others."""
    return shared_areas(boxes, others).max(1, initial=0) > areas(boxes) / 2


def _square(reach: float) -> np.ndarray:
    side = 2 * max(round(reach), 1) + 1
    return np.ones((side, side), np.uint8)


def _printed_marks(dark: np.ndarray, ink: np.ndarray, x_height: float) -> tuple[np.ndarray, np.ndarray]:
    """Return the boxes and areas of the marks whose edges are as steep as those of print."""
    count, labels, stats, _ = cv2.connectedComponentsWithStats(ink)
    steps = cv2.morphologyEx(dark, cv2.MORPH_GRADIENT, _square(BOOK_MARKS.edge_reach * x_height))
    is_edge = ink > cv2.erode(ink, _square(1))
    edge_labels = labels[is_edge]
    steepness = np.bincount(edge_labels, steps[is_edge], count) / np.bincount(edge_labels, None, count).clip(1)
    steepness, stats = steepness[1:], stats[1:]
    boxes = boxes_of_components(stats)
    letters = letters_in_words(boxes)
    of_print = np.percentile(steepness[letters], BOOK_MARKS.print_percentile) if len(letters) else 0
    is_print = steepness >= BOOK_MARKS.faintest * of_print
    return boxes[is_print], stats[is_print, cv2.CC_STAT_AREA]


def _beside(box: np.ndarray, letters: np.ndarray, start: float, stop: float) -> np.ndarray:
    """Return the much smaller letters that are level with a box, and have their middles between two values of x."""
    x, y = centres(letters).T
    is_small = letters[:, 3] - letters[:, 1] < BOOK_MARKS.small_neighbour * (box[3] - box[1])
    return letters[is_small & (x > start) & (x < stop) & (y > box[1]) & (y < box[3])]


def _are_in_rows(letters: np.ndarray) -> bool:
    if len(letters) < 3:
        return False
    spread = np.ptp(centres(letters)[:, 1])
    return bool(spread > BOOK_MARKS.row_distance * np.median(letters[:, 3] - letters[:, 1]))


def _is_initial(box: np.ndarray, letters: np.ndarray, x_height: float) -> bool:
    """A drop capital has several rows of smaller letters on its right."""
    reach = BOOK_MARKS.neighbourhood * x_height
    is_plain = box[3] - box[1] > BOOK_MARKS.plain_initial * x_height
    if not is_plain and len(_beside(box, letters, box[0] - reach, box[0])):
        return False
    return _are_in_rows(_beside(box, letters, box[2], box[2] + 2 * reach))


def _merged(boxes: np.ndarray) -> np.ndarray:
    return as_rows(hull(boxes[group]) for group in linked_groups(len(boxes), *near_pairs(boxes)))


def _cut_into_rows(letters: np.ndarray, x_height: float) -> np.ndarray:
    """In tight type, a descender touches the ascender below. Such a mark becomes a letter in each row."""
    is_whole = np.ones(len(letters), bool)
    pieces = []
    reach = BOOK_MARKS.neighbourhood * x_height
    for mark in np.flatnonzero(letters[:, 3] - letters[:, 1] > BOOK_MARKS.line_height * x_height):
        x0, y0, x1, y1 = letters[mark]
        neighbours = _beside(letters[mark], letters, x0 - reach, x1 + reach)
        if not _are_in_rows(neighbours):
            continue
        is_whole[mark] = False
        n_rows = max(2, round((y1 - y0) / BOOK_MARKS.pitch / np.median(neighbours[:, 3] - neighbours[:, 1])))
        height = BOOK_MARKS.piece_height * (y1 - y0) / n_rows
        pieces += [(x0, top, x1, top + height) for top in np.linspace(y0, y1 - height, n_rows)]
    return np.vstack([letters[is_whole], as_rows(pieces)])
