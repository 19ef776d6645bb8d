"""GXL, the format of the IAM graph database."""

from collections.abc import Iterable
from typing import Any

from lxml import etree

from docgraph.core.errors import InputError
from docgraph.core.graph import Graph, to_records
from docgraph.core.limits import Limits
from docgraph.io.files import PathLike
from docgraph.io.graphs.draft import Draft, typed_value
from docgraph.io.output import write_text
from docgraph.io.xml import read_xml, xml_safe, xml_text

_TAGS = {bool: "bool", int: "int", float: "float"}


def read_gxl(path: PathLike, limits: Limits) -> list[Graph]:
    root = read_xml(path, limits)
    if root.tag != "gxl":
        raise InputError(path, f"it is not GXL: its root is <{root.tag}>")

    def value(element: Any) -> Any:
        return tuple(map(value, element)) if len(element) else typed_value(element, element.tag, path)

    def attributes(item: Any) -> dict[str, Any]:
        return {attr.get("name"): value(attr[-1]) for attr in item.iterchildren("attr") if len(attr)}

    graphs = []
    for element in root.iterchildren("graph"):
        draft = Draft(path, limits)
        for node in element.iterchildren("node"):
            draft.add_node(node.get("id"), attributes(node), f"line {node.sourceline}")
        for edge in element.iterchildren("edge"):
            draft.add_edge(edge.get("from"), edge.get("to"), attributes(edge), f"line {edge.sourceline}")
        directed = "undirected" not in element.get("edgemode", "directed")
        graphs.append(draft.finish(directed, attributes(element)))
    return graphs


def write_gxl(graphs: Iterable[Graph], path: PathLike) -> None:
    def add_value(parent: Any, value: Any) -> None:
        element = etree.SubElement(parent, "tup" if isinstance(value, tuple) else _TAGS.get(type(value), "string"))
        if isinstance(value, tuple):
            for part in value:
                add_value(element, part)
        else:
            element.text = str(value).lower() if isinstance(value, bool) else xml_safe(value)

    def add(parent: Any, tag: str, own: dict[str, Any], attributes: dict[str, Any]) -> Any:
        element = etree.SubElement(parent, tag, {name: xml_safe(value) for name, value in own.items()})
        for name, value in attributes.items():
            add_value(etree.SubElement(element, "attr", name=xml_safe(name)), value)
        return element

    root = etree.Element("gxl")
    for number, graph in enumerate(graphs):
        mode = "directed" if graph.directed else "undirected"
        element = add(root, "graph", {"id": f"g{number}", "edgemode": mode}, graph.attrs)
        for name, record in zip(graph.ids, to_records(graph.node_attrs, graph.n_nodes)):
            add(element, "node", {"id": name}, record)
        for (u, v), record in zip(graph.edges.tolist(), to_records(graph.edge_attrs, graph.n_edges)):
            add(element, "edge", {"from": graph.ids[u], "to": graph.ids[v]}, record)
    write_text(path, xml_text(root))
