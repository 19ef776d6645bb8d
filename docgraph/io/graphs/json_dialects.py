"""Graphs as other programs lay them out in JSON, turned into lists of nodes and edges."""

from typing import Any

from docgraph.core.errors import InputError, warn
from docgraph.io.files import PathLike
from docgraph.io.text import composed, storable

type Record = dict[str, Any]

_EDGE_LISTS = ("edges", "links")


def nodes_and_edges(description: Record, path: PathLike) -> tuple[list[Record], list[Record]]:
    """Give each node an `id`, and each edge a `source` and a `target` that are such ids where they name any node."""
    if "elements" in description and "nodes" not in description:
        description = _from_cytoscape(description["elements"], path)
    nodes = _records(description.get("nodes"), path)
    if "adjacency" in description:
        edges = _from_adjacency(description, nodes, path)
    else:
        edges = _records(_edge_list(description, path), path)
    for edge in edges:
        if "source" not in edge and "from" in edge:  # vis.js
            edge["source"] = edge.pop("from")
            edge["target"] = edge.pop("to", None)
    for number, node in enumerate(nodes):
        node.setdefault("id", number)
    _resolve_ends(nodes, edges, path)
    return nodes, edges


def _edge_list(description: Record, path: PathLike) -> Any:
    if any(name in description for name in _EDGE_LISTS):
        return description.get("edges") or description.get("links") or []
    others = [name for name, value in description.items() if value and isinstance(value, list | dict)]
    unknown = [name for name in others if name not in ("nodes", "graph")]
    if unknown:
        warn(f'{path} has no "edges", "links" or "adjacency", so its graph has no edges; {unknown[0]!r} is not read')
    return []


def _records(items: Any, path: PathLike) -> list[Record]:
    if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
        raise InputError(path, 'it is not node-link JSON: "nodes" and "edges" must be lists of objects')
    return [{storable(name): _value(value) for name, value in item.items()} for item in items]


def _value(value: Any) -> Any:
    """JSON has no tuples, and labels must be hashable."""
    if isinstance(value, list):
        return tuple(map(_value, value))
    return storable(composed(value)) if isinstance(value, str) else value


def _from_cytoscape(elements: Any, path: PathLike) -> Record:
    """Its elements are one list, or one of nodes and one of edges. Each keeps its attributes in `data`."""
    if isinstance(elements, dict):
        elements = _records(elements.get("nodes"), path) + _records(elements.get("edges", []), path)
    items = _records([element.get("data") for element in _records(elements, path)], path)
    edges = [item for item in items if "source" in item and "target" in item]
    nodes = [item for item in items if "source" not in item or "target" not in item]
    return {"nodes": nodes, "edges": edges}


def _from_adjacency(description: Record, nodes: list[Record], path: PathLike) -> list[Record]:
    """NetworkX lists each node's neighbours, and so an undirected edge at both of its ends."""
    adjacency = description["adjacency"]
    if not isinstance(adjacency, list) or len(adjacency) != len(nodes):
        raise InputError(path, '"adjacency" must have a list of neighbours for each of the "nodes"')
    edges = []
    listed = set()
    for number, (node, neighbours) in enumerate(zip(nodes, adjacency)):
        source = node.get("id", number)
        for edge in _records(neighbours, path):
            target = edge.pop("id", None)
            key = edge.get("key") if description.get("multigraph") else None
            if description.get("directed") or (target, source, key) not in listed:
                listed.add((source, target, key))
                edges.append(edge | {"source": source, "target": target})
    return edges


def _resolve_ends(nodes: list[Record], edges: list[Record], path: PathLike) -> None:
    """D3 names an end by its node's id, position or name, or holds the node itself. One way must fit every end."""
    ends = [_end(edge.get(side)) for edge in edges for side in ("source", "target")]
    ids = [node["id"] for node in nodes]
    by_id = {node_id: node_id for node_id in ids}
    by_text = {str(node_id): node_id for node_id in ids}
    by_name = _by_unique_name(nodes)
    by_position = dict(enumerate(ids))
    if all(end in by_id for end in ends):
        ends = [by_id[end] for end in ends]
    elif all(str(end) in by_text for end in ends):
        ends = [by_text[str(end)] for end in ends]
    elif all(end in by_name for end in ends):
        ends = [by_name[end] for end in ends]
    elif all(end in by_position for end in ends):
        if any(end in by_id or str(end) in by_text for end in ends):
            warn(f"{path}: some edges name no node's id, so all were taken to name the nodes' positions, from 0")
        ends = [by_position[end] for end in ends]
    for edge, source, target in zip(edges, ends[0::2], ends[1::2]):
        edge.update(source=source, target=target)


def _end(end: Any) -> Any:
    return _value(end.get("id", end.get("index"))) if isinstance(end, dict) else end


def _by_unique_name(nodes: list[Record]) -> dict[Any, Any]:
    ids = {node["name"]: node["id"] for node in nodes if isinstance(node.get("name"), str)}
    return ids if len(ids) == len(nodes) else {}
