"""A small graph of conditions: a symbol, a rule's body or a query."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from docgraph.core.display import Drawable
from docgraph.core.errors import UsageError
from docgraph.core.graph import Columns, Graph, GraphLike, as_graph, to_columns, to_records

if TYPE_CHECKING:
    import networkx as nx
    from matplotlib.axes import Axes

type Conditions = Mapping[str, Any]
type Edge = tuple[int, int, Conditions]


@dataclass(frozen=True)
class Interval:
    """The condition `low <= value <= high`. A value that is missing, or is no number, fails it.

    Parameters
    ----------
    low, high : float
        The bounds, both included. By default there is none on that side.
    """

    low: float = -math.inf
    high: float = math.inf

    def __post_init__(self) -> None:
        if not self.low <= self.high:
            raise UsageError(f"an interval cannot run from {self.low} to {self.high}")

    def __str__(self) -> str:
        return f"[{self.low:g}, {self.high:g}]"


def _edges(edges: Iterable[Sequence[Any]]) -> tuple[Edge, ...]:
    """Spell every edge as `(u, v, conditions)`."""
    return tuple((int(edge[0]), int(edge[1]), edge[2] if len(edge) > 2 else {}) for edge in edges)


def _check_ends(edges: Iterable[Edge], n_nodes: int) -> None:
    for u, v, _ in edges:
        if not (0 <= u < n_nodes and 0 <= v < n_nodes):
            raise UsageError(f"an edge of the pattern names a node outside 0 to {n_nodes - 1}")


@dataclass(frozen=True, init=False)
class Absent:
    """A negated part of a pattern: further nodes and edges that must not be there.

    Parameters
    ----------
    nodes : iterable of mapping
        The conditions of each further node. These nodes are numbered on from the pattern's own,
        and stand for other nodes of the graph than those.
    edges : iterable of tuple
        Each is `(u, v)` or `(u, v, conditions)`, by node number.
    """

    nodes: tuple[Conditions, ...]
    edges: tuple[Edge, ...]

    def __init__(self, nodes: Iterable[Conditions] = (), edges: Iterable[Sequence[Any]] = ()) -> None:
        object.__setattr__(self, "nodes", tuple(nodes))
        object.__setattr__(self, "edges", _edges(edges))


@dataclass(frozen=True, init=False, repr=False)
class Pattern(Drawable):
    """Nodes and edges whose attributes must meet conditions.

    Parameters
    ----------
    nodes : iterable of mapping
        For each node, its conditions by attribute: a value to equal, or an `Interval`.
        None asks that the attribute be missing.
    edges : iterable of tuple
        Each is `(u, v)` or `(u, v, conditions)`, by node number.
    directed : bool
        Whether each edge must run from `u` to `v`.
    absent : iterable of Absent
        Parts that must not be there.

    Examples
    --------
    >>> Pattern([{"label": "C"}, {"mass": Interval(14, 16)}], [(0, 1, {"label": 2})])
    <Pattern: 0(C), 1(mass=[14, 16]); 0-1(2)>
    """

    nodes: tuple[Conditions, ...]
    edges: tuple[Edge, ...]
    directed: bool
    absent: tuple[Absent, ...]

    def __init__(
        self,
        nodes: Iterable[Conditions],
        edges: Iterable[Sequence[Any]] = (),
        *,
        directed: bool = False,
        absent: Iterable[Absent] = (),
    ) -> None:
        # The class is frozen, so its fields cannot be assigned in the usual way.
        vars(self).update(nodes=tuple(nodes), edges=_edges(edges), directed=directed, absent=tuple(absent))
        _check_ends(self.edges, len(self.nodes))
        for part in self.absent:
            _check_ends(part.edges, len(self.nodes) + len(part.nodes))

    def __hash__(self) -> int:
        nodes = tuple(frozenset(node.items()) for node in self.nodes)
        ends = tuple((u, v) for u, v, _ in self.edges)
        return hash((nodes, ends))

    def __repr__(self) -> str:
        return f"<Pattern: {self}>"

    def __str__(self) -> str:
        text = self._spell(self, first_node=0)
        for part in self.absent:
            text += f"; not [{self._spell(part, first_node=len(self.nodes))}]"
        return text

    def _spell(self, part: "Pattern | Absent", first_node: int) -> str:
        link = "->" if self.directed else "-"
        nodes = [f"{number}({describe(conditions)})" for number, conditions in enumerate(part.nodes, first_node)]
        edges = []
        for u, v, conditions in part.edges:
            edges.append(f"{u}{link}{v}({describe(conditions)})" if conditions else f"{u}{link}{v}")
        return "; ".join(", ".join(items) for items in (nodes, edges) if items)

    @classmethod
    def from_graph(cls, graph: GraphLike, attributes: Iterable[str] | None = None) -> "Pattern":
        """Make a pattern that asks for a graph's own values.

        Parameters
        ----------
        graph : Graph or networkx.Graph
            The graph to look for.
        attributes : iterable of str, optional
            The attributes that become conditions. By default all do.

        Returns
        -------
        Pattern
            It has the graph's nodes and edges, in their order.
        """
        graph = as_graph(graph)
        wanted = None if attributes is None else set(attributes)

        def chosen(columns: Columns) -> Columns:
            return {name: column for name, column in columns.items() if wanted is None or name in wanted}

        node_conditions = to_records(chosen(graph.node_attrs), graph.n_nodes)
        edge_conditions = to_records(chosen(graph.edge_attrs), graph.n_edges)
        edges = [(u, v, conditions) for (u, v), conditions in zip(graph.edges.tolist(), edge_conditions)]
        return cls(node_conditions, edges, directed=graph.directed)

    def to_graph(self) -> Graph:
        """Make a graph whose attributes are the pattern's conditions.

        Returns
        -------
        Graph
            Any absent parts are kept in `attrs["absent"]`.
        """
        return Graph(
            len(self.nodes),
            [(u, v) for u, v, _ in self.edges],
            node_attrs=to_columns(self.nodes),
            edge_attrs=to_columns([conditions for _, _, conditions in self.edges]),
            directed=self.directed,
            attrs={"absent": self.absent} if self.absent else None,
        )

    def to_networkx(self) -> "nx.Graph":
        """Make a NetworkX graph whose attributes are the pattern's conditions.

        Returns
        -------
        networkx.Graph
            Its nodes are the pattern's node numbers.
        """
        return self.to_graph().to_networkx()

    def plot(self, ax: "Axes | None" = None, *, keep_size: bool = False) -> "Axes":
        """Draw the pattern with its conditions. Absent parts are dashed and red.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default a new figure is made.
        keep_size : bool, default False
            Leave the size of a new figure as matplotlib sets it, instead of fitting it to the drawing.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        return Drawable.view().plot(self, ax, keep_size=keep_size)


type PatternLike = Pattern | GraphLike


def describe(conditions: Conditions) -> str:
    """Spell conditions out as `name=value`. A label stands without its name."""
    return ", ".join(str(value) if name == "label" else f"{name}={value}" for name, value in conditions.items())


def as_pattern(pattern: PatternLike) -> Pattern:
    return pattern if isinstance(pattern, Pattern) else Pattern.from_graph(pattern)
