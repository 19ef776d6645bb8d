"""A graph being read from a file, node by node and edge by edge."""

from collections.abc import Callable, Hashable
from typing import Any

from docgraph.core.errors import InputError
from docgraph.core.graph import Graph, to_columns
from docgraph.core.limits import Limits
from docgraph.io.files import PathLike
from docgraph.io.text import composed
from docgraph.io.xml import place_of

_QUOTED_LENGTH = 40  # characters of a bad value that go into the message
_BOOLEANS = {"false": False, "true": True, "0": False, "1": True}
_PARSERS: dict[str, Callable[[str], Any]] = {
    **dict.fromkeys(("int", "integer", "long"), lambda text: int(text.strip().removesuffix(".0"))),
    **dict.fromkeys(("float", "double"), float),
    **dict.fromkeys(("bool", "boolean"), lambda text: _BOOLEANS[text.strip().lower()]),
}


def typed_value(element: Any, type_name: str, path: PathLike) -> Any:
    """Parse an XML element's text as the type that GXL or GraphML names. Any other type stays text."""
    text = element.text or ""
    parse = _PARSERS.get(type_name.lower(), composed)
    try:
        return parse(text)
    except KeyError, ValueError:
        cause = f"{place_of(element)}: {text[:_QUOTED_LENGTH]!r} is not of the type {type_name}"
        raise InputError(path, cause) from None


def is_blank(element: Any, type_name: str) -> bool:
    """An empty element is an empty text, but it is no number or boolean at all."""
    return type_name.lower() in _PARSERS and not (element.text or "").strip()


def common_direction(directions: dict[bool, Any], default: bool, path: PathLike) -> bool:
    """Tell whether a graph is directed. `directions` has one edge's element for each kind of edge in it."""
    if len(directions) > 1:
        cause = "graphs with both directed and undirected edges are not read"
        raise InputError(path, f"{place_of(directions[not default])}: {cause}")
    return next(iter(directions), default)


class GraphBuilder:
    """Collects one graph. Each `place` says where in the file an item stands, for the messages."""

    def __init__(self, path: PathLike, limits: Limits) -> None:
        self._path = path
        self._limits = limits
        self._node_numbers: dict[Hashable, int] = {}
        self._node_attributes: list[dict[str, Any]] = []
        self._edges: list[tuple[int, int]] = []
        self._edge_attributes: list[dict[str, Any]] = []

    def add_node(self, node_id: Hashable, attributes: dict[str, Any], place: str) -> None:
        if node_id is None:
            raise InputError(self._path, f"{place}: a node has no id")
        if node_id in self._node_numbers:
            raise InputError(self._path, f"{place}: {node_id!r} is given twice")
        self._node_numbers[node_id] = len(self._node_numbers)
        self._node_attributes.append(attributes)

    def add_edge(self, source: Hashable, target: Hashable, attributes: dict[str, Any], place: str) -> None:
        try:
            self._edges.append((self._node_numbers[source], self._node_numbers[target]))
        except KeyError as error:
            raise InputError(self._path, f"{place}: the edge names {error.args[0]!r}, which is no node") from None
        self._edge_attributes.append(attributes)

    def finish(self, directed: bool, attrs: dict[str, Any], keys: list[Hashable] | None = None) -> Graph:
        n_nodes = len(self._node_numbers)
        self._limits.check("nodes", n_nodes, self._path)
        return Graph(
            n_nodes,
            self._edges,
            node_attrs=to_columns(self._node_attributes),
            edge_attrs=to_columns(self._edge_attributes),
            directed=directed,
            ids=list(self._node_numbers),
            keys=keys,
            attrs=attrs,
        )
