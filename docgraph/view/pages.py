"""A page, at any level of its hierarchy, with its edges and its reading order."""

from typing import get_args

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patches import Rectangle

from docgraph.build.layout.graph.regions import neighbours
from docgraph.core.box import Box, as_rows, centres
from docgraph.core.document import Document, Level, Page, Region, RegionType
from docgraph.core.errors import InputError, check_choice
from docgraph.view.style import FAINT_ALPHA, colour, grid, plain_label, resize, show_message

_WIDTH_INCHES = 7
_MIN_HEIGHT_INCHES = 2
_MAX_HEIGHT_INCHES = 14
_MAX_NUMBERED_REGIONS = 300


def draw_document(document: Document, ax: Axes, *, most: int) -> None:
    count = min(most, len(document.pages))
    if not count:
        show_message(ax, "No pages.")
        return
    cells = grid(ax, count, columns=3, cell_inches=(4.2, 5.6))
    for cell, page in zip(cells, document.pages):
        page.plot(cell, keep_size=True)


def draw_page(
    page: Page, ax: Axes, *, level: Level, edges: bool, order: bool, why: str | None, keep_size: bool
) -> None:
    check_choice("the level", level, Level)
    if not keep_size:
        height = np.clip(_WIDTH_INCHES * page.height / page.width, _MIN_HEIGHT_INCHES, _MAX_HEIGHT_INCHES)
        resize(ax, _WIDTH_INCHES, float(height))
    _draw_background(page, ax)

    typed_boxes = _boxes_at_level(page, level)
    for box, region_type in typed_boxes:
        type_colour = colour(get_args(RegionType).index(region_type))
        ax.add_patch(Rectangle(box[:2], box.width, box.height, fc=type_colour + FAINT_ALPHA, ec=type_colour, lw=0.8))
    if level == "regions":
        _draw_cells(page, ax)
        _draw_labels(page, ax, why)
    if edges:
        _draw_neighbour_edges([box for box, _ in typed_boxes], ax)
    if order and level == "regions":
        _draw_reading_order(page, ax)
    ax.set(xlim=(0, page.width), ylim=(page.height, 0), aspect="equal")


def _draw_background(page: Page, ax: Axes) -> None:
    ax.add_patch(Rectangle((0, 0), page.width, page.height, fill=False, color="0.7"))
    if not page.picture:
        return
    try:
        pixels = page.picture()
    except InputError:
        ax.set_title("the file can no longer be read", fontsize=8)
    else:
        ax.imshow(pixels, "gray", vmin=0, vmax=255, extent=(0, page.width, page.height, 0))


def _boxes_at_level(page: Page, level: Level) -> list[tuple[Box, RegionType]]:
    """A page with no frames shows its regions instead, and a frame takes the type of its first region."""
    if level != "frames" or not page.frames:
        return [(box, region.type) for region in page.regions for box in _region_boxes(region, level)]
    regions_by_id = {region.id: region for region in page.regions}
    typed_boxes = []
    for frame in page.frames:
        members = [regions_by_id[region_id] for region_id in frame]
        typed_boxes.append((Box.around(region.box for region in members), members[0].type))
    return typed_boxes


def _region_boxes(region: Region, level: Level) -> list[Box]:
    """Split a text region into its words or lines, as far as they are known."""
    if region.type != "text" or level not in ("words", "lines") or not region.lines:
        return [region.box]
    word_boxes = [word.box for line in region.lines for word in line.words]
    if level == "words" and word_boxes:
        return word_boxes
    return [line.box for line in region.lines]


def _draw_cells(page: Page, ax: Axes) -> None:
    """Outline the cells of each table, and shade its header."""
    table_colour = colour(get_args(RegionType).index("table"))
    for cell in (cell for region in page.regions for cell in region.cells):
        shade = table_colour + FAINT_ALPHA if cell.is_header else "none"
        ax.add_patch(Rectangle(cell.box[:2], cell.box.width, cell.box.height, fc=shade, ec=table_colour, lw=0.4))


def _draw_labels(page: Page, ax: Axes, why: str | None) -> None:
    """Write each region's label. Highlight the regions that `why` names, and those that their rules matched."""
    explained = [region for region in page.regions if why is not None and why in (region.id, region.label)]
    matched_ids = {region_id for region in explained for region_id in region.matched}
    for region in page.regions:
        if region.label:
            text = plain_label(region.label)
            if region.rule and region in explained:
                text += f" (rule {region.rule})"
            ax.text(region.box.x0, region.box.y0, text, color=colour(0), fontsize=7, va="bottom")
        if region in explained:
            _highlight(region.box, ax, "red")
        elif region.id in matched_ids:
            _highlight(region.box, ax, "orange")


def _highlight(box: Box, ax: Axes, edge_colour: str) -> None:
    ax.add_patch(Rectangle(box[:2], box.width, box.height, fill=False, ec=edge_colour, lw=2))


def _draw_neighbour_edges(boxes: list[Box], ax: Axes) -> None:
    rows = as_rows(boxes)
    pairs = neighbours(rows)[:, :2]
    segments = centres(rows)[pairs]
    ax.add_collection(LineCollection(list(segments), colors="0.3", linewidths=0.6))


def _draw_reading_order(page: Page, ax: Axes) -> None:
    path = centres(as_rows(region.box for region in page.in_order()))
    ax.plot(path[:, 0], path[:, 1], color="crimson", lw=0.8, alpha=0.7)
    badge = {"fc": "crimson", "lw": 0, "pad": 1}
    for number, (x, y) in enumerate(path[:_MAX_NUMBERED_REGIONS], 1):
        ax.text(x, y, str(number), color="white", fontsize=6, ha="center", va="center", bbox=badge)
