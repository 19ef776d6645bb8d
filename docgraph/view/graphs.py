"""Graphs and patterns as dots and lines."""

from collections import defaultdict
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patches import Circle

from docgraph.core.graph import Graph, to_records
from docgraph.core.pattern import Pattern, describe
from docgraph.mine.results import MinedPattern, MinedPatterns
from docgraph.view.style import caption, cells, colour, literal, resize

_MOST_LABELLED = 60  # nodes


def node_places(count: int, edges: Any) -> np.ndarray:
    import networkx as nx

    graph = nx.empty_graph(count)
    graph.add_edges_from((u, v) for u, v in edges if u != v)
    is_small = 2 < count <= 200 and nx.is_connected(graph)
    places = nx.kamada_kawai_layout(graph) if is_small else nx.spring_layout(graph, seed=0, iterations=30)
    return np.array([places[node] for node in range(count)]).reshape(-1, 2)


def draw_graph(graph: Graph, ax: Axes) -> None:
    """Nodes with numbers `x` and `y` stand there, with y running down as on a page."""
    columns = graph.node_attrs
    is_placed = all(name in columns and columns[name].dtype.kind in "iuf" for name in "xy")
    if not is_placed and graph.n_nodes <= _MOST_LABELLED:
        nodes = [{"label": r.get("label", i)} for i, r in zip(graph.ids, to_records(columns, graph.n_nodes))]
        labels = [{"label": r["label"]} if "label" in r else {} for r in to_records(graph.edge_attrs, graph.n_edges)]
        edges = [(u, v, label) for (u, v), label in zip(graph.edges.tolist(), labels)]
        return draw_pattern(Pattern(nodes, edges, directed=graph.directed), ax)
    places = (
        np.column_stack([columns["x"], columns["y"]]) if is_placed else node_places(graph.n_nodes, graph.edges.tolist())
    )
    resize(ax, 9, 6.5)
    ax.add_collection(LineCollection(list(places[graph.edges]), colors="0.7", linewidths=0.4, zorder=1))
    kinds = np.array([str(kind) for kind in columns.get("kind", [""] * graph.n_nodes)])
    for number, kind in enumerate(dict.fromkeys(kinds)):
        x, y = places[kinds == kind].T
        ax.scatter(x, y, s=9, color=colour(number), linewidths=0, label=literal(kind), zorder=2)
    if "kind" in columns and graph.n_nodes:
        ax.legend(fontsize=8, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    ax.set_aspect("equal")
    ax.yaxis.set_inverted(True)


def draw_pattern(pattern: Pattern, ax: Axes, *, keep_size: bool = False) -> None:
    """Absent parts are dashed and red."""
    nodes, links = [(node, False) for node in pattern.nodes], defaultdict(list)
    for u, v, conditions in pattern.edges:
        links[u, v, False].append(describe(conditions))
    for part in pattern.absent:
        shift = len(nodes) - len(pattern.nodes)
        nodes += [(node, True) for node in part.nodes]
        for *ends, conditions in part.edges:
            u, v = (end + shift * (end >= len(pattern.nodes)) for end in ends)
            links[u, v, True].append(describe(conditions))
    places = node_places(len(nodes), [key[:2] for key in links])
    if not keep_size:
        resize(ax, *[min(2 + 0.25 * len(nodes), 8)] * 2)
    centred: dict[str, Any] = {"ha": "center", "va": "center"}
    for (u, v, is_absent), labels in links.items():
        line: dict[str, Any] = {"color": "tab:red" if is_absent else "0.35", "linestyle": "--" if is_absent else "-"}
        middle = places[u] + (0, 0.28) if u == v else 0.6 * places[u] + 0.4 * places[v]
        if u == v:
            ax.add_patch(Circle(places[u] + (0, 0.14), 0.14, fill=False, **line))
        else:
            arrow = {"arrowstyle": "-|>" if pattern.directed else "-", "shrinkA": 7, "shrinkB": 7, **line}
            ax.annotate("", places[v], places[u], arrowprops=arrow, zorder=1)
        if text := literal(", ".join(filter(None, labels))):
            ax.text(
                middle[0],
                middle[1],
                text,
                fontsize=6,
                color="0.3",
                bbox={"fc": "white", "ec": "none", "pad": 0.5},
                **centred,
            )
    texts = [literal(describe(node)) or " " for node, _ in nodes]
    for place, text, (_, is_absent) in zip(places, texts, nodes):
        face = "white" if is_absent else colour(sorted(set(texts)).index(text) + 9)
        ax.text(
            place[0],
            place[1],
            text,
            fontsize=8,
            bbox={"boxstyle": "round", "fc": face, "ec": "tab:red" if is_absent else "0.3"},
            **centred,
        )
    ax.set(xlim=(-1.35, 1.35), ylim=(-1.35, 1.35), aspect="equal")


def draw_mined(found: MinedPattern, ax: Axes, *, keep_size: bool = False) -> None:
    draw_pattern(found.pattern, ax, keep_size=keep_size)
    caption(ax, f"support {found.support}")


def draw_all_mined(found: MinedPatterns, ax: Axes, *, most: int = 15) -> None:
    for each, cell in zip(found, cells(ax, min(len(found), most), 5, (2.2, 2.2), "No pattern is frequent.")):
        draw_mined(each, cell, keep_size=True)
