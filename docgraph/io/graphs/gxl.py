"""GXL, the format of the IAM graph database."""

from collections.abc import Iterable
from typing import Any

from lxml import etree

from docgraph.core.errors import InputError
from docgraph.core.graph import Graph, to_records
from docgraph.core.limits import Limits
from docgraph.io.files import PathLike
from docgraph.io.graphs.builder import GraphBuilder, common_direction, is_blank, typed_value
from docgraph.io.xml import add_element, is_true, place_of, read_xml, xml_safe, xml_text

_VALUE_TAGS = {bool: "bool", int: "int", float: "float"}


def read_gxl(path: PathLike, limits: Limits) -> list[Graph]:
    root = read_xml(path, limits)
    if root.tag != "gxl":
        raise InputError(path, f"it is not GXL: its root is <{root.tag}>")
    return [_read_graph(element, path, limits) for element in root.iterchildren("graph")]


def _read_graph(element: Any, path: PathLike, limits: Limits) -> Graph:
    """The nodes of nested graphs stand beside the node that holds them."""
    builder = GraphBuilder(path, limits)
    for node in element.iter("node"):
        builder.add_node(node.get("id"), _read_attributes(node, path), place_of(node))
    directions: dict[bool, Any] = {}
    default = "undirected" not in element.get("edgemode", "directed")
    for edge in element.iter("edge", "rel"):
        if edge.tag == "rel":
            raise InputError(path, f"{place_of(edge)}: hyperedges (<rel>) are not read")
        directions.setdefault(is_true(edge.get("isdirected", str(default))), edge)
        builder.add_edge(edge.get("from"), edge.get("to"), _read_attributes(edge, path), place_of(edge))
    return builder.finish(common_direction(directions, default, path), _read_attributes(element, path))


def _read_attributes(item: Any, path: PathLike) -> dict[str, Any]:
    """An <attr> holds its value in its last child."""
    attributes = {}
    for attr in item.iterchildren("attr"):
        if attr.get("name") is None:
            raise InputError(path, f"{place_of(attr)}: an <attr> has no name")
        if len(attr) and not is_blank(attr[-1], attr[-1].tag):
            attributes[attr.get("name")] = _read_value(attr[-1], path)
    return attributes


def _read_value(element: Any, path: PathLike) -> Any:
    if len(element):
        return tuple(_read_value(part, path) for part in element)
    return typed_value(element, element.tag, path)


def gxl_text(graphs: Iterable[Graph]) -> str:
    root = etree.Element("gxl")
    for number, graph in enumerate(graphs):
        edge_mode = "directed" if graph.directed else "undirected"
        element = add_element(root, "graph", {"id": f"g{number}", "edgemode": edge_mode})
        _add_attributes(element, graph.attrs)
        for node_id, attributes in zip(graph.ids, to_records(graph.node_attrs, graph.n_nodes)):
            node = add_element(element, "node", {"id": node_id})
            _add_attributes(node, attributes)
        for (u, v), attributes in zip(graph.edges.tolist(), to_records(graph.edge_attrs, graph.n_edges)):
            edge = add_element(element, "edge", {"from": graph.ids[u], "to": graph.ids[v]})
            _add_attributes(edge, attributes)
    return xml_text(root)


def _add_attributes(element: Any, attributes: dict[str, Any]) -> None:
    for name, value in attributes.items():
        attr = add_element(element, "attr", {"name": name})
        _add_value(attr, value)


def _add_value(parent: Any, value: Any) -> None:
    if isinstance(value, tuple):
        element = etree.SubElement(parent, "tup")
        for part in value:
            _add_value(element, part)
    else:
        element = etree.SubElement(parent, _VALUE_TAGS.get(type(value), "string"))
        element.text = str(value).lower() if isinstance(value, bool) else xml_safe(value)
