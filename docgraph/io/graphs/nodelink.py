"""Node-link JSON, as NetworkX and D3 write it: one graph, or a list of them."""

import json
from collections.abc import Iterable
from typing import Any

from docgraph.core.errors import InputError, UsageError
from docgraph.core.graph import Graph, to_records
from docgraph.core.limits import Limits
from docgraph.io.files import PathLike
from docgraph.io.graphs.draft import Draft
from docgraph.io.json import read_json
from docgraph.io.output import write_text


def read_nodelink(path: PathLike, limits: Limits) -> list[Graph]:
    content = read_json(path, limits)
    return [_graph(each, path, limits) for each in (content if isinstance(content, list) else [content])]


def _frozen(value: Any) -> Any:
    """JSON has no tuples, and labels must be hashable."""
    return tuple(map(_frozen, value)) if isinstance(value, list) else value


def _graph(content: Any, path: PathLike, limits: Limits) -> Graph:
    def records(items: Any) -> list[dict[str, Any]]:
        if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
            raise InputError(path, 'it is not node-link JSON: "nodes" and "edges" must be lists of objects')
        return [{name: _frozen(value) for name, value in item.items()} for item in items]

    if not isinstance(content, dict):
        raise InputError(path, 'it is not node-link JSON: expected an object with "nodes" and "edges"')
    draft, edges = Draft(path, limits), records(content.get("edges", content.get("links", [])))
    keyed = content.get("multigraph") and all("key" in edge for edge in edges)
    keys = [edge.pop("key") for edge in edges] if keyed else None
    try:
        for number, node in enumerate(records(content.get("nodes"))):
            draft.add_node(node.pop("id", number), node, f"node {number + 1}")
        for number, edge in enumerate(edges):
            draft.add_edge(edge.pop("source", None), edge.pop("target", None), edge, f"edge {number + 1}")
    except TypeError:
        raise InputError(path, "a node's id must not be an object") from None
    own = content.get("graph")
    return draft.finish(bool(content.get("directed")), own if isinstance(own, dict) else {}, keys)


def to_nodelink(graph: Graph) -> dict[str, Any]:
    if taken := ({"id"} & set(graph.node_attrs)) | ({"source", "target"} & set(graph.edge_attrs)):
        raise UsageError(f"node-link JSON keeps the name {min(taken)!r} for itself; rename that attribute")
    nodes = [{"id": name, **record} for name, record in zip(graph.ids, to_records(graph.node_attrs, graph.n_nodes))]
    ends = zip(graph.edges.tolist(), to_records(graph.edge_attrs, graph.n_edges))
    edges = [{"source": graph.ids[u], "target": graph.ids[v], **record} for (u, v), record in ends]
    for edge, key in zip(edges, graph.keys or ()):
        edge["key"] = key
    multi = graph.keys is not None or graph.has_parallel_edges()
    return {"directed": graph.directed, "multigraph": multi, "graph": graph.attrs, "nodes": nodes, "edges": edges}


def write_nodelink(graphs: Iterable[Graph], path: PathLike) -> None:
    content = [to_nodelink(graph) for graph in graphs]
    write_text(path, json.dumps(content[0] if len(content) == 1 else content, default=_plain) + "\n")


def _plain(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else str(value)
