"""A reading order from the boxes alone."""

import numpy as np

_SLACK = 0.35  # of the usual small region's height, by which boxes may overlap and still count as apart


def reading_order(boxes: np.ndarray, *, right_to_left: bool = False) -> list[int]:
    """The boxes' numbers as they are read: a topological order over two relations (after Breuel).

    One box comes before another that is below it in the same column, and before another to its right, unless
    a box that spans them both lies between their heights.
    """
    if len(boxes) < 2:
        return list(range(len(boxes)))
    if right_to_left:
        boxes = boxes[:, [2, 1, 0, 3]] * [-1, 1, -1, 1]
    before = _precedence(boxes)
    waiting, is_open, order = before.sum(0), np.ones(len(boxes), bool), list[int]()
    x0, y0 = boxes[:, 0], boxes[:, 1]
    for _ in boxes:
        # Where the relations run in a circle, the box that the fewest others come before is taken.
        ready = np.flatnonzero(is_open & (waiting == waiting[is_open].min()))
        order.append(int(ready[np.lexsort((x0[ready], y0[ready]))[0]]))
        is_open[order[-1]] = False
        waiting -= before[order[-1]]
    return order


def _precedence(boxes: np.ndarray) -> np.ndarray:
    x0, y0, x1, y1 = boxes.T
    widths, heights, middle = x1 - x0, y1 - y0, (y0 + y1) / 2
    line = np.percentile(heights, 15)
    slack = np.minimum(np.minimum(widths[:, None], widths) * 0.2, 3 * _SLACK * line)
    in_column = np.minimum(x1[:, None], x1) - np.maximum(x0[:, None], x0) > slack
    above = in_column & (middle[:, None] < middle)
    left = ~in_column & (x0[:, None] < x0)
    # spanned[a, b]: some box lies below b and above a, in the columns of both.
    spanned = (above.astype(np.float32) @ above.astype(np.float32)).T > 0
    return above | (left & ~spanned)
