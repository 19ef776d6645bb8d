"""ALTO's units, and its boxes."""

from typing import Any, NamedTuple

from docgraph.core.box import Box
from docgraph.core.document import Unit
from docgraph.core.errors import warn
from docgraph.io.files import PathLike
from docgraph.io.layouts.boxes import NO_BOX, best_box, has_area, parse_numbers, parse_outline, parse_sized_box
from docgraph.io.layouts.writing import UNITS_PER_INCH
from docgraph.io.xml import place_of

BOX_ATTRIBUTES = ("HPOS", "VPOS", "WIDTH", "HEIGHT")
# ALTO has no points, so they are written as inch1200. This setting of a processing step turns them back on reading.
FROM_POINTS = "sourceUnit=point"
DECIMALS = 2

_UNITS: dict[str, Unit] = {"pixel": "pixel", "pixels": "pixel", "mm10": "mm10", "inch1200": "inch1200"}


def file_units_per(unit: Unit) -> float:
    return UNITS_PER_INCH["inch1200"] / UNITS_PER_INCH["point"] if unit == "point" else 1


def read_unit(root: Any, path: PathLike) -> Unit:
    name = root.findtext("Description/MeasurementUnit", "").strip() or "pixel"
    if name.lower() not in _UNITS:
        warn(f"{path} is measured in {name!r}, which is no unit of ALTO; its numbers are taken for pixels")
    unit = _UNITS.get(name.lower(), "pixel")
    settings = [element.text for element in root.iterfind("Description/Processing/processingStepSettings")]
    return "point" if unit == "inch1200" and FROM_POINTS in settings else unit


class Measurer(NamedTuple):
    """Reads the positions of one file, in the `unit` of its pages."""

    path: PathLike
    unit: Unit

    def size(self, page: Any) -> list[float]:
        size = parse_numbers([page.get("WIDTH") or 0, page.get("HEIGHT") or 0], self.path, place_of(page))
        return [self._length(side) for side in size]

    def box(self, element: Any) -> Box:
        """Read the stated box, or else that of the element's shape."""
        values = [element.get(name, "").strip() for name in BOX_ATTRIBUTES]
        box = parse_sized_box(values, self.path, place_of(element)) if all(values) else NO_BOX
        if not has_area(box):
            box = best_box(box, map(self._shape_box, element.iterfind("Shape/*")))
        return self._converted(box)

    def baseline(self, line: Any) -> Box:
        """Before ALTO 4.2 a baseline is one number, which gives no box."""
        return self._converted(parse_outline(line.get("BASELINE", ""), self.path, place_of(line)))

    def _shape_box(self, shape: Any) -> Box:
        if shape.tag not in ("Circle", "Ellipse"):
            return parse_outline(shape.get("POINTS", ""), self.path, place_of(shape))
        sizes = ("RADIUS", "RADIUS") if shape.tag == "Circle" else ("HLENGTH", "VLENGTH")
        x, y, width, height = parse_numbers(map(shape.get, ("HPOS", "VPOS", *sizes)), self.path, place_of(shape))
        share = 1 if shape.tag == "Circle" else 0.5
        reach_x = share * abs(width)
        reach_y = share * abs(height)
        return Box(x - reach_x, y - reach_y, x + reach_x, y + reach_y)

    def _converted(self, box: Box) -> Box:
        return box if box is NO_BOX else Box(*map(self._length, box))

    def _length(self, value: float) -> float:
        return round(value / file_units_per(self.unit), DECIMALS)
