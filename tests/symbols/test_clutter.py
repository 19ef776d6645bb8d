import cv2
import numpy as np

from docgraph.symbols.clutter import is_dot, stand_in_words
from docgraph.symbols.discovery import _with_clutter_last
from docgraph.symbols.lexicon import OCCURRENCE, Exemplar


def blank(side):
    return np.zeros((side, side), np.uint8)


DOT = cv2.line(cv2.circle(blank(31), (15, 15), 8, 1, -1), (3, 15), (27, 15), 1, 2)
RING = cv2.circle(blank(31), (15, 15), 10, 1, 2)


def test_a_dot_is_solid_and_round():
    arrowhead = cv2.fillPoly(blank(61), [np.array([[5, 5], [55, 30], [5, 55]])], 1)
    assert [is_dot(ink) for ink in (DOT, RING, arrowhead)] == [True, False, False]


def test_a_ring_is_a_letter_only_beside_another_shape_of_its_size():
    ink = blank(800)
    rows = [100, 200, 300, 400]
    for y in rows:
        cv2.circle(ink, (100, y), 10, 1, 2)
    cv2.polylines(ink, [np.array([[118, 90], [118, 110], [132, 110]])], False, 1, 2)  # an L
    cv2.circle(ink, (127, 200), 10, 1, 2)
    cv2.line(ink, (90, 316), (110, 316), 1, 2)
    boxes = np.array([[89, y - 11, 112, y + 12] for y in rows], float)
    assert stand_in_words(ink, boxes).tolist() == [True, False, False, False]


def test_dots_and_the_letters_of_titles_come_between_the_symbols_and_the_lettering():
    kinds = [(DOT, False), (RING, False), (RING, False), (RING, True)]
    candidates = [Exemplar(ink, np.zeros(3), np.zeros(1), lettering) for ink, lettering in kinds]
    records = np.zeros(4, OCCURRENCE)
    records["symbol"] = range(4)
    findings = [(records, np.array([False, True, False, False]))]
    assert _with_clutter_last([[0], [1], [2], [3]], candidates, findings) == [[2], [0], [1], [3]]
