"""Walking DXF entities into a scene."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from ezdxf.entities import DXFGraphic
from ezdxf.protocols import SupportsVirtualEntities
from ezdxf.proxygraphic import ProxyGraphic
from ezdxf.xclip import XClip

from docgraph.core.errors import InputError
from docgraph.io.drawings.dxf.pens import Layers, Pen
from docgraph.io.drawings.dxf.shapes import SHAPES, polyline, shapes_of
from docgraph.io.drawings.dxf.text import TEXTS, lines_of
from docgraph.io.vector.clips import Region, region_of
from docgraph.io.vector.matrices import IDENTITY, affine, rotation, translation
from docgraph.io.vector.scene import Reading, Scene

_DIMENSIONS = frozenset({"DIMENSION", "ARC_DIMENSION", "LARGE_RADIAL_DIMENSION"})


def seen_from_above(matrix: Any) -> np.ndarray:
    """Reduce one of ezdxf's matrices to the plane."""
    return affine(matrix[0, 0], matrix[0, 1], matrix[1, 0], matrix[1, 1], matrix[3, 0], matrix[3, 1])


class EntityReader:
    def __init__(self, document: Any, layers: Layers, reading: Reading) -> None:
        self._document = document
        self._layers = layers
        self._reading = reading
        self._blocks: dict[tuple[str, Pen], Scene] = {}

    def scene(self, entities: Iterable[Any], block_pen: Pen) -> Scene:
        scene = Scene(self._reading)
        self._draw_all(entities, scene, block_pen)
        return scene

    def _draw_all(self, entities: Iterable[Any], scene: Scene, block_pen: Pen) -> None:
        for entity in entities:
            try:
                self._draw(entity, scene, block_pen)
            except InputError, MemoryError, RecursionError:
                raise
            except Exception:  # ezdxf raises almost anything on impossible geometry, which costs only its entity
                self._reading.undrawn[f"damaged {entity.dxftype()}"] += 1

    def _draw(self, entity: Any, scene: Scene, block_pen: Pen) -> None:
        kind = entity.dxftype()
        if not isinstance(entity, DXFGraphic):
            self._draw_parts(entity, scene, block_pen)
            return
        pen = self._layers.pen(entity, block_pen)
        if entity.dxf.invisible or pen.layer in self._layers.frozen or kind == "VIEWPORT":
            return
        if kind == "INSERT":  # a layer that is only off leaves the parts of a block that are on other layers
            self._draw_insert(entity, scene, pen)
        elif pen.layer in self._layers.off:
            return
        elif kind in SHAPES:
            for outline, paint in shapes_of(entity, pen, self._reading.undrawn):
                scene.add_path(outline, IDENTITY, paint)
        elif kind in TEXTS:
            if not _is_hidden_attribute(entity):
                for letters, matrix in lines_of(entity):
                    scene.add_text(letters, matrix)
        else:
            self._draw_parts(entity, scene, pen)

    def _draw_parts(self, entity: Any, scene: Scene, pen: Pen) -> None:
        """Draw a dimension, a leader, a table or another program's entity by the simple entities that show it."""
        if entity.dxftype() in _DIMENSIONS and entity.get_geometry_block() is None:
            entity.render()  # some programs leave the drawing of dimensions to the reader
        parts = []
        if isinstance(entity, SupportsVirtualEntities):
            parts = list(entity.__virtual_entities__())
        elif getattr(entity, "proxy_graphic", None):
            parts = list(ProxyGraphic(entity.proxy_graphic, self._document).virtual_entities())
        if not parts:
            self._reading.undrawn[entity.dxftype()] += 1
        source = entity.dxf.get("geometry") if entity.dxftype() in _DIMENSIONS else entity
        with self._reading.inside(source, f"a {entity.dxftype()}"):
            self._draw_all(parts, scene, pen)

    def _draw_insert(self, insert: Any, scene: Scene, pen: Pen) -> None:
        block = insert.block()
        if block is None:
            self._reading.undrawn["INSERT of a missing block"] += 1
            return
        if block.block_record.is_xref and not len(block):
            self._reading.undrawn["external reference"] += 1
            return
        name = block.name.lower()
        if (name, pen) not in self._blocks:
            with self._reading.inside(name, f"the block {block.name}"):
                self._blocks[name, pen] = self.scene(block, pen)
        copy = Scene(self._reading)
        copy.place(self._blocks[name, pen], seen_from_above(insert.matrix44()), self._clip(insert), block=name)
        self._draw_all(insert.attribs, copy, pen)

        rows = max(insert.dxf.row_count, 1) if insert.dxf.row_spacing else 1
        columns = max(insert.dxf.column_count, 1) if insert.dxf.column_spacing else 1
        scene.check_room(copy, rows * columns)
        ocs = insert.ocs()
        grid = affine(ocs.ux.x, ocs.ux.y, ocs.uy.x, ocs.uy.y, 0, 0) @ rotation(insert.dxf.rotation)
        for row, column in np.ndindex(rows, columns):
            x, y, _ = grid @ (column * insert.dxf.column_spacing, row * insert.dxf.row_spacing, 0)
            scene.place(copy, translation(x, y))

    def _clip(self, insert: Any) -> Region | None:
        """Find the boundary that XCLIP has set, in the block's own space."""
        clip = XClip(insert)
        if not (clip.has_clipping_path and clip.is_clipping_enabled):
            return None
        boundary = clip.get_block_clipping_path()
        vertices = boundary.inverted_clip if boundary.is_inverted_clip else boundary.vertices
        return region_of(polyline(vertices, is_closed=True), is_nonzero=False)


def _is_hidden_attribute(entity: Any) -> bool:
    """A definition shows its text only if that is constant. Otherwise each copy of the block has its own."""
    if entity.dxftype() == "ATTDEF":
        return entity.is_invisible or not entity.is_const
    return entity.dxftype() == "ATTRIB" and entity.is_invisible
