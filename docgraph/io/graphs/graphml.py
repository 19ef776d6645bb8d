"""GraphML. NetworkX's reader is not used, as it expands entities and reads only a file's first graph."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from lxml import etree

from docgraph.core.errors import InputError
from docgraph.core.graph import Graph, to_records
from docgraph.core.limits import Limits
from docgraph.io.files import PathLike
from docgraph.io.graphs.builder import GraphBuilder, typed_value
from docgraph.io.xml import add_element, place_of, read_xml, xml_safe, xml_text

_NAMESPACE = "http://graphml.graphdrawing.org/xmlns"
_TYPE_NAMES = {bool: "boolean", int: "long", float: "double"}


class _Key(NamedTuple):
    """The declaration of an attribute. `domain` is "node", "edge", "graph" or "all"."""

    domain: str
    name: str
    type_name: str


def read_graphml(path: PathLike, limits: Limits) -> list[Graph]:
    root = read_xml(path, limits)
    if root.tag != "graphml":
        raise InputError(path, f"it is not GraphML: its root is <{root.tag}>")
    reader = _GraphmlReader(root, path, limits)
    return [reader.graph(element) for element in root.iterchildren("graph")]


class _GraphmlReader:
    def __init__(self, root: Any, path: PathLike, limits: Limits) -> None:
        self._path = path
        self._limits = limits
        self._keys: dict[str, _Key] = {}
        self._defaults: list[tuple[str, str, Any]] = []  # a domain, a key's id and its <default>
        for element in root.iter("key"):
            key_id = element.get("id")
            key = _Key(element.get("for", "all"), element.get("attr.name", key_id), element.get("attr.type", ""))
            self._keys[key_id] = key
            self._defaults += [(key.domain, key_id, default) for default in element.iter("default")]

    def graph(self, element: Any) -> Graph:
        builder = GraphBuilder(self._path, self._limits)
        directed = element.get("edgedefault") == "directed"
        for node in element.iter("node"):
            builder.add_node(node.get("id"), self._attributes(node), place_of(node))
        for edge in element.iter("edge", "hyperedge"):
            is_of_other_kind = edge.get("directed") == ("false" if directed else "true")
            if edge.tag == "hyperedge" or is_of_other_kind:
                cause = f"{place_of(edge)}: hyperedges, and graphs with edges of both kinds, are not read"
                raise InputError(self._path, cause)
            builder.add_edge(edge.get("source"), edge.get("target"), self._attributes(edge), place_of(edge))
        return builder.finish(directed, self._attributes(element))

    def _attributes(self, item: Any) -> dict[str, Any]:
        elements = {key_id: default for domain, key_id, default in self._defaults if domain in ("all", item.tag)}
        for data in item.iterchildren("data"):
            if not len(data):  # data with elements inside is an editor's drawing style, not a value
                elements[data.get("key")] = data
        attributes = {}
        for key_id, element in elements.items():
            if key_id not in self._keys:
                raise InputError(self._path, f"{place_of(element)}: the key {key_id!r} is not declared")
            key = self._keys[key_id]
            attributes[key.name] = typed_value(element, key.type_name, self._path)
        return attributes


def graphml_text(graphs: Iterable[Graph]) -> str:
    """A value that is neither a number nor a boolean is written as text."""
    root = etree.Element("graphml", xmlns=_NAMESPACE)
    key_ids: dict[_Key, str] = {}
    for graph in graphs:
        element = add_element(root, "graph", {"edgedefault": "directed" if graph.directed else "undirected"})
        _add_data(element, graph.attrs, key_ids)
        for node_id, attributes in zip(graph.ids, to_records(graph.node_attrs, graph.n_nodes)):
            node = add_element(element, "node", {"id": node_id})
            _add_data(node, attributes, key_ids)
        for (u, v), attributes in zip(graph.edges.tolist(), to_records(graph.edge_attrs, graph.n_edges)):
            edge = add_element(element, "edge", {"source": graph.ids[u], "target": graph.ids[v]})
            _add_data(edge, attributes, key_ids)
    for position, (key, key_id) in enumerate(key_ids.items()):  # keys stand before the graphs
        declaration = {"id": key_id, "for": key.domain, "attr.name": xml_safe(key.name), "attr.type": key.type_name}
        root.insert(position, etree.Element("key", declaration))
    return xml_text(root)


def _add_data(element: Any, attributes: dict[str, Any], key_ids: dict[_Key, str]) -> None:
    """Write the attributes into `element`, and add any new key to `key_ids`."""
    for name, value in attributes.items():
        key = _Key(element.tag, name, _TYPE_NAMES.get(type(value), "string"))
        key_id = key_ids.setdefault(key, f"d{len(key_ids)}")
        data = etree.SubElement(element, "data", key=key_id)
        data.text = str(value).lower() if isinstance(value, bool) else xml_safe(value)
