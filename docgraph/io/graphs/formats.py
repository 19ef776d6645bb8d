"""Graph files of any format."""

import re
from collections.abc import Callable, Iterable
from pathlib import Path

from docgraph.core.errors import InputError, UsageError
from docgraph.core.graph import Graph, GraphLike, as_graphs
from docgraph.core.limits import LIMITS, Limits
from docgraph.io.files import PathLike, Paths, find_files
from docgraph.io.graphs.graphml import graphml_text, read_graphml
from docgraph.io.graphs.gspan import gspan_lines, read_gspan
from docgraph.io.graphs.gxl import gxl_text, read_gxl
from docgraph.io.graphs.nodelink import nodelink_text, read_nodelink
from docgraph.io.output import write_text
from docgraph.io.text import text_start

Writer = Callable[[Iterable[Graph]], str | Iterable[str]]

_WRITERS: dict[str, Writer] = {
    ".gspan": gspan_lines,
    ".gxl": gxl_text,
    ".graphml": graphml_text,
    ".json": nodelink_text,
}
GRAPH_SUFFIXES = (*_WRITERS, ".lg")


def read_graphs(paths: Paths, *, limits: Limits = LIMITS) -> list[Graph]:
    """Read every graph in some files or folders.

    A file may be gSpan text, GXL, GraphML or node-link JSON. Its content tells which.

    Parameters
    ----------
    paths : path or iterable of paths
        Files, or folders to search for names that end in .gspan, .lg, .gxl, .graphml or .json.
    limits : Limits
        The sizes past which a file is refused.

    Returns
    -------
    list of Graph
        The graphs, in the order of the files and then in each file's own order.
    """
    graphs = []
    for path in find_files(paths, GRAPH_SUFFIXES):
        graphs_in_file = _reader_for(path)(path, limits)
        if not graphs_in_file:
            raise InputError(path, "it holds no graph")
        graphs += graphs_in_file
    return graphs


def _reader_for(path: Path) -> Callable[[Path, Limits], list[Graph]]:
    start = text_start(path)
    if start.startswith((b"{", b"[")):
        return read_nodelink
    if not start.startswith(b"<"):
        return read_gspan
    if re.search(rb"<(\w+:)?gxl\b", start) or path.suffix.lower() == ".gxl":
        return read_gxl
    return read_graphml


def write_graphs(graphs: GraphLike | Iterable[GraphLike], path: PathLike, *, force: bool = False) -> None:
    """Write graphs into one file.

    Parameters
    ----------
    graphs : graph or iterable of graphs
        docgraph or NetworkX graphs.
    path : path
        Its suffix chooses the format: .gspan, .gxl, .graphml or .json. gSpan text keeps only the labels.
    force : bool
        Overwrite whatever file is there, and not only an unedited earlier result.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     write_graphs(Graph(2, [(0, 1)], node_attrs={"label": ["C", "O"]}), f"{folder}/bond.graphml")
    ...     read_graphs(folder)
    [<Graph: 2 nodes, 1 edges; node attributes: label>]
    """
    writer = writer_for(path)
    write_text(path, writer(as_graphs(graphs)), force=force)


def writer_for(path: PathLike) -> Writer:
    """Choose the format by the file's name, or refuse the name."""
    suffix = Path(path).suffix.lower()
    if suffix not in _WRITERS:
        raise UsageError(f"{path}: the name of a graph file must end in {', '.join(_WRITERS)}")
    return _WRITERS[suffix]
