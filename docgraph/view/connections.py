"""A page's connections over its sheet."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PatchCollection
from matplotlib.colors import hsv_to_rgb
from matplotlib.patches import Rectangle

from docgraph.retrieval.connections.connections import Connections
from docgraph.retrieval.connections.graph import ConnectionGraph
from docgraph.view.style import caption, grid, plain_label, resize, show_message

_WIDTH_INCHES = 12
_TALLEST = 1.5  # of the width
_LONGEST_SIDE = 2400  # pixels of the sheet's picture
_HUE_STEP = 0.618  # the golden ratio, which keeps any run of nets far apart in hue
_BRIGHTNESSES = (0.9, 0.6, 0.75)


def draw_connections(connections: Connections, ax: Axes, *, most: int) -> None:
    graphs = [graph for graph in connections if graph.nets][:most]
    if not graphs:
        show_message(ax, "No wire reaches a symbol.")
        return
    height = max(map(_height_inches, graphs))
    for graph, cell in zip(graphs, grid(ax, len(graphs), columns=1, cell_inches=(_WIDTH_INCHES, height))):
        _draw_page(graph, cell)


def draw_connection_graph(graph: ConnectionGraph, ax: Axes) -> None:
    resize(ax, _WIDTH_INCHES, _height_inches(graph))
    _draw_page(graph, ax)


def _height_inches(graph: ConnectionGraph) -> float:
    return _WIDTH_INCHES * min(graph.document.height / graph.document.width, _TALLEST)


def _draw_page(graph: ConnectionGraph, ax: Axes) -> None:
    entry = graph.document
    sheet = graph.collection.image(entry)
    aspect = sheet.height / sheet.width * entry.width / entry.height  # a fax's pixels are oblong
    sheet.thumbnail((_LONGEST_SIDE, _LONGEST_SIDE))
    extent = (0, entry.width, entry.height, 0)
    ax.imshow(np.asarray(sheet), cmap="gray", vmin=0, vmax=255, alpha=0.55, extent=extent, aspect=aspect)
    boxes = [Rectangle(item.box[:2], item.box.width, item.box.height) for item in graph.items]
    ax.add_collection(PatchCollection(boxes, facecolor="#0000000f", edgecolor="none"))

    colours = [_net_colour(place) for place in range(len(graph.nets))]
    wires = [(wire, colour) for net, colour in zip(graph.nets, colours) for wire in net.wires]
    ax.add_collection(LineCollection([wire for wire, _ in wires], colors=[each for _, each in wires], linewidths=1.5))
    terminals = [(terminal, colour) for net, colour in zip(graph.nets, colours) for terminal in net.terminals]
    places = np.reshape([(terminal.x, terminal.y) for terminal, _ in terminals], (-1, 2))
    ax.scatter(places[:, 0], places[:, 1], s=7, color=[colour for _, colour in terminals], zorder=3)
    ends = np.reshape([(end.x, end.y) for end in graph.loose_ends], (-1, 2))
    ax.scatter(ends[:, 0], ends[:, 1], s=130, facecolors="none", edgecolors="red", linewidths=1.5, zorder=4)

    ax.set(xlim=extent[:2], ylim=extent[2:])
    summary = f"{len(graph.items)} items, {len(graph.nets)} nets, {len(graph.loose_ends)} loose ends"
    caption(ax, f"{plain_label(entry.name)}: {summary}")


def _net_colour(place: int) -> tuple[float, ...]:
    return tuple(hsv_to_rgb([place * _HUE_STEP % 1, 0.9, _BRIGHTNESSES[place % len(_BRIGHTNESSES)]]))
