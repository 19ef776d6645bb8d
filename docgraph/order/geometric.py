"""A reading order from the boxes alone."""

from dataclasses import dataclass

import numpy as np

from docgraph.core.box import areas, hull, shared_areas

_NO_BOXES = np.zeros(0, int)


@dataclass(frozen=True)
class OrderSettings:
    """Every length is relative, so the unit of the boxes does not matter. Looser bounds take body text for margins."""

    fold_offset: float = 0.05  # of the text area's width: how far from the middle the fold of two pages may lie
    running_height: float = 0.04  # of the text area's height: the tallest running head or foot
    row_depth: float = 0.25  # of the top box's height: a box that begins less far below its middle is in its row
    row_overlap: float = 0.4  # of the row's height: how far the body may reach up into it
    heading_gap: float = 1.5  # row heights: a box so close above a column, and aligned with it, is its heading
    drop_capital_overlap: float = 0.8  # the share of a drop capital that lies in its paragraph's box
    line_percentile: float = 15  # of the boxes' heights: the height of a line
    column_overlap: float = 0.2  # of the narrower box's width: sharing more, or more than a line, makes one column
    side_offset: float = 0.8  # lines, between the tops of a heading in the margin and of its paragraph
    side_width: float = 0.45  # of the paragraph's width
    side_lines: float = 5  # the most in such a heading
    side_paragraph: float = 1.5  # times the height of a heading in the right margin
    side_share: float = 0.7  # of the height of what stands in the margin, that such headings make up


ORDER = OrderSettings()


def reading_order(
    boxes: np.ndarray,
    *,
    right_to_left: bool = False,
    side_headings: bool = True,
    is_emphasised: np.ndarray | None = None,
) -> list[int]:
    """Return the boxes' numbers as they are read: running heads, then the body by columns, then running feet.

    With `side_headings`, one in the left margin is read before its paragraph. So is one in the right margin, if it
    `is_emphasised`; other boxes there are notes.
    """
    if len(boxes) < 2:
        return list(range(len(boxes)))
    if right_to_left:
        boxes = _mirrored(boxes)
    if is_emphasised is None:
        is_emphasised = np.zeros(len(boxes), bool)
    order = []
    for page in _facing_pages(boxes):
        head = page[_running_row(boxes[page])]
        body = np.setdiff1d(page, head)
        foot = body[_running_row(_upside_down(boxes[body]))]
        body = np.setdiff1d(body, foot)
        places = _side_headings_as_paragraphs(boxes[body], is_emphasised[body]) if side_headings else boxes[body]
        order += head.tolist() + body[_by_columns(places, areas(boxes[body]))].tolist() + foot.tolist()
    return order


def _mirrored(boxes: np.ndarray) -> np.ndarray:
    x0, y0, x1, y1 = boxes.T
    return np.column_stack([-x1, y0, -x0, y1])


def _upside_down(boxes: np.ndarray) -> np.ndarray:
    x0, y0, x1, y1 = boxes.T
    return np.column_stack([x0, -y1, x1, -y0])


def _facing_pages(boxes: np.ndarray) -> list[np.ndarray]:
    """Return the boxes' numbers on each page. A wide sheet with a clear fold down its middle is two pages."""
    x0, y0, x1, y1 = hull(boxes)
    from_left = np.argsort(boxes[:, 0], kind="stable")
    gap_starts = np.maximum.accumulate(boxes[from_left, 2])[:-1]
    gap_ends = boxes[from_left[1:], 0]
    is_central = np.abs(gap_ends + gap_starts - x0 - x1) / 2 < ORDER.fold_offset * (x1 - x0)
    widths = np.where(is_central, gap_ends - gap_starts, 0)
    if x1 - x0 > y1 - y0 and widths.max() > 0:
        return np.split(from_left, [widths.argmax() + 1])
    return [from_left]


def _running_row(boxes: np.ndarray) -> np.ndarray:
    """Return the low boxes that stand alone along the top, from the left; none where they head the columns below."""
    if len(boxes) < 2:
        return _NO_BOXES
    x0, y0, x1, y1 = boxes.T
    heights = y1 - y0
    top = y0.argmin()
    in_row = y0 < (y0[top] + y1[top]) / 2 + ORDER.row_depth * heights[top]
    if in_row.all() or not in_row.any():  # a top box with no height is in no row
        return _NO_BOXES
    row_height = heights[in_row].max()
    is_low = row_height <= ORDER.running_height * (y1.max() - y0.min())
    stands_alone = y0[~in_row].min() >= y1[in_row].max() - ORDER.row_overlap * row_height
    if not (is_low and stands_alone):
        return _NO_BOXES

    row = np.flatnonzero(in_row)
    is_close = ~in_row & (y0 - y1[row, None] < ORDER.heading_gap * row_height)
    is_flush = np.abs(x0 - x0[row, None]) < row_height
    is_centred = np.abs(x0 + x1 - (x0 + x1)[row, None]) < row_height
    heads_a_column = (is_close & (is_flush | is_centred)).any(1)
    if len(row) > 1 and heads_a_column.all():
        return _NO_BOXES
    return row[np.argsort(x0[row], kind="stable")]


def _by_columns(boxes: np.ndarray, sizes: np.ndarray) -> list[int]:
    """Sort the boxes topologically by `_precedence`. A tie goes to the higher box, then the left, then the smaller."""
    count = len(boxes)
    if not count:
        return []
    boxes = _drop_capitals_as_paragraphs(boxes, sizes)
    comes_before = _precedence(boxes)
    predecessors = comes_before.sum(0)
    rank = np.argsort(np.lexsort((sizes, boxes[:, 0], boxes[:, 1])))
    order = []
    for _ in range(count):
        # Where the relations run in a circle, the box that the fewest others come before is taken.
        box = int((predecessors * count + rank).argmin())
        order.append(box)
        predecessors -= comes_before[box]
        predecessors[box] = 2 * count + 1  # so many that it is never taken again
    return order


def _drop_capitals_as_paragraphs(boxes: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """Give a drop capital the box of the paragraph that holds it, so that it is read just before that."""
    lies_in = shared_areas(boxes, boxes) > ORDER.drop_capital_overlap * sizes[:, None]
    lies_in &= sizes > 2 * sizes[:, None]
    half_sides = (boxes[:, 2:] - boxes[:, :2])[:, None] / 2
    lies_in &= (boxes[:, None, :2] - boxes[:, :2] < half_sides).all(2)  # at its top left
    return np.where(lies_in.any(1)[:, None], boxes[lies_in.argmax(1)], boxes)


def _side_headings_as_paragraphs(boxes: np.ndarray, is_emphasised: np.ndarray) -> np.ndarray:
    """Give a heading in the margin the box of the paragraph beside it, so that it is read just before that."""
    if len(boxes) < 2:
        return boxes
    heights = boxes[:, 3] - boxes[:, 1]
    line_height = float(np.percentile(heights, ORDER.line_percentile))
    on_left = _headed_paragraphs(boxes, line_height)
    on_right = _headed_paragraphs(_mirrored(boxes), line_height)
    # What stands to the right of a low box is rather its number, its date or its amount.
    on_right[~is_emphasised | (heights[on_right] < ORDER.side_paragraph * heights)] = -1
    paragraphs = np.where(on_left >= 0, on_left, on_right)
    return np.where(paragraphs[:, None] >= 0, boxes[paragraphs], boxes)


def _headed_paragraphs(boxes: np.ndarray, line_height: float) -> np.ndarray:
    """Give each heading in the left margin its paragraph's number, and any other box -1.

    It begins level with its paragraph, is much narrower, and has little else in its column but others of its kind.
    """
    x0, y0, x1, y1 = boxes.T
    widths = x1 - x0
    heights = y1 - y0
    is_beside = (x1[:, None] <= x0) & (np.minimum(y1[:, None], y1) > np.maximum(y0[:, None], y0))
    is_level = is_beside & (np.abs(y0[:, None] - y0) < ORDER.side_offset * np.minimum(heights, line_height)[:, None])
    paragraphs = np.where(is_level, x0, np.inf).argmin(1)
    is_nearest = np.where(is_beside, x0, np.inf).min(1) > x0[paragraphs] - line_height
    is_small = (widths < ORDER.side_width * widths[paragraphs]) & (heights < ORDER.side_lines * line_height)
    is_heading = is_level.any(1) & is_nearest & is_small & ~is_beside.any(0)
    if not is_heading.any():
        return np.full(len(boxes), -1)
    in_margin = (np.minimum(x1[:, None], x1) > np.maximum(x0[:, None], x0)) & (x1 <= x0[paragraphs, None])
    in_margin &= is_beside.any(1)
    is_heading &= in_margin @ (heights * is_heading) >= ORDER.side_share * (in_margin @ heights)
    return np.where(is_heading, paragraphs, -1)


def _precedence(boxes: np.ndarray) -> np.ndarray:
    """Return a matrix that says whether each row's box comes before each column's (after Breuel).

    A box comes before those below it in its column. It also comes before those to its right, if their columns run
    side by side, and no box that spans both lies between their heights.
    """
    x0, y0, x1, y1 = boxes.T
    widths = x1 - x0
    line_height = np.percentile(y1 - y0, ORDER.line_percentile)
    slack = np.minimum(ORDER.column_overlap * np.minimum(widths[:, None], widths), line_height)
    in_one_column = np.minimum(x1[:, None], x1) - np.maximum(x0[:, None], x0) > slack
    middles = (y0 + y1) / 2
    is_higher = middles[:, None] < middles
    is_above = in_one_column & is_higher
    is_left = ~in_one_column & (x0[:, None] < x0)
    is_beside = is_left & (np.minimum(y1[:, None], y1) > np.maximum(y0[:, None], y0))

    is_spanned = _compose(is_above, is_above).T
    # A box over two columns comes before a short heading of the left one, even where it does not reach over that.
    is_above_right_column = is_above & _compose(is_above, is_beside.T)
    is_spanned |= _compose(is_above, is_above_right_column.T) & (y0[:, None] >= y1)

    is_at_or_below = (is_above | np.eye(len(boxes), dtype=bool)).T
    columns_are_beside = _compose(_compose(is_at_or_below, is_beside), is_at_or_below)
    return is_above | (is_left & ~is_spanned & (columns_are_beside | is_higher))


def _compose(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Relate a to c wherever `first` relates a to some b, and `second` relates that b to c. Floats multiply fastest."""
    return first.astype(np.float32) @ second.astype(np.float32) > 0
