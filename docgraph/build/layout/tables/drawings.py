"""Tell a chart or a diagram, whose lines and fills may look like a table's."""

from dataclasses import dataclass

import numpy as np

from docgraph.build.layout.tables.rulings import RULINGS, Rulings
from docgraph.build.layout.tables.structure import Table
from docgraph.core.box import areas, as_rows, centres, shared_areas
from docgraph.io.marks import WHITE, Paint

_OUTWARD = np.array([-1, -1, 1, 1])


@dataclass(frozen=True)
class DrawingSettings:
    """Lengths are in ems. Lower bounds reject more drawings, and more tables that are ornamented."""

    curve_share: float = 0.1  # of a chart, that the boxes of its curves cover
    largest_icon: float = 2  # smaller curves may be ticks in cells
    fewest_bars: int = 3
    bar_grain: float = 0.1  # lengths are rounded to this
    unequal_bars: float = 0.6  # the share of the bars that differ in length
    least_text: float = 0.015  # of a table's area
    text_rim: float = 0.3  # a ruling may run through so much of a text's box
    most_struck: float = 0.2  # of the texts, that a ruling runs through
    most_junctions: int = 2  # small shapes on the rulings, such as dots and arrowheads
    most_loose: float = 0.3  # of the vertical rulings, that end at no horizontal one


DRAWINGS = DrawingSettings()


def is_chart(table: Table, paint: Paint, em: float) -> bool:
    """A chart has large curves, or bars. A fully ruled table may have bars in its cells."""
    box = as_rows([table.box])
    is_curve = (_longer_sides(paint.curves) > DRAWINGS.largest_icon * em) & (areas(paint.curves) < areas(box))
    if shared_areas(paint.curves[is_curve], box).sum() > DRAWINGS.curve_share * areas(box)[0]:
        return True
    if table.is_fully_ruled:
        return False
    is_fill = (paint.rectangles[:, 2:] - paint.rectangles[:, :2]).min(1) > RULINGS.thickest * em
    is_inside = shared_areas(paint.rectangles, box)[:, 0] > areas(paint.rectangles) / 2
    fills = paint.rectangles[is_fill & is_inside & (paint.colours != WHITE)]
    from_below = -fills[:, [3, 2, 1, 0]]
    return _are_bars(fills, em) or _are_bars(from_below, em)


def is_diagram(table: Table, rulings: Rulings, paint: Paint, em: float) -> bool:
    """A diagram has little text; or its lines run through its labels, carry dots and arrowheads, or end in the open."""
    box = np.array(table.box)
    texts = as_rows(line.box for cell in table.cells for line in cell.lines)
    lines = rulings.boxes()
    return bool(
        areas(texts).sum() < DRAWINGS.least_text * areas(box)
        or _are_crossed(texts - _OUTWARD * DRAWINGS.text_rim * em, lines).mean() > DRAWINGS.most_struck
        or _count_junctions(box, lines, paint.curves, em) > DRAWINGS.most_junctions
        or _has_loose_ends(box, rulings, em)
    )


def _longer_sides(boxes: np.ndarray) -> np.ndarray:
    return (boxes[:, 2:] - boxes[:, :2]).max(1, initial=0)


def _are_bars(fills: np.ndarray, em: float) -> bool:
    """Bars begin at one line on the left and are equally thick, but differ in length."""
    x0, y0, x1, y1 = (fills / (DRAWINGS.bar_grain * em)).T
    lengths_of: dict[tuple[int, int], list[int]] = {}
    for start, thickness, length in np.column_stack([x0, y1 - y0, x1 - x0]).round().astype(int).tolist():
        lengths_of.setdefault((start, thickness), []).append(length)
    return any(
        len(set(lengths)) >= max(DRAWINGS.fewest_bars, DRAWINGS.unequal_bars * len(lengths))
        for lengths in lengths_of.values()
    )


def _are_crossed(boxes: np.ndarray, lines: np.ndarray) -> np.ndarray:
    meets = (lines[:, :2] < boxes[:, None, 2:]) & (lines[:, 2:] > boxes[:, None, :2])
    return np.any(meets[..., 0] & meets[..., 1], axis=1)


def _count_junctions(box: np.ndarray, lines: np.ndarray, curves: np.ndarray, em: float) -> int:
    """A table's round corners do not count."""
    small = curves[_longer_sides(curves) < DRAWINGS.largest_icon * em]
    is_near = shared_areas(small, (box + _OUTWARD * em)[None])[:, 0] > 0
    from_sides = np.minimum(np.abs(centres(small) - box[:2]), np.abs(centres(small) - box[2:]))
    shapes = small[is_near & (from_sides.max(1, initial=0) > em)]
    return int(_are_crossed(shapes + _OUTWARD * RULINGS.probe * em, lines).sum())


def _has_loose_ends(box: np.ndarray, rulings: Rulings, em: float) -> bool:
    places = np.append(rulings.horizontal[:, 0], box[1::2])
    ends = rulings.vertical[:, 1:].clip(box[1], box[3])
    is_loose = (np.abs(ends[..., None] - places).min(2) > em).any(1)
    return bool(is_loose.sum() > max(1, DRAWINGS.most_loose * len(is_loose)))
