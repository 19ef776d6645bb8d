"""Clipping regions, and what they leave of lines."""

from collections.abc import Iterator, Sequence

import numpy as np
import shapely

from docgraph.core.runs import grouped, offsets_of, run_boxes
from docgraph.io.vector.curves import PathOutline, flatten
from docgraph.io.vector.lines import OPACITY, PaintedLines, joined, signed_areas
from docgraph.io.vector.matrices import magnification, transformed

type Region = shapely.Geometry

# In page units. Exporters clip to the very edge of what they draw, and round both.
_EDGE_TOLERANCE = 0.02


def region_inside(points: np.ndarray, verbs: np.ndarray, *, is_nonzero: bool) -> Region:
    """Find the area that a path would fill."""
    outlines = flatten(points, verbs)
    rings = np.split(outlines.points, outlines.offsets[1:-1])
    polygons = [_polygon(ring) for ring in rings]
    if len(polygons) == 1:
        return polygons[0]
    areas = signed_areas(outlines.points, outlines.offsets)
    runs_one_way = (areas >= 0).all() or (areas <= 0).all()
    if is_nonzero and runs_one_way:
        return shapely.union_all(polygons)
    region = shapely.Polygon()
    for polygon in polygons:
        region = region.symmetric_difference(polygon)
    return region


def region_of(outline: PathOutline, *, is_nonzero: bool) -> Region:
    points = np.array(outline.points, complex).view(float).reshape(-1, 2)
    return region_inside(points, np.array(outline.verbs, np.int8), is_nonzero=is_nonzero)


def transformed_region(region: Region, matrix: np.ndarray) -> Region:
    if not (np.isfinite(matrix).all() and np.isfinite(region.bounds).all() and magnification(matrix) > 0):
        return shapely.Polygon()
    return _valid(shapely.transform(region, lambda points: transformed(points, matrix)))


def _polygon(ring: np.ndarray) -> Region:
    if len(ring) < 3 or not np.isfinite(ring).all():
        return shapely.Polygon()
    return _valid(shapely.Polygon(ring))


def _valid(region: Region) -> Region:
    if region.is_valid:
        return region
    return shapely.MultiPolygon(_parts(shapely.make_valid(region), "Polygon"))


def _parts(geometry: Region, kind: str) -> list[Region]:
    if geometry.geom_type == kind:
        return [] if geometry.is_empty else [geometry]
    # A collection may hold multi-part geometries.
    parts = shapely.get_parts(shapely.get_parts(geometry))
    return [part for part in parts if part.geom_type == kind and not part.is_empty]


def common_region(first: Region, second: Region) -> Region:
    """Intersect two regions, and leave out the edges along which they only touch."""
    common = first.intersection(second)
    if common.geom_type == "Polygon":
        return common
    return shapely.MultiPolygon(_parts(common, "Polygon"))


def are_shown(boxes: np.ndarray, clip_numbers: np.ndarray, clips: Sequence[Region]) -> np.ndarray:
    """Tell which boxes have their centre within their clip."""
    regions = np.array(clips, object)[clip_numbers]
    x, y = ((boxes[:, :2] + boxes[:, 2:]) / 2).T
    return shapely.intersects_xy(regions, x, y)


def unclipped_parts(
    boxes: np.ndarray, clip_numbers: np.ndarray, clips: Sequence[Region]
) -> tuple[np.ndarray, np.ndarray]:
    """Tell which boxes meet the boxes of their clips, and return the parts that do."""
    clip_boxes = shapely.bounds(clips)[clip_numbers]
    low = np.maximum(boxes[:, :2], clip_boxes[:, :2])
    high = np.minimum(boxes[:, 2:], clip_boxes[:, 2:])
    meets = (low <= high).all(axis=1)
    return meets, np.hstack([low, high])[meets]


def clipped(lines: PaintedLines, clips: Sequence[Region]) -> PaintedLines:
    """Cut each line by its clip, and keep the order. A line that is wholly within its clip stays as it is."""
    if not len(lines.path):
        return lines
    is_whole, is_cut = _sort_by_overlap(lines, clips)
    if is_whole.all():
        return lines
    sources = np.flatnonzero(is_whole).tolist()
    parts = [lines.take(np.flatnonzero(is_whole))]
    for number in np.flatnonzero(is_cut).tolist():
        for part in _cut(lines, number, clips[lines.paint["clip"][number]]):
            parts.append(part)
            sources += [number] * len(part.path)
    return joined(parts).take(np.argsort(sources, kind="stable"))


def _sort_by_overlap(lines: PaintedLines, clips: Sequence[Region]) -> tuple[np.ndarray, np.ndarray]:
    """Tell which lines are wholly within their clips, and which may cross the edge."""
    regions = np.array(clips, object)
    clip_numbers = lines.paint["clip"]
    boxes = run_boxes(lines.points, lines.offsets)
    clip_boxes = shapely.bounds(regions)
    low = clip_boxes[clip_numbers, :2] - _EDGE_TOLERANCE
    high = clip_boxes[clip_numbers, 2:] + _EDGE_TOLERANCE
    is_whole = ((boxes[:, :2] >= low) & (boxes[:, 2:] <= high)).all(axis=1)
    is_near = ((boxes[:, 2:] >= low) & (boxes[:, :2] <= high)).all(axis=1)

    is_rectangle = np.isclose(shapely.area(regions), shapely.area(shapely.envelope(regions)), rtol=1e-9)
    order, offsets = grouped(clip_numbers, len(clips))
    for clip in np.flatnonzero(~is_rectangle).tolist():
        members = order[offsets[clip] : offsets[clip + 1]]
        members = members[is_near[members]]
        if not len(members):
            continue
        region = _widened(clips[clip])
        shapely.prepare(region)
        nearby = lines.take(members)
        line_of = np.repeat(np.arange(len(members)), np.diff(nearby.offsets))
        strings = shapely.linestrings(nearby.points, indices=line_of)
        is_whole[members] = shapely.covers(region, strings)
        is_near[members] = shapely.intersects(region, strings) | (nearby.paint["fill"][:, OPACITY] > 0)
    return is_whole, is_near & ~is_whole


def _widened(region: Region) -> Region:
    return region.buffer(_EDGE_TOLERANCE, join_style="mitre")


def _cut(lines: PaintedLines, number: int, region: Region) -> Iterator[PaintedLines]:
    """Yield what is left of a line's fill, and then of its stroke: the clip's own edge is not stroked."""
    points = lines.line(number)
    paint = lines.paint[number : number + 1]
    if paint["fill"][0, OPACITY]:
        polygons = _parts(_polygon(points).intersection(region), "Polygon")
        fill = paint.copy()
        fill["stroke"] = 0
        fill["is_nonzero"] = False
        yield _lines_of(shapely.get_rings(np.array(polygons, object)), lines.path[number], fill)
    if paint["stroke"][0, OPACITY]:
        pieces = _parts(shapely.LineString(points).intersection(region), "LineString")
        if len(pieces) > 1:  # the intersection also cuts a closed line where it starts
            pieces = _parts(shapely.line_merge(shapely.MultiLineString(pieces), directed=True), "LineString")
        stroke = paint.copy()
        stroke["fill"] = 0
        yield _lines_of(np.array(pieces, object), lines.path[number], stroke)


def _lines_of(strings: np.ndarray, path: int, paint: np.ndarray) -> PaintedLines:
    offsets = offsets_of(shapely.get_num_coordinates(strings))
    return PaintedLines(
        shapely.get_coordinates(strings), offsets, np.full(len(strings), path), paint.repeat(len(strings))
    )
