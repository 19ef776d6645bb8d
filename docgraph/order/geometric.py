"""A reading order from the boxes alone."""

import numpy as np

from docgraph.core.box import areas, hull, shared_areas

_RUNNING_HEIGHT = 0.04  # of the text area: the tallest running head or foot


def reading_order(boxes: np.ndarray, *, right_to_left: bool = False) -> list[int]:
    """The boxes' numbers as they are read: running heads, then the body by columns, then running feet."""
    if len(boxes) < 2:
        return list(range(len(boxes)))
    if right_to_left:
        boxes = boxes[:, [2, 1, 0, 3]] * [-1, 1, -1, 1]
    order = []
    for side in _facing_pages(boxes):
        head = side[_running_row(boxes[side])]
        body = np.setdiff1d(side, head)
        foot = body[_running_row(boxes[body][:, [0, 3, 2, 1]] * [1, -1, 1, -1])]
        body = np.setdiff1d(body, foot)
        order += [*head.tolist(), *body[_topological(boxes[body])].tolist(), *foot.tolist()]
    return order


def _facing_pages(boxes: np.ndarray) -> list[np.ndarray]:
    """A wide sheet with a clear fold down its middle is two pages."""
    x0, y0, x1, y1 = hull(boxes)
    by_x = np.argsort(boxes[:, 0], kind="stable")
    starts, reach = boxes[by_x[1:], 0], np.maximum.accumulate(boxes[by_x, 2])[:-1]
    gaps = np.where(np.abs(starts + reach - x0 - x1) < 0.1 * (x1 - x0), starts - reach, 0)
    return np.split(by_x, [gaps.argmax() + 1]) if x1 - x0 > y1 - y0 and gaps.max() > 0 else [by_x]


def _running_row(boxes: np.ndarray) -> np.ndarray:
    """The low boxes that stand alone along the top, from the left; none where they head the columns below."""
    nothing = np.zeros(0, int)
    if len(boxes) < 2:
        return nothing
    x0, y0, x1, y1 = boxes.T
    in_row = y0 < (y0 + y1)[y0.argmin()] / 2 + 0.25 * (y1 - y0)[y0.argmin()]
    line = (y1 - y0)[in_row].max()
    if (
        in_row.all()
        or line > _RUNNING_HEIGHT * (y1.max() - y0.min())
        or y0[~in_row].min() < y1[in_row].max() - 0.4 * line
    ):
        return nothing
    row = np.flatnonzero(in_row)
    is_close = ~in_row & (y0 - y1[row, None] < 1.5 * line)
    is_aligned = (np.abs(x0 - x0[row, None]) < line) | (np.abs(x0 + x1 - (x0 + x1)[row, None]) < line)
    heads_columns = len(row) > 1 and (is_close & is_aligned).any(1).all()
    return nothing if heads_columns else row[np.argsort(x0[row], kind="stable")]


def _topological(boxes: np.ndarray) -> list[int]:
    if not len(boxes):
        return []
    # A drop capital takes the place of the paragraph that holds it, and so is read just before that.
    sizes = areas(boxes)
    holds = (shared_areas(boxes, boxes) > 0.8 * sizes[:, None]) & (sizes > 2 * sizes[:, None])
    holds &= (boxes[:, None, :2] - boxes[:, :2] < (boxes[:, 2:] - boxes[:, :2])[:, None] / 2).all(2)
    boxes = np.where(holds.any(1)[:, None], boxes[holds.argmax(1)], boxes)
    before = _precedence(boxes)
    waiting, order = before.sum(0), list[int]()
    rank = np.argsort(np.lexsort((sizes, boxes[:, 0], boxes[:, 1])))
    for _ in boxes:
        # Where the relations run in a circle, the box that the fewest others come before is taken.
        order.append(int((waiting * len(boxes) + rank).argmin()))
        waiting -= before[order[-1]]
        waiting[order[-1]] = 2 * len(boxes) + 1
    return order


def _precedence(boxes: np.ndarray) -> np.ndarray:
    """One box comes before those below it in its column (after Breuel). It also comes before those to its right,
    if their columns run side by side, and no box that spans both lies between their heights."""
    x0, y0, x1, y1 = boxes.T
    widths, middle, line = x1 - x0, (y0 + y1) / 2, np.percentile(y1 - y0, 15)
    slack = np.minimum(0.2 * np.minimum(widths[:, None], widths), line)
    in_column = np.minimum(x1[:, None], x1) - np.maximum(x0[:, None], x0) > slack
    above, left = in_column & (middle[:, None] < middle), ~in_column & (x0[:, None] < x0)
    beside = left & (np.minimum(y1[:, None], y1) > np.maximum(y0[:, None], y0))
    spanned = _chained(above, above).T
    # A box over two columns comes before a short heading of the left one, even where it does not reach over that.
    spanned |= _chained(above, (above & _chained(above, beside.T)).T) & (y0[:, None] >= y1)
    upward = (above | np.eye(len(boxes), dtype=bool)).T
    return above | (left & ~spanned & (_chained(_chained(upward, beside), upward) | (middle[:, None] < middle)))


def _chained(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return first.astype(np.float32) @ second.astype(np.float32) > 0
