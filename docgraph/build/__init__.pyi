from .drawing.graphs import drawing_graphs as drawing_graphs
from .layout.graph.page import layout_graph as layout_graph
