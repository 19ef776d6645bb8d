"""A graph being read from a file, node by node and edge by edge."""

from collections.abc import Callable, Hashable
from typing import Any

from docgraph.core.errors import InputError
from docgraph.core.graph import Graph, to_columns
from docgraph.core.limits import Limits
from docgraph.io.files import PathLike


def _truth(text: str) -> bool:
    return bool(("false", "true", "0", "1").index(text.strip().lower()) % 2)


_PARSERS: dict[str, Callable[[str], Any]] = {
    **dict.fromkeys(("int", "integer", "long"), int),
    **dict.fromkeys(("float", "double"), float),
    **dict.fromkeys(("bool", "boolean"), _truth),
}


def typed_value(element: Any, kind: str, path: PathLike) -> Any:
    """An XML element's text, as the type that GXL or GraphML calls `kind`."""
    text = element.text or ""
    try:
        return _PARSERS.get(kind.lower(), str)(text)
    except ValueError:
        raise InputError(path, f"line {element.sourceline}: {text[:40]!r} is not of the type {kind}") from None


class Draft:
    """Each `place` says where in the file an item stands, for the messages."""

    def __init__(self, path: PathLike, limits: Limits) -> None:
        self.path, self.limits = path, limits
        self.numbers: dict[Hashable, int] = {}
        self.nodes: list[dict[str, Any]] = []
        self.ends: list[tuple[int, int]] = []
        self.edges: list[dict[str, Any]] = []

    def add_node(self, name: Hashable, attributes: dict[str, Any], place: str) -> None:
        if name is None or name in self.numbers:
            raise InputError(
                self.path, f"{place}: " + ("a node has no id" if name is None else f"{name!r} is given twice")
            )
        self.numbers[name] = len(self.nodes)
        self.nodes.append(attributes)

    def add_edge(self, source: Hashable, target: Hashable, attributes: dict[str, Any], place: str) -> None:
        try:
            self.ends.append((self.numbers[source], self.numbers[target]))
        except KeyError as error:
            raise InputError(self.path, f"{place}: the edge names {error.args[0]!r}, which is no node") from None
        self.edges.append(attributes)

    def finish(self, directed: bool, attrs: dict[str, Any], keys: list[Hashable] | None = None) -> Graph:
        self.limits.check("nodes", len(self.nodes), self.path)
        return Graph(
            len(self.nodes),
            self.ends,
            node_attrs=to_columns(self.nodes),
            edge_attrs=to_columns(self.edges),
            directed=directed,
            ids=list(self.numbers),
            keys=keys,
            attrs=attrs,
        )
