"""GraphML. NetworkX's reader is not used, as it expands entities and reads only a file's first graph."""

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

_TYPES = {bool: "boolean", int: "long", float: "double"}


def read_graphml(path: PathLike, limits: Limits) -> list[Graph]:
    root = read_xml(path, limits)
    if root.tag != "graphml":
        raise InputError(path, f"it is not GraphML: its root is <{root.tag}>")
    keys = {key.get("id"): (key.get("attr.name", key.get("id")), key.get("attr.type", "")) for key in root.iter("key")}
    defaults = [
        (key.get("for", "all"), key.get("id"), value) for key in root.iter("key") for value in key.iter("default")
    ]

    def attributes(item: Any) -> dict[str, Any]:
        values = {key: value for domain, key, value in defaults if domain in ("all", item.tag)}
        # Data with elements inside is an editor's drawing style, not a value.
        values |= {data.get("key"): data for data in item.iterchildren("data") if not len(data)}
        for key, element in values.items():
            if key not in keys:
                raise InputError(path, f"line {element.sourceline}: the key {key!r} is not declared")
        return {keys[key][0]: typed_value(element, keys[key][1], path) for key, element in values.items()}

    graphs = []
    for element in root.iterchildren("graph"):
        draft, directed = Draft(path, limits), element.get("edgedefault") == "directed"
        for node in element.iter("node"):
            draft.add_node(node.get("id"), attributes(node), f"line {node.sourceline}")
        for edge in element.iter("edge", "hyperedge"):
            place = f"line {edge.sourceline}"
            if edge.tag == "hyperedge" or edge.get("directed") == str(not directed).lower():
                raise InputError(path, f"{place}: hyperedges, and graphs with edges of both kinds, are not read")
            draft.add_edge(edge.get("source"), edge.get("target"), attributes(edge), place)
        graphs.append(draft.finish(directed, attributes(element)))
    return graphs


def write_graphml(graphs: Iterable[Graph], path: PathLike) -> None:
    """A value that is no number or truth value is written as text."""
    root = etree.Element("graphml", xmlns="http://graphml.graphdrawing.org/xmlns")
    keys: dict[tuple[str, str, str], str] = {}

    def add(parent: Any, tag: str, own: dict[str, Any], attributes: dict[str, Any]) -> Any:
        element = etree.SubElement(parent, tag, {name: xml_safe(value) for name, value in own.items()})
        for name, value in attributes.items():
            key = keys.setdefault((tag, name, _TYPES.get(type(value), "string")), f"d{len(keys)}")
            text = str(value).lower() if isinstance(value, bool) else xml_safe(value)
            etree.SubElement(element, "data", key=key).text = text
        return element

    for graph in graphs:
        element = add(root, "graph", {"edgedefault": "directed" if graph.directed else "undirected"}, graph.attrs)
        for name, record in zip(graph.ids, to_records(graph.node_attrs, graph.n_nodes)):
            add(element, "node", {"id": name}, record)
        for (u, v), record in zip(graph.edges.tolist(), to_records(graph.edge_attrs, graph.n_edges)):
            add(element, "edge", {"source": graph.ids[u], "target": graph.ids[v]}, record)
    for at, ((domain, name, kind), key) in enumerate(keys.items()):
        root.insert(
            at, etree.Element("key", {"id": key, "for": domain, "attr.name": xml_safe(name), "attr.type": kind})
        )
    write_text(path, xml_text(root))
