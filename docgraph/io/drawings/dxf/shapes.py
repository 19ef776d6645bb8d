"""The outlines and paint of DXF's lines, curves and fills, seen from above."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any

import numpy as np
from ezdxf import path as paths
from ezdxf.math import Vec3
from ezdxf.render import MeshBuilder, TraceBuilder, hatching

from docgraph.io.drawings.dxf.pens import WHITE, Pen
from docgraph.io.vector.curves import PathOutline
from docgraph.io.vector.lines import Paint

SHAPES = frozenset(
    "LINE POINT CIRCLE ARC ELLIPSE SPLINE HELIX LWPOLYLINE POLYLINE SOLID TRACE 3DFACE MESH"
    " HATCH MPOLYGON WIPEOUT".split()
)
_MAX_HATCH_LINES = 20_000  # a denser pattern looks like a tint, and takes seconds to work out
_BAND_PIECES = 36  # in a full circle of a polyline whose width varies


def shapes_of(entity: Any, pen: Pen, undrawn: Counter[str]) -> Iterator[tuple[PathOutline, Paint]]:
    match entity.dxftype():
        case "LINE":
            yield polyline([entity.dxf.start, entity.dxf.end]), pen.stroke()
        case "POINT":
            yield polyline([entity.dxf.location] * 2), pen.stroke()
        case "SOLID" | "TRACE":
            yield polyline(entity.wcs_vertices(), is_closed=True), pen.fill()
        case "WIPEOUT":
            yield polyline(entity.boundary_path_wcs(), is_closed=True), Paint(fill=WHITE)
        case "HATCH" | "MPOLYGON":
            yield from _hatch(entity, pen, undrawn)
        case "MESH":
            yield from _faces(MeshBuilder.from_mesh(entity), pen)
        case "POLYLINE" if entity.is_polygon_mesh or entity.is_poly_face_mesh:
            yield from _faces(MeshBuilder.from_polyface(entity), pen)
        case "POLYLINE" | "LWPOLYLINE" if entity.has_width:
            yield from _wide_polyline(entity, pen)
        case _:
            yield outline_of([paths.make_path(entity)]), pen.stroke()


def polyline(vertices: Iterable[Any], *, is_closed: bool = False) -> PathOutline:
    return PathOutline.through([_point(vertex) for vertex in vertices], is_closed=is_closed)


def outline_of(subpaths: Iterable[Any]) -> PathOutline:
    outline = PathOutline()
    for subpath in subpaths:
        outline.move_to(_point(subpath.start))
        for command in subpath.commands():
            end = _point(command.end)
            if command.type == paths.Command.CURVE4_TO:
                outline.curve_to(_point(command.ctrl1), _point(command.ctrl2), end)
            elif command.type == paths.Command.CURVE3_TO:
                outline.quadratic_to(_point(command.ctrl), end)
            elif command.type == paths.Command.MOVE_TO:
                outline.move_to(end)
            else:
                outline.line_to(end)
    return outline


def _point(vertex: Any) -> complex:
    return complex(vertex.x, vertex.y)


def _faces(mesh: Any, pen: Pen) -> Iterator[tuple[PathOutline, Paint]]:
    for face in mesh.faces_as_vertices():
        yield polyline(face, is_closed=True), pen.stroke()


def _wide_polyline(entity: Any, pen: Pen) -> Iterator[tuple[PathOutline, Paint]]:
    """One of constant width is a line with a wide pen. An arrowhead or a doughnut is an area."""
    if entity.dxftype() == "LWPOLYLINE":
        widths = {width or entity.dxf.const_width for pair in entity.get_points("se") for width in pair}
        elevation = entity.dxf.elevation
    else:
        defaults = {"start_width": entity.dxf.default_start_width, "end_width": entity.dxf.default_end_width}
        widths = {vertex.dxf.get(name, default) for vertex in entity.vertices for name, default in defaults.items()}
        elevation = Vec3(entity.dxf.elevation).z
    is_doughnut = entity.is_closed and len(entity) == 2
    if len(widths) == 1 and not is_doughnut:
        yield outline_of([paths.make_path(entity)]), pen.stroke()._replace(pen_width=widths.pop(), is_pen_fixed=False)
        return
    for band in TraceBuilder.from_polyline(entity, segments=_BAND_PIECES).polygons():
        vertices = entity.ocs().points_to_wcs(Vec3(vertex.x, vertex.y, elevation) for vertex in band)
        yield polyline(vertices, is_closed=True), pen.fill()


def _hatch(entity: Any, pen: Pen, undrawn: Counter[str]) -> Iterator[tuple[PathOutline, Paint]]:
    boundary = outline_of(paths.from_hatch(entity))
    if entity.dxf.solid_fill or entity.pattern is None:
        yield boundary, pen.fill()
        return
    stroke = pen.stroke()._replace(is_dashed=False)
    lines = _pattern_lines(entity, boundary)
    if lines is None:
        undrawn["dense hatch pattern (read as its outline)"] += 1
    if lines is None or entity.dxftype() == "MPOLYGON":
        yield boundary, stroke
    for line in lines or ():
        yield polyline(line), stroke


def _pattern_lines(entity: Any, boundary: PathOutline) -> list[Any] | None:
    """Give None for a pattern that is too dense. ezdxf lists every row of a pattern before it yields a line."""
    points = np.array(boundary.points or [0j])
    diagonal = np.hypot(np.ptp(points.real), np.ptp(points.imag))
    try:
        spacings = [abs(row.normal_distance) for row in hatching.pattern_baselines(entity, jiggle_origin=False)]
        if not sum(diagonal / spacing for spacing in spacings) <= _MAX_HATCH_LINES:
            return None
        # The origin is otherwise moved at random, and two readings would differ.
        lines = list(islice(hatching.hatch_entity(entity, jiggle_origin=False), _MAX_HATCH_LINES + 1))
    except hatching.HatchingError:
        return None
    return lines if len(lines) <= _MAX_HATCH_LINES else None
