"""One page's way from pixels to a graph."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
from scipy import sparse

from docgraph.build.drawing.paper import paper_edges, paper_shapes
from docgraph.build.drawing.relations import Neighbourhood, edge_name, relate
from docgraph.build.drawing.shapes import KINDS, Shapes, find_shapes
from docgraph.build.drawing.strokes import trace
from docgraph.core.graph import Graph
from docgraph.core.sketch import Sketch
from docgraph.io.drawings.raster import Raster

Method: TypeAlias = Literal["default", "paper", "layout"]


@dataclass(frozen=True, eq=False)
class Drawing:
    """`members` has a row for each shape, which marks its strokes, in the default method only."""

    sketch: Sketch
    shapes: Shapes
    members: sparse.csr_array | None
    edges: np.ndarray
    edge_labels: np.ndarray | None


def analyse(raster: Raster, method: Method = "default", neighbourhood: Neighbourhood = "near") -> Drawing:
    tracing = trace(raster)
    if method == "paper":
        shapes = paper_shapes(tracing)
        return Drawing(tracing.sketch, shapes, None, paper_edges(tracing, shapes, neighbourhood), None)
    shapes, members = find_shapes(tracing)
    return Drawing(tracing.sketch, shapes, members, *relate(tracing, shapes, neighbourhood))


def labelled_graph(
    shapes: Shapes,
    fine: np.ndarray,
    coarse: np.ndarray,
    edges: np.ndarray,
    edge_labels: np.ndarray | None,
    scale: float,
) -> Graph:
    """The graph that users see, in the input's own units. `label` is a node's coarse class, `shape` its fine one."""
    places = np.column_stack([shapes.centre, shapes.radius, shapes.box]).astype(float) / scale
    node_attrs = {
        "label": coarse,
        "shape": fine,
        "kind": np.array(KINDS, object)[shapes.kind],
        "lettering": shapes.lettering,
        **dict(zip(("x", "y", "radius", "x0", "y0", "x1", "y1"), places.round(1).T)),
    }
    return Graph(len(shapes), edges, node_attrs=node_attrs, edge_attrs=edge_columns(edge_labels))


def edge_columns(labels: np.ndarray | None) -> dict[str, np.ndarray]:
    if labels is None:
        return {}
    return {"label": np.array([edge_name(label) for label in range(int(labels.max(initial=0)) + 1)], object)[labels]}
