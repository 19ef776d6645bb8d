"""The attributed graph that every document becomes."""

import enum
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from docgraph.core.display import Drawable
from docgraph.core.errors import UsageError

if TYPE_CHECKING:
    import networkx as nx
    from matplotlib.axes import Axes

type Columns = dict[str, np.ndarray]
type GraphLike = Graph | nx.Graph

_INT64 = np.iinfo(np.int64)
_MAX_NODES = 2**30  # the kernels number nodes in 32 bits


class _Missing(enum.Enum):
    MISSING = "missing"


MISSING = _Missing.MISSING  # stands in a column for an item that lacks the attribute


def to_column(values: Sequence[Any] | np.ndarray) -> np.ndarray:
    """Make a typed array where that gives the very same values back, and else an array of objects."""
    if isinstance(values, np.ndarray):
        return values
    types = set(map(type, values))
    if types in ({bool}, {float}):
        return np.array(values)
    if types == {int} and _INT64.min <= min(values) and max(values) <= _INT64.max:
        return np.array(values)
    return np.fromiter(values, object, len(values))


def to_columns(records: Sequence[Mapping[str, Any]]) -> Columns:
    """Turn a mapping for each item into a column for each attribute."""
    names = dict.fromkeys(name for record in records for name in record)
    return {name: to_column([record.get(name, MISSING) for record in records]) for name in names}


def to_records(columns: Columns, count: int) -> list[dict[str, Any]]:
    """Turn columns into a mapping for each of `count` items, without the missing values."""
    lists = {name: column.tolist() for name, column in columns.items()}
    return [{name: values[i] for name, values in lists.items() if values[i] is not MISSING} for i in range(count)]


class Graph(Drawable):
    """Nodes numbered from 0, and edges between them, with attributes in NumPy columns.

    Parameters
    ----------
    n_nodes : int
        The number of nodes.
    edges : array-like of shape (n_edges, 2)
        Pairs of node numbers. Loops and parallel edges are allowed.
    node_attrs, edge_attrs : mapping of str to sequence, optional
        For each attribute, its value at each node or edge.
    directed : bool
        Whether each edge leads from its first node to its second.
    ids : sequence, optional
        The nodes' own names, where they are not their numbers.
    keys : sequence, optional
        The edges' keys, for a NetworkX multigraph.
    attrs : mapping, optional
        Attributes of the whole graph.

    Examples
    --------
    >>> water = Graph(3, [(0, 1), (0, 2)], node_attrs={"label": ["O", "H", "H"]})
    >>> water
    <Graph: 3 nodes, 2 edges; node attributes: label>
    >>> water.to_networkx().nodes[0]
    {'label': 'O'}
    """

    __slots__ = ("attrs", "directed", "edge_attrs", "edges", "ids", "keys", "n_nodes", "node_attrs")

    def __init__(
        self,
        n_nodes: int,
        edges: ArrayLike = (),
        *,
        node_attrs: Mapping[str, Sequence[Any] | np.ndarray] | None = None,
        edge_attrs: Mapping[str, Sequence[Any] | np.ndarray] | None = None,
        directed: bool = False,
        ids: Sequence[Hashable] | None = None,
        keys: Sequence[Hashable] | None = None,
        attrs: Mapping[str, Any] | None = None,
    ) -> None:
        ends = np.asarray(edges)
        _check_structure(n_nodes, ends)
        self.n_nodes = int(n_nodes)
        self.directed = bool(directed)
        self.edges = ends.astype(np.int32, copy=False).reshape(-1, 2)
        self.node_attrs = _checked_columns(node_attrs or {}, self.n_nodes, "node")
        self.edge_attrs = _checked_columns(edge_attrs or {}, self.n_edges, "edge")
        self.ids = range(n_nodes) if ids is None else ids
        self.keys = keys
        self.attrs = dict(attrs or {})
        if len(self.ids) != n_nodes or (keys is not None and len(keys) != self.n_edges):
            raise UsageError("give one id for each node, and one key for each edge")

    @property
    def n_edges(self) -> int:
        """The number of edges."""
        return len(self.edges)

    def __repr__(self) -> str:
        edge_kind = "directed edges" if self.directed else "edges"
        parts = [f"{self.n_nodes} nodes, {self.n_edges} {edge_kind}"]
        for side, columns in (("node", self.node_attrs), ("edge", self.edge_attrs)):
            if columns:
                parts.append(f"{side} attributes: {', '.join(map(str, columns))}")
        return f"<Graph: {'; '.join(parts)}>"

    def subgraph(self, nodes: ArrayLike) -> "Graph":
        """Take some nodes, with every edge among them.

        Parameters
        ----------
        nodes : array-like of int or bool
            The nodes' numbers, in the order wanted, or a mask over all nodes.

        Returns
        -------
        Graph
            Its nodes are numbered anew from 0, and keep their `ids` and attributes.
        """
        selection = np.asarray(nodes) if np.size(nodes) else slice(0)  # an empty list would be read as floats
        kept = np.arange(self.n_nodes)[selection]
        renumbered = np.full(self.n_nodes, -1)
        renumbered[kept] = np.arange(len(kept))
        ends = renumbered[self.edges]
        inside = np.flatnonzero((ends >= 0).all(axis=1))
        return Graph(
            len(kept),
            ends[inside],
            node_attrs={name: column[kept] for name, column in self.node_attrs.items()},
            edge_attrs={name: column[inside] for name, column in self.edge_attrs.items()},
            directed=self.directed,
            ids=[self.ids[node] for node in kept.tolist()],
            keys=None if self.keys is None else [self.keys[edge] for edge in inside.tolist()],
            attrs=self.attrs,
        )

    def has_parallel_edges(self) -> bool:
        """Tell whether two edges join the same nodes.

        Returns
        -------
        bool
            In a directed graph, only edges that run the same way count.
        """
        ends = self.edges if self.directed else np.sort(self.edges, axis=1)
        return len(np.unique(ends, axis=0)) < self.n_edges

    def to_networkx(self) -> "nx.Graph":
        """Copy the graph into NetworkX, with its node ids and every attribute.

        Returns
        -------
        networkx.Graph
            It is a multigraph where this graph came from one, or has parallel edges.
        """
        import networkx as nx

        if self.keys is not None or self.has_parallel_edges():
            graph = nx.MultiDiGraph() if self.directed else nx.MultiGraph()
        else:
            graph = nx.DiGraph() if self.directed else nx.Graph()
        graph.graph.update(self.attrs)
        graph.add_nodes_from(zip(self.ids, to_records(self.node_attrs, self.n_nodes)))
        ends = [(self.ids[u], self.ids[v]) for u, v in self.edges.tolist()]
        records = to_records(self.edge_attrs, self.n_edges)
        if self.keys is None:
            graph.add_edges_from((u, v, record) for (u, v), record in zip(ends, records))
        else:
            graph.add_edges_from((u, v, key, record) for (u, v), key, record in zip(ends, self.keys, records))
        return graph

    @classmethod
    def from_networkx(cls, graph: "nx.Graph") -> "Graph":
        """Copy a NetworkX graph, with its node names, its edge keys and every attribute.

        Parameters
        ----------
        graph : networkx.Graph
            Any of the four kinds.

        Returns
        -------
        Graph
            Its nodes are numbered in NetworkX's order, and their names are in `ids`.
        """
        number = {node: i for i, node in enumerate(graph)}
        edges = list(graph.edges(keys=True, data=True) if graph.is_multigraph() else graph.edges(data=True))
        return cls(
            len(number),
            [(number[edge[0]], number[edge[1]]) for edge in edges],
            node_attrs=to_columns([record for _, record in graph.nodes(data=True)]),
            edge_attrs=to_columns([edge[-1] for edge in edges]),
            directed=graph.is_directed(),
            ids=list(number),
            keys=[edge[2] for edge in edges] if graph.is_multigraph() else None,
            attrs=graph.graph,
        )

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the graph.

        Nodes with the numeric attributes `x` and `y` stand there, with y running down as on a page.
        Otherwise they are laid out automatically, and a graph of up to 60 nodes shows its labels.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default a new figure is made.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        return Drawable.view().plot(self, ax)


def _check_structure(n_nodes: int, ends: np.ndarray) -> None:
    if not 0 <= n_nodes < _MAX_NODES:
        raise UsageError(f"a graph cannot have {n_nodes} nodes")
    if not ends.size:
        return
    if ends.shape[1:] != (2,) or ends.dtype.kind not in "iu":
        raise UsageError("edges must be pairs of node numbers")
    if ends.min() < 0 or ends.max() >= n_nodes:
        raise UsageError(f"an edge names a node outside 0 to {n_nodes - 1}")


def _checked_columns(attributes: Mapping[str, Sequence[Any] | np.ndarray], count: int, side: str) -> Columns:
    columns = {name: to_column(values) for name, values in attributes.items()}
    for name, column in columns.items():
        if column.shape != (count,):
            raise UsageError(f"the {side} attribute {name!r} needs one value for each of {count} {side}s")
    return columns


def is_graph(candidate: object) -> bool:
    # Asked by its methods, so that NetworkX is not imported for the question.
    return isinstance(candidate, Graph) or hasattr(candidate, "is_multigraph")


def as_graph(graph: GraphLike) -> Graph:
    if not is_graph(graph):
        raise UsageError(f"expected a docgraph or NetworkX graph, not {type(graph).__name__}")
    return graph if isinstance(graph, Graph) else Graph.from_networkx(graph)


def as_graphs(graphs: "GraphLike | Iterable[GraphLike]") -> Iterator[Graph]:
    """Yield one graph, or each of several, as a `Graph`."""
    several: Any = [graphs] if is_graph(graphs) else graphs
    return map(as_graph, several)
