"""The reading order of a user's own boxes."""

from collections.abc import Iterable, Sequence

import numpy as np

from docgraph.core.errors import UsageError
from docgraph.order import geometric

_MAX_BOXES = 10_000  # ordering takes memory by the square of their number


def reading_order(boxes: Iterable[Sequence[float]] | np.ndarray, *, right_to_left: bool = False) -> list[int]:
    """Put the regions of one page in reading order, from their boxes alone.

    Running heads come first and running feet last. Between them, a box comes before those below it in its column,
    and before those to its right unless a box that spans both lies between. A wide sheet with a clear fold down
    its middle is read as two pages.

    Parameters
    ----------
    boxes : array_like of shape (n, 4)
        A row of x0, y0, x1 and y1 for each paragraph, heading or figure, in any unit, with y running down
        the page. There may be up to 10,000.
    right_to_left : bool
        Read the columns from the right.

    Returns
    -------
    list of int
        Each box's number, from 0, in the order in which they are read.

    Examples
    --------
    >>> title, left, right = (0, 0, 100, 20), (0, 30, 45, 140), (55, 30, 100, 140)
    >>> reading_order([right, left, title])
    [2, 1, 0]
    >>> reading_order([right, left, title], right_to_left=True)
    [2, 0, 1]
    """
    return geometric.reading_order(_checked_boxes(boxes), right_to_left=right_to_left)


def _checked_boxes(boxes: Iterable[Sequence[float]] | np.ndarray) -> np.ndarray:
    try:
        rows = np.array(boxes if hasattr(boxes, "__array__") else list(boxes), float)
    except (TypeError, ValueError) as error:
        raise UsageError("boxes must be rows of four numbers: x0, y0, x1 and y1") from error
    if rows.shape == (0,):
        return rows.reshape(0, 4)
    if rows.shape[1:] != (4,):
        raise UsageError(f"boxes must be rows of four numbers (x0, y0, x1 and y1), not of shape {rows.shape}")
    if len(rows) > _MAX_BOXES:
        raise UsageError(f"{len(rows):,} boxes are past the limit of {_MAX_BOXES:,} on one page")
    is_valid = np.isfinite(rows).all(1) & (rows[:, :2] <= rows[:, 2:]).all(1)
    if not is_valid.all():
        number = int(is_valid.argmin())
        raise UsageError(f"box {number} must be finite, with x0 <= x1 and y0 <= y1, but it is {rows[number].tolist()}")
    return rows
