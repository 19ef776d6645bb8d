import numpy as np
import pandas as pd
import pytest

from docgraph.order import reading_order
from docgraph.order.cuts import xy_cut

# Each page's boxes are listed as they are read.
PAGES = {
    "a figure across two columns": [
        (0, 0, 45, 40),
        (55, 0, 100, 40),
        (0, 50, 100, 90),
        (0, 100, 45, 140),
        (55, 100, 100, 140),
    ],
    "paragraphs that line up": [(0, 0, 45, 60), (0, 70, 45, 140), (55, 0, 100, 60), (55, 70, 100, 140)],
    "a running head and foot": [(80, 0, 100, 3), (0, 20, 45, 140), (55, 20, 100, 140), (0, 150, 20, 153)],
    "facing pages": [(0, 0, 30, 3), (0, 10, 90, 100), (170, 0, 200, 3), (110, 10, 200, 100)],
    "a drop capital": [(0, 0, 100, 30), (1, 42, 15, 60), (0, 40, 100, 140)],
    "a line with no height on top": [(0, 0, 100, 0), (0, 10, 100, 140)],
    "one box": [(0, 0, 1, 1)],
    "no box": [],
}


@pytest.mark.parametrize("name", PAGES)
@pytest.mark.parametrize("unit", [1, 0.001])
def test_pages_are_read_in_order_however_their_boxes_are_listed(name, unit):
    boxes = np.reshape(PAGES[name], (-1, 4)) * unit
    assert reading_order(boxes) == list(range(len(boxes)))
    assert reading_order(boxes[::-1].tolist()) == list(range(len(boxes)))[::-1]


def test_boxes_may_come_from_a_table_or_a_generator():
    boxes = PAGES["paragraphs that line up"]
    assert reading_order(pd.DataFrame(boxes), right_to_left=True) == [2, 3, 0, 1]
    assert reading_order(iter(boxes)) == [0, 1, 2, 3]


@pytest.mark.parametrize(
    "boxes", [[1, 2, 3, 4], [(1, 2, 3)], [(0, 0, 1, 1), (1, 2)], [(5, 0, 1, 1)], [(0, 0, 1, np.nan)], "abcd", None]
)
def test_senseless_boxes_are_refused(boxes):
    with pytest.raises(ValueError, match="box"):
        reading_order(boxes)


def test_too_many_boxes_are_refused():
    with pytest.raises(ValueError, match="limit of 10,000"):
        reading_order(np.zeros((10_001, 4)))


def test_xy_cut_goes_across_the_page_first():
    assert xy_cut(np.array(PAGES["paragraphs that line up"]) / 140) == [0, 2, 1, 3]
