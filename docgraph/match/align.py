"""Geometric agreement: how much of a query lies in a drawing, under one turn, scale and shift."""

from dataclasses import dataclass

import numpy as np

from docgraph.core.native import native
from docgraph.core.runs import equal_pairs

_MOST_PAIRS = 6000
_GUESSES = 150
_SLACK = 12.0  # working pixels, or about four line widths


@dataclass(frozen=True, eq=False)
class Landmarks:
    """Labelled shapes. `axes` are vectors as long as their radii. `labels` has a column for each choice."""

    centres: np.ndarray
    axes: np.ndarray
    labels: np.ndarray


def agreement(query: Landmarks, drawing: Landmarks) -> int:
    """The most of the query's shapes that can be laid on shapes of the same label at once."""
    asked, known = query.labels.ravel(), drawing.labels[:, 0]
    # Common labels give many pairs and little evidence, so they go first where there are too many.
    rivals = np.bincount(known + 1, minlength=asked.max(initial=0) + 2)[asked + 1] * (asked >= 0)
    order = np.argsort(rivals, kind="stable")
    kept = np.sort(order[(np.cumsum(rivals[order]) <= _MOST_PAIRS) & (rivals[order] > 0)])
    pairs = equal_pairs(asked[kept], known)
    shape, choice = np.divmod(kept[pairs[:, 0]], query.labels.shape[1])
    own_rivals = np.bincount(asked + 1)[asked[kept[pairs[:, 0]]] + 1]
    doubt = rivals[kept[pairs[:, 0]]] * own_rivals * (1 + 2 * choice)
    pairs[:, 0] = shape
    guesses = np.argsort(doubt, kind="stable")[:_GUESSES].astype(np.int32)
    return native.align(query.centres, query.axes, drawing.centres, drawing.axes, pairs, guesses, _SLACK)
