"""Tracing, white rectangles and line moments, on inputs small enough to work out by hand."""

from collections import Counter

import numpy as np
import pytest

from docgraph.build.drawing.zernike import line_moments
from docgraph.core.native import native


def joint_degrees(ink, *, spur=0, merged=0):
    """Count the joints by how many strokes end at each."""
    _, _, ends, _ = native.trace(ink, spur, merged, 5, np.radians(45))
    return Counter(np.bincount(ends.ravel()).tolist())


def test_a_short_spur_is_pruned():
    ink = np.zeros((40, 60), np.uint8)
    ink[20, 5:55] = 1
    ink[16:20, 30] = 1
    assert joint_degrees(ink) == {1: 3, 3: 1}
    assert joint_degrees(ink, spur=6) == {1: 2}


def test_two_near_junctions_are_one_crossing():
    ink = np.zeros((60, 60), np.uint8)
    ink[30, 5:55] = 1
    ink[5:30, 28] = 1
    ink[30:55, 32] = 1
    assert joint_degrees(ink) == {1: 4, 3: 2}
    assert joint_degrees(ink, merged=7) == {1: 4, 4: 1}


def test_white_rectangles_come_largest_first_and_do_not_overlap():
    page = np.array([0.0, 0, 100, 100])
    obstacle = np.array([[20.0, 30, 40, 60]])
    rectangles = native.white_rectangles(page, obstacle, 1, 1, 1, 1000)
    assert rectangles.tolist() == [[40, 0, 100, 100], [0, 0, 20, 100], [20, 60, 40, 100], [20, 0, 40, 30]]


@pytest.mark.parametrize(("degrees", "cosine", "sine"), [(0, 1, 0), (180, 1, 0), (90, -1, 0), (45, 0, 1)])
def test_line_moments_weigh_by_twice_the_angle_to_the_radius(degrees, cosine, sine):
    point = np.array([[19.0, 10]])
    tangent = np.array([[np.cos(np.radians(degrees)), np.sin(np.radians(degrees))]])
    [moments] = line_moments(point, tangent, np.array([[10.0, 10]]), np.array([10.0]), 0)
    assert moments[:, 0] / moments[0, 0] == pytest.approx([1, cosine, sine], abs=0.02)
