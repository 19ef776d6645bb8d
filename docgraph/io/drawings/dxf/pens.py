"""The colour, line type and weight of DXF entities, which may come from their layer or from the block around them."""

from collections.abc import Collection
from typing import Any, NamedTuple

from ezdxf import colors
from ezdxf.lldxf import const

from docgraph.io.vector.lines import Colour, Paint

POINTS_PER_MILLIMETRE = 72 / 25.4
BLACK = (0, 0, 0, 255)
WHITE = (255, 255, 255, 255)
_FOREGROUND = 7  # the colour index that is white on a black screen, and black on paper
_DEFAULT_WEIGHT = 25  # hundredths of a millimetre


class Pen(NamedTuple):
    layer: str = "0"  # in lower case
    colour: Colour = BLACK
    weight: int = _DEFAULT_WEIGHT
    is_dashed: bool = False

    def stroke(self) -> Paint:
        """A line weight is a width on paper, however its block is scaled. White lines are meant for a black screen."""
        colour = BLACK if self.colour == WHITE else self.colour
        return Paint(self.weight / 100 * POINTS_PER_MILLIMETRE, colour, is_dashed=self.is_dashed, is_pen_fixed=True)

    def fill(self) -> Paint:
        return Paint(fill=self.colour)


class Layers:
    """The layers of a drawing, of which a viewport may freeze more."""

    def __init__(self, document: Any, also_frozen: Collection[str] = ()) -> None:
        self._dashed = {linetype.dxf.name.lower() for linetype in document.linetypes if _has_gaps(linetype)}
        self._pens: dict[str, Pen] = {}
        self.frozen = {name.lower() for name in also_frozen}
        self.off = {"defpoints"}  # it holds the points that dimensions measure, and is never plotted
        for layer in document.layers:
            name = layer.dxf.name.lower()
            colour = _colour(layer.rgb, abs(layer.dxf.color))
            weight = layer.dxf.lineweight if layer.dxf.lineweight >= 0 else _DEFAULT_WEIGHT
            self._pens[name] = Pen(name, colour, weight, layer.dxf.linetype.lower() in self._dashed)
            if layer.is_frozen():
                self.frozen.add(name)
            if layer.is_off():
                self.off.add(name)

    def pen(self, entity: Any, block: Pen) -> Pen:
        """Resolve an entity's pen. Within a block, layer 0 stands for the layer on which the block is placed."""
        name = entity.dxf.layer.lower()
        if name == "0":
            name = block.layer
        layer = self._pens.get(name, Pen(name))

        inherited_colours = {const.BYLAYER: layer.colour, const.BYBLOCK: block.colour}
        if entity.rgb is None and entity.dxf.color in inherited_colours:
            colour = inherited_colours[entity.dxf.color]
        else:
            colour = _colour(entity.rgb, entity.dxf.color)
        if entity.transparency:
            colour = (*colour[:3], round(255 * (1 - entity.transparency)))

        inherited_weights = {const.LINEWEIGHT_BYLAYER: layer.weight, const.LINEWEIGHT_BYBLOCK: block.weight}
        weight = inherited_weights.get(entity.dxf.lineweight, entity.dxf.lineweight)
        linetype = entity.dxf.linetype.lower()
        is_dashed = {"bylayer": layer.is_dashed, "byblock": block.is_dashed}.get(linetype, linetype in self._dashed)
        return Pen(name, colour, weight if weight >= 0 else _DEFAULT_WEIGHT, is_dashed)


def _has_gaps(linetype: Any) -> bool:
    return len(linetype.simplified_line_pattern()) > 1


def _colour(rgb: Any, index: int) -> Colour:
    if rgb is None and (index == _FOREGROUND or not 0 < index < 256):
        return BLACK
    red, green, blue = rgb or colors.aci2rgb(index)
    return red, green, blue, 255
