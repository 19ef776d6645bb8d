"""The attributed graph that every document becomes."""

import enum
from collections.abc import Hashable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from docgraph.core.display import Drawable
from docgraph.core.errors import UsageError

if TYPE_CHECKING:
    import networkx as nx

Columns: TypeAlias = dict[str, np.ndarray]
GraphLike: TypeAlias = "Graph | nx.Graph"


class _Missing(enum.Enum):
    MISSING = "missing"


MISSING = _Missing.MISSING  # stands in a column for an item that lacks the attribute


def to_column(values: Sequence[Any] | np.ndarray) -> np.ndarray:
    """A typed array where that gives the very same values back, else an array of objects."""
    if isinstance(values, np.ndarray):
        return values
    kinds = set(map(type, values))
    if kinds in ({bool}, {float}) or (kinds == {int} and -(2**63) <= min(values) <= max(values) < 2**63):
        return np.array(values)
    return np.fromiter(values, object, len(values))


def to_columns(records: Sequence[Mapping[str, Any]]) -> Columns:
    names = dict.fromkeys(name for record in records for name in record)
    return {name: to_column([record.get(name, MISSING) for record in records]) for name in names}


def to_records(columns: Columns, count: int) -> list[dict[str, Any]]:
    lists = {name: column.tolist() for name, column in columns.items()}
    return [{name: values[i] for name, values in lists.items() if values[i] is not MISSING} for i in range(count)]


class Graph(Drawable):
    """Nodes numbered from 0, and edges between them, with attributes in NumPy columns.

    Parameters
    ----------
    n_nodes
        The number of nodes.
    edges
        Pairs of node numbers. Loops and parallel edges are allowed.
    node_attrs, edge_attrs
        One sequence an attribute, with a value for each node or edge.
    ids
        The nodes' own names, where they are not their numbers.
    keys
        The edges' keys, for a NetworkX multigraph.
    attrs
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
        if not 0 <= n_nodes < 2**30:
            raise UsageError(f"a graph cannot have {n_nodes} nodes")
        if ends.size and (ends.shape[1:] != (2,) or ends.dtype.kind not in "iu"):
            raise UsageError("edges must be pairs of node numbers")
        if ends.size and not 0 <= ends.min() <= ends.max() < n_nodes:
            raise UsageError(f"an edge names a node outside 0 to {n_nodes - 1}")
        self.n_nodes, self.directed = int(n_nodes), bool(directed)
        self.edges = ends.astype(np.int32, copy=False).reshape(-1, 2)
        self.node_attrs = _checked(node_attrs or {}, self.n_nodes, "node")
        self.edge_attrs = _checked(edge_attrs or {}, self.n_edges, "edge")
        self.ids = range(n_nodes) if ids is None else ids
        self.keys, self.attrs = keys, dict(attrs or {})
        if len(self.ids) != n_nodes or (keys is not None and len(keys) != self.n_edges):
            raise UsageError("give one id a node, and one key an edge")

    @property
    def n_edges(self) -> int:
        return len(self.edges)

    def __repr__(self) -> str:
        parts = [f"{self.n_nodes} nodes, {self.n_edges} {'directed ' * self.directed}edges"]
        for side, columns in (("node", self.node_attrs), ("edge", self.edge_attrs)):
            if columns:
                parts.append(f"{side} attributes: {', '.join(map(str, columns))}")
        return f"<Graph: {'; '.join(parts)}>"

    def subgraph(self, nodes: ArrayLike) -> "Graph":
        """The nodes given by number or by a mask, in that order, with every edge among them."""
        kept = np.arange(self.n_nodes)[np.asarray(nodes) if np.size(nodes) else slice(0)]
        renumbered = np.full(self.n_nodes, -1)
        renumbered[kept] = np.arange(len(kept))
        ends = renumbered[self.edges]
        inside = np.flatnonzero((ends >= 0).all(1))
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
        return len(np.unique(self.edges if self.directed else np.sort(self.edges, 1), axis=0)) < self.n_edges

    def to_networkx(self) -> "nx.Graph":
        """The same graph in NetworkX: a multigraph where it came from one, or has parallel edges."""
        import networkx as nx

        multi = self.keys is not None or self.has_parallel_edges()
        graph = ((nx.Graph, nx.DiGraph), (nx.MultiGraph, nx.MultiDiGraph))[multi][self.directed]()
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
        """Keeps node names, edge keys and every attribute."""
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


def _checked(attributes: Mapping[str, Sequence[Any] | np.ndarray], count: int, side: str) -> Columns:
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
