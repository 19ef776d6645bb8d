"""Preparing a user's labelled graph for mining, as an index prepares a drawing."""

import numpy as np

from docgraph.build.drawing.relations import SIZES
from docgraph.build.drawing.shapes import COMPONENT, KINDS
from docgraph.core.graph import Columns, Graph
from docgraph.symbols.motifs import _MAX_NEIGHBOURS, window

_REMOTE = f"-{SIZES[-1]}"  # how the label of an edge between shapes of very different sizes ends


def graph_to_mine(graph: Graph, node_label: str | None, edge_label: str | None, *, directed: bool) -> Graph:
    """Keep only the two labels, both as "label", and only the edges that a symbol can be made of.

    These are the edges that `mining_graph` keeps of the drawing that the graph was made from, as a test checks.
    """
    is_kept = ~_is_ignored_in_drawing(graph)
    degrees = np.bincount(graph.edges[is_kept].ravel(), minlength=graph.n_nodes)
    is_kept &= (degrees <= _MAX_NEIGHBOURS)[graph.edges].all(axis=1)
    node_attrs = _as_label(graph.node_attrs, node_label)
    edge_attrs = {name: column[is_kept] for name, column in _as_label(graph.edge_attrs, edge_label).items()}
    return Graph(graph.n_nodes, graph.edges[is_kept], node_attrs=node_attrs, edge_attrs=edge_attrs, directed=directed)


def central_part(prepared: Graph, original: Graph, max_nodes: int) -> Graph:
    """Keep the linked nodes nearest the middle, or the first ones where the `original` has no `x` and `y`."""
    coordinates = [original.node_attrs.get(axis) for axis in ("x", "y")]
    centres = np.zeros((original.n_nodes, 2))
    for axis, column in enumerate(coordinates):
        if column is not None and column.dtype.kind in "iuf":
            centres[:, axis] = column
    return window(prepared, centres, max_nodes)


def _as_label(columns: Columns, name: str | None) -> Columns:
    return {"label": columns[name]} if name is not None and name in columns else {}


def _is_ignored_in_drawing(graph: Graph) -> np.ndarray:
    """Mark the edges at a part of a letter, and those between remote sizes. Only a drawing's graph has any."""
    nodes = graph.node_attrs
    if "lettering" not in nodes or "kind" not in nodes:
        return np.zeros(graph.n_edges, bool)
    is_part_of_letter = nodes["lettering"].astype(bool) & (nodes["kind"] != KINDS[COMPONENT])
    is_ignored = is_part_of_letter[graph.edges].any(axis=1)
    if "label" in graph.edge_attrs:
        is_ignored |= np.array([str(label).endswith(_REMOTE) for label in graph.edge_attrs["label"]], bool)
    return is_ignored
