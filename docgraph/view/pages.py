"""A page, at any level of its hierarchy, with its edges and its order."""

from typing import Literal, get_args

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patches import Rectangle

from docgraph.build.layout.graph import neighbours
from docgraph.core.box import Box, as_rows, centres
from docgraph.core.document import Document, Page, RegionType
from docgraph.core.errors import InputError, check_choice
from docgraph.view.style import cells, colour, literal, resize

Level = Literal["words", "lines", "regions", "frames"]


def _boxes(page: Page, level: Level) -> list[tuple[Box, RegionType]]:
    check_choice("the level", level, Level)
    by_id = {region.id: region for region in page.regions}
    if level == "frames" and page.frames:
        return [(Box.around(by_id[name].box for name in frame), by_id[frame[0]].type) for frame in page.frames]
    found = []
    for region in page.regions:
        lines = region.lines if region.type == "text" and level in ("words", "lines") else ()
        words = [word for line in lines for word in line.words] if level == "words" else []
        found += [(part.box, region.type) for part in words or lines or [region]]
    return found


def _draw_labels(page: Page, ax: Axes, why: str | None) -> None:
    asked = [region for region in page.regions if why is not None and why in (region.id, region.label)]
    matched = {name for region in asked for name in region.matched}
    for region in page.regions:
        if region.label:
            words = literal(region.label) + f" (rule {region.rule})" * bool(region.rule and region in asked)
            ax.text(*region.box[:2], words, color=colour(0), fontsize=7, va="bottom")
        if shade := "red" if region in asked else "orange" if region.id in matched else None:
            ax.add_patch(Rectangle(region.box[:2], region.box.width, region.box.height, fill=False, ec=shade, lw=2))


def draw_page(
    page: Page,
    ax: Axes,
    *,
    level: Level = "regions",
    edges: bool = False,
    order: bool = True,
    why: str | None = None,
    keep_size: bool = False,
) -> None:
    """Colours tell the types apart. The page's pixels lie beneath, where its file can still be read.

    `why` is a region's id or a label: those regions turn red, and the others that their rules matched orange.
    """
    if not keep_size:
        resize(ax, 7, float(np.clip(7 * page.height / page.width, 2, 14)))
    ax.add_patch(Rectangle((0, 0), page.width, page.height, fill=False, color="0.7"))
    try:
        if page.picture:
            ax.imshow(page.picture(), "gray", vmin=0, vmax=255, extent=(0, page.width, page.height, 0))
    except InputError:
        ax.set_title("the file can no longer be read", fontsize=8)
    shown = _boxes(page, level)
    for box, kind in shown:
        shade = colour(get_args(RegionType).index(kind))
        ax.add_patch(Rectangle(box[:2], box.width, box.height, fc=shade + "22", ec=shade, lw=0.8))
    if level == "regions":
        _draw_labels(page, ax, why)
    if edges:
        boxes = as_rows(box for box, _ in shown)
        ax.add_collection(LineCollection(list(centres(boxes)[neighbours(boxes)[:, :2]]), colors="0.3", linewidths=0.6))
    if order and level == "regions":
        path = centres(as_rows(region.box for region in page.in_order()))
        ax.plot(path[:, 0], path[:, 1], color="crimson", lw=0.8, alpha=0.7)
        for number, (x, y) in enumerate(path[:300], 1):
            ax.text(
                x,
                y,
                str(number),
                color="white",
                fontsize=6,
                ha="center",
                va="center",
                bbox={"fc": "crimson", "lw": 0, "pad": 1},
            )
    ax.set(xlim=(0, page.width), ylim=(page.height, 0), aspect="equal")


def draw_document(document: Document, ax: Axes, *, most: int = 3) -> None:
    for page, cell in zip(document.pages, cells(ax, min(most, len(document.pages)), 3, (4.2, 5.6), "No pages.")):
        draw_page(page, cell, keep_size=True)
