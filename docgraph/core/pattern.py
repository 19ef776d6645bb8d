"""A small graph of conditions: a symbol, a rule's body or a query."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

from docgraph.core.display import Drawable
from docgraph.core.errors import UsageError
from docgraph.core.graph import Graph, GraphLike, as_graph, to_columns, to_records

if TYPE_CHECKING:
    import networkx as nx

Conditions: TypeAlias = Mapping[str, Any]
Edge: TypeAlias = tuple[int, int, Conditions]


@dataclass(frozen=True)
class Interval:
    """The condition `low <= value <= high`. A value that is missing, or is no number, fails it."""

    low: float = -math.inf
    high: float = math.inf

    def __post_init__(self) -> None:
        if not self.low <= self.high:
            raise UsageError(f"an interval cannot run from {self.low} to {self.high}")

    def __str__(self) -> str:
        return f"[{self.low:g}, {self.high:g}]"


def _edges(edges: Iterable[Sequence[Any]]) -> tuple[Edge, ...]:
    return tuple((int(edge[0]), int(edge[1]), edge[2] if len(edge) > 2 else {}) for edge in edges)


@dataclass(frozen=True, init=False)
class Absent:
    """A negated part of a pattern: further nodes and edges that must not be there.

    Its nodes are numbered on from the pattern's own, and stand for other nodes than those.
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
    nodes
        For each node, its conditions by attribute: a value to equal, or an `Interval`.
        None asks that the attribute be missing.
    edges
        `(u, v)` or `(u, v, conditions)`, by node number.
    absent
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
        vars(self).update(nodes=tuple(nodes), edges=_edges(edges), directed=directed, absent=tuple(absent))
        parts = [(self.edges, 0), *((part.edges, len(part.nodes)) for part in self.absent)]
        for links, more in parts:
            count = len(self.nodes) + more
            if not all(0 <= u < count and 0 <= v < count for u, v, _ in links):
                raise UsageError(f"an edge of the pattern names a node outside 0 to {count - 1}")

    def __hash__(self) -> int:
        return hash((tuple(frozenset(node.items()) for node in self.nodes), tuple(edge[:2] for edge in self.edges)))

    def __repr__(self) -> str:
        return f"<Pattern: {self}>"

    def __str__(self) -> str:
        def spelled(part: Pattern | Absent, first: int) -> str:
            nodes = ", ".join(f"{i}({describe(node)})" for i, node in enumerate(part.nodes, first))
            link = "->" if self.directed else "-"
            edges = ", ".join(f"{u}{link}{v}" + (f"({describe(c)})" if c else "") for u, v, c in part.edges)
            return "; ".join(filter(None, [nodes, edges]))

        return spelled(self, 0) + "".join(f"; not [{spelled(part, len(self.nodes))}]" for part in self.absent)

    @classmethod
    def from_graph(cls, graph: GraphLike, attributes: Iterable[str] | None = None) -> "Pattern":
        """Each of the graph's values becomes a condition; with `attributes`, only those named."""
        graph = as_graph(graph)
        wanted = None if attributes is None else set(attributes)
        nodes, edges = (
            to_records({name: column for name, column in columns.items() if wanted is None or name in wanted}, count)
            for columns, count in ((graph.node_attrs, graph.n_nodes), (graph.edge_attrs, graph.n_edges))
        )
        return cls(nodes, [(u, v, c) for (u, v), c in zip(graph.edges.tolist(), edges)], directed=graph.directed)

    def to_graph(self) -> Graph:
        """The conditions become attributes. Absent parts are kept in the graph's own attribute `absent`."""
        return Graph(
            len(self.nodes),
            [edge[:2] for edge in self.edges],
            node_attrs=to_columns(self.nodes),
            edge_attrs=to_columns([edge[2] for edge in self.edges]),
            directed=self.directed,
            attrs={"absent": self.absent} if self.absent else None,
        )

    def to_networkx(self) -> "nx.Graph":
        return self.to_graph().to_networkx()


PatternLike: TypeAlias = "Pattern | GraphLike"


def describe(conditions: Conditions) -> str:
    return ", ".join(str(value) if name == "label" else f"{name}={value}" for name, value in conditions.items())


def as_pattern(pattern: PatternLike) -> Pattern:
    return pattern if isinstance(pattern, Pattern) else Pattern.from_graph(pattern)
