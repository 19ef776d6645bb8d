"""Walking an SVG's elements into a scene."""

from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np
import shapely

from docgraph.io.drawings.svg.document import SvgDocument, href
from docgraph.io.drawings.svg.images import read_picture
from docgraph.io.drawings.svg.markers import marker_places
from docgraph.io.drawings.svg.shapes import SHAPES, outline_of
from docgraph.io.drawings.svg.style import ComputedStyle
from docgraph.io.drawings.svg.text import set_text
from docgraph.io.drawings.svg.units import Viewport, degrees, fitting, length, transform, view_box
from docgraph.io.vector.clips import Region, common_region, region_of, transformed_region
from docgraph.io.vector.curves import PathOutline
from docgraph.io.vector.figure import extent
from docgraph.io.vector.lines import CLEAR
from docgraph.io.vector.matrices import IDENTITY, affine, rotation, scaling, transformed, translation
from docgraph.io.vector.scene import Scene

_DRAWN = SHAPES | {"g", "a", "switch", "svg", "use", "text", "image"}
_UNSUPPORTED = frozenset({"foreignObject", "flowRoot", "video", "canvas", "iframe"})
_DEFAULT_MARKER_SIZE = 3


class Context(NamedTuple):
    """What an element takes from those around it."""

    scene: Scene
    matrix: np.ndarray
    style: ComputedStyle
    viewport: Viewport


class ElementReader:
    def __init__(self, document: SvgDocument) -> None:
        self._document = document
        self._reading = document.reading
        self._definitions: dict[Hashable, Scene] = {}
        self._clips: dict[Hashable, Region] = {}

    def contents(self, element: Any, style: ComputedStyle, viewport: Viewport) -> Scene:
        """Draw an element's children in a scene of their own."""
        context = Context(Scene(self._reading), IDENTITY, style, viewport)
        for child in element:
            self._draw(child, context)
        return context.scene

    def _draw(self, element: Any, outer: Context, use: Any = None) -> None:
        """`use` is the element that refers to this one. Only through it is a symbol drawn."""
        if element.tag in _UNSUPPORTED:
            self._reading.undrawn[element.tag] += 1
        if element.tag not in _DRAWN and (element.tag != "symbol" or use is None):
            return
        style = self._document.style(element, outer.style)
        if style.get("display") == "none" and element.tag != "symbol":
            return
        for effect in ("mask", "filter"):
            if style.get(effect, "none") != "none":
                self._reading.undrawn[f"{effect} effect"] += 1
        matrix = outer.matrix @ transform(style.get("transform")) if style.get("transform") else outer.matrix
        clip_path = self._document.find(style.get("clip-path"))
        if clip_path is None:
            self._draw_unclipped(element, Context(outer.scene, matrix, style, outer.viewport), use)
            return
        inner = Scene(self._reading)
        self._draw_unclipped(element, Context(inner, IDENTITY, style, outer.viewport), use)
        outer.scene.place(inner, matrix, self._clip(clip_path, inner, outer.viewport))

    def _draw_unclipped(self, element: Any, context: Context, use: Any) -> None:
        if element.tag in ("g", "a"):
            for child in element:
                self._draw(child, context)
        elif element.tag == "switch":
            for child in [child for child in element if _passes_switch(child)][:1]:
                self._draw(child, context)
        elif element.tag in ("svg", "symbol"):
            self._draw_viewport(element, context, use)
        elif element.tag == "use":
            self._draw_use(element, context)
        elif element.tag == "text":
            context.scene.add_text(set_text(element, context.style, context.viewport, self._document), context.matrix)
        elif not context.style.is_visible:
            return
        elif element.tag in SHAPES:
            self._draw_shape(element, context)
        elif picture := read_picture(element, context.matrix, context.viewport, self._reading):
            context.scene.add_picture(picture)

    def _draw_shape(self, element: Any, context: Context) -> None:
        outline = outline_of(element, context.viewport, self._reading.undrawn)
        paint = self._document.paint(context.style, context.viewport)
        if element.tag == "line":
            paint = paint._replace(fill=CLEAR)
        context.scene.add_path(outline, context.matrix, paint)
        if element.tag in ("path", "line", "polyline", "polygon"):
            self._draw_markers(outline, paint.pen_width, context)

    def _draw_use(self, use: Any, context: Context) -> None:
        target = self._document.find(href(use))
        if target is None:
            is_local = href(use).startswith("#")
            self._reading.undrawn["use of a missing element" if is_local else "use of another file"] += 1
            return
        key = target, context.style, context.viewport, use.get("width"), use.get("height")
        if key not in self._definitions:
            definition = Scene(self._reading)
            with self._reading.inside(target, f"the element {href(use)}"):
                self._draw(target, Context(definition, IDENTITY, context.style, context.viewport), use)
            self._definitions[key] = definition
        context.scene.place(self._definitions[key], context.matrix @ _corner(use, context.viewport), block=target)

    def _draw_viewport(self, element: Any, context: Context, use: Any) -> None:
        stated = dict(element.attrib) | ({} if use is None else dict(use.attrib))
        width, height = context.viewport
        frame = Viewport(length(stated.get("width"), width, width), length(stated.get("height"), height, height))
        contents = self._framed(element, context.style, frame)
        context.scene.place(
            contents, context.matrix @ _corner(element, context.viewport), _overflow(context.style, frame)
        )

    def _framed(self, element: Any, style: ComputedStyle, frame: Viewport) -> Scene:
        """Draw an element's children with its view box fitted to a frame."""
        box = view_box(element)
        framed = Scene(self._reading)
        framed.place(self.contents(element, style, Viewport(*box[2:]) if box else frame), fitting(element, box, frame))
        return framed

    def _draw_markers(self, outline: PathOutline, pen_width: float, context: Context) -> None:
        references = {kind: context.style.get(f"marker-{kind}") for kind in ("start", "mid", "end")}
        if not any(references.values()):
            return
        for kind, point, angle in marker_places(outline):
            marker = self._document.find(references[kind])
            if marker is None:
                continue
            orientation = marker.get("orient", "0")
            if not orientation.startswith("auto"):
                angle = degrees(orientation)
            elif orientation == "auto-start-reverse" and kind == "start":
                angle += 180
            scale = 1 if marker.get("markerUnits") == "userSpaceOnUse" else pen_width
            matrix = context.matrix @ translation(point.real, point.imag) @ rotation(angle) @ scaling(scale, scale)
            context.scene.place(self._marker(marker, context.viewport), matrix)

    def _marker(self, marker: Any, viewport: Viewport) -> Scene:
        """Draw a marker with its reference point at the origin."""
        if marker not in self._definitions:
            frame = Viewport(
                length(marker.get("markerWidth"), viewport.width, _DEFAULT_MARKER_SIZE),
                length(marker.get("markerHeight"), viewport.height, _DEFAULT_MARKER_SIZE),
            )
            style = self._document.style_in_place(marker)
            with self._reading.inside(marker, f"the marker #{marker.get('id')}"):
                contents = self._framed(marker, style, frame)
            reference = np.array([length(marker.get("refX"), frame.width), length(marker.get("refY"), frame.height)])
            origin = transformed(reference, fitting(marker, view_box(marker), frame))
            self._definitions[marker] = Scene(self._reading)
            self._definitions[marker].place(contents, translation(*-origin), _overflow(style, frame))
        return self._definitions[marker]

    def _clip(self, clip_path: Any, clipped: Scene, viewport: Viewport) -> Region:
        """Find the region of a clip path, in the space of the element that it clips."""
        if (clip_path, viewport) not in self._clips:
            style = self._document.style_in_place(clip_path)
            with self._reading.inside(clip_path, f"the clip path #{clip_path.get('id')}"):
                region = shapely.union_all([self._area(child, style, viewport) for child in clip_path])
                region = transformed_region(region, transform(style.get("transform")))
                outer_clip = self._document.find(style.get("clip-path"))
                if outer_clip is not None:
                    region = common_region(region, self._clip(outer_clip, clipped, viewport))
            self._clips[clip_path, viewport] = region
        region = self._clips[clip_path, viewport]
        box = extent(clipped.figure) if clip_path.get("clipPathUnits") == "objectBoundingBox" else None
        if box is None:
            return region
        left, top, right, bottom = box
        return transformed_region(region, affine(right - left, 0, 0, bottom - top, left, top))

    def _area(self, element: Any, outer_style: ComputedStyle, viewport: Viewport) -> Region:
        """Find the area that one child of a clip path covers."""
        style = self._document.style(element, outer_style)
        matrix = transform(style.get("transform"))
        shape = element
        if element.tag == "use" and (target := self._document.find(href(element))) is not None:
            shape = target
            style = self._document.style(target, style)
            matrix = matrix @ _corner(element, viewport) @ transform(style.get("transform"))
        if shape.tag == "text":
            self._reading.undrawn["clip in the shape of text"] += 1
        if shape.tag not in SHAPES or style.get("display") == "none":
            return shapely.Polygon()
        outline = outline_of(shape, viewport, self._reading.undrawn)
        return transformed_region(region_of(outline, is_nonzero=style.get("clip-rule") != "evenodd"), matrix)


def _corner(element: Any, viewport: Viewport) -> np.ndarray:
    return translation(length(element.get("x"), viewport.width), length(element.get("y"), viewport.height))


def _overflow(style: ComputedStyle, frame: Viewport) -> Region | None:
    return None if style.get("overflow") in ("visible", "auto") else shapely.box(0, 0, *frame)


def _passes_switch(element: Any) -> bool:
    """No extension is supported, and the reader's language is taken to be English."""
    is_english = any(name.strip().startswith("en") for name in element.get("systemLanguage", "en").split(","))
    return element.tag in _DRAWN and is_english and element.get("requiredExtensions") is None
