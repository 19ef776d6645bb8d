"""The upper part of the page graph."""

from collections.abc import Sequence

import numpy as np

from docgraph.core.box import Box, as_rows, centres
from docgraph.core.document import Cell, Page, Region, text_grid
from docgraph.core.graph import MISSING, Graph, to_columns

ALIGNMENTS = ("left", "centre", "right", "top", "middle", "bottom")
DIRECTIONS = ("on_top", "to_right")
TOLERANCE = 0.005  # of the page's width, within which two sides are aligned

_N_PLANES = 25
_BLOCK_ROWS = 500  # boxes that are compared with all the others at a time


def region_graph(page: Page) -> Graph:
    """Build the upper part of the page graph: the regions, the frames, the cells and, last, the page."""
    regions = page.regions
    node_of = {region.id: node for node, region in enumerate(regions)}
    nodes = [_position("region", region.box, page) | _content(region) for region in regions]
    parent_of = {}
    for frame in page.frames:
        members = [node_of[name] for name in frame]
        parent_of.update(dict.fromkeys(members, len(nodes)))
        nodes.append(_position("frame", Box.around(regions[member].box for member in members), page))
    region_boxes = as_rows(region.box for region in regions)
    boxes = [region_boxes, np.zeros((len(page.frames), 4))]
    pairs = [neighbours(region_boxes)]
    cell_ids = []
    for node, table in enumerate(regions):
        if not table.cells:
            continue
        boxes.append(as_rows(cell.box for cell in table.cells))
        pairs.append(_cell_neighbours(table.cells) + [len(nodes), len(nodes), 0])
        for cell in table.cells:
            parent_of[len(nodes)] = node
            nodes.append(_position("cell", cell.box, page) | _cell_content(cell))
            cell_ids.append(f"_{table.id}_cell{cell.row}_{cell.column}")
    page_node = len(nodes)
    nodes.append(_position("page", Box(0, 0, page.width, page.height), page))

    spatial = np.vstack(pairs)
    first_boxes, second_boxes = np.vstack(boxes)[spatial[:, :2].T]
    parts = [(node, parent_of.get(node, page_node)) for node in range(page_node)]
    steps = [(node_of[first], node_of[second]) for first, second in zip(page.order, page.order[1:])]
    labels = [DIRECTIONS[direction] for direction in spatial[:, 2]] + ["part_of"] * len(parts) + ["next"] * len(steps)
    flags = _spatial_flags(first_boxes, second_boxes, TOLERANCE * page.width, len(labels))
    frame_ids = [f"_frame{number}" for number in range(1, len(page.frames) + 1)]
    return Graph(
        len(nodes),
        [*spatial[:, :2].tolist(), *parts, *steps],
        node_attrs=to_columns(nodes),
        edge_attrs={"label": labels, **flags},
        directed=True,
        ids=[*node_of, *frame_ids, *cell_ids, "_page"],
    )


def neighbours(boxes: np.ndarray) -> np.ndarray:
    """Return the pairs in which one box is the nearest to the other below it, above it, to its right or to its left.

    The upper or the left one comes first, and a last column has the pair's place in `DIRECTIONS`.
    """
    pairs = [np.zeros((0, 3), int)]
    middles = centres(boxes)
    for start in range(0, len(boxes), _BLOCK_ROWS):
        rows = np.arange(start, min(start + _BLOCK_ROWS, len(boxes)))
        block = boxes[rows, None]
        overlaps = np.minimum(block[..., 2:], boxes[:, 2:]) - np.maximum(block[..., :2], boxes[:, :2])
        for direction, axis in enumerate((1, 0)):
            along = overlaps[..., axis]  # negative where there is a gap
            across = overlaps[..., 1 - axis]
            is_facing = (across > 0) & (across > along)
            offsets = middles[:, axis] - middles[rows, axis, None]
            sources, ahead = _nearest(rows, -along, is_facing & (offsets > 0))
            pairs.append(np.column_stack([sources, ahead, np.full(len(sources), direction)]))
            sources, behind = _nearest(rows, -along, is_facing & (offsets < 0))
            pairs.append(np.column_stack([behind, sources, np.full(len(sources), direction)]))
    return np.unique(np.vstack(pairs), axis=0)


def _cell_neighbours(cells: Sequence[Cell]) -> np.ndarray:
    """Pair the cells that share a side of the grid, as `neighbours` does. On a skewed scan, boxes would mislead."""
    slots = np.full(np.shape(text_grid(cells)), -1)
    for number, cell in enumerate(cells):
        slots[cell.row : cell.row + cell.row_span, cell.column : cell.column + cell.column_span] = number
    pairs = []
    for direction, (first, second) in enumerate([(slots[:-1], slots[1:]), (slots[:, :-1], slots[:, 1:])]):
        differ = (first != second) & (first >= 0) & (second >= 0)
        pairs.append(np.column_stack([first[differ], second[differ], np.full(differ.sum(), direction)]))
    return np.unique(np.vstack(pairs), axis=0)


def alignments(first: np.ndarray, second: np.ndarray, tolerance: float) -> np.ndarray:
    """Flag which of the `ALIGNMENTS` hold between each box of `first` and its partner in `second`."""
    x0, y0, x1, y1 = (first - second).T
    return np.abs(np.column_stack([x0, (x0 + x1) / 2, x1, y0, (y0 + y1) / 2, y1])) <= tolerance


def planes(first: np.ndarray, second: np.ndarray, tolerance: float) -> np.ndarray:
    """Flag which of the 25 planes round each box of `first` its partner in `second` occupies, as in DOMINUS.

    A box's four sides cut each axis into five: before, on the side, within, on the other side, and after.
    Planes are numbered by rows from 1 at the top left, so the box itself is 13.
    """
    columns = _occupied_fifths(first[:, 0::2], second[:, 0::2], tolerance)
    rows = _occupied_fifths(first[:, 1::2], second[:, 1::2], tolerance)
    return (rows[:, :, None] & columns[:, None, :]).reshape(-1, _N_PLANES)


def _occupied_fifths(first: np.ndarray, second: np.ndarray, tolerance: float) -> np.ndarray:
    low, high = first.T
    start, end = second.T
    before = start < low - tolerance
    on_low_side = (start <= low + tolerance) & (end >= low - tolerance)
    within = (start < high - tolerance) & (end > low + tolerance)
    on_high_side = (start <= high + tolerance) & (end >= high - tolerance)
    after = end > high + tolerance
    return np.column_stack([before, on_low_side, within, on_high_side, after])


def _nearest(rows: np.ndarray, gaps: np.ndarray, is_candidate: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the `rows` that have a candidate, and for each the candidate with the smallest gap."""
    gaps = np.where(is_candidate, gaps, np.inf)
    has_candidate = np.isfinite(gaps.min(1))
    return rows[has_candidate], gaps.argmin(1)[has_candidate]


def _spatial_flags(first: np.ndarray, second: np.ndarray, tolerance: float, n_edges: int) -> dict[str, np.ndarray]:
    """Return a column for each alignment and plane. They are false on the edges after the spatial ones."""
    names = [f"aligned_{side}" for side in ALIGNMENTS] + [f"plane_{plane}" for plane in range(1, _N_PLANES + 1)]
    flags = np.zeros((n_edges, len(names)), bool)
    flags[: len(first)] = np.hstack([alignments(first, second, tolerance), planes(first, second, tolerance)])
    return dict(zip(names, flags.T))


def _position(level: str, box: Box, page: Page) -> dict[str, object]:
    return {
        "level": level,
        "x": (box.x0 + box.x1) / 2 / page.width,
        "y": (box.y0 + box.y1) / 2 / page.height,
        "width": box.width / page.width,
        "height": box.height / page.height,
    }


def _cell_content(cell: Cell) -> dict[str, object]:
    place = {"row": cell.row, "column": cell.column, "row_span": cell.row_span, "column_span": cell.column_span}
    return _content(Region("", cell.box, "text", cell.text, cell.lines)) | place | {"header": cell.is_header}


def _content(region: Region) -> dict[str, object]:
    font, size, bold = region.style()
    text = region.text
    return {
        "type": region.type,
        "label": region.label or MISSING,
        "text": text,
        "length": len(text),
        "lines": len(region.lines) or len(text.splitlines()),
        "digits": sum(map(str.isdigit, text)) / max(len(text), 1),
        "capitals": sum(map(str.isupper, text)) / max(len(text), 1),
        "font": font or MISSING,
        "font_size": size or MISSING,
        "bold": bold if font else MISSING,
    }
