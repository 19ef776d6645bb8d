"""Telling lettering from graphics, at any angle and with no OCR."""

import cv2
import numpy as np
from scipy.spatial import KDTree

from docgraph.build.drawing.outlines import Outlines
from docgraph.build.drawing.settings import SETTINGS


def find_lettering(outlines: Outlines, line_width: float) -> np.ndarray:
    """Which outlines belong to letters: small, separate components of about one height."""
    flags = np.zeros(len(outlines.contours) + 1, bool)
    inked = np.flatnonzero(~outlines.is_face)
    rectangles = [cv2.minAreaRect(outlines.contours[i]) for i in inked]
    centres = np.array([rectangle[0] for rectangle in rectangles]).reshape(-1, 2)
    short, long = np.sort(np.array([rectangle[1] for rectangle in rectangles]).reshape(-1, 2) + 1).T
    is_bar = short < np.maximum(0.22 * long, 1.6 * line_width)
    likely = ~is_bar & (long < SETTINGS.tallest_letter * line_width)
    if likely.any():
        height = np.percentile(long[likely], 60)
        is_dense = outlines.areas[inked] > 0.3 * short * long
        is_word = (short < 1.4 * height) & (short > 0.5 * height) & (long < 4 * height) & is_dense
        letters = ~is_bar & ((long < 1.8 * height) | is_word)
        # A small symbol on its own has more holes than a letter, or thinner lines and no neighbour.
        holes = np.bincount(outlines.parents[outlines.is_face] + 1, minlength=len(flags))[inked + 1]
        is_alone = KDTree(centres).query(centres, [2])[0][:, 0] > 1.3 * long
        letters &= ~(is_alone & ((holes > 2) | (long > SETTINGS.lone_letter * line_width)))
        letters &= (holes <= 2) | (outlines.areas[inked] - _holes_area(outlines)[inked] > 0.45 * short * long)
        # A bar is an "l" or a hyphen beside a letter, and elsewhere a dash or part of a symbol.
        if letters.any():
            beside = KDTree(centres[letters]).query(centres)[0] < 0.9 * height
            letters |= is_bar & beside & (long < 1.4 * height)
        flags[inked] = letters
        flags[:-1][outlines.is_face] = flags[outlines.parents[outlines.is_face]]
    return flags[:-1]


def _holes_area(outlines: Outlines) -> np.ndarray:
    faces = outlines.is_face
    return np.bincount(outlines.parents[faces] + 1, outlines.areas[faces], len(faces) + 1)[1:]


def crop_lettering(outlines: Outlines, line_width: float) -> np.ndarray:
    """The same for a crop of one symbol: what stands small inside a face, and pieces of captions round the edge."""
    sides = np.sort(np.array([cv2.minAreaRect(contour)[1] for contour in outlines.contours]).reshape(-1, 2) + 1)
    owner = np.where(outlines.is_face, outlines.parents, np.arange(len(sides)))
    (short, long), largest = sides[owner].T, sides.max(initial=0)
    is_enclosed = (outlines.parents[owner] >= 0) & (long < 0.6 * largest)
    is_piece = (long < 0.45 * largest) & (short > np.maximum(0.4 * long, 1.8 * line_width))
    return (is_enclosed | is_piece) & (long < SETTINGS.tallest_letter * line_width)
