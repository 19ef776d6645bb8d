"""The properties that apply to an element, once it has inherited its parent's."""

import re
from collections.abc import Mapping

from docgraph.io.drawings.svg.css import INHERITED, Declarations
from docgraph.io.drawings.svg.units import DEFAULT_FONT_SIZE, length

_VARIABLE = re.compile(r"var\(\s*(--[\w-]+)\s*(?:,\s*((?:[^()]|\([^()]*\))*))?\)")
_MAX_VALUE_LENGTH = 1000  # variables that repeat each other would otherwise grow without end


class ComputedStyle:
    """Elements with the same declarations under the same parent share one, so it serves as a key."""

    def __init__(self, properties: Mapping[str, str], font_size: float = DEFAULT_FONT_SIZE, opacity: float = 1) -> None:
        self._properties = properties
        self._children: dict[Declarations, ComputedStyle] = {}
        self.font_size = font_size
        self.opacity = opacity  # with that of every group around the element

    def get(self, name: str, default: str = "") -> str:
        return self._properties.get(name, default)

    def share(self, name: str) -> float:
        """Read an opacity."""
        return min(max(length(self.get(name), 1, default=1), 0), 1)

    @property
    def is_visible(self) -> bool:
        return self.get("visibility") not in ("hidden", "collapse")

    def child(self, declarations: Declarations) -> ComputedStyle:
        if declarations not in self._children:
            self._children[declarations] = self._derive(declarations)
        return self._children[declarations]

    def _derive(self, declarations: Declarations) -> ComputedStyle:
        properties = {name: value for name, value in self._properties.items() if name in INHERITED or name[0] == "-"}
        declared = {name: value for name, value in dict(declarations).items() if value != "inherit"}
        properties |= declared
        for name, value in declared.items():
            if "var(" in value:
                value = _VARIABLE.sub(lambda match: properties.get(match[1].lower(), match[2] or ""), value)
                properties[name] = value[:_MAX_VALUE_LENGTH]
        child = ComputedStyle(properties, self.font_size)
        if "font-size" in declared:
            child.font_size = length(properties["font-size"], self.font_size, self.font_size, self.font_size)
        child.opacity = self.opacity * child.share("opacity")
        return child
