"""Patterns as labelled nodes and edges."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle

from docgraph.core.pattern import Pattern, describe
from docgraph.mine.results import MinedPattern, MinedPatterns
from docgraph.view.style import caption, grid, pale_colour, plain_label, resize, show_message

_MAX_KAMADA_KAWAI_NODES = 200  # that layout is the clearer one, but it is slow
_SPRING_ITERATIONS = 30

_MIN_FIGURE_INCHES = 2
_MAX_FIGURE_INCHES = 8
_INCHES_PER_NODE = 0.25

# These are in the layout's units, in which the nodes lie between -1 and 1.
_AXIS_LIMITS = (-1.35, 1.35)
_LOOP_RADIUS = 0.14

_LABEL_POSITION = 0.4  # along an edge; off the middle, so that the labels of opposite edges do not collide
_NODE_RADIUS_POINTS = 7  # an edge stops this far from a node's centre
_ABSENT_COLOUR = "tab:red"


class _Node(NamedTuple):
    label: str
    is_absent: bool


class _Edge(NamedTuple):
    source: int
    target: int
    is_absent: bool


def node_positions(count: int, edges: Iterable[Sequence[int]]) -> np.ndarray:
    """Lay a graph out, with a row of x and y between -1 and 1 for each node. The result is the same on each call."""
    import networkx as nx

    graph = nx.empty_graph(count)
    graph.add_edges_from((u, v) for u, v in edges if u != v)
    if 2 < count <= _MAX_KAMADA_KAWAI_NODES and nx.is_connected(graph):
        positions = nx.kamada_kawai_layout(graph)
    else:
        positions = nx.spring_layout(graph, seed=0, iterations=_SPRING_ITERATIONS)
    return np.array([positions[node] for node in range(count)]).reshape(-1, 2)


def draw_pattern(pattern: Pattern, ax: Axes, *, keep_size: bool) -> None:
    nodes, labels_by_edge = _flatten(pattern)
    positions = node_positions(len(nodes), [(edge.source, edge.target) for edge in labels_by_edge])
    if not keep_size:
        side = min(_MIN_FIGURE_INCHES + _INCHES_PER_NODE * len(nodes), _MAX_FIGURE_INCHES)
        resize(ax, side, side)
    for edge, labels in labels_by_edge.items():
        _draw_edge(ax, edge, positions, pattern.directed)
        _draw_edge_labels(ax, edge, positions, labels)
    _draw_nodes(ax, nodes, positions)
    ax.set(xlim=_AXIS_LIMITS, ylim=_AXIS_LIMITS, aspect="equal")


def draw_mined_pattern(mined: MinedPattern, ax: Axes, *, keep_size: bool) -> None:
    draw_pattern(mined.pattern, ax, keep_size=keep_size)
    caption(ax, f"support {mined.support}")


def draw_mined_patterns(patterns: MinedPatterns, ax: Axes, *, most: int) -> None:
    count = min(len(patterns), most)
    if not count:
        show_message(ax, "No pattern is frequent.")
        return
    cells = grid(ax, count, columns=5, cell_inches=(2.2, 2.2))
    for cell, mined in zip(cells, patterns):
        draw_mined_pattern(mined, cell, keep_size=True)


def _flatten(pattern: Pattern) -> tuple[list[_Node], dict[_Edge, list[str]]]:
    """Put the pattern and its absent parts into one graph. Parallel edges become one edge with several labels."""
    nodes = [_Node(describe(conditions), is_absent=False) for conditions in pattern.nodes]
    labels_by_edge = defaultdict(list)
    for source, target, conditions in pattern.edges:
        labels_by_edge[_Edge(source, target, is_absent=False)].append(describe(conditions))

    for part in pattern.absent:
        # Every part numbers its nodes on from the pattern's, so they must move past those of the earlier parts.
        new_numbers = [*range(len(pattern.nodes)), *range(len(nodes), len(nodes) + len(part.nodes))]
        nodes += [_Node(describe(conditions), is_absent=True) for conditions in part.nodes]
        for source, target, conditions in part.edges:
            edge = _Edge(new_numbers[source], new_numbers[target], is_absent=True)
            labels_by_edge[edge].append(describe(conditions))
    return nodes, labels_by_edge


def _draw_edge(ax: Axes, edge: _Edge, positions: np.ndarray, directed: bool) -> None:
    line: dict[str, Any] = {"color": "0.35", "linestyle": "-"}
    if edge.is_absent:
        line = {"color": _ABSENT_COLOUR, "linestyle": "--"}
    if edge.source == edge.target:
        centre = positions[edge.source] + (0, _LOOP_RADIUS)
        ax.add_patch(Circle(centre, _LOOP_RADIUS, fill=False, **line))
        return
    arrow = {"arrowstyle": "-|>" if directed else "-", "shrinkA": _NODE_RADIUS_POINTS, "shrinkB": _NODE_RADIUS_POINTS}
    ax.annotate("", positions[edge.target], positions[edge.source], arrowprops=arrow | line, zorder=1)


def _draw_edge_labels(ax: Axes, edge: _Edge, positions: np.ndarray, labels: list[str]) -> None:
    text = plain_label(", ".join(label for label in labels if label))
    if not text:
        return
    if edge.source == edge.target:
        x, y = positions[edge.source] + (0, 2 * _LOOP_RADIUS)
    else:
        x, y = (1 - _LABEL_POSITION) * positions[edge.source] + _LABEL_POSITION * positions[edge.target]
    background = {"fc": "white", "ec": "none", "pad": 0.5}
    ax.text(x, y, text, fontsize=6, color="0.3", bbox=background, ha="center", va="center")


def _draw_nodes(ax: Axes, nodes: list[_Node], positions: np.ndarray) -> None:
    """Nodes with the same label have the same colour."""
    texts = [plain_label(node.label) or " " for node in nodes]  # matplotlib draws no box round an empty text
    distinct_texts = sorted(set(texts))
    for node, text, (x, y) in zip(nodes, texts, positions):
        if node.is_absent:
            frame = {"boxstyle": "round", "fc": "white", "ec": _ABSENT_COLOUR}
        else:
            frame = {"boxstyle": "round", "fc": pale_colour(distinct_texts.index(text)), "ec": "0.3"}
        ax.text(x, y, text, fontsize=8, bbox=frame, ha="center", va="center")
