from .layout.graph import layout_graph as layout_graph
