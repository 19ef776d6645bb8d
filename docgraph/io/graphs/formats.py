"""Graph files of any format."""

import re
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from docgraph.core.errors import InputError, UsageError
from docgraph.core.graph import Graph, GraphLike, as_graph, is_graph
from docgraph.core.limits import LIMITS, Limits
from docgraph.io.files import PathLike, Paths, find_files
from docgraph.io.graphs.graphml import read_graphml, write_graphml
from docgraph.io.graphs.gspan import read_gspan, write_gspan
from docgraph.io.graphs.gxl import read_gxl, write_gxl
from docgraph.io.graphs.nodelink import read_nodelink, write_nodelink
from docgraph.io.text import text_start

_WRITERS = {".gspan": write_gspan, ".gxl": write_gxl, ".graphml": write_graphml, ".json": write_nodelink}
GRAPH_SUFFIXES = (*_WRITERS, ".lg")


def read_graphs(paths: Paths, *, limits: Limits = LIMITS) -> list[Graph]:
    """Every graph in the files or folders given: gSpan text, GXL, GraphML or node-link JSON, told by content."""
    return [graph for path in find_files(paths, GRAPH_SUFFIXES) for graph in _read(path, limits)]


def _read(path: Path, limits: Limits) -> list[Graph]:
    start = text_start(path)
    if start.startswith(b"<"):
        is_gxl = re.search(rb"<(\w+:)?gxl\b", start) or path.suffix.lower() == ".gxl"
        graphs = (read_gxl if is_gxl else read_graphml)(path, limits)
    else:
        graphs = (read_nodelink if start.startswith((b"{", b"[")) else read_gspan)(path, limits)
    if not graphs:
        raise InputError(path, "it holds no graph")
    return graphs


def write_graphs(graphs: "GraphLike | Iterable[GraphLike]", path: PathLike) -> None:
    """Write in the format that the name ends in: .gspan, .gxl, .graphml or .json."""
    each: Any = [graphs] if is_graph(graphs) else graphs
    writer_for(path)(map(as_graph, each), path)


def writer_for(path: PathLike) -> Callable[[Iterable[Graph], PathLike], None]:
    if (writer := _WRITERS.get(Path(path).suffix.lower())) is None:
        raise UsageError(f"{path}: the name of a graph file must end in {', '.join(_WRITERS)}")
    return writer
