"""The lettering that a box catches on a scan, where letters are strokes like any other."""

from dataclasses import dataclass

import cv2
import numpy as np
from scipy.spatial import KDTree

from docgraph.core.box import areas, centres, shared_areas
from docgraph.core.sketch import Sketch
from docgraph.symbols.verdict.pieces import Piece, Role, depths_in, longer_side, points_of, with_role
from docgraph.symbols.verdict.touching import UnruledInk, letter_heights
from docgraph.symbols.verdict.words import components_of


@dataclass(frozen=True)
class LetteringSettings:
    """Lengths are in line widths, and shares are of the box's longer side, unless a comment says otherwise."""

    largest_detail: float = 0.6  # a share: a larger shape is the symbol itself, however like a letter it looks
    least_share: float = 0.2  # of the box's area, which such a shape covers
    letter: float = 9  # a stroke of at most this size may be part of a letter that touches the symbol
    letter_gap: float = 4  # if it is so near to lettering, and inside the symbol
    word_gap: float = 7  # or so near to a whole word
    word: float = 25  # the strokes of two letters are so long
    numbered_pins: int = 2  # so many leads, at least, have a letter beside them
    number_gap: float = 8  # from the middle of such a letter to its lead
    smallest_number: float = 4


LETTERING = LetteringSettings()


def set_free_letters_aside(pieces: list[Piece], sketch: Sketch, box: np.ndarray, is_in_word: np.ndarray) -> None:
    """Leave out the words that the box cuts, and make details of the small letters that it holds whole."""
    component_of, boxes = components_of(sketch)
    is_small = (boxes[:, 2:] - boxes[:, :2]).max(1) < LETTERING.largest_detail * longer_side(box)
    is_whole = np.minimum(depths_in(box, boxes[:, :2]), depths_in(box, boxes[:, 2:])) > 0
    for piece in with_role(pieces, Role.BODY):
        component = component_of[piece.stroke]
        is_letter = is_in_word[piece.stroke] or sketch.lettering[piece.stroke]
        if is_in_word[piece.stroke] and not is_whole[component]:
            piece.role = Role.STRAY if is_small[component] or _hardly_enters(boxes[component], box) else Role.BODY
        elif is_whole[component] and is_small[component] and is_letter:
            piece.role = Role.DETAIL
    if not _whole_graphics(pieces):
        for piece in with_role(pieces, Role.DETAIL):
            piece.role = Role.BODY


def set_touching_letters_aside(pieces: list[Piece], worded: Sketch, box: np.ndarray) -> None:
    """Do likewise with letters that were traced as parts of the symbol. In `worded`, only words are lettering."""
    unruled = [UnruledInk(worded, height, box) for height in letter_heights(worded)]
    for ink in unruled:
        _set_flagged_aside(pieces, ink.in_words(), worded.line_width, also_inside=True)
    if unruled and has_numbered_pins(pieces, worded):
        _set_flagged_aside(pieces, unruled[0].in_letters(), worded.line_width, also_inside=False)
    _complete_inner_words(pieces, worded)


def has_numbered_pins(pieces: list[Piece], sketch: Sketch) -> bool:
    """Tell whether letters stand beside several of the lines that leave the box, and outside the symbol."""
    details = with_role(pieces, Role.DETAIL)
    graphics = _whole_graphics(pieces)
    leaving = [piece for piece in pieces if any(piece.is_cut) and piece.role in (Role.BODY, Role.LEAD)]
    if not (details and graphics and leaving):
        return False
    component_of, boxes = components_of(sketch)
    letters = boxes[np.unique(component_of[[piece.stroke for piece in details]])]
    letters = letters[(letters[:, 2:] - letters[:, :2]).max(1) > LETTERING.smallest_number * sketch.line_width]
    distances, rows = KDTree(points_of(leaving)).query(centres(letters))
    piece_of = np.repeat(np.arange(len(leaving)), [len(piece.points) for piece in leaving])
    hull = cv2.convexHull(points_of(graphics))
    is_outside = np.array([cv2.pointPolygonTest(hull, middle, False) < 0 for middle in centres(letters).tolist()], bool)
    is_number = is_outside & (distances < LETTERING.number_gap * sketch.line_width)
    return len(np.unique(piece_of[rows[is_number]])) >= LETTERING.numbered_pins


def _set_flagged_aside(pieces: list[Piece], is_letter: np.ndarray, line_width: float, *, also_inside: bool) -> None:
    """A small symbol beside a word may pass for its next letter, so what is left must be larger than the letters."""
    letters = [piece for piece in with_role(pieces, Role.BODY) if is_letter[piece.stroke]]
    others = [piece for piece in with_role(pieces, Role.BODY) if not is_letter[piece.stroke]]
    graphics = _outline_points(others, line_width)
    if not letters or not len(graphics):
        return
    if also_inside and np.ptp(graphics, axis=0).prod() < np.ptp(points_of(letters), axis=0).prod():
        return
    hull = cv2.convexHull(graphics)
    for piece in letters:
        depth = _depth_in(hull, piece)  # about 0 for a bit of the outline that was taken for a letter's
        if depth < -line_width / 2:
            piece.role = Role.STRAY
        elif depth > line_width and also_inside:
            piece.role = Role.DETAIL


def _complete_inner_words(pieces: list[Piece], sketch: Sketch) -> None:
    """A letter that touches the symbol's outline from within was traced as a part of it."""
    outline = _outline_points(with_role(pieces, Role.BODY), sketch.line_width)
    if not len(outline):
        return
    hull = cv2.convexHull(outline)
    inner_letters = [piece for piece in with_role(pieces, Role.DETAIL) if _depth_in(hull, piece) > 0]
    if not inner_letters:
        return
    tree = KDTree(points_of(inner_letters))
    has_word = sum(len(piece.points) for piece in inner_letters) > LETTERING.word * sketch.line_width
    gap = LETTERING.word_gap if has_word else LETTERING.letter_gap
    for piece in _whole_graphics(pieces):
        stroke = sketch.points[sketch.offsets[piece.stroke] : sketch.offsets[piece.stroke + 1]]
        is_small = np.ptp(stroke, axis=0).max() < LETTERING.letter * sketch.line_width
        is_near = tree.query(stroke)[0].min() < gap * sketch.line_width
        if is_small and is_near and _depth_in(hull, piece) > sketch.line_width:
            piece.role = Role.DETAIL


def _whole_graphics(pieces: list[Piece]) -> list[Piece]:
    return [piece for piece in with_role(pieces, Role.BODY) if not any(piece.is_cut)]


def _outline_points(pieces: list[Piece], line_width: float) -> np.ndarray:
    """Leave out whatever is in line with a lead, which a letter or a dot may have cut into several pieces."""
    whole = _whole_graphics(pieces)
    for lead in [piece for piece in pieces if any(piece.is_cut) and piece.is_upright]:
        whole = [piece for piece in whole if np.abs(lead.offsets(piece.points)).max() > line_width]
    return points_of(whole)


def _hardly_enters(shape: np.ndarray, box: np.ndarray) -> bool:
    return bool(shared_areas(shape[None], box[None])[0, 0] < LETTERING.least_share * areas(box))


def _depth_in(hull: np.ndarray, piece: Piece) -> float:
    return cv2.pointPolygonTest(hull, piece.points.mean(0).tolist(), True)
