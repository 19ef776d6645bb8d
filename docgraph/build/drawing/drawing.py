"""One page's way from pixels, or from lines, to a graph."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import sparse

from docgraph.build.drawing.paper import paper_edges, paper_shapes
from docgraph.build.drawing.relations import Neighbourhood, edge_name, relate
from docgraph.build.drawing.shapes import KINDS, Shapes, find_shapes
from docgraph.build.drawing.tracing.strokes import Tracing, trace
from docgraph.core.graph import Graph
from docgraph.core.primitives import PagePrimitives
from docgraph.core.sketch import Sketch
from docgraph.io.drawings.pages import DrawingPage
from docgraph.io.drawings.raster import Raster

Method = Literal["default", "paper", "layout"]

_POSITION_COLUMNS = ("x", "y", "radius", "x0", "y0", "x1", "y1")


@dataclass(frozen=True, eq=False)
class Drawing:
    """A page's shapes and edges, before a vocabulary labels them."""

    sketch: Sketch
    shapes: Shapes
    members: sparse.csr_array | None  # a row for each shape, which marks its strokes; in the default method only
    edges: np.ndarray
    edge_labels: np.ndarray | None  # the paper's edges have none
    primitives: PagePrimitives | None = None  # of a vector page, in the default method only


def trace_page(page: DrawingPage) -> Tracing:
    """Find the strokes of a scan, or of a vector page."""
    if isinstance(page, Raster):
        return trace(page)
    from docgraph.build.drawing.vector.tracing import trace_linework  # it loads Shapely

    return trace_linework(page)


def analyse(page: DrawingPage, method: Method = "default", neighbourhood: Neighbourhood = "near") -> Drawing:
    """Trace a page, and find its shapes and the edges between them."""
    tracing = trace_page(page)
    if method == "paper":
        shapes = paper_shapes(tracing)
        return Drawing(tracing.sketch, shapes, None, paper_edges(tracing, shapes, neighbourhood), None)
    shapes, members = find_shapes(tracing)
    edges, edge_labels = relate(tracing, shapes, neighbourhood)
    return Drawing(tracing.sketch, shapes, members, edges, edge_labels, tracing.primitives)


def labelled_graph(
    shapes: Shapes,
    fine: np.ndarray,
    coarse: np.ndarray,
    edges: np.ndarray,
    edge_labels: np.ndarray | None,
    box_scale: np.ndarray,
) -> Graph:
    """Make the graph that users see, in the input's own units. A node's `label` is coarse, and its `shape` fine."""
    positions = np.column_stack([shapes.centre / box_scale[:2], shapes.radius / box_scale[0], shapes.box / box_scale])
    node_attrs = {
        "label": coarse,
        "shape": fine,
        "kind": np.array(KINDS, object)[shapes.kind],
        "lettering": shapes.lettering,
        **dict(zip(_POSITION_COLUMNS, positions.round(1).T)),
    }
    return Graph(len(shapes), edges, node_attrs=node_attrs, edge_attrs=edge_columns(edge_labels))


def edge_columns(labels: np.ndarray | None) -> dict[str, np.ndarray]:
    """Return a graph's edge attributes: the labels in words, or nothing where there are none."""
    if labels is None:
        return {}
    names = [edge_name(label) for label in range(int(labels.max(initial=0)) + 1)]
    return {"label": np.array(names, object)[labels]}
