"""A second opinion on the order, for the learner: recursive cuts along white space (Nagy and Seth)."""

import numpy as np


def xy_cut(boxes: np.ndarray) -> list[int]:
    """Cuts across the page come before cuts down it. Boxes are shrunk a little, as drawn ones overlap."""
    margins = np.minimum(0.15 * (boxes[:, 2:] - boxes[:, :2]), 0.006)
    boxes, order, stack = boxes + np.hstack([margins, -margins]), list[int](), [np.arange(len(boxes))]
    while stack:
        group = stack.pop()
        for axis in (1, 0):
            ranked = group[np.argsort(boxes[group, axis], kind="stable")]
            cuts = np.flatnonzero(boxes[ranked[1:], axis] > np.maximum.accumulate(boxes[ranked, axis + 2])[:-1]) + 1
            if len(cuts):
                stack += np.split(ranked, cuts)[::-1]
                break
        else:
            order += group[np.argsort(boxes[group, 1], kind="stable")].tolist()
    return order
