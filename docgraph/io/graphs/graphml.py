"""GraphML. NetworkX's reader is not used, as it expands entities and reads only a file's first graph."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from lxml import etree

from docgraph.core.errors import InputError
from docgraph.core.graph import Graph, to_records
from docgraph.core.limits import Limits
from docgraph.io.files import PathLike
from docgraph.io.graphs.builder import GraphBuilder, common_direction, is_blank, typed_value
from docgraph.io.graphs.yed import drawn_label
from docgraph.io.text import composed
from docgraph.io.xml import add_element, is_true, place_of, read_xml, xml_safe, xml_text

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
        # Neo4j gives a key for nodes and one for edges the same id, so a key is known by its domain too.
        self._keys: dict[tuple[str, str], _Key] = {}
        self._defaults: list[tuple[_Key, Any]] = []
        for element in root.iter("key"):
            key_id = element.get("id", "")
            type_name = "" if element.get("attr.list") else element.get("attr.type", "")
            name = "" if element.get("yfiles.type") else element.get("attr.name", key_id)
            key = _Key(element.get("for", "all"), name, type_name)
            self._keys[key.domain, key_id] = key
            self._keys.setdefault(("all", key_id), key)
            self._defaults += [(key, default) for default in element.iter("default") if not len(default)]

    def graph(self, element: Any) -> Graph:
        """The nodes of nested graphs, such as yEd's groups, stand beside the node that holds them."""
        builder = GraphBuilder(self._path, self._limits)
        for node in element.iter("node"):
            builder.add_node(node.get("id"), self._attributes(node), place_of(node))
        directions: dict[bool, Any] = {}
        default = element.get("edgedefault") == "directed"
        for edge in element.iter("edge", "hyperedge"):
            if edge.tag == "hyperedge":
                raise InputError(self._path, f"{place_of(edge)}: hyperedges are not read")
            directions.setdefault(is_true(edge.get("directed", str(default))), edge)
            builder.add_edge(edge.get("source"), edge.get("target"), self._attributes(edge), place_of(edge))
        return builder.finish(common_direction(directions, default, self._path), self._attributes(element))

    def _attributes(self, item: Any) -> dict[str, Any]:
        defaults = [(key, default) for key, default in self._defaults if key.domain in ("all", item.tag)]
        # Data with elements inside is an editor's drawing style, not a value.
        stated = [(self._key_of(data), data) for data in item.iterchildren("data") if not len(data)]
        own_values = self._values(stated)
        attributes = self._values(defaults) | own_values
        if own_values.get("label", "") == "" and item.tag != "graph":
            label = _other_label(item, attributes)
            if label:
                attributes["label"] = label
        return attributes

    def _key_of(self, data: Any) -> _Key:
        """A key that is not declared, as Neo4j writes them, names an attribute of text."""
        key_id = data.get("key")
        if key_id is None:
            raise InputError(self._path, f"{place_of(data)}: a <data> has no key")
        declared = self._keys.get((data.getparent().tag, key_id)) or self._keys.get(("all", key_id))
        return declared or _Key("all", key_id, "")

    def _values(self, elements: Iterable[tuple[_Key, Any]]) -> dict[str, Any]:
        return {
            key.name: typed_value(element, key.type_name, self._path)
            for key, element in elements
            if key.name and not is_blank(element, key.type_name)
        }


def _other_label(item: Any, attributes: dict[str, Any]) -> str | None:
    """Find the label where yEd, Neo4j or Gephi puts it."""
    drawn = [drawn_label(data) for data in item.iterchildren("data") if len(data)]
    neo4j_labels = item.get("labels") or str(attributes.get("labels", ""))
    node_types = neo4j_labels[1:] if neo4j_labels.startswith(":") else None  # ":Person:Actor"
    label = next(filter(None, [*drawn, item.get("label"), node_types, attributes.get("Edge Label")]), None)
    return composed(str(label)) if label else None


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
