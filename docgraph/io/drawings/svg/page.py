"""An SVG file as one page."""

import math
from typing import Any

import numpy as np

from docgraph.core.errors import InputError
from docgraph.core.limits import Limits
from docgraph.io.drawings.svg.document import SvgDocument
from docgraph.io.drawings.svg.elements import ElementReader
from docgraph.io.drawings.svg.source import read_svg_root
from docgraph.io.drawings.svg.units import PIXELS_PER_UNIT, Viewport, fitting, length, unit_of, view_box
from docgraph.io.files import PathLike
from docgraph.io.vector.figure import extent, placed, to_page
from docgraph.io.vector.matrices import scaling, translation
from docgraph.io.vector.page import VectorPage
from docgraph.io.vector.scene import Reading

_UNSTATED_VIEWPORT = Viewport(300, 150)  # as in a browser
_MARGIN = 0.02  # around a drawing that states no size, as a share of its longer side
# In page units. A page whose longer side is outside this range is rescaled by a power of ten, to 1,000 at least.
_USABLE_SIDES = (10, 100_000)
_RESCALED_SIDE = 1000


def read_svg(path: PathLike, limits: Limits) -> VectorPage:
    """Read a drawing in points if it states a size on paper, and otherwise in its own pixels."""
    root = read_svg_root(path, limits)
    reading = Reading(path, limits)
    document = SvgDocument(root, reading)
    box = view_box(root)
    frame = _stated_size(root, box)
    viewport = Viewport(*box[2:]) if box else frame or _UNSTATED_VIEWPORT
    figure = ElementReader(document).contents(root, document.style_in_place(root), viewport).figure

    if frame is None:
        frame, matrix = _frame_around(extent(figure))
    else:
        matrix = fitting(root, box, frame)
    if not all(0 < side < math.inf for side in frame):
        raise InputError(path, f"its size of {frame.width:g} by {frame.height:g} is not that of a page")
    is_on_paper = any(unit_of(root.get(side)) in PIXELS_PER_UNIT for side in ("width", "height"))
    scale = 1 / PIXELS_PER_UNIT["pt"] if is_on_paper else 1
    longer_side = max(frame) * scale
    if not _USABLE_SIDES[0] <= longer_side <= _USABLE_SIDES[1]:
        scale *= 10.0 ** math.ceil(math.log10(_RESCALED_SIDE / longer_side))
    size = frame.width * scale, frame.height * scale
    return to_page(placed(figure, scaling(scale, scale) @ matrix), size, reading.undrawn)


def _stated_size(root: Any, box: list[float] | None) -> Viewport | None:
    """Give the size in pixels. The view box supplies a side that is missing or a percentage."""
    width, height = (
        None if unit_of(root.get(side)) in (None, "%") else length(root.get(side), 0) for side in ("width", "height")
    )
    if width is not None and height is not None:
        return Viewport(width, height)
    if box is None:
        return None
    scale = width / box[2] if width else height / box[3] if height else 1
    return Viewport(box[2] * scale, box[3] * scale)


def _frame_around(box: np.ndarray | None) -> tuple[Viewport, np.ndarray]:
    """Make room for everything. The origin stays where it is, unless something lies to its left or above it."""
    if box is None:
        box = np.array([0, 0, *_UNSTATED_VIEWPORT])
    margin = _MARGIN * (box[2:] - box[:2]).max() or 1
    corner = np.where(box[:2] < 0, box[:2] - margin, 0)
    return Viewport(*(box[2:] + margin - corner).tolist()), translation(*-corner)
