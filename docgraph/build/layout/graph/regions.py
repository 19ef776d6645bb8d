"""The upper part of the page graph."""

from collections.abc import Mapping, Sequence

import numpy as np

from docgraph.build.layout.graph.attributes import ATTRIBUTES, line_count, measured_attributes, named_attributes
from docgraph.core.box import Box, as_rows, centres
from docgraph.core.document import Cell, Page, Region, text_grid
from docgraph.core.graph import MISSING, Graph, to_columns

ALIGNMENTS = ("left", "centre", "right", "top", "middle", "bottom")
DIRECTIONS = ("on_top", "to_right")
SIDES = (("above", "below"), ("left", "right"))  # against each direction, and along it
TOLERANCE = 0.005  # of the page's width, within which two sides are aligned

_N_PLANES = 25
_BLOCK_ROWS = 500  # boxes that are compared with all the others at a time

SPATIAL_FLAGS = (*(f"aligned_{side}" for side in ALIGNMENTS), *(f"plane_{n}" for n in range(1, _N_PLANES + 1)))


def region_graph(page: Page, number: int = 1) -> Graph:
    """Build the upper part of the page graph: the regions, the frames, the cells and, last, the page.

    `number` is the page's number in its document.
    """
    regions = page.regions
    node_of = {region.id: node for node, region in enumerate(regions)}
    region_boxes = as_rows(region.box for region in regions)
    stored_boxes = region_boxes.round(ATTRIBUTES.box_decimals)
    nearest = nearest_boxes(stored_boxes)
    nodes = [_position("region", region.box, page) | _content(region) for region in regions]
    parent_of = {}
    for frame in page.frames:
        members = [node_of[name] for name in frame]
        parent_of.update(dict.fromkeys(members, len(nodes)))
        nodes.append(_position("frame", Box.around(regions[member].box for member in members), page))
    boxes = [region_boxes, np.zeros((len(page.frames), 4))]
    exact_pairs, tied_pairs = _region_neighbours(region_boxes, stored_boxes, nearest)
    pairs = [exact_pairs]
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

    spatial = np.vstack([*pairs, tied_pairs])
    first_boxes, second_boxes = np.vstack(boxes)[spatial[:, :2].T]
    parts = [(node, parent_of.get(node, page_node)) for node in range(page_node)]
    order = [node_of[name] for name in page.order if name in node_of]
    steps = list(zip(order, order[1:]))
    labels = [DIRECTIONS[direction] for direction in spatial[:, 2]] + ["part_of"] * len(parts) + ["next"] * len(steps)
    flags = _spatial_flags(first_boxes, second_boxes, TOLERANCE * page.width, len(labels))
    flags |= _nearest_flags(spatial, nearest, len(labels))
    flags["tied"] = np.zeros(len(labels), bool)
    flags["tied"][len(spatial) - len(tied_pairs) : len(spatial)] = True
    frame_ids = [f"_frame{frame}" for frame in range(1, len(page.frames) + 1)]
    return Graph(
        len(nodes),
        [*spatial[:, :2].tolist(), *parts, *steps],
        node_attrs=to_columns(nodes) | _region_columns(page, number, stored_boxes, nearest, len(nodes)),
        edge_attrs={"label": labels, **flags},
        directed=True,
        ids=[*(region.id for region in regions), *frame_ids, *cell_ids, "_page"],
    )


def neighbours(boxes: np.ndarray) -> np.ndarray:
    """Return the pairs in which one box is the nearest to the other below it, above it, to its right or to its left.

    The upper or the left one comes first, and a last column has the pair's place in `DIRECTIONS`.
    """
    return _pairs(nearest_boxes(boxes))


def nearest_boxes(boxes: np.ndarray) -> dict[str, np.ndarray]:
    """Find for each box the nearest that faces it on each of the `SIDES`, or -1."""
    nearest = {side: np.full(len(boxes), -1) for sides in SIDES for side in sides}
    middles = centres(boxes)
    for start in range(0, len(boxes), _BLOCK_ROWS):
        rows = slice(start, start + _BLOCK_ROWS)
        block = boxes[rows, None]
        overlaps = np.minimum(block[..., 2:], boxes[:, 2:]) - np.maximum(block[..., :2], boxes[:, :2])
        for (behind, ahead), axis in zip(SIDES, (1, 0)):
            along = overlaps[..., axis]  # negative where there is a gap
            across = overlaps[..., 1 - axis]
            is_facing = (across > 0) & (across > along)
            offsets = middles[:, axis] - middles[rows, axis, None]
            nearest[behind][rows] = _smallest_gap(-along, is_facing & (offsets < 0))
            nearest[ahead][rows] = _smallest_gap(-along, is_facing & (offsets > 0))
    return nearest


def _pairs(nearest: Mapping[str, np.ndarray]) -> np.ndarray:
    pairs = []
    for direction, (behind, ahead) in enumerate(SIDES):
        boxes = np.arange(len(nearest[ahead]))
        directions = np.full(len(boxes), direction)
        pairs.append(np.column_stack([boxes, nearest[ahead], directions]))
        pairs.append(np.column_stack([nearest[behind], boxes, directions]))
    candidates = np.vstack(pairs)
    return np.unique(candidates[(candidates >= 0).all(1)], axis=0)


def _region_neighbours(
    boxes: np.ndarray, stored_boxes: np.ndarray, stored_nearest: Mapping[str, np.ndarray]
) -> tuple[np.ndarray, np.ndarray]:
    """Return the neighbours, and the few further pairs that are nearest only once the boxes are rounded.

    A model stores rounded boxes, and its rules must find the same nearest regions on a page as on its stored copy.
    """
    stored_pairs = _pairs(stored_nearest)
    if np.array_equal(boxes, stored_boxes):
        return stored_pairs, stored_pairs[:0]
    pairs = neighbours(boxes)
    known = set(map(tuple, pairs.tolist()))
    is_further = np.array([tuple(pair) not in known for pair in stored_pairs.tolist()], bool)
    return pairs, stored_pairs[is_further]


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


def _smallest_gap(gaps: np.ndarray, is_candidate: np.ndarray) -> np.ndarray:
    """Return for each row the candidate with the smallest gap, or -1."""
    gaps = np.where(is_candidate, gaps, np.inf)
    return np.where(np.isfinite(gaps.min(1)), gaps.argmin(1), -1)


def _nearest_flags(spatial: np.ndarray, nearest: Mapping[str, np.ndarray], n_edges: int) -> dict[str, np.ndarray]:
    """Flag the edges that lead from a region to its nearest on each side. One edge may do so for both its ends."""
    edges = np.flatnonzero(spatial[:, 0] < len(nearest["above"]))
    first, second, directions = spatial[edges].T
    flags = {f"nearest_{side}": np.zeros(n_edges, bool) for side in nearest}
    for direction, (behind, ahead) in enumerate(SIDES):
        flags[f"nearest_{behind}"][edges] = (directions == direction) & (nearest[behind][second] == first)
        flags[f"nearest_{ahead}"][edges] = (directions == direction) & (nearest[ahead][first] == second)
    return flags


def _region_columns(
    page: Page, number: int, boxes: np.ndarray, nearest: Mapping[str, np.ndarray], n_nodes: int
) -> dict[str, np.ndarray]:
    """Return the attributes that only regions have, as columns over all the nodes."""
    if not page.regions:
        return {}
    columns = {}
    for name, numbers in measured_attributes(page, number, boxes, nearest).items():
        known = np.flatnonzero(~np.isnan(numbers))
        columns[name] = np.full(n_nodes, MISSING, object)
        columns[name][known] = numbers[known]
    for name, texts in named_attributes(page.regions).items():
        columns[name] = np.full(n_nodes, MISSING, object)
        columns[name][: len(texts)] = [text or MISSING for text in texts]
    return columns


def _spatial_flags(first: np.ndarray, second: np.ndarray, tolerance: float, n_edges: int) -> dict[str, np.ndarray]:
    """Return a column for each alignment and plane. They are false on the edges after the spatial ones."""
    flags = np.zeros((n_edges, len(SPATIAL_FLAGS)), bool)
    flags[: len(first)] = np.hstack([alignments(first, second, tolerance), planes(first, second, tolerance)])
    return dict(zip(SPATIAL_FLAGS, flags.T))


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
        "lines": line_count(region),
        "digits": sum(map(str.isdigit, text)) / max(len(text), 1),
        "capitals": sum(map(str.isupper, text)) / max(len(text), 1),
        "font": font or MISSING,
        "font_size": size or MISSING,
        "bold": bold if font else MISSING,
    }
