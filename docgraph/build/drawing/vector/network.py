"""Cut a page's lines into strokes, which run between junctions, corners and loose ends, as those of a scan do."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from docgraph.build.drawing.groups import incidence
from docgraph.build.drawing.vector.figures import first_copies
from docgraph.core.runs import offsets_of, owners, ranges

_TINY_LENGTH = 1e-9


@dataclass(frozen=True)
class NetworkSettings:
    """Lengths are in working pixels."""

    grid: float = 1 / 16  # points are rounded to this, so that lines which were drawn twice coincide
    reach: float = 0.6  # a line that stops so short of another is taken to meet it
    longest_reach: float = 4  # it also meets a line within the width of that one's pen, up to this distance
    spur: float = 1.2  # a shorter stroke is left by rounding, and its two joints are one
    overshoot: float = 2  # a shorter loose end is where a wire was drawn to the far edge of the line that it meets
    corner_degrees: float = 40  # a sharper turn cuts a stroke, as on a scan
    bend_degrees: float = 14  # and so does this, beside a long straight piece; a curve is flattened more finely
    long_piece: float = 10


NETWORK = NetworkSettings()


class Network(NamedTuple):
    """The strokes, as the fields of the same names in a `Sketch`."""

    points: np.ndarray
    offsets: np.ndarray
    ends: np.ndarray
    joints: np.ndarray


def build_network(lines: np.ndarray, pen_widths: np.ndarray) -> Network:
    """Take Shapely lines in working pixels, however the file happened to divide them."""
    lines = shapely.transform(lines, lambda points: np.round(points / NETWORK.grid) * NETWORK.grid)
    distinct = first_copies(lines)
    lines, pen_widths = lines[distinct], pen_widths[distinct]
    noded = shapely.union_all(np.append(lines, _bridges(lines, pen_widths)))
    pieces = shapely.get_parts(noded)
    pieces = pieces[shapely.length(pieces) > 0]
    pieces = _merged(_without_spurs(_merged(pieces)))
    if not len(pieces):
        no_points = np.zeros((0, 2), np.float32)
        return Network(no_points, offsets_of([]), np.zeros((0, 2), np.int32), no_points)

    vertices, piece_of = shapely.get_coordinates(shapely.simplify(pieces, NETWORK.grid), return_index=True)
    vertices, offsets = _cut_at_corners(vertices, offsets_of(np.bincount(piece_of)))
    points, offsets = _resampled(vertices, offsets)
    return _with_joints(points, offsets)


def _merged(pieces: np.ndarray) -> np.ndarray:
    return shapely.get_parts(shapely.line_merge(shapely.multilinestrings(pieces))) if len(pieces) else pieces


def _tips(lines: np.ndarray) -> np.ndarray:
    """Return the first and the last point of each line, one after the other."""
    return np.column_stack([shapely.get_point(lines, 0), shapely.get_point(lines, -1)]).ravel()


def _bridges(lines: np.ndarray, pen_widths: np.ndarray) -> np.ndarray:
    """Carry each line's end across the nearest line that it nearly meets, or whose ink touches its own."""
    open_lines = np.flatnonzero(~shapely.is_closed(lines))
    tips = _tips(lines[open_lines])
    reaches = np.clip(pen_widths, NETWORK.reach, NETWORK.longest_reach)
    met, tip = shapely.STRtree(tips).query(lines, "dwithin", reaches)
    is_other = open_lines[tip // 2] != met
    met, tip = met[is_other], tip[is_other]
    nearest_first = np.argsort(shapely.distance(tips[tip], lines[met]), kind="stable")
    nearest = nearest_first[np.unique(tip[nearest_first], return_index=True)[1]]
    gaps = shapely.get_coordinates(shapely.shortest_line(tips[tip[nearest]], lines[met[nearest]])).reshape(-1, 2, 2)
    steps = gaps[:, 1] - gaps[:, 0]
    lengths = np.hypot(*steps.T)
    is_open = lengths > _TINY_LENGTH
    gaps = gaps[is_open]
    gaps[:, 1] += steps[is_open] * (2 * NETWORK.grid / lengths[is_open])[:, None]
    return shapely.linestrings(gaps)


def _without_spurs(pieces: np.ndarray) -> np.ndarray:
    """Drop the tiny pieces that have a loose end, or that are rings."""
    tips = shapely.get_coordinates(_tips(pieces)) @ np.array([1, 1j])
    _, node_of, degrees = np.unique(tips, return_inverse=True, return_counts=True)
    is_loose = (degrees[node_of] == 1).reshape(-1, 2).any(1) | shapely.is_closed(pieces)
    return pieces[~(is_loose & (shapely.length(pieces) < NETWORK.overshoot))]


def _cut_at_corners(vertices: np.ndarray, offsets: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Split the polylines. A ring is first opened at one of its corners, where it has any."""
    is_corner = _corners(vertices, offsets)
    order = np.arange(len(vertices))
    is_ring = (vertices[offsets[:-1]] == vertices[offsets[1:] - 1]).all(1)
    for start, stop in zip(offsets[:-1][is_ring], offsets[1:][is_ring]):
        first_corner = int(is_corner[start : stop - 1].argmax())
        order[start:stop] = start + (first_corner + np.arange(stop - start)) % (stop - start - 1)
    is_cut = is_corner[order]
    is_cut[offsets[:-1]] = False
    is_cut[offsets[1:] - 1] = False

    copies = 1 + is_cut  # a corner ends one stroke, and starts the next
    places = offsets_of(copies)
    return np.repeat(vertices[order], copies, axis=0), np.union1d(places[offsets], places[:-1][is_cut] + 1)


def _corners(vertices: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    places = vertices @ np.array([1, 1j])
    before = places - np.roll(places, 1)
    after = np.roll(places, -1) - places
    before[offsets[:-1]] = before[offsets[1:] - 1]  # which is right for a ring, and unused otherwise
    turns = np.abs(np.angle(after * before.conj(), deg=True))
    is_beside_long = np.maximum(np.abs(before), np.abs(after)) > NETWORK.long_piece
    return turns > np.where(is_beside_long, NETWORK.bend_degrees, NETWORK.corner_degrees)


def _resampled(vertices: np.ndarray, offsets: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Set points about a pixel apart along each polyline, from its first vertex to its last."""
    steps = np.hypot(*np.diff(vertices, axis=0).T)
    steps[offsets[1:-1] - 1] = 1  # any gap keeps the polylines apart
    distances = np.append(0, np.cumsum(steps + _TINY_LENGTH))
    starts = distances[offsets[:-1]]
    lengths = distances[offsets[1:] - 1] - starts

    counts = np.maximum(np.round(lengths).astype(int), 1) + 1
    new_offsets = offsets_of(counts)
    line_of = owners(new_offsets)
    along = starts[line_of] + ranges(np.zeros_like(counts), counts) * (lengths / (counts - 1))[line_of]
    points = np.column_stack([np.interp(along, distances, axis) for axis in vertices.T])
    return np.round(points / NETWORK.grid) * NETWORK.grid, new_offsets


def _with_joints(points: np.ndarray, offsets: np.ndarray) -> Network:
    """Make one joint of the tips that lie together, and drop the strokes that then vanish."""
    tips = points[np.column_stack([offsets[:-1], offsets[1:] - 1]).ravel()]
    pairs = KDTree(tips).query_pairs(NETWORK.spur, output_type="ndarray")
    joint_of = connected_components(incidence(pairs[:, 0], pairs[:, 1], (len(tips), len(tips))), directed=False)[1]
    ends = joint_of.reshape(-1, 2)
    counts = np.diff(offsets)
    is_loop = ends[:, 0] == ends[:, 1]
    is_kept = ~is_loop | (counts > 1 + 3 * NETWORK.spur)

    degrees = np.bincount(ends[is_kept].ravel(), minlength=len(tips))
    is_ring = is_loop & (degrees[ends[:, 0]] == 2)
    used = np.unique(ends[is_kept & ~is_ring])
    renumbered = np.full(len(tips), -1, np.int32)
    renumbered[used] = np.arange(len(used))
    tip_counts = np.bincount(joint_of)
    joints = np.column_stack([np.bincount(joint_of, axis) / tip_counts for axis in tips.T])[used]

    kept_points = points[np.repeat(is_kept, counts)].astype(np.float32)
    return Network(kept_points, offsets_of(counts[is_kept]), renumbered[ends[is_kept]], joints.astype(np.float32))
