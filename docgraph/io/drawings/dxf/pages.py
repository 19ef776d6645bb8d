"""The pages of a DXF file, chosen so that nothing in it is on two of them."""

import math
from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from ezdxf import units
from ezdxf.path import make_path

from docgraph.core.limits import Limits
from docgraph.core.runs import offsets_of
from docgraph.io.drawings.dxf.entities import EntityReader, seen_from_above
from docgraph.io.drawings.dxf.pens import POINTS_PER_MILLIMETRE, Layers, Pen
from docgraph.io.drawings.dxf.shapes import outline_of
from docgraph.io.drawings.dxf.source import open_dxf
from docgraph.io.files import PathLike
from docgraph.io.vector.clips import Region, region_of, transformed_region
from docgraph.io.vector.figure import Figure, extent, placed, to_page
from docgraph.io.vector.matrices import IDENTITY, scaling, translation
from docgraph.io.vector.page import VectorPage
from docgraph.io.vector.scene import Reading, Scene

_MILLIMETRES_PER_INCH = 25.4
_PAPER_IN_INCHES = 0  # a layout's plot_paper_units


@dataclass(frozen=True)
class _PlotSettings:
    """Lengths are the longer side of what is drawn, in millimetres."""

    # Within this range, which holds every paper size, a drawing is plotted at 1:1.
    min_side: float = 100
    max_side: float = 3000
    rescaled_side: float = 300  # any other is scaled by the power of ten that just brings it to this
    margin: float = 0.02  # on each side, as a share of the longer one


_SETTINGS = _PlotSettings()


def read_dxf(path: PathLike, limits: Limits) -> list[VectorPage]:
    """Read the pages, in points on a plot of them. The first has all that could not be drawn."""
    document, fault_count = open_dxf(path)
    reading = Reading(path, limits)
    reading.undrawn += Counter({"faulty record": fault_count})
    reader = EntityReader(document, Layers(document), reading)
    model = reader.scene(_in_drawing_order(document.modelspace()), Pen())
    sheets = []
    for name in document.layout_names_in_taborder():
        layout = document.layout(name)
        if not layout.is_modelspace:
            scene = reader.scene(_in_drawing_order(layout), Pen())
            if extent(scene.figure) is not None:
                sheets.append((layout, scene))

    viewports = [viewport for layout, _ in sheets for viewport in _viewports(layout)]
    if sheets and _show_model_once(viewports, model.figure):
        plots = [(_with_viewports(layout, scene, model, reading), _paper_unit(layout)) for layout, scene in sheets]
    else:
        plots = [(model, _model_unit(document)), *((scene, _paper_unit(layout)) for layout, scene in sheets)]
    limits.check("pages", len(plots), path)
    pages = [_plot(scene.figure, unit) for scene, unit in plots]
    pages[0].undrawn.update(reading.undrawn)
    return pages


def _in_drawing_order(layout: Any) -> list[Any]:
    order = dict(layout.get_redraw_order())
    if not order:
        return list(layout)
    return sorted(layout, key=lambda entity: int(order.get(entity.dxf.handle, entity.dxf.handle), 16))


def _model_unit(document: Any) -> float:
    """Give the millimetres in a unit of the model. A unit that is not stated is taken for a millimetre."""
    try:
        return units.conversion_factor(document.units, units.InsertUnits.Millimeters)
    except TypeError, ValueError, IndexError:
        return 1


def _paper_unit(layout: Any) -> float:
    return _MILLIMETRES_PER_INCH if layout.dxf.plot_paper_units == _PAPER_IN_INCHES else 1


def _viewports(layout: Any) -> list[Any]:
    """List the windows on the model. The viewport with id 1 is the screen's view of the paper itself."""
    return [
        viewport
        for viewport in layout.query("VIEWPORT")
        if viewport.dxf.id != 1 and viewport.dxf.status != 0 and viewport.is_top_view and viewport.get_scale() > 0
    ]


def _window(viewport: Any) -> tuple[np.ndarray, Region]:
    """Give the map from the model to the paper, and the region of the model that is shown."""
    matrix = seen_from_above(viewport.get_transformation_matrix())
    frame = region_of(outline_of([make_path(viewport)]), is_nonzero=False)
    return matrix, transformed_region(frame, np.linalg.inv(matrix))


def _show_model_once(viewports: list[Any], model: Figure) -> bool:
    """Tell whether each path of the model starts in just one viewport."""
    if not viewports:
        return extent(model) is None
    x, y = model.points[offsets_of(model.lengths)[:-1]].T
    showings = np.sum([shapely.intersects_xy(_window(viewport)[1], x, y) for viewport in viewports], axis=0)
    return bool((showings == 1).all())


def _with_viewports(layout: Any, paper: Scene, model: Scene, reading: Reading) -> Scene:
    sheet = Scene(reading)
    for viewport in _viewports(layout):
        view = model
        if viewport.frozen_layers:
            reported = reading.undrawn.copy()
            reader = EntityReader(layout.doc, Layers(layout.doc, viewport.frozen_layers), reading)
            view = reader.scene(_in_drawing_order(layout.doc.modelspace()), Pen())
            reading.undrawn = reported  # the model's entities have been counted already
        sheet.place(view, *_window(viewport))
    sheet.place(paper, IDENTITY)
    return sheet


def _plot(figure: Figure, millimetres_per_unit: float) -> VectorPage:
    box = extent(figure)
    left, bottom, right, top = (0, 0, 0, 0) if box is None else box.tolist()
    longer_side = max(right - left, top - bottom) or _SETTINGS.rescaled_side / millimetres_per_unit
    scale = millimetres_per_unit
    if not _SETTINGS.min_side <= longer_side * scale <= _SETTINGS.max_side:
        scale *= 10.0 ** math.ceil(math.log10(_SETTINGS.rescaled_side / (longer_side * scale)))
    scale *= POINTS_PER_MILLIMETRE
    margin = _SETTINGS.margin * longer_side
    # The corner moves to the origin while the numbers are still doubles, so survey coordinates lose nothing.
    matrix = scaling(scale, -scale) @ translation(margin - left, -margin - top)
    size = (right - left + 2 * margin) * scale, (top - bottom + 2 * margin) * scale
    return to_page(placed(figure, matrix), size, Counter())
