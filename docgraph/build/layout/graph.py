"""A page's layout graph."""

import numpy as np

from docgraph.core.box import Box, as_rows
from docgraph.core.document import Page, Region
from docgraph.core.graph import MISSING, Graph, to_columns

ALIGNMENTS = ("left", "centre", "right", "top", "middle", "bottom")
TOLERANCE = 0.005  # of the page's width, within which two sides are aligned


def planes(first: np.ndarray, second: np.ndarray, tolerance: float) -> np.ndarray:
    """Which of the 25 planes round each box of `first` its partner in `second` occupies, as in DOMINUS.

    A box's four sides cut each axis into five: before, on the side, within, on the other side, and after.
    Planes are numbered by rows from 1 at the top left, so the box itself is 13.
    """

    def parts(axis: int) -> np.ndarray:
        (low, high), (start, end) = first[:, axis::2].T, second[:, axis::2].T
        on_low, on_high = ((start <= side + tolerance) & (end >= side - tolerance) for side in (low, high))
        within = (start < high - tolerance) & (end > low + tolerance)
        return np.column_stack([start < low - tolerance, on_low, within, on_high, end > high + tolerance])

    return (parts(1)[:, :, None] & parts(0)[:, None, :]).reshape(-1, 25)


def neighbours(boxes: np.ndarray) -> np.ndarray:
    """Pairs in which one box is the nearest to the other below it, above it, to its right or to its left.

    The upper or the left one comes first, and a last column has 0 for "on top" and 1 for "to the right".
    """
    found = [np.zeros((0, 3), int)]
    middles = (boxes[:, :2] + boxes[:, 2:]) / 2
    for start in range(0, len(boxes), 500):
        own, rows = boxes[start : start + 500, None], np.arange(start, min(start + 500, len(boxes)))
        shared = np.minimum(own[..., 2:], boxes[:, 2:]) - np.maximum(own[..., :2], boxes[:, :2])
        for kind, axis in enumerate((1, 0)):
            is_facing, ahead = (
                (shared[..., 1 - axis] > 0) & (shared[..., 1 - axis] > shared[..., axis]),
                middles[:, axis] - middles[rows, axis, None],
            )
            for sign in (1, -1):
                gaps = np.where(is_facing & (sign * ahead > 0), -shared[..., axis], np.inf)
                pairs = np.column_stack([rows, gaps.argmin(1)])[np.isfinite(gaps.min(1)), ::sign]
                found.append(np.column_stack([pairs, np.full(len(pairs), kind)]))
    return np.unique(np.vstack(found), axis=0)


def alignments(first: np.ndarray, second: np.ndarray, tolerance: float) -> np.ndarray:
    x0, y0, x1, y1 = (first - second).T
    return np.abs(np.column_stack([x0, (x0 + x1) / 2, x1, y0, (y0 + y1) / 2, y1])) <= tolerance


def _placed(level: str, box: Box, page: Page) -> dict[str, object]:
    x, y = (box.x0 + box.x1) / 2, (box.y0 + box.y1) / 2
    return {
        "level": level,
        "x": x / page.width,
        "y": y / page.height,
        "width": box.width / page.width,
        "height": box.height / page.height,
    }


def _described(region: Region) -> dict[str, object]:
    (font, size, bold), text = region.style(), region.text
    counted = {"digits": str.isdigit, "capitals": str.isupper}
    shares = {name: sum(map(test, text)) / max(len(text), 1) for name, test in counted.items()}
    style = {"font": font or MISSING, "font_size": size or MISSING, "bold": bold if font else MISSING}
    lines = len(region.lines) or len(text.splitlines())
    return {
        "type": region.type,
        "label": region.label or MISSING,
        "text": text,
        "length": len(text),
        "lines": lines,
        **shares,
        **style,
    }


def layout_graph(page: Page) -> Graph:
    """A directed graph of the regions, then the frames, then the page, with positions as shares of the page.

    An edge's `label` is "on_top" (the first is above the second), "to_right" (the second is to the right of
    the first), "part_of", or "next" along the reading order. The first two join only nearest neighbours, so
    the graph stays sparse. They also carry `aligned_left` and its like, and `plane_1` to `plane_25`.
    """
    regions, number = page.regions, {region.id: i for i, region in enumerate(page.regions)}
    boxes, tolerance = as_rows(region.box for region in regions), TOLERANCE * page.width
    nodes = [_placed("region", region.box, page) | _described(region) for region in regions]
    nodes += [_placed("frame", Box.around(regions[number[name]].box for name in frame), page) for frame in page.frames]
    nodes.append(_placed("page", Box(0, 0, page.width, page.height), page))

    spatial = neighbours(boxes)
    parent = {number[name]: len(regions) + i for i, frame in enumerate(page.frames) for name in frame}
    parts = [(node, parent.get(node, len(nodes) - 1)) for node in range(len(nodes) - 1)]
    path = [(number[first], number[second]) for first, second in zip(page.order, page.order[1:])]
    labels = [("on_top", "to_right")[kind] for kind in spatial[:, 2]] + ["part_of"] * len(parts) + ["next"] * len(path)
    first, second = boxes[spatial[:, 0]], boxes[spatial[:, 1]]
    flags = np.pad(
        np.hstack([alignments(first, second, tolerance), planes(first, second, tolerance)]),
        ((0, len(parts) + len(path)), (0, 0)),
    )
    names = [*(f"aligned_{side}" for side in ALIGNMENTS), *(f"plane_{plane}" for plane in range(1, 26))]
    return Graph(
        len(nodes),
        [*spatial[:, :2].tolist(), *parts, *path],
        node_attrs=to_columns(nodes),
        edge_attrs={"label": labels, **dict(zip(names, flags.T))},
        directed=True,
        ids=[*number, *(f"_frame{i}" for i in range(1, len(page.frames) + 1)), "_page"],
    )
