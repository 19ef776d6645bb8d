"""An evaluation as a confusion matrix."""

import numpy as np
from matplotlib.axes import Axes

from docgraph.learn.evaluation import Evaluation
from docgraph.view.style import cells, literal, resize


def draw_confusion(result: Evaluation, ax: Axes, *, of: str | None = None) -> None:
    table = result.confusion(of or ("labels" if result.labels else "classes"))
    if table.empty:
        cells(ax, 0, 1, (1, 1), "The examples have no labels or classes.")
        return
    counts, names = table.to_numpy(), [literal(name, 20) for name in table.index]
    shares = counts / np.maximum(counts.sum(1, keepdims=True), 1)
    resize(ax, 2 + 0.5 * len(names), 1.8 + 0.5 * len(names))
    ax.set_axis_on()
    ax.imshow(shares, "Blues", vmin=0, vmax=1)
    for true, given in np.argwhere(counts):
        shade = "white" if shares[true, given] > 0.5 else "black"
        ax.text(given, true, counts[true, given], color=shade, fontsize=8, ha="center", va="center")
    ax.set_xticks(range(len(names)), names, rotation=45, ha="right")
    ax.set_yticks(range(len(names)), names)
    ax.set(xlabel="given", ylabel="true")
