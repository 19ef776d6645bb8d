"""The connections of a whole set, and their exports."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from docgraph.core.display import Drawable
from docgraph.core.errors import UsageError
from docgraph.core.graph import Graph, to_columns, to_records
from docgraph.io.files import PathLike
from docgraph.io.graphs.formats import write_graphs
from docgraph.io.tables.guards import as_identifier
from docgraph.io.tables.table import write_csv
from docgraph.retrieval.connections.graph import ConnectionGraph
from docgraph.retrieval.counting.counts import Counts
from docgraph.symbols.nets.netlist import Terminal

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_SUFFIXES = (".graphml", ".json", ".gspan", ".csv")
_TERMINAL_COLUMNS = ["symbol", "tag", "terminal", "path", "page", "x", "y"]
_COLUMNS = ["net", "name", *(f"{side}_{column}" for side in ("from", "to") for column in _TERMINAL_COLUMNS)]
_TEXT_COLUMNS = {"name", "from_symbol", "from_tag", "to_symbol", "to_tag"}


class _Wired(NamedTuple):
    graph: ConnectionGraph
    terminal: Terminal


class Connections(Drawable, list[ConnectionGraph]):
    """A list of `ConnectionGraph`, with one for each indexed page.

    Attributes
    ----------
    counts : Counts
        The count that the graphs' items come from, with its doubtful places.
    collection : Index
        The index that was traced.
    """

    def __init__(self, graphs: Iterable[ConnectionGraph], counts: Counts, *, is_joined: bool = False) -> None:
        super().__init__(graphs)
        self.counts = counts
        self.collection = counts.collection  # `index` is a method of every list
        self._is_joined = is_joined

    def __repr__(self) -> str:
        n_nets = len({number for numbers in self._net_numbers() for number in numbers})
        n_loose = sum(len(graph.loose_ends) for graph in self)
        return f"<Connections: {len(self.counts)} items, {n_nets} nets, {n_loose} loose ends, on {len(self)} sheets>"

    def to_graph(self) -> Graph:
        """Make one graph of all the pages. Where nets were joined by name, they are joined across pages too.

        Returns
        -------
        Graph
            All the items, and then all the nets. They have the attributes that they have on their pages, and those
            pages' `path` and `page`. A net that spans pages has the first one's.
        """
        items: list[dict[str, Any]] = []
        nets: dict[int, dict[str, Any]] = {}
        edges = []
        terminals = []
        n_items = sum(len(graph.items) for graph in self)
        for graph, numbers in zip(self, self._net_numbers()):
            page = {"path": str(graph.document.path), "page": graph.document.page or 1}
            nodes = [record | page for record in to_records(graph.node_attrs, graph.n_nodes)]
            for item, node in graph.edges.tolist():
                edges.append((len(items) + item, n_items + numbers[node - len(graph.items)]))
            terminals += to_records(graph.edge_attrs, graph.n_edges)
            items += nodes[: len(graph.items)]
            for number, record in zip(numbers, nodes[len(graph.items) :]):
                nets.setdefault(number, record)
        nodes = items + list(nets.values())
        return Graph(len(nodes), edges, node_attrs=to_columns(nodes), edge_attrs=to_columns(terminals))

    def to_frame(self) -> "pd.DataFrame":
        """Return the from-to list, which links the terminals of each net in a chain, page by page and left to right.

        Returns
        -------
        pandas.DataFrame
            A row for each link, with the `net`'s number and its `name`. Each side has `symbol`, `tag`, `terminal`,
            `path`, `page`, `x` and `y`, after `from_` or `to_`. A net with one terminal has a row with no second side.
        """
        import pandas as pd

        whole_numbers = {f"{side}_{column}": "Int64" for side in ("from", "to") for column in ("terminal", "page")}
        return pd.DataFrame(list(self._links()), columns=_COLUMNS).astype(whole_numbers)

    def save(self, path: PathLike, *, force: bool = False) -> None:
        """Write the connections in the format that the file's name asks for.

        Parameters
        ----------
        path : str or path-like
            GraphML (.graphml) and node-link JSON (.json) hold the graph of `to_graph`. gSpan text (.gspan) holds
            only labels, with a graph for each page unless nets were joined. CSV (.csv) holds the table of `to_frame`.
        force : bool, default False
            Overwrite a file that docgraph did not write, or that was edited since.
        """
        suffix = checked_suffix(path)
        if suffix == ".csv":
            write_csv(path, _COLUMNS, map(_with_text_kept, self._links()), force=force)
        elif suffix == ".gspan" and not self._is_joined:
            write_graphs(self, path, force=force)
        else:
            write_graphs(self.to_graph(), path, force=force)

    def plot(self, ax: "Axes | None" = None, *, most: int = 4) -> "Axes":
        """Draw the first pages that have nets, each with a colour for each net.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default a new figure is made.
        most : int, default 4
            The largest number of pages to show.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        return Drawable.view().plot(self, ax, most=most)

    def _net_numbers(self) -> list[list[int]]:
        """Number each page's nets throughout the set, from 0."""
        numbers: dict[object, int] = {}
        by_page = []
        for page, graph in enumerate(self):
            keys = [net.name if self._is_joined and net.name else (page, place) for place, net in enumerate(graph.nets)]
            by_page.append([numbers.setdefault(key, len(numbers)) for key in keys])
        return by_page

    def _links(self) -> Iterator[list[Any]]:
        names = {}
        chains: dict[int, list[_Wired]] = {}
        for graph, numbers in zip(self, self._net_numbers()):
            for net, number in zip(graph.nets, numbers):
                names[number] = net.name
                in_turn = sorted(net.terminals, key=lambda terminal: (terminal.x, terminal.y))
                chains.setdefault(number, []).extend(_Wired(graph, terminal) for terminal in in_turn)
        for number, chain in chains.items():
            sides = [_cells(*wired) for wired in chain]
            if len(sides) == 1:
                sides.append([None] * len(_TERMINAL_COLUMNS))
            for start, stop in pairwise(sides):
                yield [number + 1, names[number], *start, *stop]


def checked_suffix(path: PathLike) -> str:
    suffix = Path(path).suffix.lower()
    if suffix not in _SUFFIXES:
        raise UsageError(f"{path}: the name must end in one of {', '.join(_SUFFIXES)}")
    return suffix


def _cells(graph: ConnectionGraph, terminal: Terminal) -> list[Any]:
    item = graph.items[terminal.item]
    return [item.symbol, item.tag, terminal.number, str(item.path), item.page, terminal.x, terminal.y]


def _with_text_kept(row: list[Any]) -> list[Any]:
    return [as_identifier(cell) if column in _TEXT_COLUMNS else cell for column, cell in zip(_COLUMNS, row)]
