"""Node-link JSON, as NetworkX and D3 write it: one graph, or a list of them."""

import json
from collections.abc import Iterable
from typing import Any

from docgraph.core.errors import InputError, UsageError
from docgraph.core.graph import Graph, to_records
from docgraph.core.limits import Limits
from docgraph.io.files import PathLike
from docgraph.io.graphs.builder import GraphBuilder
from docgraph.io.json import read_json


def read_nodelink(path: PathLike, limits: Limits) -> list[Graph]:
    content = read_json(path, limits)
    descriptions = content if isinstance(content, list) else [content]
    return [_read_graph(description, path, limits) for description in descriptions]


def _read_graph(description: Any, path: PathLike, limits: Limits) -> Graph:
    if not isinstance(description, dict):
        raise InputError(path, 'it is not node-link JSON: expected an object with "nodes" and "edges"')
    nodes = _read_records(description.get("nodes"), path)
    edges = _read_records(description.get("edges", description.get("links", [])), path)
    has_keys = description.get("multigraph") and all("key" in edge for edge in edges)
    keys = [edge.pop("key") for edge in edges] if has_keys else None

    builder = GraphBuilder(path, limits)
    try:
        for number, node in enumerate(nodes):
            node_id = node.pop("id", number)
            builder.add_node(node_id, node, f"node {number + 1}")
        for number, edge in enumerate(edges):
            source = edge.pop("source", None)
            target = edge.pop("target", None)
            builder.add_edge(source, target, edge, f"edge {number + 1}")
    except TypeError:
        raise InputError(path, "a node's id must not be an object") from None
    attrs = description.get("graph")
    return builder.finish(bool(description.get("directed")), attrs if isinstance(attrs, dict) else {}, keys)


def _read_records(items: Any, path: PathLike) -> list[dict[str, Any]]:
    if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
        raise InputError(path, 'it is not node-link JSON: "nodes" and "edges" must be lists of objects')
    return [{name: _with_tuples(value) for name, value in item.items()} for item in items]


def _with_tuples(value: Any) -> Any:
    """JSON has no tuples, and labels must be hashable."""
    return tuple(map(_with_tuples, value)) if isinstance(value, list) else value


def to_nodelink(graph: Graph) -> dict[str, Any]:
    reserved_names = ({"id"} & set(graph.node_attrs)) | ({"source", "target"} & set(graph.edge_attrs))
    if reserved_names:
        raise UsageError(f"node-link JSON keeps the name {min(reserved_names)!r} for itself; rename that attribute")
    nodes = []
    for node_id, attributes in zip(graph.ids, to_records(graph.node_attrs, graph.n_nodes)):
        nodes.append({"id": node_id, **attributes})
    edges = []
    for (u, v), attributes in zip(graph.edges.tolist(), to_records(graph.edge_attrs, graph.n_edges)):
        edges.append({"source": graph.ids[u], "target": graph.ids[v], **attributes})
    for edge, key in zip(edges, graph.keys or ()):
        edge["key"] = key
    multigraph = graph.keys is not None or graph.has_parallel_edges()
    return {"directed": graph.directed, "multigraph": multigraph, "graph": graph.attrs, "nodes": nodes, "edges": edges}


def nodelink_text(graphs: Iterable[Graph]) -> str:
    """One graph is written alone, so that NetworkX can read the file; several are written as a list."""
    descriptions = [to_nodelink(graph) for graph in graphs]
    content = descriptions[0] if len(descriptions) == 1 else descriptions
    return json.dumps(content, default=_json_value) + "\n"


def _json_value(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else str(value)
