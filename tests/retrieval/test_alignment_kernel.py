import numpy as np
import pytest

from docgraph.core.native import native

CORNERS = np.array([[0, 0], [100, 0], [100, 60], [0, 80]], np.float32)


def inliers(query, drawing):
    """Align shapes that all look alike and point the same way."""
    pairs = np.argwhere(np.ones((len(query), len(drawing)))).astype(np.int32)
    query_axes = np.full(query.shape, 10, np.float32)
    drawing_axes = np.full(drawing.shape, 10, np.float32)
    hypotheses = np.arange(len(pairs), dtype=np.int32)
    return native.align(query, query_axes, drawing, drawing_axes, pairs, hypotheses, 5)[0]


@pytest.mark.parametrize("doubled", ["query", "drawing"])
def test_a_shape_is_an_inlier_only_once(doubled):
    twins = np.vstack([CORNERS, CORNERS + 1])
    query, drawing = (twins, CORNERS) if doubled == "query" else (CORNERS, twins)
    assert inliers(query, drawing + 200) == len(CORNERS)
