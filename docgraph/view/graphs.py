"""Graphs as dots and lines."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from docgraph.core.graph import Graph, to_records
from docgraph.core.pattern import Pattern
from docgraph.view.patterns import draw_pattern, node_positions
from docgraph.view.style import colour, plain_label, resize

_MAX_LABELLED_NODES = 60
_FIGURE_INCHES = (9, 6.5)


def draw_graph(graph: Graph, ax: Axes) -> None:
    if _has_coordinates(graph):
        positions = np.column_stack([graph.node_attrs["x"], graph.node_attrs["y"]])
        _draw_dots(graph, ax, positions)
    elif graph.n_nodes <= _MAX_LABELLED_NODES:
        draw_pattern(_pattern_of_labels(graph), ax, keep_size=False)
    else:
        _draw_dots(graph, ax, node_positions(graph.n_nodes, graph.edges.tolist()))


def _has_coordinates(graph: Graph) -> bool:
    columns = graph.node_attrs
    numeric_kinds = "iuf"  # NumPy's codes for signed integers, unsigned integers and floats
    return all(name in columns and columns[name].dtype.kind in numeric_kinds for name in ("x", "y"))


def _pattern_of_labels(graph: Graph) -> Pattern:
    """Keep only the labels. A node that has none shows its id."""
    nodes = []
    for node_id, attributes in zip(graph.ids, to_records(graph.node_attrs, graph.n_nodes)):
        nodes.append({"label": attributes.get("label", node_id)})
    edges = []
    for (source, target), attributes in zip(graph.edges.tolist(), to_records(graph.edge_attrs, graph.n_edges)):
        conditions = {"label": attributes["label"]} if "label" in attributes else {}
        edges.append((source, target, conditions))
    return Pattern(nodes, edges, directed=graph.directed)


def _draw_dots(graph: Graph, ax: Axes, positions: np.ndarray) -> None:
    """Draw the nodes without labels, in a colour for each `kind`."""
    resize(ax, *_FIGURE_INCHES)
    ax.add_collection(LineCollection(list(positions[graph.edges]), colors="0.7", linewidths=0.4, zorder=1))
    kinds = np.array([str(kind) for kind in graph.node_attrs.get("kind", [""] * graph.n_nodes)])
    for number, kind in enumerate(dict.fromkeys(kinds)):
        x, y = positions[kinds == kind].T
        ax.scatter(x, y, s=9, color=colour(number), linewidths=0, label=plain_label(kind), zorder=2)
    if "kind" in graph.node_attrs and graph.n_nodes:
        ax.legend(fontsize=8, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    ax.set_aspect("equal")
    ax.yaxis.set_inverted(True)  # y runs down, as on a page
