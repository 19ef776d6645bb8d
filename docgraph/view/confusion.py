"""An evaluation as a confusion matrix."""

import numpy as np
from matplotlib.axes import Axes

from docgraph.learn.evaluation import Evaluation
from docgraph.view.style import plain_label, resize, show_message

_CELL_INCHES = 0.5
_MARGIN_INCHES = (2, 1.8)  # the width and the height that the names take
_NAME_LENGTH = 20  # characters
_DARK_SHARE = 0.5  # a cell with more of its row than this is too dark for black text


def draw_confusion(evaluation: Evaluation, ax: Axes, *, of: str | None) -> None:
    """Each cell shows its count, and is shaded by its share of its row."""
    if not of:
        of = "labels" if evaluation.labels else "classes"
    table = evaluation.confusion(of)
    if table.empty:
        show_message(ax, "The examples have no labels or classes.")
        return

    names = [plain_label(name, _NAME_LENGTH) for name in table.index]
    counts = table.to_numpy()
    shares = counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)

    side = _CELL_INCHES * len(names)
    margin_width, margin_height = _MARGIN_INCHES
    resize(ax, margin_width + side, margin_height + side)
    ax.set_axis_on()
    ax.imshow(shares, "Blues", vmin=0, vmax=1)
    for row, column in np.argwhere(counts):
        text_colour = "white" if shares[row, column] > _DARK_SHARE else "black"
        ax.text(column, row, counts[row, column], color=text_colour, fontsize=8, ha="center", va="center")
    ax.set_xticks(range(len(names)), names, rotation=45, ha="right")
    ax.set_yticks(range(len(names)), names)
    ax.set(xlabel="given", ylabel="true")
