"""Reading the graph files that `mine` and `match` are given."""

from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from docgraph.core.errors import DocgraphError, each_usable
from docgraph.core.limits import Limits

if TYPE_CHECKING:
    from docgraph.core.graph import Graph


class FileGraph(NamedTuple):
    """A graph, its file, and its number there (from 0) if the file holds several."""

    graph: "Graph"
    path: Path
    number: int | None

    @property
    def name(self) -> str:
        if self.number is None:
            return str(self.path)
        return f"{self.path}#{self.number}"

    def record(self, path_key: str = "path") -> dict[str, Any]:
        record: dict[str, Any] = {path_key: str(self.path)}
        if self.number is not None:
            record["graph"] = self.number
        return record


def read_graph_files(paths: list[Path], limits: Limits) -> list[FileGraph]:
    """Read files and folders of graphs. A file that cannot be read is named and skipped."""
    from docgraph.io.files import find_files
    from docgraph.io.graphs.formats import GRAPH_SUFFIXES, read_graphs

    files = find_files(paths, GRAPH_SUFFIXES)
    if not files:
        raise DocgraphError(f"{paths[0]}: it holds no file that ends in {', '.join(GRAPH_SUFFIXES)}")
    found = []
    for path, graphs in each_usable(files, lambda path: read_graphs(path, limits=limits)):
        for number, graph in enumerate(graphs):
            found.append(FileGraph(graph, path, number if len(graphs) > 1 else None))
    return found
