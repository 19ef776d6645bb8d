"""Node-link JSON, as NetworkX and D3 write it: one graph, or a list of them. Its dialects are read too."""

import json
from collections.abc import Iterable
from typing import Any

from docgraph.core.errors import InputError, UsageError
from docgraph.core.graph import Graph, to_records
from docgraph.core.limits import Limits
from docgraph.io.files import PathLike
from docgraph.io.graphs.builder import GraphBuilder
from docgraph.io.graphs.json_dialects import nodes_and_edges
from docgraph.io.json import read_json


def read_nodelink(path: PathLike, limits: Limits) -> list[Graph]:
    content = read_json(path, limits)
    descriptions = content if isinstance(content, list) else [content]
    return [_read_graph(description, path, limits) for description in descriptions]


def _read_graph(description: Any, path: PathLike, limits: Limits) -> Graph:
    if not isinstance(description, dict):
        raise InputError(path, 'it is not node-link JSON: expected an object with "nodes" and "edges"')
    builder = GraphBuilder(path, limits)
    try:
        nodes, edges = nodes_and_edges(description, path)
        has_keys = description.get("multigraph") and all("key" in edge for edge in edges)
        keys = [edge.pop("key") for edge in edges] if has_keys else None
        hash(tuple(keys or ()))
        for number, node in enumerate(nodes, 1):
            builder.add_node(node.pop("id"), node, f"node {number}")
        for number, edge in enumerate(edges, 1):
            builder.add_edge(edge.pop("source"), edge.pop("target"), edge, f"edge {number}")
    except TypeError:
        raise InputError(path, "a node's id or an edge's key must not be an object") from None
    is_directed = description.get("directed") not in (None, False, "", "false", "False")
    return builder.finish(is_directed, _graph_attributes(description.get("graph")), keys)


def _graph_attributes(attributes: Any) -> dict[str, Any]:
    """NetworkX's adjacency format has them as a list of pairs."""
    if isinstance(attributes, list):
        return {str(pair[0]): pair[1] for pair in attributes if isinstance(pair, list) and len(pair) == 2}
    return attributes if isinstance(attributes, dict) else {}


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
