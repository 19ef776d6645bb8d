"""A second opinion on the order, for the learner: recursive cuts along white space (Nagy and Seth)."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class CutSettings:
    """Boxes are shrunk, as drawn ones overlap. Shrinking them more opens more cuts, and false ones too."""

    shrink_share: float = 0.15  # of a box's width or height, on each side
    max_shrink: float = 0.006  # a share of the page


CUTS = CutSettings()


def xy_cut(boxes: np.ndarray) -> list[int]:
    """Order boxes that are given in shares of the page. Cuts across the page come before cuts down it."""
    margins = np.minimum(CUTS.shrink_share * (boxes[:, 2:] - boxes[:, :2]), CUTS.max_shrink)
    boxes = boxes + np.hstack([margins, -margins])
    order: list[int] = []
    stack = [np.arange(len(boxes))]
    while stack:
        group = stack.pop()
        parts = _cut(boxes, group, axis=1)
        if len(parts) == 1:
            parts = _cut(boxes, group, axis=0)
        if len(parts) == 1:
            order += group[np.argsort(boxes[group, 1], kind="stable")].tolist()
        else:
            stack += reversed(parts)
    return order


def _cut(boxes: np.ndarray, group: np.ndarray, axis: int) -> list[np.ndarray]:
    """Split the group at each gap in its projection onto an axis (0 for x, 1 for y)."""
    ranked = group[np.argsort(boxes[group, axis], kind="stable")]
    reach = np.maximum.accumulate(boxes[ranked, axis + 2])
    return np.split(ranked, np.flatnonzero(boxes[ranked[1:], axis] > reach[:-1]) + 1)
